"""The example sheet of circuits that a new user starts from."""

import csv
import io
from pathlib import Path

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from underlay.inventory.errors import UnderlayError

_COLUMNS = {
    "Circuit ID": "Your id for the circuit, or the carrier's. Each row needs one of its own.",
    "Provider": "The carrier that the circuit is leased from. Circuits of one provider can fail together.",
    "A end": "The site at one end, as a name or an address. Write a site the same way in every row.",
    "Z end": "The site at the other end.",
    "Bandwidth": "Optional, such as 10G or 500 Mb/s.",
    "Diverse from": "The ids of the circuits that must never fail together with this one.",
    "SRLGs": "Optional: the ducts, bridges and building entries that it is known to use, separated by semicolons.",
    "Status": "Optional. A circuit that is planned or retired protects nothing.",
}
_ROWS = [
    ("WAN-1", "North Carrier", "Head office", "Data center", "10G", "WAN-2", "Harbor bridge", "active"),
    ("WAN-2", "South Carrier", "Head office", "Data center", "10G", "WAN-1", "Harbor bridge; East entry", "active"),
    ("WAN-3", "North Carrier", "Factory", "Data center", "1G", "WAN-4", None, "active"),
    ("WAN-4", "North Carrier", "Factory", "Head office", "1G", "WAN-3", None, "active"),
    ("WAN-5", "North Carrier", "Warehouse", "Data center", "1G", "WAN-6", None, "active"),
    ("WAN-6", "South Carrier", "Warehouse", "Data center", "1G", "WAN-5", None, "active"),
]


def write_example(path: Path) -> None:
    make = {".xlsx": _workbook, ".csv": _csv}.get(path.suffix.lower())
    if make is None:
        raise UnderlayError(f"{path} must end in .xlsx or .csv")
    content = make()
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        raise UnderlayError(f"{path} exists, and is left as it is; choose another name") from None
    except OSError as error:
        raise UnderlayError(f"cannot write {path}: {error.strerror}") from None


def _csv() -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([_COLUMNS, *_ROWS])
    return text.getvalue().encode()


def _workbook() -> bytes:
    book, content = Workbook(), io.BytesIO()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = "circuits", "A2"
    for number, (heading, meaning) in enumerate(_COLUMNS.items(), 1):
        cell = sheet.cell(1, number, heading)
        cell.font, cell.comment = Font(bold=True), Comment(meaning, "Underlay", height=100, width=300)
        column = sheet.column_dimensions[get_column_letter(number)]
        column.width, column.number_format = 22, "@"  # as text, an id such as 0012 or 1-2 stays what it is
    for row in _ROWS:
        sheet.append(row)
        for each in sheet[sheet.max_row]:
            each.number_format = "@"
    book.save(content)
    return content.getvalue()
