"""Findings about services that are less protected than they look."""

from collections.abc import Iterator

from underlay.analytics.failure.diversity import trace
from underlay.analytics.network import Service
from underlay.inventory.audit.causes import Causes
from underlay.inventory.audit.checking import Checking, service_refs, worst_first
from underlay.inventory.finding import Finding
from underlay.inventory.severity import Severity
from underlay.loaders.wording import counted, listed

_VERBS = {"fiber": "ride", "lightpath": "ride", "node": "pass through", "group": "cross"}


def shared_risks(checking: Checking) -> Iterator[Finding]:
    """One for each risk that takes all the routes of protected services."""
    causes = Causes[Service](checking)
    for service in checking.services:
        if len(service.routes) > 1 and service.id not in checking.verdicts.partnered:
            found = checking.diversity[service.id]
            if risks := found.fatal_risks | found.shared_unknown_links:
                causes.add(service, risks, [checking.model.path(route) for route in service.routes])
    for cause, services in causes.victims.items():
        first, *others = worst_first(services)
        also = f"; the same goes for {listed([service.id for service in others])}" if others else ""
        message = f"{_sharing(checking, first, cause)}{also}{causes.behind(cause)}"
        yield checking.finding(
            "shared-risk", Severity.CRITICAL, message, service_refs(services), cause=cause, at_stake=services
        )


def _sharing(checking: Checking, service: Service, cause: int) -> str:
    model = checking.model
    kind = model.kind(cause)
    routes = "working and protection both" if len(service.routes) == 2 else f"all {len(service.routes)} routes"
    described = checking.described(cause)
    if checking.is_ground(cause):
        return f"{service.id}: {routes} pass through {described}"
    verb = "depend on" if described.startswith("provider ") else _VERBS.get(kind, "depend on")
    sentence = f"{service.id}: {routes} {verb} {described}"
    if kind == "lightpath":
        return f"{sentence}, whose own route is unknown"
    pair = checking.exposure.between(model.node(service.a), model.node(service.z))
    chains = [trace(model, pair, cause, model.path(route)) for route in service.routes]
    # A group or feed reaches the routes from below; a fiber or site is itself at the bottom.
    by = dict.fromkeys(chain[0] if chain[-1] == cause else chain[-1] for chain in chains)
    names = [checking.name(thing) for thing in by if thing != cause]
    return f"{sentence}, by {listed(names)}" if names else sentence


def unprotected(checking: Checking) -> Iterator[Finding]:
    services = worst_first(s for s in checking.services if len(s.routes) == 1 and not checking.is_spoken_for(s))
    if services:
        message = f"No protection route for {counted(len(services), 'service')}: {listed([s.id for s in services])}"
        yield checking.finding("unprotected", Severity.LOW, message, service_refs(services), at_stake=services)
