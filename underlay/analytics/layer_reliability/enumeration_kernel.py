"""The inner loop of the enumeration: blocks of 4,096 states, 64 to a machine word."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Words = NDArray[np.uint64]

BLOCK_EVENTS = 12
WORDS = 64
ALL = np.uint64(2**64 - 1)
NONE = np.uint64(0)


@njit(cache=True, nogil=True)
def count_survivors(
    block: int,
    stop: int,
    down: Words,
    wire_down: Words,
    reach: Words,
    wire_starts: Ints,
    wire_causes: Ints,
    gate_starts: Ints,
    ends: Ints,
    strides: Ints,
    word_places: Ints,
    lane_masks: Words,
    lane_places: Ints,
    counts: Ints,
) -> None:
    """Add each surviving state of these blocks to `counts`, at the sum of the strides of its failed events.

    The first rows of `down` hold the events that vary within a block; the bits of `block` are the other events. The
    links' wires come first, then each gate's inputs.
    """
    events = len(strides)
    while block < stop:
        place = 0
        for event in range(BLOCK_EVENTS, len(down)):
            occurs = event < events and block >> (event - BLOCK_EVENTS) & 1 == 1
            if occurs:
                place += strides[event]
            for word in range(WORDS):
                down[event, word] = ALL if occurs else NONE
        _settle(down, wire_down, wire_starts, wire_causes, gate_starts, events)
        _spread(reach, wire_down, ends)
        if reach[0, 0] == NONE:
            # Even the block's best state fails, and so does every block that adds events below its lowest.
            block = block + (block & -block) if block else stop
            continue
        for word in range(WORDS):
            if reach[0, word] != NONE:
                for kind in range(len(lane_masks)):
                    counts[place + word_places[word] + lane_places[kind]] += _ones(reach[0, word] & lane_masks[kind])
        block += 1


@njit(inline="always")
def _settle(down: Words, wire_down: Words, starts: Ints, causes: Ints, gate_starts: Ints, events: int) -> None:
    """Bring wires and gates to their least fixed point."""
    changed = ALL
    while changed != NONE:
        for wire in range(len(wire_down)):
            for word in range(WORDS):
                wire_down[wire, word] = NONE
            for at in range(starts[wire], starts[wire + 1]):
                cause = causes[at]
                for word in range(WORDS):
                    wire_down[wire, word] |= down[cause, word]
        changed = NONE
        for gate in range(len(gate_starts) - 1):
            for word in range(WORDS):
                closed = ALL
                for wire in range(gate_starts[gate], gate_starts[gate + 1]):
                    closed &= wire_down[wire, word]
                changed |= closed ^ down[events + gate, word]
                down[events + gate, word] = closed


@njit(inline="always")
def _spread(reach: Words, wire_down: Words, ends: Ints) -> None:
    """Leave in row 0 of `reach` the states in which every node is reached."""
    for node in range(len(reach)):
        for word in range(WORDS):
            reach[node, word] = NONE if node else ALL
    changed = ALL
    while changed != NONE:
        changed = NONE
        for link in range(len(ends)):
            a, z = ends[link, 0], ends[link, 1]
            for word in range(WORDS):
                crossing = (reach[a, word] ^ reach[z, word]) & ~wire_down[link, word]
                reach[a, word] |= crossing
                reach[z, word] |= crossing
                changed |= crossing
    for node in range(1, len(reach)):
        for word in range(WORDS):
            reach[0, word] &= reach[node, word]


@njit(inline="always")
def _ones(bits: np.uint64) -> np.int64:
    """The compiler knows this pattern, and makes one instruction of it."""
    bits -= bits >> np.uint64(1) & np.uint64(0x5555555555555555)
    pairs = np.uint64(0x3333333333333333)
    fours = (bits & pairs) + (bits >> np.uint64(2) & pairs)
    eights = fours + (fours >> np.uint64(4)) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64(eights * np.uint64(0x0101010101010101) >> np.uint64(56))
