"""The survivable set on fewest fibers, in CP-SAT with risks generated as needed.

The program lights fibers, and holds a route for each risk that has been found to matter. Its optimum is a lower
bound, and the answer once no single risk parts the pair on the lit fibers. The number of routes plays no part.
"""

import math
from collections import defaultdict
from collections.abc import Iterable

from ortools.sat.python import cp_model

from underlay.analytics.failure.model import NOTHING
from underlay.analytics.routing.program import RouteVariables
from underlay.analytics.routing.router import Router
from underlay.analytics.routing.survivable.best import BestSet
from underlay.analytics.routing.survivable.implied import links_in_reach, require_two_ways, require_two_ways_below
from underlay.analytics.routing.survivable.local_search import dark_links, routes_within
from underlay.analytics.solver import solve

NEW_RISKS_A_ROUND = 4


def solve_fewest_fibers(router: Router, best: BestSet) -> None:
    """Bring `best`, which holds some set already, to the optimum."""
    pair = router.pair
    chosen = _FiberProgram(router, links_in_reach(router, best))
    cuts = [NOTHING]
    while not best.proven:
        for cut in cuts:
            chosen.require_route(cut)
        chosen.program.add_linear_constraint(chosen.total, best.lower_bound, int(best.value) - 1)
        solution = solve(chosen.program, router.budget, linearization_level=2)
        none_better = solution.proven and not solution.found
        best.prove(best.value if none_better else math.floor(solution.solver.best_objective_bound + 1e-6))
        if not solution.found:
            return
        lit = frozenset(fiber for fiber, on in chosen.lit.items() if solution.solver.value(on))
        dark = dark_links(router, lit)
        parting = router.unavoidable(pair.risks(router.any_route(dark) or ()), dark)
        if not parting:
            best.offer(routes_within(router, lit))
        cuts = sorted(dict.fromkeys(pair.links[risk] for risk in sorted(parting)), key=len)[-NEW_RISKS_A_ROUND:]


class _FiberProgram:
    def __init__(self, router: Router, links: list[int]) -> None:
        self._router, pair = router, router.pair
        self.program = program = cp_model.CpModel()
        self.lit = {fiber: program.new_bool_var("") for fiber in sorted(pair.fibers(links))}
        self._usable = {link: program.new_bool_var("") for link in links}
        riders = defaultdict(list)
        for link, usable in self._usable.items():
            for fiber in pair.whole.fibers[link]:
                program.add_implication(usable, self.lit[fiber])
                riders[fiber].append(usable)
        for fiber, on in self.lit.items():
            program.add_bool_or([~on, *riders[fiber]])
        self.total = cp_model.LinearExpr.sum(list(self.lit.values()))
        program.minimize(self.total)
        # Both follow from the rest, once it is all there, and lift the bound long before.
        if all(pair.risks((link,)) for link in links):
            require_two_ways(program, pair.layer, self._usable, pair.a, pair.z)
        require_two_ways_below(program, router, self.lit)

    def require_route(self, avoiding: Iterable[int]) -> None:
        route = RouteVariables(self.program, self._router, sorted(self._usable.keys() - avoiding))
        for link, used in route.uses.items():
            self.program.add_implication(used, self._usable[link])
