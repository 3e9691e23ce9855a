"""What a reader returns: tables that are not yet checked against the network."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from underlay.loaders.account import Entry
from underlay.loaders.doubts import Doubt
from underlay.loaders.problems import Problem
from underlay.loaders.source import ReadOptions

if TYPE_CHECKING:
    from underlay.loaders.formats.igp.topology import Topology
    from underlay.loaders.formats.maps.drawing import Drawing

Tables = dict[str, pd.DataFrame]

FILE = "\0file"
ROW = "\0row"
"""Columns that say where a row stood, for error messages. No header can clash with them, and they are not stored."""
DECLARES_GROUP = "\0declares"
"""A column of risk_members, set where `group` is a list of groups that need no row of their own.

It holds the kind of those groups, or NO_KIND.
"""
NO_KIND = "yes"
HEADING = "\0heading"
"""A column of risk_members: the heading that such a list stood under."""
PLACE = "\0place"
"""A column of nodes: where equipment stands, which need not be a node yet."""
CIRCUIT = "\0circuit"
"""A column of lightpaths, set in the rows of a sheet of leased circuits."""
FOR_SERVICES = ("availability_target", "protection_group")
"""Columns that such a sheet has only for the services that are made of its circuits."""
KEEP = "\0keep"
"""A cell that says nothing, as when its row's file lacks a column that another file has. The stored value stays."""


class Unexplained(NamedTuple):
    """A column that is kept as a property, and whose values `merge` searches for signs of a shared risk."""

    table: str
    column: str
    file: str
    use: str
    """As in `roles.Role`."""


class Unread(NamedTuple):
    """A file or sheet that holds none of the tables, which `merge` searches for the network's ids."""

    file: str
    rows: Sequence[Sequence[Any]]


@dataclass
class Dataset:
    tables: Tables = field(default_factory=dict)
    """Only the tables and columns that the input has: a column that is absent keeps its stored values."""
    notes: list[str] = field(default_factory=list)
    """What was merged, skipped or assumed, with counts."""
    problems: list[Problem] = field(default_factory=list)
    """Faults that did not stop the reading, so that one run can report them all."""
    sources: list[str] = field(default_factory=list)
    """The `loaded_from` names that this input speaks for: what pruning may remove."""
    warnings: list[str] = field(default_factory=list)
    """What may well be a mistake in the input, though it can be loaded."""
    doubts: list[Doubt] = field(default_factory=list)
    account: list[Entry] = field(default_factory=list)
    unexplained: list[Unexplained] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)
    drawings: list["Drawing"] = field(default_factory=list)
    """Maps as they are drawn, of which `merge` makes rows."""
    topology: "Topology | None" = None
    """What the routers' dumps show, of which a load makes rows against the inventory."""
    options: ReadOptions = field(default_factory=ReadOptions)
    origins: dict[str, str] = field(default_factory=dict)
    """By file, what its rows get as `loaded_from`."""
    stands_for: dict[str, list[str]] = field(default_factory=dict)
    """Filled in by `merge`: what a thing of the load is stored as, and the heirs of the fibers that it replaces."""


def from_rows(rows: Mapping[str, Iterable[Mapping[str, Any]]]) -> Dataset:
    """A dataset from a list of dicts a table. A key that only some rows have is blank in the others."""
    return Dataset({name: pd.DataFrame(list(records), dtype=object) for name, records in rows.items()})


def combined(parts: Sequence[Dataset]) -> Dataset:
    """Several datasets as one. A column that a part lacks says nothing about that part's rows."""
    whole = Dataset()
    frames: dict[str, list[pd.DataFrame]] = {}
    for part in parts:
        whole.notes += part.notes
        whole.warnings += part.warnings
        whole.problems += part.problems
        whole.doubts += part.doubts
        whole.account += part.account
        whole.unexplained += part.unexplained
        whole.unread += part.unread
        whole.drawings += part.drawings
        whole.topology = whole.topology or part.topology
        for name, frame in part.tables.items():
            frames.setdefault(name, []).append(frame)
    for name, pieces in frames.items():
        columns = dict.fromkeys(column for piece in pieces for column in piece)
        padded = [
            piece.astype(object).assign(
                **{str(c): None if c in (FILE, ROW) else KEEP for c in columns if c not in piece}
            )
            for piece in pieces
        ]
        whole.tables[name] = pd.concat(padded, ignore_index=True) if len(pieces) > 1 else pieces[0]
    return whole
