"""The audit's findings without its costly extras, and how those of a changed network compare."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from underlay.analytics.availability.services import AvailabilityEvaluator
from underlay.analytics.budget import Budget
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.sweep import LayerSweep, sweep
from underlay.analytics.planning.fixes.changes import Flaw
from underlay.analytics.planning.fixes.weaknesses import ServiceState
from underlay.inventory.audit.capacity import audit_traffic, overload_pairs
from underlay.inventory.audit.checking import Checking
from underlay.inventory.audit.run import all_findings
from underlay.inventory.audit.services import ServiceAudit
from underlay.inventory.finding import Finding


@dataclass(frozen=True)
class Review:
    findings: dict[str, Finding]
    """By id, the worst first."""
    states: list[ServiceState]
    sweeps: list[LayerSweep]

    @cached_property
    def overloads(self) -> dict[tuple[str, str | None], str]:
        """The id of the finding that tells of each link and the risk that overfills it, or None where it always is."""
        return {pair: finding.id for finding in self.findings.values() for pair in overload_pairs(finding)}


def review(exposure: Exposure, budget: Budget) -> Review:
    model, checking = exposure.model, Checking(exposure)
    # Splits are found whatever the time; the pairs that survive, which take more, make no finding.
    sweeps = sweep(model, [model.layer(name) for name in model.layer_names], budget.within(0))
    availabilities = AvailabilityEvaluator(model).services(checking.services, budget)
    states = [
        ServiceState(service, checking.diversity[service.id], availability)
        for service, availability in zip(checking.services, availabilities, strict=True)
    ]
    # Two reviews can be compared only if each tried every risk.
    traffic = audit_traffic(checking, replace(budget, deadline=math.inf))
    findings = all_findings(checking, sweeps, {one.service.id: _downtime(one) for one in states}, traffic)
    return Review({finding.id: finding for finding in findings}, states, sweeps)


def _downtime(state: ServiceState) -> ServiceAudit:
    """As much of a service's audit as findings are made from."""
    found = state.availability
    return ServiceAudit(
        state.diversity.diverse,
        fatal_risks=None,
        unknown_links=(),
        mend=None,
        exact=found is not None and found.exact,
        unavailability=found.unavailability if found else None,
        downtime_minutes_per_year=state.minutes,
        unavailability_risks=dict(found.contributors) if found else None,
    )


def worsened(before: Review, after: Review) -> list[str]:
    """The findings that are new, graver or about more.

    A missed target is the same one whatever its leading risk, and so is an overload however it is grouped.
    """
    missed = _missing_target(before.findings.values())
    told = before.overloads
    worse = [
        name for (link, risk), name in after.overloads.items() if told.keys().isdisjoint([(link, risk), (link, None)])
    ]
    for finding in (one for one in after.findings.values() if one.kind != Flaw.OVERLOAD):
        old = before.findings.get(finding.id)
        known = missed if finding.kind == Flaw.MISSED_TARGET else set(old.about if old else ())
        if not known.issuperset(finding.about) or (old and finding.severity.rank > old.severity.rank):
            worse.append(finding.id)
    return list(dict.fromkeys(worse))


def _missing_target(findings: Iterable[Finding]) -> set[str]:
    return {ref for finding in findings if finding.kind == Flaw.MISSED_TARGET for ref in finding.about}
