"""What is known of each coefficient of a failure polynomial: counts, samples, and what its neighbours imply."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice, product
from typing import TypeVar

from underlay.analytics.budget import Budget
from underlay.analytics.layer_reliability.bit_parallel import lanes_for
from underlay.analytics.layer_reliability.intervals import share_interval
from underlay.analytics.layer_reliability.sampling import MOST_CHUNKS_A_ROUND
from underlay.analytics.layer_reliability.subsets import CUTS_KEPT, Batch, Cut, Failures, Found, Space, run_batch

Shared = TypeVar("Shared")

MOST_SHADOW_WORK = 10_000
"""Events times failures. Beyond it the Kruskal-Katona bound costs more than the samples that it saves."""


@dataclass
class Stratum:
    """The `size` states with the same numbers of failures, of which from `low` to `high` fail."""

    failures: Failures
    size: int
    low: int
    high: int
    proven: bool = False
    trials: int = 0
    hits: int = 0

    @property
    def estimate(self) -> int:
        return min(self.high, max(self.low, round(Fraction(self.size * self.hits, max(1, self.trials)))))

    def prove(self, count: int) -> None:
        self.low = self.high = count
        self.proven = True

    def narrow(self, low: int, high: int) -> None:
        self.low = min(self.high, max(self.low, low))
        self.high = max(self.low, min(self.high, high))


class Strata:
    """All strata of a space, in rising order of failures. Each interval errs with probability at most `delta`."""

    def __init__(self, space: Space, delta: float, budget: Budget) -> None:
        self.space, self.budget = space, budget
        self.lengths = m, n = len(space.sides[0]), len(space.sides[1])
        sizes = {(i, j): math.comb(m, i) * math.comb(n, j) for i, j in product(range(m + 1), range(n + 1))}
        self.of = {
            failures: Stratum(failures, sizes[failures], 0, sizes[failures]) for failures in sorted(sizes, key=sum)
        }
        self.of[0, 0].prove(0)
        # Half of the allowed error is left for the sample sizes of the mixed methods.
        self.delta = delta / (2 * len(sizes))
        self.cuts: list[Cut] = []
        self.tried = 0

    def __iter__(self) -> Iterator[Stratum]:
        return iter(self.of.values())

    def below(self, stratum: Stratum) -> list[Stratum]:
        i, j = stratum.failures
        return [self.of[fewer] for fewer in ((i - 1, j), (i, j - 1)) if fewer in self.of]

    def run(
        self,
        work: Callable[[Shared, Batch], Found],
        shared: Shared,
        failures: Failures,
        states: int,
        name: str | None,
        keep_cuts: bool = False,
    ) -> Found:
        """Try so many states: at random under a name for their seeds, or with no name the first in order."""
        lanes, budget = lanes_for(self.space.system), self.budget
        starts = iter(range(0, states, lanes))
        tried = failing = 0
        while not budget.expired() and (some := list(islice(starts, MOST_CHUNKS_A_ROUND))):
            batches = [
                Batch(
                    failures,
                    min(lanes, states - start),
                    budget.for_chunk(f"{name}/{failures}/{start}"),
                    None if name else start,
                    keep_cuts and len(self.cuts) < CUTS_KEPT,
                )
                for start in some
            ]
            for found in budget.run_chunks(work, shared, batches):
                tried, failing = tried + found.tried, failing + found.failing
                for cut in found.cuts:
                    if len(self.cuts) < CUTS_KEPT and not any(map(cut.issuperset, self.cuts)):
                        self.cuts.append(cut)
        self.tried += tried
        return Found(tried, failing)

    def count(self, stratum: Stratum, *, keep_cuts: bool = False) -> None:
        found = self.run(run_batch, self.space, stratum.failures, stratum.size, None, keep_cuts)
        if found.tried == stratum.size:
            stratum.prove(found.failing)
        else:
            stratum.narrow(found.failing, stratum.size - found.tried + found.failing)

    def sample(self, stratum: Stratum, trials: int, *, keep_cuts: bool = False) -> None:
        """Bring the stratum's samples up to `trials`."""
        more = max(0, trials - stratum.trials)
        found = self.run(run_batch, self.space, stratum.failures, more, f"from {stratum.trials}", keep_cuts)
        stratum.trials += found.tried
        stratum.hits += found.failing
        low, high = map(Fraction, share_interval(stratum.hits, stratum.trials, self.delta))
        stratum.narrow(math.ceil(low * stratum.size), math.floor(high * stratum.size))

    def implied(self, stratum: Stratum) -> int:
        """A lower bound from the strata with one failure fewer, since a cut with one more failure is a cut.

        The share of cuts cannot fall, and along one variable the Kruskal-Katona theorem says more.
        """
        below = self.below(stratum)
        bound = max((-(-fewer.low * stratum.size // fewer.size) for fewer in below), default=0)
        events, size = self.lengths[stratum.failures[0] == 0], sum(stratum.failures)
        if len(below) == 1 and 2 * bound < stratum.size and events * size <= MOST_SHADOW_WORK:
            bound = max(bound, least_shadow(events, size - 1, size, below[0].low))
        return bound

    def inherit(self, stratum: Stratum) -> None:
        if any(fewer.proven and fewer.low == fewer.size for fewer in self.below(stratum)):
            stratum.prove(stratum.size)
        elif not stratum.proven:
            stratum.narrow(self.implied(stratum), stratum.size)

    def tighten(self) -> None:
        for stratum in self:
            self.inherit(stratum)
        for stratum in reversed(self.of.values()):
            for fewer in self.below(stratum):
                fewer.narrow(0, stratum.high * fewer.size // stratum.size)


def least_shadow(events: int, size: int, larger: int, sets: int) -> int:
    """The fewest sets of `larger` events that contain one of so many sets of `size` events.

    Theorem 8 of Lee, Lee and Modiano, "Reliability in Layered Networks With Random Link Failures".
    """
    shadow = 0
    while sets > 1:
        shared = 0
        while shared + 1 < size and math.comb(events - shared - 1, size - shared - 1) >= sets:
            shared += 1
        events, size, larger = events - shared - 1, size - shared, larger - shared
        shadow += math.comb(events, larger - 1)
        sets -= math.comb(events, size - 1)
    return shadow + (math.comb(events - size, larger - size) if sets else 0)
