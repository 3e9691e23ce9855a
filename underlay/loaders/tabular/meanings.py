"""What one header cell may mean."""

import re
from dataclasses import dataclass
from functools import lru_cache

from underlay.loaders.roles import heading_words, heads_groups, role_of
from underlay.loaders.schema import TABLES
from underlay.loaders.tabular.vocabulary import MEMBERS, UNITS, column_names, traffic_names, words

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
    if table == "services" and (more := re.fullmatch(r"(protection|backup)(route|path)?([2-9]|[1-9]\d)", whole)):
        return (Meaning(f"protection_{more[3]}", 0),)
    return _by_name(parts, names) or _by_its_unit(table, parts) or _by_its_words(table, header)


@lru_cache(maxsize=4096)
def traffic_meaning(table: str, header: str) -> Meaning | None:
    """Of a heading that gives a metric, a fiber's capacity or `transit`."""
    if table == "fibers" and header == "LinkSpeedRaw":  # the Topology Zoo's, in bit/s
        return Meaning("capacity_gbps", _LOOSE, 1e-9)
    return next(iter(_by_name(words(header[:_LONGEST_NAME]), traffic_names(table))), None)


def _by_name(parts: list[str], names: dict[str, dict[str, int]]) -> tuple[Meaning, ...]:
    """One of the names, with or without a unit after it."""
    if (whole := "".join(parts)) in names:
        return tuple(Meaning(column, rank) for column, rank in names[whole].items())
    for cut in range(len(parts) - 1, 0, -1):
        name, unit = "".join(parts[:cut]), "".join(parts[cut:]).removeprefix("in")
        found = tuple(
            Meaning(column, rank or 1, UNITS[column][unit])
            for column, rank in names.get(name, {}).items()
            if unit in UNITS.get(column, ())
        )
        if found:
            return found
    return ()


def _by_its_unit(table: str, parts: list[str]) -> tuple[Meaning, ...]:
    """In a list of demands, any heading that ends in a rate is their size: `Mbps`, `March peak (Gb/s)`."""
    for cut in range(len(parts)) if table == "demands" else ():
        if len(unit := "".join(parts[cut:])) > 2 and unit in UNITS["gbps"]:
            return (Meaning("gbps", 1 if cut == 0 else 2, UNITS["gbps"][unit]),)
    return ()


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
