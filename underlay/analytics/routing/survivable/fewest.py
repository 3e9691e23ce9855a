"""The fewest routes that survive together, without listing routes."""

from underlay.analytics.failure.model import Path
from underlay.analytics.routing.router import Router
from underlay.analytics.routing.survivable.best import BestSet
from underlay.analytics.routing.survivable.building import Risky, complete

SEARCHES_BEFORE_SOLVER = 10_000


def fewest_routes(router: Router, first: Path, best: BestSet, *, most_searches: int | None = None) -> None:
    """Bring `best` to the optimum, given any route and that no risk takes every route.

    Greedy sets of one or two routes need no proof. Then come cut generation and, last, CP-SAT;
    with `most_searches` it gives up after so much work instead.
    """
    pair = router.pair
    if safe := router.any_route(Risky(pair)):
        best.offer([safe])
        return
    best.prove(2)
    best.offer(complete(pair, [first], router.any_route))
    if not best.proven:
        from underlay.analytics.routing.survivable.cut_generation import generate_cuts

        generate_cuts(router, best, router.searches + (most_searches or SEARCHES_BEFORE_SOLVER))
    if not best.proven and most_searches is None:
        from underlay.analytics.routing.survivable.link_program import solve_fewest

        solve_fewest(router, best)
