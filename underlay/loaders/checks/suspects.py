"""Signs of a shared risk in columns that are kept as plain properties."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from underlay.loaders.checks.mentions import Mentions
from underlay.loaders.checks.places import far_apart
from underlay.loaders.checks.rows import Rows
from underlay.loaders.dataset import FILE, ROW, Unexplained
from underlay.loaders.doubts import Doubt
from underlay.loaders.names import MARK, address_key, is_not_known, is_nothing, name_key, plain
from underlay.loaders.roles import RISK_KINDS
from underlay.loaders.schema import ROUTE_SEPARATOR
from underlay.loaders.wording import listed

_RISKS = "|".join(RISK_KINDS)
_CODE = re.compile(r"(?=.*\d)[\w#./ -]{1,24}")
_MEASURE = re.compile(
    r"[-+]?\d+[.,]\d+(e[-+]?\d+)?|\d{1,4}([./-])\d\d?\2\d{1,4}"
    r"|(19|20)\d\d([-/ ]?(q?\d\d?))?|(q\d|fy|\d\d?/) ?(19|20)?\d\d"
    r"|(\d+ ?x ?)?[\d.,]+ ?(k?m|mm|nm|dbm?|[kmgt](b|bps|bit|bit/s|b/s|hz|e|be|ige)?|f|fo|ct|k?[vw]|h|ms|cores?|fib\w+)"
    r"|(g|itu-t g)\.? ?\d{3}\S*|(oc|stm|sts|otu|odu|os|om|ipv|v|smf)[- ]?\d[\w.]*"
)
_USUAL_COUNTS = {
    0,
    1,
    2,
    4,
    6,
    8,
    10,
    12,
    16,
    24,
    32,
    36,
    40,
    48,
    60,
    64,
    72,
    96,
    100,
    144,
    192,
    216,
    288,
    400,
    432,
    864,
}
_NUMBERING = re.compile(r"(id|no|nr|num|number|nummer|ref|code|#)\W*$", re.IGNORECASE)
_STRUCTURE = re.compile(r"bridge|tunnel|viaduct|crossing|trench|duct\b|conduit|brucke|trasse|kanal|graben")
_WORDS = re.compile(r"[^\W\d]+([ -][^\W\d]+){0,3}")
_LANDMARK = re.compile(
    r"\w (road|rd|street|st|lane|avenue|ave|highway|river|canal|railway|valley|pass|quay|embankment)$"
    r"|\w(strasse|weg|allee|ufer|damm|straat)$|^(rue|pont|quai|calle|puente|ponte|river) "
)
_MANY_NAMES = 12
_IS_NAME = re.compile(r"^(?!underground|buried|direct|in |open |micro|own|existing|new ).*(\w \w|\d|\w{9})")
_NAMED_RISK = re.compile(
    r"(?i:\b(?:duct|conduit|trench|bridge|tunnel|srlg|manhole|pole line))"
    r" #?[A-Za-z-]{0,4}\d[\w-]*(?<![a-z])(?! ?(?:k?m|mm)\b)"
    r"|(?:\b[A-Z][a-z]+ )+(?i:bridge|tunnel|viaduct)\b"
)
_SHARING = re.compile(rf"\b(same|shar\w+|common|together|alongside|parallel|co-?located|(?:{_RISKS})s?)\b", re.I)
_SHARED_RISK = re.compile(rf"(?<!not )(?<!no )\b(same|shar\w+|common) (\w+ ){{0,2}}({_RISKS}|route|path|entry|poles?)")
_MOST_VALUES = 200
"""Past this, a column gets one doubt instead of one a value."""

Shared = dict[str, tuple[str, list[int]]]
"""By a value's key, its first spelling and the rows that have it."""


def suspect_columns(tables: Mapping[str, Rows], columns: Sequence[Unexplained], mentions: Mentions) -> Iterator[Doubt]:
    """Stored values count too, since a grouping may run across two regions that are loaded on different days."""
    files = defaultdict(list)
    for table, name, file, use in columns:
        if name in tables[table].columns:
            files[table, name, use].append(file)
    for (table, name, use), given in files.items():
        column = _Column(tables[table], name, given, mentions, None if use == "remark" else _judged(tables[table]))
        if table == "risk_groups":
            yield from column.listings()
        elif tables[table].table.kind:
            yield from column.remarks() if use == "remark" else column.groupings(use)


def _judged(rows: Rows) -> set[int] | None:
    """What two services share matters only if they are to be diverse from each other. None for any other table."""
    if rows.table.kind != "service":
        return None
    partners = {partner for cell in rows["diverse_from"] if cell for partner in cell.split(ROUTE_SEPARATOR)}
    paired = zip(rows["diverse_from"], rows["protection_group"], strict=True)
    declared = {at for at, cells in enumerate(paired) if any(cells) or (partners and rows.reference(at) in partners)}
    # The columns of a service that is just a circuit are copies of that circuit's.
    return {at for at in declared if rows["working"][at] != f"lightpath:{rows['id'][at]}"}


class _Column:
    def __init__(self, rows: Rows, name: str, files: list[str], mentions: Mentions, judged: set[int] | None) -> None:
        self._rows, self._name, self._files, self._mentions = rows, name, files, mentions
        self._values: dict[str, list[int]] = defaultdict(list)
        # Regions do not all spell a heading alike.
        for other in [other for other in rows.columns if name_key(other) == name_key(name)]:
            for at, cell in enumerate(rows[other]):
                if type(cell) is str and (judged is None or at in judged):
                    self._values[cell].append(at)

    def groupings(self, use: str) -> Iterator[Doubt]:
        shared: Shared = {}
        for cell, rows in self._values.items():
            for value in map(str.strip, re.split("[|,;]", cell) if use != "place" else [cell]):
                if value and not is_nothing(value) and not is_not_known(value):
                    shared.setdefault(address_key(value), (value, []))[1].extend(rows)
        if use != "place" and (pointing := list(self._pointers(shared))):
            yield from pointing
            return
        if use == "unknown" and not self._names_things(shared):
            return
        found = []
        for key, (value, rows) in shared.items():
            members = self._mentions.members(self._name if MARK.fullmatch(key) else value)
            rows = [at for at in rows if use != "place" or not self._rows["site"][at]]
            about = list(dict.fromkeys([*map(self._rows.reference, rows), *members]))
            several = self._things(rows) > 1 or (members and len(about) > len(members))
            if (
                rows
                and several
                and not set(members).issuperset(about)
                and not (use == "place" and far_apart(self._rows, rows))
            ):
                found.append((value, rows, about))
        if len(found) > _MOST_VALUES:
            found = [(*found[0][:2], [thing for *_, about in found for thing in about])]
        for value, rows, about in found:
            cause = f"{self._name!r} is not understood, and its value {value[:120]!r} may be a shared risk"
            yield self._doubt(rows, value, cause, about)

    def _pointers(self, shared: Shared) -> Iterator[Doubt]:
        """A column such as Runs beside, whose values are the ids of other rows."""
        find = self._mentions.places_in if self._rows.table.kind == "node" else self._mentions.in_text
        if self._rows.table.kind not in ("node", "fiber"):
            return
        named = [(value, rows, [] if value.isdecimal() else find(value)) for value, rows in shared.values()]
        if 2 * sum(bool(others) for *_, others in named) < len(named):
            return
        for value, rows, others in named:
            about = list(dict.fromkeys([*map(self._rows.reference, rows), *others]))
            if others and len(about) > len(rows) and not self._mentions.in_one_group(about):
                yield self._doubt(rows, value, f"{self._name!r} is not understood, and it names {value[:120]!r}", about)

    def _things(self, rows: list[int]) -> int:
        """The fibers that one line is cut into all repeat its values."""
        line = self._rows.columns.get("part_of")
        return len({line[at] or at for at in rows} if line else set(rows))

    def _names_things(self, shared: Shared) -> bool:
        """Whether the values look like codes that group some of the rows, and not like counts, dates or sorts."""
        values = [plain(value) for value, _ in shared.values()]
        if all(map(MARK.fullmatch, values)):  # a column for each duct, with a cross for each of its fibers
            return bool(self._mentions.members(self._name) or re.fullmatch(r"[A-Za-z]{1,4}[ -]?\d+", self._name))
        if any(_STRUCTURE.search(value) and _IS_NAME.search(value) for value in values):
            return True
        if len(values) == 1 and 3 < self._rows.size == sum(map(len, self._values.values())):
            return False
        if all(value.isdecimal() and len(value) < 20 for value in values):
            amounts = all(int(value) in _USUAL_COUNTS or _MEASURE.fullmatch(value) for value in values)
            return bool(_NUMBERING.search(self._name)) or not (amounts or self._name.endswith("s"))
        codes = [value for value in values if _CODE.fullmatch(value) and not _MEASURE.fullmatch(value)]
        codes = [value for value in codes if not value.lstrip("-").isdecimal()]
        if 2 * len(codes) >= len(values) or any(self._mentions.members(value) for value in values):
            return True
        return self._rows.table.kind == "fiber" and self._names_places(shared)

    def _names_places(self, shared: Shared) -> bool:
        """Sorts and people are few, each with many links. Streets are many, or their names say what they are."""
        names = [plain(value) for value, _ in shared.values() if not self._mentions.places_in(value)]
        names = [name for name in names if _WORDS.fullmatch(name)]
        filled = sum(len(rows) for _, rows in shared.values())
        return any(map(_LANDMARK.search, names)) or (len(names) >= _MANY_NAMES and 4 * len(names) > filled)

    def remarks(self) -> Iterator[Doubt]:
        """Such as "same duct as F3", or "over Mill Bridge" in two rows."""
        named: Shared = {}
        for cell, rows in self._values.items():
            if not _SHARING.search(cell) or re.search(r"(?i)\b(diverse|separate|not? (the )?(same|shar))", cell):
                continue
            things = list(map(self._rows.reference, rows))
            others = [each for each in self._mentions.in_text(cell) if each not in things]
            if others or _SHARED_RISK.search(cell.casefold()):
                cause = f"a remark speaks of a shared risk that is not on record: {cell[:120]!r}"
                if not (others and self._mentions.in_one_group(things + others)):
                    yield self._doubt(rows, cell, cause, things + others, may_be_one=bool(others))
                continue
            for risk in _NAMED_RISK.findall(cell):
                risk = re.sub(r"^((Over|Via|Cross\w*|On|Under|Through|The|Uses) )+", "", risk)
                named.setdefault(name_key(risk), (risk, []))[1].extend(rows)
        for risk, rows in named.values():
            members = self._mentions.members(risk) or self._mentions.members(risk.split()[-1])
            about = list(dict.fromkeys([*map(self._rows.reference, rows), *members]))
            if " " in risk and (members or self._things(rows) > 1) and not self._mentions.in_one_group(about):
                yield self._doubt(rows, risk, f"remarks name {risk!r}, which is not on record as their risk", about)

    def listings(self) -> Iterator[Doubt]:
        """Links that a group's row lists under a heading that is not understood."""
        for cell, rows in self._values.items():
            text = self._name if MARK.fullmatch(cell) else cell
            links = [] if text.isdecimal() else self._mentions.in_text(text)
            spans = self._mentions.by_ends(cell)
            for at in rows if links or spans else ():
                members = self._mentions.members(self._rows["id"][at])
                named = links or ([] if members else spans)
                if not set(members).issuperset(named):
                    cause = f"{self._name!r} is not understood, and may list members of {self._rows['id'][at]}"
                    crossed = [name for name, cells in self._rows.columns.items() if MARK.fullmatch(f"{cells[at]}")]
                    beside = self._mentions.in_text("|".join(crossed))
                    about = list(dict.fromkeys([*named, *beside, *members]))
                    yield self._doubt([at], cell, cause, about, means="members")

    def _doubt(
        self, rows: list[int], value: str, cause: str, about: list[str], may_be_one: bool = True, means: str = "srlg"
    ) -> Doubt:
        at = next((at for at in rows if self._rows[FILE][at] in self._files), None)
        choices = listed([f'"{self._name}" = "{word}"' for word in (means, "property")], last="or")
        settle = f"load it with a --mapping that says {choices}"
        doubt = Doubt(
            "unknown-column", cause, settle, tuple(about), may_be_one, self._files[0], None, self._name, value[:120]
        )
        return doubt if at is None else replace(doubt, file=self._rows[FILE][at], row=self._rows[ROW][at])
