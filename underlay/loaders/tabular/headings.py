"""Finding a header among the first rows of a CSV file or a sheet, for every reader of tables."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from underlay.loaders.checks.cells import as_text
from underlay.loaders.source import Source
from underlay.loaders.tabular import delimited
from underlay.loaders.tabular.vocabulary import squeezed

SEARCHED_ROWS = 30
"""Not counting empty ones, of which there may be ten times as many."""
WIDEST = 2000
_LONGEST = 200

Grid = Sequence[Sequence[Any]]
Cells = tuple[str, ...]


@dataclass(frozen=True)
class Headed:
    """A table with its header found."""

    place: str
    """The file, and the sheet if it has any."""
    rows: Grid
    row: int
    """The header's last row, counted from 0."""
    cells: Cells
    columns: dict[str, list[int]]
    """By field, the positions whose heading names it."""

    def body(self) -> Iterator[tuple[int, Sequence[Any]]]:
        """The rows that hold anything and do not repeat the header, each with its number as a spreadsheet shows it."""
        for number, row in enumerate(self.rows[self.row + 1 :], self.row + 2):
            if any(map(as_text, row)) and list(row) != list(self.rows[self.row]):
                yield number, [*row, *[None] * (len(self.cells) - len(row))]


Fields = Mapping[str, str] | Callable[[str], str | None]
"""By field, a pattern for its headings without case, spaces and punctuation; or a function from heading to field."""
Needed = Collection[str] | Callable[[Collection[str]], bool]
"""The fields that make a row the header; or a function that says whether those found do."""


def headed_tables(source: Source, fields: Fields, needed: Needed) -> Iterator[Headed]:
    """The table of a CSV file, or those of a workbook's sheets, that have such a header."""
    if source.kind == "workbook":
        found = (
            find_header(f"{source.name}, sheet {name}", rows, fields, needed) for name, rows in source.sheets.items()
        )
        yield from filter(None, found)
    elif source.kind == "text" and (separator := separator_of(source.text, fields, needed)):
        rows = delimited.all_rows(source.text, separator, source.name)
        yield from filter(None, [find_header(source.name, rows, fields, needed)])


def separator_of(text: str, fields: Fields, needed: Needed) -> str | None:
    """The separator under which a text has such a header. The start of the text is enough."""
    for separator in delimited.separators(text):
        if find_header("", delimited.first_rows(text, separator, 10 * SEARCHED_ROWS), fields, needed):
            return separator
    return None


def find_header(place: str, rows: Grid, fields: Fields, needed: Needed) -> Headed | None:
    """The first row that names the needed fields, with the row below it if the two together name more."""

    def field_of(heading: str) -> str | None:
        if callable(fields):
            return fields(heading[:_LONGEST])
        name = squeezed(heading[:_LONGEST])
        return next((field for field, pattern in fields.items() if re.fullmatch(pattern, name)), None)

    best = None
    for at, cells, two_rows in candidates(rows, lambda heading: field_of(heading) is not None):
        if best and (at > best.row + 1 or not two_rows):
            continue
        columns: dict[str, list[int]] = {}
        for position, cell in enumerate(cells[:WIDEST]):
            if cell and (field := field_of(cell)):
                columns.setdefault(field, []).append(position)
        enough = needed(columns) if callable(needed) else all(field in columns for field in needed)
        if enough and (not best or len(columns) > len(best.columns)):
            best = Headed(place, rows, at, cells, columns)
    return best


def candidates(rows: Grid, known: Callable[[str], bool]) -> Iterator[tuple[int, Cells, bool]]:
    """Each of the first rows as a header: alone, and then (marked True) together with the row above it."""
    filled = [(at, row) for at, row in enumerate(rows[: 10 * SEARCHED_ROWS]) if any(row)][:SEARCHED_ROWS]
    texts = {at: tuple(as_text(cell) or "" for cell in row) for at, row in filled}
    for at, cells in texts.items():
        yield at, cells, False
        if (upper := texts.get(at - 1)) and len(cells) <= WIDEST and (both := _together(upper, cells, known)):
            yield at, both, True


def filled_in(cells: Iterable[str]) -> list[str]:
    """Each blank as the last cell before it that is not."""
    last = ""
    return [last := cell or last for cell in cells]


def _together(upper: Cells, lower: Cells, known: Callable[[str], bool]) -> Cells | None:
    """`A End` over `Site` and `Port`. Saved as CSV, a heading that spans columns stands only over the first."""
    width = max(len(upper), len(lower))
    upper, lower = (row + ("",) * (width - len(row)) for row in (upper, lower))
    spread = filled_in(upper)
    tops = [top or (wide if bottom else "") for top, wide, bottom in zip(upper, spread, lower, strict=True)]
    title = len(set(tops) - {""}) == 1 and all(top for top, bottom in zip(tops, lower, strict=True) if bottom)
    spans = any(one == other != "" for one, other in pairwise(tops))
    if title or not (spans or any(top and bottom in ("", top) for top, bottom in zip(tops, lower, strict=True))):
        return None

    def heading(top: str, bottom: str, own: bool) -> str:
        if not top or bottom in ("", top):
            return top or bottom
        if known(f"{top} {bottom}") and (own or not known(bottom)):
            return f"{top} {bottom}"
        if known(top) and squeezed(bottom) in ("id", "name", "code", "site", "node", "location", "address"):
            return top
        return bottom if known(bottom) else f"{top} {bottom}"

    return tuple(map(heading, tops, lower, map(bool, upper)))
