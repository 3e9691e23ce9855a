"""Writing a network out to files."""

from dataclasses import dataclass
from pathlib import Path

from underlay.inventory.conversion import DOUBTS, tables_from_rows
from underlay.inventory.progress import log
from underlay.inventory.store.networks import Store
from underlay.loaders import export as files
from underlay.loaders.doubts import EARLIER_RELEASE, STANDING_KINDS
from underlay.loaders.schema import counts_of

_DRAWN = {"geojson": ("nodes", "fibers", "supply_nodes", "power_lines"), "graphml": ("nodes", "fibers")}


@dataclass(frozen=True)
class Exported:
    network: str
    revision: int
    format: str
    files: tuple[str, ...]
    counts: dict[str, int]
    """The rows written, by table."""
    left_out: tuple[str, ...]
    """The tables that the network has and the format cannot hold, and `doubts` if it has any."""


def export(store: Store, network: str, path: str | Path, format: str | None = None) -> Exported:
    format = files.format_for(Path(path), format)
    state, rows = store.pull(network)
    in_the_cells = () if format in _DRAWN else (*STANDING_KINDS, EARLIER_RELEASE)
    doubts = [doubt for doubt in rows[DOUBTS] if doubt["kind"] not in in_the_cells]
    rows = {**rows, DOUBTS: doubts}
    written = files.export(tables_from_rows(rows), path, format, doubts)
    counts = counts_of({table: rows[table] for table in _DRAWN.get(format, rows) if rows[table] or table != DOUBTS})
    left_out = tuple(table for table in rows if rows[table] and table not in counts)
    if DOUBTS in left_out:
        log.warning("%s has no place for the doubts (%s); loaded back, it would hide them", format, len(doubts))
    return Exported(network, state.revision, format, tuple(map(str, written)), counts, left_out)
