"""Probabilities with their uncertainty."""

import math
from dataclasses import dataclass

from underlay.analytics.errors import QuestionError


@dataclass(frozen=True)
class Accuracy:
    """Sampling goes on until the truth is within `epsilon`, relatively, with this confidence."""

    epsilon: float = 0.01
    confidence: float = 0.99

    def __post_init__(self) -> None:
        for name, value in (("epsilon", self.epsilon), ("confidence", self.confidence)):
            if not 0 < value < 1:
                raise QuestionError(f"{name} must lie between 0 and 1, not {value:g}")

    @property
    def delta(self) -> float:
        return 1 - self.confidence

    def met(self, low: float, value: float, high: float) -> bool:
        """Whether `value` is within epsilon of every number from `low` to `high`."""
        return value - low <= self.epsilon * low and high - value <= self.epsilon * high


DEFAULT_ACCURACY = Accuracy()


def share_interval(hits: int, trials: int, delta: float) -> tuple[float, float]:
    """An interval that holds the chance of a hit with probability 1 - delta, whenever sampling is stopped.

    The likelihood averaged over a Beta(1/2, 1/2) prior, divided by the true likelihood, is a martingale of mean 1. By
    Ville's inequality it ever passes 1/delta with probability at most delta. Nothing here is a normal approximation.
    """
    if not trials:
        return 0.0, 1.0
    misses = trials - hits
    floor = math.lgamma(hits + 0.5) + math.lgamma(misses + 0.5) - math.lgamma(trials + 1) + math.log(delta / math.pi)

    def edge(inside: float, outside: float) -> float:
        for _ in range(80):
            middle = (inside + outside) / 2
            if middle in (inside, outside):
                break
            if hits * math.log(middle) + misses * math.log1p(-middle) >= floor:
                inside = middle
            else:
                outside = middle
        return outside

    return edge(hits / trials, 0.0), edge(hits / trials, 1.0)
