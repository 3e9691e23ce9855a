"""Loading sources into a network."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import Doubt
from underlay.inventory.audit.checking import Checking
from underlay.inventory.audit.pairs import PairAudit, audit_pairs
from underlay.inventory.conversion import (
    DOUBTS,
    declared_in,
    doubts_in,
    network_from_rows,
    rows_from_tables,
    tables_from_rows,
)
from underlay.inventory.geometry import surveyed
from underlay.inventory.progress import log
from underlay.inventory.store.change import TableChange
from underlay.inventory.store.graph import Row, Rows
from underlay.inventory.store.networks import Store
from underlay.inventory.store.settling import after_load
from underlay.loaders.account import Entry
from underlay.loaders.dataset import Dataset
from underlay.loaders.formats.igp.drift import Drift
from underlay.loaders.formats.igp.reconcile import Reconciler
from underlay.loaders.formats.netbox.reload import Reload
from underlay.loaders.merge import merge
from underlay.loaders.reading import read
from underlay.loaders.schema import TABLES, counts_of
from underlay.loaders.source import ReadOptions

_EXAMPLES = 5


@dataclass(frozen=True)
class Changed:
    added: int
    updated: int
    removed: int
    examples: dict[str, list[str]]
    """The first few keys of each of the three."""


@dataclass(frozen=True)
class Loaded:
    network: str
    revision: int
    dry_run: bool
    counts: dict[str, int]
    """What the network then holds."""
    changes: dict[str, Changed]
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    account: tuple[Entry, ...] = ()
    """What became of each file, sheet and column."""
    doubts: tuple[Doubt, ...] = ()
    """All that the network then has, from earlier loads too."""
    doubts_settled: int = 0
    pairs: tuple[PairAudit, ...] = ()
    """The verdict on each pair of circuits that is declared diverse."""
    drift: Drift | None = None
    """Where the routers and the inventory disagree, if the network has both and the load brings either."""


def load(
    store: Store,
    network: str,
    sources: Sequence[str | Path],
    options: ReadOptions | None = None,
    *,
    replace: bool = False,
    prune: bool = False,
    dry_run: bool = False,
    force: bool = False,
) -> Loaded:
    dataset = read(sources, options or ReadOptions())
    return load_dataset(store, network, dataset, replace=replace, prune=prune, dry_run=dry_run, force=force)


def load_dataset(
    store: Store,
    network: str,
    dataset: Dataset,
    *,
    replace: bool = False,
    prune: bool = False,
    dry_run: bool = False,
    force: bool = False,
) -> Loaded:
    """`force` lets a prune remove a large share of what came from NetBox, and lets a dump be cut short."""
    doubted: set[str] = set()
    reload = Reload(Dataset() if replace else dataset)
    routers = Reconciler(dataset, replace=replace, prune=prune, force=force)

    def renames(stored: Rows) -> dict[str, str]:
        return routers.find_renames(stored) | reload.find_renames(stored)

    def edit(stored: Rows) -> Rows:
        doubted.update(doubt["id"] for doubt in stored[DOUBTS])
        if prune and not force and (refusal := reload.large_prune(stored)):
            if not dry_run:
                raise refusal
            log.warning("%s", refusal)
            dataset.warnings.append(str(refusal))
        current, incoming = routers.before(reload.before(stored, prune=prune))
        merged = merge(tables_from_rows(current), incoming, replace=replace, prune=prune)
        rows = routers.after(reload.after(rows_from_tables(merged)))
        return {**rows, DOUBTS: after_load(stored, rows, incoming, replace=replace)}

    for warning in dataset.warnings:  # first, as one may explain why the load is refused
        log.warning("%s", warning)
    revised = store.revise(network, edit, dry_run=dry_run, renaming=renames)
    doubts = doubts_in(revised.rows)
    return Loaded(
        network,
        revised.revision,
        dry_run,
        counts=counts_of({table: revised.rows[table] for table in TABLES}),
        changes={table: _summary(table, change) for table, change in revised.change.items()},
        notes=tuple(dataset.notes),
        warnings=tuple(dataset.warnings),
        account=tuple(dataset.account),
        doubts=doubts,
        doubts_settled=len(doubted.difference(doubt.id for doubt in doubts)),
        pairs=_pairs(revised.rows),
        drift=routers.drift,
    )


def _pairs(rows: Rows) -> tuple[PairAudit, ...]:
    return audit_pairs(Checking(Exposure(FailureModel(surveyed(network_from_rows(rows)))))) if declared_in(rows) else ()


def _summary(table: str, change: TableChange) -> Changed:
    def keys(rows: list[Row]) -> list[str]:
        return [" ".join(str(row[column]) for column in TABLES[table].key) for row in rows[:_EXAMPLES]]

    rows = {"added": change.added, "updated": [new for _, new in change.updated], "removed": change.removed}
    examples = {verb: keys(changed) for verb, changed in rows.items() if changed}
    return Changed(len(change.added), len(change.updated), len(change.removed), examples)
