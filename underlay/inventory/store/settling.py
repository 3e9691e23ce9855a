"""Which doubts a network has after a load: those that the load raises, and the stored ones that it does not settle."""

import hashlib
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from underlay.inventory.conversion import DOUBTS, Row, Rows
from underlay.loaders import provenance
from underlay.loaders.doubts import STANDING_KINDS, Doubt, came_by_export
from underlay.loaders.schema import SOURCE, TABLES

if TYPE_CHECKING:
    from underlay.loaders.dataset import Dataset

_MOST_FINDINGS_OF_A_KIND = 20
_MOST_DOUBTS_ALIKE = 1000
"""Beyond this, doubts that differ only in their row are stored as one."""
_SRLG_KINDS = {None, "srlg", "duct", "conduit", "trench", "cable", "pole line", "bridge", "tunnel"}
"""The kinds of group that tell where a link lies. A provider or a flood zone leaves that as unknown as it was."""


def after_load(old: Rows, new: Rows, loaded: "Dataset", *, replace: bool = False) -> list[Row]:
    """The doubts of the network once `loaded` has made the `old` rows into the `new` ones."""
    if not loaded.doubts and not old[DOUBTS]:
        return []
    things = things_of(new)
    kept = _unsettled(old, new, things, loaded) if old[DOUBTS] and not replace else ()
    raised = doubt_rows(loaded.doubts, things, lambda doubt: _source_of(doubt, loaded.sources))
    doubts = {row["id"]: row for row in (*kept, *raised)}
    for row in old[DOUBTS]:
        if now := doubts.get(row["id"]):
            # A doubt that is raised again about stored rows no longer knows its place.
            doubts[row["id"]] = {
                **(now if "file" in now else row),
                "about": now["about"],
                "accepted": row.get("accepted", False),
            }
    return with_findings(_without_copies(doubts.values()))


def _without_copies(doubts: Collection[Row]) -> list[Row]:
    """An export carries a doubt along, and often also the cell that raises it anew."""

    def gist(doubt: Row) -> tuple[object, ...]:
        return doubt["kind"], doubt.get("column"), doubt.get("value"), *doubt["about"]

    originals = {gist(doubt) for doubt in doubts if not came_by_export(doubt)}
    return [doubt for doubt in doubts if not (came_by_export(doubt) and gist(doubt) in originals)]


def things_of(rows: Rows) -> dict[str, Row]:
    return {f"{table.kind}:{row['id']}": row for name, table in TABLES.items() if table.kind for row in rows[name]}


def still_concerning(doubts: list[Row], rows: Rows) -> list[Row]:
    """The doubts, less the things that are gone."""
    things = things_of(rows) if doubts else {}
    return [kept for doubt in doubts if (kept := _narrowed(doubt, things.__contains__))]


def _narrowed(doubt: Row, stays: Callable[[str], bool]) -> Row | None:
    about = list(filter(stays, doubt["about"]))
    return {**doubt, "about": about} if not doubt["about"] or len(about) > doubt["may_be_one"] else None


def _unsettled(old: Rows, new: Rows, things: dict[str, Row], loaded: "Dataset") -> Iterator[Row]:
    def heirs(ref: str) -> list[str]:
        """What is stored about a line that the load cuts, doubts too, passes to its pieces."""
        return loaded.stands_for.get(ref, [ref])

    before = {heir: row for ref, row in things_of(old).items() for heir in heirs(ref)}
    gained = _gained_groups(old, new, heirs)
    restated = {
        f"{TABLES[name].kind}:{str(key).strip()}"
        for name, frame in loaded.tables.items()
        for key in frame.get("id", ())
    }.union(*loaded.stands_for.values())

    def is_reloaded(row: Row) -> bool:
        return provenance.without(row.get(SOURCE), loaded.sources) != row.get(SOURCE)

    def is_left_behind(ref: str) -> bool:
        """It has left its source and is still stored, so nothing has been learnt about it."""
        return ref in things and ref not in restated and is_reloaded(things[ref])

    def is_supplied(ref: str, missing: str | None) -> bool:
        if missing is None:
            return False
        fitting = _SRLG_KINDS if missing == "srlg" else {missing, None, "srlg"} if missing in _SRLG_KINDS else {missing}
        was, now = (rows.get(ref, {}).get(missing) for rows in (before, things))
        return now not in (None, was) or not gained[ref].isdisjoint(fitting)

    def rest_of(doubt: Row) -> Row | None:
        if doubt["kind"] in STANDING_KINDS:
            return None
        if not is_reloaded(doubt):
            return _narrowed(doubt, lambda ref: not is_supplied(ref, doubt.get("missing")))
        return _narrowed(doubt, is_left_behind) if doubt["about"] and not doubt["may_be_one"] else None

    def on_heirs(doubt: Row) -> Row:
        return {**doubt, "about": list(dict.fromkeys(heir for ref in doubt["about"] for heir in heirs(ref)))}

    return filter(None, map(rest_of, map(on_heirs, old[DOUBTS])))


def _gained_groups(old: Rows, new: Rows, heirs: Callable[[str], list[str]]) -> dict[str, set[str | None]]:
    """For each thing, the kinds of the groups that the load puts it in."""
    had = {(row["group"], heir) for row in old["risk_members"] for heir in heirs(row["member"])}
    kinds = {row["id"]: str(row["kind"]).casefold() for row in new["risk_groups"] if "kind" in row}
    gained = defaultdict(set)
    for row in new["risk_members"]:
        if (row["group"], row["member"]) not in had:
            gained[row["member"]].add(kinds.get(row["group"]))
    return gained


def _source_of(doubt: Doubt, sources: Collection[str]) -> str:
    """The file if the load's sources cover it, so that loading either the file or its folder again looks at it anew."""
    if doubt.file:
        name = provenance.source_name(Path(re.sub(r", sheet [^/]*$", "", doubt.file)))
        if not provenance.without(name, sources):
            return name
    return "|".join(source.removesuffix("/*") for source in sources) or provenance.UNNAMED


def doubt_rows(doubts: Iterable[Doubt], things: Collection[str], source: Callable[[Doubt], str]) -> Iterator[Row]:
    alike = defaultdict(list)
    for doubt in doubts:
        alike[tuple(value for name, value in vars(doubt).items() if name not in ("row", "about"))].append(doubt)
    for same in alike.values():
        origin = source(same[0])
        fold = len(same) > _MOST_DOUBTS_ALIKE and not same[0].may_be_one
        for part in [same] if fold else ([doubt] for doubt in same):
            named = sorted({ref for doubt in part for ref in doubt.about})
            about = [ref for ref in named if ref in things]
            if part[0].may_be_one and named and len(about) < 2:
                continue
            # A thing that cannot be found may be stored under another id, so the doubt could concern anything.
            if not part[0].may_be_one and (about != named or not all(doubt.about for doubt in part)):
                about = []
            row = {**vars(part[0]), "id": _id_of(part[0], named, origin), "about": about, SOURCE: origin}
            yield {name: cell for name, cell in row.items() if cell is not None}


def _id_of(doubt: Doubt, about: list[str], origin: str) -> str:
    """The same after a reload, also when the row has moved."""
    name, origin = ("", "") if doubt.kind in STANDING_KINDS else (PurePath(doubt.file or "").name, origin)
    digest = hashlib.sha256(ascii((doubt.cause, doubt.column, doubt.value, about, name, origin)).encode()).hexdigest()
    return f"{doubt.kind}:{(doubt.value or doubt.column or name)[:30]}:{digest[:10]}"


def with_findings(doubts: Collection[Row]) -> list[Row]:
    """One finding for each kind, file and column, or one for the whole kind if that would make too many."""

    def finding(doubt: Row) -> str:
        parts = ("doubt", doubt["kind"], PurePath(doubt.get("file", "")).name, doubt.get("column"))
        return ":".join(part[:200] for part in parts[: 2 if doubt["kind"] in STANDING_KINDS else None] if part)

    findings = Counter(kind for kind, _ in {(doubt["kind"], finding(doubt)) for doubt in doubts})
    return [
        {**d, "finding": finding(d) if findings[d["kind"]] <= _MOST_FINDINGS_OF_A_KIND else f"doubt:{d['kind']}"}
        for d in sorted(doubts, key=lambda doubt: doubt["id"])
    ]
