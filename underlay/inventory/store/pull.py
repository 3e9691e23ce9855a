"""A stored network as rows."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from underlay.inventory.store.database import Database, Statements
from underlay.inventory.store.graph import (
    ELEMENT_LABELS,
    RELATIONSHIP_TYPES,
    ROUTE_TYPES,
    OwnColumns,
    Row,
    Rows,
    is_link,
    property_columns,
    property_name,
)
from underlay.loaders.schema import ROUTE_SEPARATOR, TABLES, Table

MANY_NODES = 2_000
_KIND_OF_LABEL = {label: kind for kind, label in ELEMENT_LABELS.items()}


def pull_rows(statements: Statements, own_columns: OwnColumns) -> Rows:
    return {name: pull_table(statements, table, own_columns) for name, table in TABLES.items()}


def pull_rows_side_by_side(database: Database, statements: Statements, own_columns: OwnColumns) -> Rows:
    """The services of a large network come in a second transaction, since the server gives each only one core."""
    rows = {"nodes": pull_table(statements, TABLES["nodes"], own_columns)}
    with ThreadPoolExecutor(1) as beside:
        coming = {}
        if len(rows["nodes"]) >= MANY_NODES:
            services = partial(pull_table, table=TABLES["services"], own_columns=own_columns)
            coming["services"] = beside.submit(database.read, statements.network, services)
        for name in [name for name in TABLES if name not in rows and name not in coming]:
            rows[name] = pull_table(statements, TABLES[name], own_columns)
        return {name: coming[name].result() if name in coming else rows[name] for name in TABLES}


def pull_table(statements: Statements, table: Table, own_columns: OwnColumns) -> list[Row]:
    """Sorted by key, so that no answer depends on the order in which things were loaded."""
    columns = property_columns(table, own_columns)
    if table.kind is None:
        return _relationships(statements, table, columns)
    labels = {"Label": ELEMENT_LABELS[table.kind]}
    values = statements.value("pull.elements", labels, keys=list(map(property_name, columns)))
    rows = {cells[0]: _row(columns, cells) for cells in values}
    if not rows:
        return []
    if is_link(table, "a") or is_link(table, "site"):
        for owner, column, end in statements.value("pull.ends" if table.column("a") else "pull.sites", labels):
            if owner in rows and column and end:
                rows[owner][column] = end
    if table.name in ROUTE_TYPES:
        first_role = "working" if table.kind == "service" else "route"
        labels["TYPE"] = ROUTE_TYPES[table.name]
        owners, roles, *hops = statements.run("pull.hops", labels, role=first_role)[0]
        for (owner, role), route in join_hops(zip(zip(owners, roles, strict=True), *hops, strict=True)).items():
            if owner in rows:
                rows[owner][role] = route
    return [rows[key] for key in sorted(rows, key=str)]


def kind_of_labels(labels: Iterable[str]) -> str:
    """Empty for a node that is no element. Operators may have added labels of their own."""
    return next(filter(None, map(_KIND_OF_LABEL.get, labels)), "")


def join_hops(hops: Iterable[Sequence[Any]]) -> dict[Any, str]:
    """Routes by key, from (key, position, link id, whether the link is a fiber)."""
    routes = defaultdict(list)
    for key, position, link, is_fiber in hops:
        routes[key].append((position, f"fiber:{link}" if is_fiber else f"lightpath:{link}"))
    return {key: ROUTE_SEPARATOR.join([link for _, link in sorted(links)]) for key, links in routes.items()}


def _relationships(statements: Statements, table: Table, columns: list[str]) -> list[Row]:
    source, target = table.key
    keys = list(map(property_name, columns))
    rows = {}
    for kind in table.columns[0].refers_to:
        labels = {"Label": ELEMENT_LABELS[kind], "TYPE": RELATIONSHIP_TYPES[table.name]}
        for source_id, target_labels, target_id, cells in statements.value("pull.relationships", labels, keys=keys):
            if target_kind := kind_of_labels(target_labels):
                key = (source_id if kind == "group" else f"{kind}:{source_id}", f"{target_kind}:{target_id}")
                rows[key] = {source: key[0], target: key[1], **_row(columns, cells)}
    return [rows[key] for key in sorted(rows)]


def _row(columns: list[str], cells: list[Any]) -> Row:
    return {column: cell for column, cell in zip(columns, cells, strict=True) if cell is not None}
