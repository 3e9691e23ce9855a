"""A system's failure as a binary decision diagram (BDD). Probabilities, slopes and counts take linear time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from underlay.analytics.budget import Budget, OutOfBudget
from underlay.analytics.layer_reliability.bit_parallel import failing, pack, unpack
from underlay.analytics.layer_reliability.parts import Floats, Weight
from underlay.analytics.layer_reliability.system import System

MOST_TABULATED = 24
BATCH_EVENTS = 16
COUNTED_AT_ONCE = 2048


class Level(NamedTuple):
    event: int
    children: NDArray[np.int32]
    """For each state, the state of the next level when the event stays up (row 0) and when it occurs (row 1)."""


@dataclass(frozen=True)
class Bdd:
    """There is a level for every event. State 0 of each has failed; after the last, state 1 has survived."""

    levels: Sequence[Level]
    root: int = 1

    def failure(self, probabilities: Floats) -> tuple[float, Floats]:
        """The failure probability, and its derivative in each event's. The first is a sum with no differences in it."""
        failure = np.array([1.0, 0.0])
        gains = []
        for event, children in reversed(self.levels):
            up, down = failure.take(children)
            p = probabilities[event]
            failure = (1 - p) * up + p * down
            gains.append(down - up)
        slopes = np.zeros(len(probabilities))
        arrives: Floats = np.zeros(len(failure))
        arrives[self.root] = 1.0
        for event, children in self.levels:
            p = probabilities[event]
            slopes[event] = (arrives * gains.pop()).sum()
            leaves = np.concatenate(((1 - p) * arrives, p * arrives))
            arrives = np.bincount(children.ravel(), leaves).astype(np.float64, copy=False)
        return float(failure[self.root]), slopes

    def survivors(self, weights: Sequence[Weight], budget: Budget, memory: int) -> int:
        """The total weight of the states that survive."""
        ways = np.array([0, 1], object)
        bits = 0
        for event, children in reversed(self.levels):
            weight = weights[event]
            bits += max(weight).bit_length()
            if (len(ways) + children.shape[1]) * bits // 7 > memory:
                raise OutOfBudget("the coefficients need more memory than allowed")
            pieces = []
            for start in range(0, children.shape[1], COUNTED_AT_ONCE):
                if budget.expired():
                    raise OutOfBudget("time is up")
                up, down = ways.take(children[:, start : start + COUNTED_AT_ONCE])
                pieces.append(_times(up, weight.up) + _times(down, weight.down))
            ways = np.concatenate(pieces)
        return int(ways[self.root])


def _times(ways: NDArray[np.object_], factor: int) -> NDArray[np.object_]:
    if factor == 1:
        return ways
    product: NDArray[np.object_] = ways << factor.bit_length() - 1 if factor.bit_count() == 1 else ways * factor
    return product


def tabulate(system: System, budget: Budget) -> Bdd:
    """Try all 2^n states, and fold the table of outcomes into a BDD."""
    events = len(system.events)
    if events > MOST_TABULATED:
        raise OutOfBudget(f"{events} events are too many to enumerate")
    low = min(events, BATCH_EVENTS)
    lanes = 1 << low
    counting = pack(np.arange(lanes) >> np.arange(low)[:, None] & 1 == 1)
    outcomes = []
    for high in range(1 << events - low):
        fixed = [((1 << lanes) - 1) * (high >> bit & 1) for bit in range(events - low)]
        outcomes.append(~unpack(failing(system, counting + fixed, lanes, budget), lanes))
    states, count = np.concatenate(outcomes).astype(np.int32), 2
    levels = []
    for event in range(events):
        # The pair (0, 0) is always put in, so that state 0 means failure on every level.
        keys = np.concatenate(([0], states[0::2].astype(np.int64) * count + states[1::2]))
        pairs = np.unique(keys)
        levels.append(Level(event, np.array(np.divmod(pairs, count), np.int32)))
        states, count = np.searchsorted(pairs, keys[1:]).astype(np.int32), len(pairs)
    return Bdd(levels[::-1], int(states[0]))
