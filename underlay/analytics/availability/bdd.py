"""An ordered binary decision diagram (BDD) of "which routes are down", built level by level.

A state is what remains to be decided: the routes that are down, and the tails of the clauses whose events have all
occurred so far. Equal states are merged, as in Kawahara, Inoue, Iwashita and Minato's frontier-based search, so the
cost is linear in the events and exponential only in how many clauses straddle one level. Every probability is a sum of
products of non-negative numbers, so nothing cancels.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from underlay.analytics.availability.ordering import (
    BIT,
    REST,
    ROUTE,
    SIBLING,
    WHOLE,
    Ints,
    assign_bits,
    filled,
    levels_of,
    numbered,
    remainders_of,
    table_size,
)
from underlay.analytics.failure.events import Events
from underlay.analytics.kernels import keeps_ctrl_c

Floats = NDArray[np.float64]

ALL_DOWN, DROPPED, ROOT = 0, 1, 2
"""Nodes of every BDD. DROPPED follows an impossible choice, and a state that there was no room for."""
NARROWEST = 8


class Bdd(NamedTuple):
    events: Ints
    """By level."""
    first: Ints
    """The first node of each level, then of the leaves, then the number of nodes."""
    children: Ints
    """By node: where it leads if its event does not occur, and if it does."""
    reach: Floats
    """By node, the probability of coming to it."""
    leaves: Ints
    """The state of each leaf; bit `route` says that the route is down."""
    dropped: float
    """The probability of the states that there was no room for."""

    @property
    def all_down(self) -> float:
        return min(1.0, float(self.reach[ALL_DOWN]))


def bdd_of(routes: Sequence[bytes], events: Events, size: int) -> Bdd:
    """The BDD of these encoded routes. Past about `size` nodes it keeps the likeliest states of each level."""
    literals = np.frombuffer(b"".join(routes), np.int32)
    route_ends = np.array(list(accumulate([len(route) // 4 for route in routes])), np.int64)
    distinct, variables, starts = numbered(literals)
    levels = levels_of(variables, starts, len(distinct))
    rows, first_row = remainders_of(variables, starts, route_ends, levels)
    words = (assign_bits(rows, first_row, len(routes)) + 63) // 64
    by_level = np.empty_like(distinct)
    by_level[levels] = distinct
    width = max(NARROWEST, size // (1 + len(distinct) * words))
    exclusive = by_level < events.exclusive_below
    return Bdd(by_level, *_sweep(rows, first_row, events.array[by_level], exclusive, len(routes), words, width))


@keeps_ctrl_c
@njit(cache=True)
def _sweep(
    rows: Ints, first_row: Ints, probability: Floats, exclusive: NDArray[np.bool_], routes: int, words: int, width: int
) -> tuple[Ints, Ints, Floats, Ints, float]:
    """Only one of the exclusive events occurs, so the others weigh 1 where they do not; a state notes the one."""
    depth = len(first_row)
    first, children, reach = filled(depth + 2, ROOT), filled(4096, DROPPED), np.zeros(2048)
    first[1], reach[ROOT], dropped = ROOT + 1, 1.0, 0.0
    states, following, table = filled(64 * words, 0), filled(64 * words, 0), filled(128, 0)
    route_bits, decided = filled(routes * words, 0), filled(words, 0)
    for level in range(depth):
        begin, end = first[level], first[level + 1]
        room = 2 * (end - begin) + 1
        if end + room > len(reach):
            children, reach = _grown(children, 4 * (end + room), DROPPED), _grown(reach, 2 * (end + room), 0)
        if room * words > len(following):
            following = filled(2 * room * words, 0)
        mask = table_size(room) - 1
        if mask >= len(table):
            table = filled(mask + 1, 0)
        _hand_over_bits(rows, first_row[level], route_bits, decided, routes)
        least = _least_kept(reach, begin, end, width) if end - begin > width else -1.0
        made = 0
        for node in range(begin, end):
            if reach[node] <= least:
                dropped += reach[node]
                continue
            old = (node - begin) * words
            for occurs in range(2):
                if occurs and exclusive[level] and states[old + (routes >> 6)] >> (routes & 63) & 1:
                    continue
                new = made * words
                for word in range(words):
                    following[new + word] = states[old + word] & ~decided[word]
                child = -1
                if occurs:
                    following[new + (routes >> 6)] |= int(exclusive[level]) << (routes & 63)
                    if _advance(rows, first_row[level], states, old, following, new, route_bits, routes, words):
                        child = ALL_DOWN
                if child < 0:
                    child = _node_of(following, made, words, table, mask, end)
                    made += child == end + made
                children[2 * node + occurs] = child
                weight = probability[level] if occurs else 1.0 if exclusive[level] else 1 - probability[level]
                reach[child] += reach[node] * weight
        first[level + 2] = end + made
        states, following = following, states
    nodes = first[depth + 1]
    leaves = states[: (nodes - first[depth]) * words].reshape(-1, words)
    return first, children[: 2 * nodes].reshape(-1, 2), reach[:nodes], leaves, dropped


@njit(cache=True, inline="always")
def _hand_over_bits(rows: Ints, first_row: int, route_bits: Ints, decided: Ints, routes: int) -> None:
    """Note the bits that this level decides, and take them from their routes; give out those that it may set."""
    words = len(decided)
    for word in range(words):
        decided[word] = 0
    row = first_row
    while row >= 0:
        bit = rows[row, BIT]
        if bit >= 0:
            decided[bit >> 6] |= 1 << (bit & 63)
            route_bits[rows[row, ROUTE] * words + (bit >> 6)] &= ~(1 << (bit & 63))
        row = rows[row, SIBLING]
    row = first_row
    while row >= 0:
        bit = rows[rows[row, REST], BIT]
        if bit > routes:
            route_bits[rows[row, ROUTE] * words + (bit >> 6)] |= 1 << (bit & 63)
        row = rows[row, SIBLING]


@njit(cache=True, inline="always")
def _advance(
    rows: Ints, row: int, states: Ints, old: int, following: Ints, new: int, route_bits: Ints, routes: int, words: int
) -> bool:
    """The level's event occurs: shorten the live remainders. Say whether all routes are then down."""
    while row >= 0:
        if rows[row, WHOLE] or states[old + (rows[row, BIT] >> 6)] >> (rows[row, BIT] & 63) & 1:
            bit = rows[rows[row, REST], BIT]
            following[new + (bit >> 6)] |= 1 << (bit & 63)
        row = rows[row, SIBLING]
    down = 0
    for route in range(routes):
        if following[new + (route >> 6)] >> (route & 63) & 1:
            down += 1
            for word in range(words):
                following[new + word] &= ~route_bits[route * words + word]
    return down == routes


@njit(cache=True, inline="always")
def _node_of(states: Ints, made: int, words: int, table: Ints, mask: int, first: int) -> int:
    """The node of the state at row `made`: an earlier one if it is equal. Nodes below `first` mark empty cells."""
    digest = 0
    for word in range(words):
        digest = (digest ^ states[made * words + word]) * 0x2545F4914F6CDD1D
        digest ^= digest >> 32
    cell = (digest * 0x2545F4914F6CDD1D >> 32) & mask
    while table[cell] >= first:
        known, word = (table[cell] - first) * words, 0
        while word < words and states[known + word] == states[made * words + word]:
            word += 1
        if word == words:
            return int(table[cell])
        cell = (cell + 1) & mask
    table[cell] = first + made
    return first + made


@njit(cache=True)
def _least_kept(reach: Floats, begin: int, end: int, width: int) -> float:
    """A probability that no more than `width` of these nodes exceed, by bisection on its exponent."""
    too_low, enough = -1080.0, 1.0
    for _ in range(14):
        middle = (too_low + enough) / 2
        threshold, above = 2.0**middle, 0
        for node in range(begin, end):
            above += int(reach[node] > threshold)
        too_low, enough = (middle, enough) if above > width else (too_low, middle)
    return float(2.0**enough)


@njit(cache=True)
def _grown(array: NDArray[Any], size: int, fill: int) -> NDArray[Any]:
    larger = np.empty(size, array.dtype)
    for place in range(size):
        larger[place] = array[place] if place < len(array) else fill
    return larger
