"""The mark `out_of_service`, by which Cypher can leave out what the analyses leave out."""

from contextlib import suppress

from underlay.analytics.network import OutOfService, id_of, kind_of
from underlay.inventory.conversion import inactive_things, is_inactive, network_from_rows
from underlay.inventory.errors import UnderlayError
from underlay.inventory.store.database import Statements
from underlay.inventory.store.graph import ELEMENT_LABELS, OwnColumns, Rows
from underlay.inventory.store.pull import pull_rows


def marks_of(rows: Rows) -> tuple[OutOfService, ...]:
    return network_from_rows(rows).out_of_service if inactive_things(rows) else ()


def write_marks(statements: Statements, marks: tuple[OutOfService, ...]) -> None:
    for kind, label in ELEMENT_LABELS.items():
        statements.run("status.clear", {"Label": label})
        rows = [{"id": id_of(mark.ref), "out_of_service": mark.cause} for mark in marks if kind_of(mark.ref) == kind]
        statements.each("change.update", {"Label": label}, rows)
    statements.run("status.count", count=len(marks) or None)


def refresh_marks(statements: Statements, own_columns: OwnColumns, *, marked: bool) -> None:
    """After a change that did not come through a load."""
    spellings = (s for label in ELEMENT_LABELS.values() for s in statements.value("status.spellings", {"Label": label}))
    if marked or any(map(is_inactive, spellings)):
        with suppress(UnderlayError):  # the next analysis names the row that is unsound
            write_marks(statements, marks_of(pull_rows(statements, own_columns)))
