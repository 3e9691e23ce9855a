"""For how many minutes a year each link is over its limit, and traffic is lost.

The likeliest states are worked out one by one, which proves a lower bound; the probability of all other states added
to it is an upper bound. Those others are then sampled, which gives the estimate and a narrower interval. In a large
network many things are down at any moment, so that no state is likely, and the samples are all that there is.
They seldom meet any one risk, so a figure that few of them bear on is raised to the time that its single causes last.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.failure.assumptions import MINUTES_A_YEAR
from underlay.analytics.failure.events import independent
from underlay.analytics.failure.incidence import Floats
from underlay.analytics.failure.likely import Branch, Combination, Likely
from underlay.analytics.layer_reliability.intervals import DEFAULT_ACCURACY, share_interval
from underlay.analytics.traffic.arcs import Ints
from underlay.analytics.traffic.carried import STATES_AT_ONCE, Carried
from underlay.analytics.traffic.loads import SLACK_GBPS, Traffic
from underlay.analytics.traffic.sweep import Sweep

STATES = 10_000
SAMPLES = 2_000
_NEGLIGIBLE = 1e-7
"""A state with less than this share of the probability that is left to the samples is left to them too."""
_FEW_HITS = 10
"""From this many on, the samples say more than the single risks, which ignore what else is down."""
_THINGS_A_CHUNK = 1000
"""Down in all its states together. A chunk is not cut short, so it must not take long."""

Down = tuple[int, ...]


class Minutes(NamedTuple):
    """A year. It is proven that the truth lies from `lower` to `upper`; with the confidence, from `low` to `high`."""

    value: float
    lower: float
    upper: float
    low: float
    high: float


@dataclass(frozen=True)
class HowOften:
    """All figures are for the risks that are known, which those of `Traffic.unknown_links` are not."""

    over: Mapping[int, Minutes]
    """For each link with a capacity: that it is over the limit one way or both."""
    any_over: Minutes
    lost: Minutes
    """That some demand is lost."""
    no_path: Minutes
    """That some demand is lost though both its ends are up."""
    mean_lost_gbps: float
    """An estimate, unless `exact`."""
    covered: float
    """The probability of the `states` that were worked out one by one."""
    states: int
    samples: int
    confidence: float
    """Of each interval by itself."""
    exact: bool
    """Whether all states were covered, and all risks are known."""


def how_often(
    traffic: Traffic,
    failed: Collection[int] = (),
    limit: float = 1.0,
    budget: Budget = UNLIMITED,
    *,
    states: int = STATES,
    samples: int = SAMPLES,
    among: Collection[int] | None = None,
    swept: Sweep | None = None,
) -> HowOften:
    """With independent events, while the `failed` things stay down, from at most so many `states` and `samples`.

    It repeats for one seed unless time runs out, which widens the bounds and the intervals. It looks at all links, or
    those `among` the given ones. `swept` is the sweep of the same state and limit, which betters the estimates.
    """
    trial = _Trial(traffic, failed, limit, among)
    likely = trial.likely
    listed = sorted(islice(likely.with_nothing(), max(1, states)), key=lambda each: -each[1])
    least = _NEGLIGIBLE * likely.left
    proven, done = trial.run(
        (each for each in listed if each[1] >= least), budget.share(0.5) if likely.open else budget
    )
    rest = [*likely.open, *(likely.just(*each) for each in listed[done:])]
    left = min(1.0, math.fsum(-branch.minus_probability for branch in rest))
    hits, drawn = trial.run(islice(_draws(likely, rest, budget.seed), samples if rest else 0), budget)
    interval = cache(lambda count: share_interval(count, drawn, DEFAULT_ACCURACY.delta))
    singly = trial.by_single_risks(swept) if swept and rest else np.zeros(len(proven))

    def minutes(at: int) -> Minutes:
        count, known = round(hits[at]), float(proven[at])
        shares = (count / max(1, drawn), 0.0, 1.0, *interval(count)) if trial.possible[at] else (0.0,) * 5
        found = Minutes(*(min(1.0, known + left * share) * MINUTES_A_YEAR for share in shares))
        # A further failure can relieve a link, so the single risks prove nothing and leave the bounds as they are.
        floor = min(float(singly[at]) * MINUTES_A_YEAR, found.high) if count < _FEW_HITS else 0.0
        return found._replace(value=max(found.value, floor))

    *links, any_over, lost, no_path = map(minutes, range(len(proven) - 1))
    return HowOften(
        over=dict(zip(trial.links.tolist(), links, strict=True)),
        any_over=any_over,
        lost=lost,
        no_path=no_path,
        mean_lost_gbps=float(proven[-1] + left * hits[-1] / max(1, drawn)),
        covered=min(1.0, math.fsum(weight for _, weight in listed[:done])) if rest else 1.0,
        states=done,
        samples=drawn,
        confidence=DEFAULT_ACCURACY.confidence,
        exact=not rest and not traffic.unknown_links,
    )


def _draws(likely: Likely, branches: Sequence[Branch], seed: int) -> Iterator[tuple[Combination, float]]:
    rng = np.random.default_rng(seed % 2**64)
    ladder = np.cumsum([-branch.minus_probability for branch in branches])
    while True:
        yield likely.drawn(branches[int(np.searchsorted(ladder, rng.random() * ladder[-1]))], rng), 1.0


class _Task(NamedTuple):
    carried: Carried
    arcs: Ints
    room: Floats
    """How much more each of those may carry."""


class _Trial:
    """Tries combinations of events. Its figures are one for each of the `links`, and then those of `_figures`."""

    def __init__(self, traffic: Traffic, failed: Collection[int], limit: float, among: Collection[int] | None) -> None:
        model, carried, allowed = traffic.model, traffic.carried, traffic.allowed(limit)
        if among is not None:
            allowed[~np.isin(np.arange(len(allowed)) >> 1, list(among))] = np.inf
        self._model, self._struck, self._needed = model, model.struck(failed), frozenset(carried.needs())
        bearing = model.inputs(self._needed)
        if not model.grid_things.isdisjoint(bearing):
            bearing |= model.grid_inputs
        self.likely = Likely(model, independent(model), bearing - self._struck)
        self.links = np.flatnonzero(allowed[::2] < np.inf)
        arcs = np.flatnonzero(allowed < np.inf)
        self._task = _Task(carried, arcs, (allowed - carried.load())[arcs])
        can_fill = (carried.ceiling() > allowed).reshape(-1, 2)[self.links].max(axis=1)
        self.possible = [*can_fill, can_fill.any(), *[carried.gbps.any()] * 2]
        """By figure, False where it is 0 in every state."""

    def by_single_risks(self, swept: Sweep) -> Floats:
        """By figure, the probability that some risk occurs which brings it about alone."""
        spared, before = np.ones(len(self.links) + 3), swept.state.lost
        place = np.full(len(swept.worst), -1)
        place[self.links] = np.arange(len(self.links))
        for effect in swept.effects:
            absent, over = math.prod(1 - self.likely.at_its_worst(risk) for risk in effect.risks), effect.over.links
            over = place[over][place[over] >= 0]
            lost, no_path = effect.lost.gbps - before.gbps, effect.lost.no_path_gbps - before.no_path_gbps
            spared[over] *= absent  # once for a link that is over both ways
            spared[-3:][[len(over) > 0, lost > SLACK_GBPS, no_path > SLACK_GBPS]] *= absent
        return 1 - spared

    def run(self, weighted: Iterable[tuple[Combination, float]], budget: Budget) -> tuple[Floats, int]:
        """The figures' weighted sums over the first so many combinations, and how many. A few are always tried."""
        total, done, size, weighted = np.zeros(len(self.links) + 4), 0, 4, iter(weighted)
        while True:
            within = (budget if done else UNLIMITED).for_chunk(0)
            weights: dict[Down, float] = {}
            tried = 0
            for combination, weight in islice(weighted, size):
                if within.expired():
                    break
                down = self._model.outcome(self._struck | self.likely.struck(combination))
                key = tuple(sorted(down & self._needed))
                weights[key], tried = weights.get(key, 0.0) + weight, tried + 1
            chunks = [(chunk, within) for chunk in _chunks(weights)]
            parts = budget.run_chunks(_figures, self._task, chunks)
            # A round counts whole or not at all, since the samples that take long are not like the others.
            if not tried or any(part is None for part in parts):
                return total, done
            total, done = sum((part for part in parts if part is not None), total), done + tried
            if tried < size:
                return total, done
            size = min(1024, max(4, done // 3))


def _chunks(weights: Mapping[Down, float]) -> Iterator[dict[Down, float]]:
    chunk: dict[Down, float] = {}
    for down, weight in weights.items():
        chunk[down] = weight
        if len(chunk) == 4 * STATES_AT_ONCE or sum(map(len, chunk)) > _THINGS_A_CHUNK:
            yield chunk
            chunk = {}
    if chunk:
        yield chunk


def _figures(task: _Task, chunk: tuple[dict[Down, float], Budget]) -> Floats | None:
    """Whether each link is over, any is, a demand is lost, one has no path; and the Gb/s lost. None if time is up."""
    weights, budget = chunk
    if budget.expired():
        return None
    arcs, lost, _ = task.carried.shifts(task.carried.states(weights))
    over = (arcs[:, task.arcs].toarray() > task.room).reshape(len(weights), len(task.arcs) // 2, 2).max(axis=2)
    gbps = lost[:, 0] + lost[:, 1]
    figures = np.column_stack([over, over.any(axis=1), gbps > 0, lost[:, 1] > 0, gbps])
    # Not a matrix product, whose rounding may differ from one machine to the next.
    sums: Floats = (figures * np.array(list(weights.values()))[:, None]).sum(axis=0)
    return sums
