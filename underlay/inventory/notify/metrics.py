"""An audit's figures for Prometheus: from the service, or as a text file for the node exporter's collector."""

import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from prometheus_client import CollectorRegistry, Gauge, write_to_textfile
from prometheus_client.parser import text_string_to_metric_families

from underlay.inventory.answer import Answer
from underlay.inventory.errors import UnderlayError
from underlay.inventory.severity import Severity
from underlay.inventory.traffic.figures import audit_summary

if TYPE_CHECKING:
    from underlay.inventory.audit.run import Audit
    from underlay.inventory.store.database import Statements

_PREFIX = "underlay_"
_MOST_SERVICES = 100
_STEPS = {
    "reload_success": "1 if the last run reloaded its sources, 0 if not.",
    "audit_success": "1 if the last run's audit ended well; if 0, the other figures are from an earlier one.",
    "webhook_success": "1 if the webhook has been told everything, 0 if a message is waiting.",
}
_FIGURES = {
    "audit_last_success_timestamp_seconds": "When the audit that gave these figures ended.",
    "audit_duration_seconds": "How long the audit took.",
    "audit_exact": "1 if no survivability or unavailability is an estimate or a bound.",
    "network_revision": "The revision of the network that was audited.",
    "findings": "Findings by severity and status (new, open or accepted).",
    "findings_resolved": "Findings that this audit resolved.",
    "services": "Services by whether they survive every single risk (yes, no or unknown).",
    "service_unavailability_ratio": f"The share of time that a service is down, for the worst {_MOST_SERVICES}.",
    "layer_survivability_ratio": "The share of a layer's node pairs that are proven to survive every single risk.",
    "layer_splitting_risks": "Risks that split a layer alone.",
    "layer_failure_probability": "The probability that a layer is split or has lost a node.",
    "traffic_utilisation_ratio": "The utilisation of the fullest link, when intact and under the worst single risk.",
    "traffic_links_over": "Links that are over their capacity, when intact and under some single risk.",
    "traffic_lost_gbps": "Demands that are lost, when intact and under the worst single risk.",
    "traffic_links_without_capacity": "Links with no capacity on record, which the other figures leave out.",
    "traffic_risks_untried": "Risks that the time limit left untried; if not 0, the worst case may be worse.",
}


@dataclass(frozen=True)
class Sample:
    name: str
    value: float
    labels: Mapping[str, str] = field(default_factory=dict)


def audit_samples(answer: Answer["Audit"]) -> Iterator[Sample]:
    audit = answer.result
    yield Sample("audit_duration_seconds", sum(astuple(answer.timing)))
    yield from _of_run(time.time(), audit.exact, answer.revision, len(audit.resolved))
    yield from _of_findings(Counter((f.severity, "accepted" if f.accepted else f.status) for f in audit.findings))
    yield from _of_verdicts(Counter(service.diverse for service in audit.services.values()))
    known = {key: s.unavailability for key, s in audit.services.items() if s.unavailability is not None}
    for key in sorted(known, key=lambda key: -known[key])[:_MOST_SERVICES]:
        yield Sample("service_unavailability_ratio", known[key], {"service": key})
    for name, layer in audit.layers.items():
        yield from _of_layer(name, layer.survivability, len(layer.splitting_risks), layer.failure_probability)
    yield from _of_traffic(audit_summary(audit.traffic))


def stored_samples(statements: "Statements") -> list[Sample]:
    """The same figures, but for the duration, from what the last whole audit wrote back."""
    if not (run := statements.value("service.last_audit")):
        return []
    yes, unknown = run.get("services_diverse", 0), run.get("services_in_doubt", 0)
    counts = statements.run("service.finding_counts")
    worst = statements.run("service.least_available", most=_MOST_SERVICES)
    return [
        *_of_run(run["at"].to_native().timestamp(), run["exact"], run["revision"], run["findings_resolved"]),
        *_of_findings(Counter({(severity, status): count for severity, status, count in counts})),
        *_of_verdicts(Counter({True: yes, None: unknown, False: run["services"] - yes - unknown})),
        *(Sample("service_unavailability_ratio", share, {"service": key}) for key, share in worst),
        *(sample for layer in statements.run("service.layers") for sample in _of_layer(*layer)),
        *_of_traffic(run),
    ]


def _of_run(ended: float, exact: bool, revision: int, resolved: int) -> Iterator[Sample]:
    yield Sample("audit_last_success_timestamp_seconds", ended)
    yield Sample("audit_exact", exact)
    yield Sample("network_revision", revision)
    yield Sample("findings_resolved", resolved)


def _of_findings(counts: Counter[tuple[str, str]]) -> Iterator[Sample]:
    for severity in Severity:
        for status in ("new", "open", "accepted"):
            yield Sample("findings", counts[severity, status], {"severity": severity, "status": status})


def _of_verdicts(counts: Counter[bool | None]) -> Iterator[Sample]:
    for verdict, word in ((True, "yes"), (False, "no"), (None, "unknown")):
        yield Sample("services", counts[verdict], {"diverse": word})


def _of_layer(name: str, survivability: float, splitting_risks: int, probability: float) -> Iterator[Sample]:
    yield Sample("layer_survivability_ratio", survivability, {"layer": name})
    yield Sample("layer_splitting_risks", splitting_risks, {"layer": name})
    yield Sample("layer_failure_probability", probability, {"layer": name})


def _of_traffic(summary: Mapping[str, Any]) -> Iterator[Sample]:
    for key, name, labels in (
        ("max_utilisation", "traffic_utilisation_ratio", {"state": "intact"}),
        ("worst_utilisation", "traffic_utilisation_ratio", {"state": "worst"}),
        ("links_over_now", "traffic_links_over", {"state": "intact"}),
        ("links_over", "traffic_links_over", {"state": "worst"}),
        ("lost_gbps", "traffic_lost_gbps", {"state": "intact"}),
        ("worst_lost_gbps", "traffic_lost_gbps", {"state": "worst"}),
        ("links_without_capacity", "traffic_links_without_capacity", {}),
        ("traffic_risks_untried", "traffic_risks_untried", {}),
    ):
        if summary.get(key) is not None:
            yield Sample(name, summary[key], labels)


def registry_of(samples: Mapping[str, Sequence[Sample]]) -> CollectorRegistry:
    """The samples are by network."""
    registry, gauges, helps = CollectorRegistry(), {}, _STEPS | _FIGURES
    for network, of_network in samples.items():
        for sample in of_network:
            labels = {"network": network, **sample.labels}
            if sample.name not in gauges:
                gauges[sample.name] = Gauge(_PREFIX + sample.name, helps[sample.name], labels, registry=registry)
            gauges[sample.name].labels(**labels).set(sample.value)
    return registry


def write_metrics(
    path: Path, network: str, figures: Sequence[Sample] | None, *, reloaded: bool | None, delivered: bool | None
) -> None:
    """Replace the file in one step. `figures` is None after a failed audit; a step that is None was not asked for."""
    steps = zip(_STEPS, (reloaded, figures is not None, delivered), strict=True)
    samples = [Sample(name, went_well) for name, went_well in steps if went_well is not None]
    # Alerts on findings must not clear just because an audit failed.
    samples += _earlier_figures(path, network) if figures is None else figures
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_to_textfile(str(path), registry_of({network: samples}))
    except OSError as error:
        raise UnderlayError(f"cannot write the metrics to {path}: {error.strerror}") from None


def _earlier_figures(path: Path, network: str) -> list[Sample]:
    with suppress(OSError, ValueError):
        return [
            Sample(name, sample.value, sample.labels)
            for family in text_string_to_metric_families(path.read_bytes().decode())
            if (name := family.name.removeprefix(_PREFIX)) in _FIGURES
            for sample in family.samples
            if sample.labels.get("network") == network
        ]
    return []
