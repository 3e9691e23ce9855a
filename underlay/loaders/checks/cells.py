"""Checks that need only the cell: types, ranges and keys."""

import math
import re
import unicodedata
from datetime import datetime, time
from typing import Any

from underlay.loaders.checks.rows import INVALID, Rows
from underlay.loaders.dataset import FILE, KEEP, ROW, Dataset
from underlay.loaders.problems import Problem
from underlay.loaders.schema import ROUTE_SEPARATOR, Column

MAX_ID_LENGTH = 1000
"""Neo4j cannot index a key of more than about 8 kB."""
MAX_NAME_BYTES = 7000
_INDEXED = {"nodes": "name", "lightpaths": "layer"}
_INVISIBLE = re.compile(r"^[\s\u200b\u200e\u200f\u2060\ufeff]+|(?<![\s\u200b\u200e\u200f\u2060\ufeff])"
                        r"[\s\u200b\u200e\u200f\u2060\ufeff]+$")  # fmt: skip
_UNSTORABLE = re.compile("[\0\ud800-\udfff\ufffe\uffff]")


def clean(rows: Rows, log: Dataset) -> Rows:
    """The rows with floats in number columns and trimmed text in the rest, less those that have no usable key."""
    for name in [name for name in rows.columns if name not in (FILE, ROW)]:
        column = rows.table.column(name)
        if column and column.numeric:
            rows.columns[name] = _numbers(rows, column, log)
        else:
            rows.columns[name] = _texts(rows[name])
    unusable = {at for name in rows.table.key for at in _without_key(rows, name, log)}
    _check_indexed(rows, log)
    if rows.table.kind in ("fiber", "lightpath"):
        cause = f"a link's id cannot hold {ROUTE_SEPARATOR!r}, which separates the hops of a route"
        log.problems += [
            rows.problem(at, "id", id_, cause, "rename it")
            for at, id_ in enumerate(rows["id"])
            if id_ and ROUTE_SEPARATOR in id_
        ]
    return rows.take([at for at in range(rows.size) if at not in unusable])


def _check_indexed(rows: Rows, log: Dataset) -> None:
    if column := _INDEXED.get(rows.table.name):
        for at, cell in enumerate(rows.columns.get(column, ())):
            if cell and len(cell) > MAX_ID_LENGTH and len(cell.encode()) > MAX_NAME_BYTES:
                cause = f"is longer than the limit of {MAX_NAME_BYTES:,} bytes"
                log.problems.append(rows.problem(at, column, cell, cause, "shorten it, or move it to another column"))


def as_text(cell: Any) -> str | None:
    """A cell of any type as trimmed text in one Unicode form; None if it is blank."""
    if cell is None or cell == KEEP:
        return None if cell is None else KEEP
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e16:
        return str(int(cell))
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    text = _UNSTORABLE.sub("\ufffd", str(cell)).replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    return (text.strip() if text.isascii() else unicodedata.normalize("NFC", _INVISIBLE.sub("", text))) or None


def _texts(cells: list[Any]) -> list[str | None]:
    return [
        (cell.strip() or None) if type(cell) is str and cell.isascii() and cell.isprintable() else as_text(cell)
        for cell in cells
    ]


def _numbers(rows: Rows, column: Column, log: Dataset) -> list[Any]:
    least = -math.inf if column.least is None else column.least
    most = math.inf if column.most is None else column.most
    numbers: list[Any] = []
    for at, cell in enumerate(rows[column.name]):
        if cell is None or cell in (KEEP, INVALID, ""):
            numbers.append(cell or None)
            continue
        try:
            number = float(cell)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not math.isfinite(number):
            log.problems.append(rows.problem(at, column.name, cell, "is not a number", "write one, or leave it blank"))
        elif not least <= number <= most:
            log.problems.append(rows.problem(at, column.name, as_text(cell), *_out_of_range(column, number)))
        numbers.append(number)
    return numbers


def _out_of_range(column: Column, number: float) -> tuple[str, str]:
    if column.type == "probability":
        percent = f"if it is a percentage, write {number:.12g}% or {number / 100:.12g}"
        return "is a probability outside 0..1", percent if 1 < number <= 100 else "write a number from 0 to 1"
    if column.most is None:
        return "is negative", "write 0 or more, or leave it blank"
    swapped = ", and see that lat and lon are not swapped" if column.name == "lat" else ""
    return f"is outside {column.least:g}..{column.most:g}", f"give degrees (WGS 84){swapped}"


def _without_key(rows: Rows, column: str, log: Dataset) -> list[int]:
    absent = column not in rows.columns
    cells = rows[column]
    longest = MAX_ID_LENGTH if rows.table.kind else math.inf  # a relationship's cell may be a long list
    faulty = [at for at, cell in enumerate(cells) if cell is None or cell == KEEP or len(cell) > longest]
    for at in faulty:
        if absent or cells[at] == KEEP:
            log.problems.append(missing_column(rows, at, column))
        elif cells[at] is None:
            log.problems.append(rows.problem(at, column, None, "is blank", "fill it in, or delete the row"))
        else:
            log.problems.append(rows.problem(at, column, cells[at], f"is longer than {MAX_ID_LENGTH} characters"))
    return faulty


def missing_column(rows: Rows, at: int, column: str) -> Problem:
    """The same for every row of a file, so that it is reported once."""
    cause = f"is missing, and {rows.table.name} needs it"
    return Problem(cause, rows[FILE][at] or rows.table.name, None, column, None, "add it, or name it in a mapping file")
