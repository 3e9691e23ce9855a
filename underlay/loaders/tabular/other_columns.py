"""The columns of a sheet that are none of its table's: what they are for, and what follows from them."""

import re
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

from underlay.loaders.account import Entry
from underlay.loaders.checks.cells import as_text
from underlay.loaders.dataset import PLACE
from underlay.loaders.names import is_nothing
from underlay.loaders.roles import Role, is_quality, role_of
from underlay.loaders.schema import ROUTE_SEPARATOR, TABLES
from underlay.loaders.status import YEAR, Status, is_region, status_of, worse
from underlay.loaders.tabular.header import Header
from underlay.loaders.tabular.leased import names_the_owner
from underlay.loaders.tabular.mapping import LEFT_OUT, HouseNames
from underlay.loaders.tabular.vocabulary import GROUPS, MEMBERS, squeezed

_FLAGS = (
    "active",
    "isactive",
    "inservice",
    "live",
    "operational",
    "enabled",
    "inuse",
    "planned",
    "retired",
    "decommissioned",
    "ceased",
)
"""Headings that give a status if their cells say yes and no."""


def roles_in(header: Header, cells: list[list[Any]], house: HouseNames, file: str) -> dict[int, Role]:
    """By position: of those columns, and of the table's own that list groups or members."""
    roles = {}
    for at, name in enumerate(header.cells):
        if at in header.known:
            if (column := header.known[at].column) in (GROUPS, MEMBERS):
                roles[at] = Role("risk", "srlg") if column == GROUPS else Role("members")
        elif at == header.stand_in_id:
            roles[at] = Role("ordinary")
        elif at not in header.left_out:
            roles[at] = house.role(header.table, name)
            flag = squeezed(name) in _FLAGS and _is_ours_to_say(header, at, house)
            if flag and TABLES[header.table].column("status") and all(_flag(name, cell) for cell in set(cells[at])):
                roles[at] = Role("status")
    unmapped = {at: role for at, role in roles.items() if _is_ours_to_say(header, at, house)}
    return roles | _by_context(header, cells, unmapped, file)


def _is_ours_to_say(header: Header, at: int, house: HouseNames) -> bool:
    return house.column(header.table, header.cells[at]) is None


def _by_context(header: Header, cells: list[list[Any]], roles: dict[int, Role], file: str) -> dict[int, Role]:
    """The roles that a heading alone gets wrong."""
    found = {}
    if any(role.use == "risk" for role in roles.values()):  # SRLG type then describes the SRLG beside it
        qualities = [at for at, role in roles.items() if role.use == "suspect" and is_quality(header.cells[at])]
        found = dict.fromkeys(qualities, Role("ordinary"))
    for at, role in roles.items():
        if header.table == "fibers" and role.kind == "provider" and names_the_owner(header, cells, at, file):
            found[at] = Role("owner")
        elif role.use == "status" and is_region(header.cells[at], map(as_text, set(cells[at]))):
            found[at] = Role("ordinary")
    key = header.position("id")
    if header.table == "risk_groups" and key is not None and Role("members") not in roles.values():
        # A duct has several rows in order to list something.
        ducts = len(set(cells[key]))
        varying = [at for at in roles if len(set(zip(cells[key], cells[at], strict=True))) > ducts]
        if len(varying) == 1 and roles[varying[0]].use in ("unknown", "suspect"):
            found[varying[0]] = Role("members")
    return found


def _flag(heading: str, cell: Any) -> Status | None:
    """`active` for yes. Under Decommissioned, a date says yes too."""
    text = as_text(cell)
    return "active" if status_of(heading) == "retired" and YEAR.search(text or "") else status_of(text)


def account(header: Header, roles: dict[int, Role], file: str) -> Iterator[Entry]:
    for at, name in enumerate(header.cells):
        if at in header.left_out and "(continued " not in name:
            yield Entry("skipped", LEFT_OUT, file, column=name)
        elif at in header.left_out:
            yield Entry("used", "as the rest of a long text", file, column=name)
        elif at == header.stand_in_id or at not in roles:
            yield Entry(
                "used", f"as {'id' if at == header.stand_in_id else header.known[at].column}", file, column=name
            )
        elif name:
            yield Entry(*roles[at].accounted(header.table), file, column=name)


def derive(
    header: Header, roles: dict[int, Role], cells: list[list[Any]], columns: dict[str, list[Any]], file: str
) -> None:
    """Add our columns for the headings that stand for them. An export has ours already, and those count."""
    for at, role in roles.items():
        if role.use == "status" and status_of(header.cells[at]) in ("planned", "retired"):
            marked = [_flag(header.cells[at], c) == "active" and not is_nothing(as_text(c) or "") for c in cells[at]]
            cells = [*cells[:at], [header.cells[at] if mark else None for mark in marked], *cells[at + 1 :]]
        if role.use in ("status", "diverse_from") and not (header.exported and role.use in header.columns):
            either = worse if role.use == "status" else _both
            pairs = zip(columns.get(role.use, cells[at]), cells[at], strict=True)
            columns[role.use] = [either(as_text(one), as_text(other)) for one, other in pairs]
    if header.table == "nodes" and not header.exported and (place := _place_column(header, roles, file)) is not None:
        columns[PLACE] = cells[place]


def _both(one: str | None, other: str | None) -> str | None:
    return ROUTE_SEPARATOR.join(dict.fromkeys(filter(None, (one, other)))) or None


def _place_column(header: Header, roles: dict[int, Role], file: str) -> int | None:
    """The column that says where equipment stands. In a list of sites, a Location is as likely their town."""
    key = header.cells[header.position("id") or header.stand_in_id or 0]
    if role_of("nodes", key).use == "place":
        return None
    if (site := header.position("site")) is not None:
        # In our own spelling the sites are listed too, and one that is not is a slip of the pen.
        return None if (key, header.cells[site]) == ("id", "site") else site
    if re.search(r"(?i)sites|locations|pops\b", PurePath(file).name.rpartition(", sheet ")[2]):
        return None
    places = [at for at, role in roles.items() if role.use == "place"]
    if (name := header.position("name")) is not None and role_of("nodes", header.cells[name]).use == "place":
        places.append(name)
    return min(places, key=lambda at: ("site" not in header.cells[at].casefold(), at), default=None)
