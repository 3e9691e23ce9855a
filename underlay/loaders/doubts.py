"""What an input left unclear, where that could hide a shared risk."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from underlay.loaders.problems import InputError, Problem

STANDING_KINDS = ("similar-names", "unknown-status", "unknown-partner")
"""These follow from the tables alone. Every merge raises them afresh for the whole network, and no reader may."""
EARLIER_RELEASE = "earlier-release"
"""The kind of doubt about a column that an earlier release did not read. Any load of that column reads it."""
_OR_DELETE = ", then delete this row of the exported doubts"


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
    missing: str | None = None
    """What a later file can supply to settle it: one of our columns, a kind of risk group, or `srlg` for any kind."""


HEADER = ("doubt", "cause", "settle", "about", "may_be_one", "column", "value", "missing")
"""Of the table in which an export carries the doubts along."""


def message_of(doubt: Mapping[str, Any]) -> str:
    """The place and the cause, from a doubt's fields."""
    return str(Problem(doubt.get("cause", ""), *map(doubt.get, ("file", "row", "column", "value"))))


def came_by_export(doubt: Mapping[str, Any]) -> bool:
    return str(doubt.get("settle")).endswith(_OR_DELETE)


def to_cells(doubt: Mapping[str, Any]) -> list[str | None]:
    about, may_be_one = json.dumps(doubt["about"], ensure_ascii=False), "yes" if doubt["may_be_one"] else None
    return [doubt["kind"], doubt["cause"], doubt["settle"], about, may_be_one, *map(doubt.get, HEADER[5:])]


def from_cells(rows: Iterable[Sequence[str | None]], file: str) -> list[Doubt]:
    """The doubts in the rows below HEADER."""
    doubts = []
    for number, row in enumerate(rows, 2):
        if not any(row):
            continue
        kind, cause, settle, about, may_be_one, column, value, missing = (
            cell or None for cell in [*row, *[None] * len(HEADER)][: len(HEADER)]
        )
        try:
            refs = json.loads(about or "[]")
        except (ValueError, RecursionError):
            refs = None
        if not isinstance(refs, list) or not all(isinstance(ref, str) for ref in refs):
            raise InputError(Problem("is no list of references", file, number, "about", about, 'write ["fiber:F1"]'))
        settle = f"{(settle or '').removesuffix(_OR_DELETE)}{_OR_DELETE}"
        place = (file, number, column, value)
        doubts.append(Doubt(kind or "doubt", cause or "", settle, tuple(refs), bool(may_be_one), *place, missing))
    return doubts
