"""The two routes that share least."""

from contextlib import suppress
from dataclasses import dataclass, replace

from underlay.analytics.budget import UNLIMITED, Budget, OutOfBudget
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import NOTHING, Path
from underlay.analytics.routing.diverse.conflicts import branch_on_conflicts
from underlay.analytics.routing.diverse.flows import FlowSearch
from underlay.analytics.routing.diverse.sharing import BestPair, PairSharing, Score, score
from underlay.analytics.routing.risks import LayerRisks
from underlay.analytics.routing.router import Router, Subgraph, Subgraphs
from underlay.analytics.routing.scope import OUT_OF_TIME, Scope

SEARCHES_BEFORE_SOLVER = 20_000
SEARCHES_TO_SHORTEN = 300


@dataclass(frozen=True)
class DiversePair:
    routes: tuple[Path, ...] = ()
    """The shorter first; the same route twice where no other shares less; none where the ends are not connected."""
    shared_risks: frozenset[int] = NOTHING
    unavoidable_risks: frozenset[int] = NOTHING
    """Those of the shared risks that are proven to take every route."""
    shared_links: frozenset[int] = NOTHING
    length_km: float = 0.0
    exact: bool = True
    lower_bound: Score = Score(0, 0, 0.0)  # noqa: RUF009 (immutable)
    """No pair comes before this in the order of shared risks, shared links and length."""
    notes: tuple[str, ...] = ()


def diverse_pair(exposure: Exposure, layer: Layer, a: int, z: int, budget: Budget = UNLIMITED) -> DiversePair:
    """The pair with fewest shared risks, then fewest shared links, then least total length.

    NP-hard, so three exact searches take turns, each from the best pair and the bound of the one before: a min-cost
    flow, branching on shared risks, and CP-SAT. Most pairs end in the first two and never import the solver.
    """
    return _diverse_pair(LayerRisks(exposure, layer), a, z, budget)


def _diverse_pair(whole: LayerRisks, a: int, z: int, budget: Budget) -> DiversePair:
    pair = PairSharing(whole, a, z)
    shortest = pair.searches.shortest(pair.a, pair.z, NOTHING)
    if shortest is None:
        return DiversePair()
    best, router, forced = BestPair(pair, shortest), Router(pair, budget), NOTHING
    with suppress(OutOfBudget):
        unrestricted = Subgraph(router, NOTHING, shortest)
        forced = unrestricted.unavoidable
        _search(pair, unrestricted, best, SEARCHES_BEFORE_SOLVER)
        if not best.proven:
            from underlay.analytics.routing.diverse.pair_program import solve_pair

            solve_pair(router, best, forced)
    shared = pair.fatal(best.routes)
    return DiversePair(
        routes=tuple(sorted(best.routes, key=pair.length)),
        shared_risks=frozenset(risk for risk in shared if risk >= 0),
        unavoidable_risks=frozenset(risk for risk in forced if risk >= 0),
        shared_links=frozenset(~risk for risk in shared if risk < 0),
        length_km=best.score.km,
        exact=best.proven,
        lower_bound=best.lower_bound,
    )


def diverse_pair_in(scope: Scope, budget: Budget, kept: LayerRisks | None = None) -> DiversePair:
    """The same over the links of known risk, claiming no more than the other links and the doubts allow.

    `kept` are the risks of the scope's layer, from an earlier question.
    """
    found = _diverse_pair(kept or LayerRisks(scope.exposure, scope.layer), scope.a, scope.z, budget)
    notes = [] if found.exact else [OUT_OF_TIME]
    if found.shared_risks and scope.left_out:
        # Sharing is proven necessary only if it remains where those links have no risks beyond the known ones.
        at_best = diverse_pair(scope.exposure, scope.whole, scope.a, scope.z, budget)
        if at_best.lower_bound.risks != len(found.shared_risks) or at_best.unavoidable_risks != found.unavoidable_risks:
            notes.append("Routes over the links that were left out might avoid some of the shared risks.")
            found = replace(
                found, exact=False, lower_bound=at_best.lower_bound, unavoidable_risks=at_best.unavoidable_risks
            )
    return replace(found, exact=found.exact and scope.knows(found.routes), notes=tuple(notes))


def better_pair(whole: LayerRisks, a: int, z: int, routes: tuple[Path, Path], budget: Budget) -> BestPair:
    """A pair at least as good as the given one, for a small and fixed amount of work."""
    pair = PairSharing(whole, a, z)
    shortest = pair.searches.shortest(pair.a, pair.z, NOTHING) or routes[0]
    best = BestPair(pair, shortest)
    best.offer(*routes)
    with suppress(OutOfBudget):
        _search(pair, Subgraph(Router(pair, budget), NOTHING, shortest), best, SEARCHES_TO_SHORTEN)
    return best


def _search(pair: PairSharing, unrestricted: Subgraph, best: BestPair, most_searches: int) -> None:
    router, forced = unrestricted.router, unrestricted.unavoidable
    best.prove(score(forced, best.lower_bound.km))
    if other := router.shortest(pair.links_of(unrestricted.risks - forced)):
        best.offer(unrestricted.route, other)
    FlowSearch(pair, unrestricted.route, forced).run(best, router.budget)
    if not best.proven:
        branch_on_conflicts(Subgraphs(router.shortest), unrestricted, best, most_searches)
