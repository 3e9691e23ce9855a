"""The audit as a job: run it, set its findings against the stored ones, and write it back."""

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from underlay.analytics.failure.model import RISK_KINDS
from underlay.inventory.answer import Answer
from underlay.inventory.audit.checking import Checking
from underlay.inventory.audit.figures import element_figures, run_summary
from underlay.inventory.audit.run import Audit, audit_network
from underlay.inventory.jobs.job import Job
from underlay.inventory.options import Options
from underlay.inventory.report.destination import require_writable, write_whole
from underlay.inventory.severity import Severity
from underlay.inventory.store.findings import findings_writer, gone, standing_findings, with_history
from underlay.inventory.store.networks import Store
from underlay.inventory.store.results import Results


def audit(store: Store, options: Options, report: Path | None = None, *, about: str = "") -> Answer[Audit]:
    """`report` is where to write the HTML report, and `about` a word in it on where the data comes from."""
    if report is not None:
        require_writable(report)
    job = Job(store, options, "audit")
    checking = Checking(job.exposure)
    found = audit_network(checking, job.budget, options.layer)
    standing = store.database.read(options.network, standing_findings)
    # An audit that looked at less than everything cannot tell that a finding is gone.
    whole = job.model.kinds == set(RISK_KINDS) and options.layer is None and options.cascade
    findings = with_history(found.findings, standing)
    found = replace(found, findings=tuple(findings), resolved=tuple(gone(findings, standing) if whole else ()))
    results = Results(
        summary=run_summary(found, whole),
        figures=element_figures(checking, found, job.state.revision),
        more=findings_writer(findings, found.resolved, whole=whole),
    )
    answer = job.finish(found, results, probabilities=True)
    if report is not None:
        from underlay.inventory.report.page import render
        from underlay.inventory.report.subject import Subject

        now = datetime.now(UTC)
        runs = store.database.read(options.network, lambda statements: statements.value("report.trend"))
        if whole and answer.run is None:
            runs.append({**results.summary, "at": now.timestamp() * 1000})
        write_whole(report, render(Subject(checking, answer, options, now, tuple(runs), about)))
    return answer


def fails(found: Audit, threshold: Severity | None, *, new_only: bool = False) -> bool:
    """Whether any finding that nobody has accepted is at or above the threshold."""
    return threshold is not None and any(
        finding.severity.rank >= threshold.rank and not finding.accepted and (finding.status == "new" or not new_only)
        for finding in found.findings
    )
