"""What the three layouts of demands share: whether a sheet speaks of traffic, its unit, and its rows as a table."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any

import pandas as pd

from underlay.loaders.account import Entry
from underlay.loaders.checks.cells import as_text
from underlay.loaders.dataset import FILE, ROW, Dataset
from underlay.loaders.problems import Problem
from underlay.loaders.schema import BY_ENDS
from underlay.loaders.source import ReadOptions
from underlay.loaders.tabular.choice import Sheet
from underlay.loaders.tabular.demands.units import refuse_other_units
from underlay.loaders.tabular.headings import Grid
from underlay.loaders.tabular.mapping import HouseNames
from underlay.loaders.tabular.numbers import NumberError, decimal_mark, number
from underlay.loaders.tabular.vocabulary import rate_in, squeezed

_TRAFFIC = re.compile(r"demand|traffic|^(tm|flows?|matrix|totals)\d*$")
_TOTAL = re.compile(r"(grand|row|col|column)?(total|sum|σ)s?(in|out|sent|received|ingress|egress|[kmgt]b\w*s)*")  # noqa: RUF001
_FOOTNOTES = 5
UNSTATED = "its traffic has no stated unit, and is read as Gbit/s; name another with --demand-unit"

Cell = tuple[int, str, Any]
"""The row, the heading, and what stands there."""


def is_total(label: str) -> bool:
    return _TOTAL.fullmatch(squeezed(label[:80])) is not None


@dataclass(frozen=True)
class TrafficSheet:
    sheet: Sheet
    rows: Grid
    house: HouseNames
    options: ReadOptions
    usual_mark: str | None

    @cached_property
    def named(self) -> bool:
        """Whether the user, its name or that of its workbook says that it holds traffic."""
        sheet = self.sheet
        if sheet.told:
            return sheet.tables == ["demands"]
        book = sheet.around if ", sheet " in sheet.place and not sheet.tables else ""
        return sheet.tables in ([], ["services"]) and any(_TRAFFIC.search(squeezed(n)) for n in (sheet.name, book))

    @property
    def may_hold_demands(self) -> bool:
        return self.named or not self.sheet.tables

    def stated_unit(self, header_row: int, *headings: str) -> float | None:
        """From the headings, a title above them, a footnote, or the sheet's name."""
        return next(filter(None, map(rate_in, (*headings, *self._captions(header_row), self.sheet.name))), None)

    def titles(self, header_row: int) -> list[str]:
        return [text for row in self.rows[:header_row] for cell in row if (text := as_text(cell))]

    def _captions(self, header_row: int) -> list[str]:
        footnotes = filter(None, map(unit_footnote, self.rows[header_row + 1 :][-_FOOTNOTES:]))
        return [*reversed(self.titles(header_row)), *footnotes]

    def check_unit(self, header_row: int, heading: str, cells: Iterable[Any]) -> None:
        worded = [cell for cell in cells if type(cell) is str and cell[-1:].isalpha()]
        captions = [] if rate_in(heading) else self._captions(header_row)
        refuse_other_units(self.sheet.place, [heading], captions, worded)

    def unit(self, stated: float | None, cells: Iterable[Any], log: Dataset) -> float:
        """For the cells that name none themselves."""
        unit = stated or rate_in(self.options.demand_unit or "")
        if not unit and any(_is_bare(as_text(cell) or "") for cell in cells):
            log.notes.append(f"{self.sheet.place}: {UNSTATED}")
        return unit or 1.0

    def rates(self, cells: Sequence[Cell], stated: float | None, log: Dataset) -> list[float | None]:
        """In Gbit/s. None for a blank, and for a fault, which goes to the log."""
        distinct = {cell for *_, cell in cells}
        mark = self.options.decimal or decimal_mark([("gbps", distinct)], self.usual_mark)
        unit = self.unit(stated, distinct, log)
        read = lru_cache(maxsize=None, typed=True)(partial(number, column="gbps", mark=mark, scale=unit))
        rates: list[float | None] = []
        for row, heading, cell in cells:
            try:
                if (rate := read(cell)) and rate < 0:
                    raise NumberError("is negative", "write 0 or more, or leave it blank")
            except NumberError as error:
                rate = None
                log.problems.append(
                    Problem(error.args[0], self.sheet.place, row, heading, f"{cell}"[:120], error.args[1])
                )
            rates.append(rate)
        return rates

    def as_demands(
        self, demands: Sequence[tuple[int, str, str, float]], how: str, log: Dataset, **cells: Any
    ) -> Dataset:
        """From the row, the ends and the rate of each."""
        frame = pd.DataFrame(demands, columns=[ROW, "a", "z", "gbps"], dtype=object)
        log.tables["demands"] = frame.assign(**{"id": BY_ENDS, FILE: self.sheet.place}, **cells)
        log.account.append(Entry("used", f"as demands, {how}", self.sheet.place))
        log.notes.insert(0, f"{self.sheet.place}: read as demands, {how}")
        return log


def unit_footnote(row: Sequence[Any]) -> str | None:
    """The text of a row that says only `All figures in Mbps` or the like."""
    texts = [text for cell in row if (text := as_text(cell))]
    return texts[0] if len(texts) == 1 and not texts[0][0].isdigit() and rate_in(texts[0]) else None


def _is_bare(text: str) -> bool:
    return text[-1:].isdigit() and bool(text.strip("0.,"))
