"""Kernels for walks through a graph whose vertices have costs. An infinite cost bars a vertex."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from underlay.analytics.availability.bdd import Floats
from underlay.analytics.availability.ordering import Ints, filled


@njit("int64(int64[::1], int64, float64[::1], int64)", cache=True)
def _push(heap: Ints, size: int, key: Floats, vertex: int) -> int:
    """A binary heap from index 1, which compiles much faster than heapq on a list. Returns its new size."""
    place = size + 1
    while place > 1 and key[heap[place // 2]] > key[vertex]:
        heap[place], place = heap[place // 2], place // 2
    heap[place] = vertex
    return size + 1


@njit("int64(int64[::1], int64, float64[::1])", cache=True)
def _pop(heap: Ints, size: int, key: Floats) -> int:
    top, last, place = int(heap[1]), heap[size], 1
    while 2 * place < size:
        child = 2 * place + (2 * place + 1 < size and key[heap[2 * place + 1]] < key[heap[2 * place]])
        if key[heap[child]] >= key[last]:
            break
        heap[place], place = heap[child], child
    heap[place] = last
    return top


@njit("Tuple((float64[::1], int64[::1]))(int64[::1], int64[::1], float64[::1], int64, boolean)", cache=True)
def _distances(first: Ints, adjacent: Ints, cost: Floats, start: int, by_peak: bool) -> tuple[Floats, Ints]:
    """Dijkstra's method: the least sum, or peak, of the costs before each vertex; and the vertex before it."""
    distance, before = np.zeros(len(cost)), filled(len(cost), -1)
    for vertex in range(len(cost)):
        distance[vertex] = np.inf
    # A vertex costs the same from every side, so the first visit is the best and each enters the heap once.
    heap, after = filled(len(cost) + 1, 0), np.zeros(len(cost))
    distance[start], after[start], heap[1], size = 0.0, cost[start], start, 1
    while size:
        vertex, size = _pop(heap, size, after), size - 1
        for slot in range(first[vertex], first[vertex + 1]):
            other = adjacent[slot]
            if distance[other] == np.inf and cost[other] < np.inf:
                distance[other], before[other] = after[vertex], vertex
                after[other] = max(after[vertex], cost[other]) if by_peak else after[vertex] + cost[other]
                size = _push(heap, size, after, other)
    return distance, before


@njit(cache=True)
def through(first: Ints, adjacent: Ints, cost: Floats, start: int, goal: int, by_peak: bool) -> Floats:
    """By vertex, the least cost of a walk from start to goal that passes it."""
    least = _distances(first, adjacent, cost, start, by_peak)[0]
    onward = _distances(first, adjacent, cost, goal, by_peak)[0]
    for vertex in range(len(cost)):
        if by_peak:
            least[vertex] = max(least[vertex], cost[vertex], onward[vertex])
        else:
            least[vertex] += cost[vertex] + onward[vertex]
    return least


@njit(cache=True)
def cheapest(first: Ints, adjacent: Ints, cost: Floats, start: int, goal: int) -> Ints:
    """The vertices of a cheapest path; none if there is no path."""
    before = _distances(first, adjacent, cost, goal, False)[1]
    path, length = filled(len(cost), 0), 0
    vertex = start if before[start] >= 0 else -1
    while vertex >= 0:
        path[length], vertex = vertex, before[vertex]
        length += 1
    return path[:length]


@njit(cache=True)
def dual_ascent(
    first: Ints,
    adjacent: Ints,
    first_toll: Ints,
    tolls: Ints,
    price: Floats,
    allowed: NDArray[np.bool_],
    start: int,
    goal: int,
) -> float:
    """A lower bound on the price of any path, where each vertex has tolls and a toll is paid only once.

    Dual ascent: a front spreads from the start. A toll burns for as long as its price, once, and the front passes a
    vertex when all its tolls have burnt out. Until the goal falls, every path has a toll that is burning. Each vertex
    lights its tolls from the last to the first, and none while another of them burns.
    """
    burnt_at, wakes_at = np.zeros(len(price)), np.zeros(len(allowed))
    unlit, heap = filled(len(allowed), -1), filled(len(allowed) + 1, 0)
    unlit[start], heap[1], size = first_toll[start + 1], start, 1
    while size:
        vertex, size = _pop(heap, size, wakes_at), size - 1
        now = wake = wakes_at[vertex]
        for slot in range(first_toll[vertex], unlit[vertex]):
            wake = max(wake, burnt_at[tolls[slot]])
        while wake == now and unlit[vertex] > first_toll[vertex]:
            unlit[vertex] -= 1
            toll = tolls[unlit[vertex]]
            if burnt_at[toll] == 0:
                wake = burnt_at[toll] = now + price[toll]
        if wake > now:
            wakes_at[vertex] = wake
            size = _push(heap, size, wakes_at, vertex)
        elif vertex == goal:
            return float(now)
        else:
            for slot in range(first[vertex], first[vertex + 1]):
                other = adjacent[slot]
                if allowed[other] and unlit[other] < 0:
                    unlit[other], wakes_at[other] = first_toll[other + 1], now
                    size = _push(heap, size, wakes_at, other)
    return np.inf


@njit(cache=True)
def usable(first: Ints, adjacent: Ints, allowed: NDArray[np.bool_], start: int, goal: int) -> Ints:
    """By vertex: 2 if every path from start to goal over allowed vertices passes it, 1 if some path does, else 0.

    With an edge from goal to start added, the usable vertices are that edge's block, which one depth-first search
    finds (Hopcroft and Tarjan). A vertex above the goal is unavoidable if nothing below it, on the goal's side, reaches
    higher.
    """
    count = len(allowed)
    depth, low, parent, slot = filled(count, -1), filled(count, 0), filled(count, -1), filled(count, 0)
    found, seen, use = filled(count, 0), 0, filled(count, 0)
    vertex = start
    depth[start], slot[start] = 0, first[start]
    while vertex >= 0:
        if slot[vertex] == first[vertex + 1]:
            if parent[vertex] >= 0:
                low[parent[vertex]] = min(low[parent[vertex]], low[vertex])
            vertex = parent[vertex]
            continue
        other = adjacent[slot[vertex]]
        slot[vertex] += 1
        if depth[other] >= 0:
            low[vertex] = min(low[vertex], depth[other])
        elif allowed[other]:
            depth[other] = low[other] = depth[vertex] + 1
            parent[other], slot[other], found[seen] = vertex, first[other], other
            vertex, seen = other, seen + 1
    if depth[goal] < 0:
        return use
    use[goal], vertex = 2, goal
    while vertex != start:
        use[parent[vertex]] = 2 if low[vertex] >= depth[parent[vertex]] else 1
        vertex = parent[vertex]
    for place in range(seen):
        vertex = found[place]
        if not use[vertex] and use[parent[vertex]] and low[vertex] < depth[parent[vertex]]:
            use[vertex] = 1
    return use
