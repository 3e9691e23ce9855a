"""A traffic matrix: sources down the side, and destinations along the top."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from underlay.loaders.checks.cells import as_text
from underlay.loaders.dataset import Dataset
from underlay.loaders.names import is_not_known
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.tabular.demands.directions import FROM, TO, is_transposed
from underlay.loaders.tabular.demands.sheet import Cell, TrafficSheet, is_total
from underlay.loaders.tabular.headings import SEARCHED_ROWS, Grid
from underlay.loaders.tabular.vocabulary import rate_in, words
from underlay.loaders.wording import counted, listed

_SIDE_COLUMNS = 3
_REMARKS = re.compile(r"(note|comment|remark)s?", re.IGNORECASE)
_OTHER_FIGURES = re.compile(r"\b(capacit(y|ies)|(distance|metric|cost|delay|speed)s?|latenc(y|ies)|rtt|km|miles|ms)\b")


@dataclass(frozen=True)
class _Frame:
    """Where the names stand, counted from 0."""

    row: int
    side: int
    corner: str
    top: list[str]


def read_matrix(sheet: TrafficSheet, list_header: int | None = None, *, oblong: bool = False) -> Dataset | None:
    """Distances and delays come as matrices too, so the sheet's name or a unit must say that this is traffic.

    `list_header` is a row that could head a list, as `Mbps, A, B` could. No matrix starts below it. An `oblong`
    one need not have the same names along both sides.
    """
    frame = _find_frame(sheet.rows, SEARCHED_ROWS if list_header is None else list_header + 1, oblong)
    stated = frame and sheet.stated_unit(frame.row, frame.corner)
    if not frame or not (sheet.named or stated or sheet.options.demands == "traffic"):
        return None
    if not sheet.sheet.told and _is_of_other_figures([frame.corner, sheet.sheet.name, *sheet.titles(frame.row)]):
        return None
    log = Dataset()
    sources, cells, positions = _cells(sheet, frame, log)
    sheet.check_unit(frame.row, frame.corner, {cell for *_, cell in cells})
    rates = sheet.rates(cells, stated or None, log)
    found = list(zip(sources, cells, rates, positions, strict=True))
    demands = [(row, a, z, rate) for a, (row, z, _), rate, _ in found if rate is not None]
    unknown = [f"{a} to {z}" for a, (_, z, cell), rate, _ in found if rate is None and is_not_known(f"{cell}")]
    if unknown:
        log.warnings.append(
            f"{sheet.sheet.place}: the traffic of {counted(len(unknown), 'pair')} is not known, and counts as none: "
            + listed(unknown)
        )
    offsets = [offset for a, (_, z, _), rate, offset in found if rate is not None and a != z]
    if _is_half(demands, offsets):
        demands += [(row, z, a, rate) for row, a, z, rate in demands if a != z]
        return sheet.as_demands(demands, "from half a matrix, with the same traffic each way", log)
    if _is_transposed(sheet, frame):
        return sheet.as_demands([(row, z, a, rate) for row, a, z, rate in demands], "from each column to each row", log)
    return sheet.as_demands(demands, "from each row to each column", log)


def _is_of_other_figures(captions: list[str]) -> bool:
    """The first caption that speaks of either decides."""
    for said in (" ".join(words(caption[:200])) for caption in captions):
        if re.search("traffic|demand", said) or _OTHER_FIGURES.search(said):
            return not re.search("traffic|demand", said)
    return False


def _is_transposed(sheet: TrafficSheet, frame: _Frame) -> bool:
    beside = [_text(row, at) for row in sheet.rows[frame.row + 1 :] for at in range(frame.side + 1)]
    transposed = is_transposed(frame.corner, sheet.titles(frame.row), beside)
    if transposed is None:
        cause, mend = "may head the rows or the columns", "write From \\ To if each row is a source, or else To \\ From"
        raise InputError(Problem(cause, sheet.sheet.place, frame.row + 1, value=frame.corner, mend=mend))
    return transposed


def _find_frame(rows: Grid, searched: int, may_be_oblong: bool) -> _Frame | None:
    """The row and the column that have the most names in common; failing that, a blank or telling corner."""
    sides = [[_text(row, side) for row in rows[:5000]] for side in range(_SIDE_COLUMNS)]
    best, most, oblong = None, 1, None
    for at, row in enumerate(rows[:searched]):
        texts = [as_text(cell) or "" for cell in row]
        if texts and texts[0] and len(rows) > at + 1 and len(rows[at + 1]) == len(row) + 1:
            texts.insert(0, "")  # as R writes it, with no corner
        for side in range(min(_SIDE_COLUMNS, len(texts))):
            frame = _Frame(at, side, " ".join(texts[: side + 1]), texts[side + 1 :])
            top, below = set(frame.top) - {""}, set(sides[side][at + 1 :]) - {""}
            if (common := len(top & below)) > most and 2 * common >= min(len(top), len(below)):
                best, most = frame, common
            elif may_be_oblong and not oblong and side == 0 and len(top) > 1 and below and _is_corner(frame.corner):
                oblong = frame
    return best or oblong


def _is_corner(text: str) -> bool:
    said = " ".join(words(text))
    return not said or bool(rate_in(text) or (re.search(rf"\b{FROM}\b", said) and re.search(rf"\b{TO}\b", said)))


def _cells(sheet: TrafficSheet, frame: _Frame, log: Dataset) -> tuple[list[str], list[Cell], list[int]]:
    """The cells that hold anything, less the totals, each with its source and how far right of the diagonal it is."""
    place = sheet.sheet.place
    totals = {name for name in frame.top if is_total(name) or _REMARKS.fullmatch(name)}
    skipped = [f"the column {name!r}" for name in sorted(totals)]
    sources, cells, offsets, rank = [], [], [], -1
    for number, row in enumerate(sheet.rows[frame.row + 1 :], frame.row + 2):
        source = _text(row, frame.side)
        filled = [(at, cell) for at, cell in enumerate(row[frame.side + 1 :]) if cell not in (None, "")]
        if is_total(source) or (source and not filled and source not in frame.top):
            skipped.append(f"row {number} ({source[:40]!r})")
            continue
        rank += bool(source)
        for at, cell in filled:
            target = frame.top[at] if at < len(frame.top) else ""
            if not (source and target):
                if text := as_text(cell):
                    cause = f"stands in a {'column' if source else 'row'} of the matrix that has no name"
                    log.problems.append(
                        Problem(cause, place, number, target or None, text[:120], "name it, or clear it")
                    )
            elif target not in totals and (source != target or any(map(str.isdigit, f"{cell}"))):
                sources.append(source)
                cells.append((number, target, cell))
                offsets.append(at - rank)
    if skipped:
        log.notes.append(f"{place}: skipped {listed(skipped)}, which hold totals or no traffic")
    return sources, cells, offsets


def _is_half(demands: Sequence[tuple[int, str, str, float]], offsets: list[int]) -> bool:
    """Whether one side of the diagonal is blank, and the other is well filled. Zeros say that nothing goes back."""
    pairs = {(a, z) for _, a, z, _ in demands if a != z}
    sources, targets = {a for a, _ in pairs}, {z for _, z in pairs}
    nodes = len(sources | targets)
    if sources.isdisjoint(targets) or 4 * len(pairs) < nodes * (nodes - 1) or any((z, a) in pairs for a, z in pairs):
        return False
    return min(offsets) >= 0 or max(offsets) <= 0


def _text(row: Sequence[Any], at: int) -> str:
    return (as_text(row[at]) or "") if at < len(row) else ""
