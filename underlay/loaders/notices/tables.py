"""A table of maintenance windows: what is out, from when to when."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any

from underlay.loaders.checks.cells import as_text
from underlay.loaders.names import is_nothing
from underlay.loaders.notices.headings import EDGES, field_of, is_header, zone_in, zone_in_title
from underlay.loaders.notices.notice import Notice, Window
from underlay.loaders.notices.words import is_cancelled, is_understood, minutes_in, stated_outage, stays_up
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.source import Source
from underlay.loaders.tabular.headings import Grid, Headed, headed_tables
from underlay.loaders.timestamps import DATE_ORDERS, Written, moment, written
from underlay.loaders.wording import listed

_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_LONGEST_MINUTES = 366 * 24 * 60
_NO_HEADER = "has no header with the columns reference (or circuit), start and end"
_TIMELIKE = re.compile(r"\d{1,4}[-./]\d{1,2}[-./]\d{2,4}|\d:\d\d|\d[ -][A-Za-z]{3,9}[ -]\d\d|(?i:\b\d\d? ?[ap]m\b)")
_LEGEND = re.compile(r"(?i)\btime|^\W*(utc|gmt|ces?t)\W*$")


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
    cover = [line for rows in others.values() for line in map(_line, rows) if _LEGEND.search(line)]
    sheets = [_Sheet(table, names.get(id(table.rows), ""), cover, zone, order) for table in tables]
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


def _text(cell: Any) -> str:
    return (as_text(cell) or "").strip()


def _line(row: Sequence[Any]) -> str:
    """A merged cell counts once."""
    return " ".join(dict.fromkeys(filter(None, map(_text, row))))


def _holds_times(rows: Grid) -> bool:
    filled = (list(filter(None, map(_text, row))) for row in rows)
    return any(len(set(cells)) > 1 and any(map(_TIMELIKE.search, cells)) for cells in filled)


class _Sheet:
    def __init__(self, table: Headed, tab: str, cover: Sequence[str], zone: tzinfo | None, order: str | None):
        """`tab` is the sheet's name, and `cover` what the sheets with no table say of times."""
        self._all_cancelled = is_cancelled(tab)
        self._name, self._header, self._zone = table.place, table.cells, zone
        self.problems: list[Problem] = []
        self.notes: dict[str, None] = {}
        self._choose_columns(table)
        self._rows = {}
        for number, row in table.body():
            fields = [field_of(_text(cell)[:200]) for cell in row]
            if is_header(fields) and fields[: len(table.cells)] != list(map(field_of, table.cells)):
                raise InputError(Problem("starts another table", table.place, number, mend="give it a sheet"))
            if not is_header(fields) and not self._is_remark(row):
                self._rows[number] = row
        titles = [tab, *map(_line, table.rows[: table.row]), *self._take_off_legends()]
        self._zones = self._zones_named(titles if any(map(zone_in_title, titles)) else cover)
        counting = [number for number in self._rows if not self._is_cancelled(number)]
        self._edges = {(number, edge): self._edge(number, edge) for number in counting for edge in EDGES}
        self._orders = [order] if order else self._orders_shown()

    def _choose_columns(self, table: Headed) -> None:
        columns = {
            column: [at for at in claims if table.cells[at].casefold() == column] or claims
            for column, claims in table.columns.items()
        }
        for column in ("circuit", "reference"):
            if all(re.search(r"\d$", table.cells[at]) for at in table.columns.get(column, [])[1:]):
                columns[column] = table.columns.get(column, [])
        own, circuits = columns.pop("reference", []), columns.pop("circuit", [])
        rivals = {column: claims for column, claims in columns.items() if column.startswith(("start", "end", "date"))}
        rivals["reference"] = [at for at in own if not re.search(r"\d$", table.cells[at])]
        for column, claims in rivals.items():
            if len(claims) > 1:
                names = " and ".join(repr(table.cells[at]) for at in claims)
                cause = f"{names} could each be the column {column}"
                raise InputError(Problem(cause, table.place, table.row + 1, mend="rename one"))
        self._from_carrier, self._references = bool(circuits), circuits + own
        self._columns = {column: claims[0] for column, claims in columns.items()} | {"reference": self._references[0]}
        if "duration" in self._columns and ("end" in columns or "end date" in columns):
            self._columns.setdefault("outage", self._columns.pop("duration"))
        used = {*self._columns.values(), *self._references}
        if unused := [cell for at, cell in enumerate(table.cells) if cell and at not in used]:
            self.notes[f"{table.place}: every row counts, whatever it says under {listed(unused)}."] = None

    def _take_off_legends(self) -> Iterator[str]:
        """Lines such as `All times UTC` right under the header or at the foot."""
        for numbers in (list(self._rows), list(reversed(self._rows))):
            for number in filter(self._rows.__contains__, numbers):
                line = _line(row := self._rows[number])
                if len(set(map(_text, row)) - {""}) > 1 or not zone_in_title(line) or not _LEGEND.search(line):
                    break
                del self._rows[number]
                yield line

    def _is_cancelled(self, number: int) -> bool:
        status = _text(self._cell(number, "status"))
        return is_cancelled(status) if status else self._all_cancelled

    def _is_remark(self, row: Sequence[Any]) -> bool:
        return _text(row[0]).startswith("#") and not any(map(_text, row[1:]))

    def _cell(self, number: int, column: str) -> Any:
        row, at = self._rows[number], self._columns.get(column)
        return row[at] if at is not None and at < len(row) and _text(row[at]) else None

    def _heading(self, column: str) -> str:
        return self._header[self._columns[column]] if column in self._columns else ""

    def _zones_named(self, titles: Iterable[str]) -> dict[str, str]:
        """For the start and the end: the zone in its own headings, or else the one that the sheet names elsewhere."""
        own = {edge: [self._heading(column) for column in (edge, f"{edge} date", "date")] for edge in EDGES}
        zones = {edge: set(map(zone_in, headings)) - {""} for edge, headings in own.items()}
        elsewhere = (zones["start"] | zones["end"]) or set(map(zone_in_title, titles)) - {""}
        for edge, headings in own.items():
            if not zones[edge] and elsewhere and not any("local" in heading.casefold() for heading in headings):
                zones[edge] = elsewhere
                self.notes[f"{self._name}: times with no zone of their own are read in {min(elsewhere)}."] = None
            if len(zones[edge]) > 1:
                raise InputError(Problem(f"names the time zones {listed(sorted(zones[edge]))}", self._name))
        return {edge: min(named, default="") for edge, named in zones.items()}

    def _place(self, number: int, column: str, cause: str = "") -> Problem:
        column = column if column in self._columns else f"{column} date"
        return Problem(
            cause, self._name, number, self._heading(column), _text(self._cell(number, column))[:100] or None
        )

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
            found = replace(found, zone=found.zone or _text(self._cell(number, "timezone")) or self._zones[edge])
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
        unheaded = [at for at, cell in enumerate(row) if _text(cell) and (at > last or not self._header[at])]
        run_on = [at for at in unheaded if at > last and last in self._references]
        if skipped := [_text(row[at])[:40] for at in unheaded if at not in run_on]:
            self.notes[f"{self._name}, row {number}: not read, as under no heading: {listed(skipped)}."] = None
        cells = (_text(row[at]) for at in (*self._references, *run_on))
        return [cell for cell in cells if cell and not (self._from_carrier and is_nothing(cell))]

    def _outage(self, number: int) -> tuple[str | None, float | None]:
        """Why the circuits stay up, if they do; and how long they are down, if the row says."""
        impact, cell = _text(self._cell(number, "impact")), self._cell(number, "outage")
        minutes = stated_outage(impact) if cell is None else minutes_in(cell, self._heading("outage"))
        for column in ("status", *(() if minutes else ("impact", "outage"))):
            if not is_understood(word := _text(self._cell(number, column))):
                self.notes[f"{self._name}: {word!r} under {self._heading(column)} counts as down throughout."] = None
        spared = stays_up(impact or _text(cell)) or (None if impact else stays_up(_text(self._cell(number, "status"))))
        # A mere duration may be that of the works, and does not gainsay `No impact`.
        return None if minutes and field_of(self._heading("outage")) != "duration" else spared, minutes or None

    def _called_off(self) -> set[int]:
        """The rows that a row further down repeats, with the same ticket, circuits and start, as cancelled."""
        rows, gone = defaultdict(list), set()
        for number in self._rows:
            cells = [self._cell(number, column) for column in ("id", "provider", "date", "start date", "start")]
            key = tuple(map(_text, (*cells, *(self._rows[number][at] for at in self._references))))
            if key[0] and self._is_cancelled(number) and "version" not in self._columns:
                gone.update(rows[key])
            rows[key].append(number)
        return gone

    def _sequence(self, number: int) -> int | None:
        """With none, rows of one ticket are its several circuits or nights, and none replaces another."""
        version = _text(self._cell(number, "version"))
        found = re.fullmatch(r"(?i)(?:v|ver|version|r|rev|#)?[. ]*(\d+)(?:\.0)?", version)
        if version and not found:
            self.notes[f"{self._name}: version {version!r} is no whole number, so all rows of its ticket count."] = None
        return int(found[1]) if found and self._cell(number, "id") is not None else None

    def notices(self) -> Iterator[Notice]:
        called_off = self._called_off()
        for number in self._rows:
            name, provider = (_text(self._cell(number, column)) for column in ("id", "provider"))
            name, place = name or f"row {number}", self._place(number, "reference")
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
                    window = Window(name, "", start, end, place, self._from_carrier, provider, minutes)
            yield Notice(window, name, place, tuple(circuits), provider, not window, sequence=self._sequence(number))
