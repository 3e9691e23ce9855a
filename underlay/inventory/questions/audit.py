"""`audit`: run every check, set the findings against the stored ones, and write them back."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from underlay.inventory.answer import Answer
from underlay.inventory.audit.wording import (
    end_risks_words,
    layer_figures,
    mend_words,
    pair_lines,
    reuse_words,
    service_tally,
)
from underlay.inventory.declaration import question
from underlay.inventory.output import say, table, verbatim
from underlay.inventory.parameters import About
from underlay.inventory.questions.common.parameters import Events, Everything
from underlay.inventory.severity import Severity
from underlay.inventory.traffic.wording import offered, verdict
from underlay.loaders.wording import counted, listed

if TYPE_CHECKING:
    from underlay.inventory.audit.run import Audit
    from underlay.inventory.finding import Finding
    from underlay.inventory.jobs.job import Job

_PAGE = 12


def _show(result: Audit, report: Path | None, *, everything: Everything = False) -> None:
    show_audit(result, None if everything else _PAGE)
    if reused := reuse_words(result):
        say(reused)
    if report:
        verbatim(f"Report: {report}")


def _fails(
    result: Audit,
    *,
    fail_on: Annotated[
        Literal["low", "medium", "high", "critical", "never"],
        About("Exit with status 1 if a finding that nobody has accepted is at least this severe.", "SEVERITY"),
    ] = "high",
    new_only: Annotated[
        bool, About("Let only the findings that are new since the last audit count for --fail-on.")
    ] = False,
) -> bool:
    return fail_on != "never" and any(
        finding.severity.rank >= Severity(fail_on).rank
        and not finding.accepted
        and (finding.status == "new" or not new_only)
        for finding in result.findings
    )


@question(
    "audit",
    "--report audit.html",
    "--fail-on critical --new-only",
    show=_show,
    fails=_fails,
    writes="It writes back the findings, and figures on the services, layers and risks.",
    parallel=True,
    keeps_most=True,
)
def audit(
    job: Job,
    *,
    events: Events = "independent",
    report: Annotated[Path | None, About("Also write an HTML report with a map.", "FILE", output=True)] = None,
    metrics: Annotated[Path | None, About("Also write metrics for Prometheus.", "FILE", output=True)] = None,
    notify: Annotated[
        bool, About("Post the findings that changed to the webhook in UNDERLAY_WEBHOOK_URL.", changes=True)
    ] = False,
    fresh: Annotated[bool, About("Work everything out anew, and reuse nothing from the last audit.")] = False,
) -> Answer[Audit]:
    """Find the SRLGs and other single points of failure.

    The audit tries the failure of each fiber, node, SRLG, power supply and power line. It reports the services whose
    routes all fail together and the layers that split, works out each service's downtime, and proposes diverse routes.
    It reuses those results of the last audit that no change can have reached.
    --events changes only the probabilities: the verdicts always rest on every risk.
    """
    from underlay.inventory.notify.notifications import published_audit

    run = partial(run_audit, job, report, exclusive=events == "exclusive", fresh=fresh)
    return published_audit(lambda: job.store, run, job.options, metrics, notify)


def run_audit(
    job: Job, report: Path | None = None, *, about: str = "", exclusive: bool = False, fresh: bool = False
) -> Answer[Audit]:
    """`about` is a word in the report on where the data comes from."""
    from underlay.analytics.failure import events
    from underlay.analytics.failure.model import RISK_KINDS
    from underlay.inventory.audit.checking import Checking
    from underlay.inventory.audit.figures import element_figures, run_summary
    from underlay.inventory.audit.reuse import Reuse
    from underlay.inventory.audit.run import audit_network
    from underlay.inventory.report.destination import require_writable, write_whole
    from underlay.inventory.store.findings import findings_writer, gone, standing_findings, with_history

    if report is not None:
        require_writable(report)
    kept_as = job.options.network, sorted(job.model.kinds), job.options.layer, job.options.cascade, exclusive
    reuse = Reuse() if fresh else Reuse.read(kept_as)
    checking = Checking(job.exposure, events.exclusive(job.model) if exclusive else None, reuse)
    if exclusive:
        job.notes.append("In the probabilities only risk groups count, and at most one of them occurs at a time.")
    found = audit_network(checking, job.budget, job.options.layer)
    reuse.save(kept_as)
    standing = job.store.database.read(job.options.network, standing_findings)
    # An audit that looked at less than everything cannot tell that a finding is gone, and its figures would flatter.
    whole = job.model.kinds == set(RISK_KINDS) and job.options.layer is None and job.options.cascade and not exclusive
    findings = with_history(found.findings, standing)
    resolved = gone(findings, standing) if whole else []
    if found.traffic:
        job.notes += found.traffic.notes
        # A risk that was not tried may still overload.
        resolved = [key for key in resolved if not (found.traffic.cut_short and key.startswith("overload:"))]
    found = replace(found, findings=tuple(findings), resolved=tuple(resolved))
    summary = run_summary(found, whole)
    answer = job.finish(
        found,
        summary,
        figures=element_figures(checking, found, job.state.revision) if whole else {},
        stamp={"audit_revision": job.state.revision},
        more=findings_writer(findings, found.resolved, whole=whole),
        all_loads=whole and not (found.traffic and found.traffic.cut_short),
        probabilities=True,
    )
    if report is not None:
        from underlay.inventory.report.page import render
        from underlay.inventory.report.subject import Subject

        now = datetime.now(UTC)
        runs = job.store.database.read(job.options.network, lambda statements: statements.value("report.trend"))
        if whole and answer.run is None:
            runs.append({**summary, "at": now.timestamp() * 1000})
        subject = Subject(checking, answer, job.options, now, tuple(runs), about, job.snapshot.rows["risk_groups"])
        write_whole(report, render(subject))
    return answer


def show_audit(found: Audit, most: int | None = _PAGE) -> None:
    table(
        ["layer", "nodes", "links", "survivability", "splitting risks", "smallest cut", "failure probability"],
        [(name, layer.nodes, layer.links, *layer_figures(layer)) for name, layer in found.layers.items()],
    )
    _show_findings(found, most)
    lines = pair_lines(found.pairs)
    for line in lines[: most and most // 2 + 1]:
        say(line)
    if most and len(lines) > most // 2 + 1:
        say("  --all prints them all.")
    if found.traffic:
        say("\n".join([f"{offered(found.traffic)} `underlay traffic` shows each.", *verdict(found.traffic), ""]))
    if found.services:
        say("\n".join(filter(None, (service_tally(found.services.values()), end_risks_words(found)))) + "\n")
        _show_mends(found, most and most // 2)


def _show_findings(found: Audit, most: int | None) -> None:
    standing = [finding for finding in found.findings if not finding.accepted]
    # Several risks often take the very same things (a duct and the fiber in it); a page tells that once.
    alike: dict[object, list[Finding]] = {}
    for finding in standing:
        alike.setdefault((finding.kind, finding.about) if most else finding.id, []).append(finding)
    page = list(alike.values())[:most]
    if page:
        table(["severity", "status", "finding", "id"], [_finding_row(*findings) for findings in page])
    severities = Counter(finding.severity for finding in standing)
    parts = [f"{severities[severity]:,} {severity}" for severity in reversed(Severity) if severities[severity]]
    parts += [f"{len(found.findings) - len(standing):,} accepted"] if len(standing) < len(found.findings) else []
    summary = counted(len(found.findings), "finding") + (f": {', '.join(parts)}" if parts else "")
    summary += f"; {len(found.resolved):,} resolved since the last audit" if found.resolved else ""
    say(summary + ("; --all prints them all." if len(page) < len(alike) else "."))


def _finding_row(first: Finding, *others: Finding) -> tuple[str, ...]:
    causes = [cause for finding in others for cause in finding.caused_by]
    status = "new" if any(finding.status == "new" for finding in (first, *others)) else "open"
    return first.severity, status, first.message + (f" (as for {listed(causes, 3)})" if causes else ""), first.id


def _show_mends(found: Audit, most: int | None) -> None:
    gravest: dict[str, int] = {}
    for finding in found.findings:
        for kind, _, key in (ref.partition(":") for ref in finding.about):
            if kind == "service":
                gravest.setdefault(key, finding.severity.rank)
    mends = {key: mend for key in gravest if (mend := found.services[key].mend)}
    # A page has few rows, so among equally grave findings those that say what to do come first.
    order = sorted(mends, key=lambda key: (mends[key].kind == "unsettled", -gravest[key], not mends[key].routes))
    services = [(key, found.services[key]) for key in order[:most]]
    rows = [
        (
            key,
            len(one.fatal_risks or ()),
            None if one.unknown_links else one.downtime_minutes_per_year,
            mend_words(mends[key]),
        )
        for key, one in services
    ]
    if rows:
        table(["service", "fatal risks", "minutes a year", "mend"], rows)
