"""The least change of routes that lets a service survive every single risk."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum

from underlay.analytics.budget import Budget, OutOfBudget
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import NOTHING, Path
from underlay.analytics.network import Service
from underlay.analytics.routing.risks import LayerRisks, PairRisks
from underlay.analytics.routing.router import Router
from underlay.analytics.routing.sites import common_sites
from underlay.analytics.routing.survivable.best import BestSet
from underlay.analytics.routing.survivable.building import shortened
from underlay.analytics.routing.survivable.choices import Goal
from underlay.analytics.routing.survivable.fewest import fewest_routes
from underlay.analytics.routing.survivable.service_layer import ServiceLayers, service_layers

SEARCHES_A_SERVICE = 1_000
"""Keeps one hard service from using up the time of thousands."""


class MendKind(StrEnum):
    PROTECTION = "protection"
    """Keep the working route, and protect it with a new one."""
    PAIR = "pair"
    """Replace the routes with two new ones (or one, which no risk takes)."""
    SET = "set"
    """Three routes or more."""
    IMPOSSIBLE = "impossible"
    """Rerouting on these layers cannot help."""
    UNKNOWN = "unknown"
    """Only links of unknown risk could help, and they prove nothing."""
    UNSETTLED = "unsettled"
    """Time ran out."""


@dataclass(frozen=True)
class Mend:
    kind: MendKind
    routes: tuple[Path, ...] = ()
    """All the routes that the service should have, from its `a`, the working one first. They survive together."""
    risks: frozenset[int] = NOTHING
    """Where there are no routes: the risks that each take every route there is (of known risk, under UNKNOWN).
    Empty if the ends are not connected at all."""
    exact: bool = True
    """False where a smaller change, or under IMPOSSIBLE any change, was not ruled out."""


def mend(exposure: Exposure, service: Service, budget: Budget) -> Mend:
    """For one service. What is worked out about a layer is kept for the next service of that `exposure`."""
    return Mender(service_layers(exposure)).mend(service, budget)


class Mender:
    """For many services within one time limit. Those with the same ends share the search for new routes."""

    def __init__(self, layers: ServiceLayers) -> None:
        self._layers, self._exposure, self._model = layers, layers.exposure, layers.exposure.model
        self._anew: dict[tuple[LayerRisks, int, int], Mend] = {}

    def mend(self, service: Service, budget: Budget) -> Mend:
        """New protection, else a new pair, else a larger set, else why not; on the layers that the service uses now.

        Mostly a few shortest-path runs.
        """
        if budget.expired():
            return Mend(MendKind.UNSETTLED, exact=False)
        model, layers = self._model, self._layers
        routes = [model.path(route) for route in service.routes]
        a, z = model.node(service.a), model.node(service.z)
        if a == z or not model.layer_names:
            return Mend(MendKind.IMPOSSIBLE, risks=self._fatal(a, z, routes), exact=a != z)
        working = routes[0] if routes and model.unknown_links.isdisjoint(routes[0]) else None
        try:
            router = Router(layers.pair(a, z, routes, unknown=False), budget)
            found = (working and _protected(router, working)) or self._rerouted(router.pair, budget)
            if found.kind is MendKind.IMPOSSIBLE and model.unknown_links:
                router = Router(layers.pair(a, z, routes, unknown=True), budget)
                if route := router.any_route():
                    certain = router.unavoidable(router.pair.risks(route))
                    found = Mend(MendKind.IMPOSSIBLE if certain else MendKind.UNKNOWN, risks=certain or found.risks)
        except OutOfBudget:
            return Mend(MendKind.UNSETTLED, exact=False)
        if found.kind is MendKind.IMPOSSIBLE and common_sites(model, a, z):  # steps in that site were not tried
            fatal = self._fatal(a, z, routes)
            return Mend(MendKind.IMPOSSIBLE, risks=found.risks & fatal or fatal, exact=False)
        return found

    def _fatal(self, a: int, z: int, routes: Sequence[Path]) -> frozenset[int]:
        return self._exposure.between(a, z).fatal_risks(routes) if routes else NOTHING

    def _rerouted(self, pair: PairRisks, budget: Budget) -> Mend:
        """Always searched from the same end, so that the answer does not depend on which service asks first."""
        a, z = pair.ends
        if (key := (pair.whole, min(a, z), max(a, z))) not in self._anew:
            self._anew[key] = _new_routes(Router(pair if a < z else PairRisks(*key), budget))
        found = self._anew[key]
        return found if a < z else replace(found, routes=tuple(route[::-1] for route in found.routes))


def _protected(router: Router, working: Path) -> Mend | None:
    banned = router.pair.links_of(router.pair.risks(working))
    if banned.issuperset(working):
        protection = router.shortest(banned)
    else:  # it may share links that no risk in play takes
        protection = router.shortest(banned.union(working)) or router.shortest(banned)
    return Mend(MendKind.PROTECTION, (working, protection)) if protection else None


def _new_routes(router: Router) -> Mend:
    pair = router.pair
    first = router.any_route()
    if first is None:
        return Mend(MendKind.IMPOSSIBLE)
    if parting := router.unavoidable(pair.risks(first)):
        return Mend(MendKind.IMPOSSIBLE, risks=parting)
    best = BestSet(pair, Goal.PATHS)
    with suppress(OutOfBudget):
        fewest_routes(router, first, best, most_searches=SEARCHES_A_SERVICE)
        best.offer(shortened(router, best.routes))
    if not best.routes:
        raise OutOfBudget
    return Mend(MendKind.PAIR if len(best.routes) <= 2 else MendKind.SET, best.routes, exact=best.proven)
