"""`underlay init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from underlay.inventory import output
from underlay.inventory.cli.app import app
from underlay.inventory.cli.call import Call, command


@command(app, "init", "underlay init", "underlay init wan.xlsx")
def init(
    call: Call,
    path: Annotated[Path, typer.Argument(help="The .xlsx or .csv file to write. It must not exist yet.")] = Path(
        "circuits.xlsx"
    ),
) -> None:
    """Write an example sheet of circuits to fill in.

    One sheet with a row for each circuit is enough for a first audit. Replace the made-up rows with your own.
    """
    from underlay.inventory.jobs.example import write_example

    def show(_: object) -> None:
        output.say(f"Wrote {path}, with made-up circuits. Replace them with your own, and then run:")
        output.verbatim(f"  underlay load {shlex.quote(str(path))}\n  underlay audit")

    write_example(path)
    call.show({"path": str(path)}, show)
