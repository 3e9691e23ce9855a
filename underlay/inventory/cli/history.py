"""`underlay history list|compare`."""

from typing import TYPE_CHECKING, Annotated

import typer

from underlay.inventory import output
from underlay.inventory.cli.app import group
from underlay.inventory.cli.call import Call, command
from underlay.inventory.questions.common.findings import PAGE, show_finding_changes

if TYPE_CHECKING:
    from underlay.inventory.jobs.history import History, RunComparison

history = group("history", "List and compare past runs.", "underlay history compare")


@command(history, "list", "underlay history list --limit 7", "underlay history list --command all")
def list_runs(
    call: Call,
    of: Annotated[
        str,
        typer.Option(
            "--command", metavar="NAME", help="List the runs of this command, or with all those of every command."
        ),
    ] = "audit",
    limit: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="List only this many of the latest runs.")
    ] = None,
) -> None:
    """List the runs that are kept, the latest first."""
    from underlay.inventory.jobs.history import history

    runs = history(call.store, call.network, None if of == "all" else of, limit)
    render = _show_audits if of == "audit" else _show_runs
    call.show(runs, render if runs.runs else lambda _: output.say(f"No runs{'' if of == 'all' else f' of {of}'}."))


@command(history, "compare", "underlay history compare", "underlay history compare 3fa9 c07e")
def compare(
    call: Call,
    before: Annotated[
        str | None,
        typer.Argument(help="The id of the earlier audit, or its start. The default is the last whole audit but one."),
    ] = None,
    after: Annotated[
        str | None, typer.Argument(help="The id of the later audit. The default is the last whole audit.")
    ] = None,
    everything: Annotated[bool, typer.Option("--all", help="Print every change instead of the first page.")] = False,
) -> None:
    """Show what changed between two audits."""
    from underlay.inventory.jobs.history import compare_runs

    compared = compare_runs(call.store, call.network, before, after)
    call.show(compared, lambda _: _show_comparison(compared, None if everything else PAGE))


def _show_audits(past: "History") -> None:
    rows = []
    for run in past.runs:
        figures = run.summary
        grave = ", ".join(f"{figures.get(f'findings_{severity}', 0)} {severity}" for severity in ("critical", "high"))
        at = output.minute(run.at) + ("" if figures.get("whole") else " (partial)")
        changes = map(figures.get, ["findings_new", "findings_resolved", "downtime_minutes_per_year"])
        rows.append((run.id, at, run.revision, f"{figures.get('findings')} ({grave})", *changes))
    output.table(["run", "at (UTC)", "revision", "findings", "new", "resolved", "minutes down a year"], rows)


def _show_runs(past: "History") -> None:
    rows = [(run.id, output.minute(run.at), run.command, run.revision, run.stale) for run in past.runs]
    output.table(["run", "at (UTC)", "command", "revision", "stale"], rows)


def _show_comparison(compared: "RunComparison", most: int | None) -> None:
    old, new = (
        f"{run.id} ({output.minute(run.at)}, revision {run.revision})" for run in (compared.before, compared.after)
    )
    output.say(f"From run {old} to run {new}\n")
    if compared.summary:
        output.table(
            ["figure", "before", "after"], [(k, pair.before, pair.after) for k, pair in compared.summary.items()]
        )
    show_finding_changes(compared.findings, most)
    output.notes(compared.notes)
