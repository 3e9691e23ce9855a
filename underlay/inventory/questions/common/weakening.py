"""What the plans say about the services and pairs that they weaken."""

from collections.abc import Sequence
from typing import Annotated

from underlay.inventory.output import say
from underlay.inventory.parameters import About
from underlay.loaders.wording import listed

NAMES_IN_A_WARNING = 10

AllowWeakening = Annotated[
    bool, About("Allow changes after which a protected service or a declared pair shares a new risk. They are named.")
]


def warn(what: str, names: Sequence[str]) -> None:
    if names:
        say(f"{what}: {listed(names, NAMES_IN_A_WARNING)}.")


def warn_of_weakening(services: Sequence[str], pairs: Sequence[Sequence[str]]) -> None:
    warn("Protected services that gain a fatal risk, or may do so", services)
    warn("Declared pairs that gain a shared risk, or may do so", [" with ".join(pair) for pair in pairs])
