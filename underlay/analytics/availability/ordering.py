"""Kernels that lay encoded clauses out for a BDD: an order of events, and a bit for each remainder."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from underlay.analytics.kernels import keeps_ctrl_c

Ints = NDArray[np.int64]


@njit("int64[::1](int64, int64)", cache=True)
def filled(size: int, value: int) -> Ints:
    """One allocator for all kernels, compiled once and not for each constant `value`, keeps compilation short."""
    array = np.empty(size, np.int64)
    for place in range(size):
        array[place] = value
    return array


@njit(cache=True)
def table_size(entries: int) -> int:
    size = 16
    while size < 2 * entries:
        size *= 2
    return size


@keeps_ctrl_c
@njit(cache=True)
def numbered(literals: NDArray[np.int32]) -> tuple[Ints, Ints, Ints]:
    """The distinct events, the literals as positions among them, and where each clause starts."""
    mask = table_size(len(literals)) - 1
    table, events = filled(mask + 1, -1), filled(len(literals), 0)
    variables, starts = filled(len(literals), 0), filled(len(literals) + 1, 0)
    count = clauses = 0
    for place in range(len(literals)):
        event = int(literals[place])
        if event < 0:
            event = ~event
            clauses += 1
            starts[clauses] = place + 1
        cell = (event * 2654435761 >> 12) & mask
        while table[cell] >= 0 and events[table[cell]] != event:
            cell = (cell + 1) & mask
        if table[cell] < 0:
            table[cell], events[count] = count, event
            count += 1
        variables[place] = table[cell]
    return events[:count], variables, starts[: clauses + 1]


@njit(cache=True)
def levels_of(variables: Ints, starts: Ints, count: int) -> Ints:
    """A level for each variable, chosen greedily so that few clauses are begun and unfinished at any level."""
    clause_at, next_use, first_use = filled(len(variables), 0), filled(len(variables), -1), filled(count, -1)
    left, gain = filled(len(starts), 0), filled(count, 0)
    for clause in range(len(starts) - 1):
        left[clause] = starts[clause + 1] - starts[clause]
        if left[clause] > 1:
            for place in range(starts[clause], starts[clause + 1]):
                variable = variables[place]
                clause_at[place], next_use[place], first_use[variable] = clause, first_use[variable], place
                gain[variable] -= 2
    unseen, candidate = -2, -1
    levels, candidates = filled(count, unseen), filled(count, 0)
    waiting = next_unseen = 0
    for level in range(count):
        if waiting == 0:
            while levels[next_unseen] != unseen:
                next_unseen += 1
            candidates[0], waiting = next_unseen, 1
        best = 0
        for other in range(1, waiting):
            if gain[candidates[other]] > gain[candidates[best]]:
                best = other
        chosen = candidates[best]
        waiting -= 1
        candidates[best], levels[chosen] = candidates[waiting], level
        use = first_use[chosen]
        while use >= 0:
            clause = clause_at[use]
            begun_now = left[clause] == starts[clause + 1] - starts[clause]
            left[clause] -= 1
            for place in range(starts[clause], starts[clause + 1]):
                variable = variables[place]
                gain[variable] += 3 * begun_now + (left[clause] == 1)
                if levels[variable] == unseen:
                    levels[variable], candidates[waiting] = candidate, variable
                    waiting += 1
            use = next_use[use]
    return levels


LEVEL, REST, ROUTE, WHOLE, SIBLING, BIT = range(6)
"""Columns of a remainder: its first level, what follows that, its route, whether it is a whole clause, the next
remainder of the same level, and its bit in a state. Row `route` is the empty remainder: that route is down."""


@keeps_ctrl_c
@njit(cache=True)
def remainders_of(variables: Ints, starts: Ints, route_ends: Ints, levels: Ints) -> tuple[Ints, Ints]:
    """The distinct tails of each route's clauses in level order, and the first one of each level."""
    count, mask = len(route_ends), table_size(len(variables)) - 1
    rows = filled((count + len(variables)) * 6, -1).reshape(-1, 6)
    table, first, ordered = filled(mask + 1, -1), filled(len(levels), -1), filled(len(variables), 0)
    route = 0
    for clause in range(len(starts) - 1):
        while starts[clause] >= route_ends[route]:
            route += 1
        size = starts[clause + 1] - starts[clause]
        for taken in range(size):
            level, place = levels[variables[starts[clause] + taken]], taken
            while place > 0 and ordered[place - 1] < level:
                ordered[place] = ordered[place - 1]
                place -= 1
            ordered[place] = level
        rest = route
        for place in range(size):
            level = ordered[place]
            cell = ((level * 40503 + rest) * 2654435761 >> 12) & mask
            while table[cell] >= 0 and (rows[table[cell], LEVEL] != level or rows[table[cell], REST] != rest):
                cell = (cell + 1) & mask
            if table[cell] < 0:
                rows[count, LEVEL], rows[count, REST], rows[count, ROUTE] = level, rest, route
                rows[count, WHOLE], rows[count, SIBLING] = 0, first[level]
                table[cell] = first[level] = count
                count += 1
            rest = table[cell]
        rows[rest, WHOLE] = 1
    return rows, first


@njit(cache=True)
def assign_bits(rows: Ints, first: Ints, routes: int) -> int:
    """Give each remainder a bit for as long as a state may hold it; return how many bits there are.

    The first bits say which routes are down, and the one after them that an exclusive event has occurred.
    """
    for route in range(routes):
        rows[route, BIT] = route
    free, spare, bits = filled(len(rows), 0), 0, routes + 1
    for level in range(len(first)):
        row = first[level]
        while row >= 0:
            if rows[row, BIT] >= 0:
                free[spare] = rows[row, BIT]
                spare += 1
            row = rows[row, SIBLING]
        row = first[level]
        while row >= 0:
            if rows[rows[row, REST], BIT] < 0:
                if spare == 0:
                    free[0], spare, bits = bits, 1, bits + 1
                spare -= 1
                rows[rows[row, REST], BIT] = free[spare]
            row = rows[row, SIBLING]
    return bits
