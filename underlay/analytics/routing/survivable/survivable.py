"""The best set of routes that survives every single risk."""

import time
from contextlib import suppress
from dataclasses import dataclass, replace

from underlay.analytics.budget import UNLIMITED, Budget, OutOfBudget
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import NOTHING, Path
from underlay.analytics.routing.diverse.pair import better_pair
from underlay.analytics.routing.limits import NO_LIMITS, RouteLimits
from underlay.analytics.routing.risks import LayerRisks, PairRisks
from underlay.analytics.routing.router import Router
from underlay.analytics.routing.scope import OUT_OF_TIME, Scope
from underlay.analytics.routing.survivable.best import BestSet
from underlay.analytics.routing.survivable.building import Risky, complete, shortened
from underlay.analytics.routing.survivable.cheapest import least_cost
from underlay.analytics.routing.survivable.choices import Goal, Method
from underlay.analytics.routing.survivable.fewest import fewest_routes
from underlay.analytics.routing.survivable.local_search import improve_fibers
from underlay.analytics.routing.survivable.published.methods import solve_from_list

SECONDS_FOR_A_FIRST_SET = 1.0
"""Granted even past the time limit, since some set is worth much more than none."""


@dataclass(frozen=True)
class SurvivableSet:
    routes: tuple[Path, ...] = ()
    """The shortest first. Any there are survive together."""
    value: int | None = None
    lower_bound: int | None = None
    exact: bool = True
    """The value is the least there is or, with no routes, there is no set."""
    parting_risks: frozenset[int] = NOTHING
    """Where there is no set, the risks that take every route within the limits; none if there is no such route."""
    out_of_time: bool = False
    notes: tuple[str, ...] = ()


def survivable_set(
    exposure: Exposure,
    layer: Layer,
    a: int,
    z: int,
    budget: Budget = UNLIMITED,
    *,
    goal: Goal = Goal.PATHS,
    method: Method = Method.EXACT,
    limits: RouteLimits = NO_LIMITS,
) -> SurvivableSet:
    """The routes, least by the goal, of which no single risk takes all; or else the risks that take every route.

    Whether there is a set takes a few searches of the layer. Finding the best is NP-hard for each goal.
    The problems and all methods but the exact one are from Parandehgheibi, Lee and Modiano, "Survivable path sets".
    """
    pair = PairRisks(LayerRisks(exposure, layer), a, z)
    hurried = Router(
        pair, replace(budget, deadline=max(budget.deadline, time.time() + SECONDS_FOR_A_FIRST_SET)), limits
    )
    try:
        first = hurried.shortest()
        if first is None:
            return SurvivableSet()
        if parting := hurried.unavoidable(pair.risks(first)):
            return SurvivableSet(parting_risks=parting)
        some_set = complete(pair, [first], hurried.shortest)
    except OutOfBudget:
        return SurvivableSet(exact=False, out_of_time=True)
    best, router = BestSet(pair, goal), Router(pair, budget, limits)
    with suppress(OutOfBudget):
        if goal is not Goal.PATHS:
            best.prove(router.labels.plant.fibers_to_survive(a, z))
        elif not hurried.any_route(Risky(pair)):
            best.prove(2)
        if method is Method.EXACT:
            best.offer(some_set)
            _exactly(router, first, best)
        else:
            solve_from_list(router, method, best)
    if not best.routes:
        best.offer(some_set)
    return SurvivableSet(
        best.routes, int(best.value), best.lower_bound, best.proven, out_of_time=not best.proven and budget.expired()
    )


def survivable_set_in(scope: Scope, budget: Budget, goal: Goal, method: Method, limits: RouteLimits) -> SurvivableSet:
    """The same over the links of known risk, claiming no more than the other links and the doubts allow."""
    exposure, a, z = scope.exposure, scope.a, scope.z
    found = survivable_set(exposure, scope.layer, a, z, budget, goal=goal, method=method, limits=limits)
    if found.exact and not found.routes and scope.left_out:
        # There is surely no set only if there is none where those links have no risks beyond the known ones.
        at_best = survivable_set(exposure, scope.whole, a, z, budget.within(0), limits=limits)
        if at_best.exact and not at_best.routes:
            return at_best
        return replace(found, exact=False, notes=("Routes over the links that were left out might survive.",))
    notes = (OUT_OF_TIME,) if found.out_of_time else ()
    return replace(found, exact=found.exact and scope.knows(found.routes), notes=notes)


def _exactly(router: Router, first: Path, best: BestSet) -> None:
    pair = router.pair
    if best.goal is Goal.PATHS:
        fewest_routes(router, first, best)
        best.offer(shortened(router, best.routes))
        if len(best.routes) == 2:
            shorter = better_pair(pair.whole, *pair.ends, (best.routes[0], best.routes[1]), router.budget).routes
            if all(router.limits.allow(pair.model, route) for route in shorter):
                best.offer(shorter)
    elif best.goal is Goal.COST:
        least_cost(router, best)
    else:
        cheap = BestSet(pair, Goal.COST)
        cheap.offer(best.routes)
        try:
            least_cost(router, cheap, solver=False)
        finally:
            best.offer(cheap.routes)
        improve_fibers(router, best)
        if not best.proven:
            from underlay.analytics.routing.survivable.fiber_program import solve_fewest_fibers

            solve_fewest_fibers(router, best)
