"""What a stored row remembers of the routers, so that any later load can match the two afresh.

The record is JSON in one property. It holds the router or the link, and each cell that it has overwritten.
"""

import json
from collections.abc import Mapping
from typing import Any

from underlay.loaders import provenance
from underlay.loaders.schema import SOURCE

Row = dict[str, Any]
Stored = dict[str, list[Row]]

RECORD = "from_routers"
ADJACENCY = "adjacency"
"""A property of lightpaths. DOWN and UNUSED keep demands off it; an operator's own word keeps the routers' data off."""
DOWN, UNUSED = "down", "unused"
SOURCE_PREFIX = "routers:"
"""Before a dump's name in `loaded_from`. It marks the rows that only the routers have, whatever `--source` says."""
_OVERWRITTEN = "overwritten"


def record_of(row: Mapping[str, Any]) -> dict[str, Any]:
    try:
        record = json.loads(row[RECORD]) if RECORD in row else {}
    except (TypeError, ValueError, RecursionError):
        return {}
    return record if isinstance(record, dict) else {}


def remember(row: Row, facts: Mapping[str, Any], **cells: Any) -> None:
    """Set the cells that are not None, and record them beside the facts."""
    overwritten = {name: [row.get(name), cell] for name, cell in cells.items() if cell not in (None, row.get(name))}
    record = {name: fact for name, fact in {**facts, _OVERWRITTEN: overwritten}.items() if fact or type(fact) is int}
    row.update({name: cell for name, (_, cell) in overwritten.items()})
    row[RECORD] = json.dumps(record, ensure_ascii=False)


def forget(row: Row) -> Row:
    """The row as the inventory has it. A cell that somebody has changed since stays."""
    if not (record := record_of(row)):
        return row
    row = {name: cell for name, cell in row.items() if name != RECORD}
    overwritten = record.get(_OVERWRITTEN)
    for name, change in overwritten.items() if isinstance(overwritten, dict) else ():
        if isinstance(change, list) and len(change) == 2 and row.get(name) == change[1]:
            row[name] = change[0]
    return {name: cell for name, cell in row.items() if cell is not None}


def others_of(row: Mapping[str, Any]) -> str:
    """The row's sources, less the dumps."""
    return "|".join(name for name in provenance.sources_of(row.get(SOURCE)) if not name.startswith(SOURCE_PREFIX))


def is_ours(row: Mapping[str, Any]) -> bool:
    """Whether only the routers have the row."""
    source = row.get(SOURCE)
    return isinstance(source, str) and source.startswith(SOURCE_PREFIX) and not others_of(row)
