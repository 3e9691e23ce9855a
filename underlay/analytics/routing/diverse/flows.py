"""The min-cost-flow relaxation of the diverse pair, with branching on its conflicts.

It looks only for pairs that share nothing but what is forced on every route. Where risks are local (a fiber, a node,
a duct out of a site) that settles the question in a few shortest-path runs, however long the routes.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from heapq import heappop, heappush

from underlay.analytics.budget import Budget
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import NOTHING, Path
from underlay.analytics.routing.diverse.sharing import BestPair, PairSharing, score
from underlay.analytics.routing.shortest import Bounds, disjoint_pair, distances_ahead

MOST_BRANCHINGS = 24
MOST_GUESSES = 4
"""Branchings that leave a case out. They may find a better pair, but raise no bound."""

Arc = tuple[int, int, int]
"""A link, the node that it leaves and the node that it enters."""


@dataclass(frozen=True, eq=False)
class _OneWay(Layer):
    """A layer with some links closed in one direction."""

    whole: Layer
    closed: frozenset[Arc]

    @cached_property
    def neighbours(self) -> dict[int, list[tuple[int, int]]]:
        neighbours = dict(self.whole.neighbours)
        for link, tail, head in self.closed:
            neighbours[tail] = [step for step in neighbours[tail] if step != (link, head)]
        return neighbours


class FlowSearch:
    def __init__(self, pair: PairSharing, route: Path, forced: frozenset[int]) -> None:
        self._pair, self._forced = pair, forced
        self._bridges = [arc for arc in self._arcs(route) if ~arc[0] in forced]

    @cached_property
    def _ahead(self) -> Bounds:
        return distances_ahead(self._pair.layer, self._pair.a, self._pair.z, self._pair.km)

    def __contains__(self, node: object) -> bool:
        """Whether two routes through the node would share more than is forced."""
        assert isinstance(node, int)
        return not self._pair.fatal((link,) for link, _ in self._pair.layer.neighbours[node]) <= self._forced

    def run(self, best: BestPair, budget: Budget) -> None:
        order = itertools.count()
        heap: list[tuple[float, int, frozenset[Arc], tuple[Path, Path]]] = []
        guesses: list[float] = []
        branches: list[frozenset[Arc]] = [frozenset()]
        for _ in range(MOST_BRANCHINGS):
            for closed in branches:
                budget.check()
                if routes := self._flow(closed):
                    best.offer(*routes)
                    heappush(heap, (self._pair.length(*routes), next(order), closed, routes))
            least = min([*guesses, heap[0][0] if heap else math.inf])
            best.prove(score(self._forced, least))
            if len(guesses) == MOST_GUESSES or not heap or not score(self._forced, heap[0][0]).beats(best.score):
                return
            km, _, closed, routes = heappop(heap)
            one, other = max(self._conflicts(*routes), key=lambda arcs: _exclusive(*arcs))
            if not _exclusive(one, other):  # one route might take both, and neither branch has that case
                guesses.append(km)
            branches = [closed | {one}, closed | {other}]

    def _flow(self, closed: frozenset[Arc]) -> tuple[Path, Path] | None:
        """The shortest pair that shares only bridges, put together from the stretches between them."""
        pair, whole = self._pair, self._pair.layer
        layer = _OneWay(whole.name, whole.nodes, whole.ends, whole, closed)
        bridges = {link for link, _, _ in self._bridges}
        pieces: list[tuple[Path, Path]] = []
        start = pair.a
        for bridge, end, beyond in (*self._bridges, (None, pair.z, pair.z)):
            if start != end:
                stretch = disjoint_pair(layer, start, end, pair.km, bridges, nodes=self, ahead=self._ahead)
                if stretch is None:
                    return None
                pieces += self._between_common_nodes(start, *stretch)
            if bridge is not None:
                pieces.append(((bridge,), (bridge,)))
            start = beyond
        return self._join(pieces)

    def _between_common_nodes(self, start: int, one: Path, other: Path) -> Iterator[tuple[Path, Path]]:
        steps = {node: step for step, node in enumerate(self._pair.layer.walk(start, other))}
        common = [(step, steps[node]) for step, node in enumerate(self._pair.layer.walk(start, one)) if node in steps]
        if any(early[1] > late[1] for early, late in itertools.pairwise(common)):  # only over links of no length
            common = [common[0], common[-1]]
        for (i, j), (next_i, next_j) in itertools.pairwise(common):
            yield one[i:next_i], other[j:next_j]

    def _join(self, pieces: list[tuple[Path, Path]]) -> tuple[Path, Path]:
        """Where the routes meet they may swap sides at no cost; do so when that shares less."""
        routes: tuple[Path, Path] = ((), ())
        left = right = NOTHING
        for one, other in pieces:
            first, second = self._pair.risks(one) - self._forced, self._pair.risks(other) - self._forced
            if len(left & first) + len(right & second) > len(left & second) + len(right & first):
                one, other, first, second = other, one, second, first
            routes, left, right = (routes[0] + one, routes[1] + other), left | first, right | second
        return routes

    def _arcs(self, route: Path) -> list[Arc]:
        nodes = self._pair.layer.walk(self._pair.a, route)
        return list(zip(route, nodes, nodes[1:], strict=False))

    def _conflicts(self, one: Path, other: Path) -> Iterator[tuple[Arc, Arc]]:
        arcs = self._arcs(one), self._arcs(other)
        for risk in sorted(self._pair.fatal((one, other)) - self._forced):
            first, second = ([arc for arc in side if arc[0] in self._pair.links[risk]] for side in arcs)
            yield from itertools.product(first, second)


def _exclusive(one: Arc, other: Arc) -> bool:
    """No route leaves or enters a node twice."""
    return one[1] == other[1] or one[2] == other[2]
