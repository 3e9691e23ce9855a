"""The traffic's figures on a link share one `traffic_revision`, so none may outlive it."""

from collections.abc import Mapping

from underlay.inventory.store.database import Statements
from underlay.inventory.store.graph import LABELS, TRAFFIC_FIGURES, Properties


def drop_stale_loads(statements: Statements, revision: int, renewed: Mapping[str, Mapping[str, Properties]]) -> None:
    """Remove those of earlier revisions, except the figures, by kind and id, that are about to be written."""
    for kind in ("fiber", "lightpath"):
        labels, rows = {"Label": LABELS[kind]}, renewed.get(kind, {})
        stored = statements.value("loads.stale", labels, revision=revision, names=sorted(TRAFFIC_FIGURES))
        stale = ((key, set(names).difference(rows.get(key, ()))) for key, names in stored)
        statements.each("results.figures", labels, [[key, dict.fromkeys(names)] for key, names in stale if names])
