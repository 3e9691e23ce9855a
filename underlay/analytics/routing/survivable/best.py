"""The best survivable set found so far, and how far from the optimum it can be."""

import math
from collections.abc import Sequence

from underlay.analytics.failure.model import Path
from underlay.analytics.routing.risks import PairRisks
from underlay.analytics.routing.survivable.choices import Goal


def measure(pair: PairRisks, goal: Goal, routes: Sequence[Path]) -> int:
    if goal is Goal.PATHS:
        return len(routes)
    if goal is Goal.FIBERS:
        return len(pair.fibers(link for route in routes for link in route))
    return sum(len(pair.fibers(route)) for route in routes)


class BestSet:
    """The optimum lies between `lower_bound` and `value`."""

    def __init__(self, pair: PairRisks, goal: Goal) -> None:
        self.pair, self.goal = pair, goal
        self.routes: tuple[Path, ...] = ()
        self.value: float = math.inf
        self.lower_bound = 1 if goal is Goal.PATHS else 0

    def offer(self, routes: Sequence[Path]) -> None:
        """Keep a survivable set if it is better; of equals, the one with fewer routes, then the shorter."""
        pair = self.pair
        value = measure(pair, self.goal, routes)
        if (value, len(routes), pair.length(*routes)) < (self.value, len(self.routes), pair.length(*self.routes)):
            self.routes, self.value = tuple(sorted(routes, key=pair.length)), value

    def prove(self, lower_bound: float) -> None:
        self.lower_bound = max(self.lower_bound, int(min(lower_bound, self.value)))

    @property
    def proven(self) -> bool:
        return self.lower_bound >= self.value
