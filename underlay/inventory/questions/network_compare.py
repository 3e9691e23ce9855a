"""`network compare`: audit two networks, and show what differs."""

from __future__ import annotations

import math
from contextlib import closing
from dataclasses import astuple, dataclass, field
from typing import TYPE_CHECKING, Annotated

from underlay.inventory import output
from underlay.inventory.answer import Answer, Timing, picked
from underlay.inventory.declaration import question
from underlay.inventory.output import cell, say, table
from underlay.inventory.parameters import About
from underlay.inventory.questions.common.findings import PAGE, show_finding_changes
from underlay.inventory.questions.common.link_changes import link_changes, show_link_changes
from underlay.inventory.questions.common.parameters import Everything
from underlay.inventory.traffic.wording import gbps, percent
from underlay.loaders.wording import counted, listed

if TYPE_CHECKING:
    from underlay.inventory.audit.difference import Changed, FindingChanges
    from underlay.inventory.audit.layers import LayerAudit
    from underlay.inventory.audit.run import Audit
    from underlay.inventory.audit.services import ServiceAudit
    from underlay.inventory.finding import Finding
    from underlay.inventory.jobs.job import Job

_SERVICE_KEYS = ("diverse", "fatal_risks", "unknown_links", "unavailability", "downtime_minutes_per_year")
_TRAFFIC_KEYS = ("max_utilisation", "worst_utilisation", "lost_gbps", "worst_lost_gbps")
_LAYER_KEYS = (
    "nodes",
    "links",
    "unknown_links",
    "survivability",
    "splitting_risks",
    "cut_size",
    "cut_count",
    "failure_probability",
)


@dataclass(frozen=True)
class Side:
    network: str
    revision: int
    findings: int
    downtime_minutes_per_year: float
    """Summed over the services."""
    max_utilisation: float | None = None
    worst_utilisation: float | None = None
    lost_gbps: float | None = None
    worst_lost_gbps: float | None = None
    """These four are None where there are no demands."""
    risks_untried: int = 0
    """If time ran out before the traffic was tried under every risk, its worst figures are lower bounds."""


@dataclass(frozen=True)
class Comparison:
    exact: bool
    """If not, estimates whose intervals overlap may hide a difference."""
    before: Side
    after: Side
    findings: FindingChanges
    services: dict[str, dict[str, Changed]]
    layers: dict[str, dict[str, Changed]]
    links: dict[str, dict[str, Changed]] = field(default_factory=dict)
    """Where there are demands. Those whose worst load changes most come first."""


def _show(result: Comparison, *, everything: Everything = False) -> None:
    most = None if everything else PAGE
    before, after = result.before, result.after
    for noun, things in (("layer", result.layers), ("service", result.services)):
        rows = [
            (name, key, *_both_sides(change))
            for name, changes in list(things.items())[:most]
            for key, change in changes.items()
            if key != "unavailability"  # the minutes say the same
        ]
        if rows:
            table([noun, "figure", before.network, after.network], rows)
    show_link_changes(result.links, before.network, after.network, most)
    show_finding_changes(result.findings, most)
    say(f"Figures differ for {counted(len(result.layers), 'layer')} and {counted(len(result.services), 'service')}.")
    say(
        f"Minutes down a year, over all services: {before.downtime_minutes_per_year:,.1f} in {before.network}, "
        f"{after.downtime_minutes_per_year:,.1f} in {after.network}."
    )
    for side in (side for side in (before, after) if side.lost_gbps is not None):
        say(f"Traffic in {side.network}: {_traffic_words(side)}.")
    if not result.exact:
        output.notes(
            ["Some figures are estimates or bounds; those are shown only where their intervals do not overlap."]
        )


def _traffic_words(side: Side) -> str:
    least = "at least " if side.risks_untried else ""
    lost = f"{gbps(side.lost_gbps or 0)} Gb/s is lost, and {least}{gbps(side.worst_lost_gbps or 0)} at worst"
    if side.max_utilisation is None or side.worst_utilisation is None:
        return f"no link has a capacity; {lost}"
    if math.isinf(side.worst_utilisation):
        return f"a link with a capacity of 0 can get traffic; {lost}"
    now, worst = percent(side.max_utilisation), percent(side.worst_utilisation)
    return f"the fullest link is at {now}, and {least}{worst} at worst; {lost}"


def _both_sides(change: Changed) -> tuple[str, str]:
    """Of two lists, what only each has."""

    def words(own: object, other: object) -> str:
        if not isinstance(own, tuple):
            return cell(own)
        others = set(other) if isinstance(other, tuple) else set()
        only = [item for item in own if item not in others]
        return f"{len(own):,}" + (f", with {listed(only, 3)}" if only else "")

    return words(change.before, change.after), words(change.after, change.before)


@question("network compare", "metro trial", show=_show, writes="It writes nothing back.", parallel=True)
def network_compare(
    job: Job,
    before: Annotated[str, About("The name of a network.")],
    after: Annotated[str, About("The name of another network, such as a changed fork of the first.")],
) -> Answer[Comparison]:
    """Audit two networks and show what differs.

    Use it to try a change on a copy made by `underlay network fork`. Each audit gets half of the time limit.
    """
    from underlay.inventory.audit.difference import Sighting, differing_things, finding_changes

    job.store.state(after)
    old, new = _audited(job, before), _audited(job, after)
    audits = old.result, new.result
    layers = [layer for audit in audits for layer in audit.layers.values()]
    cut_short = any(audit.traffic and audit.traffic.cut_short for audit in audits)

    def sure(finding: Finding) -> bool:
        """An overload that one audit lacks may be that of a risk which it had no time for."""
        return not (cut_short and finding.kind == "overload" and finding.severity == "medium")

    result = Comparison(
        all(a.exact for a in audits) and all(layer.cut_exact and layer.failure_probability_exact for layer in layers),
        _side(old),
        _side(new),
        finding_changes(*([Sighting(f.id, f.severity, f.message) for f in a.findings if sure(f)] for a in audits)),
        differing_things(old.result.services, new.result.services, _SERVICE_KEYS, _service_doubts),
        differing_things(old.result.layers, new.result.layers, _LAYER_KEYS, _layer_doubts),
        link_changes(old.result.traffic, new.result.traffic),
    )
    assumptions = [
        sentence if sentence in other.assumptions else f"{one.network}: {sentence}"
        for one, other in ((old, new), (new, old))
        for sentence in one.assumptions
    ]
    timing = Timing(*(round(a + b, 4) for a, b in zip(astuple(old.timing), astuple(new.timing), strict=True)))
    return Answer(result, new.network, new.revision, tuple(dict.fromkeys(assumptions)), timing, None)


def _audited(comparing: Job, network: str) -> Answer[Audit]:
    from underlay.inventory.audit.checking import Checking
    from underlay.inventory.audit.run import audit_network

    with closing(comparing.on(network, comparing.options.time_limit / 2)) as job:
        found = audit_network(Checking(job.exposure), job.budget, job.options.layer)
        job.notes += found.traffic.notes if found.traffic else ()
        return job.answer(found, probabilities=True)


def _side(answer: Answer[Audit]) -> Side:
    downtime = sum((service.downtime_minutes_per_year or 0.0 for service in answer.result.services.values()), 0.0)
    loads = answer.result.traffic
    traffic = {**picked(loads, *_TRAFFIC_KEYS), "risks_untried": loads.risks - loads.risks_tried} if loads else {}
    return Side(answer.network, answer.revision, len(answer.result.findings), downtime, **traffic)


def _service_doubts(old: ServiceAudit, new: ServiceAudit) -> set[str]:
    from underlay.inventory.audit.difference import overlap

    doubtful = overlap(old.unavailability_interval, new.unavailability_interval)
    return {"unavailability", "downtime_minutes_per_year"} if doubtful else set()


def _layer_doubts(old: LayerAudit, new: LayerAudit) -> set[str]:
    from underlay.inventory.audit.difference import overlap

    doubts = set() if old.cut_exact and new.cut_exact else {"cut_count"}
    if overlap(_cut_bounds(old), _cut_bounds(new)):
        doubts.add("cut_size")
    if overlap(old.survivability_bounds, new.survivability_bounds):
        doubts.add("survivability")
    if overlap(old.failure_probability_interval, new.failure_probability_interval):
        doubts.add("failure_probability")
    return doubts


def _cut_bounds(layer: LayerAudit) -> tuple[float, float]:
    least, most = (float("inf") if size is None else size for size in (layer.cut_size_at_least, layer.cut_size))
    return least, most
