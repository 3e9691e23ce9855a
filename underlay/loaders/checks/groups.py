"""Risk groups that a cell names, as against those that have a row of their own."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import Any

from underlay.loaders.checks.cells import MAX_ID_LENGTH
from underlay.loaders.checks.rows import Rows
from underlay.loaders.dataset import DECLARES_GROUP, HEADING, KEEP, NO_KIND, Dataset
from underlay.loaders.names import is_not_known, name_key, shape, without_legal_form
from underlay.loaders.risk_names import Named, RiskNames
from underlay.loaders.schema import SOURCE
from underlay.loaders.wording import counted, listed, nearest, respelling

Key = tuple[str, ...]

_MOST_SLIPS = 100
"""More undeclared groups than this are a habit."""
_IMPLYING = (("lightpaths", "provider", "provider"), ("risk_groups", "parent", NO_KIND))
"""The table and column of cells that put their row in a group, and that group's kind."""


def declare_groups(new: dict[str, Rows], stored: dict[str, Rows], log: Dataset) -> set[Key]:
    """Give each group that a cell names a row in `new`'s members, and one in its groups if it has none.

    Returns the stored memberships that end, because a provider or a parent has changed.
    """
    members, groups = new["risk_members"], new["risk_groups"]
    _as_stored(groups, members, stored["risk_groups"], log)
    changed = list(_add_implied(new, stored))
    if DECLARES_GROUP not in members.columns and not changed:
        return set()
    listing = [at for at, kind in enumerate(members[DECLARES_GROUP]) if kind not in (None, KEEP)]
    declared = _declared(stored["risk_groups"], groups)
    nodes = (
        {name for rows in (stored["nodes"], new["nodes"]) for key in ("id", "name") for _, name in _cells(rows, key)}
        if listing
        else ()
    )
    reader = RiskNames(declared, dict.fromkeys(members["group"][at] for at in listing), nodes)
    ended: set[Key] = {
        (group, member) for member, old, kind in changed for group in RiskNames(declared).read(old, kind).names
    }
    kinds = {id_: kind for rows in (stored["risk_groups"], groups) for id_, kind in _cells(rows, "kind")}
    read: dict[tuple[str, str], Named] = {}
    named: dict[int, tuple[str, ...]] = {}
    unnamed = defaultdict(list)
    for at in listing:
        cell, kind = members["group"][at], members[DECLARES_GROUP][at]
        if (cell, kind) not in read:
            found = reader.read(cell, None if kind == NO_KIND else kind)
            read[cell, kind] = found._replace(names=tuple(_of_kind(name, kind, kinds) for name in found.names))
        named[at] = _usable(members, at, read[cell, kind], log)
        if read[cell, kind].unnamed:
            unnamed[kind].append(at)
    for rows in unnamed.values():
        _doubt(members, rows, "has no name", log, may_be_one=True)
    if groups.size:
        _note_undeclared(members, named, set(declared.values()), log)
    new["risk_members"] = members = members.spread("group", lambda at, cell: named.get(at, (cell,)))
    made = _add_groups(members, groups, set(stored["risk_groups"]["id"]), kinds)
    del members.columns[DECLARES_GROUP]
    members.columns.pop(HEADING, None)
    if made:
        log.notes.append(f"risk_groups: made {counted(made, 'group')} that a column names")
    _note_readings(reader, read, log)
    return ended


def note_left_members(new: Rows, result: Rows, log: Dataset) -> None:
    """Whoever corrects a cell from D1 to D3 expects the fiber to leave D1."""
    if result.size > new.size > 0:
        sources, stated = set(new[SOURCE]), set(new.keys())
        pairs = zip(result.keys(), result[SOURCE], strict=True)
        if left := [f"{key[1]} in {key[0]}" for key, source in pairs if source in sources and key not in stated]:
            log.notes.append(f"risk_members: kept {listed(left)}, which the file no longer has; --prune removes that")


def _note_undeclared(members: Rows, named: dict[int, tuple[str, ...]], declared: set[str], log: Dataset) -> None:
    """Beside a table of the groups, an unknown `group` may be a slip of the pen."""
    strays = {name: at for at, names in named.items() if members[HEADING][at] == "group" for name in names}
    strays = {name: at for name, at in strays.items() if name not in declared}
    if strays:
        log.warnings.append(f"risk_members: made groups that risk_groups does not list: {listed(strays)}")
    for name, at in islice(strays.items(), _MOST_SLIPS):
        if (meant := nearest(name, declared, 0.75)) and shape(meant) != shape(name):
            cause = f"the group {name!r} is not declared, and may be {meant!r}"
            what = {"kind": "undeclared-group", "cause": cause, "settle": "correct it, or add it to risk_groups"}
            about = (f"group:{name}", f"group:{meant}")
            log.doubts.append(members.doubt(at, "group", name, about=about, may_be_one=True, **what))


def _as_stored(groups: Rows, members: Rows, stored: Rows, log: Dataset) -> None:
    """A group that is stored in another spelling keeps that one."""
    fresh = set(groups["id"]).difference(stored["id"]) if stored.size else set()
    spelling = {name_key(id_): id_ for id_ in set(stored["id"]).difference(groups["id"])} if fresh else {}
    meant = {id_: spelling.pop(name_key(id_)) for id_ in sorted(fresh) if name_key(id_) in spelling}
    if meant:
        for cells in (groups["id"], members["group"]):
            cells[:] = [meant.get(cell, cell) for cell in cells]
        log.notes.append(respelling("risk_groups", meant))


def _cells(rows: Rows, column: str) -> list[tuple[str, str]]:
    pairs = zip(rows["id"], rows.columns.get(column, ()), strict=False)
    return [(id_, cell) for id_, cell in pairs if cell not in (None, KEEP)]


def _add_implied(new: dict[str, Rows], stored: dict[str, Rows]) -> Iterator[tuple[str, str, str]]:
    """Yields each member whose cell has changed, with the old cell and the kind."""
    for table, column, kind in _IMPLYING:
        rows, before = new[table], dict(_cells(stored[table], column))
        added = []
        for at, cell in enumerate(rows.columns.get(column, ())):
            member, old = f"{rows.table.kind}:{rows['id'][at]}", before.get(rows["id"][at])
            if old and cell not in (KEEP, old):
                yield member, old, kind
            if cell not in (None, KEEP):
                added.append(
                    {"group": cell, "member": member, DECLARES_GROUP: kind, HEADING: column, **rows.origin(at)}
                )
        new["risk_members"].extend(added)


def _declared(*tables: Rows) -> dict[str, str]:
    """The groups by id, and by name where only one has it."""
    ids = {id_: id_ for rows in tables for id_ in rows["id"]}
    columns = [(rows, column) for rows in tables for column in rows.columns if column.casefold() == "name"]
    names = dict(pair for rows, column in columns for pair in _cells(rows, column))
    uses = Counter(names.values())
    others = {name: id_ for id_, name in names.items() if uses[name] == 1}
    for id_ in (id_ for rows in tables for id_, kind in _cells(rows, "kind") if kind == "provider"):
        others.setdefault(without_legal_form(names.get(id_, id_)), id_)
    return ids | {name: id_ for name, id_ in others.items() if name not in ids}


def _of_kind(name: str, kind: str, kinds: dict[str, str]) -> str:
    """Ducts and cables are often each numbered from 1, and duct 7 is not cable 7. An SRLG may be either."""
    if kind == NO_KIND:
        return name
    other = kinds.setdefault(name, kind)
    if name.isdigit() and other != kind and "cable" in (kind, other) and "srlg" not in (kind, other):
        name = f"{kind} {name}"
        kinds.setdefault(name, kind)
    return name


def _usable(members: Rows, at: int, found: Named, log: Dataset) -> tuple[str, ...]:
    cell = members["group"][at]
    if re.fullmatch(r"#(N/A|[A-Z/0]+[!?])", cell):
        log.problems.append(
            members.problem(at, _heading(members, at), cell, "is a spreadsheet error", "mend the formula")
        )
        return ()
    if any(len(name) > MAX_ID_LENGTH for name in found.names):
        log.problems.append(
            members.problem(at, _heading(members, at), cell, f"is longer than {MAX_ID_LENGTH} characters")
        )
        return ()
    if found.not_known:
        _doubt(members, [at], "is not known" if is_not_known(cell) else "is not certain", log)
    return found.names


def _doubt(members: Rows, rows: list[int], state: str, log: Dataset, may_be_one: bool = False) -> None:
    at = rows[0]
    kind = members[DECLARES_GROUP][at]
    log.doubts.append(
        members.doubt(
            at,
            _heading(members, at),
            members["group"][at],
            kind="unknown-value",
            cause=f"the {_noun(kind)} {state}",
            settle="write its name, or leave the cell empty if there is none",
            about=tuple(members["member"][each] for each in rows),
            may_be_one=may_be_one,
            missing="srlg" if kind == NO_KIND else kind,
        )
    )


def _heading(members: Rows, at: int) -> str:
    heading: str | None = members[HEADING][at]
    return heading if heading and heading != KEEP else "group"


def _noun(kind: str) -> str:
    return "SRLG" if kind in (NO_KIND, "srlg") else kind


def _add_groups(members: Rows, groups: Rows, stored: set[str], kinds: dict[str, str]) -> int:
    """Stored groups get a row too, which records their source. Returns how many are new."""
    own_row = set(groups["id"])
    added: dict[str, dict[str, Any]] = {}
    for at, (group, kind) in enumerate(zip(members["group"], members[DECLARES_GROUP], strict=True)):
        if kind not in (None, KEEP) and group not in own_row and group not in added:
            added[group] = {"id": group, **members.origin(at)}
            if group in kinds and group not in stored:
                added[group]["kind"] = kinds[group]
    groups.extend(list(added.values()))
    return len(added.keys() - stored)


def _note_readings(reader: RiskNames, read: dict[tuple[str, str], Named], log: Dataset) -> None:
    if reader.respelt:
        log.notes.append(respelling("risk_groups", reader.respelt))
    guessed = [
        f"{cell!r} as {listed(found.names)}"
        for (cell, _), found in read.items()
        if found.names and cell not in found.names and re.search(r"[(\[/&+]|\w \w", cell) and cell not in reader.respelt
    ]
    if guessed:
        log.notes.append(f"risk_groups: read {listed(guessed)}")
