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
        elif found and found in self._ids and found not in self._listed:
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
    ids = {*new["id"], *stored["id"], None, KEEP} if "site" in new.columns else set()
    for at, cell in enumerate(new.columns.get("site", ())):
        if cell not in ids and is_not_known(cell):
            _doubt(new, at, cell, log)
            new["site"][at] = None
    if PLACE not in new.columns:
        return
    sites, position = Sites(new, stored, log), {id_: at for at, id_ in enumerate(new["id"])}
    earlier = _stored_places(stored)
    unhoused: dict[str, list[str]] = defaultdict(list)
    for id_, site in zip(stored["id"], stored["site"], strict=True):
        for key in earlier[id_] if not site and id_ not in position else ():
            unhoused[key].append(id_)
    for key, found in _standing(new, dict(zip(stored["id"], stored["site"], strict=True)), earlier, log).items():
        rows, place = list(found), next(iter(found.values()))
        called_site = any(new["site"][at] == found[at] for at in rows)
        shared = len(rows) + len(unhoused[key]) > 1 and not far_apart(new, rows)
        if not (called_site or shared or sites.find(place)):
            continue
        site = sites.site(place, new.origin(rows[0]))
        for at in rows:
            distant = not called_site and site in position and far_apart(new, [at, position[site]])
            new["site"][at] = None if distant or new["id"][at] == site else site
        new.extend([{"id": id_, "site": site} for id_ in unhoused.pop(key) if id_ != site])
    sites.finish()


def _standing(
    new: Rows, stored_site: dict[str, str | None], earlier: dict[str, set[str]], log: Dataset
) -> dict[str, dict[int, str]]:
    """By a place's key, the rows that name it. A site that was given outright counts for more than a place."""
    sites = new.columns.setdefault("site", [KEEP] * new.size)
    standing: dict[str, dict[int, str]] = defaultdict(dict)
    for at, (id_, place) in enumerate(zip(new["id"], new.columns.pop(PLACE), strict=True)):
        if place == KEEP or sites[at] not in (None, KEEP, place):
            continue
        if sites[at] == KEEP and (site := stored_site.get(id_)):
            if address_key(site) not in earlier[id_]:
                continue
            sites[at] = None  # it came from the old place, and the node may have moved
        if place and is_not_known(place):
            _doubt(new, at, place, log)
        elif place and not is_nothing(place):
            standing[address_key(place)][at] = place
    return standing


def _stored_places(stored: Rows) -> dict[str, set[str]]:
    """By node, the keys of the places that it was said to stand in."""
    places: dict[str, set[str]] = defaultdict(set)
    for column in stored.columns:
        if column == "name" or (column != "site" and role_of("nodes", column).use == "place"):
            for id_, place in zip(stored["id"], stored[column], strict=True):
                places[id_].update([address_key(place)] if place else ())
    return places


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
