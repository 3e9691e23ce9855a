"""The two searches of `bidirectional.py`, compiled. They take the same steps, and so break ties in the same way."""

from collections.abc import Collection
from heapq import heappop, heappush

import numpy as np
from numba import njit
from numpy.typing import NDArray

from underlay.analytics.availability.bdd import Floats
from underlay.analytics.availability.ordering import Ints, filled
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import Path
from underlay.analytics.kernels import keeps_ctrl_c
from underlay.analytics.routing.shortest import Weights, without_loops

_UNSEEN, _START = -1, -2
"""In a tree, in place of the arc that a node was reached by."""
_LINK, _NEAR, _FAR = range(3)
"""Columns of an arc."""


class CompiledLayer:
    """A layer as arrays: the arcs that leave each node, in a row."""

    def __init__(self, layer: Layer, weight: Weights) -> None:
        self._layer = layer
        self._position = position = {node: place for place, node in enumerate(sorted(layer.nodes))}
        arcs = [
            (link, place, position[far]) for node, place in position.items() for link, far in layer.neighbours[node]
        ]
        self._arcs = np.array(arcs, np.int64).reshape(-1, 3)
        self._first = np.searchsorted(self._arcs[:, _NEAR], np.arange(len(position) + 1)).astype(np.int64)
        self._weights = np.array([weight[link] for link, _, _ in arcs], np.float64)
        self._links = max(layer.ends) + 1

    def route_or_cut(self, a: int, z: int, banned: Collection[int]) -> Path | set[int]:
        joined, links = _route_or_cut(
            self._first, self._arcs, self._flags(banned), self._position[a], self._position[z]
        )
        return tuple(links.tolist()) if joined else set(links.tolist())

    def shortest(self, a: int, z: int, banned: Collection[int]) -> Path | None:
        ends = self._position[a], self._position[z]
        links = _shortest(self._first, self._arcs, self._weights, self._flags(banned), *ends).tolist()
        return without_loops(self._layer, a, links) if links else None

    def _flags(self, links: Collection[int]) -> NDArray[np.bool_]:
        return _flags(np.fromiter(links, np.int64, len(links)), self._links)


@njit(cache=True)
def _flags(links: Ints, size: int) -> NDArray[np.bool_]:
    flags = np.zeros(size, np.bool_)
    for link in links:
        if 0 <= link < size:
            flags[link] = True
    return flags


@njit(cache=True)
def _route_through(arcs: Ints, trees: Ints, middle: int) -> Ints:
    """From the start of the first tree to that of the second."""
    links = filled(2 * trees.shape[1], 0)
    bounds = [trees.shape[1] - 1, trees.shape[1]]
    for side in range(2):
        node = middle
        while trees[side, node] != _START:
            links[bounds[side]] = arcs[trees[side, node], _LINK]
            bounds[side] += 2 * side - 1
            node = arcs[trees[side, node], _NEAR]
    return links[bounds[0] + 1 : bounds[1]]


@keeps_ctrl_c
@njit(cache=True)
def _route_or_cut(first: Ints, arcs: Ints, banned: NDArray[np.bool_], a: int, z: int) -> tuple[bool, Ints]:
    size = len(first) - 1
    trees, queues = filled(2 * size, _UNSEEN).reshape(2, size), filled(2 * size, 0).reshape(2, size)
    trees[0, a] = trees[1, z] = _START
    queues[0, 0], queues[1, 0] = a, z
    done, seen = [0, 0], [1, 1]
    while True:
        side = int(seen[1] < seen[0])
        begin, end = done[side], seen[side]
        for node in queues[side, begin:end]:
            for arc in range(first[node], first[node + 1]):
                far = arcs[arc, _FAR]
                if trees[side, far] == _UNSEEN and not banned[arcs[arc, _LINK]]:
                    trees[side, far] = arc
                    if trees[1 - side, far] != _UNSEEN:
                        return True, _route_through(arcs, trees, far)
                    queues[side, seen[side]] = far
                    seen[side] += 1
        done[side] = end
        if seen[side] == end:
            cut = [
                arcs[arc, _LINK]
                for node in queues[side, :end]
                for arc in range(first[node], first[node + 1])
                if trees[side, arcs[arc, _FAR]] == _UNSEEN
            ]
            return False, np.array(cut, np.int64)


@njit(cache=True)
def _shortest(first: Ints, arcs: Ints, weights: Floats, banned: NDArray[np.bool_], a: int, z: int) -> Ints:
    """No links where there is no route."""
    size = len(first) - 1
    trees, distances = filled(2 * size, _UNSEEN).reshape(2, size), np.zeros((2, size))
    trees[0, a] = trees[1, z] = _START
    heaps, seen = ([(0.0, a)], [(0.0, z)]), [1, 1]
    best, middle = np.inf, a
    while heaps[0] and heaps[1] and heaps[0][0][0] + heaps[1][0][0] < best:
        side = int(seen[1] < seen[0])
        heap = heaps[side]
        so_far, node = heappop(heap)
        if so_far > distances[side, node]:
            continue
        for arc in range(first[node], first[node + 1]):
            far, further = arcs[arc, _FAR], so_far + weights[arc]
            unseen = trees[side, far] == _UNSEEN
            if not banned[arcs[arc, _LINK]] and further < (np.inf if unseen else distances[side, far]):
                seen[side] += unseen
                trees[side, far], distances[side, far] = arc, further
                heappush(heap, (further, far))
                if trees[1 - side, far] != _UNSEEN and further + distances[1 - side, far] < best:
                    best, middle = further + distances[1 - side, far], far
    return filled(0, 0) if best == np.inf else _route_through(arcs, trees, middle)
