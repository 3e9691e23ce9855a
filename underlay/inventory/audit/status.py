"""Findings about protection that is on record and not in service."""

from collections import defaultdict
from collections.abc import Iterator

from underlay.analytics.network import id_of, kind_of
from underlay.analytics.verdicts.status import lone_circuits
from underlay.inventory.audit.checking import Checking
from underlay.inventory.finding import Finding
from underlay.inventory.severity import Severity
from underlay.loaders.schema import service_route
from underlay.loaders.wording import listed


def lost_protection(checking: Checking) -> Iterator[Finding]:
    """One for each planned, offline or retired thing that costs a live circuit a route or its diverse partner."""
    network = checking.model.network
    out = {thing.ref: thing for thing in network.out_of_service}
    losses: dict[str, dict[str, str]] = defaultdict(dict)
    for lost in network.lost_routes:
        losses[lost.cause].setdefault(f"service:{lost.service}", f"its {service_route(lost.position)} route")
    for _, live, gone in lone_circuits(network):
        for partner, cause in gone.items():
            losses[cause].setdefault(live, f"its diverse partner {id_of(partner)}")
    for cause, lost_by in losses.items():
        first, *others = sorted(lost_by, key=lambda ref: (_is_protected(checking, ref), ref))
        message = f"{id_of(first)} cannot count on {lost_by[first]}: {kind_of(cause)} {id_of(cause)} has the status "
        message += repr(out[cause].status) + (f"; the same goes for {listed(list(map(id_of, others)))}" * bool(others))
        services = [checking.service_of[ref] for ref in lost_by if ref in checking.service_of]
        severity = Severity.LOW if _is_protected(checking, first) else Severity.HIGH
        yield checking.finding("out-of-service", severity, message, lost_by, cause=cause, at_stake=services)


def _is_protected(checking: Checking, ref: str) -> bool:
    return ref in checking.service_of and len(checking.verdicts.routes(checking.service_of[ref])) > 1
