"""Doubts that follow from the tables alone, whichever loads their rows came with. Every merge raises them afresh."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping

from underlay.loaders.checks.rows import Rows
from underlay.loaders.dataset import Tables
from underlay.loaders.doubts import Doubt
from underlay.loaders.names import REMARK, address_key, is_not_known, is_nothing, name_key, plain, without_legal_form
from underlay.loaders.roles import RISK_KINDS
from underlay.loaders.schema import ROUTE_SEPARATOR, TABLES
from underlay.loaders.status import status_of
from underlay.loaders.wording import listed

_KIND_WORD = re.compile(rf"\b(?:the|no|nr|{'|'.join(RISK_KINDS)})(?![a-z])|#| br\.?$")
_PLANT_KINDS = {None, *RISK_KINDS.values()}
_SUBDUCT = re.compile(
    r"(?<=\d)[\s,-]+((sub|sub-?duct|innerduct|tube|bore) ?\w{1,2}|blue|orange|green|red|black|yellow)$"
)
_ZEROS = re.compile(r"(?<![\d.])0+(?=\d)")
_CODE = re.compile(r"[a-z]{1,4}\d+")
_ADDRESS = re.compile(r"\d+\w? \D+ \D|\D+ \d+\w?, ")


def standing_doubts(tables: Tables) -> list[Doubt]:
    """For tables in checked form."""
    return list(doubts_of({name: Rows.of(table, tables.get(name)) for name, table in TABLES.items()}))


def doubts_of(tables: Mapping[str, Rows]) -> Iterator[Doubt]:
    yield from _similar_groups(tables["risk_groups"], tables["risk_members"])
    yield from _named_after_links(tables["risk_groups"], tables["risk_members"], tables["fibers"])
    yield from _similar_things(tables["nodes"], address_key)
    yield from _similar_addresses(tables["nodes"])
    for name in ("fibers", "lightpaths", "supply_nodes"):
        yield from _similar_things(tables[name], str.casefold)
    for rows in tables.values():
        if rows.table.column("status"):
            yield from _unknown_statuses(rows)
    yield from _unknown_partners(tables["lightpaths"], tables["services"])


def _alike(keys: Iterable[tuple[int, str]]) -> list[tuple[int, ...]]:
    """The sets of rows that have a key in common."""
    first: dict[str, int] = {}
    others = defaultdict(set)
    for at, key in keys:
        if first.setdefault(key, at) != at:
            others[key].add(at)
    return list(dict.fromkeys((first[key], *sorted(rows)) for key, rows in others.items()))


def _similar(rows: Rows, alike: tuple[int, ...], about: Iterable[str], noun: str) -> Doubt:
    ids = sorted(rows["id"][at] for at in alike)
    return rows.doubt(
        max(alike, key=lambda at: at in rows.given.get("id", ())),
        None,
        ids[0],
        kind="similar-names",
        cause=f"{listed([repr(id_) for id_ in ids])} may be one {noun}",
        settle="write it one way, or rename one if they differ",
        about=tuple(dict.fromkeys(about)),
        may_be_one=True,
    )


def _similar_things(rows: Rows, key: Callable[[str], str]) -> Iterator[Doubt]:
    keys = list(map(key, rows["id"]))
    if len(set(keys)) < rows.size:
        for alike in _alike(enumerate(keys)):
            if not _one_site(rows, alike):
                yield _similar(rows, alike, map(rows.reference, alike), f"{rows.table.kind}")


def _one_site(rows: Rows, alike: tuple[int, ...]) -> bool:
    """A router is often called after its site, and that they fail together is on record."""
    return "site" in rows.columns and len({rows["site"][at] or rows["id"][at] for at in alike}) == 1


def _similar_addresses(nodes: Rows) -> Iterator[Doubt]:
    """One street and number, with and without a town or a floor. Two different towns are two places."""
    parts = {
        at: [address_key(part) for part in id_.split(",") if part.strip()]
        for at, id_ in enumerate(nodes["id"])
        if " " in id_ and _ADDRESS.match(f"{id_}, ")
    }
    for alike in _alike((at, keys[0]) for at, keys in parts.items()):
        inside = re.compile(r"(ste|fl|unit|room|level|bldg)\w{0,3}|\d+\w*fl")
        towns = {next((key for key in parts[at][1:] if not inside.fullmatch(key)), None) for at in alike}
        differ = len({"".join(parts[at]) for at in alike}) > 1
        if differ and (None in towns or len(towns) < len(alike)) and not _one_site(nodes, alike):
            yield _similar(nodes, alike, map(nodes.reference, alike), "site")


def _similar_groups(groups: Rows, members: Rows) -> Iterator[Doubt]:
    kinds = groups["kind"]
    keys = [_loose_key(id_, kind) for id_, kind in zip(groups["id"], kinds, strict=True)]
    position = {key: at for at, key in enumerate(keys)}
    pairs = [
        (position[key], at)
        for at, id_ in enumerate(groups["id"])
        if not id_.isalnum()
        for key in _keys_within(id_, kinds[at])
        if position.get(key, at) != at
    ]
    spelt = {name_key(id_): at for at, id_ in enumerate(groups["id"]) if kinds[at] in _PLANT_KINDS}
    pairs += [
        (spelt[key], at)
        for at in spelt.values()
        for key in _first_and_last_words(groups["id"][at])
        if spelt.get(key, at) != at
    ]
    if not (sets := [*_alike(enumerate(keys)), *dict.fromkeys(pairs)]):
        return
    held = defaultdict(list)
    for group, member in zip(members["group"], members["member"], strict=True):
        held[group].append(member)
    for alike in sets:
        lists = [held[groups["id"][at]] for at in alike]
        if len(set().union(*lists)) > max(map(len, lists)) and not _told_apart(groups, alike):
            yield _similar(groups, alike, map(groups.reference, alike), "risk group")


def _told_apart(groups: Rows, alike: tuple[int, ...]) -> bool:
    """Duct 7 is not Bridge 7."""
    ids = [groups["id"][at] for at in alike]
    kinds = [groups["kind"][at] for at in alike]
    said = [next(filter(None, map(RISK_KINDS.get, _KIND_WORD.findall(plain(id_)))), None) for id_ in ids]
    sorts = set(said if all(said) else kinds)
    return sorts.isdisjoint((None, "srlg")) and len(sorts) == len(set(map(name_key, ids))) == len(alike)


def _named_after_links(groups: Rows, members: Rows, fibers: Rows) -> Iterator[Doubt]:
    """`F3` under Shared risk, in the row of F1, is more likely the other fiber than a group."""
    names = {id_ for id_ in set(groups["id"]).intersection(fibers["id"]) if not id_.isdecimal()}
    memberships = set(members.keys()) if names else set()
    for at, id_ in enumerate(groups["id"] if names else ()):
        if id_ in names and (id_, f"fiber:{id_}") not in memberships:
            cause, settle = f"the group {id_!r} has the id of a fiber that is not in it", "add the fiber, or rename it"
            about = (f"group:{id_}", f"fiber:{id_}")
            yield groups.doubt(
                at, None, id_, kind="similar-names", cause=cause, settle=settle, about=about, may_be_one=True
            )


def _loose_key(id_: str, kind: str | None) -> str:
    """`Duct D-01 (north)` is `d1`, and so is `D1 subduct 2`."""
    name = plain(without_legal_form(id_).replace("&", "") if kind == "provider" else id_)
    bare = _ZEROS.sub("", _KIND_WORD.sub("", _SUBDUCT.sub("", REMARK.sub("", name)))).strip()
    # Müller is Mueller, and St Marys is St. Mary.
    return re.sub("(?<=[aou])e|(?<=[a-z]{4})s$", "", address_key(bare)) or name


def _keys_within(id_: str, kind: str | None) -> set[str]:
    """The names that a longer one may stand for: `101` in `101/102`, `D1` in `D1 north`, `Alfa` in `Alfa Telecom`."""
    words = re.split(r"[\s:]+", plain(id_))
    pieces = re.split(r"\s*[/+&]\s*| and ", id_) if kind in _PLANT_KINDS else []
    if re.fullmatch(r"\d{2,}([-:]\d{2,})+", id_):
        pieces += re.split("[-:]", id_)
    if len(words) == 2 and words[0] in RISK_KINDS and words[1].isdigit():  # Duct 1 is D1
        pieces.append(words[0][0] + words[1])
    if len(words) > 1:
        pieces += words[:1] if kind == "provider" else filter(_CODE.fullmatch, words)
    return {_loose_key(piece, kind) for piece in pieces if len(piece) > 1}


def _first_and_last_words(id_: str) -> Iterator[str]:
    """`South` in `North South`, which may be a list, and `Mill Bridge` in `Mill Bridge east side`."""
    words = re.split(r"\s+|(?<=[a-z]{3})-(?=[A-Z])|:", id_)
    for cut in range(1, min(len(words), 10)):
        if not (words[cut][:1].isdigit() and words[cut - 1][-1:].isdigit()):  # D1 1 is D1-1
            runs = (" ".join(words[:cut]), " ".join(words[cut:]))
            yield from (name_key(run) for run in runs if len(run) > 2 and not run.isdigit())


def _unknown_statuses(rows: Rows) -> Iterator[Doubt]:
    cells = rows.columns.get("status", [])
    unknown: dict[str, list[int]] = {word: [] for word in dict.fromkeys(cells) if status_of(word) is None}
    for at, word in enumerate(cells if unknown else ()):
        if word in unknown:
            unknown[word].append(at)
    for word, found in unknown.items():
        yield rows.doubt(
            found[0],
            "status",
            word,
            kind="unknown-status",
            cause="the status is not known" if is_not_known(word) else f"the status {word[:120]!r} is not understood",
            settle="write active, planned, offline or retired",
            about=tuple(map(rows.reference, found)),
        )


def _unknown_partners(*tables: Rows) -> Iterator[Doubt]:
    declaring = [
        (rows, at, cell) for rows in tables for at, cell in enumerate(rows.columns.get("diverse_from", ())) if cell
    ]
    known = {rows.reference(at) for rows in tables for at in range(rows.size)} if declaring else set()
    for rows, at, cell in declaring:
        for partner in cell.split(ROUTE_SEPARATOR):
            if partner not in known and not is_nothing(partner):
                yield rows.doubt(
                    at,
                    "diverse_from",
                    partner,
                    kind="unknown-partner",
                    cause=f"{rows['id'][at]} is to be diverse from {partner[:120]!r}, which is not in the inventory",
                    settle="add that circuit, or correct its id",
                    about=(rows.reference(at),),
                )
