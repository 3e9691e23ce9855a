"""`underlay schedule`."""

from pathlib import Path
from typing import Annotated

import typer

from underlay.inventory.cli.app import app
from underlay.inventory.cli.call import Call, command

_TERMINATED = 143


@command(app, "schedule", "underlay schedule schedule.toml --once")
def schedule(
    call: Call,
    file: Annotated[
        Path, typer.Argument(help="A TOML file of jobs. A job that names no network uses that of --network.")
    ],
    once: Annotated[bool, typer.Option("--once", help="Run every job once now, and then exit.")] = False,
) -> None:
    """Reload, audit and notify at set times.

    Each job has a cron expression. A run reloads the job's sources, audits the network, writes the report, asks any
    further questions, posts what has changed to a webhook, and writes metrics.
    """
    from underlay.inventory.schedule.file import read_schedule
    from underlay.inventory.schedule.scheduler import run_schedule

    jobs = read_schedule(file, call.network)
    latest = run_schedule(jobs, once=once)
    call.show({"jobs": latest}, lambda _: None)  # the log has said it all
    if once:
        raise typer.Exit(max(latest[name].exit_status if name in latest else _TERMINATED for name in jobs))
