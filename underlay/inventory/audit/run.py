"""All the checks on one network, with no database."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from underlay.analytics.budget import Budget
from underlay.analytics.failure.sweep import LayerSplits
from underlay.analytics.network import Doubt
from underlay.inventory.audit import (
    capacity,
    doubts,
    ground,
    layers,
    missing_data,
    pairs,
    power,
    services,
    shared_risks,
    splits,
    status,
)
from underlay.inventory.audit.capacity import TrafficAudit
from underlay.inventory.audit.checking import Checking
from underlay.inventory.audit.layers import LayerAudit
from underlay.inventory.audit.mends import begin_mends
from underlay.inventory.audit.pairs import PairAudit
from underlay.inventory.audit.reuse import Reused
from underlay.inventory.audit.services import ServiceAudit
from underlay.inventory.audit.traffic import traffic_audit
from underlay.inventory.audit.workbench import Workbench
from underlay.inventory.finding import Finding, ranked
from underlay.inventory.progress import Progress
from underlay.inventory.traffic.result import Loads


@dataclass(frozen=True)
class Audit:
    exact: bool
    """Of every survivability, fatal risk, unavailability and load. Layers' cuts and reliabilities say so themselves."""
    layers: dict[str, LayerAudit]
    services: dict[str, ServiceAudit]
    findings: tuple[Finding, ...]
    resolved: tuple[str, ...] = ()
    """The ids of findings that were open before this audit and are gone."""
    pairs: tuple[PairAudit, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    out_of_service: dict[str, str] = field(default_factory=dict)
    """What was left out, each with the thing whose status keeps it out."""
    traffic: Loads | None = None
    """Only where there are demands."""
    reused: dict[str, Reused] = field(default_factory=dict, compare=False)
    """By kind of result, how many were taken from the last audit."""


def audit_network(checking: Checking, budget: Budget, layer: str | None = None) -> Audit:
    """Of all layers unless one is named."""
    model, progress = checking.model, Progress("Auditing, step")
    chosen = [model.layer(name) for name in (model.layer_names if layer is None else [layer])]
    # The other workers take these in the order that they are begun, while this process goes on with the rest.
    bench = Workbench(checking, budget)
    bench.send_ahead(budget)
    probabilities = cache(layers.begin_probabilities(checking, bench, chosen, budget))
    swept = layers.sweep_layers(checking, chosen, budget)
    sweeps = [one for one, _ in swept]
    progress(1, 4)
    mends = cache(begin_mends(checking, bench, budget.share(0.5 if model.network.demands else 0.9)))
    availabilities = services.begin_availabilities(checking, bench, budget)()
    progress(2, 4)
    if model.network.demands:  # their traffic may take all the time there is, so it comes last
        probabilities()
        mends()
    carried = traffic_audit(checking, budget.share(0.9))
    progress(3, 4)
    service_audits = services.audit_services(checking, availabilities)
    findings = _folded_findings(checking, sweeps, service_audits, carried)
    layer_audits = {
        one.layer.name: LayerAudit(**figures, **odds)
        for (one, figures), odds in zip(swept, probabilities(), strict=True)
    }
    service_audits |= {key: replace(service_audits[key], mend=mend) for key, mend in mends().items()}
    exact = all(audit.exact for audit in layer_audits.values()) and all(a.exact for a in service_audits.values())
    return Audit(
        exact and carried.complete,
        layer_audits,
        service_audits,
        tuple(findings),
        pairs=pairs.audit_pairs(checking),
        doubts=model.network.doubts,
        out_of_service={thing.ref: thing.cause for thing in model.network.out_of_service},
        traffic=carried.loads,
        reused=checking.reuse.tally,
    )


def _folded_findings(
    checking: Checking, sweeps: Sequence[LayerSplits], service_audits: Mapping[str, ServiceAudit], carried: TrafficAudit
) -> list[Finding]:
    checking.folding = True
    findings = all_findings(checking, sweeps, service_audits, carried)
    checking.folding = False
    return ranked(map(checking.in_words, ground.folded(checking.model.network, findings)))


def all_findings(
    checking: Checking, sweeps: Sequence[LayerSplits], service_audits: Mapping[str, ServiceAudit], carried: TrafficAudit
) -> list[Finding]:
    """The worst first."""
    findings = [
        *shared_risks.shared_risks(checking),
        *shared_risks.unprotected(checking),
        *pairs.shared_by_pairs(checking),
        *pairs.unverified_pairs(checking),
        *status.lost_protection(checking),
        *doubts.open_doubts(checking),
        *splits.split_layers(checking, sweeps),
        *splits.layers_in_pieces(checking, sweeps),
        *services.missed_targets(checking, service_audits),
        *capacity.overloaded_links(checking, carried),
        *capacity.demands_without_path(checking, carried),
        *power.weak_feeds(checking),
        *power.overloaded_grid(checking),
        *missing_data.unrouted_lightpaths(checking),
        *missing_data.unrouted_services(checking),
    ]
    return ranked(findings)
