"""Putting routes in checked form: full references that walk from a to z."""

from collections.abc import Collection, Sequence

from underlay.loaders.checks.references import STILL_NEEDED, Directory
from underlay.loaders.checks.rows import INVALID, Rows
from underlay.loaders.checks.structure import layer_steps
from underlay.loaders.checks.typed_routes import RouteError, RouteReader
from underlay.loaders.checks.walks import Links
from underlay.loaders.dataset import Dataset
from underlay.loaders.names import is_not_known, is_nothing
from underlay.loaders.schema import ROUTE_SEPARATOR
from underlay.loaders.wording import counted


class RouteChecker:
    def __init__(self, directory: Directory, links: Links, log: Dataset) -> None:
        self._links, self._log = links, log
        self._reader = RouteReader(directory, links)
        fibers, lightpaths = directory.ids["fiber"], directory.ids["lightpath"]
        self._plain = {id_: f"fiber:{id_}" for id_ in fibers - lightpaths}
        self._plain |= {id_: f"lightpath:{id_}" for id_ in lightpaths - fibers}
        self._plain |= {link: link for link in links.ends}

    def check(self, rows: Rows) -> None:
        """Plain routes go first: they are nearly all, and they show which layers lie above which."""
        rest = [(column, at) for column in rows.route_columns() for at in self._check_plain(rows, column)]
        if not rest:
            return
        layered = rows.table.kind == "lightpath"
        barred = _layers_from(rows) if layered else {}
        node_walks = 0
        for column, at in rest:
            try:
                node_walks += self._check_other(rows, column, at, barred[rows["layer"][at]] if layered else ())
            except RouteError as error:
                self._log.problems += [rows.problem(at, column, *fault) for fault in error.args]
                rows[column][at] = INVALID
        if node_walks:
            self._log.notes.append(f"{rows.table.name}: read {counted(node_walks, 'route')} as a walk of nodes")

    def _check_plain(self, rows: Rows, column: str) -> list[int]:
        """Settle the routes that are sound and written as ids between bars. Returns the rows of the others."""
        cells, plain, links = rows[column], self._plain, self._links
        layers = rows["layer"] if rows.table.kind == "lightpath" else None
        rest = []
        for at, (text, a, z) in enumerate(zip(cells, rows["a"], rows["z"], strict=True)):
            if text is None:
                continue
            try:
                hops = links.oriented([plain[word] for word in text.split(ROUTE_SEPARATOR)], a, z)
            except KeyError:
                hops = None
            if hops is None or (layers and layers[at] in map(links.layer.get, hops)):
                rest.append(at)
            else:
                cells[at] = ROUTE_SEPARATOR.join(hops)
        return rest

    def _check_other(self, rows: Rows, column: str, at: int, barred: Collection[str]) -> bool:
        """Settle one route, or raise RouteError. Returns whether it was a walk of nodes."""
        text, a, z, links = rows[column][at], rows["a"][at], rows["z"][at], self._links
        given, from_nodes = at in rows.given.get(column, ()), False
        if given and (is_nothing(text) or is_not_known(text)) and self._reader.unknown_words(text):
            rows[column][at] = None
            return False
        hops: Sequence[str] = text.split(ROUTE_SEPARATOR)
        if not given and (gone := [hop for hop in hops if hop not in links.ends]):
            raise RouteError(*((hop, *STILL_NEEDED) for hop in gone))
        if a not in links.site_of or z not in links.site_of:
            raise RouteError(*self._reader.unknown_words(text))
        if given:
            reading = self._reader.read(text, a, z, barred)
            hops, from_nodes = reading.hops, reading.from_nodes
        if rows.table.kind == "lightpath":
            self._check_below(rows["id"][at], rows["layer"][at], hops)
        if any(hop not in links.sites for hop in hops):
            raise RouteError  # the fault is in a link's ends, and is reported there
        walk = links.oriented(hops, a, z)
        if walk is None:
            cause, mend = links.breach(hops, a, z)
            raise RouteError((text, cause, mend if given else "this load breaks the stored route: give a new one too"))
        rows[column][at] = ROUTE_SEPARATOR.join(walk)
        return from_nodes

    def _check_below(self, id_: str, layer: str, hops: Sequence[str]) -> None:
        if f"lightpath:{id_}" in hops:
            raise RouteError((id_, "is a lightpath that rides itself", "list fibers, or lightpaths of a lower layer"))
        for hop in hops:
            if self._links.layer[hop] == layer and hop.startswith("lightpath:"):
                cause = f"is in layer {layer}, as is {id_}, which rides it"
                raise RouteError((hop, cause, "give the lower lightpath a layer of its own, such as otn"))


def _layers_from(lightpaths: Rows) -> dict[str, set[str]]:
    """For each layer, itself and those known to ride it, however indirectly."""
    steps = layer_steps(lightpaths)
    upward = {}
    for layer in set(lightpaths["layer"]):
        found = {layer}
        while more := {upper for upper, lower in steps.items() if not found.isdisjoint(lower)} - found:
            found |= more
        upward[layer] = found
    return upward
