"""Whether a service's routes are really apart, and through what a risk reaches them."""

from dataclasses import dataclass

from underlay.analytics.failure.exposure import Exposure, PairExposure
from underlay.analytics.failure.model import NOTHING, FailureModel, Path
from underlay.analytics.failure.walks import closure
from underlay.analytics.network import Service


@dataclass(frozen=True, slots=True)
class Diversity:
    fatal_risks: frozenset[int]
    """Those known to take all routes even if the ends and their sites stay up."""
    lost_to: frozenset[int]
    """The risks that take the service down when its ends count too."""
    unknown_links: frozenset[int]
    """Lightpaths with no route, under any of its routes."""
    shared_unknown_links: frozenset[int]
    """Those of them that are under all its routes."""
    settled: bool
    """Whether `fatal_risks` is complete whatever the unknown links ride."""
    diverse: bool | None
    """True only where proven; None where data is missing."""
    end_risks: frozenset[int] = NOTHING
    """The risks that take one of its ends. They are no fault of the routes."""


def diversity(exposure: Exposure, service: Service) -> Diversity:
    """Which single risks take all routes of a service. It costs one set union a route."""
    model = exposure.model
    pair = exposure.between(model.node(service.a), model.node(service.z))
    routes = [model.path(route) for route in service.routes]
    if not routes:
        return Diversity(
            NOTHING, pair.end_risks, NOTHING, NOTHING, settled=False, diverse=None, end_risks=pair.end_risks
        )
    fatal = pair.fatal_risks(routes)
    unknown = [unrouted_under(model, route) for route in routes]
    known = [route for route, links in zip(routes, unknown, strict=True) if not links]
    settled = len(known) == len(routes) or (bool(known) and pair.fatal_risks(known) == fatal)
    shared = frozenset.intersection(*unknown)
    diverse = False if fatal or shared or len(set(routes)) < 2 else settled or None
    return Diversity(fatal, fatal | pair.end_risks, NOTHING.union(*unknown), shared, settled, diverse, pair.end_risks)


def diversity_of_all(exposure: Exposure) -> dict[str, Diversity]:
    return {service.id: diversity(exposure, service) for service in exposure.model.network.services}


def unrouted_under(model: FailureModel, route: Path) -> frozenset[int]:
    if not (unknown := model.unknown_links.intersection(route)):
        return NOTHING
    below = closure(unknown, lambda link: model.unknown_links.intersection(model.rides[link]))
    return frozenset(link for link in below if not model.rides[link])


def trace(model: FailureModel, pair: PairExposure, risk: int, route: Path) -> list[int]:
    """From a link of the route down through the layers to the link or node that the risk takes first."""
    struck = model.down((risk,), pair.held, links=False)
    chain = [next(link for link in route if risk in pair.link_risks(link))]
    while chain[-1] not in struck:
        needs = model.needs[chain[-1]]
        direct = [thing for thing in needs if thing in struck]
        chain.append(direct[0] if direct else next(t for t in needs[2:] if risk in pair.link_risks(t)))
    while model.site.get(chain[-1]) in struck:
        chain.append(model.site[chain[-1]])
    return chain
