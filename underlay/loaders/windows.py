"""A table of maintenance windows: what is out, from when to when."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta, tzinfo
from pathlib import Path
from typing import Any

from underlay.loaders.checks.cells import as_text
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.source import Source
from underlay.loaders.tabular.headings import Headed, headed_tables
from underlay.loaders.timestamps import DATE_ORDERS, Written, moment, written, zone_named
from underlay.loaders.wording import listed

_EDGES = {"start": "start|starts|begin|begins|from", "end": "end|ends|finish|stop|to|until"}
_HEADINGS = {
    "reference": r"(ref|reference|element|thing|asset|resource|affected|item|link|circuit|target)s?( id)?",
    "id": r"(window|ticket|change|maintenance)( id| no| number)?|id|name",
    "timezone": r"time ?zone|tz|zone|(utc )?offset",
    "date": r"date|day",
    **{edge: rf"(window |planned |scheduled )?({words})( ?(date ?)?time| at)?" for edge, words in _EDGES.items()},
    **{f"{edge} date": rf"(window |planned |scheduled )?({words}) ?(date|day)" for edge, words in _EDGES.items()},
}
_ZONE_IN_HEADING = re.compile(r"\s*\(([^()]*)\)$|[\s_]+(UTC|GMT)$", re.IGNORECASE)
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True)
class Window:
    id: str
    reference: str
    """As written: one reference, or several."""
    start: datetime
    end: datetime
    place: Problem
    """Where the reference stands, for a complaint about it."""


@dataclass(frozen=True)
class Windows:
    windows: tuple[Window, ...]
    notes: tuple[str, ...]
    zone: tzinfo | None
    """The one that was given for times with none."""


def read_windows(
    path: str | Path, timezone: str | None = None, date_order: str | None = None, encoding: str | None = None
) -> Windows:
    """From a CSV file or a workbook. Raises InputError with every problem."""
    if date_order not in (None, *DATE_ORDERS):
        raise InputError(Problem(f"--date-order is one of {', '.join(DATE_ORDERS)}, not {date_order!r}"))
    try:
        zone = None if timezone is None else zone_named(timezone.strip())
    except ValueError as error:
        raise InputError(Problem(f"--timezone {error}")) from None
    source = Source.open(path, encoding)
    sheets = list(_sheets(source, zone, date_order))
    if not sheets:
        raise source.error("has no header with the columns reference, start and end")
    windows = tuple(window for sheet in sheets for window in sheet.windows())
    if problems := [problem for sheet in sheets for problem in sheet.problems]:
        raise InputError(sorted(dict.fromkeys(problems), key=lambda problem: (problem.file, problem.row)))
    return Windows(windows, (*source.notes, *(note for sheet in sheets for note in sheet.notes)), zone)


def _sheets(source: Source, zone: tzinfo | None, order: str | None) -> Iterator["_Sheet"]:
    if source.kind not in ("workbook", "text"):
        raise source.error("is neither a CSV file nor a workbook")
    return (_Sheet(table, zone, order) for table in headed_tables(source, _field, _is_header))


def _text(cell: Any) -> str:
    return (as_text(cell) or "").strip()


def _zone_in(heading: str) -> str:
    """What `Start (CET)` says; `Start (local time)` and `Start (dd/mm/yyyy)` name no zone."""
    named = _ZONE_IN_HEADING.search(heading)
    return "" if not named or re.search(r"(?i)local|yy|hh", named[0]) else named[1] or named[2] or ""


def _field(heading: str) -> str | None:
    words = " ".join(re.findall(r"[^\W_]+", _ZONE_IN_HEADING.sub("", heading).casefold()))
    return next((name for name, pattern in _HEADINGS.items() if re.fullmatch(pattern, words)), None)


def _is_header(fields: Collection[str | None]) -> bool:
    return "reference" in fields and all(edge in fields or f"{edge} date" in fields for edge in _EDGES)


class _Sheet:
    def __init__(self, table: Headed, zone: tzinfo | None, order: str | None):
        name, header = table.place, table.row
        self._name, self._header, self._zone = name, table.cells, zone
        self.problems: list[Problem] = []
        self.notes: dict[str, None] = {}
        columns = {
            column: [at for at in claims if table.cells[at].casefold() == column] or claims
            for column, claims in table.columns.items()
        }
        for column, claims in columns.items():
            if len(claims) > 1 and column != "id":
                rivals = " and ".join(repr(_text(self._header[at])) for at in claims)
                raise InputError(
                    Problem(f"{rivals} could each be the column {column}", name, header + 1, mend="rename one")
                )
        self._columns = {column: claims[0] for column, claims in columns.items()}
        used = self._columns.values()
        if unused := [_text(cell) for at, cell in enumerate(self._header) if _text(cell) and at not in used]:
            self.notes[f"{name}: every row counts, whatever it says under {listed(unused)}."] = None
        self._rows = {
            number: row
            for number, row in table.body()
            if not _is_header({_field(_text(cell)[:200]) for cell in row}) and not self._is_remark(row)
        }
        self._edges = {(number, edge): self._edge(number, edge) for number in self._rows for edge in _EDGES}
        self._orders = [order] if order else self._orders_shown()

    def _is_remark(self, row: Sequence[Any]) -> bool:
        return _text(row[0]).startswith("#") and not any(map(_text, row[1:]))

    def _cell(self, number: int, column: str) -> Any:
        row, at = self._rows[number], self._columns.get(column)
        return row[at] if at is not None and at < len(row) and _text(row[at]) else None

    def _place(self, number: int, column: str, cause: str = "") -> Problem:
        column = column if column in self._columns else f"{column} date"
        heading = _text(self._header[self._columns[column]])
        return Problem(cause, self._name, number, heading, _text(self._cell(number, column))[:100] or None)

    def _day_column(self, number: int, edge: str) -> str:
        """Where the day of a start or end may stand if its own cell has only a time."""
        columns = [f"{edge} date", "date", *(["start date"] if "start" in self._columns else [])]
        return next((column for column in columns if self._cell(number, column) is not None), edge)

    def _edge(self, number: int, edge: str) -> Written | None:
        """A start or an end, put together from its cells."""
        column = edge if self._cell(number, edge) is not None else f"{edge} date"
        if (cell := self._cell(number, column)) is None:
            self.problems.append(self._place(number, edge, "is empty"))
            return None
        try:
            found = written(cell)
            if column == "end date" and not found.clock and (found.serial or isinstance(cell, datetime)):
                found = replace(found, clock=None)  # a spreadsheet keeps a mere date as its midnight
            in_heading = _zone_in(_text(self._header[self._columns[column]]))
            found = replace(found, zone=found.zone or _text(self._cell(number, "timezone")) or in_heading)
            if found.days is None:
                column = self._day_column(number, edge)
                found = replace(found, days=written(self._cell(number, column)).days)
            if found.days is None:
                raise ValueError("has no date")
        except ValueError as error:
            self.problems.append(self._place(number, column, str(error)))
            return None
        if found.serial:
            self.notes[f"{self._name}: numbers are read as Excel's dates, counted from 1900."] = None
        return found

    def _orders_shown(self) -> list[str]:
        """The orders of day, month and year under which all the dates are dates."""
        dates = [found.days for found in self._edges.values() if found and found.days]
        orders = [order for order in DATE_ORDERS if all(order in days for days in dates)]
        if len(orders) == 1 and any(len(set(days.values())) > 1 for days in dates):
            self.notes[f"{self._name}: dates are read {_ORDER_WORDS[orders[0]]}, as some can only be so."] = None
        return orders or list(DATE_ORDERS)

    def _day(self, found: Written) -> date:
        days = {order: day for order, day in (found.days or {}).items() if order in self._orders}
        if not days:
            raise ValueError(f"is no date with the {_ORDER_WORDS[self._orders[0]]}")
        if len(set(days.values())) > 1:
            choices = " or ".join(f"{day} (--date-order {order})" for order, day in days.items())
            raise ValueError(f"could be {choices}")
        return next(iter(days.values()))

    def _moment(self, number: int, edge: str) -> datetime | None:
        found = self._edges[number, edge]
        if found is None:
            return None
        try:
            clock = found.clock or timedelta(0)
            if edge == "end":
                clock += self._day_more(number, found)
            return moment(datetime.combine(self._day(found), time()) + clock, found.zone, self._zone)
        except ValueError as error:
            self.problems.append(self._place(number, edge, str(error)))
            return None

    def _day_more(self, number: int, end: Written) -> timedelta:
        start, cell = self._edges[number, "start"], self._cell(number, "end")
        if end.clock is None:
            self.notes[f"{self._name}: an end with no time of day lasts through that day."] = None
            return timedelta(1)
        if not end.clock and start and not start.clock and (end.serial or isinstance(cell, datetime)):
            self.notes[f"{self._name}: an end at 00:00, or in a date cell with no time, is the start of that day."] = (
                None
            )
        one_day = cell is not None and self._cell(number, "end date") is None and written(cell).days is None
        if one_day and start and start.clock and end.clock < start.clock:
            self.notes[f"{self._name}: an end with no date that is earlier than its start is on the next day."] = None
            return timedelta(1)
        return timedelta(0)

    def windows(self) -> Iterator[Window]:
        for number in self._rows:
            start, end = self._moment(number, "start"), self._moment(number, "end")
            reference, place = _text(self._cell(number, "reference")), self._place(number, "reference")
            if not reference:
                self.problems.append(replace(place, cause="is empty"))
            elif start and end and end <= start:
                self.problems.append(self._place(number, "end", "is not after the start"))
            elif start and end:
                yield Window(_text(self._cell(number, "id")) or f"row {number}", reference, start, end, place)
