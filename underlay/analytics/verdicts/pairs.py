"""Circuits that are declared diverse from each other, whatever their ends: pairs, and protection groups."""

from collections.abc import Sequence
from dataclasses import dataclass

from underlay.analytics.failure.diversity import unrouted_under
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import NOTHING, FailureModel, Path
from underlay.analytics.network import Doubt, Service
from underlay.analytics.verdicts.doubts import Doubting
from underlay.analytics.verdicts.status import stranded


@dataclass(frozen=True)
class Circuit:
    ref: str
    ends: tuple[int, ...]
    routes: tuple[Path, ...]


@dataclass(frozen=True)
class PairVerdict:
    members: tuple[Circuit, ...]
    protection_group: str | None
    diverse: bool | None
    shared: frozenset[int]
    """The risks that take them all while their common ends are held up, and unrouted lightpaths that all depend on."""
    unrouted: tuple[str, ...]
    """The lightpaths and services whose missing routes could hide a shared risk."""
    doubts: tuple[Doubt, ...]

    @property
    def circuits(self) -> tuple[str, ...]:
        return tuple(member.ref for member in self.members)

    @property
    def routes(self) -> list[Path]:
        return [route for member in self.members for route in member.routes]


def pair_verdicts(exposure: Exposure, doubting: Doubting | None = None) -> list[PairVerdict]:
    """Of each declared pair or group that has two circuits or more in service."""
    model, network = exposure.model, exposure.model.network
    if not network.declared:
        return []
    doubting, dead = doubting or Doubting(exposure), stranded(network)
    services = {f"service:{service.id}": service for service in network.services if service.id not in dead}
    found = []
    for declared in network.declared:
        members = [circuit for ref in declared.circuits if (circuit := _circuit(model, services, ref))]
        if len(members) > 1:
            found.append(pair_verdict(exposure, doubting, members, declared.protection_group))
    return found


def _circuit(model: FailureModel, services: dict[str, Service], ref: str) -> Circuit | None:
    if service := services.get(ref):
        return Circuit(ref, (model.node(service.a), model.node(service.z)), tuple(map(model.path, service.routes)))
    link = model.index.get(ref)
    return None if link is None else Circuit(ref, model.ends[link], ((link,),))


def pair_verdict(exposure: Exposure, doubting: Doubting, members: Sequence[Circuit], group: str | None) -> PairVerdict:
    model = exposure.model
    # An end is common also where another circuit ends at something that it houses.
    in_all = frozenset.intersection(*(model.held_up(*one.ends) for one in members))
    pair = exposure.between(*{end for one in members for end in one.ends if end in in_all})
    # A circuit goes down with an end of its own too, so such an end counts as a step of each of its routes.
    ways = [(*route, *(e for e in one.ends if e not in pair.held)) for one in members for route in one.routes or [()]]
    fatal = pair.fatal_risks(ways)
    unknown = [unrouted_under(model, way) for way in ways]
    shared = fatal | frozenset.intersection(*unknown)
    routeless = [one.ref for one in members if not one.routes]
    known = [way for way, links in zip(ways, unknown, strict=True) if not links]
    settled = not routeless and len(known) > 1 and pair.fatal_risks(known) == fatal
    unrouted = () if settled else (*routeless, *model.names(NOTHING.union(*unknown)))
    doubts = doubting.on(pair, ways, [one.ref for one in members])
    one_way = not routeless and len({frozenset(route) for one in members for route in one.routes}) < 2
    diverse = False if shared or one_way else None if unrouted or doubts else True
    return PairVerdict(tuple(members), group, diverse, shared, unrouted, doubts)
