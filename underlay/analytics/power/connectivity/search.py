"""Exact supply cuts by branching on paths.

A cut must take something on every path between the two ends. So find a path with few places that can still be
afforded, and branch on which of them goes down first; paths that share no source bound the cost from below. The tree
is at most as deep as the cut is large, whatever the size of the network.

For a whole layer, one root is tried against every other vertex, nearest first, and each vertex that has had its turn
joins the root's side, which keeps the paths short. A root can only be missed by being down itself, so roots are
added until taking them all down costs as much as the best cut. These are the schemes of Even and of Hao and Orlin for
plain connectivity, with sources counted in place of vertices.

`cuts/separation.py` branches in the same way, but it counts every minimum cut, and only cuts that leave their ends up.
This search needs just one cut, which makes it several times quicker, and a plan runs it for every assignment it tries.
"""

import math
from collections.abc import Container, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from underlay.analytics.budget import Budget
from underlay.analytics.power.connectivity.dependence import Dependence
from underlay.analytics.power.connectivity.topology import Pair, Places, Topology

Options = tuple[tuple[int, int], ...]
"""(place, one way to take it down)"""
MAX_ROOT_WAYS = 2000
SHARE_FOR_BOUND = 0.2


class Cut(NamedTuple):
    lost: int
    """The sources, as a bit mask."""
    pair: Pair | None
    """Two vertices that it parts; None where it leaves at most one vertex of a piece."""

    @property
    def size(self) -> int:
        return self.lost.bit_count()


@dataclass(frozen=True)
class Bounded:
    cut: Cut | None
    lower_bound: float
    """Infinite where it is proven that no cut exists."""

    @property
    def size(self) -> float:
        return self.cut.size if self.cut else math.inf


def smallest_cut(topology: Topology, dependence: Dependence, pair: Pair | None, budget: Budget) -> Bounded:
    """The smallest cut. If time runs short, its last part goes to proving that the smallest sizes are impossible."""
    search = CutSearch(topology, dependence, pair, budget.share(1 - SHARE_FOR_BOUND))
    best = search.quick_cut()
    for cut in search.cuts(best.size if best else math.inf, tighten=True):
        best = cut
    proven = size = best.size if best else math.inf
    if not search.finished:
        search.budget, proven = budget, 1 if size else 0
        while proven < size:
            if smaller := next(search.cuts(proven + 1), None):
                best, size = smaller, smaller.size
            elif search.finished:
                proven += 1
            else:
                break
    return Bounded(best, min(proven, dependence.complete_below) if best else proven)


class CutSearch:
    def __init__(self, topology: Topology, dependence: Dependence, pair: Pair | None, budget: Budget) -> None:
        def options(places: Places) -> Options:
            return tuple((place, way) for place in places for way in dependence.ways.get(place, ()))

        self.budget = budget
        self.finished = True
        """Whether the last run of `cuts` had the time to look everywhere."""
        self._topology, self._pair = topology, pair
        self._own = {vertex: options(places) for vertex, places in topology.places_of.items()}
        self._steps = {
            vertex: [(far, options(through) + self._own[far] if through else self._own[far]) for far, through in steps]
            for vertex, steps in topology.steps.items()
        }
        self._limit = math.inf
        self._tighten = False

    def quick_cut(self) -> Cut | None:
        """A first cut, made by closing in one end. For a pair there is none only where no cut exists."""
        pairs = [self._pair, self._pair[::-1]] if self._pair else [self._weak_pair(p) for p in self._topology.pieces]
        self._limit = math.inf
        return min(filter(None, map(self._close_in, pairs)), key=lambda cut: cut.size, default=None)

    def cuts(self, limit: float, *, tighten: bool = False) -> Iterator[Cut]:
        """Cuts of fewer than `limit` sources: at least one if any exists, and with `tighten` ever smaller ones."""
        self._limit, self._tighten, self.finished = limit, tighten, True
        if self._pair:
            yield from self._cuts_between(self._pair, {self._pair[0]}, 0)
            return
        for piece in self._topology.pieces:
            yield from self._cuts_within(piece)
            yield from self._wipe_outs(piece)

    def _weak_pair(self, piece: list[int]) -> Pair:
        def cost_to_close_in(vertex: int) -> float:
            lost = 0
            for _, options in self._steps[vertex]:
                if not options:
                    return math.inf
                lost |= options[0][1]
            return lost.bit_count()

        weakest = min(piece, key=cost_to_close_in)
        return self._topology.reach(weakest)[-1], weakest

    def _close_in(self, pair: Pair) -> Cut | None:
        lost, held = 0, self._topology.held(pair)
        while path := self._path(pair[1], {pair[0]}, held, lost, 0):
            lost |= path[0][1]
        return Cut(lost, pair) if path is None else None

    def _cuts_within(self, piece: list[int]) -> Iterator[Cut]:
        untried = set(piece)
        roots_down = {0}
        """The affordable ways to take down every root so far."""
        while untried and (roots_down := {lost for lost in roots_down if lost.bit_count() < self._limit}):
            certain = -1
            for lost in roots_down:
                certain &= lost
            root = max(untried, key=lambda vertex: (self._cost(vertex, certain), len(self._steps[vertex]), -vertex))
            untried.remove(root)
            side = {root}
            for vertex in self._topology.reach(root):
                if vertex in untried:
                    yield from self._cuts_between((root, vertex), side, certain)
                    side.add(vertex)
                    if not self.finished:
                        return
            roots_down = roots_down if len(roots_down) <= MAX_ROOT_WAYS else {certain}
            roots_down = {lost | way for lost in roots_down for _, way in self._own[root]}

    def _cost(self, vertex: int, lost: int) -> float:
        return min(((way & ~lost).bit_count() for _, way in self._own[vertex]), default=math.inf)

    def _cuts_between(self, pair: Pair, side: Container[int], lost: int) -> Iterator[Cut]:
        """Cuts that contain `lost` and part the pair's second vertex from all that is left of `side`."""
        stack: list[tuple[int, frozenset[int], tuple[int, ...]]] = [(lost, self._topology.held(pair), ())]
        while stack and self._has_time():
            lost, spared, ruled_out = stack.pop()
            if lost.bit_count() >= self._limit:
                continue
            path = self._path(pair[1], side, spared, lost, 0)
            if path is None:
                yield self._found(Cut(lost, pair))
                if self._tighten:
                    continue
                return
            ways = [way for way in dict.fromkeys(way | lost for _, way in path) if all(r & ~way for r in ruled_out)]
            if len(ways) > 1 and self._too_many_paths(pair[1], side, spared, lost, ways):
                continue
            ways.sort(key=int.bit_count)
            for turn in reversed(range(len(ways))):
                earlier = ways[:turn]
                if all(way & ~ways[turn] for way in earlier):
                    stack.append((ways[turn], spared | self._spared(path, lost, earlier), (*ruled_out, *earlier)))

    @staticmethod
    def _spared(path: Options, lost: int, ruled_out: list[int]) -> set[int]:
        """The places of the path that cannot go down once these ways are ruled out."""
        if not ruled_out:
            return set()
        closed = set(ruled_out)
        return {place for place, _ in path} - {place for place, way in path if way | lost not in closed}

    def _too_many_paths(
        self, start: int, side: Container[int], spared: frozenset[int], lost: int, ways: list[int]
    ) -> bool:
        """Whether paths that share no source, the first of which has these ways, cost too much to cut."""
        cost, taken = lost.bit_count(), 0
        while ways:
            cost += min((way & ~lost).bit_count() for way in ways)
            if cost >= self._limit:
                return True
            for way in ways:
                taken |= way & ~lost
            path = self._path(start, side, spared, lost, taken)
            if path is None:
                return False
            ways = [way for _, way in path]
        return True

    def _path(self, start: int, side: Container[int], spared: frozenset[int], lost: int, taken: int) -> Options | None:
        """The affordable options along a surviving path to `side` that has few of them, or None if there is no path.

        The path avoids whatever a `taken` source could help to bring down.
        """
        standing, room = ~lost, self._limit - lost.bit_count()
        came_by: dict[int, tuple[int, list[tuple[int, int]]]] = {start: (start, [])}
        level = [start]
        while level:
            dearer = {}
            for vertex in level:
                for far, options in self._steps[vertex]:
                    if far in came_by:
                        continue
                    affordable = []
                    for option in options:
                        if option[0] not in spared:
                            due = option[1] & standing
                            if due.bit_count() < room:
                                if not due or due & taken:
                                    break
                                affordable.append(option)
                    else:
                        if not affordable:
                            came_by[far] = (vertex, affordable)
                            if far in side:
                                return _trace(came_by, far)
                            level.append(far)
                        elif far not in dearer:
                            dearer[far] = (vertex, affordable)
            level = [far for far in dearer if far not in came_by]
            for far in level:
                came_by[far] = dearer[far]
                if far in side:
                    return _trace(came_by, far)
        return None

    def _wipe_outs(self, piece: list[int]) -> Iterator[Cut]:
        """Sets of sources that leave at most one vertex of the piece, which the definition counts as cuts."""
        vertices = sorted(piece, key=lambda vertex: (len(self._own[vertex]), -self._cost(vertex, 0)))
        stack = [(0, 0, False)]
        while stack and self._has_time():
            turn, lost, one_left = stack.pop()
            if lost.bit_count() >= self._limit:
                continue
            while turn < len(vertices) and not self._cost(vertices[turn], lost):
                turn += 1
            if turn == len(vertices):
                yield self._found(Cut(lost, None))
                if self._tighten:
                    continue
                return
            stack += [(turn + 1, lost | way, one_left) for _, way in reversed(self._own[vertices[turn]])]
            if not one_left:
                stack.append((turn + 1, lost, True))

    def _found(self, cut: Cut) -> Cut:
        if self._tighten:
            self._limit = cut.size
        return cut

    def _has_time(self) -> bool:
        self.finished = self.finished and not self.budget.expired()
        return self.finished


def _trace(came_by: dict[int, tuple[int, list[tuple[int, int]]]], end: int) -> Options:
    steps = []
    while came_by[end][0] != end:
        end, options = came_by[end]
        steps.append(options)
    return tuple(option for options in reversed(steps) for option in options)
