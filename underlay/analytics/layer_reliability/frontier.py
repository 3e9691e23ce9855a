"""The frontier method, with all states of a level handled at once by NumPy.

Events are decided one at a time. A state remembers only how the nodes on the frontier are connected so far and, where
links share causes, which links to come are doomed. Equal states merge, so the cost is exponential in the frontier's
width and linear in the network's size.

Each frontier node has a slot of four bits, which names the slot of its piece that leaves the frontier last. That makes
equal partitions equal integers, and a node that leaves while it names itself has closed off a piece.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from underlay.analytics.budget import Budget, OutOfBudget
from underlay.analytics.layer_reliability.bdd import Bdd, Level
from underlay.analytics.layer_reliability.schedule import FATAL_FLAG, Merge, Schedule, Step
from underlay.analytics.layer_reliability.system import System

Words = NDArray[np.uint64]
"""A column for each state: the slots, then the flags, in as many rows of 64 bits as they need."""

KEPT_BYTES = 16
"""For each state of every level: two children, and one number while the BDD is evaluated."""
WORKING_BYTES = 200
"""For each word of each state of the level at hand."""
WIDEST_LEVEL = 1 << 22
"""One level cannot be interrupted, and this many words take about a second."""


def frontier_bdd(system: System, budget: Budget, memory: int) -> Bdd:
    """Build the BDD within `memory` bytes, or raise OutOfBudget."""
    schedule = Schedule(system, memory // KEPT_BYTES, budget)
    layout = _Layout(schedule)
    states = layout.start()
    levels, kept = [], 0
    for step in schedule.steps:
        kept += states.shape[1] * KEPT_BYTES
        if kept + states.size * WORKING_BYTES > memory or states.size > WIDEST_LEVEL:
            raise OutOfBudget("the frontier needs more memory than allowed")
        if budget.expired():
            raise OutOfBudget("time is up")
        states, children = _distinct(*layout.advance(states, step))
        levels.append(Level(step.event, children))
    return Bdd(levels)


class _Layout:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self._first_flag = 4 * schedule.slots
        self._ones = np.uint64(sum(1 << 4 * slot for slot in range(schedule.slots)))

    def start(self) -> Words:
        """A free slot names itself, just as a node does that has only now entered."""
        states = np.zeros((max(1, -(-(self._first_flag + self._schedule.flags) // 64)), 1), np.uint64)
        states[0] = sum(slot << 4 * slot for slot in range(self._schedule.slots))
        return states

    def advance(self, states: Words, step: Step) -> tuple[Words, NDArray[np.bool_]]:
        """The states with the event up, then with it down, and which of them may still survive."""
        count = states.shape[1]
        both = np.concatenate((states, states), axis=1)
        self._set(both[:, :count], step.set_if_up)
        self._set(both[:, count:], step.set_if_down)
        for term, doomed in step.terms_ending:
            self._set(both, doomed, 1 - self._take(both, term))
        leaves_at = np.array(step.leaves_at, np.int32)
        for merge in step.merges:
            if merge.flag is None:
                self._merge(both[0, :count], merge, leaves_at)
            else:
                self._merge(both[0], merge, leaves_at, 1 - self._take(both, merge.flag))
        alive = self._take(both, FATAL_FLAG) == 0 if self._schedule.has_fatal else np.ones(2 * count, np.bool_)
        for slot in step.leaving:
            strayed = both[0] & 15 << 4 * slot ^ slot << 4 * slot
            alive &= strayed != 0
            both[0] ^= strayed
        return both, alive

    def _set(self, states: Words, flags: Iterable[int], value: Words | int = 1) -> None:
        for flag in flags:
            word, bit = divmod(self._first_flag + flag, 64)
            states[word] |= value << bit

    def _take(self, states: Words, flag: int) -> Words:
        """Read a flag and clear it."""
        word, bit = divmod(self._first_flag + flag, 64)
        value: Words = states[word] & 1 << bit
        states[word] ^= value
        return value >> np.uint64(bit)

    def _merge(self, slots: Words, merge: Merge, leaves_at: NDArray[np.int32], up: Words | None = None) -> None:
        a, z = slots >> 4 * merge.a & 15, slots >> 4 * merge.z & 15
        sooner = np.where(leaves_at.take(a.view(np.int64)) < leaves_at.take(z.view(np.int64)), a, z)
        differs = slots ^ sooner * self._ones
        differs |= differs >> 1
        differs |= differs >> 2
        slots ^= (~differs & self._ones) * (a ^ z if up is None else (a ^ z) * up)


def _distinct(states: Words, alive: NDArray[np.bool_]) -> tuple[Words, NDArray[np.int32]]:
    """The distinct living states, numbered from 1, and the number that each given state gets."""
    places = alive.nonzero()[0]
    living = states.take(places, axis=1)
    order = living[0].argsort() if len(living) == 1 else np.lexsort(living)
    living = living.take(order, axis=1)
    first = np.ones(len(order), np.bool_)
    first[1:] = living[0, 1:] != living[0, :-1]
    for word in living[1:]:
        first[1:] |= word[1:] != word[:-1]
    numbers = np.zeros(len(alive), np.int32)
    numbers[places.take(order)] = first.cumsum()
    children = np.zeros((2, len(alive) // 2 + 1), np.int32)
    children[:, 1:] = numbers.reshape(2, -1)
    return living.compress(first, axis=1), children
