"""The network's ids in text that was not understood, such as a sheet that holds none of the tables."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from underlay.loaders.checks.cells import as_text
from underlay.loaders.checks.rows import Rows
from underlay.loaders.dataset import Unread
from underlay.loaders.doubts import Doubt
from underlay.loaders.names import CODE, name_key, shape
from underlay.loaders.roles import heading_words, role_of
from underlay.loaders.wording import listed

_PARTS = re.compile(r"[|,;\n\t\"<>]")
_WORDS = re.compile(r"\w+(?:[-./]\w+)*")


class Mentions:
    """Nothing is worked out until it is asked for, which for a clean load is never."""

    def __init__(self, tables: Mapping[str, Rows]) -> None:
        self._tables = tables
        self._memberships = tables["risk_members"].keys()

    def _by_id(self, *tables: str) -> dict[str, str]:
        return {
            id_.casefold(): rows.reference(at)
            for rows in (self._tables[name] for name in tables)
            for at, id_ in enumerate(rows["id"])
        }

    @cached_property
    def _links(self) -> dict[str, str]:
        return self._by_id("power_lines", "lightpaths", "fibers")

    @cached_property
    def _shapes(self) -> set[str]:
        return set(map(shape, self._links))

    @cached_property
    def _spans(self) -> dict[str, list[str]]:
        fibers, spans = self._tables["fibers"], defaultdict(list)
        for at, ends in enumerate(zip(fibers["a"], fibers["z"], strict=True)):
            for key in {name_key("-".join(each)) for each in (ends, ends[::-1])}:
                spans[key].append(fibers.reference(at))
        return spans

    @cached_property
    def _places(self) -> dict[str, str]:
        return self._by_id("supply_nodes", "nodes")

    @cached_property
    def _members(self) -> dict[str, list[str]]:
        members = defaultdict(list)
        for group, member in self._memberships:
            members[group].append(member)
        return {name_key(group): held for group, held in members.items()}

    @cached_property
    def _groups(self) -> dict[str, set[str]]:
        groups = defaultdict(set)
        for group, member in self._memberships:
            groups[member].add(group)
        return groups

    def members(self, group: str) -> list[str]:
        return self._members.get(name_key(group), [])

    def in_one_group(self, things: Sequence[str]) -> bool:
        return bool(set.intersection(*(self._groups[thing] for thing in things)))

    def in_text(self, text: str) -> list[str]:
        """The links that a cell lists or a sentence names. In a sentence, a bare number or letter is not an id."""
        text = text.casefold()
        words = [word for whole in _WORDS.findall(text) for word in (whole, *whole.split("/"))]
        words = [word for word in words if len(word) > 1 and not word.isdecimal()]
        return _found([text, *_PARTS.split(text), *words], self._links)

    def by_ends(self, text: str) -> list[str]:
        """The fibers that a cell such as `A-B, B - C` names."""
        return [fiber for part in _PARTS.split(text) for fiber in self._spans.get(name_key(part), ())]

    def awaited(self, text: str) -> list[str]:
        """The words that look like the ids of links, and are of none that is loaded yet."""
        words = [word for word in _WORDS.findall(text) if CODE.fullmatch(word) and not self.members(word)]
        words = [word for word in words if word.casefold() not in self._links and not self.places_in(word)]
        return [word for word in words if not self._shapes or shape(word) in self._shapes]

    def places_in(self, text: str) -> list[str]:
        return _found([text.casefold(), *_PARTS.split(text.casefold())], self._places)


def _found(words: list[str], known: Mapping[str, str]) -> list[str]:
    return list(dict.fromkeys(known[word] for word in map(str.strip, words) if word in known))


def unread_inputs(unread: Sequence[Unread], mentions: Mentions) -> Iterator[Doubt]:
    """A file that names several of the network's things may be saying what they share."""
    for file, cells in unread:
        rows = list(filter(any, ([as_text(cell) or "" for cell in row] for row in cells)))
        if not rows or _is_harmless(rows, mentions):
            continue
        texts = dict.fromkeys(text for row in rows for text in row if text and _may_matter(text))
        things = list(
            dict.fromkeys(each for text in texts for each in mentions.in_text(text) + mentions.places_in(text))
        )
        about = list(dict.fromkeys([*things, *(member for text in texts for member in mentions.members(text))]))
        awaited = list(dict.fromkeys(word for text in texts for word in mentions.awaited(text)))
        if (things or awaited) and len(about) + len(awaited) > 1:
            ids = [thing.partition(":")[2] for thing in things] + awaited
            yield Doubt(
                "unread-input",
                f"it was not understood, and it names {listed(ids, 3)}",
                'say in a --mapping which table it is, or leave it out there with ""',
                # A link that a later load brings may share a risk with any other that it brings.
                () if len(awaited) > 1 else tuple(about),
                may_be_one=not awaited,
                file=file,
            )


def _is_harmless(rows: list[list[str]], mentions: Mentions) -> bool:
    """A table of one thing a row, whose other columns are ordinary ones: test results, or contacts by site."""
    width = max(sum(map(bool, row)) for row in rows)
    start = next(at for at, row in enumerate(rows) if sum(map(bool, row)) == width)
    if width < 2:
        return False
    timed = {"start", "end"} <= {word for heading in rows[start] for word in heading_words(heading)}
    if timed and any(re.search(r"\d:\d\d", cell) for row in rows for cell in row):
        return True  # maintenance windows
    keys = 0
    for at, heading in enumerate(rows[start]):
        cells = {row[at] for row in rows[start + 1 :] if at < len(row) and row[at]}
        use = role_of("fibers", heading).use
        of_links = use != "ordinary" or role_of("risk_members", heading).use == "members"
        found = [
            mentions.in_text(cell) + mentions.places_in(cell) + (mentions.awaited(cell) if of_links else [])
            for cell in cells
        ]
        if mentions.in_text(heading) or any(len(things) > 1 for things in found):
            return False
        if any(found) and not (use == "ordinary" and all(map(str.isdecimal, cells))):
            keys += 1
        elif (
            (cells and use not in ("ordinary", "remark", "status") and len(cells) < len(rows) - start - 1)
            or use in ("risk", "suspect")
            or (use == "remark" and any(map(_speaks_of_risk, cells)))
        ):
            return False
    return keys < 2


def _may_matter(text: str) -> bool:
    """A sentence such as "F1 and F2 were spliced in May" does not."""
    return len(re.findall(r"\b[a-z]{2,}\b", text)) < 4 or _speaks_of_risk(text)


def _speaks_of_risk(text: str) -> bool:
    words = set(re.findall(r"[a-z]+", text.casefold()))
    near = words & {"same", "together", "alongside", "parallel", "both"}
    return bool(near) or any(role_of("fibers", word).use in ("risk", "suspect") for word in words)
