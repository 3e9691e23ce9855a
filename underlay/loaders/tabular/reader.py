"""A CSV file or a workbook to tables."""

from dataclasses import replace
from pathlib import PurePath

from underlay.loaders import doubts
from underlay.loaders.account import Entry
from underlay.loaders.checks.cells import as_text
from underlay.loaders.dataset import Dataset, Unread, combined
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.schema import TABLES
from underlay.loaders.source import ReadOptions, Source
from underlay.loaders.tabular import delimited
from underlay.loaders.tabular.choice import BY_COLUMNS, Sheet, choose
from underlay.loaders.tabular.demands import TrafficSheet, read_demands, with_traffic
from underlay.loaders.tabular.header import Header, best_headers
from underlay.loaders.tabular.headings import SEARCHED_ROWS, Grid
from underlay.loaders.tabular.layouts import read_layout
from underlay.loaders.tabular.leased import leased_rows
from underlay.loaders.tabular.mapping import LEFT_OUT, house_names
from underlay.loaders.tabular.table import TableBuilder
from underlay.loaders.tabular.vocabulary import squeezed, tables_called
from underlay.loaders.wording import listed

_NO_TABLE = "it has no name or header of one of the tables"


class TableReader:
    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self.house = house_names(options)

    def read(self, source: Source, insist: bool, stray: bool = False) -> Dataset | None:
        """The tables in a file, or only an account of why there are none. With `insist`, that is an error instead.

        A file that is named like a table must be one, unless it is `stray`. None where it is not even text.
        """
        if source.kind == "workbook":
            return self._read_workbook(source, insist)
        sheet = self._sheet(source.name, source.stem, PurePath(source.name).parent.name)
        strict = source.suffix in (".csv", ".tsv") and not stray
        sheet = replace(sheet, insist=insist or (_must_be_table(sheet) and strict))
        try:
            text = source.text
        except InputError:
            if insist or strict:
                raise
            return None
        separator = max(delimited.separators(text), key=lambda each: self._fit(text, each, sheet.tables))
        try:
            rows = delimited.all_rows(text, separator, source.name)
        except InputError:
            if sheet.insist or choose(sheet, delimited.first_rows(text, separator, 10 * SEARCHED_ROWS), self.house):
                raise
            rows = [[line] for line in text.splitlines()]
        # Where cells are parted by semicolons, commas are usually the decimal mark, and 1.234 may be either.
        part = self._read_rows(sheet, rows, None if separator == ";" else ".", source)
        if part is None and sheet.insist:
            raise source.error(*_no_header(sheet.tables)) if text.strip() else source.error("is empty")
        return part or Dataset(account=[Entry("skipped", _NO_TABLE, source.name)], unread=[Unread(source.name, rows)])

    def _fit(self, text: str, separator: str, tables: list[str]) -> tuple[bool, int, int]:
        rows = delimited.first_rows(text, separator, 10 * SEARCHED_ROWS)
        headers = best_headers(rows, tables or BY_COLUMNS, self.house)
        return (*headers[0].fit, 0) if headers else (False, 0, max(map(len, rows[:1]), default=0))

    def _read_workbook(self, source: Source, insist: bool) -> Dataset:
        filled = [title for title, rows in source.sheets.items() if any(map(any, rows))]
        parts, skipped, alone = [], [], len(filled) == 1
        refusals: list[Problem] = []
        for title, rows in source.sheets.items():
            place = f"{source.name}, sheet {title}"
            sheet = self._sheet(place, title, source.stem)
            if alone and not sheet.tables and (by_file := self._sheet(place, source.stem, "")).tables:
                sheet = by_file
            why = "it is empty" if title not in filled else LEFT_OUT if self.house.table(title) == "" else None
            try:
                part = None if why else self._read_rows(replace(sheet, insist=insist and alone), rows, None)
            except InputError as error:
                refusals += error.problems
                continue
            if not (part or why) and _must_be_table(sheet) and (alone or title.casefold() in TABLES):
                cause, mend = _no_header(sheet.tables)
                refusals.append(Problem(cause, place, mend=mend))
            if part is None:
                skipped += [title] if title in filled else []
                unread = [] if why else [Unread(place, rows)]
                part = Dataset(account=[Entry("skipped", why or _NO_TABLE, place)], unread=unread)
            part.account = [replace(entry, file=source.name, sheet=title) for entry in part.account]
            parts.append(part)
        if refusals:
            raise InputError(refusals)
        whole = combined(parts)
        if skipped and whole.tables:
            whole.notes.append(f"{source.name}: skipped sheets that hold no table: {listed(skipped, 10)}")
        return whole

    def _read_rows(self, sheet: Sheet, rows: Grid, mark: str | None, text: Source | None = None) -> Dataset | None:
        if rows and [as_text(cell) for cell in rows[0]] == list(doubts.HEADER):
            found = doubts.from_cells([[as_text(cell) or "" for cell in row] for row in rows[1:]], sheet.place)
            return Dataset(doubts=list(found), account=[Entry("used", "as doubts", sheet.place)])
        if laid_out := read_layout(sheet, rows):
            return laid_out
        traffic = TrafficSheet(sheet, rows, self.house, self._options, mark)
        if demands := read_demands(traffic):
            if text:
                _refuse_if_cut_short(text, rows)
            return demands
        part = self._read_table(sheet, rows, mark, text)
        return with_traffic(part, traffic) if part else None

    def _read_table(self, sheet: Sheet, rows: Grid, mark: str | None, text: Source | None) -> Dataset | None:
        circuits, leased = leased_rows(sheet, rows, self.house) or (None, None)
        header = circuits if circuits and leased is None else choose(sheet, rows, self.house)
        if header is None:
            return None
        if text:
            _refuse_if_cut_short(text, rows[header.row :])
        if not circuits or leased is None:
            return self._build(sheet, header, rows, mark, circuits is not None)
        # The other table's rows are blanked, so that each keeps its number.
        ours = [() if at in leased else row for at, row in enumerate(rows)]
        theirs = [row if at in leased or at <= circuits.row else () for at, row in enumerate(rows)]
        parts = [self._build(sheet, circuits, theirs, mark, True)]
        if any(map(any, ours[circuits.row + 1 :])):
            parts.append(self._build(sheet, best_headers(rows, ["fibers"], self.house)[0], ours, mark, False))
        return combined(parts)

    def _build(self, sheet: Sheet, header: Header, rows: Grid, mark: str | None, circuits: bool) -> Dataset:
        part = TableBuilder(sheet.place, header, self.house, self._options.decimal, mark).build(rows, circuits)
        what = "leased circuits" if circuits else header.table
        part.account.insert(0, Entry("used", f"as {what}", sheet.place))
        if squeezed(sheet.name) != squeezed(what):
            part.notes.insert(0, f"{sheet.place}: read as {what}")
        return part

    def _sheet(self, place: str, name: str, around: str) -> Sheet:
        told = self._options.format if self._options.format in TABLES else self.house.table(name)
        return Sheet(place, name, [told] if told else tables_called(name), around, told=bool(told))


def _must_be_table(sheet: Sheet) -> bool:
    """Lists of ducts have too many layouts to refuse the odd ones, which are searched for ids instead."""
    return bool(sheet.tables) and (sheet.told or not sheet.lists_risks or sheet.name.casefold() in TABLES)


def _no_header(tables: list[str]) -> tuple[str, str]:
    if not tables:
        return "is of no format that Underlay reads, and has no header of one of its tables", "see docs/loading.md"
    required = [column.name for column in TABLES[tables[0]].columns if column.required]
    return f"has no header of {tables[0]}", f"add a row that names {listed(required)}, or give a mapping file"


def _refuse_if_cut_short(source: Source, rows: Grid) -> None:
    """A last line that lacks both its line end and cells that every other line has."""
    *whole, last = [row for row in rows if row]
    if len(whole) > 1 and not source.text.endswith(("\n", "\r")) and len(last) < min(map(len, whole)) and any(last):
        raise source.error(f"is cut short: its last line has {len(last)} of {len(whole[0])} cells")
