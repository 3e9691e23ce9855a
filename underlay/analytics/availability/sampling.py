"""The Karp-Luby estimate: Algorithm 1 of Zhang and Modiano, "Robust Routing in Interdependent Networks"."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from underlay.analytics.availability.clauses import Clause
from underlay.analytics.budget import Budget
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.events import Events

CELLS_A_BATCH = 2**22


@dataclass(frozen=True)
class Accuracy:
    """Within a factor 1 ± epsilon, with probability 1 - delta."""

    epsilon: float = 0.01
    delta: float = 0.01

    def __post_init__(self) -> None:
        for name, value in (("epsilon", self.epsilon), ("delta", self.delta)):
            if not 1e-12 <= value < 1:
                raise QuestionError(f"{name} must be at least 1e-12 and below 1, not {value:g}")


DEFAULT_ACCURACY = Accuracy()


@dataclass(frozen=True)
class Sample:
    value: float
    lower: float
    upper: float
    """The Clopper-Pearson interval of the trials that were made, at confidence 1 - delta."""
    trials: int


def karp_luby(
    clauses: Sequence[Clause], events: Events, budget: Budget, accuracy: Accuracy, at_least: float = 0.0
) -> Sample | None:
    """Estimate the probability that any clause holds; None if there is no time, or nothing that can happen.

    A trial draws a clause by its probability, lets it occur, draws the other events, and scores if no earlier clause
    holds. With m clauses, 3 m ln(2 / delta) / epsilon² trials of O(m) each are enough; fewer are where the
    probability is known to be `at_least` so much. The time limit may end the trials early, and widens the interval.
    """
    from scipy.special import betaincinv

    weights = np.array([events.of_all(clause) for clause in clauses])
    total = float(weights.sum())
    if total == 0:
        return None
    scoring_rate = max(1 / len(clauses), at_least / total)
    wanted = math.ceil(3 * math.log(2 / accuracy.delta) / accuracy.epsilon**2 / scoring_rate)
    row_of = {event: row for row, event in enumerate(sorted(frozenset().union(*clauses)))}
    rows = [[row_of[event] for event in clause] for clause in clauses]
    # Beside the exclusive event of the drawn clause, no other can occur.
    chances = np.array([events.probability[event] if event >= events.exclusive_below else 0.0 for event in row_of])
    rng = np.random.default_rng(budget.seed % 2**64)
    trials = scored = 0
    while trials < wanted and not budget.expired():
        batch = min(wanted - trials, max(1, CELLS_A_BATCH // len(row_of)))
        occurs = rng.random((len(row_of), batch)) < chances[:, None]
        scored += _scored(occurs, rows, rng.multinomial(batch, weights / total).tolist())
        trials += batch
    if not trials:
        return None
    tail = accuracy.delta / 2
    lower = float(betaincinv(scored, trials - scored + 1, tail)) if scored else 0.0
    upper = float(betaincinv(scored + 1, trials - scored, 1 - tail)) if scored < trials else 1.0
    return Sample(total * scored / trials, total * lower, total * upper, trials)


def _scored(occurs: NDArray[np.bool_], clauses: list[list[int]], draws: list[int]) -> int:
    """Trials are columns, in the order of the clauses that they drew, so a clause only bears on the later ones."""
    ends = np.cumsum(draws).tolist()
    for rows, count, end in zip(clauses, draws, ends, strict=True):
        if count:
            occurs[rows, end - count : end] = True
    forestalled = np.zeros(occurs.shape[1], np.bool_)
    for rows, end in zip(clauses, ends, strict=True):
        forestalled[end:] |= occurs[rows, end:].all(axis=0)
    return len(forestalled) - int(np.count_nonzero(forestalled))
