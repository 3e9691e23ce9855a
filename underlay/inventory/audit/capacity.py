"""The audit's look at traffic: links that carry more than they can, and demands that have no path."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.network import Demand, Service
from underlay.analytics.traffic.loads import Traffic, capacities
from underlay.analytics.traffic.sweep import sweep
from underlay.analytics.traffic.topology import row_of
from underlay.inventory.audit.checking import Checking
from underlay.inventory.finding import Finding
from underlay.inventory.severity import Severity
from underlay.inventory.traffic.listing import Listing
from underlay.inventory.traffic.overloads import Cause, by_cause, over_limit, raising
from underlay.inventory.traffic.result import Loads
from underlay.inventory.traffic.story import Stories
from underlay.inventory.traffic.study import Study
from underlay.inventory.traffic.wording import gbps, precise
from underlay.loaders.wording import counted, listed

_CAUSES_NAMED = 10


@dataclass(frozen=True)
class TrafficAudit:
    standing: Mapping[int, float] = field(default_factory=dict)
    """The load of each link that is over its capacity before anything fails."""
    raising: Mapping[int, Mapping[int, float]] = field(default_factory=dict)
    """For each of those, its load under the risks that add to it, the worst first."""
    causes: Collection[Cause] = ()
    lost: Mapping[int, str] = field(default_factory=dict)
    """By position, the demands that are lost before anything fails, and why."""
    loads: Loads | None = None
    """Only where there are demands."""
    complete: bool = True
    """False if time ran out before every risk was tried."""


def audit_traffic(checking: Checking, budget: Budget) -> TrafficAudit:
    """Services alone are quick, so only demands are held to the time limit."""
    model, loads = checking.model, None
    if not model.network.demands and not (capacities(model) and any(row.bandwidth_gbps for row in checking.services)):
        return TrafficAudit()
    traffic = Traffic(checking.exposure)
    if model.network.demands:
        study = Study(Listing(traffic, checking))
        swept = study.try_each_risk(budget)
        loads, causes = study.answer(), study.causes
    else:
        traffic = traffic.where_it_can_overload()
        swept = sweep(traffic, budget=UNLIMITED)
        causes = by_cause(traffic, swept)
    standing = over_limit(traffic, swept.state.load)
    after = raising(swept, standing, _CAUSES_NAMED)
    return TrafficAudit(standing, after, causes, swept.state.lost_demands, loads, swept.complete)


def overloaded_links(checking: Checking, found: TrafficAudit) -> Iterator[Finding]:
    """One for each link that is always over its capacity, and one for each set of links that a failure overfills."""
    if not (found.standing or found.causes):
        return
    model, capacity, riders = checking.model, capacities(checking.model), _Riders(checking)
    stories = Stories(checking)

    def finding(severity: Severity, message: str, loads: Mapping[int, float], name: str, risks: list[int]) -> Finding:
        made = checking.finding("overload", severity, message, model.names(loads), key=name, at_stake=riders(loads))
        return replace(
            made,
            caused_by=tuple(model.refs[risk] for risk in risks),
            bandwidth_gbps=math.fsum(loads.values()) if model.network.demands else made.bandwidth_gbps,
        )

    for link, load in found.standing.items():
        after = found.raising.get(link, {})
        message = f"{checking.name(link)} has {precise(capacity[link])} Gb/s and carries {precise(load)}"
        message += " before anything fails"
        for risk in list(after)[:1]:
            message += f"; it would carry {precise(after[risk])} after losing {checking.described(risk)}"
        yield finding(Severity.HIGH, message, {link: load}, model.refs[link], list(after))
    for cause in found.causes:
        (link, *others), (risk, *alike) = cause.loads, cause.risks
        message = (
            f"{checking.name(link)} has {precise(capacity[link])} Gb/s and would carry {precise(cause.loads[link])}"
        )
        message += f", with {counted(len(others), 'more link')} over capacity" if others else ""
        message += f": {stories.of_risk(risk, list(cause.loads))}"
        if alike:
            message += f"; {counted(len(cause.risks), 'single failure')} would overload {'them' if others else 'it'}"
        made = finding(Severity.MEDIUM, message, cause.loads, _name(checking, cause), list(cause.risks))
        yield replace(made, probability=checking.events.probability[risk] or None)


def _name(checking: Checking, cause: Cause) -> str:
    """The rest of the finding's id. A link alone names its standing overload, so its failure needs a word more."""
    model, risk = checking.model, cause.risks[0]
    clashes = risk in model.rides or (risk in model.links and row_of(model, risk).capacity_gbps is not None)
    return model.refs[risk] + (":down" if clashes else "")


def overload_pairs(finding: Finding) -> list[tuple[str, str | None]]:
    """Each link of an overload finding with each risk that overfills it, or with None where it always is."""
    risks: Collection[str | None] = finding.caused_by if finding.severity == Severity.MEDIUM else [None]
    return [(link, risk) for link in finding.about for risk in risks] if finding.kind == "overload" else []


class _Riders:
    """The services with a route over some links."""

    def __init__(self, checking: Checking) -> None:
        model, users = checking.model, defaultdict(list)
        for at, service in enumerate(checking.services):
            for ref in set().union(*service.routes):
                users[ref].append(at)
        self._services = checking.services
        self._of = cache(lambda link: {at for rider in model.spread([link]) for at in users[model.refs[rider]]})

    def __call__(self, links: Iterable[int]) -> list[Service]:
        return [self._services[at] for at in sorted(set().union(*map(self._of, links)))]


def demands_without_path(checking: Checking, found: TrafficAudit) -> Iterator[Finding]:
    """Those that a single failure cuts off are told by the finding that it splits their layer."""
    by_reason: dict[str, list[Demand]] = defaultdict(list)
    for at, reason in found.lost.items():
        by_reason[reason].append(checking.model.network.demands[at])
    for reason, demands in by_reason.items():
        demands.sort(key=lambda row: (-row.gbps, row.id))
        total = math.fsum(row.gbps for row in demands)
        why, severity, key = (
            ("No path, before anything fails,", Severity.HIGH, None)
            if reason == "no path"
            else ("An end is not in service, so there is no path", Severity.MEDIUM, "out-of-service")
        )
        named = listed([f"{row.id} ({row.a} to {row.z})" for row in demands], 3)
        message = f"{why} for {counted(len(demands), 'demand')} of {gbps(total)} Gb/s: {named}"
        made = checking.finding("no-path", severity, message, [f"demand:{row.id}" for row in demands], key=key)
        yield replace(made, bandwidth_gbps=total)
