"""What one header cell may mean."""

import re
from dataclasses import dataclass
from functools import lru_cache

from underlay.loaders.roles import heading_words, heads_groups, role_of
from underlay.loaders.schema import TABLES
from underlay.loaders.tabular.vocabulary import MEMBERS, UNITS, column_names, words

_LONGEST_NAME = 80
_LOOSE = 4
"""The rank of a heading that is in no list of names."""
_ENDS = dict.fromkeys(("a", "from", "1", "source", "origin", "start", "near"), "a")
_ENDS |= dict.fromkeys(("z", "b", "to", "2", "target", "destination", "dest", "far"), "z")
_OF_AN_END = dict.fromkeys(("end", "side", "site", "node", "termination", "point", "endpoint", "pop", "id", "code"), 0)
_OF_AN_END |= {"name": 1, "location": 2, "loc": 2, "building": 2, "facility": 2, "address": 3, "addr": 3, "street": 3}
"""The words around the A or the Z, each with how much less surely it names the site."""


@dataclass(frozen=True)
class Meaning:
    column: str
    rank: int
    """The lower the surer."""
    scale: float | None = None
    """The factor of the unit that the header names."""


@lru_cache(maxsize=4096)
def meanings(table: str, header: str) -> tuple[Meaning, ...]:
    if len(header) > _LONGEST_NAME:
        return ()
    parts, names = words(header), column_names(table)
    whole = "".join(parts)
    if whole == "commitrate" and whole in names:  # NetBox's, whose export gives kbit/s and does not say so
        return (Meaning("capacity_gbps", _LOOSE, 1e-6),)
    if whole in names:
        return tuple(Meaning(column, rank) for column, rank in names[whole].items())
    if table == "services" and (more := re.fullmatch(r"(protection|backup)(route|path)?([2-9]|[1-9]\d)", whole)):
        return (Meaning(f"protection_{more[3]}", 0),)
    for cut in range(len(parts) - 1, 0, -1):
        name, unit = "".join(parts[:cut]), "".join(parts[cut:]).removeprefix("in")
        found = tuple(
            Meaning(column, rank or 1, UNITS[column][unit])
            for column, rank in names.get(name, {}).items()
            if unit in UNITS.get(column, ())
        )
        if found:
            return found
    return _by_its_words(table, header)


def _by_its_words(table: str, header: str) -> tuple[Meaning, ...]:
    """Headings too various to list: `A-End Site Address`, `Conduit No.`, `Cables in duct`."""
    parts = heading_words(header)
    if TABLES[table].column("a"):
        ends = [word for word in parts if word not in _OF_AN_END]
        if len(ends) == 1 < len(parts) and ends[0] in _ENDS:
            return (Meaning(_ENDS[ends[0]], _LOOSE + max(_OF_AN_END.get(word, 0) for word in parts)),)
    if not table.startswith("risk_"):
        return ()
    group, member = TABLES[table].key if table == "risk_members" else ("id", MEMBERS)
    as_member = role_of(table, header).use == "members"
    found = [Meaning(member, _LOOSE)] if as_member else []
    if heads_groups(header) and (not as_member or role_of("fibers", header).kind == "cable"):
        found.append(Meaning(group, _LOOSE + as_member))
    return tuple(found)
