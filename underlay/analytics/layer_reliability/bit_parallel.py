"""Many states of a system at once: bit i of a Python integer belongs to state i, its *lane*.

One operation on such integers serves tens of thousands of states at the speed of C, and nothing needs compiling.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import and_, or_

import numpy as np
from numpy.typing import NDArray

from underlay.analytics.budget import Budget, OutOfBudget
from underlay.analytics.layer_reliability.system import System

States = NDArray[np.bool_]
"""A row for each event and a column for each lane."""

MOST_LANES = 1 << 16
MOST_CELLS = 1 << 26


def lanes_for(system: System) -> int:
    """How many lanes to take at a time, so that one batch stays within some tens of megabytes."""
    rows = len(system.events) + (len(system.gates) + len(system.wires)) // 4 + 1
    return max(64, min(MOST_LANES, MOST_CELLS // rows // 64 * 64))


def pack(states: States) -> list[int]:
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(states, axis=1, bitorder="little")]


def unpack(bits: int, lanes: int) -> NDArray[np.bool_]:
    octets = np.frombuffer(bits.to_bytes((lanes + 7) // 8, "little"), np.uint8)
    return np.unpackbits(octets, count=lanes, bitorder="little").view(np.bool_)


def _any_of(down: Sequence[int], wire: Iterable[int]) -> int:
    return reduce(or_, map(down.__getitem__, wire), 0)


def _causes_down(system: System, events: Sequence[int]) -> list[int]:
    down = [*events, *[0] * len(system.gates)]
    waiting = set(range(len(events), len(down)))
    while waiting:
        gate = waiting.pop()
        closed = reduce(and_, [_any_of(down, wire) for wire in system.inputs(gate)])
        if closed != down[gate]:
            down[gate] = closed
            waiting.update(system.readers.get(gate, ()))
    return down


def reached(system: System, events: Sequence[int], lanes: int, budget: Budget) -> list[int]:
    """For each node, the lanes in which it reaches node 0, found by sweeps to and fro until nothing changes."""
    everywhere = (1 << lanes) - 1
    down = _causes_down(system, events)
    up = [everywhere ^ _any_of(down, wire) for wire in system.wires]
    reach = [everywhere] + [0] * (system.nodes - 1)
    stale = [False] + [True] * (system.nodes - 1)
    sweep = range(system.nodes)
    neighbours = system.neighbours
    while any(stale):
        if budget.expired():
            raise OutOfBudget("time is up")
        for node in sweep:
            if stale[node]:
                stale[node] = False
                now = reach[node]
                for link, other in neighbours[node]:
                    now |= reach[other] & up[link]
                if now != reach[node]:
                    reach[node] = now
                    for _, other in neighbours[node]:
                        stale[other] = reach[other] != everywhere
        sweep = sweep[::-1]
    return reach


def failing(system: System, events: Sequence[int], lanes: int, budget: Budget) -> int:
    """The lanes in which the system fails."""
    reach = reached(system, events, lanes, budget)
    return reach[0] ^ reduce(and_, reach)


def pivotal(system: System, events: Sequence[int], lanes: int, among: int, budget: Budget) -> list[int]:
    """For each event, in how many of the failing lanes `among` the system would hold without it.

    Only an event behind a link that leaves node 0's piece can be such. Each round tries one of them in every lane.
    """
    suspects = _behind_the_break(system, reached(system, events, lanes, budget))
    suspects = [suspect & event & among for suspect, event in zip(suspects, events, strict=False)]
    counts = [0] * len(events)
    while any(suspects):
        taken, tried = 0, []
        for suspect in suspects:
            tried.append(suspect & ~taken)
            taken |= suspect
        holding = ~failing(system, [event ^ bits for event, bits in zip(events, tried, strict=True)], lanes, budget)
        for event, bits in enumerate(tried):
            counts[event] += (bits & holding).bit_count()
            suspects[event] ^= bits
    return counts


def _behind_the_break(system: System, reach: Sequence[int]) -> list[int]:
    behind = [0] * (len(system.events) + len(system.gates))
    for (a, z), wire in zip(system.ends, system.wires, strict=True):
        if broken := reach[a] ^ reach[z]:
            for cause in wire:
                behind[cause] |= broken
    waiting = set(range(len(system.events), len(behind)))
    while waiting:
        gate = waiting.pop()
        for wire in system.inputs(gate):
            for cause in wire:
                if behind[gate] & ~behind[cause]:
                    behind[cause] |= behind[gate]
                    if cause >= len(system.events):
                        waiting.add(cause)
    return behind
