"""Doubts in the graph: `(:Doubt)-[:CONCERNS]->(thing)`."""

from collections import defaultdict
from dataclasses import fields

from underlay.inventory.store.change import link_steps
from underlay.inventory.store.database import Statements
from underlay.inventory.store.graph import Links, Row
from underlay.inventory.store.staging import run_step
from underlay.loaders.doubts import Doubt
from underlay.loaders.schema import SOURCE

_PROPERTIES = ("id", "finding", SOURCE, *(field.name for field in fields(Doubt)))
_LABEL = {"Label": "Doubt"}


def pull_doubts(statements: Statements) -> list[Row]:
    """Sorted by id, and marked `accepted` where an acceptance covers all that their finding is about now."""
    rows = [
        {name: cell for name, cell in zip(_PROPERTIES, cells, strict=True) if cell is not None}
        for cells in sorted(statements.value("doubts.pull", keys=_PROPERTIES), key=lambda cells: str(cells[0]))
    ]
    by_finding = defaultdict(list)
    for row in rows:
        by_finding[row.get("finding")].append(row)
    for finding, about in statements.value("doubts.accepted") if rows else ():
        if set(about).issuperset(r for row in by_finding[finding] for r in (f"doubt:{row['id']}", *row["about"])):
            for row in by_finding[finding]:
                row["accepted"] = True
    return rows


def same_doubts(old: list[Row], new: list[Row]) -> bool:
    return _by_id(old) == _by_id(new)


def write_doubts(statements: Statements, old: list[Row], new: list[Row]) -> None:
    """The things must be in place. A doubt that stays keeps its node, and so its history."""
    before, after = _by_id(old), _by_id(new)
    added = [row for key, row in after.items() if key not in before]
    changed = [row for key, row in after.items() if before.get(key, row) != row]
    statements.each("change.delete", _LABEL, [key for key in before if key not in after])
    statements.each("doubts.unlink", None, [row["id"] for row in changed])
    statements.each("change.update", _LABEL, changed)
    statements.each("change.create", _LABEL, added)
    links = Links()
    for row in (*added, *changed):
        for ref in row["about"]:
            links.add(f"doubt:{row['id']}", "CONCERNS", ref, {})
    for step in link_steps("change.link", links):
        run_step(step, statements)


def _by_id(rows: list[Row]) -> dict[str, Row]:
    return {row["id"]: {name: row.get(name) for name in _PROPERTIES} for row in rows}
