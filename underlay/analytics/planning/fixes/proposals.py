"""For one service, lightpath or node: the smallest change that helps and harms nothing."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np

from underlay.analytics.failure.model import Path
from underlay.analytics.grid.flow import Floats
from underlay.analytics.planning.fixes.changes import Change, Move, NewFeed, NewRoutes
from underlay.analytics.planning.fixes.draft import Draft, Refusal, Trial
from underlay.analytics.routing.risks import PairRisks
from underlay.analytics.routing.router import Router
from underlay.analytics.routing.survivable.mend import mend
from underlay.analytics.routing.survivable.service_layer import service_layers

_DETOURS = 5
"""How often a refused route is sought again, round what it was refused for."""
_SUPPLIES_TRIED = 3


@dataclass(frozen=True)
class _Barred:
    """Links, and all links that some risks take. A search asks about few of them, so they are not listed."""

    pair: PairRisks
    links: frozenset[int]
    risks: frozenset[int]

    def __contains__(self, link: object) -> bool:
        return link in self.links or (isinstance(link, int) and not self.risks.isdisjoint(self.pair.whole.risks[link]))


def _avoiding(router: Router, links: frozenset[int], risks: frozenset[int]) -> Path:
    """The shortest route that keeps off these; empty if there is none."""
    pair = router.pair
    at_ends = risks & pair.end_risks
    return router.shortest(_Barred(pair, links | pair.links_of(at_ends), risks - at_ends)) or ()


def _with_detours(draft: Draft, propose: Callable[[Refusal], Change | None]) -> Trial | None:
    barred = Refusal()
    for _ in range(_DETOURS):
        change = propose(barred)
        if change is None:
            break
        outcome = draft.trial(change)
        if isinstance(outcome, Trial):
            return outcome
        wider = Refusal(barred.links | draft.model.spread(outcome.links), barred.risks | outcome.risks)
        if wider == barred:
            break
        barred = wider
    return None


def _router(draft: Draft, a: int, z: int, routes: Sequence[Path]) -> Router:
    return Router(service_layers(draft.exposure).pair(a, z, routes, unknown=False), draft.budget)


def reroute(draft: Draft, name: str) -> Trial | None:
    """New protection if that will do, else new routes. They share only what no route can avoid."""
    model, state = draft.model, draft.states[name]
    service = state.service
    routes = [model.path(route) for route in service.routes]
    if service.a == service.z or not (state.shared or len(routes) == 1):
        return None
    router = _router(draft, model.node(service.a), model.node(service.z), routes)
    first = router.any_route()
    if first is None:
        return None
    unavoidable = router.unavoidable(router.pair.risks(first))
    if unavoidable and state.shared <= unavoidable:
        return None

    def completed(kept: list[Path], barred: Refusal) -> NewRoutes | None:
        risks, used = router.pair.fatal(kept) - unavoidable, frozenset.intersection(*map(frozenset, kept))
        route = _avoiding(router, barred.links | used, risks) or _avoiding(router, barred.links, risks)
        if not route or route in kept:
            return None
        spare = [old for old in routes[len(kept) + 1 :] if old not in (*kept, route)]
        return NewRoutes(name, tuple(tuple(model.refs[link] for link in path) for path in (*kept, route, *spare)))

    def to_keep() -> Iterator[list[Path]]:
        yield routes[:-1] or routes
        yield routes[1:]
        mended = list(mend(draft.exposure, service, draft.budget).routes)
        yield mended[:-1]
        yield mended[1:]
        yield [router.shortest() or first]

    tried: list[list[Path]] = [[]]
    for kept in to_keep():
        if kept not in tried and all(map(model.unknown_links.isdisjoint, kept)):
            tried.append(kept)
            if trial := _with_detours(draft, partial(completed, kept)):
                return trial
    return None


def move(draft: Draft, link: int, causes: Sequence[int]) -> Trial | None:
    """Off the causes, the gravest first, and clear of the other routes of the services that the lightpath carries."""
    model, exposure = draft.model, draft.exposure
    (a, z), own = model.ends[link], exposure.risks(link)
    causes = [cause for cause in causes if cause in own]
    if a == z or not causes:
        return None
    riders, opposite = frozenset(model.spread([link])), set(draft.guard.risks_to_avoid(link, {}))
    for state in draft.users(riders):
        service = state.service
        if others := [route for route in map(model.path, service.routes) if riders.isdisjoint(route)]:
            opposite |= exposure.between(model.node(service.a), model.node(service.z)).fatal_risks(others)
    router = _router(draft, a, z, [model.rides[link]])
    own_layer = model.layer(model.layer_of(link))
    closed = riders.union(own_layer.ends.keys() & router.pair.layer.ends.keys())

    def moved(barred: Refusal) -> Move | None:
        links, risks = closed | barred.links, barred.risks | (opposite - own)
        # Where not all can be avoided, take on one cause after another for as long as a route remains.
        if not (best := _avoiding(router, links, risks.union(opposite, causes))):
            for cause in causes:
                if best and cause not in router.pair.risks(best):
                    risks |= {cause}
                elif route := _avoiding(router, links, risks | {cause}):
                    best, risks = route, risks | {cause}
        return Move(link, best) if best and best != model.rides[link] else None

    return _with_detours(draft, moved)


def feed(draft: Draft, node: int, distances_km: Floats, max_km: float | None) -> Trial | None:
    """From the nearest supply that nothing takes along with the present feeds, and that is of a sort to feed nodes."""
    model, exposure = draft.model, draft.exposure
    if not any(weakness.victim == model.refs[node] for weakness in draft.weak_feeds):
        return None
    rows, first = model.network.supply_nodes, model.things["supply"].start
    present = model.suppliers[node]
    kinds = {rows[supplier - first].kind for supplier in present if supplier in model.things["supply"]}
    common = frozenset.intersection(*map(exposure.risks, present))

    def fitting() -> Iterator[NewFeed]:
        for at in np.argsort(distances_km, kind="stable").tolist():
            supply, km = first + at, float(distances_km[at])
            if max_km is not None and km > max_km:
                return
            feeds_nodes = any(consumer in model.things["node"] for consumer in model.consumers[supply])
            apart = supply not in present and common.isdisjoint(exposure.risks(supply))
            if apart and (feeds_nodes or rows[at].kind in kinds):
                yield NewFeed(node, supply, km if np.isfinite(km) else None)

    trials = map(draft.trial, islice(fitting(), _SUPPLIES_TRIED))
    return next((trial for trial in trials if isinstance(trial, Trial)), None)
