"""Steps inside sites. A route may pass between any two things that one site houses, as a loaded route may.

A step has no length and no risk of its own: the links on either side already depend on their ends and on the sites
that house them. So a search can take a site and all that it houses for one node, which we call a *place*.
"""

from collections import defaultdict
from collections.abc import Container, Iterable
from itertools import combinations, pairwise

from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import NOTHING, FailureModel, Path


def outermost(model: FailureModel, node: int, within: Container[int] = NOTHING) -> int:
    """The outermost site that houses a node, short of those in `within`; with no such site, the node itself."""
    while node in model.site and model.site[node] not in within:
        node = model.site[node]
    return node


def common_sites(model: FailureModel, a: int, z: int) -> frozenset[int]:
    return model.held_up(a) & model.held_up(z)


class Places:
    """A layer with each place contracted to one node, in O(m). Links inside a place are left out."""

    def __init__(self, model: FailureModel, layer: Layer, within: Container[int] = NOTHING) -> None:
        """The sites in `within` are not contracted, though the sites inside them are."""
        self._model, self._whole, self._within = model, layer, within
        housed: dict[int, list[int]] = defaultdict(list)
        for node in layer.nodes if model.site else ():
            housed[outermost(model, node, within)].append(node)
        self._alone = {site: nodes[0] for site, nodes in housed.items() if len(nodes) == 1}
        self.crowded = {site: nodes for site, nodes in housed.items() if len(nodes) > 1}
        """The sites with several nodes of the layer, between which a route can step."""
        self.layer = layer
        if self.crowded:
            place = {node: self.of(node) for node in layer.nodes}
            ends = {link: (place[a], place[z]) for link, (a, z) in layer.ends.items() if place[a] != place[z]}
            self.layer = Layer(layer.name, tuple(sorted(set(place.values()))), ends)

    def of(self, node: int) -> int:
        """What stands for a node's place: the layer's one node there, or else the site."""
        site = outermost(self._model, node, self._within)
        return self._alone.get(site, site)

    def between(self, a: int, z: int) -> tuple[Layer, int, int]:
        """The graph to search for routes from `a` to `z`, and their two nodes in it.

        A site that houses both ends is not contracted, since a route has at least one link.
        """
        places = self if self.of(a) != self.of(z) else Places(self._model, self._whole, common_sites(self._model, a, z))
        layer, start, goal = places.layer, places.of(a), places.of(z)
        if missing := [end for end in (start, goal) if end not in layer.neighbours]:
            layer = Layer(layer.name, (*layer.nodes, *missing), layer.ends)
        return layer, start, goal


def joined_by_steps(model: FailureModel, layer: Layer, a: int, z: int, cut: Iterable[int]) -> bool:
    """Whether a route that steps inside a site outlasts these risks, which part the two on the links as they are."""
    places = Places(model, layer)
    if not places.crowded:
        return False
    graph, start, goal = places.between(a, z)
    return goal in graph.reach(start, model.down(cut, model.held_up(a, z)))


def nodes_along(model: FailureModel, a: int, z: int, route: Path) -> list[int]:
    """The nodes that a route passes from `a` to `z`, with both sides of each step."""
    nodes = [a]
    for link in route:
        here, ends = nodes[-1], model.ends[link]
        if here in ends:
            nodes.append(ends[ends[0] == here])
        else:  # The nearer end is the one that has more sites in common with where we are.
            nodes += sorted(ends, key=lambda end: -len(common_sites(model, end, nodes[-1])))
    return nodes if nodes[-1] == z else [*nodes, z]


def cross_connects(model: FailureModel, a: int, z: int, route: Path) -> set[int]:
    """The sites in which a route steps between two things of which neither houses the other."""
    linked = {frozenset(model.ends[link]) for link in route}
    steps = [two for two in pairwise(nodes_along(model, a, z, route)) if frozenset(two) not in linked]
    return {outermost(model, step[0]) for step in steps if common_sites(model, *step).isdisjoint(step)}


def with_steps(layer: Layer, sites: Iterable[list[int]]) -> Layer:
    """For methods that must tell a site's nodes apart: a further link, numbered below 0, between each two of them."""
    steps = {~number: ends for number, ends in enumerate(two for nodes in sites for two in combinations(nodes, 2))}
    return Layer(layer.name, layer.nodes, {**layer.ends, **steps}) if steps else layer


def without_steps(route: Path) -> Path:
    return tuple(link for link in route if link >= 0)
