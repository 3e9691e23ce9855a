"""Cell values out of an xlsx workbook."""

import io
import re
import zipfile
from collections.abc import Sequence
from typing import Any

from underlay.loaders.problems import InputError, Problem

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
# A formula whose result was never saved. An empty text result is marked t="str".
_UNCALCULATED = re.compile(rb'<c r="(\w+)"(?: s="\d+")?(?: t="n")?><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>')
_MERGED = re.compile(rb"mergeCell\s+ref=.(\w+):(\w+)")


class Percentage(float):
    """A number that the sheet shows as a percentage: 0.5 where it shows 50%."""


class Banner(str):
    """A text that is merged across a row with nothing else in it: a title, or the heading of a section."""


Grid = list[tuple[Any, ...]]
Range = tuple[int, int, int, int]
"""The top, left, bottom and right of a merged cell, counted from 0."""


def read_xlsx(data: bytes, name: str, max_cells: int) -> dict[str, Grid]:
    """Formulas give the values that were saved with them."""
    import openpyxl

    merged = _scan(data, name)
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    sheets = {}
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some writers record a wrong size, which would cut the sheet short
        rows: list[list[Any]] = []
        cells = 0
        for row in sheet.iter_rows():
            rows.append([None if cell.value is None else _as_shown(cell) for cell in row])
            cells += len(row) + 1
            if cells > max_cells:
                raise too_large(name, max_cells)
        # In this mode openpyxl tells nothing of merged cells, and names a sheet's file only privately.
        sheets[sheet.title] = finished(rows, merged.get(vars(sheet)["_worksheet_path"], []), name, max_cells)
    return sheets


def finished(rows: list[list[Any]], merged: Sequence[Range], name: str, max_cells: int) -> Grid:
    """The rows at one width, without the blanks that end them, and with a merged cell's value wherever it shows."""
    for row in rows:
        while row and row[-1] is None:  # formatted but empty
            row.pop()
    while rows and not rows[-1]:
        rows.pop()
    width = max(map(len, rows), default=0)
    spans = [(top, left, min(bottom + 1, len(rows)), min(right + 1, width)) for top, left, bottom, right in merged]
    spans = [span for span in spans if span[0] < span[2] and span[1] < span[3]]
    if max(len(rows) * width, sum((bottom - top) * (right - left) for top, left, bottom, right in spans)) > max_cells:
        raise too_large(name, max_cells)
    for row in rows:
        row += [None] * (width - len(row))
    for top, left, bottom, right in sorted(spans):
        value = rows[top][left]
        if right - left > 1 and type(value) is str and rows[top].count(None) == width - 1:
            rows[top][left] = Banner(value)
        elif value is not None:
            for row in rows[top:bottom]:
                row[left:right] = [value] * (right - left)
    return list(map(tuple, rows))


def too_large(name: str, max_cells: int) -> InputError:
    return InputError(Problem(f"has a sheet with more cells than the limit of {max_cells:,}", name))


def refuse_entities(part: bytes, name: str) -> None:
    if b"<!ENTITY" in part.replace(b"\0", b""):
        raise InputError(Problem("declares XML entities, which are never resolved", name))


def _as_shown(cell: Any) -> Any:
    value = cell.value
    if type(value) is str:
        return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), value) if "_x" in value else value
    if type(value) in (int, float) and (shown := cell.number_format or "General") != "General":
        if "%" in re.sub(r'"[^"]*"|\\.', "", shown):
            return Percentage(value)
        if type(value) is int and re.fullmatch("00+", shown):  # how a sheet keeps the zeros of 007
            return f"{value:0{len(shown)}}"
    return value


def _scan(data: bytes, name: str) -> dict[str, list[Range]]:
    """The merged cells, by a sheet's file.

    Refuses entities, which openpyxl would expand, and a formula that was never calculated, which it reads as blank.
    """
    from openpyxl.utils.cell import coordinate_to_tuple

    merged: dict[str, list[Range]] = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for entry in archive.infolist():
            with archive.open(entry) as file:
                part = file.read(entry.file_size + 1)
            refuse_entities(part, name)
            for corners in _MERGED.findall(part):
                (top, left), (bottom, right) = (coordinate_to_tuple(corner.decode()) for corner in corners)
                merged.setdefault(entry.filename, []).append((top - 1, left - 1, bottom - 1, right - 1))
            if entry.filename.startswith("xl/worksheets/") and b"<f" in part and (cell := _UNCALCULATED.search(part)):
                cause = f"has a formula with no saved result, in cell {cell[1].decode()}"
                raise InputError(Problem(cause, name, mend="open the workbook in a spreadsheet and save it again"))
    return merged
