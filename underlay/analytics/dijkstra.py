"""Dijkstra's method, for any graph whose nodes and links are numbers.

Two searches have a loop of their own, because this one would slow them down: `routing/bidirectional.py` works from
both ends, and `routing/reliable/path_kernels.py` is compiled.
"""

import math
from collections.abc import Callable, Container, Iterable
from heapq import heappop, heappush

Tree = dict[int, tuple[int, int]]
"""For each node, the link that it was reached by and the node before."""


def dijkstra(
    leaving: Callable[[int], Iterable[tuple[int, int]]],
    source: int,
    weight: Callable[[int], float],
    targets: Container[int] = (),
    banned: Container[int] = (),
) -> tuple[dict[int, float], Tree, int | None]:
    """The distances, their tree, and the nearest target if one is reached; the search ends there. O(m log n).

    `leaving` gives (link, far end) for a node. A weight is never negative, and an infinite one bars the link.
    """
    distance, infinity = {source: 0.0}, math.inf
    tree: Tree = {}
    heap = [(0.0, source)]
    while heap:
        so_far, node = heappop(heap)
        if node in targets:
            return distance, tree, node
        if so_far > distance[node]:
            continue
        for link, far in leaving(node):
            known = distance.get(far, infinity)
            if so_far < known and link not in banned and (further := so_far + weight(link)) < known:
                distance[far] = further
                tree[far] = (link, node)
                heappush(heap, (further, far))
    return distance, tree, None


def route_to(tree: Tree, node: int) -> tuple[int, ...]:
    links = []
    while node in tree:
        link, node = tree[node]
        links.append(link)
    return tuple(reversed(links))
