"""Runs one of the published methods."""

from underlay.analytics.routing.router import Router
from underlay.analytics.routing.survivable.best import BestSet
from underlay.analytics.routing.survivable.choices import Method
from underlay.analytics.routing.survivable.published import set_cover
from underlay.analytics.routing.survivable.published.listing import list_routes


def solve_from_list(router: Router, method: Method, best: BestSet) -> None:
    """List every route within the limits, and offer `best` the set that a published method picks from them."""
    routes, budget = list_routes(router), router.budget
    if method is Method.ILP:
        from underlay.analytics.routing.survivable.published.path_program import solve_path_ilp

        solve_path_ilp(routes, best, budget)
        return
    if method is Method.ROUNDING:
        from underlay.analytics.routing.survivable.published.path_program import relaxed_shares

        chosen = set_cover.rounded(routes, relaxed_shares(routes, best, budget), budget)
    elif method is Method.EPSILON_NET:
        chosen = set_cover.epsilon_net(routes, budget)
    elif method is Method.FEWEST_FIBERS:
        chosen = set_cover.fewest_fibers(routes, len(router.pair.model.risks), budget)
    else:
        chosen = set_cover.greedy(routes, budget, sweep=method is Method.RANDOM_SWEEP)
    best.offer([each.route for each in chosen])
