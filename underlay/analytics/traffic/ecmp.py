"""Kernels for equal-cost multipath routing towards each destination, and for its repair after a failure.

The repair is the decremental algorithm of Ramalingam and Reps ("An incremental algorithm for a generalization of the
shortest-path problem"), followed by the update of flows in Fortz and Thorup ("Increasing Internet capacity using local
search"). Callers make all arrays, as that compiles far quicker.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from underlay.analytics.failure.incidence import Floats
from underlay.analytics.traffic.arcs import Ints

Index = NDArray[np.uint32]
Flags = NDArray[np.bool_]


class Graph(NamedTuple):
    """Hops are numbered in the order of their tails. Indices are unsigned, which spares Numba a test of each."""

    first_out: Index
    tail: Index
    head: Index
    cost: Ints
    first_in: Index
    hop_in: Index
    tail_in: Index
    cost_in: Ints
    bits: int
    """A heap's key is a distance, followed by a vertex in this many bits."""
    far: int
    """The distance of a vertex with no path."""


class Matrix(NamedTuple):
    """The demands, in the order of their destinations."""

    destination: Index
    first: Index
    source: Index
    gbps: Floats


class Trees(NamedTuple):
    """The shortest-path DAGs, with a row for each destination."""

    distance: Ints
    next_hops: NDArray[np.int32]
    flow: Floats
    """All that a vertex sends towards the destination."""
    used: NDArray[np.uint8]
    """A bit for each hop that carries some of it."""


@njit("int64(int64[::1], int64, int64)", cache=True, nogil=True)
def _push(heap: Ints, size: int, key: int) -> int:
    """A binary heap from index 1. Returns its new size."""
    place = size + 1
    while place > 1 and heap[place >> 1] > key:
        heap[place], place = heap[place >> 1], place >> 1
    heap[place] = key
    return size + 1


@njit("int64(int64[::1], int64)", cache=True, nogil=True)
def _pop(heap: Ints, size: int) -> int:
    top, last, place = int(heap[1]), heap[size], 1
    while 2 * place < size:
        child = 2 * place + (heap[2 * place + 1] < heap[2 * place])
        if heap[child] >= last:
            break
        heap[place], place = heap[child], child
    heap[place] = last
    return top


@njit(cache=True, nogil=True)
def route(graph: Graph, matrix: Matrix, trees: Trees, load: Floats, heap: Ints, order: Index) -> None:
    """Fill the trees, which come with every vertex far and all else 0, and add each hop's load."""
    first_out, _, head, cost, first_in, _, tail_in, cost_in, bits, _ = graph
    for row in range(len(matrix.destination)):
        distance, next_hops, flow, used = trees.distance[row], trees.next_hops[row], trees.flow[row], trees.used[row]
        distance[matrix.destination[row]] = reached = 0
        size = _push(heap, 0, matrix.destination[row])
        while size:
            key, size = _pop(heap, size), size - 1
            vertex, here = key & ((1 << bits) - 1), key >> bits
            if here == distance[vertex]:
                order[reached], reached = vertex, reached + 1
                for at in range(first_in[vertex], first_in[vertex + 1]):
                    other, there = tail_in[at], here + cost_in[at]
                    if there < distance[other]:
                        distance[other], next_hops[other] = there, 0
                        size = _push(heap, size, there << bits | other)
                    next_hops[other] += there == distance[other]
        for demand in range(matrix.first[row], matrix.first[row + 1]):
            if distance[matrix.source[demand]] < graph.far:
                flow[matrix.source[demand]] += matrix.gbps[demand]
        for place in range(reached - 1, 0, -1):
            sender = order[place]
            if flow[sender] > 0:
                share = flow[sender] / next_hops[sender]
                for hop in range(first_out[sender], first_out[sender + 1]):
                    if distance[sender] == distance[head[hop]] + cost[hop]:
                        load[hop] += share
                        flow[head[hop]] += share
                        used[hop >> 3] |= 1 << (hop & 7)


class Scratch(NamedTuple):
    """Between repairs, `dead`, `hops_lost`, `queued` and `extra` are all 0."""

    dead: Flags
    now: Ints
    """The distances after the failure."""
    hops_lost: NDArray[np.int32]
    touched: Index
    """The vertices that lost a next hop."""
    orphans: Index
    """Those that lost them all."""
    queued: Flags
    extra: Floats
    """What a vertex receives more than before."""
    chosen: Index
    heap: Ints


@njit(cache=True, nogil=True)
def repair(
    graph: Graph,
    matrix: Matrix,
    trees: Trees,
    first_failed: Ints,
    failed: Index,
    scratch: Scratch,
    shift: Floats,
    lost: Floats,
    stranded: Flags,
) -> None:
    """For each state's failed hops, add how each hop's load changes and what loses its path, and mark those demands.

    A destination costs nothing unless its traffic used a failed hop, and then only what lies behind that hop.
    """
    first_out, tail, head, cost, first_in, hop_in, tail_in, cost_in, bits, far = graph
    dead, now, hops_lost, touched, orphans, queued, extra, chosen, heap = scratch
    mask = (1 << bits) - 1
    for row in range(len(matrix.destination)):
        distance, next_hops, flow, used = trees.distance[row], trees.next_hops[row], trees.flow[row], trees.used[row]
        copied = False
        for state in range(len(lost)):
            begin, end, hit = first_failed[state], first_failed[state + 1], 0
            for at in range(begin, end):
                hit |= used[failed[at] >> 3] >> (failed[at] & 7) & 1
            if not hit:
                continue
            if not copied:
                copied = True
                for each in range(len(now)):
                    now[each] = distance[each]

            # Find the vertices that lose next hops, and among them the orphans.
            touches = orphaned = 0
            for at in range(begin, end):
                hop = failed[at]
                dead[hop], vertex = True, tail[hop]
                if distance[vertex] == distance[head[hop]] + cost[hop]:
                    touched[touches], touches = vertex, touches + (hops_lost[vertex] == 0)
                    hops_lost[vertex] += 1
                    orphans[orphaned], orphaned = vertex, orphaned + (hops_lost[vertex] == next_hops[vertex])
            place = 0
            while place < orphaned:
                vertex, place = orphans[place], place + 1
                now[vertex] = far
                for way in range(first_in[vertex], first_in[vertex + 1]):
                    other = tail_in[way]
                    if distance[other] == distance[vertex] + cost_in[way] and not dead[hop_in[way]]:
                        touched[touches], touches = other, touches + (hops_lost[other] == 0)
                        hops_lost[other] += 1
                        orphans[orphaned], orphaned = other, orphaned + (hops_lost[other] == next_hops[other])

            # Each orphan takes its best neighbour, twice over. Dijkstra's method spreads what the second time mends.
            size = 0
            for place in range(2 * orphaned):
                vertex, best = orphans[place - orphaned * (place >= orphaned)], far
                for out in range(first_out[vertex], first_out[vertex + 1]):
                    best = min(best, far if dead[out] else now[head[out]] + cost[out])
                if place >= orphaned and best < now[vertex]:
                    size = _push(heap, size, best << bits | vertex)
                now[vertex] = best
            while size:
                key, size = _pop(heap, size), size - 1
                vertex, here = np.uint32(key & mask), key >> bits
                if here == now[vertex]:
                    for way in range(first_in[vertex], first_in[vertex + 1]):
                        other, there = tail_in[way], here + cost_in[way]
                        if there < now[other] and not dead[hop_in[way]]:
                            now[other] = there
                            size = _push(heap, size, there << bits | other)

            # Take back what the touched vertices sent.
            moved, cut_off = shift[state], False
            for place in range(touches):
                vertex = touched[place]
                if flow[vertex] > 0:
                    cut_off |= now[vertex] == far
                    extra[vertex] += flow[vertex]
                    if not queued[vertex]:
                        queued[vertex], size = True, _push(heap, size, (far - now[vertex]) << bits | vertex)
                    share = flow[vertex] / next_hops[vertex]
                    for out in range(first_out[vertex], first_out[vertex + 1]):
                        other = head[out]
                        if distance[vertex] == distance[other] + cost[out]:
                            moved[out] -= share
                            extra[other] -= share
                            if not queued[other]:
                                queued[other], size = True, _push(heap, size, (far - now[other]) << bits | other)

            # Send the differences on, from the farthest vertex to the nearest, until they cancel or arrive.
            while size:
                vertex, size = np.uint32(_pop(heap, size) & mask), size - 1
                more, extra[vertex], queued[vertex] = extra[vertex], 0.0, False
                if abs(more) <= 1e-14 * flow[vertex]:
                    continue
                count = 0
                for out in range(first_out[vertex], first_out[vertex + 1]):
                    chosen[count] = out
                    count += (now[vertex] == now[head[out]] + cost[out]) & (not dead[out])
                for place in range(count):
                    other = head[chosen[place]]
                    moved[chosen[place]] += more / count
                    extra[other] += more / count
                    if not queued[other]:
                        queued[other], size = True, _push(heap, size, (far - now[other]) << bits | other)

            if cut_off:
                for demand in range(matrix.first[row], matrix.first[row + 1]):
                    if now[matrix.source[demand]] == far and distance[matrix.source[demand]] < far:
                        lost[state] += matrix.gbps[demand]
                        stranded[demand] = True
            for place in range(touches):
                hops_lost[touched[place]], now[touched[place]] = 0, distance[touched[place]]
            for at in range(begin, end):
                dead[failed[at]] = False
