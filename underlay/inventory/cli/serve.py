"""`underlay serve`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from underlay.inventory import output
from underlay.inventory.cli.app import app
from underlay.inventory.cli.call import Call, command
from underlay.inventory.errors import BadArgument
from underlay.inventory.questions import question_named
from underlay.inventory.service.limits import Limits

if TYPE_CHECKING:
    from underlay.inventory.service.running import Listening


@command(app, "serve", "underlay serve --network demo", "underlay serve --host 0.0.0.0 --schedule schedule.toml")
def serve(
    call: Call,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="Listen on this address.")] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="Listen on this port; 0 takes a free one.")
    ] = 8640,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Also answer to this host name, beside localhost and addresses."),
    ] = None,
    schedule: Annotated[Path | None, typer.Option(metavar="FILE", help="Also run the jobs of this schedule.")] = None,
    notices: Annotated[
        list[Path] | None,
        typer.Option(metavar="PATH", help="Show the coming maintenance in this file or folder on the page."),
    ] = None,
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="Read the notices' times that name no zone in this one.")
    ] = None,
    date_order: Annotated[
        str | None, typer.Option(metavar="dmy|mdy|ymd", help="Read the notices' dates in this order.")
    ] = None,
    max_questions: Annotated[
        int, typer.Option(min=1, metavar="N", help="Refuse more questions at once than this.")
    ] = Limits.questions,
    max_time_limit: Annotated[
        int, typer.Option(min=1, max=86_400, metavar="SECONDS", help="Refuse a longer time limit than this.")
    ] = int(Limits.time_limit),
    max_networks: Annotated[
        int, typer.Option(min=1, metavar="N", help="Keep at most this many networks in memory.")
    ] = Limits.networks,
) -> None:
    """Answer over HTTP, and show a live map.

    Every question is served for every network, from a snapshot that stays in memory and follows new revisions. The
    network of --network is read at once. Callers need the token in UNDERLAY_TOKEN, or the one in UNDERLAY_READ_TOKEN,
    which may only read. Without UNDERLAY_TOKEN, a token is made and printed in a link to the page.
    """
    from underlay.inventory.schedule.file import read_schedule
    from underlay.inventory.service.caller import Service
    from underlay.inventory.service.running import run_service

    def announce(listening: "Listening") -> None:
        call.show(listening, lambda _: output.verbatim(f"Underlay is serving. Open {listening.link}"))
        sys.stdout.flush()

    if missing := [path for path in notices or () if not path.exists()]:
        raise BadArgument(f"--notices {missing[0]}: there is no such file or folder")
    jobs = read_schedule(schedule, call.network) if schedule else {}
    named = [(call.network, path, timezone, date_order) for path in notices or ()]
    named += [(job.network, job.notices, job.notice_zone, job.date_order) for job in jobs.values() if job.notices]
    service = Service(Limits(max_questions, max_time_limit, max_networks), call.network, _by_network(named))
    run_service(service, host, port, allow_host or (), jobs, announce)


def _by_network(notices: list[tuple[str, Path, str | None, str | None]]) -> dict[str, list[dict[str, Any]]]:
    found: dict[str, list[dict[str, Any]]] = {}
    for network, path, timezone, date_order in dict.fromkeys(notices):
        arguments = {"file": path.absolute(), "timezone": timezone, "date_order": date_order}
        question_named("maintenance").checked(arguments)
        found.setdefault(network, []).append(arguments)
    return found
