"""Routes under limits, and routes by their number of distinct fibers: best-first search over partial routes.

Both problems are NP-hard, the second because links of an upper layer overlap below. Lower bounds on what is left of
the way keep the search close to the answer.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Container, Iterator
from functools import cached_property
from heapq import heappop, heappush
from typing import NamedTuple

from underlay.analytics.budget import Budget, OutOfBudget
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import Path
from underlay.analytics.routing.limits import KM_SLACK, RouteLimits
from underlay.analytics.routing.plant import Plant
from underlay.analytics.routing.risks import Memo, PairRisks, numbering
from underlay.analytics.routing.shortest import Weights, shortest_tree


class Label(NamedTuple):
    route: Path
    nodes: tuple[int, ...]
    km: float
    fibers: int
    """A bit for each."""
    fibers_to_go: float
    """At least so many new fibers are needed: the way to the far end from the nearest fiber used so far."""


class LabelSearch:
    def __init__(self, pair: PairRisks, limits: RouteLimits, budget: Budget) -> None:
        self._pair, self._limits, self._budget = pair, limits, budget
        self.steps_left = math.inf
        bit = numbering()
        self._fiber_bits = Memo(lambda link: sum(bit[fiber] for fiber in pair.whole.fibers[link]))

    def shortest(self, banned: Container[int]) -> Path | None:
        return next(self._search(banned, math.inf, by_fibers=False, every=False), None)

    def cheapest(self, banned: Container[int], most_fibers: float = math.inf) -> Path | None:
        """The route on fewest fibers."""
        return next(self._search(banned, most_fibers, by_fibers=True, every=False), None)

    def by_fibers(self, banned: Container[int] = (), most_fibers: float = math.inf) -> Iterator[Path]:
        """Every route, those on fewer fibers first."""
        return self._search(banned, most_fibers, by_fibers=True, every=True)

    def _to_go(self, layer: Layer, weight: Weights) -> dict[int, float]:
        return shortest_tree(layer, self._pair.z, weight)[0]

    @cached_property
    def _links_to_go(self) -> dict[int, float]:
        return self._to_go(self._pair.layer, Memo(lambda _: 1.0))

    @cached_property
    def _km_to_go(self) -> dict[int, float]:
        return self._to_go(self._pair.layer, self._pair.km)

    @cached_property
    def plant(self) -> Plant:
        return Plant(self._pair.model, self._pair.layer)

    def _fibers_to_go(self, banned: Container[int]) -> Memo[float]:
        """By link: from the nearest place that it passes, over fibers that some link still open rides."""
        plant = self.plant
        self.steps_left -= len(plant.layer.nodes) / 10  # about what this run costs, in steps
        hops = shortest_tree(plant.layer, plant.place(self._pair.z), plant.fiber_count, plant.unused(banned))[0]
        return Memo(lambda link: min(hops.get(place, math.inf) for place in plant.places_under[link]))

    def _search(self, banned: Container[int], most_fibers: float, *, by_fibers: bool, every: bool) -> Iterator[Path]:
        pair, limits = self._pair, self._limits
        most_fibers = min(most_fibers, limits.fibers)
        fibers_to_go = self._fibers_to_go(banned) if by_fibers or most_fibers < math.inf else None
        order = itertools.count()
        heap = [((0.0, 0.0), next(order), Label((), (pair.a,), 0.0, 0, math.inf))]
        settled: dict[int, list[Label]] = defaultdict(list)
        while heap and pair.a in self._km_to_go:
            self.steps_left -= 1
            if self.steps_left < 0:
                raise OutOfBudget("the steps are used up")
            self._budget.check()
            label = heappop(heap)[2]
            node = label.nodes[-1]
            if node == pair.z:
                yield label.route
                continue
            if not every:
                if any(self._dominates(other, label, by_fibers) for other in settled[node]):
                    continue
                settled[node].append(label)
            for longer in self._extend(label, banned, fibers_to_go):
                km = longer.km + self._km_to_go[longer.nodes[-1]]
                fibers = longer.fibers.bit_count() + longer.fibers_to_go
                if km <= limits.km + KM_SLACK and fibers <= most_fibers and fibers < math.inf:
                    heappush(heap, ((fibers, km) if by_fibers else (km, fibers), next(order), longer))

    def _extend(self, label: Label, banned: Container[int], fibers_to_go: Memo[float] | None) -> Iterator[Label]:
        pair, links_left = self._pair, self._limits.links - len(label.route) - 1
        for link, far in pair.layer.neighbours[label.nodes[-1]]:
            if link not in banned and far not in label.nodes and self._links_to_go[far] <= links_left:
                fibers = label.fibers | self._fiber_bits[link] if fibers_to_go is not None else 0
                to_go = min(label.fibers_to_go, fibers_to_go[link]) if fibers_to_go is not None else 0
                yield Label((*label.route, link), (*label.nodes, far), label.km + pair.km[link], fibers, to_go)

    def _dominates(self, one: Label, other: Label, by_fibers: bool) -> bool:
        """Whether every way on from `other` does as well from `one`."""
        limits = self._limits
        return (
            (one.fibers.bit_count() <= other.fibers.bit_count() if self.additive else not one.fibers & ~other.fibers)
            and (limits.links == math.inf or len(one.route) <= len(other.route))
            and ((by_fibers and limits.km == math.inf) or one.km <= other.km)
        )

    @cached_property
    def additive(self) -> bool:
        """No two links share a fiber, so only the number of a route's fibers matters."""
        fibers, links = self._pair.whole.fibers, self._pair.layer.ends
        return sum(len(fibers[link]) for link in links) == len(self._pair.fibers(links))
