"""Shortest routes and shortest disjoint pairs on a layer. Weights are by link, and never negative."""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence

from underlay.analytics.dijkstra import Tree, dijkstra, route_to
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import Path

Weights = Mapping[int, float] | Sequence[float]
Bounds = dict[int, float]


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


def distances_ahead(layer: Layer, a: int, z: int, weight: Weights, banned: Container[int] = ()) -> Bounds:
    """For every node, a bound on its distance to `z` that is exact as far out as `a`. It holds with fewer links too."""
    distance = shortest_tree(layer, z, weight, banned, stop=a)[0]
    furthest = distance.get(a, 0.0)
    return dict.fromkeys(layer.nodes, furthest) | {node: km for node, km in distance.items() if km < furthest}


def disjoint_pair(
    layer: Layer,
    a: int,
    z: int,
    weight: Weights,
    banned: Container[int] = (),
    *,
    nodes: bool | Container[int] = False,
    ahead: Bounds | None = None,
) -> tuple[Path, Path] | None:
    """The two routes of least total weight that share no link, and with `nodes` no inner node; the lighter first.

    `nodes` may also be just the nodes that are not to be shared. Two searches, of which the second may undo steps of
    the first (Suurballe's method). Both head for `z` as A* does, so with `distances_ahead` from an earlier call they
    see little of the layer.
    """
    ahead = ahead or distances_ahead(layer, a, z, weight, banned)
    detour, first = _search(layer, a, z, weight, banned, ahead, {}, ())
    if not first:
        return None
    back = {head: (link, tail) for link, tail, head in first}
    tails = {link: tail for link, tail, _ in first}
    split = {node for node in back if node != z and (nodes if isinstance(nodes, bool) else node in nodes)}
    ahead = ahead | {node: ahead[node] + detour[z] - km for node, km in detour.items() if km < detour[z]}
    if not (second := _search(layer, a, z, weight, banned, ahead, back, split)[1]):
        return None
    for link, tail, _ in second:
        if tails.pop(link, None) is None:
            tails[link] = tail
    one, other = sorted(_two_routes(layer, a, z, tails), key=lambda route: sum(weight[link] for link in route))
    return one, other


def _search(
    layer: Layer,
    a: int,
    z: int,
    weight: Weights,
    banned: Container[int],
    ahead: Bounds,
    back: Tree,
    split: Container[int],
) -> tuple[dict[int, float], list[tuple[int, int, int]]]:
    """Each node's detour beyond the bounds, and the (link, tail, head) of each step from `z` back to `a`.

    `back` is a route that is taken already, whose links lead only backwards and cost nothing. A route that meets it at
    a node in `split` arrives at `~node`, and can only go back.
    """
    links: list[int] = []
    costs: list[float] = []
    taken = {link for link, _ in back.values()}

    def residual(node: int) -> Iterator[tuple[int, int]]:
        if step := back.get(max(node, ~node)):
            links.append(step[0])
            costs.append(0.0)
            yield len(links) - 1, step[1]
        for link, far in layer.neighbours[node] if node >= 0 else ():
            if link not in taken and link not in banned:
                links.append(link)
                costs.append(cost if (cost := weight[link] + ahead[far] - ahead[node]) > 0 else 0.0)
                yield len(links) - 1, ~far if far in split else far

    detour, tree, _ = dijkstra(residual, a, costs.__getitem__, (z,))
    steps, head = [], z
    while head in tree:
        arc, tail = tree[head]
        steps.append((links[arc], tail, head))
        head = tail
    return detour, steps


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
