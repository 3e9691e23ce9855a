"""Batches of states with a given number of failures of each variable: at random, in turn, or around known cuts."""

import math
from collections.abc import Sequence
from functools import lru_cache, reduce
from operator import and_, or_
from typing import NamedTuple

import numpy as np

from underlay.analytics.budget import Budget, OutOfBudget
from underlay.analytics.layer_reliability.bit_parallel import States, failing, pack, unpack
from underlay.analytics.layer_reliability.draws import Indices
from underlay.analytics.layer_reliability.system import System

Failures = tuple[int, int]
"""How many events of the first and of the second variable occur."""
Cut = frozenset[int]

CUTS_KEPT = 100
HUGE = 1 << 62


class Space(NamedTuple):
    system: System
    sides: tuple[Sequence[int], Sequence[int]]
    """The events of each variable."""

    def size(self, failures: Failures, around: Cut = frozenset()) -> int:
        """How many states have these failures, among them all of `around`."""
        return math.prod(math.comb(len(free), more) if more >= 0 else 0 for free, more in self._left(failures, around))

    def _left(self, failures: Failures, around: Cut) -> list[tuple[list[int], int]]:
        free = [[event for event in side if event not in around] for side in self.sides]
        return [(left, k - len(side) + len(left)) for left, side, k in zip(free, self.sides, failures, strict=True)]

    def random(self, failures: Failures, lanes: int, rng: np.random.Generator, around: Cut = frozenset()) -> States:
        states = np.ones((len(self.system.events), lanes), np.bool_)
        for free, more in self._left(failures, around):
            states[free] = _random_subsets(len(free), more, lanes, rng)
        return states

    def in_turn(self, failures: Failures, first: int, lanes: int) -> States:
        states = np.empty((len(self.system.events), lanes), np.bool_)
        ranks = np.divmod(np.arange(first, first + lanes), min(HUGE, math.comb(len(self.sides[1]), failures[1])))
        for side, size, rank in zip(self.sides, failures, ranks, strict=True):
            states[list(side)] = _ranked_subsets(len(side), size, rank)
        return states


def _random_subsets(events: int, size: int, lanes: int, rng: np.random.Generator) -> States:
    """Floyd's algorithm, in every lane at once."""
    if 2 * size > events:
        return ~_random_subsets(events, events - size, lanes, rng)
    cells, columns = np.zeros(events * lanes, np.bool_), np.arange(lanes)
    for last in range(events - size, events):
        picks = rng.integers(last + 1, size=lanes) * lanes + columns
        cells[last * lanes : (last + 1) * lanes] = cells.take(picks)
        cells[picks] = True
    return cells.reshape(events, lanes)


def _ranked_subsets(events: int, size: int, ranks: Indices) -> States:
    """The subsets with these ranks in the combinatorial number system."""
    if 2 * size > events:
        return ~_ranked_subsets(events, events - size, ranks)
    states, columns = np.zeros((events, len(ranks)), np.bool_), np.arange(len(ranks))
    for place in range(size, 0, -1):
        binomials = _binomials(events, place)
        picks = np.searchsorted(binomials, ranks, "right") - 1
        states[picks, columns] = True
        ranks = ranks - binomials[picks]
    return states


@lru_cache(maxsize=64)
def _binomials(events: int, place: int) -> Indices:
    return np.array([min(HUGE, math.comb(event, place)) for event in range(events)], np.int64)


class Batch(NamedTuple):
    failures: Failures
    lanes: int
    budget: Budget
    first: int | None = None
    """The rank of the first state, or None for random states."""
    keep_cuts: bool = False


class Found(NamedTuple):
    tried: int = 0
    failing: int = 0
    cuts: Sequence[Cut] = ()


def run_batch(space: Space, batch: Batch) -> Found:
    """A batch that runs out of time counts for nothing."""
    if batch.budget.expired():
        return Found()
    if batch.first is None:
        states = space.random(batch.failures, batch.lanes, np.random.default_rng(batch.budget.seed))
    else:
        states = space.in_turn(batch.failures, batch.first, batch.lanes)
    try:
        failed = failing(space.system, pack(states), batch.lanes, batch.budget)
    except OutOfBudget:
        return Found()
    kept = unpack(failed, batch.lanes).nonzero()[0][:CUTS_KEPT] if batch.keep_cuts else ()
    return Found(batch.lanes, failed.bit_count(), [frozenset(states[:, lane].nonzero()[0].tolist()) for lane in kept])


def run_union_batch(shared: tuple[Space, Sequence[Cut]], batch: Batch) -> Found:
    """Draw supersets of the cuts, each cut in proportion to how many it has, and count those with no earlier cut."""
    space, cuts = shared
    if batch.budget.expired():
        return Found()
    rng = np.random.default_rng(batch.budget.seed)
    sizes = [space.size(batch.failures, cut) for cut in cuts]
    total, first = sum(sizes), 0
    for place, lanes in enumerate(rng.multinomial(batch.lanes, [size / total for size in sizes]).tolist()):
        if lanes:
            events = pack(space.random(batch.failures, lanes, rng, cuts[place]))
            earlier = (reduce(and_, map(events.__getitem__, cut)) for cut in cuts[:place])
            first += lanes - reduce(or_, earlier, 0).bit_count()
    return Found(batch.lanes, first)
