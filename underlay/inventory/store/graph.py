"""How the tables lie in the graph."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from underlay.inventory.conversion import Row as Row
from underlay.inventory.conversion import Rows as Rows
from underlay.loaders.schema import ROUTE_SEPARATOR, TABLES, Table

OwnColumns = Mapping[str, list[str]]
"""By table, the loaded columns that the schema does not declare."""
Properties = dict[str, Any]

ELEMENT_LABELS = {
    "node": "Node",
    "fiber": "Fiber",
    "lightpath": "Lightpath",
    "group": "RiskGroup",
    "supply": "SupplyNode",
    "line": "PowerLine",
    "service": "Service",
    "demand": "Demand",
}
LABELS = {
    **ELEMENT_LABELS,
    "layer": "Layer",
    "doubt": "Doubt",
    "finding": "Finding",
    "route": "Route",
    "pair": "Pair",
    "run": "Run",
}
"""Everything that has `network` and `id`, by the kind in a reference to it."""

ROUTE_TYPES = {"lightpaths": "RIDES", "services": "USES"}
RELATIONSHIP_TYPES = {"risk_members": "AFFECTS", "supplies": "SUPPLIES"}
LOADED_TYPES = ["ENDS_AT", "HOUSED_IN", *ROUTE_TYPES.values(), *RELATIONSHIP_TYPES.values()]

TRAFFIC_FIGURES = {
    "minutes_over_per_year",
    "needed_capacity_gbps",
    "normal_load_gbps",
    "normal_reverse_load_gbps",
    "normal_utilisation",
    "traffic_revision",
    "worst_load_gbps",
    "worst_reverse_load_gbps",
    "worst_risk",
    "worst_utilisation",
}
FIGURES_SINCE_FORMAT_2 = {
    *TRAFFIC_FIGURES,
    "buses_lost",
    "doubts",
    "end_risks",
    "evidence",
    "out_of_service",
    "separation_m",
}
FIGURES = {
    *FIGURES_SINCE_FORMAT_2,
    "audit_revision",
    "diverse",
    "downtime_minutes_per_year",
    "fatal_risks",
    "importance",
    "mend",
    "services_lost",
    "splits_layers",
    "unavailability",
    "unavailability_exact",
    "unavailability_if_independent",
    "unavailability_risks",
    "unknown_links",
}
"""The properties that analyses write on elements."""


def property_name(column: str) -> str:
    """An operator's column keeps its name unless that would overwrite something of ours."""
    bare = column
    while bare.startswith("input_"):
        bare = bare.removeprefix("input_")
    return f"input_{column}" if bare == "network" or bare in FIGURES else column


def is_link(table: Table, column: str) -> bool:
    """Whether the column is stored as relationships instead of as a property.

    A demand's ends are properties: a full matrix would hang thousands of relationships on each router, which every
    walk from a router would have to pass.
    """
    declared = table.column(column)
    return declared is not None and declared.type in ("reference", "route") and table.kind != "demand"


def property_columns(table: Table, own_columns: OwnColumns) -> list[str]:
    declared = [column.name for column in table.columns if not is_link(table, column.name)]
    return list(dict.fromkeys([*declared, *own_columns.get(table.name, [])]))


def own_columns_of(rows: Rows) -> dict[str, list[str]]:
    names = {table: dict.fromkeys(name for row in rows[table] for name in row) for table in TABLES}
    return {table: [name for name in names[table] if TABLES[table].column(name) is None] for table in TABLES}


class Links:
    """Relationships to write, grouped as the statements take them."""

    def __init__(self) -> None:
        self._groups: dict[tuple[str, str, str], dict[str, list[list[Any]]]] = defaultdict(lambda: defaultdict(list))
        self.count = 0

    def add(self, source: str, relationship: str, target: str, properties: Properties) -> None:
        source_kind, _, source_id = source.partition(":")
        target_kind, _, target_id = target.partition(":")
        self._groups[source_kind, relationship, target_kind][source_id].append([target_id, properties])
        self.count += 1

    def add_element(self, table: Table, row: Row, columns: list[str]) -> None:
        """The relationships in these link columns of an element's row."""
        source = f"{table.kind}:{row['id']}"
        for column in columns:
            if column not in row:
                continue
            if column == "site":
                self.add(source, "HOUSED_IN", f"node:{row[column]}", {})
            elif column in ("a", "z"):
                end_kind = "supply" if table.kind == "line" else "node"
                self.add(source, "ENDS_AT", f"{end_kind}:{row[column]}", {"end": column})
            else:
                role = {"role": column} if table.kind == "service" else {}
                for hop, link in enumerate(row[column].split(ROUTE_SEPARATOR)):
                    self.add(source, ROUTE_TYPES[table.name], link, {"hop": hop, **role})

    def add_relationship(self, table: Table, row: Row, properties: Properties) -> None:
        source, target = (row[column] for column in table.key)
        source = f"group:{source}" if table.name == "risk_members" else source
        self.add(source, RELATIONSHIP_TYPES[table.name], target, properties)

    def groups(self) -> Iterator[tuple[dict[str, str], list[Any]]]:
        """The labels for a statement, and its rows of [source id, [[target id, properties], ...]]."""
        for (source, relationship, target), rows in self._groups.items():
            labels = {"Source": LABELS[source], "TYPE": relationship, "Target": LABELS[target]}
            yield labels, [list(row) for row in rows.items()]
