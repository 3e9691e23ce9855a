"""The survivable set of least cost, where a route costs its distinct fibers.

In a set, every route but the costliest costs at most half of what the cheaper ones leave. Such routes are few, and are
generated in order as they are needed; the costliest is then one search for the cheapest route round the risks left.
"""

import math
from collections.abc import Container, Iterator
from typing import NamedTuple

from underlay.analytics.budget import OutOfBudget
from underlay.analytics.failure.model import NOTHING, Path
from underlay.analytics.routing.diverse.pair import better_pair
from underlay.analytics.routing.risks import LayerRisks
from underlay.analytics.routing.router import Router
from underlay.analytics.routing.survivable.best import BestSet
from underlay.analytics.routing.survivable.building import Risky, complete

STEPS_BEFORE_SOLVER = 200_000


class _Priced(NamedTuple):
    route: Path
    cost: int
    risks: frozenset[int]


def least_cost(router: Router, best: BestSet, *, solver: bool = True) -> None:
    """Bring `best`, which holds some set already, to the optimum. Without `solver` the work is small and fixed."""
    search = _Search(router, best)
    router.labels.steps_left = STEPS_BEFORE_SOLVER if solver else STEPS_BEFORE_SOLVER // 10
    try:
        search.run()
    except OutOfBudget:
        router.budget.check()  # with time left, it was the steps that ran out
        if solver:
            from underlay.analytics.routing.survivable.link_program import solve_cheapest

            solve_cheapest(router, best, search.bound_for)
    finally:
        router.labels.steps_left = math.inf


class _Search:
    def __init__(self, router: Router, best: BestSet) -> None:
        self._router, self._pair, self._labels, self._best = router, router.pair, router.labels, best
        self._listed: list[_Priced] = []
        self._more: Iterator[Path] = iter(())
        self._cheapest, self._pair_bound = 0, 0.0
        self._hardest = (0, -1)
        """The most that it costs to avoid one risk, and that risk."""

    def bound_for(self, count: int) -> float:
        """No set of so many routes, two or more, costs less."""
        costs = [priced.cost for priced in self._listed[:count]] or [self._cheapest]
        costs += costs[-1:] * (count - len(costs))
        lower_bound = sum(costs[:-1]) + max(costs[-1], self._hardest[0])
        return max(lower_bound, self._pair_bound) if count == 2 else lower_bound

    def run(self) -> None:
        pair, best, labels = self._pair, self._best, self._labels
        best.prove(labels.plant.fibers_to_survive(pair.a, pair.z))
        first = self._price(labels.cheapest(NOTHING) or ())
        self._cheapest = first.cost
        best.prove(first.cost)
        self._finish((), 0, Risky(pair))
        self._try_pairs(first.route)
        best.offer(complete(pair, [first.route], labels.cheapest))
        self._find_hardest(first.risks)
        best.prove(min(self.bound_for(2), self.bound_for(3)))
        self._more = labels.by_fibers(NOTHING, self._most_for_next(0, first.risks))
        for position, priced in self._candidates(0, 0, first.risks):
            best.prove(2 * priced.cost)
            self._extend((priced.route,), priced.cost, priced.risks, position + 1)
        best.prove(best.value)

    def _price(self, route: Path) -> _Priced:
        return _Priced(route, len(self._pair.fibers(route)), self._pair.risks(route))

    def _try_pairs(self, route: Path) -> None:
        """The diverse pair with fibers for kilometres: a good start, and a bound where links share no fibers."""
        pair, router = self._pair, self._router
        counted = LayerRisks(pair.whole.exposure, pair.whole.layer, lambda link: len(pair.whole.fibers[link]))
        found = better_pair(counted, *pair.ends, (route, route), router.budget)
        if not found.score.risks and all(router.limits.allow(pair.model, each) for each in found.routes):
            self._best.offer(found.routes)
        if found.lower_bound.risks:
            self._pair_bound = math.inf
        elif (
            self._labels.additive and "fiber" in pair.model.kinds and not found.lower_bound.links and self._all_known()
        ):
            self._pair_bound = math.ceil(found.lower_bound.km - 1e-6)

    def _all_known(self) -> bool:
        return self._pair.model.unknown_links.isdisjoint(self._pair.layer.ends)

    def _find_hardest(self, candidates: frozenset[int]) -> None:
        left = set(candidates)
        while left:
            risk = min(left)
            detour = self._price(self._labels.cheapest(self._pair.links[risk]) or ())
            self._hardest = max(self._hardest, (detour.cost, risk))
            left &= detour.risks

    def _most_for_next(self, spent: int, fatal: frozenset[int]) -> float:
        """What a route can cost that is not the costliest of a better set."""
        room = self._best.value - 1 - spent
        return min(room / 2, room - self._hardest[0]) if self._hardest[1] in fatal else room / 2

    def _candidates(self, start: int, spent: int, fatal: frozenset[int]) -> Iterator[tuple[int, _Priced]]:
        position = start
        while not self._best.proven:
            self._router.budget.check()
            if position == len(self._listed):
                route = next(self._more, None)
                if route is None:
                    return
                self._listed.append(self._price(route))
            if self._listed[position].cost > self._most_for_next(spent, fatal):
                return
            yield position, self._listed[position]
            position += 1

    def _extend(self, routes: tuple[Path, ...], spent: int, fatal: frozenset[int], start: int) -> None:
        self._finish(routes, spent, self._pair.links_of(fatal))
        for position, priced in self._candidates(start, spent, fatal):
            if NOTHING < (left := fatal & priced.risks) < fatal:
                self._extend((*routes, priced.route), spent + priced.cost, left, position + 1)

    def _finish(self, routes: tuple[Path, ...], spent: int, banned: Container[int]) -> None:
        room = self._best.value - 1 - spent
        if self._router.any_route(banned) and (last := self._labels.cheapest(banned, room)):
            self._best.offer((*routes, last))
