"""A link's metric and capacity and a router's `transit`: the headings that give them, and what their cells say.

Operators had columns of these names before Underlay read them, so none has a say in which table a sheet holds, and
a cell that is not understood is kept as it was written.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from underlay.loaders.checks.cells import as_text
from underlay.loaders.names import is_nothing
from underlay.loaders.tabular.mapping import HouseNames
from underlay.loaders.tabular.meanings import Meaning, traffic_meaning
from underlay.loaders.tabular.numbers import number
from underlay.loaders.tabular.vocabulary import OVERLOAD, squeezed

_FLAGGED = ("transit", "assumed")
_FLAGS = dict.fromkeys(("true", "yes", "y", "1", "on", "set", "x"), True)
_FLAGS |= dict.fromkeys(("false", "no", "n", "0", "off", "clear", "unset", "notset"), False)
_VAGUE = 2
"""The rank of Cost, which may be money, and of a fiber's Capacity, which may be a count of strands."""
_MONEY = ("price", "currency", "mrc", "nrc", "provider", "carrier", "contract")


def understood(column: str, cell: Any) -> float | bool | None:
    """The value of a cell of any type, or None for one that says nothing. Raises ValueError if it is not understood."""
    if type(cell) is float and 0 <= cell < math.inf and column not in _FLAGGED:
        return cell
    return _understood(column, as_text(cell) or "")


@lru_cache(maxsize=4096)
def _understood(column: str, text: str) -> float | bool | None:
    if column in _FLAGGED:
        if (flag := _FLAGS.get(text.casefold().replace(" ", ""))) is None and text and not is_nothing(text):
            raise ValueError(text)
        return flag
    value = number(text, column, ".", None)
    if value is None and (not text or is_nothing(text)):
        return None
    if value is None or not 0 <= value < math.inf:
        raise ValueError(text)
    return value


@dataclass(frozen=True)
class Given:
    """One of the columns, as some heading gives it."""

    column: str
    heading: str
    cells: list[Any]


def given_by(
    table: str, headings: Sequence[str], cells: Sequence[list[Any]], house: HouseNames, mark: str | None, guess: bool
) -> list[Given]:
    """Each column from its surest heading. With `guess` a vague one counts too, if its cells bear it out."""
    claims = []
    guess = guess and not any(word in squeezed(heading) for heading in headings for word in _MONEY)
    for at, heading in enumerate(headings):
        mapped = house.column(table, heading)
        if not (meaning := traffic_meaning(table, heading if mapped is None else mapped)):
            continue
        if is_traffic_heading(table, heading, house) or (guess and _bear_out(meaning.column, cells[at])):
            claims.append((not mapped, heading != meaning.column, meaning.rank, at, meaning))
    found: dict[str, Given] = {}
    for *_, at, meaning in sorted(claims):
        column = "transit" if meaning.column == OVERLOAD else meaning.column
        if column not in found:
            found[column] = Given(column, headings[at], [_in_our_terms(cell, meaning, mark) for cell in cells[at]])
    return list(found.values())


def is_traffic_heading(table: str, heading: str, house: HouseNames) -> bool:
    """Whether it gives one of the columns, whatever its cells hold."""
    mapped = house.column(table, heading)
    meaning = traffic_meaning(table, heading if mapped is None else mapped)
    return meaning is not None and bool(mapped or meaning.rank < _VAGUE or meaning.scale)


def _bear_out(column: str, cells: list[Any]) -> bool:
    texts = {text for cell in set(cells) if (text := as_text(cell)) and not is_nothing(text)}
    try:
        if column == "capacity_gbps":
            return bool(texts) and all(_understood(column, text) and not text[-1].isdigit() for text in texts)
        return bool(texts) and all(_understood(column, text) for text in texts)
    except ValueError:
        return False


def _in_our_terms(cell: Any, meaning: Meaning, mark: str | None) -> Any:
    try:
        if meaning.column == OVERLOAD:
            overloaded = understood("transit", cell)
            return None if overloaded is None else not overloaded
        if mark is None and type(cell) is str and meaning.column.startswith("metric"):
            mark = "." if "," in cell else ","  # metrics are whole numbers as a rule, so 1.000 is a thousand
        value = None if meaning.column == "transit" else number(cell, meaning.column, mark, meaning.scale)
    except ValueError:
        return cell
    return cell if value is None else value
