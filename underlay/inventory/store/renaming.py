"""Giving things new ids in place, so that their routes, their findings' history and operators' additions stay."""

from collections.abc import Mapping

from underlay.inventory.conversion import DOUBTS
from underlay.inventory.store.database import Statements
from underlay.inventory.store.graph import ELEMENT_LABELS, Rows
from underlay.loaders.renaming import renamed_row
from underlay.loaders.schema import TABLES

Renames = Mapping[str, str]
"""From one full reference to another of the same kind."""
_MEANWHILE = "\x1f"
"""Ids are unique at every step, so two things that swap names must first both give theirs up."""


def renamed(rows: Rows, renames: Renames) -> Rows:
    if not renames:
        return rows
    doubts = [{**doubt, "about": [renames.get(ref, ref) for ref in doubt["about"]]} for doubt in rows[DOUBTS]]
    tables = {name: [renamed_row(row, table, renames) for row in rows[name]] for name, table in TABLES.items()}
    return {**rows, **tables, DOUBTS: doubts}


def write_renames(statements: Statements, renames: Renames) -> None:
    if not renames:
        return
    for kind, label in ELEMENT_LABELS.items():
        pairs = [(old, new) for old, new in renames.items() if old.startswith(f"{kind}:")]
        ids = {old.partition(":")[2]: new.partition(":")[2] for old, new in pairs}
        _move(statements, label, ids)
        if kind == "node" and ids:
            statements.run("renaming.demand_ends", ids=ids)
    findings = statements.value("renaming.findings")
    moves, updates = {}, []
    for finding in findings:
        kind, _, cause = finding["id"].partition(":")
        if cause in renames:
            moves[finding["id"]] = f"{kind}:{renames[cause]}"
        lists = {key: [renames.get(ref, ref) for ref in finding[key] or ()] for key in ("about", "caused_by")}
        if any(refs != (finding[key] or []) for key, refs in lists.items()):
            updates.append({"id": finding["id"], **lists})
    statements.each("change.update", {"Label": "Finding"}, updates)
    # A resolved finding may still hold the new id, from a thing that once had the name.
    statements.each("change.delete", {"Label": "Finding"}, sorted(set(moves.values()).difference(moves)))
    _move(statements, "Finding", moves)


def _move(statements: Statements, label: str, moves: Mapping[str, str]) -> None:
    statements.each("renaming.move", {"Label": label}, [[old, _MEANWHILE + old] for old in moves])
    statements.each("renaming.move", {"Label": label}, [[_MEANWHILE + old, new] for old, new in moves.items()])
