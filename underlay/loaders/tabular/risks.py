"""The columns of a sheet that list risk groups or their members, as rows of risk_members. `merge` splits the lists."""

import re
from collections.abc import Mapping
from typing import Any

from underlay.loaders.checks.cells import as_text
from underlay.loaders.dataset import DECLARES_GROUP, HEADING, NO_KIND, ROW
from underlay.loaders.roles import Role, role_of
from underlay.loaders.schema import SOURCE, TABLES
from underlay.loaders.tabular.body import Body
from underlay.loaders.tabular.leased import OWNED, sort_columns

_DITTO = re.compile(r"\"+|''|-\"-|\u3003|\u201d|ditto|idem|dto\.?|(same )?as above|same|\^+", re.IGNORECASE)


def carry_down(body: Body, listing: Mapping[int, Role]) -> int:
    """Fill in what a row leaves to the one above: a ditto mark, or the blanks that merged cells leave in a CSV file.

    Returns how many rows were filled in.
    """
    cells, known = body.cells, body.header.known
    keys = [at for at, meaning in known.items() if meaning.column in ("id", "group")]
    own = {*listing, *(at for at, meaning in known.items() if meaning.column == "member")}
    changed = set()
    for at in [*listing, *(keys if body.header.table == "risk_members" else ())]:
        dittos = {cell for cell in set(cells[at]) if type(cell) is str and _DITTO.fullmatch(cell.strip())}
        for index in range(1, len(cells[at]) if dittos else 0):
            if cells[at][index] in dittos:
                cells[at][index] = cells[at][index - 1]
                changed.add(index)
    for key in keys if own else ():
        if body.header.table == "risk_members" and key > min(own):  # a list of fibers, some of them in no duct
            cells[key] = [cell if as_text(cell) else "-" for cell in cells[key]]
        others = [key] if body.header.table == "risk_members" else [at for at in range(len(cells)) if at not in own]
        for index in [index for index, cell in enumerate(cells[key]) if index and cell in (None, "")]:
            if not any(as_text(cells[at][index]) for at in others) and any(cells[at][index] for at in own):
                changed.add(index)
                for at in others:
                    cells[at][index] = cells[at][index - 1]
    return len(changed)


def repeated_rows(body: Body, listing: Mapping[int, Role], ids: list[Any]) -> set[int]:
    """The rows that repeat an earlier one only to list another risk, or another member."""
    if not listing or len(set(ids)) == len(ids):
        return set()
    lists: dict[tuple[Any, ...], list[Any]] = {}
    repeats = set()
    for index, row in enumerate(zip(*body.cells, strict=True)):
        listed = [row[at] for at in listing]
        if lists.setdefault(tuple(cell for at, cell in enumerate(row) if at not in listing), listed) != listed:
            repeats.add(index)
    return repeats


def memberships(body: Body, listing: Mapping[int, Role], columns: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
    header, rows = body.header, []
    kind = TABLES[header.table].kind
    sorts = sort_columns(header)
    blank = [None] * len(body.row_numbers)
    group_of_row = columns.get("id" if kind else "group", blank)
    for at, role in listing.items():
        things = group_of_row if kind or role.use == "members" else columns.get("member", blank)
        for index, cell in enumerate(body.cells[at]):
            if cell in (None, "") or not (text := as_text(cell)) or not (thing := as_text(things[index])):
                continue
            if role.kind == "provider" and any(OWNED.search(f"{body.cells[sort][index]}") for sort in sorts):
                continue
            if role.use == "members":
                row = {"group": thing, "member": text, DECLARES_GROUP: None if kind else group_kind(body)}
            else:
                row = {"group": text, "member": f"{kind}:{thing}" if kind else thing}
                row[DECLARES_GROUP] = NO_KIND if role.kind == "srlg" else role.kind
            source = {SOURCE: columns[SOURCE][index]} if SOURCE in columns else {}
            rows.append({**row, HEADING: header.cells[at], ROW: body.row_numbers[index], **source})
    return rows


def group_kind(body: Body) -> str:
    """The kind that the heading of a table's groups names: Conduit heads ducts."""
    headings = [body.header.cells[at] for at, each in body.header.known.items() if each.column in ("id", "group")]
    kind = role_of("fibers", headings[0]).kind if headings else None
    return NO_KIND if kind is None or kind == "srlg" else kind
