"""Numbers as people write them: decimal commas, grouped thousands, percentages and units."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from underlay.loaders.checks.references import PLACEHOLDERS
from underlay.loaders.names import is_not_known
from underlay.loaders.tabular.notations import degrees, named_rate
from underlay.loaders.tabular.vocabulary import UNITS, squeezed

_PLAIN = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,30})?([eE][-+]?[0-9]{1,3})?")
_WRITTEN = re.compile(r"([-+]?) ?([0-9.,][0-9.,' ]*?)([eE][-+]?[0-9]{1,3})? ?([^0-9.,' ][^0-9]*)?")
_LEDGER_MINUS = re.compile(r"^\(([0-9.,' ]+)\)$|^([0-9.,' ]+)-$")
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = (
    r"(?:[0-9]*|[1-9][0-9]{{0,2}}([{group}' ])[0-9]{{3}}(?:\1[0-9]{{3}})*"
    r"|[1-9][0-9]?(?:{group}[0-9]{{2}})+{group}[0-9]{{3}})"  # as in India: 1,00,000
)
_DIGITS = {
    mark: re.compile(_GROUPED.format(group=re.escape(group)) + rf"(?:{re.escape(mark)}[0-9]*)?")
    for mark, group in (".,", ",.")
}
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'", "\u200b": None, "\u200e": None, "\ufeff": None})
_COMPASS = {"lat": {"n": 1, "s": -1}, "lon": {"e": 1, "w": -1}}
_LONGEST = 64
_BELOW_A_THOUSAND = {column for column, units in UNITS.items() if "percent" in units or "deg" in units}


class NumberError(ValueError):
    """Its arguments are the cause and the mend."""


@dataclass(frozen=True)
class _Written:
    sign: str
    digits: str
    exponent: str
    unit: str

    def marks(self, column: str) -> list[str]:
        """The decimal marks under which the digits are a number."""
        marks = [mark for mark, pattern in _DIGITS.items() if pattern.fullmatch(self.digits)]
        if _EITHER.fullmatch(self.digits) and (column in _BELOW_A_THOUSAND or self.exponent):
            return [self.digits[-4]]
        return marks if self.digits.strip(".,") else []


def decimal_mark(columns: Iterable[tuple[str, Iterable[Any]]], usual: str | None) -> str | None:
    """The one mark that a file's clear cases show; `usual` if there are none, and None if they disagree."""
    shown: set[str] = set()
    for column, cells in columns:
        for cell in set(cells):
            unseen = type(cell) is str and ("," in cell or ("." in cell and "." not in shown))
            if unseen and (written := _split(cell)) and len(marks := written.marks(column)) == 1:
                shown.update(marks)
    return (shown.pop() if len(shown) == 1 else None) if shown else usual


def number(cell: Any, column: str, mark: str | None, scale: float | None) -> float | None:
    """A cell's value in the column's own unit. `scale` is the header's unit, which one in the cell overrides."""
    if type(cell) is str and mark == "." and _PLAIN.fullmatch(cell):
        return _scaled(cell, scale)
    if type(cell) in (int, float):
        return _scaled(repr(cell), scale)
    if cell is None or (type(cell) is str and cell.strip().casefold() in ("", *PLACEHOLDERS)):
        return None
    written = _split(cell) if type(cell) is str else None
    if type(cell) is str:
        if is_not_known(cell):
            return None
        plain = written and written.marks(column) and not written.unit
        if column in _COMPASS and not plain and (angle := degrees(cell, column)) is not None:
            return angle
        if column.endswith("gbps") and (rate := named_rate(cell)) is not None:
            return rate
    marks = written.marks(column) if written else []
    if not written or not marks:
        date = type(cell) is not str and type(cell) is not bool
        raise NumberError(
            "is not a number", "a spreadsheet made a date of it" if date else "write one, or leave it blank"
        )
    if len(marks) == 2 and _EITHER.fullmatch(written.digits):
        if mark is None:
            small, large = written.digits.replace(",", "."), re.sub("[.,]", "", written.digits)
            raise NumberError(f"is ambiguous: {small} or {large}", "give the decimal mark with --decimal")
        marks = [mark]
    digits = re.sub(f"[^0-9{marks[0]}]", "", written.digits).replace(",", ".")
    return _scaled(written.sign + digits + written.exponent, _unit(written, column) or scale)


def _split(cell: str) -> _Written | None:
    text = unicodedata.normalize("NFKC", cell.translate(_SIGNS)).strip().removeprefix("'")
    if len(text) > _LONGEST or any(each.isdigit() and not each.isdecimal() for each in cell):  # 10² is not 102
        return None
    match = _WRITTEN.fullmatch(_LEDGER_MINUS.sub(r"-\1\2", text))
    return _Written(*(part or "" for part in match.groups())) if match else None


def _unit(written: _Written, column: str) -> float | None:
    unit = squeezed(written.unit)
    if not written.unit or (column in _COMPASS and written.unit == "°"):
        return None
    units = {**UNITS.get(column, {}), **({} if written.sign else _COMPASS.get(column, {}))}
    if unit not in units:
        if column in _COMPASS:
            raise NumberError(f"is not a number in a unit of {column}", "see that lat and lon are not swapped")
        own = column.rpartition("_")[2] if column.endswith(("_km", "gbps", "_mw", "_hours")) else "a plain number"
        raise NumberError(f"is not a number in a unit of {column}", f"convert it to {own}")
    return units[unit]


def _scaled(digits: str, scale: float | None) -> float:
    """In decimal, so that 0.1% is the very float that 0.001 is."""
    return float(digits) if scale in (None, 1) else float(Decimal(digits) * Decimal(repr(scale)))
