"""The options that several commands other than the questions take."""

from typing import Annotated

import typer

Encoding = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Read in this encoding, such as cp1250. By default it is told from the content."),
]
DataSeed = Annotated[int, typer.Option(min=0, metavar="N", help="The same seed gives the same generated data.")]
