"""Which sources a row came from.

`loaded_from` lists every source that has the row, joined by `|`. Pruning strikes one source off the list, and the row
goes only with the last: a site that two files list survives either of them dropping it.
"""

import re
from collections.abc import Collection
from pathlib import Path

UNNAMED = "underlay"
"""The source of a row that Underlay made itself, unless it names a better one."""
SENT_FOLDER = "underlay-sent-"
"""How the scratch folders start that hold the files sent to the service. Such a file is known by its name alone."""
_SEPARATOR = "|"
_SET_ASIDE = re.compile(
    r"(?<![a-z])(archived?|archives|archiv|backups?|bak|previous|obsolete|superseded|trash)(?![a-z])"
    # Old Town is a region, and a GIS export is an input.
    r"|^[^a-z]*(old|exports?)[^a-z]*(files?|data|versions?|sheets?|copy|copies|inventory|stuff)?[^a-z]*$"
    r"|(?<![a-z])old[^a-z]*$",
    re.IGNORECASE,
)


def source_name(origin: str | Path) -> str:
    """A file or folder is known by its full path, so that two called fibers.csv stay two."""
    name = origin.resolve().as_posix() if isinstance(origin, Path) else origin.strip()
    return re.sub(rf"^.*/{SENT_FOLDER}\w+/\d+/", "sent:", name).replace(_SEPARATOR, "%7C")


def is_set_aside(folder: str) -> bool:
    """Whether a subfolder's name says that it holds copies, which would contradict the files beside it."""
    return _SET_ASIDE.search(folder) is not None


def sources_of(cell: str | None) -> list[str]:
    return cell.split(_SEPARATOR) if cell else []


def joined(cell: str | None, more: str | None) -> str | None:
    if cell == more:
        return cell
    return _SEPARATOR.join(dict.fromkeys(sources_of(cell) + sources_of(more))) or None


def without(cell: str | None, scopes: Collection[str]) -> str | None:
    """The cell less the sources that the scopes cover."""
    kept = [name for name in sources_of(cell) if not any(_covers(scope, name) for scope in scopes)]
    return _SEPARATOR.join(kept) or None


def _covers(scope: str, name: str) -> bool:
    """A scope covers itself and, if it is a zip, its members. `folder/*` covers what loading it would read."""
    if scope.endswith("/*"):
        inside = name.startswith(scope[:-1]) and not any(map(is_set_aside, name[len(scope) - 1 :].split("/")[:-1]))
        return inside or name == scope[:-2]
    return name == scope or (name.startswith(f"{scope}/") and "://" not in scope and Path(scope).is_absolute())
