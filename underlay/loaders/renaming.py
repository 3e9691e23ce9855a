"""A row in checked form, with new names for the things that it is or refers to."""

from collections.abc import Mapping
from typing import Any

from underlay.loaders.schema import ROUTE_SEPARATOR, Table


def renamed_row(row: Mapping[str, Any], table: Table, renames: Mapping[str, str]) -> dict[str, Any]:
    """`renames` leads from one full reference to another of the same kind."""

    def bare(kind: str | None, cell: str) -> str:
        return renames.get(f"{kind}:{cell}", f":{cell}").partition(":")[2]

    new = dict(row)
    for name, cell in row.items():
        column = table.column(name)
        if name == "id" and table.kind:
            new[name] = bare(table.kind, cell)
        elif column and column.type == "route":
            new[name] = ROUTE_SEPARATOR.join(renames.get(hop, hop) for hop in cell.split(ROUTE_SEPARATOR))
        elif column and column.type == "reference":
            new[name] = bare(column.refers_to[0], cell) if len(column.refers_to) == 1 else renames.get(cell, cell)
    return new
