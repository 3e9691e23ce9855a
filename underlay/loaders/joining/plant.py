"""The nodes and fibers that are stored and those of a load, as rows that joining can rewrite."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, field
from itertools import count
from typing import Any

import pandas as pd

from underlay.loaders import provenance
from underlay.loaders.checks.cells import as_text
from underlay.loaders.checks.rows import Rows
from underlay.loaders.dataset import FILE, KEEP, ROW, Tables
from underlay.loaders.formats.common.earth import Points, Position
from underlay.loaders.formats.common.snapping import is_position
from underlay.loaders.joining import PART_OF
from underlay.loaders.schema import ROUTE_SEPARATOR, SOURCE, TABLES
from underlay.loaders.status import status_of

Row = dict[str, Any]
"""A cell that says nothing is absent, and a blank one is None."""

JUNCTION = "junction"
DRAWN = "\0drawn"
"""On a fiber from a map, until it is handed on: its `Drawn`."""
_NAMING = ("id", "a", "z", "site", PART_OF)


@dataclass(frozen=True)
class Drawn:
    parts: list[Points]
    stem: str
    """What the ids of its pieces start with."""


@dataclass
class Plant:
    stored_nodes: list[Row]
    stored_fibers: list[Row]
    nodes: list[Row]
    fibers: list[Row]
    _: KW_ONLY
    pruned: Collection[str] = ()
    """The sources whose stored rows go, unless the load has them."""
    renamed: dict[str, list[str]] = field(default_factory=dict)
    """By full reference, the things that now stand for one."""
    counted: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    @classmethod
    def of(cls, current: Tables, incoming: Tables, pruned: Collection[str] = ()) -> "Plant":
        tables = (rows_of(each, name) for each in (current, incoming) for name in ("nodes", "fibers"))
        return cls(*tables, pruned=pruned)

    def copy(self) -> "Plant":
        tables = (self.stored_nodes, self.stored_fibers, self.nodes, self.fibers)
        return Plant(*([dict(row) for row in rows] for rows in tables), pruned=self.pruned)

    def all_nodes(self) -> dict[str, Row]:
        return self._as_they_will_be(self.stored_nodes, self.nodes)

    def all_fibers(self) -> dict[str, Row]:
        """Less what is stored of the lines that the load draws anew."""
        redrawn = {line_of(row) for row in self.fibers if is_drawn(row)}
        kept = {row.get("id") for row in self.fibers}
        stored = [row for row in self.stored_fibers if row["id"] in kept or line_of(row) not in redrawn]
        return self._as_they_will_be(stored, self.fibers)

    def sources_with_lines(self) -> set[str]:
        return {source for row in self.stored_fibers + self.fibers if is_drawn(row) for source in sources_of(row)}

    def _as_they_will_be(self, stored: list[Row], loaded: list[Row]) -> dict[str, Row]:
        if self.pruned:
            kept = {row.get("id") for row in loaded}
            stored = [row for row in stored if row["id"] in kept or provenance.without(row.get(SOURCE), self.pruned)]
        return _laid_over(stored + loaded)


def rows_of(tables: Tables, name: str) -> list[Row]:
    columns = Rows.of(TABLES[name], tables.get(name)).columns
    for column in columns.keys() & _NAMING:
        columns[column] = list(map(as_text, columns[column]))
    rows = zip(*columns.values(), strict=True)
    return [{column: cell for column, cell in zip(columns, row, strict=True) if cell != KEEP} for row in rows]


def frame_of(rows: list[Row], absent: str | None = KEEP) -> pd.DataFrame:
    names = dict.fromkeys(name for row in rows for name in row if name != DRAWN)
    cells = {name: [row.get(name, None if name in (FILE, ROW) else absent) for row in rows] for name in names}
    return pd.DataFrame(cells, dtype=object)


def position_of(node: Row) -> Position | None:
    try:
        lon, lat = float(node["lon"]), float(node["lat"])
    except (KeyError, TypeError, ValueError):
        return None
    return Position(lon, lat) if abs(lon) <= 180 and abs(lat) <= 90 else None


def sources_of(row: Row) -> set[str]:
    return set(provenance.sources_of(row.get(SOURCE)))


def line_of(fiber: Row) -> str:
    return str(fiber.get(PART_OF) or fiber.get("id"))


def piece_id(stem: str, a: str, z: str) -> str:
    """Made of the ends, so that it stays as it is when the line is cut anew elsewhere."""
    ends = sorted(end.removeprefix(f"{stem}/") for end in (a, z))
    return f"{stem}/{ends[0]}-{ends[1]}".replace(ROUTE_SEPARATOR, "/")


def numbered(wanted: str) -> Iterator[str]:
    """The id, and those to try where it is taken."""
    yield wanted
    yield from (f"{wanted}#{number}" for number in count(2))


def is_drawn(fiber: Row) -> bool:
    return DRAWN in fiber or bool(fiber.get("geometry") and fiber.get("a") and fiber.get("z") and fiber.get("id"))


def is_junction(node: Row) -> bool:
    """Whether a load made it up. Operators have junctions of their own, with names."""
    return node.get("kind") == JUNCTION and is_position(node.get("id") or "")


def is_active(row: Row) -> bool:
    return status_of(as_text(row.get("status"))) in ("active", None)


def outermost(nodes: dict[str, Row]) -> dict[str, str]:
    """For each node's id, and its name, the site that houses it. A circle is for `merge` to report."""
    found: dict[str, str] = {}
    for node in nodes:
        chain: dict[str, None] = {}
        while node not in found and node not in chain:
            chain[node] = None
            node = site if (site := nodes[node].get("site")) in nodes else node
        found |= dict.fromkeys(chain, found.get(node, node))
    return {row["name"]: found[node] for node, row in nodes.items() if row.get("name")} | found


def _laid_over(rows: Iterable[Row]) -> dict[str, Row]:
    found: dict[str, Row] = {}
    for row in rows:
        if before := found.get(row.get("id") or ""):
            found[row["id"]] = before | row | {SOURCE: provenance.joined(before.get(SOURCE), row.get(SOURCE))}
        elif row.get("id"):
            found[row["id"]] = row
    return found
