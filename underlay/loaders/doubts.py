"""What an input left unclear, where that could hide a shared risk."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Doubt:
    kind: str
    """A short name for the sort of doubt, such as `unknown-value`, `similar-names` or `unread-input`."""
    cause: str
    """What is unclear, as a clause: "the duct is not known"."""
    settle: str
    """The one step that settles it: "write the duct's name, or leave the cell empty if there is none"."""
    about: tuple[str, ...] = ()
    """Full references to the things that it concerns. With none it concerns the whole network."""
    may_be_one: bool = False
    """Whether the things may be one thing, which matters only to routes that meet them on both sides.

    Otherwise each of them may share a risk with anything.
    """
    file: str | None = None
    row: int | None = None
    column: str | None = None
    value: str | None = None
