"""Each service's figures and mend, and findings about missed availability targets."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from underlay.analytics.availability.services import Availability, AvailabilityEvaluator
from underlay.analytics.budget import Budget
from underlay.analytics.failure.assumptions import MINUTES_A_YEAR
from underlay.analytics.network import Service, id_of, kind_of
from underlay.analytics.routing.survivable.mend import mend
from underlay.analytics.verdicts.evidence import Evidence
from underlay.inventory.audit.checking import Checking, service_refs, worst_first
from underlay.inventory.audit.separation import service_separations
from underlay.inventory.finding import Finding
from underlay.inventory.progress import Progress
from underlay.inventory.severity import Severity
from underlay.loaders.wording import listed

_MEND_SHARE = 0.15
"""Of the time that is left."""


@dataclass(frozen=True, slots=True)
class ServiceMend:
    kind: str
    routes: tuple[tuple[str, ...], ...]
    risks: tuple[str, ...]
    exact: bool
    doubts: tuple[str, ...] = ()
    """The ids of the open doubts that could hide a risk that these routes share."""


@dataclass(frozen=True, slots=True)
class ServiceAudit:
    diverse: bool | None
    fatal_risks: tuple[str, ...] | None
    """None where none is known but data is missing."""
    unknown_links: tuple[str, ...]
    mend: ServiceMend | None
    exact: bool
    unavailability: float | None = None
    unavailability_interval: tuple[float, float] | None = None
    confidence: float | None = None
    downtime_minutes_per_year: float | None = None
    unavailability_if_independent: float | None = None
    unavailability_risks: dict[str, float] | None = None
    """The risks that contribute most, each with the share of the unavailability that would go with it."""
    doubts: tuple[str, ...] = ()
    """The ids of the open doubts that could hide a risk that its routes share."""
    evidence: Evidence = "topology"
    end_risks: tuple[str, ...] = ()
    """The risks that take one of its ends, which no route can help."""
    separation_m: float | None = None
    """How close the surveyed parts of its routes come, apart from their approach to a shared end."""


def audit_services(checking: Checking, budget: Budget) -> dict[str, ServiceAudit]:
    services = checking.services
    # A live service with an end that is not in service is missing from the model, and still gets its verdict.
    ended = {
        id_of(thing.ref): ServiceAudit(False, None, (), None, exact=False)
        for thing in checking.model.network.out_of_service
        if kind_of(thing.ref) == "service" and thing.cause != thing.ref
    }
    if not any(service.routes for service in services):
        return {service.id: _service_audit(checking, service, None, None, None) for service in services} | ended
    availabilities = AvailabilityEvaluator(checking.model, budget, checking.events).services(services, budget)
    mends = _mends(checking, budget.share(_MEND_SHARE))
    apart = service_separations(checking)
    return {
        service.id: _service_audit(checking, service, availability, mends.get(service.id), apart.get(service.id))
        for service, availability in zip(services, availabilities, strict=True)
    } | ended


def _mends(checking: Checking, budget: Budget) -> dict[str, ServiceMend]:
    """Protected services come first, since somebody believes them safe."""
    model, progress = checking.model, Progress("Looking for mends")
    # Partners are judged together, and a lone leased circuit has no route of ours to change.
    alone = (
        service
        for service in checking.services
        if service.id not in checking.verdicts.partnered
        and not (len(service.routes) == 1 and checking.leased.issuperset(service.routes[0]))
    )
    exposed = worst_first(service for service in alone if checking.diversity[service.id].fatal_risks)
    mends: dict[str, ServiceMend] = {}
    for service in sorted(exposed, key=lambda service: len(service.routes) < 2):
        found = mend(checking.exposure, service, budget)
        routes = tuple(tuple(map(model.id, route)) for route in found.routes)
        doubts = tuple(doubt.id for doubt in checking.verdicts.doubts_on(service, found.routes))
        mends[service.id] = ServiceMend(str(found.kind), routes, model.names(found.risks), found.exact, doubts)
        progress(len(mends), len(exposed))
    return mends


def _service_audit(
    checking: Checking,
    service: Service,
    availability: Availability | None,
    cure: ServiceMend | None,
    separation: float | None,
) -> ServiceAudit:
    model, found = checking.model, checking.diversity[service.id]
    fatal = model.names(found.fatal_risks) if found.fatal_risks or found.settled else None
    unknown = tuple(sorted(map(model.id, found.unknown_links)))
    audit = ServiceAudit(
        found.diverse,
        fatal,
        unknown,
        cure,
        exact=False,
        doubts=tuple(doubt.id for doubt in checking.verdicts.doubts.get(service.id, ())),
        evidence=checking.records.evidence(checking.verdicts.routes(service)),
        end_risks=model.names(found.end_risks),
        separation_m=separation,
    )
    if availability is None:
        return audit
    return replace(
        audit,
        exact=availability.exact and found.settled and not unknown,
        unavailability=availability.unavailability,
        unavailability_interval=(availability.interval[0], 1.0)
        if unknown or not found.settled
        else availability.interval,
        confidence=availability.confidence,
        downtime_minutes_per_year=availability.minutes_a_year,
        unavailability_if_independent=availability.if_independent,
        unavailability_risks=dict(availability.contributors),
    )


def missed_targets(checking: Checking, audits: Mapping[str, ServiceAudit]) -> Iterator[Finding]:
    """One for each risk that is the leading cause of some services' missing their targets."""
    missing = defaultdict(list)
    for service in checking.services:
        audit, target = audits[service.id], service.availability_target
        # A target such as 0.999 is not exact in binary, and meeting it exactly is no miss.
        if target is not None and audit.unavailability and audit.unavailability > (1 - target) * (1 + 1e-9):
            missing[next(iter(audit.unavailability_risks or ()), None)].append(service)
    for risk, services in missing.items():
        first, *others = worst_first(services)
        audit, target = audits[first.id], first.availability_target or 0.0
        cause = None if risk is None else checking.model.index[risk]
        message = (
            f"{first.id}: down {'' if audit.exact else 'about '}{audit.downtime_minutes_per_year:,.1f} minutes a year "
            f"where its target of {target * 100:.10g}% allows {(1 - target) * MINUTES_A_YEAR:,.1f}"
        )
        if len(first.routes) > 1 and audit.unavailability_if_independent is not None:
            message += f" (independent routes would give {audit.unavailability_if_independent * MINUTES_A_YEAR:,.1f})"
        message += "" if cause is None else f", most of all through {checking.described(cause)}"
        message += f"; it makes {listed([s.id for s in others])} miss too" if others else ""
        yield checking.finding(
            "missed-target", Severity.HIGH, message, service_refs(services), cause=cause, at_stake=services
        )
