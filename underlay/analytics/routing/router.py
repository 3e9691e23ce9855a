"""Routes that keep off given links, and the risks that no such route can avoid."""

from collections.abc import Callable, Container, Iterable
from functools import cached_property

from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.failure.model import NOTHING, Path
from underlay.analytics.routing.labels import LabelSearch
from underlay.analytics.routing.limits import NO_LIMITS, RouteLimits
from underlay.analytics.routing.risks import PairRisks


class Router:
    """Finds one pair's routes within the limits. Any method may raise OutOfBudget."""

    def __init__(self, pair: PairRisks, budget: Budget = UNLIMITED, limits: RouteLimits = NO_LIMITS) -> None:
        self.pair, self.budget, self.limits = pair, budget, limits
        self.searches = 0
        """A measure of work done that is the same on every machine."""

    @cached_property
    def labels(self) -> LabelSearch:
        return LabelSearch(self.pair, self.limits, self.budget)

    def shortest(self, banned: Container[int] = NOTHING) -> Path | None:
        self.count_search()
        pair = self.pair
        route = pair.searches.shortest(pair.a, pair.z, banned)
        return route if route is None or self.limits.allow(pair.model, route) else self.labels.shortest(banned)

    def any_route(self, banned: Container[int] = NOTHING) -> Path | None:
        found = self.route_or_cut(banned)
        return found if isinstance(found, tuple) else None

    def route_or_cut(self, banned: Container[int]) -> Path | set[int]:
        """The cut is empty where only the limits are in the way."""
        self.count_search()
        pair = self.pair
        found = pair.searches.route_or_cut(pair.a, pair.z, banned)
        if isinstance(found, tuple) and not self.limits.allow(pair.model, found):
            return self.labels.shortest(banned) or set()
        return found

    def count_search(self) -> None:
        self.searches += 1
        self.budget.check()

    def unavoidable(
        self,
        candidates: Iterable[int],
        banned: frozenset[int] = NOTHING,
        witnesses: list[tuple[Path, frozenset[int]]] | None = None,
    ) -> frozenset[int]:
        """Those of the candidates that take every route that keeps off the banned links; there must be such a route.

        A route round one candidate rules out all that it avoids, and is added to `witnesses` with its risks. A cut
        proves all that take the whole of it. So a few searches settle hundreds of candidates.
        """
        pair, left = self.pair, set(candidates)
        proven: set[int] = set()
        while left:
            risk = min(left)
            found = self.route_or_cut(banned | pair.links[risk])
            if isinstance(found, tuple):
                risks = pair.risks(found)
                left &= risks
                if witnesses is not None:
                    witnesses.append((found, risks))
            else:
                cut = [(link,) for link in found - banned]
                cutting = left & pair.fatal(cut) if cut else {risk}
                proven |= cutting
                left -= cutting
        return frozenset(proven)


class Subgraph:
    """The layer without some links, and one route that is left in it."""

    def __init__(self, router: Router, banned: frozenset[int], route: Path, wider: "Subgraph | None" = None) -> None:
        self.router, self.banned, self.route, self._wider = router, banned, route, wider
        self.risks = router.pair.risks(route)
        self._witnesses: list[tuple[Path, frozenset[int]]] = []

    @cached_property
    def unavoidable(self) -> frozenset[int]:
        """The risks that take all of its routes. What was found for the wider subgraph is used again."""
        known, candidates = NOTHING, self.risks
        if self._wider is not None:
            known = self._wider.unavoidable
            self._witnesses = [witness for witness in self._wider._witnesses if self.banned.isdisjoint(witness[0])]
            candidates = candidates.intersection(*[risks for _, risks in self._witnesses]) - known
        return known | self.router.unavoidable(candidates, self.banned, self._witnesses)


class Subgraphs:
    """Makes each subgraph once, with the route that `find` gives."""

    def __init__(self, find: Callable[[frozenset[int]], Path | None]) -> None:
        self._find = find
        self._made: dict[frozenset[int], Subgraph | None] = {}

    def avoiding(self, wider: Subgraph, risks: Iterable[int]) -> Subgraph | None:
        banned = wider.banned | wider.router.pair.links_of(risks)
        if banned not in self._made:
            route = wider.route if banned.isdisjoint(wider.route) else self._find(banned)
            self._made[banned] = None if route is None else Subgraph(wider.router, banned, route, wider)
        return self._made[banned]
