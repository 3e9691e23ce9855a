"""What the live page takes from the store: what earlier runs found, and whether anything has changed."""

import hashlib
import json
from typing import Any

from underlay.inventory.report.data import in_minutes
from underlay.inventory.report.traffic import Worst
from underlay.inventory.snapshot import Snapshots
from underlay.inventory.store.database import Statements
from underlay.inventory.store.findings import with_iso_times
from underlay.inventory.store.graph import LABELS
from underlay.inventory.store.networks import NetworkState, Store


def identity(state: NetworkState) -> dict[str, Any]:
    """The key differs whenever the snapshot does, as it may within one revision."""
    return {"revision": state.revision, "key": hashlib.sha256(repr(state).encode()).hexdigest()[:16]}


def as_json(data: dict[str, Any]) -> bytes:
    """For large data that is plain already."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).encode()


def stamps(snapshots: Snapshots, network: str) -> dict[str, Any]:
    state, found = snapshots.store.read(network, lambda statements, _: statements.value("page.stamps"))
    return {**identity(state), **found}


def acceptances(snapshots: Snapshots, network: str) -> dict[str, Any]:
    return snapshots.store.read(network, lambda statements, _: {"acceptances": statements.value("page.acceptances")})[1]


def last_audit(snapshots: Snapshots, network: str) -> bytes:
    """The findings. An audit's figures come only if they are of this revision, or they would pass for current ones."""

    def read(statements: Statements, state: NetworkState) -> dict[str, Any]:
        run = with_iso_times(statements.value("service.last_audit") or {})
        found = {
            **identity(state),
            "audit": {"revision": run["revision"], "at": run["at"]} if run else None,
            "findings": statements.value("page.findings"),
            "acceptances": statements.value("page.acceptances"),
        }
        if run.get("revision") == state.revision:
            found["splits"] = statements.value("page.splits", revision=state.revision)
            found["figures"] = [
                (key, {**in_minutes(minutes=share, independent=independent), **({} if exact else {"about": True})})
                for key, share, independent, exact in statements.value("page.downtimes")
            ]
        return found

    return as_json(snapshots.store.read(network, read)[1])


def worst_loads(store: Store, state: NetworkState) -> dict[str, Worst]:
    """By reference. They are stored only by a run that tried every risk."""

    def read(statements: Statements) -> dict[str, Worst]:
        return {
            f"{kind}:{key}": Worst(*figures)
            for kind in ("fiber", "lightpath")
            for key, *figures in statements.value("page.worst_loads", {"Label": LABELS[kind]}, revision=state.revision)
        }

    return store.database.read(state.name, read)
