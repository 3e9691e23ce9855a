"""Lists of risk groups that are no table of rows under headings, and are known by the shape of their ids."""

from collections.abc import Iterable

import pandas as pd

from underlay.loaders.account import Entry
from underlay.loaders.checks.cells import as_text
from underlay.loaders.dataset import DECLARES_GROUP, FILE, NO_KIND, ROW, Dataset
from underlay.loaders.names import CODE, MARK, shape
from underlay.loaders.roles import heads_groups, role_of
from underlay.loaders.tabular.choice import Sheet
from underlay.loaders.tabular.headings import Grid

Membership = tuple[int, str, str]
"""The row, the group and the member."""


def read_layout(sheet: Sheet, grid: Grid) -> Dataset | None:
    """None unless the sheet is named after a risk and all of its cells fit one layout."""
    if not sheet.lists_risks or sheet.told:
        return None
    texts = ((number, [as_text(cell) or "" for cell in row]) for number, row in enumerate(grid, 1))
    rows = {number: row for number, row in texts if any(row)}
    if not rows or len(next(iter(rows.values()))) < max(map(len, rows.values())):
        return None
    for what, layout in (("crosses", _crosses), ("a group a row", _by_row), ("a group a column", _by_column)):
        if found := layout(rows):
            kind = role_of("fibers", sheet.name).kind
            given = {FILE: sheet.place, DECLARES_GROUP: NO_KIND if kind == "srlg" else kind}
            frame = pd.DataFrame(found, columns=[ROW, "group", "member"], dtype=object).assign(**given)
            used = f"as risk_members, laid out as {what}"
            entry = Entry("used", used, sheet.place)
            return Dataset({"risk_members": frame}, [f"{sheet.place}: read {used}"], account=[entry])
    return None


def _crosses(rows: dict[int, list[str]]) -> list[Membership]:
    """The corner says whether the groups run down the side or along the top."""
    (_, (corner, *top)), *body = rows.items()
    down = heads_groups(corner)
    if down == (role_of("risk_members", corner).use == "members") or not _one_shape(filter(None, top)):
        return []
    cells = [(at, side, head, cell) for at, (side, *row) in body for head, cell in zip(top, row, strict=False) if cell]
    if not all(side and head and MARK.fullmatch(cell) for _, side, head, cell in cells):
        return []
    return [(at, side, head) if down else (at, head, side) for at, side, head, _ in cells]


def _by_row(rows: dict[int, list[str]]) -> list[Membership]:
    found = [(at, group, member) for at, (group, *members) in rows.items() for member in members if member]
    return found if _fits(found) and len({at for at, *_ in found}) == len(rows) else []


def _by_column(rows: dict[int, list[str]]) -> list[Membership]:
    (_, top), *body = rows.items()
    found = [(at, group, member) for at, row in body for group, member in zip(top, row, strict=False) if member]
    return found if _fits(found) else []


def _fits(found: list[Membership]) -> bool:
    """Whether the members are ids of one shape, and the groups are names and not headings such as `Fiber 1`."""
    members = _one_shape(member for *_, member in found)
    return bool(members) and all(
        shape(group) != members
        and role_of("risk_members", group).use != "members"
        and (CODE.fullmatch(group) or (role_of("fibers", group).use == "risk" and not heads_groups(group)))
        and role_of("fibers", group).kind != "cable"
        for group in {group for _, group, _ in found}
    )


def _one_shape(ids: Iterable[str]) -> str | None:
    shapes = {shape(id_) if CODE.fullmatch(id_) else None for id_ in ids}
    return shapes.pop() if len(shapes) == 1 else None
