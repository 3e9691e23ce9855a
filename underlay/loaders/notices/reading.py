"""From a file or a folder of tables and notices to the windows that are in force."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import tzinfo
from pathlib import Path

from underlay.loaders.notices.calendars import is_calendar, read_calendar
from underlay.loaders.notices.mails import is_mail, read_mail
from underlay.loaders.notices.notice import Ignored, Notice, Window, windows_in_force
from underlay.loaders.notices.tables import read_table
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.source import Source, is_litter
from underlay.loaders.timestamps import DATE_ORDERS, zone_named


@dataclass
class Windows:
    zone: tzinfo | None
    """The one that was given for times with none."""
    windows: list[Window] = field(default_factory=list)
    ignored: list[Ignored] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unread: list[Problem] = field(default_factory=list)
    """The faults of a folder's files. One stray mail must not hide what the other notices take down."""


def read_windows(
    path: str | Path, timezone: str | None = None, date_order: str | None = None, encoding: str | None = None
) -> Windows:
    """Raises InputError with every problem of a file that is named by itself, or of a folder with no readable file."""
    if date_order not in (None, *DATE_ORDERS):
        raise InputError(Problem(f"--date-order is one of {', '.join(DATE_ORDERS)}, not {date_order!r}"))
    try:
        found = Windows(None if timezone is None else zone_named(timezone.strip()))
    except ValueError as error:
        raise InputError(Problem(f"--timezone {error}")) from None
    notices: list[Notice] = []
    for file in _files(path, found.unread):
        try:
            source = Source.open(file, encoding)
            if is_calendar(source.head):
                notices += read_calendar(source.text, source.name, found.zone)
            elif is_mail(source):
                notices += read_mail(source, found.zone)
            else:
                notices += read_table(source, found.zone, date_order, found.notes)
            found.notes += source.notes
        except InputError as error:
            found.unread += error.problems
    found.windows, found.ignored, empty = windows_in_force(notices)
    found.unread += empty
    if found.unread and not (os.path.isdir(path) and notices):
        raise InputError(found.unread)
    return found


def _files(path: str | Path, unread: list[Problem]) -> Iterator[Path]:
    def refused(error: OSError) -> None:
        unread.append(Problem(f"cannot be read ({error.strerror})", error.filename))

    if not os.path.isdir(path):
        yield Path(path)
        return
    for folder, inner, names in os.walk(path, onerror=refused):
        inner[:] = sorted(name for name in inner if not is_litter(name))
        for entry in (Path(folder, name) for name in sorted([*inner, *names]) if not is_litter(name)):
            if entry.is_file():
                yield entry
            elif entry.is_symlink() or not entry.is_dir():
                unread.append(Problem("is a link to a folder, or no ordinary file", str(entry)))
