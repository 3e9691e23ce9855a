"""Quick ways to a survivable set, and to a better one. None proves that a set is the best."""

from collections.abc import Callable, Iterable, Sequence

from underlay.analytics.failure.model import NOTHING, Path
from underlay.analytics.routing.risks import PairRisks
from underlay.analytics.routing.router import Router

Find = Callable[[frozenset[int]], Path | None]
"""A route that keeps off the given links."""


class Risky:
    """The links that some risk takes."""

    def __init__(self, pair: PairRisks) -> None:
        self._pair = pair

    def __contains__(self, link: object) -> bool:
        return isinstance(link, int) and bool(self._pair.risks((link,)))


def complete(pair: PairRisks, routes: Sequence[Path], find: Find) -> list[Path]:
    """Add routes until the set survives. No risk may take every route of the layer."""
    routes = list(routes)
    while fatal := pair.fatal(routes):
        routes.append(find(pair.links_of(fatal)) or _avoiding_many(pair, fatal, find))
    return without_spares(pair, routes)


def _avoiding_many(pair: PairRisks, risks: frozenset[int], find: Find) -> Path:
    """A route that avoids the risks one after the other, as far as it can; those that take most links come first."""
    banned, route = NOTHING, None
    for risk in sorted(risks, key=lambda risk: (-len(pair.links[risk]), risk)):
        more = banned | pair.links[risk]
        if found := route if route and more.isdisjoint(route) else find(more):
            banned, route = more, found
    assert route is not None
    return route


def without_spares(pair: PairRisks, routes: Iterable[Path]) -> list[Path]:
    """Drop the routes that the others make needless, the longest first."""
    kept = sorted(dict.fromkeys(routes), key=pair.length)
    for route in kept[::-1]:
        others = [other for other in kept if other != route]
        if others and not pair.fatal(others):
            kept = others
    return kept


def shortened(router: Router, routes: Sequence[Path]) -> list[Path]:
    """Replace each route in turn with the shortest that does its part of the work."""
    pair, routes = router.pair, list(routes)
    for position, route in enumerate(routes):
        others = routes[:position] + routes[position + 1 :]
        routes[position] = router.shortest(pair.links_of(pair.fatal(others)) if others else Risky(pair)) or route
    return without_spares(pair, routes)
