"""An overload that has only changed its id keeps its history and its acceptance.

An overload finding is named after the worst of the risks that cause it, and a shift in the traffic can make that
another. A finding that format 1 stored is named after its link, and stands for every risk.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from underlay.inventory.finding import Finding
from underlay.inventory.severity import Severity

Standing = Mapping[str, Mapping[str, Any]]


def forerunners(findings: Sequence[Finding], standing: Standing) -> dict[str, list[str]]:
    """For each new id, the open findings that between them already told of all its links."""
    by_link, by_risk = {}, defaultdict(list)
    for key, stored in standing.items():
        if _is_by_failure(key, stored["severity"]) and stored["status"] != "resolved":
            if stored["about"] == [key.removeprefix("overload:")]:
                by_link[stored["about"][0]] = key
            else:
                for risk in stored["caused_by"]:
                    by_risk[risk].append(key)
    found = {}
    for finding in findings:
        is_open = finding.id in standing and standing[finding.id]["status"] != "resolved"
        if _is_by_failure(finding.id, finding.severity) and not is_open:
            links = set(finding.about)
            earlier = {key for risk in finding.caused_by for key in by_risk.get(risk, ())}
            earlier = {key for key in earlier if links.intersection(standing[key]["about"])}
            earlier.update(by_link[link] for link in links & by_link.keys())
            if links <= {link for key in earlier for link in standing[key]["about"]}:
                found[finding.id] = sorted(earlier)
    return found


def superseded(findings: Sequence[Finding], standing: Standing, resolved: Iterable[str]) -> list[str]:
    """Those of the resolved findings whose links are all still overloaded and of whose risks one still overloads."""
    links = {link for finding in findings if finding.kind == "overload" for link in finding.about}
    risks = {risk for finding in findings if finding.kind == "overload" for risk in finding.caused_by}
    return [
        key
        for key in resolved
        if _is_by_failure(key, standing[key]["severity"])
        and links.issuperset(standing[key]["about"])
        and not risks.isdisjoint(standing[key]["caused_by"])
    ]


def _is_by_failure(key: str, severity: str) -> bool:
    """A link that is over its capacity before anything fails is graver, and is still named after the link."""
    return key.startswith("overload:") and severity == Severity.MEDIUM
