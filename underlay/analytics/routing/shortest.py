"""Shortest routes and shortest disjoint pairs on a layer. Weights are by link, and never negative."""

import math
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence

from underlay.analytics.dijkstra import Tree, dijkstra, route_to
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import Path

Weights = Mapping[int, float] | Sequence[float]


def shortest_tree(
    layer: Layer, source: int, weight: Weights, banned: Container[int] = (), stop: int | None = None
) -> tuple[dict[int, float], Tree]:
    """Dijkstra's method, O(m log n). With `stop`, only distances up to that node's are final."""
    return dijkstra(layer.neighbours.__getitem__, source, weight.__getitem__, () if stop is None else (stop,), banned)[
        :2
    ]


def shortest_route(layer: Layer, a: int, z: int, weight: Weights, banned: Container[int] = ()) -> Path | None:
    distance, tree = shortest_tree(layer, a, weight, banned, stop=z)
    return route_to(tree, z) if z in distance else None


def disjoint_pair(
    layer: Layer, a: int, z: int, weight: Weights, banned: Container[int] = (), *, nodes: bool | Container[int] = False
) -> tuple[Path, Path] | None:
    """The two routes of least total weight that share no link, and with `nodes` no inner node; the lighter first.

    `nodes` may also be just the nodes that are not to be shared. Two runs of Dijkstra's method, of which the second
    may undo steps of the first (Suurballe's method).
    """
    distance, tree = shortest_tree(layer, a, weight, banned, stop=z)
    if z not in distance:
        return None
    first = route_to(tree, z)
    walk = layer.walk(a, first)
    tails = dict(zip(first, walk, strict=False))
    inner = set(walk[1:])
    split = {node for node in walk[1:-1] if (nodes if isinstance(nodes, bool) else node in nodes)}

    arcs: list[int] = []
    costs: list[float] = []

    def potential(node: int) -> float:
        return min(distance.get(node, math.inf), distance[z])

    def residual(node: int) -> Iterator[tuple[int, int]]:
        """A route that meets the first at a node they may not share arrives at `~node`, and can only go back."""
        if max(node, ~node) in inner:
            link, before = tree[max(node, ~node)]
            arcs.append(link)
            costs.append(0.0)
            yield len(arcs) - 1, before
        for link, far in layer.neighbours[node] if node >= 0 else ():
            if link not in tails and link not in banned:
                arcs.append(link)
                costs.append(max(0.0, weight[link] + potential(node) - potential(far)))
                yield len(arcs) - 1, ~far if far in split else far

    second = dijkstra(residual, a, costs.__getitem__, (z,))[1]
    if z not in second:
        return None
    node = z
    while node in second:
        arc, node = second[node]
        if tails.pop(arcs[arc], None) is None:
            tails[arcs[arc]] = node
    one, other = sorted(_two_routes(layer, a, z, tails), key=lambda route: sum(weight[link] for link in route))
    return one, other


def _two_routes(layer: Layer, a: int, z: int, tails: Mapping[int, int]) -> Iterator[Path]:
    """Take apart a flow of two, given as the node that each of its links leaves."""
    leaving = defaultdict(list)
    for link, tail in tails.items():
        leaving[tail].append(link)
    for _ in range(2):
        links, node = [], a
        while node != z:
            links.append(leaving[node].pop())
            node = layer.walk(node, links[-1:])[-1]
        yield without_loops(layer, a, links)


def without_loops(layer: Layer, start: int, links: Sequence[int]) -> Path:
    """The route that is left of a walk when its loops are cut out."""
    nodes = layer.walk(start, links)
    last_visit = {node: step for step, node in enumerate(nodes)}
    route = []
    step = last_visit[start]
    while step < len(links):
        route.append(links[step])
        step = last_visit[nodes[step + 1]]
    return tuple(route)
