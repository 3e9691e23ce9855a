"""A fixed number of routes that survive together, as flows in CP-SAT."""

from collections.abc import Callable
from itertools import pairwise

from ortools.sat.python import cp_model

from underlay.analytics.routing.program import RouteVariables
from underlay.analytics.routing.router import Router
from underlay.analytics.routing.survivable.best import BestSet
from underlay.analytics.routing.survivable.building import without_spares
from underlay.analytics.routing.survivable.implied import links_in_reach, require_two_ways_below
from underlay.analytics.solver import solve


def surviving_routes(router: Router, count: int, links: list[int]) -> tuple[cp_model.CpModel, list[RouteVariables]]:
    pair, program = router.pair, cp_model.CpModel()
    routes = [RouteVariables(program, router, links) for _ in range(count)]
    for taken in dict.fromkeys(pair.links[risk] for risk in sorted(pair.risks(links))):
        router.budget.check()
        program.add_bool_or([~route.any_of(taken) for route in routes])
    return program, routes


def solve_fewest(router: Router, best: BestSet) -> None:
    """Look for a set with one route fewer than the best, until there is none."""
    while not best.proven:
        program, routes = surviving_routes(router, len(best.routes) - 1, sorted(router.pair.layer.ends))
        solution = solve(program, router.budget, linearization_level=0)
        if solution.found:
            best.offer(without_spares(router.pair, [route.read(solution.solver) for route in routes]))
        elif solution.proven:
            best.prove(best.value)
        else:
            return


def solve_cheapest(router: Router, best: BestSet, bound_for: Callable[[int], float]) -> None:
    """Try each number of routes in turn; `bound_for` bounds its cost, and rises with it from three on."""
    links = links_in_reach(router, best)
    # Each route of a set with no spare is the only one to avoid some risk, and that risk takes all the others.
    for count in range(1, len(router.pair.risks(links)) + 2):
        if count >= 3 and bound_for(count) >= best.value:
            break
        if best.proven or (count == 2 and bound_for(count) >= best.value):
            continue
        program, routes = surviving_routes(router, count, links)
        fibers = [route.fibers() for route in routes]
        riding = {fiber: cp_model.LinearExpr.sum([each[fiber] for each in fibers]) for fiber in fibers[0]}
        require_two_ways_below(program, router, riding)
        costs = [sum(each.values()) for each in fibers]
        for cheaper, dearer in pairwise(costs):
            program.add(cheaper <= dearer)
        program.add(sum(costs) < int(best.value))
        program.minimize(sum(costs))
        solution = solve(program, router.budget, linearization_level=2)
        if solution.found:
            best.offer(without_spares(router.pair, [route.read(solution.solver) for route in routes]))
        if not solution.proven:
            return
    best.prove(best.value)
