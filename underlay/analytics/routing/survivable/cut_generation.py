"""Whether k routes can survive together, with risks and cuts generated as needed.

They can if each risk can be assigned to one route, which has to avoid it, so that no route's risks form a cut between
the ends. A SAT solver assigns the risks met so far. If the risks of one route hold a cut, a clause forbids that cut
to every route; if a further risk takes all the routes, it joins the others. A few dozen rounds are the rule.
"""

from pysat.solvers import Minisat22

from underlay.analytics.failure.model import Path
from underlay.analytics.routing.router import Router
from underlay.analytics.routing.survivable.best import BestSet
from underlay.analytics.routing.survivable.building import without_spares

NEW_RISKS_A_ROUND = 3
CONFLICTS_A_CALL = 2_000
"""The solver then hands back, so that the time limit holds."""


def generate_cuts(router: Router, best: BestSet, most_searches: int) -> None:
    """Try `best.lower_bound` routes, then one more, until `best` is proven or the router has made so many searches."""
    cuts: list[list[int]] = []
    while not best.proven and router.searches < most_searches:
        with Minisat22() as solver:
            _Assignment(router, solver, best.lower_bound, cuts).settle(best, most_searches)


class _Assignment:
    def __init__(self, router: Router, solver: Minisat22, count: int, cuts: list[list[int]]) -> None:
        self._router, self._pair, self._solver, self._count, self._cuts = router, router.pair, solver, count, cuts
        self._variable: dict[int, int] = {}
        """Says that the risk is assigned to the first route; those for the other routes follow it."""
        for cut in cuts:
            self._forbid(cut)

    def settle(self, best: BestSet, most_searches: int) -> None:
        while self._router.searches < most_searches:
            self._router.count_search()
            self._solver.conf_budget(CONFLICTS_A_CALL)
            possible = self._solver.solve_limited(expect_interrupt=True)  # which leaves Ctrl-C to Python
            if possible is False:
                best.prove(self._count + 1)
                return
            if possible and (routes := self._try(set(self._solver.get_model()))):
                best.offer(without_spares(self._pair, routes))
                return

    def _try(self, truth: set[int]) -> list[Path] | None:
        """Routes that survive together; or else learn why this assignment gives none."""
        pair = self._pair
        assigned = [[risk for risk, first in self._variable.items() if first + n in truth] for n in range(self._count)]
        routes = []
        for avoided in assigned:
            found = self._router.route_or_cut(pair.links_of(avoided))
            if isinstance(found, tuple):
                routes.append(found)
            else:
                self._cuts.append(self._minimal_cut(avoided, found))
                self._forbid(self._cuts[-1])
        if len(routes) >= self._count - 1:
            others = routes[: self._count - 1]
            if last := self._router.any_route(pair.links_of(pair.fatal(others))):
                return [*others, last]
        if len(routes) == self._count:
            fatal = sorted(pair.fatal(routes), key=lambda risk: (-len(pair.links[risk]), risk))
            for risk in fatal[:NEW_RISKS_A_ROUND]:
                self._variable_of(risk)
        return None

    def _minimal_cut(self, avoided: list[int], cut_links: set[int]) -> list[int]:
        """Some of the avoided risks that part the pair, with none to spare."""
        links = self._pair.links
        cut = [risk for risk in avoided if not cut_links or not links[risk].isdisjoint(cut_links)]
        for risk in sorted(cut, key=lambda risk: (len(links[risk] & cut_links), risk)):
            rest = [other for other in cut if other != risk]
            banned = self._pair.links_of(rest)
            if (cut_links and cut_links <= banned) or not self._router.any_route(banned):
                cut = rest
        return cut

    def _variable_of(self, risk: int) -> int:
        if risk not in self._variable:
            first = self._variable[risk] = len(self._variable) * self._count + 1
            # The routes are alike, so the n-th risk met need only fall to one of the first n.
            self._solver.add_clause(list(range(first, first + min(self._count, len(self._variable)))))
        return self._variable[risk]

    def _forbid(self, cut: list[int]) -> None:
        firsts = [self._variable_of(risk) for risk in cut]
        for route in range(self._count):
            self._solver.add_clause([-(first + route) for first in firsts])
