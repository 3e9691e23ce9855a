"""`underlay export`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from underlay.inventory import output
from underlay.inventory.cli.app import app
from underlay.inventory.cli.call import Call, command
from underlay.loaders.wording import counted, listed

if TYPE_CHECKING:
    from underlay.inventory.jobs.export import Exported


@command(app, "export", "underlay export inventory/", "underlay export network.xlsx")
def export(
    call: Call,
    path: Annotated[Path, typer.Argument(help="A folder for CSV files, or a .zip, .xlsx, .geojson or .graphml file.")],
    format: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Write csv, zip, xlsx, geojson or graphml. By default the path decides."),
    ] = None,
) -> None:
    """Write a network to files.

    CSV files and workbooks load back to the identical network.
    """
    from underlay.inventory.jobs.export import export

    def show(done: "Exported") -> None:
        rows = [(table, count) for table, count in done.counts.items() if count]
        title = f"Network {done.network}, revision {done.revision}, is in {path} ({counted(len(done.files), 'file')})"
        output.table(["table", "rows"], rows, title)
        if done.left_out:
            output.notes([f"{done.format} has no place for {listed(done.left_out, 9)}; CSV and xlsx hold everything."])

    call.show(export(call.store, call.network, path, format), show)
