"""A table of maintenance windows: what is out, from when to when."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta, tzinfo

from underlay.loaders.names import is_nothing
from underlay.loaders.notices.headings import EDGES, field_of, is_header
from underlay.loaders.notices.notice import Notice, Window
from underlay.loaders.notices.sheet import LEGEND, Sheet, line_of, text_of
from underlay.loaders.notices.words import is_understood, minutes_in, stated_outage, stays_up
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.source import Source
from underlay.loaders.tabular.headings import Grid, Headed, headed_tables
from underlay.loaders.timestamps import DATE_ORDERS, Written, moment, written
from underlay.loaders.wording import listed

_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_LONGEST_MINUTES = 366 * 24 * 60
_NO_HEADER = "has no header with the columns reference (or circuit), start and end"
_TIMELIKE = re.compile(r"\d{1,4}[-./]\d{1,2}[-./]\d{2,4}|\d:\d\d|\d[ -][A-Za-z]{3,9}[ -]\d\d|(?i:\b\d\d? ?[ap]m\b)")
_ABOUT = re.compile(r"(?i)(last |date (of )?)?(issue|sent|updated|generated|created|exported|printed|as of|time ?zone)")
"""What a cover sheet says about the workbook itself."""


def read_table(source: Source, zone: tzinfo | None, order: str | None, notes: list[str]) -> list[Notice]:
    """From a CSV file or a workbook. Raises InputError with every problem."""
    if source.kind not in ("workbook", "text"):
        raise source.error("is no table, calendar or mail")
    tables = list(headed_tables(source, field_of, is_header))
    if not tables:
        raise source.error(_NO_HEADER)
    grids = source.sheets if source.kind == "workbook" else {}
    names = {id(rows): name for name, rows in grids.items()}
    others = {name: rows for name, rows in grids.items() if not any(rows is table.rows for table in tables)}
    cover = [line for rows in others.values() for line in map(line_of, rows) if LEGEND.search(line)]
    sheets = [_Windows(table, names.get(id(table.rows), ""), cover, zone, order) for table in tables]
    notices = [notice for sheet in sheets for notice in sheet.notices()]
    problems = [problem for sheet in sheets for problem in sheet.problems]
    for name, rows in others.items():
        if any(map(any, rows)):
            if _holds_times(rows):
                mend = "give it those headings, or remove it"
                problems.append(Problem(f"holds times, but {_NO_HEADER}", f"{source.name}, sheet {name}", mend=mend))
            notes.append(f"{source.name}: sheet {name} is skipped, as it holds no table with times.")
    if problems:
        raise InputError(sorted(dict.fromkeys(problems), key=lambda problem: (problem.file, problem.row or 0)))
    notes += [note for sheet in sheets for note in sheet.notes]
    return notices


def _holds_times(rows: Grid) -> bool:
    filled = (list(filter(None, map(text_of, row))) for row in rows)
    entries = (
        cells for cells in filled if len(set(cells)) > 2 or (len(set(cells)) == 2 and not _ABOUT.match(cells[0]))
    )
    return any(any(map(_TIMELIKE.search, cells)) for cells in entries)


class _Windows(Sheet):
    def __init__(self, table: Headed, tab: str, cover: Sequence[str], zone: tzinfo | None, order: str | None):
        super().__init__(table, tab, cover)
        self._zone = zone
        counting = [number for number in self._rows if not self._is_cancelled(number)]
        self._edges = {(number, edge): self._edge(number, edge) for number in counting for edge in EDGES}
        self._orders = [order] if order else self._orders_shown()

    def _day_column(self, number: int, edge: str) -> str:
        """Where the day of a start or end may stand if its own cell has only a time."""
        columns = [f"{edge} date", "date", *(["start date"] if "start" in self._columns else [])]
        return next((column for column in columns if self._cell(number, column) is not None), edge)

    def _edge(self, number: int, edge: str) -> Written | None:
        """A start or an end, put together from its cells."""
        if edge not in self._columns and f"{edge} date" not in self._columns:
            return None
        column = edge if self._cell(number, edge) is not None else f"{edge} date"
        if (cell := self._cell(number, column)) is None:
            self.problems.append(self._place(number, edge, "is empty"))
            return None
        try:
            found = written(cell)
            if column == "end date" and not found.clock and (found.serial or isinstance(cell, datetime)):
                found = replace(found, clock=None)  # a spreadsheet keeps a mere date as its midnight
            found = replace(found, zone=found.zone or text_of(self._cell(number, "timezone")) or self._zones[edge])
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

    def _end(self, number: int, start: datetime | None) -> datetime | None:
        if "duration" not in self._columns:
            return self._moment(number, "end")
        minutes = minutes_in(self._cell(number, "duration"), self._heading("duration"))
        if not minutes or minutes > _LONGEST_MINUTES:
            self.problems.append(self._place(number, "duration", "is no length of time; write it as 4 h or 90 min"))
            return None
        return start and start + timedelta(minutes=minutes)

    def _named(self, number: int) -> list[str]:
        """A list that was typed without quotes runs on past the last heading."""
        row, last = self._rows[number], max(at for at, heading in enumerate(self._header) if heading)
        unheaded = [at for at, cell in enumerate(row) if text_of(cell) and (at > last or not self._header[at])]
        run_on = [at for at in unheaded if at > last and last in self._references]
        if skipped := [text_of(row[at])[:40] for at in unheaded if at not in run_on]:
            self.notes[f"{self._name}, row {number}: not read, as under no heading: {listed(skipped)}."] = None
        cells = (text_of(row[at]) for at in (*self._references, *run_on))
        return [cell for cell in cells if cell and not (self._from_carrier and is_nothing(cell))]

    def _outage(self, number: int) -> tuple[str | None, float | None]:
        """Why the circuits stay up, if they do; and how long they are down, if the row says."""
        impact, cell = text_of(self._cell(number, "impact")), self._cell(number, "outage")
        minutes = stated_outage(impact) if cell is None else minutes_in(cell, self._heading("outage"))
        for column in ("status", *(() if minutes else ("impact", "outage"))):
            if not is_understood(word := text_of(self._cell(number, column))):
                self.notes[f"{self._name}: {word!r} under {self._heading(column)} counts as down throughout."] = None
        spared = stays_up(impact or text_of(cell)) or (
            None if impact else stays_up(text_of(self._cell(number, "status")))
        )
        # A mere duration may be that of the works, and does not gainsay `No impact`.
        return None if minutes and field_of(self._heading("outage")) != "duration" else spared, minutes or None

    def _called_off(self) -> set[int]:
        """The rows that a row further down repeats, with the same ticket, circuits and start, as cancelled."""
        rows: dict[tuple[str, ...], list[int]] = defaultdict(list)
        gone: set[int] = set()
        for number in self._rows:
            cells = [self._cell(number, column) for column in ("id", "provider", "date", "start date", "start")]
            key = tuple(map(text_of, (*cells, *(self._rows[number][at] for at in self._references))))
            if key[0] and self._is_cancelled(number) and "version" not in self._columns:
                gone.update(rows[key])
            rows[key].append(number)
        return gone

    def _sequence(self, number: int) -> int | None:
        """With none, rows of one ticket are its several circuits or nights, and none replaces another."""
        version = text_of(self._cell(number, "version"))
        found = re.fullmatch(r"(?i)(?:v|ver|version|r|rev|#)?[. ]*(\d+)(?:\.0)?", version)
        if version and not found:
            self.notes[f"{self._name}: version {version!r} is no whole number, so all rows of its ticket count."] = None
        return int(found[1]) if found and self._cell(number, "id") is not None else None

    def notices(self) -> Iterator[Notice]:
        called_off = self._called_off()
        for number in self._rows:
            name, provider = (text_of(self._cell(number, column)) for column in ("id", "provider"))
            ticket = text_of(self._cell(number, "ticket")) if self._cell(number, "reference") else ""
            name, place = name or ticket or f"row {number}", self._place(number, "reference")
            window, circuits = None, []
            if not self._is_cancelled(number) and number not in called_off:
                start = self._moment(number, "start")
                end, (spared, minutes) = self._end(number, start), self._outage(number)
                circuits = [(circuit, spared) for circuit in self._named(number)]
                if not circuits:
                    self.problems.append(replace(place, cause="is empty"))
                elif start and end and end <= start:
                    self.problems.append(self._place(number, "end", "is not after the start"))
                elif start and end:
                    window = Window(name, "", start, end, place, self._from_carrier, provider, minutes, ticket)
            yield Notice(window, name, place, tuple(circuits), provider, not window, sequence=self._sequence(number))
