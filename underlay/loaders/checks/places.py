"""Sites that a sheet names without listing them: where equipment stands, and where leased circuits end."""

from collections import defaultdict
from typing import Any

from underlay.loaders.checks.cells import MAX_ID_LENGTH
from underlay.loaders.checks.rows import Rows
from underlay.loaders.dataset import KEEP, PLACE, Dataset
from underlay.loaders.names import address_key, is_not_known, is_nothing
from underlay.loaders.roles import role_of
from underlay.loaders.wording import counted, listed, respelling

_ONE_PLACE_DEGREES = 0.01
"""About a kilometre."""


class Sites:
    """Finds a node by its id or name in any spelling, and makes one where none fits."""

    def __init__(self, new: Rows, stored: Rows, log: Dataset) -> None:
        self._new, self._log = new, log
        self._ids = {*stored["id"], *new["id"]}
        self._by_key: dict[str, set[str]] = defaultdict(set)
        for column in ("id", "name"):
            ids = set(self._by_key)
            for rows in (stored, new):
                placed = rows.columns.get(PLACE) or [None] * rows.size
                for id_, cell, place in zip(rows["id"], rows.columns.get(column, ()), placed, strict=False):
                    if cell not in (None, KEEP) and (column == "id" or cell != place) and address_key(cell) not in ids:
                        self._by_key[address_key(cell)].add(id_)
        self._rows: dict[str, dict[str, Any]] = {}
        self._listed = set(new["id"])
        self._respelt: dict[str, str] = {}

    def find(self, text: str) -> str | None:
        """Where several fit, the text itself: the check of references then lists them."""
        bare = text.removeprefix("node:")
        if text in self._ids or bare in self._ids:
            return text if text in self._ids else bare
        fits = self._by_key.get(address_key(text), ())
        return None if not fits else next(iter(fits)) if len(fits) == 1 else text

    def site(self, text: str, origin: dict[str, Any]) -> str:
        found = self.find(text)
        if found is None and len(text) <= MAX_ID_LENGTH:
            found = text
            self._by_key[address_key(text)].add(text)
            self._rows[text] = {"id": text, **origin}
        elif found in self._ids and found not in self._listed:
            self._rows.setdefault(found, {"id": found, **origin})  # or pruning would take what this file made
        if found and found != text and address_key(found) == address_key(text):
            self._respelt[text] = found
        return found or text

    def finish(self) -> None:
        self._new.extend(list(self._rows.values()))
        if made := [id_ for id_ in self._rows if id_ not in self._ids]:
            self._log.notes.append(f"nodes: made {counted(len(made), 'site')} that no table lists: {listed(made)}")
        if self._respelt:
            self._log.notes.append(respelling("nodes", self._respelt))


def house_equipment(new: Rows, stored: Rows, log: Dataset) -> None:
    """Give a node the site that its place names, if that is a node or another node stands there too."""
    for at, cell in enumerate(new.columns.get("site", ())):
        if cell not in (None, KEEP) and is_not_known(cell) and cell not in (*new["id"], *stored["id"]):
            _doubt(new, at, cell, log)
            new["site"][at] = None
    if PLACE not in new.columns:
        return
    sites, position = Sites(new, stored, log), {id_: at for at, id_ in enumerate(new["id"])}
    site_column = new.columns.setdefault("site", [KEEP] * new.size)
    standing = defaultdict(list)
    for at, place in enumerate(new.columns.pop(PLACE)):
        if place in (None, KEEP) or is_nothing(place) or site_column[at] not in (None, KEEP, place):
            continue
        if is_not_known(place):
            _doubt(new, at, place, log)
        else:
            standing[address_key(place)].append((at, place))
    earlier = _stored_places(stored, position)
    for key, found in standing.items():
        rows, place = [at for at, _ in found], found[0][1]
        site, asked = sites.find(place), site_column[rows[0]] == place
        others = [id_ for id_ in earlier.get(key, ()) if id_ != site]
        if asked or site or (len(rows) + len(others) > 1 and not far_apart(new, rows)):
            site = sites.site(place, new.origin(rows[0]))
            for at in rows:
                if new["id"][at] != site and (
                    asked or site not in position or not far_apart(new, [at, position[site]])
                ):
                    site_column[at] = site
                elif asked:
                    site_column[at] = None
            new.extend([{"id": id_, "site": site} for id_ in others])
    sites.finish()


def _stored_places(stored: Rows, given: dict[str, int]) -> dict[str, list[str]]:
    """Stored nodes that have no site, as nothing else stood in their place then."""
    places: dict[str, dict[str, None]] = defaultdict(dict)
    for column in [column for column in stored.columns if column != "site" and role_of("nodes", column).use == "place"]:
        for id_, site, place in zip(stored["id"], stored["site"], stored[column], strict=True):
            if place and not site and id_ not in given:
                places[address_key(place)][id_] = None
    return {key: list(ids) for key, ids in places.items()}


def far_apart(nodes: Rows, rows: list[int]) -> bool:
    """Whether each has a position of its own, so that the place they have in common is a town and not a building."""
    if "lat" not in nodes.columns or "lon" not in nodes.columns:
        return False
    points = sorted((nodes["lat"][at], nodes["lon"][at]) for at in rows if _is_placed(nodes, at))
    return len(points) == len(rows) and not any(
        abs(one[1] - other[1]) < _ONE_PLACE_DEGREES
        for at, one in enumerate(points)
        for other in points[at + 1 : at + 50]
        if other[0] - one[0] < _ONE_PLACE_DEGREES
    )


def _is_placed(nodes: Rows, at: int) -> bool:
    return type(nodes["lat"][at]) is float and type(nodes["lon"][at]) is float


def _doubt(nodes: Rows, at: int, cell: str, log: Dataset) -> None:
    settle = "write the site, or leave the cell empty if the node is a site itself"
    what = {"kind": "unknown-value", "cause": "the site is not known", "settle": settle, "missing": "site"}
    log.doubts.append(nodes.doubt(at, "site", cell, about=(nodes.reference(at),), **what))
