"""Collects the rows that a reader finds, and counts what it merges, skips or assumes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import pandas as pd

from underlay.loaders.account import Entry, Use
from underlay.loaders.dataset import DECLARES_GROUP, FILE, HEADING, KEEP, PLACE, Dataset, Unexplained
from underlay.loaders.doubts import Doubt
from underlay.loaders.formats.common.fields import Malformed, Record, items, text
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.roles import SEARCHED, Role
from underlay.loaders.schema import ROUTE_SEPARATOR, TABLE_OF_KIND, TABLES, service_route
from underlay.loaders.source import ReadOptions
from underlay.loaders.status import is_region, worse
from underlay.loaders.tabular.mapping import LEFT_OUT, house_names
from underlay.loaders.tabular.traffic_columns import given_by, is_traffic_heading

_EXAMPLES = 3
_RESERVED = ("network", "mtbf", "mttr", "availability")
"""Names that the graph, or a table that is loaded back, gives a meaning of its own."""
_SRLG = ("srlg", "srlgs")
_LINK_TABLES = ("fibers", "lightpaths")


class Builder:
    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self.file = ""
        self.scope = ""
        """What generated ids start with, so that two sources' ids stay apart."""
        self._rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self._taken: set[tuple[str, str]] = set()
        self._repeats: Counter[tuple[str, str]] = Counter()
        self._members: set[tuple[str, str]] = set()
        self._counted: dict[tuple[str, str], list[str | None]] = defaultdict(list)
        self._notes: list[str] = []
        self._doubts: list[Doubt] = []
        self._account: dict[Entry, None] = {}
        self.house = house_names(options)
        self._roles: dict[tuple[str, str, str], Role] = {}
        self._unexplained: list[Unexplained] = []

    @contextmanager
    def reading(self, file: str, scope: str) -> Iterator[None]:
        """Rows, notes and faults inside the block belong to this file."""
        self.file, self.scope = file, self.options.source or scope
        try:
            yield
        except Malformed as fault:
            raise InputError(Problem(str(fault), file)) from None

    def add(self, table: str, extras: Record | None = None, /, **cells: Any) -> None:
        """Add a row. `extras` are the file's own attributes, kept as text where they shadow no column of ours.

        A cell of None is left out, so that it keeps what an operator has stored; "" clears it.
        """
        row = {name: None if value == "" else value for name, value in cells.items() if value is not None}
        for key, value in (extras or {}).items():
            name, kept = text(key), text(value)
            if not name or not name.isprintable() or name.lower() in (*cells, *_SRLG):
                continue
            if kept:
                self._add_extra(table, row, name, kept)
            elif isinstance(value, list | Mapping) and value and self.house.role(table, name).use != "risk":
                self.account(name, "skipped", "it holds a list or an object")
        if extras:
            self._add_traffic_columns(table, row, extras)
        if "id" in cells:
            self._taken.add((table, cells["id"]))
            self.srlgs(f"{TABLES[table].kind}:{cells['id']}", extras or {})
        self._rows[table].append({FILE: self.file, **row})

    def _add_extra(self, table: str, row: dict[str, Any], name: str, value: str) -> None:
        declared = TABLES[table].column(name.lower())
        if self.house.column(table, name) == "":
            return self.account(name, "skipped", LEFT_OUT)
        if declared and declared.name == "site":
            row[PLACE] = value
            return self.account(name, "used", "as the site, where it is a node or several nodes have it")
        if declared and not declared.sparse:
            return self.account(name, "skipped", f"it has the name of one of the columns of {table}")
        if is_traffic_heading(table, name, self.house):
            row[name] = value
            return None
        region = is_region(name, [value]) and self.house.column(table, name) is None
        use = "ordinary" if region else self.role(table, name).use
        if region:
            self.account(name, "kept", f"as a property of {table}")
        if use in ("status", "diverse_from") and TABLES[table].column(use):
            row[use] = worse(row.get(use), value) if use == "status" else row.get(use) or value
            if name == use:
                return
        row[f"original_{name}" if name.lower() in _RESERVED else name] = value

    def _add_traffic_columns(self, table: str, row: dict[str, Any], extras: Record) -> None:
        """A graph's `weight` or `cost` may be anything, so only the plain names count."""
        named = [name for name in extras if name in row and is_traffic_heading(table, name, self.house)]
        for given in given_by(table, named, [[row[name]] for name in named], self.house, ".", False):
            row[given.column] = given.cells[0]
            self.account(given.heading, "used", f"as {given.column}")

    def role(self, table: str, name: str) -> Role:
        """What an attribute of this table's rows means, by the mapping or the vocabulary. It goes into the account."""
        key = (self.file, table, name)
        if key not in self._roles:
            self._roles[key] = role = self.house.role(table, name)
            use, detail = role.accounted(table)
            self.account(name, use, detail)
            if role.use in SEARCHED:
                self._unexplained.append(Unexplained(table, name, self.file, role.use))
        return self._roles[key]

    def has(self, table: str, identifier: str) -> bool:
        return (table, identifier) in self._taken

    def unique(self, table: str, wanted: str) -> str:
        """Reserve an id: the one wanted or, where that is taken, the same with #2, #3, ..."""
        if table in _LINK_TABLES and ROUTE_SEPARATOR in wanted:
            self.count(f"link ids in which {ROUTE_SEPARATOR} became /", wanted)
            wanted = wanted.replace(ROUTE_SEPARATOR, "/")
        candidate = wanted
        while self.has(table, candidate):
            self._repeats[table, wanted] += 1
            candidate = f"{wanted}#{self._repeats[table, wanted] + 1}"
        self._taken.add((table, candidate))
        return candidate

    def link_id(self, table: str, a: str, z: str, own: str | None = None) -> str:
        """The file's own id or, where it has none, one made of the ends, which survives a reordering."""
        if own:
            if self.has(table, own):
                self.count("links that repeat another's id, numbered", own)
            return self.unique(table, own)
        ends = sorted(end.removeprefix(f"{self.scope}/") for end in (a, z))
        return self.unique(table, f"{self.scope}/{ends[0]}-{ends[1]}".replace(ROUTE_SEPARATOR, "/"))

    def node_ids(self, labels: Mapping[str, str | None]) -> dict[str, str]:
        """Ids for nodes that a file only numbers: the label where no other node has it, else the scoped number."""
        uses = Counter(labels.values())
        ids = {}
        for key, label in labels.items():
            ids[key] = label if label and uses[label] == 1 else f"{self.scope}/{key}"
            if ids[key] != label:
                self.count("nodes with a repeated label or none, kept apart under their numbers", ids[key])
        return ids

    def group(self, identifier: str, kind: str, members: Iterable[str], **cells: Any) -> None:
        """Add members, as full references, to a risk group that is created on first use."""
        if not self.has("risk_groups", identifier):
            self.add("risk_groups", id=identifier, kind=kind, **cells)
        for member in members:
            if (identifier, member) not in self._members:
                self._members.add((identifier, member))
                self.add("risk_members", group=identifier, member=member)

    def srlgs(self, member: str, attributes: Record) -> None:
        """Put a node or a link in the groups that any of its attributes names: `srlg`, `SRLG_ID`, `duct`, ..."""
        table = TABLE_OF_KIND[member.partition(":")[0]].name
        for name, value in attributes.items():
            if isinstance(name, str) and value not in (None, "") and self.house.role(table, name).use == "risk":
                self.risks(member, name, value, self.role(table, name).kind or "srlg")

    def risks(self, member: str, field: str, value: object, kind: str) -> None:
        """Put a thing in the groups that a value names as people write them. `merge` reads it, and doubts a `TBD`."""
        for cell in filter(None, map(text, items(value))):
            row = {FILE: self.file, "group": cell, "member": member, DECLARES_GROUP: kind, HEADING: field}
            self._rows["risk_members"].append(row)

    def is_loop(self, a: str, z: str, example: str | None = None, what: str = "links") -> bool:
        """Whether both ends are one node; if so it is counted as skipped."""
        if a == z:
            self.count(f"{what} with both ends at one node, skipped", example or a)
        return a == z

    def count(self, what: str, example: str | None = None) -> None:
        self._counted[self.file, what].append(example)

    def note(self, message: str) -> None:
        self._notes.append(f"{self.file}: {message}")

    def doubt(self, doubt: Doubt) -> None:
        self._doubts.append(replace(doubt, file=doubt.file or self.file))

    def account(self, field: str, use: Use, detail: str) -> None:
        """Say what became of one of the file's fields."""
        self._account[Entry(use, detail, self.file, column=field)] = None

    def dataset(self, if_empty: str = "holds no nodes or links") -> Dataset:
        if not self._rows:
            raise InputError(Problem(if_empty, self.file))
        tables = {name: _frame(self._rows[name]) for name in TABLES if name in self._rows}
        counts = [f"{file}: {what}: {_tally(examples)}" for (file, what), examples in self._counted.items()]
        return Dataset(
            tables,
            self._notes + counts,
            doubts=self._doubts,
            account=list(self._account),
            unexplained=self._unexplained,
        )


def route_cells(routes: Sequence[Sequence[str]]) -> dict[str, str]:
    """A service's route columns. One blank follows the last, so that a reload clears a protection that has gone."""
    cells = [ROUTE_SEPARATOR.join(route) for route in routes] + [""] * max(1, 2 - len(routes))
    return {service_route(position): cell for position, cell in enumerate(cells)}


def _frame(rows: list[dict[str, Any]]) -> pd.DataFrame:
    names = dict.fromkeys(name for row in rows for name in row)
    return pd.DataFrame({name: [row.get(name, KEEP) for row in rows] for name in names}, dtype=object)


def _tally(examples: list[str | None]) -> str:
    named = list(dict.fromkeys(" ".join(example.split()) for example in examples if example))
    listed = ", ".join(named[:_EXAMPLES]) + (", ..." if len(named) > _EXAMPLES else "")
    return f"{len(examples)} ({listed})" if listed else str(len(examples))
