"""What an audit writes back: its run's summary, and figures on the things."""

from collections import Counter, defaultdict

from underlay.analytics.failure.model import FailureModel
from underlay.inventory.audit.checking import Checking
from underlay.inventory.audit.run import Audit
from underlay.inventory.severity import Severity
from underlay.inventory.store.graph import Properties
from underlay.inventory.traffic.figures import audit_summary, link_figures


def run_summary(found: Audit, whole: bool) -> Properties:
    severities = Counter(finding.severity for finding in found.findings)
    services = found.services.values()
    return {
        "whole": whole,
        "exact": found.exact,
        "findings": len(found.findings),
        **{f"findings_{severity}": severities[severity] for severity in Severity},
        "findings_new": sum(finding.status == "new" for finding in found.findings),
        "findings_resolved": len(found.resolved),
        "services": len(services),
        "services_diverse": sum(service.diverse is True for service in services),
        "services_in_doubt": sum(service.diverse is None for service in services),
        "downtime_minutes_per_year": sum(service.downtime_minutes_per_year or 0.0 for service in services),
        **audit_summary(found.traffic),
    }


def buses_lost(model: FailureModel, group: int) -> list[str]:
    """The ids of the buses that go dark with a risk group. Cypher cannot follow the grid's cascade by itself."""
    return sorted(map(model.id, model.buses & model.down((group,), links=False))) if model.buses else []


def element_figures(checking: Checking, found: Audit, revision: int) -> dict[str, dict[str, Properties]]:
    model = checking.model
    figures: dict[str, dict[str, Properties]] = defaultdict(dict)
    splits = defaultdict(list)
    for name, layer in found.layers.items():
        figures["layer"][name] = {**vars(layer), "audit_revision": revision}
        for risk in layer.splitting_risks:
            splits[risk].append(name)
    survey = model.network.survey
    unstored = {model.index[f"group:{key}"] for key in survey.places if survey.adds(key)}
    for thing in (risk for risk in model.risks if risk not in unstored):
        figures[model.kind(thing)][model.id(thing)] = {
            "services_lost": len(checking.lost_to.get(thing, ())),
            "splits_layers": splits.get(model.refs[thing], []),
            "audit_revision": revision,
        }
    for group in (group for group in model.things["group"] if group not in unstored):
        figures["group"][model.id(group)]["buses_lost"] = buses_lost(model, group) or None
    for key, service in found.services.items():
        figures["service"][key] = {
            "diverse": service.diverse,
            "fatal_risks": service.fatal_risks,
            "unknown_links": service.unknown_links or None,
            "doubts": service.doubts,
            "evidence": service.evidence,
            "separation_m": service.separation_m,
            "end_risks": service.end_risks,
            "mend": service.mend and service.mend.kind,
            "unavailability": service.unavailability,
            "unavailability_exact": service.exact,
            "unavailability_if_independent": service.unavailability_if_independent,
            "unavailability_risks": list(service.unavailability_risks or ()) or None,
            "downtime_minutes_per_year": service.downtime_minutes_per_year,
            "audit_revision": revision,
        }
    if found.traffic and not found.traffic.cut_short:
        for kind, links in link_figures(found.traffic, revision).items():
            for key, link in links.items():
                figures[kind].setdefault(key, {}).update(link)
    return figures
