"""CSV and xlsx that load back to the identical network, and in which text stays text."""

import csv
import io
import re
import zipfile
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from underlay.loaders.checks.cells import as_text
from underlay.loaders.checks.rows import Rows
from underlay.loaders.dataset import Tables
from underlay.loaders.doubts import HEADER, to_cells
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.schema import TABLES
from underlay.loaders.tabular.body import continuation
from underlay.loaders.tabular.delimited import guarded

Sheets = dict[str, dict[str, list[Any]]]
"""By table and column, the cells."""

_SHEET_ROWS = 1_048_576
_CELL_CHARACTERS = 32_767
# What XML cannot hold, and what would be taken for the escape that xlsx uses for that.
_TO_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f]|_(?=x[0-9A-Fa-f]{4}(?:_|[\x00-\x08\x0b-\x1f]))")


def columns_of(tables: Tables, name: str) -> dict[str, list[Any]]:
    """A table's declared columns and then the operator's own, with None for a blank."""
    return Rows.of(TABLES[name], Rows.of(TABLES[name], tables.get(name)).frame()).columns


def all_columns(tables: Tables, doubts: Sequence[Mapping[str, Any]] | None, also: Collection[str] = ()) -> Sheets:
    """A sparse table with no rows is left out, unless it is one of `also`."""
    sheets = {
        name: columns_of(tables, name)
        for name, table in TABLES.items()
        if not table.sparse or name in also or len(tables.get(name, ()))
    }
    if doubts is not None:
        rows = list(map(to_cells, doubts))
        sheets["doubts"] = {heading: [row[at] for row in rows] for at, heading in enumerate(HEADER)}
    return sheets


def _as_written(cell: Any) -> str | None:
    return str(cell).lower() if type(cell) is bool else as_text(cell)


def as_csv_files(sheets: Sheets) -> dict[str, bytes]:
    """Empty tables too, so that no file of an earlier export stays behind to be loaded with these."""
    files = {}
    for name, columns in sheets.items():
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(map(guarded, columns))
        for row in zip(*columns.values(), strict=True):
            writer.writerow([guarded(cell) if type(cell) is str else _as_written(cell) for cell in row])
        files[f"{name}.csv"] = text.getvalue().encode()
    return files


def as_zip(sheets: Sheets) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in as_csv_files(sheets).items():
            archive.writestr(name, content)
    return data.getvalue()


def as_workbook(sheets: Sheets) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    def typed(value: Any) -> Any:
        """openpyxl would make a formula of `=x`, an error of `#N/A`, and would drop a float's 17th digit."""
        if value is None:
            return None
        cell = WriteOnlyCell(sheet, value if type(value) is str else _as_written(value))
        cell.data_type = "n" if type(value) in (int, float) else "s"
        return cell

    for name, columns in sheets.items():
        if max(map(len, columns.values())) >= _SHEET_ROWS:
            raise InputError(Problem(f"{name} has more rows than a sheet can hold", mend="export to CSV"))
    book = Workbook(write_only=True)
    for name in sheets:
        columns = _within_cell_size(sheets[name])
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        sheet.append([typed(_escaped(column)) for column in columns])
        for row in zip(*columns.values(), strict=True):
            sheet.append([typed(value) for value in row])
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _within_cell_size(columns: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Escape the text, and run what is too long for a cell (a long route's geometry) on into further columns."""
    fitted = {}
    for name, cells in columns.items():
        parts = [_pieces(cell) if type(cell) is str else [cell] for cell in cells]
        for part in range(max(map(len, parts), default=1)):
            heading = continuation(name, part) if part else name
            fitted[heading] = [pieces[part] if part < len(pieces) else None for pieces in parts]
    return fitted


def _pieces(text: str) -> list[str]:
    escaped = _escaped(text)
    if len(escaped.encode("utf-16-le")) <= 2 * _CELL_CHARACTERS:
        return [escaped]
    return _pieces(text[: len(text) // 2]) + _pieces(text[len(text) // 2 :])


def _escaped(text: str) -> str:
    return _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
