"""The three shapes of a network: the store's rows, the loaders' tables and the analyses' typed network."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf
from typing import TYPE_CHECKING, Any

from underlay.analytics import network as typed
from underlay.analytics.network import Network
from underlay.analytics.verdicts.status import in_service
from underlay.inventory.errors import UnderlayError
from underlay.inventory.joined_sites import with_pooled_risks
from underlay.loaders.doubts import message_of
from underlay.loaders.formats.igp.assumptions import assumptions
from underlay.loaders.formats.igp.records import ADJACENCY, DOWN, UNUSED
from underlay.loaders.schema import ROUTE_SEPARATOR, TABLES, is_service_route, service_route, service_route_position
from underlay.loaders.status import status_of

if TYPE_CHECKING:
    from underlay.loaders.dataset import Tables

Row = dict[str, Any]
"""A row of a checked table, without its blank cells."""
Rows = dict[str, list[Row]]
"""By table. The store keeps the network's doubts beside the tables, under DOUBTS."""
DOUBTS = "doubts"

_TYPES: dict[str, Any] = {
    "nodes": typed.Node,
    "fibers": typed.Fiber,
    "lightpaths": typed.Lightpath,
    "risk_groups": typed.RiskGroup,
    "risk_members": typed.RiskMember,
    "supply_nodes": typed.SupplyNode,
    "power_lines": typed.PowerLine,
    "supplies": typed.Supply,
    "services": typed.Service,
    "demands": typed.Demand,
}


def network_from_rows(rows: Rows) -> Network:
    """What the analyses see, which leaves out all that is not in service."""
    unread: list[typed.UnreadCell] = []
    tables: dict[str, Any] = {table: _typed_rows(table, rows.get(table, []), unread) for table in _TYPES}
    network = Network(
        **tables,
        declared=declared_in(rows),
        doubts=doubts_in(rows),
        unread_cells=tuple(unread),
        routing_limits=tuple(assumptions(rows)),
    )
    inactive = inactive_things(rows)
    return with_pooled_risks(in_service(network, inactive) if inactive else network)


def inactive_things(rows: Rows) -> dict[str, str]:
    """The status, by reference, of each thing that is planned, offline or retired."""
    return {
        f"{table.kind}:{row['id']}": row["status"]
        for name, table in TABLES.items()
        if table.kind and table.kind != "group"
        for row in rows.get(name, ())
        if "status" in row and is_inactive(row["status"])
    }


def is_inactive(status: object) -> bool:
    """A word that is not understood counts as active; the load raises a doubt about it."""
    return status_of(str(status)) not in ("active", None)


def declared_in(rows: Rows) -> tuple[typed.Declared, ...]:
    groups = defaultdict(list)
    for row in rows.get("services", ()):
        if "protection_group" in row:
            groups[str(row["protection_group"])].append(f"service:{row['id']}")
    group_of = {ref: group for group, refs in groups.items() for ref in refs}
    pairs = {(one, other) for one, other in _declared_pairs(rows) if group_of.get(one, one) != group_of.get(other)}
    return (
        *(typed.Declared(tuple(sorted(refs)), group) for group, refs in sorted(groups.items()) if len(refs) > 1),
        *map(typed.Declared, sorted(pairs)),
    )


def _declared_pairs(rows: Rows) -> Iterator[tuple[str, ...]]:
    circuits = {"service": rows.get("services", []), "lightpath": rows.get("lightpaths", [])}
    declaring = [(kind, row) for kind in circuits for row in circuits[kind] if "diverse_from" in row]
    known = {f"{kind}:{row['id']}" for kind in circuits for row in circuits[kind]} if declaring else set()
    for kind, row in declaring:
        own = f"{kind}:{row['id']}"
        for name in str(row["diverse_from"]).split(ROUTE_SEPARATOR):
            # A load stores full references, but an earlier release or an operator's Cypher may have left bare ids.
            fitting = (name, f"{kind}:{name}", *(f"{other}:{name}" for other in circuits))
            if (other := next(filter(known.__contains__, fitting), own)) != own:
                yield tuple(sorted((own, other)))


def doubts_in(rows: Rows) -> tuple[typed.Doubt, ...]:
    return tuple(map(_doubt, rows.get(DOUBTS, ())))


def _doubt(row: Row) -> typed.Doubt:
    return typed.Doubt(
        row["id"],
        tuple(row.get("about", ())),
        row.get("may_be_one", False),
        message_of(row),
        row.get("settle", ""),
        row.get("finding", "doubt"),
        row.get("accepted", False),
    )


def _typed_rows(table: str, rows: list[Row], unread: list[typed.UnreadCell]) -> tuple[Any, ...]:
    record = _TYPES[table]
    defaults = dict.fromkeys(record._fields) | record._field_defaults
    columns = {name: [row.get(name, default) for row in rows] for name, default in defaults.items()}
    _check_cells(table, rows, columns)
    for name in [column.name for column in TABLES[table].columns if column.lenient]:
        unread += _understand(table, name, columns, defaults[name])
    for at in [at for at, metric in enumerate(columns.get("metric", ())) if metric == 0]:
        if not columns["metric_reverse"][at]:
            columns["metric"][at] = columns["metric_reverse"][at] = None
            unread.append(typed.UnreadCell(f"{TABLES[table].kind}:{columns['id'][at]}", "metric", "0"))
    if table == "lightpaths":
        columns["route"] = [tuple(route.split(ROUTE_SEPARATOR)) if route else () for route in columns["route"]]
        for at in [at for at, row in enumerate(rows) if row.get(ADJACENCY) in (DOWN, UNUSED)]:
            columns["metric"][at] = columns["metric_reverse"][at] = inf
    if table == "services":
        roles = sorted(filter(is_service_route, set().union(*rows)), key=service_route_position)
        columns["routes"] = [tuple(tuple(row[r].split(ROUTE_SEPARATOR)) for r in roles if r in row) for row in rows]
    return tuple(map(record, *columns.values()))


def _understand(table: str, name: str, columns: dict[str, list[Any]], default: bool | None) -> list[typed.UnreadCell]:
    """Put values in the place of a lenient column's text, and the default where that is not understood."""
    cells, unread = columns[name], []
    for at, cell in enumerate(cells):
        if cell is default or (type(cell) is bool if default is not None else type(cell) is float and 0 <= cell < inf):
            continue
        from underlay.loaders.tabular.traffic_columns import understood

        try:
            value = understood(name, cell)
        except ValueError:
            value = None
            unread.append(typed.UnreadCell(f"{TABLES[table].kind}:{columns['id'][at]}", name, str(cell)))
        cells[at] = default if value is None else value
    return unread


def _check_cells(table: str, rows: list[Row], columns: dict[str, list[Any]]) -> None:
    """A load checks its input, but operators' own Cypher can leave anything."""
    for column in TABLES[table].columns:
        if column.name not in columns or not (column.required or column.numeric):
            continue
        least = float("-inf") if column.least is None else column.least
        most = float("inf") if column.most is None else column.most
        for row, cell in zip(rows, columns[column.name], strict=False):
            if column.numeric:
                sound = least <= cell <= most if isinstance(cell, int | float) else cell is None and not column.required
            else:
                sound = isinstance(cell, str)
            if not sound:
                key = ", ".join(str(row.get(name)) for name in TABLES[table].key)
                raise UnderlayError(
                    f"stored {table} row {key}: {column.name} is {'missing' if cell is None else repr(cell)}; "
                    "mend it with Cypher, or load it again"
                )


def rows_from_network(network: Network) -> Rows:
    """Of the tables only."""
    return {table: [_plain_row(record) for record in getattr(network, table)] for table in _TYPES}


def _plain_row(record: Any) -> Row:
    row = record._asdict()
    for flag in ("transit", "assumed"):
        if flag in row and row[flag] == record._field_defaults[flag]:
            del row[flag]
    if "route" in row:
        row["route"] = ROUTE_SEPARATOR.join(row["route"]) or None
    for position, route in enumerate(row.pop("routes", ())):
        row[service_route(position)] = ROUTE_SEPARATOR.join(route)
    return {column: cell for column, cell in row.items() if cell is not None}


def tables_from_rows(rows: Rows) -> "Tables":
    import pandas as pd

    tables = {}
    for name, table in TABLES.items():
        numeric = {column.name: column.numeric for column in table.columns}
        table_rows = rows.get(name, [])
        present = dict.fromkeys(column for row in table_rows for column in row)
        columns = {}
        for column in {**numeric, **present}:
            cells = pd.Series([row.get(column) for row in table_rows], dtype=object)
            columns[column] = pd.to_numeric(cells, errors="coerce").astype(float) if numeric.get(column) else cells
        tables[name] = pd.DataFrame(columns)
    return tables


def rows_from_tables(tables: "Tables") -> Rows:
    from underlay.loaders.dataset import FILE, ROW

    rows: Rows = {}
    for name in TABLES:
        frame = tables[name].drop(columns=[FILE, ROW], errors="ignore").reset_index(drop=True)
        table_rows: list[Row] = [{} for _ in range(len(frame))]
        rows[name] = table_rows
        for column in frame.columns:
            cells = frame[column].dropna()
            for position, cell in zip(cells.index.tolist(), cells.tolist(), strict=True):
                table_rows[position][column] = cell
    return rows
