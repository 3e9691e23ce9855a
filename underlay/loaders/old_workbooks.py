"""Cell values out of xls and ods workbooks."""

import io
import zipfile
from datetime import datetime
from typing import Any

from underlay.loaders.workbook import Grid, Percentage, Range, finished, refuse_entities, too_large

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"


def read_xls(data: bytes, name: str, max_cells: int) -> dict[str, Grid]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = {}
    for title in book.sheet_names:
        sheet = book.get_sheet_by_name(title)
        rows = [[_from_calamine(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
        merged = [(*start, *end) for start, end in sheet.merged_cell_ranges or ()]
        sheets[title] = finished(rows, merged, name, max_cells)
    return sheets


def _from_calamine(cell: Any) -> Any:
    return None if cell == "" else int(cell) if type(cell) is float and cell.is_integer() else cell


def read_ods(data: bytes, name: str, max_cells: int) -> dict[str, Grid]:
    """Not by calamine, which for this format shows neither merged cells nor percentages."""
    from lxml import etree

    with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open("content.xml") as file:
        content = file.read(archive.getinfo("content.xml").file_size + 1)
    refuse_entities(content, name)
    root = etree.fromstring(content, etree.XMLParser(resolve_entities=False, no_network=True))
    return {table.get(f"{_TABLE}name"): _ods_sheet(table, name, max_cells) for table in root.iter(f"{_TABLE}table")}


def _ods_sheet(table: Any, name: str, max_cells: int) -> Grid:
    """Blanks are written as repeats, a million at a time, so only those before a value are made."""
    rows: list[list[Any]] = []
    merged: list[Range] = []
    top = cells = 0
    for row in table.iter(f"{_TABLE}table-row"):
        values: list[Any] = []
        left, repeats = 0, _count(row, "rows-repeated")
        for cell in row:
            width = _count(cell, "columns-repeated")
            if (value := _ods_value(cell)) is not None:
                cells += (left + width - len(values)) * repeats
                if cells + top > max_cells:
                    raise too_large(name, max_cells)
                values += [None] * (left - len(values)) + [value] * width
                down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                merged += [(top, left, top + down - 1, left + across - 1)] if down * across > 1 else []
            left += width
        if values:
            rows += [[] for _ in range(top - len(rows))] + [list(values) for _ in range(repeats)]
        top += repeats
    return finished(rows, merged, name, max_cells)


def _count(element: Any, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _ods_value(cell: Any) -> Any:
    kind = cell.get(f"{_OFFICE}value-type")
    for gap in cell.iter(f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        gap.text = "\n" if gap.tag.endswith("break") else " "
    shown = "\n".join("".join(paragraph.itertext()) for paragraph in cell.findall(f"{_TEXT}p"))
    if kind == "date":
        return datetime.fromisoformat(cell.get(f"{_OFFICE}date-value"))
    if kind not in ("float", "currency", "percentage") or (shown.isdigit() and shown.startswith("0") and shown != "0"):
        return shown or cell.get(f"{_OFFICE}string-value") or None
    value = float(cell.get(f"{_OFFICE}value"))
    return Percentage(value) if kind == "percentage" else _from_calamine(value)
