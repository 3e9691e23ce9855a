"""The one declaration of every table and column.

In a *checked* table `a`, `z`, `site` and `group` hold bare ids; `member`, `supplier` and `consumer` hold full
references (`fiber:F1`); a route holds full references joined by `|`, in order from `a` to `z`; and defaults are
filled in. Number columns are floats, every other column is text, and a blank cell is whatever `pandas.isna` accepts.
`status`, `provider` and `parent` are as written. `diverse_from` holds full references joined by `|`, beside any text
that names nothing in the network. A lenient column holds floats or booleans, beside text that was not understood or
that an earlier release stored.
"""

import re
from collections.abc import Mapping, Sized
from dataclasses import dataclass
from typing import Literal

ColumnType = Literal["text", "number", "probability", "reference", "route"]

ROUTE_SEPARATOR = "|"
PHYSICAL_LAYER = "fiber"
SOURCE = "loaded_from"
"""The column, on every table, that names the source a row came from."""
BY_ENDS = "\x01by its ends"
"""What a reader gives as the id of a demand that has none, for `merge` to make one."""


@dataclass(frozen=True)
class Column:
    name: str
    type: ColumnType = "text"
    required: bool = False
    default: str | float | None = None
    refers_to: tuple[str, ...] = ()
    """The kinds of thing that a reference, or a hop of a route, may name."""
    least: float | None = None
    most: float | None = None
    sparse: bool = False
    """Left out of a checked table, and so of an export, where no row has it."""
    lenient: bool = False
    """Holds a number or a flag, and keeps as text what is neither."""

    @property
    def numeric(self) -> bool:
        return self.type in ("number", "probability")


@dataclass(frozen=True)
class Table:
    name: str
    kind: str | None
    """The prefix of a reference to a row; None where the rows are relationships."""
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    sparse: bool = False
    """Left out of counts and of an export where it has no rows."""

    def column(self, name: str) -> Column | None:
        """The declaration of a column, or None for one of the operator's own."""
        if self.name == "services" and is_service_route(name):
            return _route(name)
        return next((column for column in self.columns if column.name == name), None)


def is_service_route(column: str) -> bool:
    return re.fullmatch(r"working|protection(_([2-9]|[1-9][0-9]+))?", column) is not None


def service_route(position: int) -> str:
    """The column of a service's route, counting from 0: working, protection, protection_2, ..."""
    return ("working", "protection")[position] if position < 2 else f"protection_{position}"


def service_route_position(column: str) -> int:
    return {"working": 0, "protection": 1}.get(column) or int(column.partition("_")[2] or 0)


def _route(name: str) -> Column:
    return Column(name, "route", refers_to=("fiber", "lightpath"))


def _reference(name: str, *kinds: str) -> Column:
    return Column(name, "reference", required=True, refers_to=kinds)


def _amount(name: str) -> Column:
    return Column(name, "number", least=0)


def _probability(name: str, default: float | None = None) -> Column:
    return Column(name, "probability", default=default, least=0, most=1)


def _lenient(name: str) -> Column:
    return Column(name, sparse=True, lenient=True)


def _elements(name: str, kind: str, *columns: Column, sparse: bool = False) -> Table:
    return Table(name, kind, ("id",), (Column("id", required=True), *columns, Column(SOURCE)), sparse)


def _relationships(name: str, *columns: Column) -> Table:
    return Table(name, None, (columns[0].name, columns[1].name), (*columns, Column(SOURCE)))


_ENDS = (_reference("a", "node"), _reference("z", "node"))
_POSITION = (Column("lat", "number", least=-90, most=90), Column("lon", "number", least=-180, most=180))
_FAILURE = _probability("failure_probability")
_STATUS, _DIVERSE_FROM = Column("status", sparse=True), Column("diverse_from", sparse=True)
_METRICS = (_lenient("metric"), _lenient("metric_reverse"))

TABLES: dict[str, Table] = {
    table.name: table
    for table in (
        _elements(
            "nodes",
            "node",
            Column("name"),
            *_POSITION,
            Column("site", "reference", refers_to=("node",)),
            _FAILURE,
            _STATUS,
            _lenient("transit"),
        ),
        _elements(
            "fibers",
            "fiber",
            *_ENDS,
            _amount("length_km"),
            _FAILURE,
            Column("geometry"),
            _STATUS,
            *_METRICS,
            _lenient("capacity_gbps"),
        ),
        _elements(
            "lightpaths",
            "lightpath",
            *_ENDS,
            _route("route"),
            Column("layer", default="ip"),
            _amount("capacity_gbps"),
            _STATUS,
            Column("provider", sparse=True),
            _DIVERSE_FROM,
            *_METRICS,
        ),
        _elements("risk_groups", "group", Column("kind"), _probability("probability"), Column("parent", sparse=True)),
        _relationships(
            "risk_members",
            _reference("group", "group"),
            _reference("member", "fiber", "node", "lightpath", "supply", "line", "group"),
            _probability("probability", default=1.0),
        ),
        _elements(
            "supply_nodes", "supply", Column("kind"), *_POSITION, Column("power_mw", "number"), _FAILURE, _STATUS
        ),
        _elements(
            "power_lines",
            "line",
            _reference("a", "supply"),
            _reference("z", "supply"),
            Column("reactance", "number"),
            _amount("limit_mw"),
            _FAILURE,
            _STATUS,
        ),
        _relationships("supplies", _reference("supplier", "supply", "node"), _reference("consumer", "node", "supply")),
        _elements(
            "services",
            "service",
            *_ENDS,
            _route("working"),
            _route("protection"),
            _amount("bandwidth_gbps"),
            _probability("availability_target"),
            _STATUS,
            _DIVERSE_FROM,
            Column("protection_group", sparse=True),
        ),
        _elements(
            "demands",
            "demand",
            *_ENDS,
            Column("gbps", "number", required=True, least=0),
            Column("layer"),
            _lenient("assumed"),
            _STATUS,
            sparse=True,
        ),
    )
}

TABLE_OF_KIND: dict[str, Table] = {table.kind: table for table in TABLES.values() if table.kind}


def shown_counts(counts: Mapping[str, int]) -> dict[str, int]:
    return {name: count for name, count in counts.items() if count or name not in TABLES or not TABLES[name].sparse}


def counts_of(tables: Mapping[str, Sized]) -> dict[str, int]:
    return shown_counts({name: len(rows) for name, rows in tables.items()})
