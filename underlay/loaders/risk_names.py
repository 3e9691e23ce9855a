"""The risk groups that a cell names. Where it can be read two ways, the reading with more shared risk is taken."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from underlay.loaders.names import REMARK, is_not_known, is_nothing, name_key, plain, without_legal_form
from underlay.loaders.roles import OWN_PLANT, RISK_KINDS

_LIST = re.compile(r"[|,;\n\uff0c\u3001]")
_JOINED = re.compile(r"\s*(?:[/\\+&>]|->|\s(?:and/or|and|or|then|plus|und|oder|et|ou|y|en|[-\u2013])\s)\s*", re.I)
_RANGE = re.compile(r"(\D+?)(\d{1,6}) ?(?:-|\u2013|\.\.+|to) ?\1(\d{1,6})")
_PATH = re.compile(r"[^\W\d]+(/[\w-]+)*/\d+")
"""One name, as `LON/DUCT/7` is."""
_UNSURE = re.compile(
    r"\?|\b(tb[acd]|unconfirmed|unverified|unknown|maybe|probably|possibly|assumed|etc)\b|\.\.\.$", re.I
)
_YES = re.compile(r"yes|y|true|x|\u2713|\u2714|ja|oui|si|shared", re.IGNORECASE)
# These say what sort of duct or cable it is, or how great the risk, and not which.
_SORT = re.compile(
    r"((\d+ ?x ?)?\d+([.,/]\d+)? ?-?(mm|in|inch|\"|f|fo|ct|cores?|fib(er|re)s?|strands?|way)"
    r"|g\.? ?65\d\.?\w{0,2}|o[sm]\d|smf?(-?28e?)?|mmf?|(single|multi).?mode|adss|opgw|hdpe|pvc|steel|armou?red"
    r"|loose tube|ribbon|aerial|overhead|buried|direct|underground|very|low|medium|high|critical|[\s,/-])+"
)
_LONGEST_RANGE = 50
_LONGEST_SORT = 40


class Named(NamedTuple):
    names: tuple[str, ...] = ()
    not_known: bool = False
    """Whether the cell says that there may be others, or that nobody knows."""
    unnamed: bool = False
    """Whether it says only `yes`: there is a bridge, but not which."""


class RiskNames:
    """Reads cells in the light of each other: `101/102` is two groups where `101` is one."""

    def __init__(
        self, declared: Mapping[str, str] | None = None, cells: Iterable[str] = (), nodes: Collection[str] = ()
    ) -> None:
        """`declared` gives the groups that there are, by each id and name that stands for one.

        A name made of two `nodes`, such as `Leeds / York`, is one name.
        """
        self._nodes = nodes
        self._declared = declared or {}
        self._spelling = {name_key(name): id_ for name, id_ in reversed(list(self._declared.items()))}
        self._alone = set(self._spelling)
        self._as_piece: Counter[str] = Counter()
        self.respelt: dict[str, str] = {}
        """By what was written, the id that it was taken for."""
        parts = (part.strip() for cell in cells for part in _LIST.split(REMARK.sub("", cell)))
        for key, part in {name_key(part): part for part in parts}.items():
            self._alone.add(key)
            if not part.isalnum():
                self._as_piece.update({name_key(piece) for piece in _JOINED.split(part) if len(piece) > 1} - {key})

    def read(self, cell: str, kind: str | None = None) -> Named:
        if cell in self._declared and not is_not_known(cell):
            return Named((self._declared[cell],))
        if cell[0] + cell[-1] in ("[]", "{}", "()") and not REMARK.search(cell[1:-1]):
            cell = re.sub("['\"]", "", cell[1:-1])
        if kind == "provider":
            cell = without_legal_form(cell)
        if _YES.fullmatch(cell) and (len(cell) > 1 or kind not in (None, "srlg")):
            return Named(unnamed=True)
        names: list[str] = []
        not_known = bool(_UNSURE.search(cell))
        for part in filter(None, map(str.strip, _LIST.split(REMARK.sub("", cell)))):
            for name in [part] if is_nothing(part) or is_not_known(part) else self._pieces(part.strip("?*. ") or part):
                if is_not_known(name):
                    not_known = True
                elif not _names_none(name, kind):
                    names.append(name)
        for remark in REMARK.findall(cell):
            words = [*re.findall(r"[\w-]+", remark), re.sub(r"^(via|also|over|on|ex|was) ", "", remark)]
            names += [word for word in words if name_key(word) in self._alone and not _is_filler(word)]
        return Named(tuple(dict.fromkeys(map(self._id, names))), not_known)

    def _id(self, name: str) -> str:
        name = name if name in self._declared else name.removeprefix("group:") or name
        id_ = self._declared.get(name) or self._spelling.setdefault(name_key(name), name)
        if id_ != name and name not in self._declared:
            self.respelt[name] = id_
        return id_

    def _is_known(self, name: str) -> bool:
        key = name_key(name)
        return key in self._alone or self._as_piece[key] > 1

    def _pieces(self, part: str) -> list[str]:
        if part.isalnum() or part in self._declared:
            return [part]
        if re.fullmatch(r"\d+\.0", part):  # a whole number that has been through a column of floats
            return [part[:-2]]
        if (span := _RANGE.fullmatch(part)) and 0 < int(span[3]) - int(span[2]) <= _LONGEST_RANGE:
            run = [f"{span[1]}{number:0{len(span[2])}}" for number in range(int(span[2]), int(span[3]) + 1)]
            if "to" in part or ".." in part or any(map(self._is_known, run)):
                return run
        first, *rest = pieces = [piece for piece in _JOINED.split(part) if piece] or [part]
        if not rest:
            return self._words(part)
        if all(piece in self._nodes and not piece.isdigit() and name_key(piece) not in self._alone for piece in pieces):
            return [part]
        if _PATH.fullmatch(part) and name_key(first) not in self._alone:
            return [part]
        if (stem := re.fullmatch(r"(\D+)(\d{1,9})", first)) and all(re.fullmatch(r"\d{1,9}", piece) for piece in rest):
            # D1/2 may be the second subduct of D1, or D1 and D2.
            others = [stem[1] + piece for piece in rest if int(piece) > int(stem[2])]
            if "/" not in part:
                return [first, *(stem[1] + piece for piece in rest)]
            others = [name for name in others if name_key(name) in self._alone]
            return [first] * self._is_known(first) + others + [part]
        numbers = all(piece.isdigit() for piece in pieces)
        if numbers and "/" in part and len(set(map(len, pieces))) > 1:
            several = any(self._is_known(piece) for piece in pieces if len(piece) > 1 or piece == first)
        else:
            several = all(re.search(r"\d", piece) for piece in pieces) or any(
                self._is_known(piece) or is_not_known(piece) for piece in pieces
            )
        return [word for piece in pieces for word in self._words(piece)] if several else [part]

    def _words(self, piece: str) -> list[str]:
        """Reading `D1 D2` as one new group would hide that its fiber shares both, so spaces part ids."""
        words = piece.split()
        if len(words) > 2 and words[0] in words[2:]:  # Duct 1 Duct 2
            return [name.strip() for name in re.split(rf"\s(?={re.escape(words[0])}\s)", piece)]
        if piece in self._declared or len(words) < 2:
            return [piece]
        if words[-1].isdigit() and re.fullmatch(r"\D+\d+", words[0]):  # D1 1 is D1-1
            return [piece]
        several = all(re.search(r"\d", word) for word in words) or all(name_key(w) in self._alone for w in words)
        return words if several else [piece]


def risk_names(cell: str, kind: str | None = None) -> Named:
    """One cell by itself. `Builder.risks` does better, as it reads the cell beside all the others."""
    return RiskNames().read(cell, kind) if cell else Named()


def _names_none(name: str, kind: str | None) -> bool:
    if is_nothing(name) or (kind == "provider" and OWN_PLANT.fullmatch(name)):
        return True
    if kind in (None, "srlg"):
        return plain(name) in ("low", "medium", "high")
    return len(name) <= _LONGEST_SORT and _SORT.fullmatch(plain(name)) is not None


def _is_filler(word: str) -> bool:
    return len(word) < 2 or is_nothing(word) or is_not_known(word) or plain(word) in RISK_KINDS
