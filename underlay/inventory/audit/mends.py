"""The mend of each service that one risk can take."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from underlay.analytics.budget import Budget
from underlay.analytics.failure.fingerprints import digest
from underlay.analytics.network import Service, id_of
from underlay.analytics.routing.sites import common_sites
from underlay.analytics.routing.survivable.service_layer import layers_used
from underlay.inventory.audit.checking import Checking, worst_first
from underlay.inventory.audit.reuse import Record
from underlay.inventory.audit.workbench import Workbench

_PART = "mends"
_MENDS_A_CHUNK = 500


@dataclass(frozen=True, slots=True)
class ServiceMend:
    kind: str
    routes: tuple[tuple[str, ...], ...]
    risks: tuple[str, ...]
    exact: bool
    doubts: tuple[str, ...] = ()
    """The ids of the open doubts that could hide a risk that these routes share."""


def begin_mends(checking: Checking, bench: Workbench, budget: Budget) -> Callable[[], dict[str, ServiceMend]]:
    services, reuse = _exposed(checking), checking.reuse
    keys = _keys(checking, services)
    # A proof that no routes exist holds whatever the lengths, so it is filed without them.
    asked = [
        (bare if reuse.has(_PART, bare) else measured, service)
        for (bare, measured), service in zip(keys, services, strict=True)
    ]
    running = reuse.begin(_PART, asked, _mend, bench, budget, a_chunk=_MENDS_A_CHUNK, long=bench.large)

    def finish() -> dict[str, ServiceMend]:
        mends, settled = {}, reuse.settled[_PART]
        for (bare, measured), service, (kind, routes, risks, exact) in zip(keys, services, running(), strict=True):
            if not routes and measured in settled:
                settled[bare] = settled.pop(measured)
            doubts = tuple(doubt.id for doubt in checking.verdicts.doubts_on(service._replace(routes=routes)))
            mends[service.id] = ServiceMend(kind, tuple(tuple(map(id_of, r)) for r in routes), risks, exact, doubts)
        return mends

    return finish


def _exposed(checking: Checking) -> list[Service]:
    """Protected services come first, since somebody believes them safe. Each brings those that have the same ends."""
    # Partners are judged together, and a lone leased circuit has no route of ours to change.
    alone = (
        service
        for service in checking.services
        if service.id not in checking.verdicts.partnered
        and not (len(service.routes) == 1 and checking.leased.issuperset(service.routes[0]))
    )
    exposed = worst_first(service for service in alone if checking.diversity[service.id].fatal_risks)
    by_ends = defaultdict(list)
    for service in sorted(exposed, key=lambda service: len(service.routes) < 2):
        by_ends[frozenset((service.a, service.z))].append(service)
    return [service for services in by_ends.values() for service in services]


def _keys(checking: Checking, services: list[Service]) -> list[tuple[bytes, bytes]]:
    """Without and with the lengths. A link anywhere in a layer can change a mend, so they cover whole layers."""
    model, prints = checking.model, checking.fingerprints

    @cache
    def searched(names: frozenset[str]) -> tuple[bytes, bytes]:
        layers = [model.layer(name) for name in sorted(names)]
        return digest(*map(prints.layer, layers), bool(model.unknown_links)), digest(*map(prints.lengths, layers))

    keys = []
    for service in services:
        joined, lengths = searched(layers_used(model, list(map(model.path, service.routes))))
        # Beyond their layers, the routes after the first count only where both ends are in one site.
        routes = service.routes[: None if common_sites(model, model.node(service.a), model.node(service.z)) else 1]
        bare = digest(joined, prints.routes([(f"node:{service.a}", f"node:{service.z}"), *routes]))
        keys.append((bare, digest(bare, lengths)))
    return keys


def _mend(bench: Workbench, service: Service, budget: Budget) -> tuple[Record, bool]:
    model, found = bench.model, bench.mender.mend(service, budget)
    routes = tuple(tuple(map(model.refs.__getitem__, route)) for route in found.routes)
    return (str(found.kind), routes, model.names(found.risks), found.exact), not budget.expired()
