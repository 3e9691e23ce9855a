"""A failure probability from the figures that operators keep instead."""

from decimal import Decimal
from typing import Any

from underlay.loaders.checks.cells import as_text
from underlay.loaders.dataset import Dataset
from underlay.loaders.problems import Problem
from underlay.loaders.tabular.header import Header
from underlay.loaders.tabular.numbers import NumberError
from underlay.loaders.tabular.vocabulary import AVAILABILITY, MTBF, MTTR
from underlay.loaders.wording import counted, listed


def derive_probability(
    header: Header, columns: dict[str, list[Any]], row_numbers: list[int], file: str, log: Dataset
) -> None:
    """From an availability, or from MTBF and MTTR, where no probability is given. Those stay as properties."""
    headings = {meaning.column: header.cells[at] for at, meaning in header.known.items()}
    figures = {name: columns[name] for name in (AVAILABILITY, MTBF, MTTR) if name in headings}
    if (MTBF in figures) != (MTTR in figures):
        log.notes.append(f"{file}: MTBF and MTTR give a probability only together; the one given is kept as a property")
        figures = {name: cells for name, cells in figures.items() if name == AVAILABILITY}
    if not figures:
        return
    blank = [None] * len(row_numbers)
    target = "probability" if header.table == "risk_groups" else "failure_probability"
    values, derived, overruled = columns.setdefault(target, list(blank)), 0, 0
    given = zip(*(figures.get(name, blank) for name in (AVAILABILITY, MTBF, MTTR)), strict=True)
    for index, (row, three) in enumerate(zip(row_numbers, given, strict=True)):
        try:
            implied = _unavailability(*three)
        except NumberError as error:
            name, cause, mend = error.args
            if values[index] is None:
                log.problems.append(Problem(cause, file, row, headings[name], as_text(figures[name][index]), mend))
            continue
        if values[index] is None:
            values[index], derived = implied, derived + (implied is not None)
        else:
            overruled += implied not in (None, values[index])
    origin = listed([headings[name] for name in figures])
    if derived:
        unit = "; times with no unit count as hours" if MTBF in figures else ""
        log.notes.append(f"{file}: worked out {target} for {counted(derived, 'row')} from {origin}{unit}")
    if overruled:
        log.notes.append(f"{file}: kept the given {target} in {counted(overruled, 'row')} where {origin} imply another")


def _unavailability(availability: float | None, mtbf: float | None, mttr: float | None) -> float | None:
    if availability is not None:
        if not 0 <= availability <= 1:
            raise NumberError(AVAILABILITY, "is an availability outside 0..1", "write it as 0.9999 or 99.99%")
        return float(1 - Decimal(repr(availability)))
    if mtbf is None and mttr is None:
        return None
    if mtbf is None or mttr is None:
        raise NumberError(MTBF if mtbf is None else MTTR, "is blank", "give both MTBF and MTTR, or neither")
    if mtbf <= 0 or mttr < 0:
        raise NumberError(MTBF if mtbf <= 0 else MTTR, "is not a time above 0", "correct it, or leave both blank")
    return mttr / (mtbf + mttr)
