"""A route as a flow of one in a CP-SAT program: the link-based form, which lists no paths."""

import math
from collections import defaultdict
from collections.abc import Iterable

from ortools.sat.python import cp_model

from underlay.analytics.failure.model import Path
from underlay.analytics.routing.bidirectional import bidirectional_route
from underlay.analytics.routing.limits import KM_SLACK
from underlay.analytics.routing.router import Router

UNITS_A_KM = 10**6


class RouteVariables:
    """One route over the given links, within the router's limits.

    The flow may hold stray loops. They only add to what the route uses, and are dropped when it is read.
    """

    def __init__(self, program: cp_model.CpModel, router: Router, links: Iterable[int]) -> None:
        self._program, self._pair = program, router.pair
        self._any_of: dict[frozenset[int], cp_model.IntVar] = {}
        self.uses: dict[int, cp_model.IntVar] = {}
        self._arcs: dict[tuple[int, int], cp_model.IntVar] = {}
        leaving, entering = defaultdict(list), defaultdict(list)
        for link in links:
            router.budget.check()
            ends = self._pair.layer.ends[link]
            if ends[0] != ends[1]:
                self.uses[link] = program.new_bool_var("")
                for tail, head in (ends, ends[::-1]):
                    self._arcs[link, tail] = arc = program.new_bool_var("")
                    leaving[tail].append(arc)
                    entering[head].append(arc)
                program.add(self._arcs[link, ends[0]] + self._arcs[link, ends[1]] == self.uses[link])
        supply = {self._pair.a: 1, self._pair.z: -1}
        for node in sorted({*leaving, *supply}):
            program.add(sum(leaving[node]) - sum(entering[node]) == supply.get(node, 0))
            program.add(sum(leaving[node]) <= int(node != self._pair.z))
        program.add(sum(entering[self._pair.a]) == 0)
        self._keep_within(router)

    def _keep_within(self, router: Router) -> None:
        limits = router.limits
        if limits.links < math.inf:
            self._program.add(sum(self.uses.values()) <= int(limits.links))
        if limits.km < math.inf:
            self._program.add(self.length() <= round((limits.km + KM_SLACK) * UNITS_A_KM))
        if limits.fibers < math.inf:
            self._program.add(sum(self.fibers().values()) <= int(limits.fibers))

    def any_of(self, links: frozenset[int]) -> cp_model.IntVar:
        """True if the route uses one of these links; where it uses none, the objective has to keep it false."""
        links = frozenset(self.uses.keys() & links)
        if len(links) == 1:
            return self.uses[min(links)]
        if links not in self._any_of:
            self._any_of[links] = used = self._program.new_bool_var("")
            for link in sorted(links):
                self._program.add_implication(self.uses[link], used)
        return self._any_of[links]

    def length(self) -> cp_model.LinearExpr:
        units = [round(self._pair.km[link] * UNITS_A_KM) for link in self.uses]
        return cp_model.LinearExpr.weighted_sum(list(self.uses.values()), units)

    def fibers(self) -> dict[int, cp_model.IntVar]:
        riders = defaultdict(set)
        for link in self.uses:
            for fiber in self._pair.whole.fibers[link]:
                riders[fiber].add(link)
        return {fiber: self.any_of(frozenset(links)) for fiber, links in riders.items()}

    def hint(self, route: Path) -> None:
        taken = set(zip(route, self._pair.layer.walk(self._pair.a, route), strict=False))
        for arc, variable in self._arcs.items():
            self._program.add_hint(variable, arc in taken)

    def read(self, solver: cp_model.CpSolver) -> Path:
        pair = self._pair
        used = {link for link, variable in self.uses.items() if solver.value(variable)}
        route = bidirectional_route(pair.layer, pair.a, pair.z, pair.km, pair.layer.ends.keys() - used)
        assert route is not None
        return route
