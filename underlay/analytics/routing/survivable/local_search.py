"""Sets on few fibers, by local search: take routes out, and mend the set with as few new fibers as seems possible."""

import random
from collections.abc import Sequence

from underlay.analytics.failure.model import Path
from underlay.analytics.routing.bidirectional import bidirectional_route
from underlay.analytics.routing.risks import Memo
from underlay.analytics.routing.router import Router
from underlay.analytics.routing.survivable.best import BestSet, measure
from underlay.analytics.routing.survivable.building import complete

ROUNDS_WITHOUT_GAIN = 150


def improve_fibers(router: Router, best: BestSet) -> None:
    rng, pair = random.Random(router.budget.seed), router.pair
    current, idle = list(best.routes), 0
    while idle < ROUNDS_WITHOUT_GAIN and not best.proven:
        links = sorted({link for route in current for link in route})
        centre = rng.choice(links)
        dropped = {centre, *rng.sample(links, rng.randint(0, len(links) // 2))}
        routes = _rebuilt(router, [link for link in links if link not in dropped], centre, rng)
        value = measure(pair, best.goal, routes)
        idle = 0 if value < best.value else idle + 1
        if value <= best.value + 1:
            current = routes
        best.offer(routes)


def _rebuilt(router: Router, kept: Sequence[int], penalized: int, rng: random.Random) -> list[Path]:
    """A survivable set for which the fibers under the kept links are free."""
    pair = router.pair
    lit = set(pair.fibers(kept))

    def price(link: int) -> float:
        return len(pair.whole.fibers[link] - lit) * rng.uniform(1, 1.3) + (5 if link == penalized else 0.01)

    def cheap(banned: frozenset[int]) -> Path | None:
        router.count_search()
        route = bidirectional_route(pair.layer, pair.a, pair.z, Memo(price), banned)
        return route if route is None or router.limits.allow(pair.model, route) else router.shortest(banned)

    routes = [cheap(frozenset()) or ()]
    while fatal := sorted(pair.fatal(routes)):
        lit.update(pair.fibers(routes[-1]))
        all_at_once = cheap(pair.links_of(fatal)) if rng.random() < 0.3 else None
        routes.append(all_at_once or cheap(pair.links[rng.choice(fatal)]) or ())
    return routes_within(router, pair.fibers(link for route in routes for link in route))


def dark_links(router: Router, lit: frozenset[int]) -> frozenset[int]:
    fibers = router.pair.whole.fibers
    return frozenset(link for link in router.pair.layer.ends if not fibers[link] <= lit)


def routes_within(router: Router, lit: frozenset[int]) -> list[Path]:
    """A small survivable set on these fibers, which must hold one."""
    dark = dark_links(router, lit)
    return complete(router.pair, [router.shortest(dark) or ()], lambda banned: router.shortest(banned | dark))
