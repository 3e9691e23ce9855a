"""What a line's name means after the line is cut into several fibers, and a site's after it is joined to another."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from underlay.loaders.formats.common.walks import walk
from underlay.loaders.joining import PART_OF, SAME_AS

Ends = Mapping[str, tuple[str, str]]
_MOST_STEPS = 200_000


class Lines:
    """From the columns of the fibers and of the nodes. It takes and gives full references."""

    def __init__(self, fibers: Mapping[str, list[Any]], nodes: Mapping[str, list[Any]]) -> None:
        self._line_of = {f"fiber:{id_}": line for id_, line in _given(fibers, PART_OF)}
        self._place_of = {f"node:{id_}": f"node:{place}" for id_, place in _given(nodes, SAME_AS)}
        self._pieces: dict[str, list[str]] = defaultdict(list)
        for fiber, line in self._line_of.items():
            self._pieces[line].append(fiber)

    def __bool__(self) -> bool:
        return bool(self._line_of or self._place_of)

    def pieces(self, line: str) -> list[str]:
        return self._pieces.get(line, [])

    def is_one(self, found: Sequence[str]) -> bool:
        """Whether these several things are pieces of one line."""
        return len(found) > 1 and len({self._line_of.get(each, each) for each in found}) == 1

    def members(self, found: Sequence[str]) -> list[str]:
        """All that a risk of what is found takes, where that is more than one thing."""
        if len(found) == 1 and found[0] in self._place_of:
            return [found[0], self._place_of[found[0]]]
        return list(found) if self.is_one(found) else []


def _given(columns: Mapping[str, list[Any]], name: str) -> list[tuple[str, str]]:
    return [pair for pair in zip(columns.get("id", ()), columns.get(name, ()), strict=False) if pair[1]]


def walks_along(lines: Sequence[Sequence[str]], ends: Ends, a: str, z: str) -> list[list[str]]:
    """The routes from a to z that follow these lines in turn, each given as its fibers; the order may be reversed.

    That is the one over the whole of every line, if there is one. Otherwise a route may enter and leave a line
    anywhere, and passes no site twice. Returns two at most: enough to know whether the names say which.
    """
    if any(link not in ends for line in lines for link in line):
        return []
    orders = [lines, lines[::-1]] if len(lines) > 1 else [lines]
    for order in orders:
        if hops := _whole(order, ends, a, z):
            return [hops]
    for order in orders:
        if found := list(islice(_partial(order, ends, a, z), 2)):
            return found if found[-1] else found[:1] * 2 * bool(found[0])  # a search that gave up proves nothing
    return []


def _whole(lines: Sequence[Sequence[str]], ends: Ends, here: str, z: str) -> list[str]:
    hops = []
    for line in lines:
        odd = {site for site, links in Counter(site for link in line for site in ends[link]).items() if links % 2}
        there = min(odd - {here}, default=here)
        if not (trail := walk({link: ends[link] for link in line}, here, there)):
            return []
        hops += trail
        here = there
    return hops if here == z else []


def _partial(lines: Sequence[Sequence[str]], ends: Ends, a: str, z: str) -> Iterator[list[str]]:
    """Depth first. Ends with an empty route if it gives up."""
    leaving: dict[tuple[int, str], list[tuple[int, str, str]]] = defaultdict(list)
    for index, line in enumerate(lines):
        for link in line:
            for one, other in dict.fromkeys((ends[link], ends[link][::-1])):
                leaving[index, one].append((index, link, other))
    passed: dict[str, str] = {a: ""}
    stack = [iter(leaving[0, a])]
    for _ in range(_MOST_STEPS):
        if not stack:
            return
        if (step := next(stack[-1], None)) is None:
            stack.pop()
            passed.popitem()
            continue
        index, link, there = step
        if there == z and index == len(lines) - 1 and link not in passed.values():
            yield [*list(passed.values())[1:], link]
        elif there not in passed and there != z:
            passed[there] = link
            stack.append(iter(leaving[index, there] + leaving[index + 1, there]))
    yield []
