"""Cells that list several things where there is room for one."""

import re
from functools import partial

from underlay.loaders.checks.references import Directory
from underlay.loaders.checks.rows import Rows
from underlay.loaders.dataset import Dataset
from underlay.loaders.names import REMARK, is_not_known, is_nothing
from underlay.loaders.schema import ROUTE_SEPARATOR, Column

_LIST = r"[|,;\n]"
_WORDS = rf"{_LIST}|\s(?:and|und|et|[/&+])\s"
# From the least to the most likely to be part of an id.
_SEPARATORS = [re.compile(each, re.IGNORECASE) for each in (_LIST, _WORDS, rf"{_WORDS}|[/&+]", rf"{_WORDS}|[/&+\s]")]


def listed_in(text: str, kinds: tuple[str, ...], directory: Directory) -> list[str]:
    """The things in a cell such as `F1, F2`, as written, unless the whole cell is an id."""
    if text in directory or directory.candidates(text, kinds):
        return [text]
    best, most = [text], 0.0
    for body in dict.fromkeys((text, REMARK.sub("", text))):
        for separator in _SEPARATORS:
            words = [word for part in separator.split(body) if (word := part.strip())]
            share = sum(bool(directory.candidates(word, kinds)) for word in words) / max(len(words), 1)
            if share == 1:
                return words
            if share > most:
                best, most = words, share
    return best


def spread_lists(relationships: Rows, directory: Directory, log: Dataset) -> Rows:
    """One row for each thing that a cell lists."""
    for column in relationships.table.columns[:2]:
        relationships = relationships.spread(column.name, partial(_parts, relationships, column, directory, log))
        if column.name == "member" and directory.lines:
            relationships = relationships.spread(column.name, partial(_with_pieces, column, directory))
    return relationships


def _with_pieces(column: Column, directory: Directory, _: int, text: str) -> list[str]:
    return directory.lines.members(directory.candidates(text, column.refers_to)) or [text]


def _parts(rows: Rows, column: Column, directory: Directory, log: Dataset, at: int, text: str) -> list[str]:
    words = listed_in(text, column.refers_to, directory)
    if column.name != "member" or text in directory:
        return words
    strange = [word for word in words if not directory.candidates(word, column.refers_to)]
    if any(map(is_not_known, strange)):
        cause = f"the members of {rows['group'][at]} are not known"
        settle = "list them, or leave the cell empty if there are none"
        log.doubts.append(rows.doubt(at, "member", text, kind="unknown-value", cause=cause, settle=settle))
    return [word for word in words if not (word in strange and (is_not_known(word) or is_nothing(word)))]


def resolve_partners(rows: Rows, directory: Directory) -> None:
    """Put new cells of `diverse_from` in checked form. What names nothing stays as written, and is doubted later."""
    own = f"{rows.table.kind}"
    other = "lightpath" if own == "service" else "service"
    for at in sorted(rows.given.get("diverse_from", ())):
        text, partners = rows["diverse_from"][at], []
        for word in listed_in(text, (own, other), directory) if text else ():
            found = directory.candidates(word, (own,)) or directory.candidates(word, (other,))
            partners += found if len(found) == 1 else [] if is_nothing(word) else [word]
        # A pair is often written out whole in both of its rows.
        partners = [each for each in dict.fromkeys(partners) if each != f"{own}:{rows['id'][at]}"]
        rows["diverse_from"][at] = ROUTE_SEPARATOR.join(partners) or None
