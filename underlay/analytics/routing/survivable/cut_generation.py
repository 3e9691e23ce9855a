"""Whether k routes can survive together, with risks and cuts generated as needed.

They can if each risk can be made the duty of one route, which has to avoid it, so that no route's duties together
part the pair. A SAT solver shares out the risks met so far. If a route is then walled in, the risks in that wall may
never again fall to one route; if a risk takes all the routes, it joins the others. A few dozen rounds are the rule.
"""

from pysat.solvers import Minisat22

from underlay.analytics.failure.model import Path
from underlay.analytics.routing.router import Router
from underlay.analytics.routing.survivable.best import BestSet
from underlay.analytics.routing.survivable.building import without_spares

NEW_RISKS_A_ROUND = 3
CONFLICTS_A_CALL = 2_000
"""The solver then hands back, so that the time limit holds."""


def share_out_risks(router: Router, best: BestSet, most_searches: int) -> None:
    """Try `best.floor` routes, then one more, until `best` is proven or the router has made so many searches."""
    walls: list[list[int]] = []
    while not best.proven and router.searches < most_searches:
        with Minisat22() as solver:
            _Duties(router, solver, best.floor, walls).settle(best, most_searches)


class _Duties:
    def __init__(self, router: Router, solver: Minisat22, count: int, walls: list[list[int]]) -> None:
        self._router, self._pair, self._solver, self._count, self._walls = router, router.pair, solver, count, walls
        self._variable: dict[int, int] = {}
        """Says that the risk is the duty of the first route; those for the other routes follow it."""
        for wall in walls:
            self._forbid(wall)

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
        """Routes that survive together; or else learn why this sharing out gives none."""
        pair = self._pair
        shares = [[risk for risk, first in self._variable.items() if first + n in truth] for n in range(self._count)]
        routes = []
        for duties in shares:
            found = self._router.route_or_cut(pair.links_of(duties))
            if isinstance(found, tuple):
                routes.append(found)
            else:
                self._walls.append(self._least_wall(duties, found))
                self._forbid(self._walls[-1])
        if len(routes) >= self._count - 1:
            others = routes[: self._count - 1]
            if last := self._router.any_route(pair.links_of(pair.fatal(others))):
                return [*others, last]
        if len(routes) == self._count:
            fatal = sorted(pair.fatal(routes), key=lambda risk: (-len(pair.links[risk]), risk))
            for risk in fatal[:NEW_RISKS_A_ROUND]:
                self._meet(risk)
        return None

    def _least_wall(self, duties: list[int], cut: set[int]) -> list[int]:
        """Some of the duties that part the pair, with none to spare."""
        links = self._pair.links
        wall = [risk for risk in duties if not cut or not links[risk].isdisjoint(cut)]
        for risk in sorted(wall, key=lambda risk: (len(links[risk] & cut), risk)):
            rest = [other for other in wall if other != risk]
            banned = self._pair.links_of(rest)
            if (cut and cut <= banned) or not self._router.any_route(banned):
                wall = rest
        return wall

    def _meet(self, risk: int) -> int:
        if risk not in self._variable:
            first = self._variable[risk] = len(self._variable) * self._count + 1
            # The routes are alike, so the n-th risk met need only fall to one of the first n.
            self._solver.add_clause(list(range(first, first + min(self._count, len(self._variable)))))
        return self._variable[risk]

    def _forbid(self, wall: list[int]) -> None:
        firsts = [self._meet(risk) for risk in wall]
        for route in range(self._count):
            self._solver.add_clause([-(first + route) for first in firsts])
