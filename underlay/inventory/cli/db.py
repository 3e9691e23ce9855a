"""`underlay db start|stop|status|backup|restore`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from underlay.inventory import output
from underlay.inventory.cli.app import group
from underlay.inventory.cli.call import Call, command

if TYPE_CHECKING:
    from underlay.inventory.jobs.db import Status

app = group(
    "db",
    "Run, back up and restore the Neo4j server. These commands concern all networks and ignore --network.",
    "underlay db status",
)


@command(app, "start", "underlay db start", "UNDERLAY_HEAP=4g UNDERLAY_PORT=7687 underlay db start")
def start(call: Call) -> None:
    """Start the local Neo4j.

    Any command that needs it does that too. With NEO4J_URI set, only check that that server answers.
    """
    from underlay.inventory.jobs import db

    call.show(db.start(), _show_status)


@command(app, "stop", "underlay db stop")
def stop(call: Call) -> None:
    """Stop the local Neo4j. Its data stays."""
    from underlay.inventory.jobs import db

    was_running = db.stop()
    sentence = "The local Neo4j has stopped." if was_running else "The local Neo4j was not running."
    call.show({"running": False, "was_running": was_running}, lambda _: output.say(sentence))


@command(app, "status", "underlay db status")
def status(call: Call) -> None:
    """Say whether Neo4j is running, and how to connect other tools."""
    from underlay.inventory.jobs import db

    call.show(db.status(), _show_status)


@command(app, "backup", "underlay db backup monday.dump", "underlay db backup /var/backups")
def backup(
    call: Call,
    path: Annotated[Path, typer.Argument(help="The file to write, or a folder for a dated file.")] = Path(),
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write the whole local database to one file.

    That is every network, with its history and your own properties. The server is stopped meanwhile.
    """
    from underlay.inventory.jobs import db

    done = db.back_up(path, overwrite=force)
    call.show(done, lambda _: output.say(f"Backed up to {done.path} ({done.bytes:,} bytes)."))


@command(app, "restore", "underlay db restore monday.dump --force")
def restore(
    call: Call,
    path: Annotated[Path, typer.Argument(help="A file from `underlay db backup`.")],
    force: Annotated[bool, typer.Option("--force", help="Replace a database that is not empty.")] = False,
) -> None:
    """Replace the whole local database with a backup.

    The present database is kept until the server has opened the restored one.
    """
    from underlay.inventory.jobs import db

    done = db.restore(path, force=force)
    call.show(done, lambda _: output.say(f"Restored {done.path}. Networks: {', '.join(done.networks) or 'none'}."))


def _show_status(found: "Status") -> None:
    if not found.running:
        output.say("The local Neo4j is not running. `underlay db start` starts it, as does any command that needs it.")
    elif found.local:
        output.say(f"The local Neo4j is running at {found.uri} (process {found.pid}).")
    else:
        output.say(f"Neo4j at {found.uri}, named by NEO4J_URI, is running.")
    details = {"Data": found.home, "Logs": found.logs, "User": found.username, "Database": found.database}
    browser = f"connect to {found.uri} from Neo4j Desktop or any hosted Neo4j Browser"
    access = {
        "Password": f"in {found.password_file or 'NEO4J_PASSWORD'}",
        "cypher-shell": found.cypher_shell,
        "Neo4j Browser": browser,
    }
    for heading, value in {**details, **(access if found.running else {})}.items():
        if value:
            output.verbatim(f"  {heading + ':':<15}{value}")
