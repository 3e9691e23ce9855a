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
    file: Annotated[Path, typer.Argument(help="The jobs, in TOML. --network is for those that name none.")],
    once: Annotated[bool, typer.Option("--once", help="Run every job now, then exit.")] = False,
) -> None:
    """Reload, audit, report and notify on cron expressions."""
    from underlay.inventory.schedule.file import read_schedule
    from underlay.inventory.schedule.scheduler import run_schedule

    jobs = read_schedule(file, call.network)
    latest = run_schedule(jobs, once=once)
    call.show({"jobs": latest}, lambda _: None)  # the log has said it all
    if once:
        raise typer.Exit(max(latest[name].exit_status if name in latest else _TERMINATED for name in jobs))
