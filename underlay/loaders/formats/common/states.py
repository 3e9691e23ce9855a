"""What is up, and what is known of a link's risks, where several records describe one thing."""

from collections.abc import Iterable

from underlay.loaders.doubts import Doubt
from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.fields import Record, shown, text
from underlay.loaders.roles import role_of
from underlay.loaders.status import status_of

_LEAST_USE_FIRST = ("retired", "planned", "offline", None, "active")


def worst_status(statuses: Iterable[str | None]) -> str | None:
    """A link is up only if both its directions are. None where no record says anything."""
    return min(filter(None, statuses), key=lambda status: _LEAST_USE_FIRST.index(status_of(status)), default=None)


def stated_statuses(table: str, *listings: Record) -> list[str | None]:
    """The values of all attributes that mean a status."""
    return [text(value) for each in listings for name, value in each.items() if role_of(table, name).use == "status"]


def doubt_logical_links(builder: Builder, layer: str, fibers: Iterable[str]) -> None:
    """Links of a logical layer stand in for fibers where the file has nothing below them."""
    cause = f"its links are of layer {shown(layer)} and are loaded as fibers; what they share is not known"
    if about := tuple(fibers):
        builder.note(cause)
        builder.doubt(Doubt("logical-links", cause, "load the fibers that they ride, or their SRLGs", about))
