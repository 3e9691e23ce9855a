"""The diverse pair as two flows in CP-SAT, whose clause learning settles what branching alone does not."""

import math
from collections import Counter

from ortools.sat.python import cp_model

from underlay.analytics.routing.diverse.sharing import KM_TOLERANCE, BestPair, Score
from underlay.analytics.routing.program import UNITS_A_KM, RouteVariables
from underlay.analytics.routing.router import Router
from underlay.analytics.routing.shortest import shortest_tree
from underlay.analytics.solver import solve


def solve_pair(router: Router, best: BestPair, forced: frozenset[int]) -> None:
    """Improve `best` and its lower bound until they meet or time is up: first what is shared, then the length."""
    if best.lower_bound[:2] < best.score[:2]:
        _PairProgram(router, best, forced, sorted(router.pair.layer.ends)).share_least()
    if best.lower_bound[:2] == best.score[:2] and not best.proven:
        _PairProgram(router, best, forced, _links_in_reach(router, best.score.km)).shorten()


def _links_in_reach(router: Router, total_km: float) -> list[int]:
    """The links that a pair of this length could use, beside a shortest route."""
    pair = router.pair
    from_a, to_z = (shortest_tree(pair.layer, end, pair.km)[0] for end in (pair.a, pair.z))
    longest = (total_km - from_a[pair.z]) * (1 + KM_TOLERANCE)
    return [
        link
        for link, (u, v) in pair.layer.ends.items()
        if u in from_a and pair.km[link] + min(from_a[u] + to_z[v], from_a[v] + to_z[u]) <= longest
    ]


class _PairProgram:
    def __init__(self, router: Router, best: BestPair, forced: frozenset[int], links: list[int]) -> None:
        self._router, self._best = router, best
        self._program = program = cp_model.CpModel()
        self._routes = [RouteVariables(program, router, links) for _ in best.routes]
        for variables, route in zip(self._routes, best.routes, strict=True):
            variables.hint(route)
        self._risk_weight = len(router.pair.layer.nodes)  # more than the links that two routes can share
        weights: Counter[frozenset[int]] = Counter()
        for risk in sorted(router.pair.risks(links) - forced):
            weights[router.pair.links[risk]] += self._weight(risk)
        shared = [program.new_bool_var("") for _ in weights]
        for taken, both in zip(weights, shared, strict=True):
            program.add_bool_or([both, *(~route.any_of(taken) for route in self._routes)])
        self._sharing = cp_model.LinearExpr.weighted_sum(shared, list(weights.values()))
        self._forced = sum(map(self._weight, forced))

    def _weight(self, risk: int) -> int:
        return 1 if risk < 0 else self._risk_weight

    def _beyond_forced(self, score: Score) -> int:
        return score.risks * self._risk_weight + score.links - self._forced

    def share_least(self) -> None:
        best = self._best
        self._program.add(self._sharing >= self._beyond_forced(best.lower_bound))
        self._program.minimize(self._sharing)
        least, _ = self._solve(linearization_level=0)
        best.prove(Score(*divmod(least + self._forced, self._risk_weight), 0.0))

    def shorten(self) -> None:
        best = self._best
        self._program.add(self._sharing <= self._beyond_forced(best.score))
        self._program.minimize(sum(route.length() for route in self._routes))
        least, proven = self._solve(linearization_level=2)
        best.prove(best.score._replace(km=math.inf if proven else least / UNITS_A_KM))

    def _solve(self, linearization_level: int) -> tuple[int, bool]:
        solution = solve(self._program, self._router.budget, linearization_level=linearization_level)
        if not solution.found:
            return 0, False
        self._best.offer(*(route.read(solution.solver) for route in self._routes))
        return round(solution.solver.best_objective_bound), solution.proven
