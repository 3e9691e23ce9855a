"""The layout of a sheet of maintenance windows: its columns, its rows, and the time zone that it names."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from underlay.loaders.checks.cells import as_text
from underlay.loaders.notices.headings import EDGES, field_of, is_header, zone_in, zone_in_title
from underlay.loaders.notices.words import is_cancelled
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.tabular.headings import Headed
from underlay.loaders.wording import listed

LEGEND = re.compile(r"(?i)\btime|^\W*(utc|gmt|ces?t)\W*$")


def text_of(cell: Any) -> str:
    return (as_text(cell) or "").strip()


def line_of(row: Sequence[Any]) -> str:
    """A merged cell counts once."""
    return " ".join(dict.fromkeys(filter(None, map(text_of, row))))


class Sheet:
    def __init__(self, table: Headed, tab: str, cover: Sequence[str]):
        """`tab` is the sheet's name, and `cover` what the sheets with no table say of times."""
        self._all_cancelled = is_cancelled(tab)
        self._name, self._header = table.place, table.cells
        self.problems: list[Problem] = []
        self.notes: dict[str, None] = {}
        self._choose_columns(table)
        self._rows = {}
        for number, row in table.body():
            fields = [field_of(text_of(cell)[:200]) for cell in row]
            if is_header(fields) and fields[: len(table.cells)] != list(map(field_of, table.cells)):
                raise InputError(Problem("starts another table", table.place, number, mend="give it a sheet"))
            if not is_header(fields) and not self._is_remark(row):
                self._rows[number] = row
        titles = [tab, *map(line_of, table.rows[: table.row]), *self._take_off_legends()]
        self._zones = self._zones_named(titles if any(map(zone_in_title, titles)) else cover)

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
        tickets = [at for at in own if circuits and re.fullmatch(r"(?i)ref(erence)?\W*(id)?", table.cells[at])]
        self._columns |= {"ticket": tickets[0]} if tickets else {}
        if "duration" in self._columns and ("end" in columns or "end date" in columns):
            self._columns.setdefault("outage", self._columns.pop("duration"))
        used = {*self._columns.values(), *self._references}
        if unused := [cell for at, cell in enumerate(table.cells) if cell and at not in used]:
            self.notes[f"{table.place}: every row counts, whatever it says under {listed(unused)}."] = None

    def _take_off_legends(self) -> Iterator[str]:
        """Lines such as `All times UTC` right under the header or at the foot."""
        for numbers in (list(self._rows), list(reversed(self._rows))):
            for number in filter(self._rows.__contains__, numbers):
                line = line_of(row := self._rows[number])
                if len(set(map(text_of, row)) - {""}) > 1 or not zone_in_title(line) or not LEGEND.search(line):
                    break
                del self._rows[number]
                yield line

    def _is_cancelled(self, number: int) -> bool:
        status = text_of(self._cell(number, "status"))
        return is_cancelled(status) if status else self._all_cancelled

    def _is_remark(self, row: Sequence[Any]) -> bool:
        return text_of(row[0]).startswith("#") and not any(map(text_of, row[1:]))

    def _cell(self, number: int, column: str) -> Any:
        row, at = self._rows[number], self._columns.get(column)
        return row[at] if at is not None and at < len(row) and text_of(row[at]) else None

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
            cause, self._name, number, self._heading(column), text_of(self._cell(number, column))[:100] or None
        )
