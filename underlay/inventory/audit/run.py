"""All the checks on one network, with no database."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from underlay.analytics.budget import Budget
from underlay.analytics.failure.sweep import LayerSweep, sweep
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
    status,
)
from underlay.inventory.audit.capacity import TrafficAudit
from underlay.inventory.audit.checking import Checking
from underlay.inventory.audit.layers import LayerAudit
from underlay.inventory.audit.pairs import PairAudit
from underlay.inventory.audit.services import ServiceAudit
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


def audit_network(checking: Checking, budget: Budget, layer: str | None = None) -> Audit:
    """Of all layers unless one is named."""
    model, progress = checking.model, Progress("Auditing, step")
    chosen = [model.layer(name) for name in (model.layer_names if layer is None else [layer])]
    sweeps = sweep(model, chosen, budget.share(0.5))
    progress(1, 4)
    service_audits = services.audit_services(checking, budget)
    progress(2, 4)
    exclusive = checking.events.exclusive
    layer_audits = {one.layer.name: layers.audit_layer(model, one, budget, exclusive=exclusive) for one in sweeps}
    progress(3, 4)
    carried = capacity.audit_traffic(checking, budget.share(0.9))
    findings = _folded_findings(checking, sweeps, service_audits, carried)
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
    )


def _folded_findings(
    checking: Checking, sweeps: Sequence[LayerSweep], service_audits: Mapping[str, ServiceAudit], carried: TrafficAudit
) -> list[Finding]:
    checking.folding = True
    findings = all_findings(checking, sweeps, service_audits, carried)
    checking.folding = False
    return ranked(map(checking.in_words, ground.folded(checking.model.network, findings)))


def all_findings(
    checking: Checking, sweeps: Sequence[LayerSweep], service_audits: Mapping[str, ServiceAudit], carried: TrafficAudit
) -> list[Finding]:
    """The worst first."""
    findings = [
        *shared_risks.shared_risks(checking),
        *shared_risks.unprotected(checking),
        *pairs.shared_by_pairs(checking),
        *pairs.unverified_pairs(checking),
        *status.lost_protection(checking),
        *doubts.open_doubts(checking),
        *layers.split_layers(checking, sweeps),
        *layers.layers_in_pieces(checking, sweeps),
        *services.missed_targets(checking, service_audits),
        *capacity.overloaded_links(checking, carried),
        *capacity.demands_without_path(checking, carried),
        *power.weak_feeds(checking),
        *power.overloaded_grid(checking),
        *missing_data.unrouted_lightpaths(checking),
        *missing_data.unrouted_services(checking),
    ]
    return ranked(findings)
