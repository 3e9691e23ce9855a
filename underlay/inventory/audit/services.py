"""Each service's figures, and findings about missed availability targets."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

from underlay.analytics.availability.services import Availability, Contribution
from underlay.analytics.budget import Budget
from underlay.analytics.failure.assumptions import MINUTES_A_YEAR
from underlay.analytics.network import Service, id_of, kind_of
from underlay.analytics.verdicts.evidence import Evidence
from underlay.inventory.audit.checking import Checking, service_refs, worst_first
from underlay.inventory.audit.mends import ServiceMend
from underlay.inventory.audit.reuse import Record
from underlay.inventory.audit.separation import service_separations
from underlay.inventory.audit.workbench import Workbench
from underlay.inventory.finding import Finding
from underlay.inventory.severity import Severity
from underlay.loaders.wording import listed

_AVAILABILITIES_A_CHUNK = 1000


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


def audit_services(checking: Checking, availabilities: Mapping[str, Availability]) -> dict[str, ServiceAudit]:
    """Without their mends."""
    # A live service with an end that is not in service is missing from the model, and still gets its verdict.
    ended = {
        id_of(thing.ref): ServiceAudit(False, None, (), None, exact=False)
        for thing in checking.model.network.out_of_service
        if kind_of(thing.ref) == "service" and thing.cause != thing.ref
    }
    apart = service_separations(checking) if availabilities else {}
    return {
        service.id: _service_audit(checking, service, availabilities.get(service.id), apart.get(service.id))
        for service in checking.services
    } | ended


def begin_availabilities(checking: Checking, bench: Workbench, budget: Budget) -> Callable[[], dict[str, Availability]]:
    """Of the services that have a route."""
    asked = [(bench.evaluator.fingerprint(each, budget), each) for each in checking.services if each.routes]
    running = checking.reuse.begin(
        "availabilities", asked, _availability, bench, budget, a_chunk=_AVAILABILITIES_A_CHUNK, long=bench.large
    )
    return lambda: {service.id: _from_record(*record) for (_, service), record in zip(asked, running(), strict=True)}


def _availability(bench: Workbench, service: Service, budget: Budget) -> tuple[Record, bool]:
    found = bench.evaluator.service(service, budget)
    assert found is not None
    figures = found.unavailability, found.exact, found.interval, found.confidence, found.if_independent
    return (figures, tuple(map(tuple, found.contributors))), found.settled


def _from_record(figures: tuple[float, bool, tuple[float, float], float, float], contributors: Record) -> Availability:
    return Availability(*figures, tuple(map(Contribution._make, contributors)))


def _service_audit(
    checking: Checking, service: Service, availability: Availability | None, separation: float | None
) -> ServiceAudit:
    model, found = checking.model, checking.diversity[service.id]
    fatal = model.names(found.fatal_risks) if found.fatal_risks or found.settled else None
    unknown = tuple(sorted(map(model.id, found.unknown_links)))
    verdict = partial(
        ServiceAudit,
        found.diverse,
        fatal,
        unknown,
        mend=None,
        doubts=tuple(doubt.id for doubt in checking.verdicts.doubts.get(service.id, ())),
        evidence=checking.records.evidence(checking.verdicts.routes(service)),
        end_risks=model.names(found.end_risks),
        separation_m=separation,
    )
    if availability is None:
        return verdict(exact=False)
    known = found.settled and not unknown
    return verdict(
        exact=availability.exact and known,
        unavailability=availability.unavailability,
        unavailability_interval=availability.interval if known else (availability.interval[0], 1.0),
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
