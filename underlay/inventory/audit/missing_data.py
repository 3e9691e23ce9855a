"""Findings about what the inventory does not say."""

from collections import defaultdict
from collections.abc import Iterator

from underlay.inventory.audit.checking import Checking, service_refs, worst_first
from underlay.inventory.finding import Finding
from underlay.inventory.severity import Severity
from underlay.loaders.wording import counted, listed


def unrouted_lightpaths(checking: Checking) -> Iterator[Finding]:
    """A leased circuit has no route as a rule, so that is told only under a protected service or a lightpath."""
    model, by_layer = checking.model, defaultdict(list)
    protected = (s for s in checking.services if len(s.routes) > 1 and s.id not in checking.verdicts.partnered)
    ridden = {link for service in protected for link in checking.diversity[service.id].unknown_links}
    for lightpath in (row for row in model.network.lightpaths if not row.route):
        ref = f"lightpath:{lightpath.id}"
        is_ridden = model.index[ref] in ridden or model.dependents[model.index[ref]]
        if is_ridden or ref not in checking.leased:
            by_layer[lightpath.layer].append(lightpath.id)
    for layer, ids in by_layer.items():
        refs = [f"lightpath:{lightpath}" for lightpath in ids]
        links = set(checking.model.path(refs))
        riders = [s for s in checking.services if not links.isdisjoint(checking.diversity[s.id].unknown_links)]
        message = (
            f"No route, and so unknown risks, for {counted(len(ids), 'lightpath')} of layer {layer}: {listed(ids)}"
        )
        if riders:
            message += f"; that leaves {counted(len(riders), 'service')} in doubt"
        yield checking.finding("unknown-route", Severity.MEDIUM, message, refs, key=f"layer:{layer}", at_stake=riders)


def unrouted_services(checking: Checking) -> Iterator[Finding]:
    services = worst_first(s for s in checking.services if not s.routes and not checking.is_spoken_for(s))
    if services:
        ids = [service.id for service in services]
        message = f"No route, and so unknown risks, for {counted(len(ids), 'service')}: {listed(ids)}"
        yield checking.finding("unrouted-service", Severity.MEDIUM, message, service_refs(services), at_stake=services)
