"""Findings across runs: new, still open, resolved."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from neo4j.time import DateTime

from underlay.inventory.finding import Finding
from underlay.inventory.severity import Severity
from underlay.inventory.store.database import Statements
from underlay.inventory.store.graph import Links
from underlay.inventory.store.regrouping import forerunners, superseded
from underlay.inventory.store.results import differs, write_links

Standing = dict[str, dict[str, Any]]
_NOT_ACCEPTED = {"accepted_reason": None, "accepted_until": None, "accepted_at": None}


@dataclass(frozen=True)
class StoredFinding:
    """A finding as the audits so far have left it. Times are in ISO 8601."""

    id: str
    kind: str
    severity: str
    status: str
    message: str
    about: list[str]
    caused_by: list[str]
    services: int
    bandwidth_gbps: float
    first_seen: str
    last_seen: str
    resolved_at: str | None
    accepted: bool
    accepted_reason: str | None
    accepted_until: str | None
    accepted_at: str | None


@dataclass(frozen=True)
class News:
    """A change to a finding that the webhook has not heard of."""

    id: str
    severity: str
    message: str
    raised_at: str | None
    """When it last became new; None if it is resolved."""


def stored_findings(statements: Statements) -> list[StoredFinding]:
    """The worst first, and the resolved ones last."""
    return [StoredFinding(**with_iso_times(finding)) for finding in statements.value("findings.list")]


def with_iso_times(properties: dict[str, Any]) -> dict[str, Any]:
    return {
        key: value.to_native().isoformat(timespec="seconds") if isinstance(value, DateTime) else value
        for key, value in properties.items()
    }


def set_acceptance(statements: Statements, ids: Sequence[str], reason: str | None, until: datetime | None) -> None:
    statements.each("findings.accept", None, ids, reason=reason, until=until and until.isoformat())


def unannounced(statements: Statements) -> list[News]:
    return [News(**finding) for finding in statements.value("findings.unannounced")]


def mark_announced(statements: Statements, news: Sequence[News]) -> None:
    statements.lock_commits()
    statements.each("findings.announced", None, [[item.id, item.raised_at] for item in news])


def standing_findings(statements: Statements) -> Standing:
    return {finding["id"]: finding for finding in statements.value("findings.standing")}


def with_history(findings: Sequence[Finding], standing: Standing) -> list[Finding]:
    """An acceptance covers only what the finding was about at the time: one that grows is new and unaccepted.

    One whose acceptance has just run out is new too, or those who watch only new findings would never see it again.
    """
    marked, regrouped = [], forerunners(findings, standing)
    for finding in findings:
        stored = standing.get(finding.id)
        if earlier := [standing[key] for key in regrouped.get(finding.id, ())]:
            is_back = any(one["lapsed"] for one in earlier)
            accepted = all(one["accepted"] for one in earlier)
            marked.append(replace(finding, status="new" if is_back else "open", accepted=accepted))
        elif stored is None or _has_grown(finding, stored):
            marked.append(finding)
        else:
            is_back = stored["status"] == "resolved" or stored["lapsed"]
            marked.append(replace(finding, status="new" if is_back else "open", accepted=stored["accepted"]))
    return marked


def _has_grown(finding: Finding, stored: dict[str, Any]) -> bool:
    return finding.severity.rank > Severity(stored["severity"]).rank or not set(finding.about) <= set(stored["about"])


def gone(findings: Sequence[Finding], standing: Standing) -> list[str]:
    """The ids of stored findings that were open and are no longer found."""
    found = {finding.id for finding in findings}
    return sorted(key for key, stored in standing.items() if stored["status"] != "resolved" and key not in found)


def findings_writer(
    findings: Sequence[Finding], resolved: Sequence[str], *, whole: bool
) -> Callable[[Statements, str], None]:
    """An audit that is not `whole` sees only part of a finding, so it leaves those that are open as they stand."""

    def write(statements: Statements, run: str) -> None:
        standing = standing_findings(statements)
        rows, seen, relinked, links = [], [], [], Links()
        for rank, finding in enumerate(findings, 1):
            stored = standing.get(finding.id)
            if not whole and stored and stored["status"] != "resolved":
                seen.append(finding.id)
                continue
            row = {key: value for key, value in vars(finding).items() if key != "accepted"}
            row.update(rank=rank, severity=str(finding.severity), about=list(finding.about))
            row.update(caused_by=list(finding.caused_by))
            changed = {key: value for key, value in row.items() if not stored or differs(value, stored[key])}
            changed |= _NOT_ACCEPTED if stored and _has_grown(finding, stored) else {}
            rows.append({"id": finding.id, "changed": changed})
            wanted = (row["about"], row["caused_by"], len(finding.about) + len(finding.caused_by))
            if not stored or (stored["about"], stored["caused_by"], stored["links"]) != wanted:
                relinked.append(finding.id)
                for relationship, targets in (("ABOUT", finding.about), ("CAUSED_BY", finding.caused_by)):
                    for target in targets:
                        links.add(f"finding:{finding.id}", relationship, target, {})
        statements.each("findings.unlink", None, [key for key in relinked if key in standing])
        statements.each("findings.found", None, rows, run=run)
        statements.each("findings.seen", None, seen, run=run)
        write_links(statements, links)
        statements.each("findings.resolve", None, resolved, run=run)
        statements.each("findings.inherit", None, list(map(list, forerunners(findings, standing).items())))
        statements.each("findings.supersede", None, superseded(findings, standing, resolved))
        statements.run("findings.expire")

    return write
