"""Every route of a pair, as the published methods need them. Their number grows exponentially with the layer."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.model import Path
from underlay.analytics.routing.risks import Memo, numbering
from underlay.analytics.routing.router import Router
from underlay.analytics.routing.shortest import shortest_tree

MOST_ROUTES = 50_000


class Listed(NamedTuple):
    """A route with its risks and its fibers, a bit for each."""

    route: Path
    risks: int
    fibers: int


def simple_routes(router: Router) -> Iterator[Path]:
    """Those within the limits, depth first."""
    pair, limits = router.pair, router.limits
    links_to_go = shortest_tree(pair.layer, pair.z, Memo(lambda _: 1.0))[0]
    stack: list[tuple[Path, tuple[int, ...]]] = [((), (pair.a,))] if pair.a in links_to_go else []
    while stack:
        router.budget.check()
        route, nodes = stack.pop()
        if nodes[-1] == pair.z:
            yield route
            continue
        for link, far in pair.layer.neighbours[nodes[-1]]:
            longer = (*route, link)
            if far not in nodes and len(longer) + links_to_go[far] <= limits.links and limits.allow(pair.model, longer):
                stack.append((longer, (*nodes, far)))


def list_routes(router: Router) -> list[Listed]:
    """The shorter first, so that ties go to them."""
    pair = router.pair
    routes = list(itertools.islice(simple_routes(router), MOST_ROUTES + 1))
    if len(routes) > MOST_ROUTES:
        raise QuestionError(
            f"this method lists every route, and there are over {MOST_ROUTES:,}; "
            "limit them (--max-links, --max-fibers, --max-km) or use the default method, which lists none"
        )
    risk_bit, fiber_bit = numbering(), numbering()
    risks = Memo(lambda link: sum(risk_bit[risk] for risk in sorted(pair.risks((link,)))))
    fibers = Memo(lambda link: sum(fiber_bit[fiber] for fiber in sorted(pair.whole.fibers[link])))
    listed = []
    for route in sorted(routes, key=pair.length):
        router.budget.check()
        route_risks = route_fibers = 0
        for link in route:
            route_risks |= risks[link]
            route_fibers |= fibers[link]
        listed.append(Listed(route, route_risks, route_fibers))
    return listed
