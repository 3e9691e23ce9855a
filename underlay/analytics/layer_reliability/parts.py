"""Events made of two others, and the arithmetic that leads from a shrunk system back to the layer."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from underlay.analytics.layer_reliability.system import System

Floats = NDArray[np.float64]
Join = Literal["any", "all", "series"]


class Part(NamedTuple):
    """Two events as one. Two links in `series` fail the layer if both are down, and otherwise act as one link."""

    join: Join
    a: int
    b: int


class Weight(NamedTuple):
    """The ways in which an event stays up and goes down, as polynomials packed into integers."""

    up: int
    down: int


@dataclass(frozen=True)
class Shrunk:
    """The layer fails when a fatal event occurs, both links of a series part are down, or the core fails."""

    core: System
    fatal: tuple[int, ...]
    parts: Mapping[int, Part]
    """By the number of the event that each makes, in the order they were made."""

    def weights(self, given: Mapping[int, Weight]) -> tuple[list[Weight], int]:
        """The weights of the core's events, and the factor by which the rest multiplies its surviving states."""
        weights = dict(given)
        for event, part in self.parts.items():
            a, b = weights.pop(part.a), weights.pop(part.b)
            neither, one, both = a.up * b.up, a.up * b.down + a.down * b.up, a.down * b.down
            weights[event] = Weight(neither + one * (part.join == "all"), _down_ways(part.join, one, both))
        core = [weights.pop(event) for event in self.core.events]
        factor = math.prod(weights.pop(event).up for event in self.fatal)
        idle = [weight.up + weight.down for weight in weights.values()]
        return core, factor * math.prod(total ** idle.count(total) for total in set(idle))


def _down_ways(join: Join, one: int, both: int) -> int:
    return both if join == "all" else one if join == "series" else one + both


class Odds:
    """A shrunk system under one set of probabilities."""

    def __init__(self, shrunk: Shrunk, probabilities: Sequence[float]) -> None:
        self._shrunk = shrunk
        self._given = len(probabilities)
        self._of = of = [*probabilities, *[0.0] * len(shrunk.parts)]
        self._series = [part for part in shrunk.parts.values() if part.join == "series"]
        for event, (join, a, b) in shrunk.parts.items():
            of[event] = _joined(join, of[a], of[b])
        self.core = np.array([of[event] for event in shrunk.core.events])
        self._fatal = np.array([of[event] for event in shrunk.fatal] + [of[a] * of[b] for _, a, b in self._series])
        with np.errstate(divide="ignore"):
            self._outside = 0.0 - math.expm1(np.log1p(-self._fatal).sum())

    def failure(self, core_failure: float) -> float:
        """The layer's failure probability, given the core's."""
        return min(1.0, self._outside + (1 - self._outside) * core_failure)

    def importance(self, core_failure: float, core_slopes: Floats) -> list[float]:
        """By event, how far the failure probability falls if it never occurs: p times the derivative in p."""
        of, shrunk = self._of, self._shrunk
        holds = np.concatenate(([1.0], 1 - self._fatal, [1 - core_failure]))
        before, after = np.cumprod(holds), np.cumprod(holds[::-1])[::-1]
        fatal_slopes = (before[:-2] * after[2:]).tolist()
        slope = [0.0] * len(of)
        for event, value in zip(shrunk.core.events, (core_slopes * before[-2]).tolist(), strict=True):
            slope[event] = value
        for event, value in zip(shrunk.fatal, fatal_slopes, strict=False):
            slope[event] = value
        for (_, a, b), value in zip(self._series, fatal_slopes[len(shrunk.fatal) :], strict=True):
            slope[a], slope[b] = value * of[b], value * of[a]
        for event, (join, a, b) in reversed(list(shrunk.parts.items())):
            slope[a] += slope[event] * _slope(join, of[a], of[b])
            slope[b] += slope[event] * _slope(join, of[b], of[a])
        return [max(0.0, p * value) for p, value in zip(of[: self._given], slope, strict=False)]


def _joined(join: Join, a: float, b: float) -> float:
    if join == "all":
        return a * b
    if join == "any":
        return min(1.0, a + (1 - a) * b)
    return min(1.0, (a * (1 - b) + b * (1 - a)) / (1 - a * b)) if a * b < 1 else 1.0


def _slope(join: Join, a: float, b: float) -> float:
    """The derivative of `_joined` in a."""
    if join == "all":
        return b
    if join == "any":
        return 1 - b
    return ((1 - b) / (1 - a * b)) ** 2 if a * b < 1 else 0.0
