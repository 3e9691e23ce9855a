"""Disjoint connected dominating sets."""

import heapq
import random
from collections.abc import Mapping

from underlay.analytics.budget import Budget
from underlay.analytics.power.connectivity.topology import Topology

TRIES = 8


def dominating_sets(topology: Topology, piece: list[int], budget: Budget) -> list[list[int]]:
    """Split a connected piece into connected dominating sets: the most that a few seeded greedy runs find.

    Each is grown from one vertex by the neighbour that dominates most new ones (Guha and Khuller). Vertices that are
    left over join the largest, which comes last. O(sets x links x log n) a run.
    """
    rng = random.Random(budget.seed)
    around = {vertex: {far for far, _ in topology.steps[vertex]} for vertex in piece}
    best: list[list[int]] = []
    for _ in range(TRIES):
        free, sets = set(piece), []
        while grown := _grow(around, free, rng):
            sets.append(grown)
            free.difference_update(grown)
        if len(sets) > len(best):
            best = sorted(sets, key=len)
            best[-1] += sorted(free)
        if budget.expired():
            break
    return best


def _grow(around: Mapping[int, set[int]], free: set[int], rng: random.Random) -> list[int] | None:
    if not free:
        return None
    undominated, grown = set(around), []
    start = max(sorted(free), key=lambda vertex: len(around[vertex] & free) + 2 * rng.random())
    waiting, seen = [(-len(around[start]), 0.0, start)], {start}
    while waiting and undominated:
        stale_gain, tie, vertex = heapq.heappop(waiting)
        gain = len(around[vertex] & undominated)
        if gain < -stale_gain:
            heapq.heappush(waiting, (-gain, tie, vertex))
            continue
        grown.append(vertex)
        undominated -= around[vertex] | {vertex}
        for far in sorted((around[vertex] & free) - seen):
            seen.add(far)
            heapq.heappush(waiting, (-len(around[far]), rng.random(), far))
    return None if undominated else grown
