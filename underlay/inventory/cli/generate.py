"""`underlay generate`."""

from pathlib import Path
from typing import Annotated

import typer

from underlay.inventory import output
from underlay.inventory.cli.app import app
from underlay.inventory.cli.call import Call, command
from underlay.inventory.cli.parameters import DataSeed


@command(
    app,
    "generate",
    "underlay generate carrier/ --nodes 10000",
    "underlay generate carrier/ --nodes 10000 --demands 100000",
)
def generate(
    call: Call,
    path: Annotated[Path, typer.Argument(help="The new folder, zip file or workbook to write.")],
    nodes: Annotated[
        int, typer.Option(metavar="N", help="Generate this many nodes. The other tables grow in proportion.")
    ] = 1000,
    demands: Annotated[
        int,
        typer.Option(
            min=0, metavar="N", help="Add this many demands between the routers, with metrics and capacities."
        ),
    ] = 0,
    seed: DataSeed = 0,
) -> None:
    """Write a generated inventory of any size."""
    from underlay.inventory.jobs.generate import generate

    counts = generate(path, nodes, seed, demands)
    call.show({"counts": counts}, lambda _: output.table(["table", "rows"], counts.items(), f"Generated {path}"))
