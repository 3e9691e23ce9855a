"""The rows under a header that hold data, as against units, totals, comments and empty rows."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from underlay.loaders.checks.cells import as_text
from underlay.loaders.dataset import Dataset
from underlay.loaders.problems import Problem
from underlay.loaders.schema import TABLES
from underlay.loaders.tabular.header import Header
from underlay.loaders.tabular.headings import filled_in
from underlay.loaders.tabular.vocabulary import UNITS, squeezed
from underlay.loaders.workbook import Banner

_TOTALS = {"total", "totals", "sum", "grandtotal", "subtotal"}
_CONTINUED = re.compile(r"(.+) \(continued \d+\)", re.DOTALL)


@dataclass(frozen=True)
class Body:
    header: Header
    row_numbers: list[int]
    cells: list[list[Any]]
    """By position in the header."""
    sections: list[str | None]
    """For each row, the last banner above it. Empty where there is none."""


def continuation(column: str, part: int) -> str:
    """The heading for the rest of a text that is too long for one cell of a workbook."""
    return f"{column} (continued {part})"


def read_body(file: str, header: Header, rows: Sequence[Sequence[Any]], log: Dataset) -> Body:
    width, first = len(header.cells), min(header.known)
    kept: list[Sequence[Any]] = []
    numbers = []
    banners: dict[int, str] = {}
    for number, row in enumerate(rows[header.row + 1 :], header.row + 2):
        if len(row) != width:
            if beyond := [text for cell in row[width:] if (text := as_text(cell))]:
                cause, mend = f"has more cells than the header's {width}", "put quotes round a cell with a separator"
                log.problems.append(Problem(cause, file, number, None, beyond[0][:120], mend))
            row = [*row[:width], *[None] * (width - len(row))]
        lead = row[first]
        # Most ids end in a digit, which spares their rows a closer look.
        if not (type(lead) is str and lead[-1:].isdigit() and lead[0] != "#" and lead != header.cells[first]):
            texts = [as_text(cell) or "" for cell in row]
            if not any(texts):
                continue
            if any(type(cell) is Banner for cell in row) and not header.exported and len(header.known) > 1:
                banners[len(kept)] = max(texts)
                log.notes.append(f"{file}: read row {number} as the heading of a section")
                continue
            if not kept and (with_units := _with_units(header, texts)):
                header = with_units
                continue
            if not header.exported and (what := _other_than_data(header, texts, kept)):
                log.notes.append(f"{file}: skipped row {number}, {what}")
                continue
        kept.append(row)
        numbers.append(number)
    cells = [list(column) for column in zip(*kept, strict=True)] if kept else [[] for _ in range(width)]
    sections = filled_in(banners.get(at, "") for at in range(len(kept) if banners else 0))
    return Body(_join_continued(header, cells), numbers, cells, [each or None for each in sections])


def _with_units(header: Header, texts: list[str]) -> Header | None:
    """The header with the units that this row gives, if it is a row of units."""
    key = [texts[at] for at, meaning in header.known.items() if meaning.column in TABLES[header.table].key]
    if not key or any(key) or any(re.search(r"\d", text) for text in texts):
        return None
    known = dict(header.known)
    for at, meaning in header.known.items():
        unit, units = squeezed(texts[at]), UNITS.get(meaning.column, {})
        if unit in units:
            known[at] = replace(meaning, scale=units[unit])
        elif unit and (units or meaning.column != "reactance"):
            return None
    return replace(header, known=known)


def _other_than_data(header: Header, texts: list[str], above: list[Sequence[Any]]) -> str | None:
    filled = [text for text in texts if text]
    if tuple(texts) == header.cells and len(filled) > 1:
        return "a repeat of the header"
    if len(filled) == 1 and filled[0].startswith(("# ", "```")):
        return "a comment"
    if squeezed(filled[0]) not in _TOTALS:
        return None
    ends = [texts[at] for at, each in header.known.items() if each.column in ("a", "z", "member", "consumer")]
    # Total may be a site or a provider, so where nothing else shows it the row must really add up.
    sums = (_adds_up(text, [row[at] for row in above]) for at, text in enumerate(texts) if text and len(above) > 1)
    return "a total" if (not any(ends) if ends else any(sums)) else None


def _adds_up(total: str, cells: list[Any]) -> bool:
    try:
        whole, *parts = (float(text.replace(",", ".")) for cell in (total, *cells) if (text := as_text(cell)))
    except ValueError:
        return False
    return len(parts) > 1 and whole != 0 and math.isclose(whole, sum(parts), rel_tol=1e-4)


def _join_continued(header: Header, cells: list[list[Any]]) -> Header:
    joined = set()
    for at, name in enumerate(header.cells):
        if (match := _CONTINUED.fullmatch(name)) and match[1] in header.cells[:at]:
            start = header.cells.index(match[1])
            cells[start] = [f"{one}{more}" if more else one for one, more in zip(cells[start], cells[at], strict=True)]
            joined.add(at)
    return replace(header, left_out=header.left_out | joined)
