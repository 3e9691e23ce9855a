"""`underlay findings list|accept|reopen`."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from underlay.inventory import output
from underlay.inventory.cli.app import group
from underlay.inventory.cli.call import Call, command
from underlay.inventory.progress import log
from underlay.inventory.severity import Severity
from underlay.loaders.wording import counted

if TYPE_CHECKING:
    from underlay.inventory.jobs.findings import Findings
    from underlay.inventory.store.findings import StoredFinding

findings = group("findings", "List and accept what the audits found.", "underlay findings list")
Ids = Annotated[list[str], typer.Argument(help="The ids of the findings, such as shared-risk:group:D9.")]


class Status(StrEnum):
    NEW = "new"
    OPEN = "open"
    ACCEPTED = "accepted"
    RESOLVED = "resolved"
    ALL = "all"


@command(findings, "list", "underlay findings list --status open --severity high")
def list_findings(
    call: Call,
    status: Annotated[
        Status | None,
        typer.Option(help="List only findings with this status. New ones count as open.  [default: all but resolved]"),
    ] = None,
    severity: Annotated[
        Severity, typer.Option(help="List only findings that are at least this severe.")
    ] = Severity.LOW,
) -> None:
    """List the findings as the last audit left them."""
    from underlay.inventory.jobs.findings import list_findings
    from underlay.inventory.jobs.history import history

    call.show(list_findings(call.store, call.network, status, severity), _show_findings)
    latest = history(call.store, call.network, "audit", 1).runs
    if not latest:
        log.warning("This network has not been audited; run `underlay audit`.")
    elif latest[0].stale:
        log.warning("The network has changed since its last audit; run `underlay audit`.")


@command(findings, "accept", "underlay findings accept shared-risk:group:D9 --reason 'New duct ordered' --until 90d")
def accept(
    call: Call,
    ids: Ids,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Record why the finding may stand.")],
    until: Annotated[
        str | None,
        typer.Option(
            metavar="WHEN", help="End the acceptance on a day (2027-03-31) or after a time (30d).  [default: no expiry]"
        ),
    ] = None,
) -> None:
    """Accept findings, so that they no longer fail an audit.

    An acceptance ends when its time is up or the finding grows. A doubt that is accepted no longer makes a verdict
    unknown.
    """
    from underlay.inventory.jobs.findings import accept, expiry

    end = None if until is None else expiry(until)
    call.show(accept(call.store, call.network, ids, reason, end), _show_findings)


@command(findings, "reopen", "underlay findings reopen shared-risk:group:D9")
def reopen(call: Call, ids: Ids) -> None:
    """Withdraw the acceptance of findings."""
    from underlay.inventory.jobs.findings import reopen

    call.show(reopen(call.store, call.network, ids), _show_findings)


def _show_findings(listed: "Findings") -> None:
    rows = [(f.severity, _standing(f), output.minute(f.first_seen), f.message, f.id) for f in listed.findings]
    if rows:
        output.table(["severity", "status", "first seen (UTC)", "finding", "id"], rows)
    output.say(f"{counted(len(rows), 'finding')}.")


def _standing(finding: "StoredFinding") -> str:
    if finding.resolved_at:
        return f"resolved {output.minute(finding.resolved_at)}"
    if not finding.accepted:
        return finding.status
    until = f" until {output.minute(finding.accepted_until)}" if finding.accepted_until else ""
    return f"accepted{until}: {finding.accepted_reason}"
