"""The options that every analysis takes."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Annotated

from underlay.inventory.parameters import About, kinds_named, parameters_of

DEFAULT_NETWORK = "default"
DEFAULT_TIME_LIMIT = 60.0


@dataclass(frozen=True)
class Options:
    network: str = DEFAULT_NETWORK
    _: KW_ONLY
    risks: Annotated[
        Sequence[str] | None,
        About(
            "Count only these kinds of risk, out of fiber, node, group (SRLGs), supply and line (power lines). "
            "By default all of them count.",
            "KINDS",
            parse=kinds_named,
        ),
    ] = None
    layer: Annotated[
        str | None, About("Ask about this layer, such as fiber or ip. The default is the top layer.", "NAME")
    ] = None
    time_limit: Annotated[
        float, About("Stop searching after this long, and give the best answer found by then.", "SECONDS", least=0)
    ] = DEFAULT_TIME_LIMIT
    seed: Annotated[int, About("Seed the randomized methods, so that they can be repeated.", "N", least=0)] = 0
    write: Annotated[bool, About("Write the results back to the database.")] = True
    cascade: Annotated[bool, About("Let overloaded power lines trip in a cascade.")] = True
    workers: Annotated[
        int | None, About("Use this many local processes. The default is one for each core.", "N", least=1)
    ] = None
    scheduler: Annotated[
        str | None, About("Run on the workers of this Dask scheduler instead of local processes.", "ADDRESS")
    ] = None


OPTIONS = parameters_of(Options, skip=["network"])
WORKER_OPTIONS = ("workers", "scheduler")
