"""`underlay audit`."""

from collections import Counter
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from underlay.inventory.audit.wording import layer_figures, mend_words
from underlay.inventory.cli import output
from underlay.inventory.cli.app import Call, app, command
from underlay.inventory.cli.parameters import (
    Everything,
)
from underlay.inventory.severity import Severity
from underlay.loaders.wording import counted, listed

if TYPE_CHECKING:
    from underlay.inventory.audit.run import Audit
    from underlay.inventory.finding import Finding

_PAGE = 12


class FailOn(StrEnum):
    LOW = "low"
    MEDIUM = "medium"
    HIGH = "high"
    CRITICAL = "critical"
    NEVER = "never"


@command(app, "audit", "underlay audit --fail-on critical --new-only", analysis=True, workers=True)
def audit(
    call: Call,
    fail_on: Annotated[FailOn, typer.Option(help="Exit with 1 on a finding this severe or more.")] = FailOn.HIGH,
    new_only: Annotated[bool, typer.Option("--new-only", help="Let only new findings count for --fail-on.")] = False,
    everything: Everything = False,
    report: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write an HTML report with a map.")] = None,
    metrics: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write Prometheus metrics.")] = None,
    notify: Annotated[bool, typer.Option("--notify", help="Post changes to UNDERLAY_WEBHOOK_URL.")] = False,
) -> None:
    """Find what fails together, in every layer and service."""
    from underlay.inventory.jobs.audit import audit, fails
    from underlay.inventory.notify.notifications import published_audit

    answer = published_audit(
        lambda: call.store, lambda: audit(call.store, call.options, report), call.options, metrics, notify
    )
    call.answer(answer, lambda found: show_audit(found, None if everything else _PAGE))
    if report and not call.as_json:
        output.verbatim(f"Report: {report}")
    if fails(answer.result, None if fail_on is FailOn.NEVER else Severity(fail_on), new_only=new_only):
        raise typer.Exit(1)


def show_audit(found: "Audit", most: int | None = _PAGE) -> None:
    output.table(
        ["layer", "nodes", "links", "survivability", "splitting risks", "smallest cut", "failure probability"],
        [(name, layer.nodes, layer.links, *layer_figures(layer)) for name, layer in found.layers.items()],
    )
    _show_findings(found, most)
    _show_mends(found, most and most // 2)


def _show_findings(found: "Audit", most: int | None) -> None:
    standing = [finding for finding in found.findings if not finding.accepted]
    # Several risks often take the very same things (a duct and the fiber in it); a page tells that once.
    alike: dict[object, list[Finding]] = {}
    for finding in standing:
        alike.setdefault((finding.kind, finding.about) if most else finding.id, []).append(finding)
    page = list(alike.values())[:most]
    if page:
        output.table(["severity", "status", "finding", "id"], [_finding_row(*findings) for findings in page])
    severities = Counter(finding.severity for finding in standing)
    parts = [f"{severities[severity]:,} {severity}" for severity in reversed(Severity) if severities[severity]]
    parts += [f"{len(found.findings) - len(standing):,} accepted"] if len(standing) < len(found.findings) else []
    summary = counted(len(found.findings), "finding") + (f": {', '.join(parts)}" if parts else "")
    summary += f"; {len(found.resolved):,} resolved since the last audit" if found.resolved else ""
    output.say(summary + ("; --all prints them all." if len(page) < len(alike) else "."))


def _finding_row(first: "Finding", *others: "Finding") -> tuple[str, ...]:
    causes = [cause for finding in others for cause in finding.caused_by]
    status = "new" if any(finding.status == "new" for finding in (first, *others)) else "open"
    return first.severity, status, first.message + (f" (as for {listed(causes, 3)})" if causes else ""), first.id


def _show_mends(found: "Audit", most: int | None) -> None:
    if not found.services:
        return
    verdicts = Counter(service.diverse for service in found.services.values())
    output.say(
        f"{counted(len(found.services), 'service')}: {verdicts[True]:,} diverse, {verdicts[False]:,} not, "
        f"{verdicts[None]:,} unknown.\n"
    )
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
        (key, len(one.fatal_risks or ()), one.downtime_minutes_per_year, mend_words(mends[key]))
        for key, one in services
    ]
    if rows:
        output.table(["service", "fatal risks", "minutes a year", "mend"], rows)
