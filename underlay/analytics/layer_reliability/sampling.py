"""Estimates of a system's failure probability, with intervals that hold whenever they are stopped."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from underlay.analytics.budget import Budget
from underlay.analytics.layer_reliability.bit_parallel import lanes_for
from underlay.analytics.layer_reliability.boxes import Cover, isolation_bound
from underlay.analytics.layer_reliability.draws import BoxDraws, Chunk, Experiment, run_chunk
from underlay.analytics.layer_reliability.intervals import share_interval
from underlay.analytics.layer_reliability.parts import Floats
from underlay.analytics.layer_reliability.system import System

MOST_CHUNKS_A_ROUND = 64
FIRST_LANES = 4096
FIRST_SEARCHES = 500
SAMPLES_A_SEARCH = 30
"""Each stage spends about as much on samples as on the cover."""
FURTHER_PILOTS = 8
"""So many cost less than a cover does."""
BLAME_CHUNKS = 4

Enough = Callable[[float, float, float], bool]
"""Whether a lower limit, an estimate and an upper limit are close enough."""


@dataclass(frozen=True)
class Estimate:
    experiment: Experiment
    low: float = 0.0
    high: float = 1.0
    trials: int = 0
    hits: int = 0

    @property
    def value(self) -> float:
        """With no hit it is the lower limit or, rather than 0 for something that can happen, the upper one."""
        if not self.hits:
            return self.low or self.high
        return min(self.high, max(self.low, self.experiment.mass * self.hits / self.trials))

    def slopes(self, budget: Budget) -> Floats | None:
        """The derivative of the failure probability in each event's, from fresh samples; None if time is up."""
        experiment, lanes = self.experiment, lanes_for(self.experiment.system)
        chunks = [Chunk(lanes, budget.for_chunk(f"blame/{place}"), True) for place in range(BLAME_CHUNKS)]
        tallies = [tally for tally in budget.run_chunks(run_chunk, experiment, chunks) if tally.trials]
        if not tallies:
            return None
        hits = sum(tally.hits for tally in tallies)
        falls: Floats = np.sum([tally.pivotal for tally in tallies], axis=0) * (self.value / max(1, hits))
        return falls / np.maximum(experiment.probabilities, np.finfo(float).tiny)


def sample(start: Estimate, most: float, delta: float, enough: Enough, budget: Budget, name: str = "") -> Estimate:
    """Narrow the limits of `start` with at most so many samples, in rounds that no runner can tell apart."""
    experiment, estimate = start.experiment, start
    lanes, planned, chunks = lanes_for(experiment.system), 0, 0
    while planned < most and not budget.expired():
        batch = []
        for _ in range(min(MOST_CHUNKS_A_ROUND, chunks // 3 + 1)):
            if size := int(min(lanes, most - planned, FIRST_LANES + 3 * planned)):
                batch.append(Chunk(size, budget.for_chunk(f"{name}/{chunks}")))
                planned, chunks = planned + size, chunks + 1
        tallies = budget.run_chunks(run_chunk, experiment, batch)
        trials = estimate.trials + sum(tally.trials for tally in tallies)
        hits = estimate.hits + sum(tally.hits for tally in tallies)
        low, high = (experiment.mass * share for share in share_interval(hits, trials, delta))
        low, high = (min(start.high, max(start.low, limit)) for limit in (low, high))
        estimate = Estimate(experiment, low, high, trials, hits)
        if enough(low, estimate.value, high):
            break
    return estimate


def _foreseen(estimate: Estimate, times: int) -> tuple[float, float, float]:
    """About where the limits would lie, around the same value, after so many times the samples."""
    value, narrowing = estimate.value, math.sqrt(times) if estimate.hits else 1.0
    return value - (value - estimate.low) / narrowing, value, value + (estimate.high - value) / narrowing


def rare_event(system: System, probabilities: Floats, delta: float, enough: Enough, budget: Budget) -> Estimate:
    """Sample from an ever tighter cover of the failing states (see `boxes`), until the interval is narrow enough.

    As in Karp and Luby's estimator for a union, a draw is a hit when its box is the one in which that state counts.
    The share of hits does not fall as failure gets rarer. Stage s may err with probability delta / (s (s + 1)), and
    these add up to delta, so the intervals of all stages hold together.
    """
    plain = Experiment(system, probabilities)
    odds = probabilities.tolist()
    # Nothing fails unless some event occurs.
    high = min(1.0, math.fsum(odds))
    best = Estimate(plain, min(high, isolation_bound(system, odds)), high)
    searches = FIRST_SEARCHES + 4 * system.nodes
    # A large system's cover is dear, and it fails often enough that plain samples may do.
    pilot = max(FIRST_LANES, searches)
    best = sample(best, pilot, delta / 2, enough, budget, "pilot")
    if not enough(best.low, best.value, best.high) and enough(*_foreseen(best, FURTHER_PILOTS + 1)):
        best = sample(best, FURTHER_PILOTS * pilot, delta / 2, enough, budget, "further")
    if enough(best.low, best.value, best.high) or budget.expired():
        return best
    cover = Cover(system, odds)
    for stage in count(2):
        cover.refine(searches, budget.share(0.5))
        boxes = cover.boxes()
        mass = math.fsum(box.mass for box in boxes)
        if not mass:
            return Estimate(plain, 0.0, 0.0)
        # A cover as heavy as this saves too few samples to pay for its slower draws.
        experiment = plain if mass > 0.25 else replace(plain, boxes=BoxDraws(boxes, odds))
        high = min(best.high, mass)
        start = Estimate(experiment, min(high, max(best.low, cover.lower_bound())), high)
        most = SAMPLES_A_SEARCH * searches
        latest = sample(start, most, delta / (stage * (stage + 1)), enough, budget, f"stage {stage}")
        best = latest if latest.hits >= best.hits else replace(best, low=latest.low, high=latest.high)
        if enough(best.low, best.value, best.high) or budget.expired():
            break
        searches *= 2
    return best
