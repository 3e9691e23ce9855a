"""Taking the routers' own rows out of a network, without losing what an operator has attached to them."""

from collections.abc import Collection, Iterator, Mapping

from underlay.loaders import provenance
from underlay.loaders.formats.igp.records import Row, Stored, is_ours
from underlay.loaders.renaming import renamed_row
from underlay.loaders.schema import ROUTE_SEPARATOR, SOURCE, TABLES

_BARE = {"id", "a", "z", "layer", SOURCE}
"""The cells of a row to which no operator has added anything."""


def fold(rows: Stored, name: str, into: Mapping[str, str]) -> dict[str, str]:
    """Make rows one with the inventory's, which gain the cells that they lack. Returns the references that changed."""
    renames = {f"{TABLES[name].kind}:{old}": f"{TABLES[name].kind}:{new}" for old, new in into.items()}
    if not renames:
        return renames
    by_id = {row["id"]: row for row in rows[name]}
    for old, new in into.items():
        ours, theirs = by_id.pop(old), by_id[new]
        if "route" in ours and ours["a"] != theirs["a"]:
            ours["route"] = ROUTE_SEPARATOR.join(reversed(ours["route"].split(ROUTE_SEPARATOR)))
        by_id[new] = ours | theirs
    rows[name] = list(by_id.values())
    for table in TABLES.values():
        unique: dict[tuple[str, ...], Row] = {}
        for row in rows.get(table.name, ()):
            row = renamed_row(row, table, renames)
            if "diverse_from" in row:
                partners = row["diverse_from"].split(ROUTE_SEPARATOR)
                row["diverse_from"] = ROUTE_SEPARATOR.join(renames.get(ref, ref) for ref in partners)
            if row.get("site") == row.get("id") and name == table.name == "nodes":
                del row["site"]
            first = unique.setdefault(tuple(row[column] for column in table.key), row)
            if first is not row:
                first[SOURCE] = provenance.joined(first.get(SOURCE), row.get(SOURCE))
        rows[table.name] = list(unique.values())
    return renames


def drop_unneeded(rows: Stored, name: str, up: Collection[str]) -> None:
    """Remove the routers' own rows that are no longer up, unless an operator has attached anything to them."""
    gone = {row["id"] for row in rows[name] if is_ours(row) and row["id"] not in up and row.keys() <= _BARE}
    if gone:
        kind = f"{TABLES[name].kind}:"
        gone -= {ref.removeprefix(kind) for ref in _references(rows) if ref.startswith(kind)}
        rows[name] = [row for row in rows[name] if row["id"] not in gone]


def _references(rows: Stored) -> Iterator[str]:
    for table in TABLES.values():
        for row in rows.get(table.name, ()):
            for name, cell in row.items():
                column = table.column(name)
                if name == "diverse_from" or (column and column.type == "route"):
                    yield from str(cell).split(ROUTE_SEPARATOR)
                elif column and column.type == "reference":
                    yield f"{column.refers_to[0]}:{cell}" if len(column.refers_to) == 1 else cell
