"""Bidirectional search: from both ends at once, always on the side that has seen fewer nodes.

An end that is cut off is therefore found out at once, however large the layer.
"""

import math
from collections.abc import Container
from heapq import heappop, heappush

from underlay.analytics.dijkstra import Tree, route_to
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import Path
from underlay.analytics.routing.shortest import Weights, without_loops


def route_or_cut(layer: Layer, a: int, z: int, banned: Container[int]) -> Path | set[int]:
    """A route of few links, or else the banned links that cut one end off. Breadth first, O(m)."""
    neighbours = layer.neighbours
    ends, frontiers = (a, z), [[a], [z]]
    trees: tuple[Tree, Tree] = ({}, {})
    while True:
        side = len(trees[1]) < len(trees[0])
        own, other, start, goal = trees[side], trees[not side], ends[side], ends[not side]
        frontier = []
        for node in frontiers[side]:
            for link, far in neighbours[node]:
                if far not in own and link not in banned and far != start:
                    own[far] = (link, node)
                    if far in other or far == goal:
                        return route_to(trees[0], far) + route_to(trees[1], far)[::-1]
                    frontier.append(far)
        if not frontier:
            inside = {start, *own}
            return {link for node in inside for link, far in neighbours[node] if far not in inside}
        frontiers[side] = frontier


def bidirectional_route(layer: Layer, a: int, z: int, weight: Weights, banned: Container[int]) -> Path | None:
    """The route of least weight, by Dijkstra's method from both ends, O(m log n)."""
    neighbours, infinity = layer.neighbours, math.inf
    distances, heaps = ({a: 0.0}, {z: 0.0}), ([(0.0, a)], [(0.0, z)])
    trees: tuple[Tree, Tree] = ({}, {})
    best, middle = infinity, a
    while heaps[0] and heaps[1] and heaps[0][0][0] + heaps[1][0][0] < best:
        side = len(distances[1]) < len(distances[0])
        own, other, heap, tree = distances[side], distances[not side], heaps[side], trees[side]
        so_far, node = heappop(heap)
        if so_far > own[node]:
            continue
        for link, far in neighbours[node]:
            if link not in banned and (further := so_far + weight[link]) < own.get(far, infinity):
                own[far] = further
                tree[far] = (link, node)
                heappush(heap, (further, far))
                if far in other and further + other[far] < best:
                    best, middle = further + other[far], far
    if best == infinity:
        return None
    return without_loops(layer, a, route_to(trees[0], middle) + route_to(trees[1], middle)[::-1])
