"""The combinations of events that overload the grid.

A cascade is not monotone: one more failure can shed a load and so save a line. A circuit can therefore only come near
it. The likeliest combinations are run one by one, and each that blacks out more than the circuit already says becomes
a term of the circuit. Two things remain, and are kept as a `Doubt`: the combinations that were not run, and those in
which the circuit takes more than the cascade does.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import accumulate
from typing import NamedTuple

from underlay.analytics.budget import Budget
from underlay.analytics.failure.events import Events, fewest_risks
from underlay.analytics.failure.model import FailureModel

EFFORT = 250_000
"""A cascade costs its grid's lines plus OVERHEAD, so this is about 2,000 cascades of a small grid."""
OVERHEAD = 100
MOST_STEPS = 100_000
OVERLOADS_NOTE = "Several failures together can overload the grid. The bounds allow for what was not worked out."

Combination = frozenset[int]
"""The events that occur, of those that bear on the grid."""


class Doubt(NamedTuple):
    """At most how likely it is that the circuit is wrong about some things, either way."""

    overstated: float = 0.0
    understated: float = 0.0

    def around(self, lower: float, upper: float) -> tuple[float, float]:
        """Bounds on a true probability, from bounds on the circuit's."""
        return max(0.0, lower - self.overstated), min(1.0, upper + self.understated)

    @property
    def sizes(self) -> tuple[float, float]:
        """With equally rare events: the fewest risks for which the circuit may overstate, and understate."""
        return fewest_risks(self.overstated) or math.inf, fewest_risks(self.understated) or math.inf


@dataclass
class Overloads:
    terms: dict[Combination, set[int]] = field(default_factory=dict)
    """The buses that a combination blacks out, beyond islanding and the terms within it."""
    overstated: dict[frozenset[int], float] = field(default_factory=lambda: defaultdict(float))
    """By set of buses, the probability of the combinations that leave them lit though the circuit does not."""
    untried: float = 0.0
    """The probability of the combinations that were not run."""

    def doubt(self, buses: frozenset[int]) -> Doubt:
        if not buses:
            return Doubt()
        overstated = math.fsum(p for lit, p in self.overstated.items() if not buses.isdisjoint(lit))
        # Without terms the circuit has only islanding, which no cascade falls short of.
        return Doubt(overstated + (self.untried if self.terms else 0.0), self.untried)


def overloads(model: FailureModel, events: Events, held: frozenset[int], budget: Budget) -> Overloads:
    """Run each risk alone, whatever that costs, and then combinations for as long as the effort and the time last."""
    likely = _Likely(model, events)
    weights = dict.fromkeys(likely.alone(), 0.0)
    effort, cost = EFFORT, len(model.things["line"]) + OVERHEAD

    def outcome(combination: Combination) -> frozenset[int]:
        risks = [event for event in combination if event < events.first_chance]
        if events.worst_case:
            return model.grid_things.intersection(model.down(risks, held, links=False))
        return model.grid_things.intersection(model.outcome(likely.struck(combination), held, links=False))

    outcomes = {combination: outcome(combination) for combination in weights}
    for combination, weight in likely:
        weights[combination] = weight
        if combination not in outcomes:
            outcomes[combination] = outcome(combination)
            harmless = outcomes[combination] <= combination and model.buses.isdisjoint(combination)
            effort -= cost // 10 if harmless else cost
            if effort < 0 or budget.expired():
                break
    found = Overloads(untried=likely.left)
    by_event: dict[int, list[Combination]] = defaultdict(list)
    for combination in sorted(weights, key=len):
        down, struck = outcomes[combination], likely.struck(combination)
        given = {bus for e in combination for term in by_event[e] if term <= combination for bus in found.terms[term]}
        if not given and down - model.buses <= struck:
            continue  # No line tripped, so islanding says it all.
        known = model.buses & model.outcome(struck | given, held, links=False, trip=False)
        if more := (down & model.buses) - known:
            found.terms[combination] = set(more)
            by_event[min(combination)].append(combination)
        if weights[combination] and not known <= down:
            known = model.buses & model.outcome(struck | known | more, held, links=False, trip=False) if more else known
            found.overstated[known - down] += weights[combination]
    return found


class _Branch(NamedTuple):
    """The combinations that agree on the events decided so far. The likeliest branch sorts first."""

    minus_probability: float
    probability_so_far: float
    occurred: tuple[int, ...]
    next_risk: int
    one_more: bool
    """Whether some risk from `next_risk` on occurs."""
    tossed: tuple[int, ...] = ()
    to_toss: tuple[int, ...] = ()


class _Likely:
    """The combinations with their probabilities, roughly the likeliest first, by a best-first search."""

    def __init__(self, model: FailureModel, events: Events) -> None:
        self._model, self._events, chance = model, events, events.probability
        self._risks = sorted((r for r in model.risks if r in model.grid_inputs and chance[r]), key=lambda r: -chance[r])
        chances = {risk: model.grid_chances(model.struck([risk])) for risk in self._risks}
        self._coins = {risk: tuple(c for c in own if 0 < chance[c] < 1) for risk, own in chances.items()}
        self._certain = frozenset(c for own in chances.values() for c in own if chance[c] >= 1)
        rarest_first = [chance[risk] for risk in reversed(self._risks)]
        self._any_from = list(accumulate(rarest_first, lambda some, p: some + (1 - some) * p, initial=0.0))[::-1]
        self._open: list[_Branch] = []

    def struck(self, combination: Combination) -> set[int]:
        risks = [event for event in combination if event < self._events.first_chance]
        return self._model.struck(risks, combination | self._certain)

    def alone(self) -> Iterator[Combination]:
        """Each risk with none of its uncertain members, with each alone, and with all."""
        for risk, coins in self._coins.items():
            yield from map(frozenset, [(risk,), *((risk, coin) for coin in coins), (risk, *coins)])

    @property
    def left(self) -> float:
        return math.fsum(-branch.minus_probability for branch in self._open)

    def __iter__(self) -> Iterator[tuple[Combination, float]]:
        chance, risks = self._events.probability, self._risks
        if self._events.exclusive:
            for risk in risks:
                self._push(chance[risk], (risk,), len(risks), False, (), self._coins[risk])
        else:
            self._push(1.0, (), 0, True)
        for _ in range(MOST_STEPS):
            if not self._open:
                return
            _, weight, occurred, at, one_more, tossed, to_toss = heappop(self._open)
            if to_toss:
                coin, *others = to_toss
                for outcome, p in (((*occurred, coin), chance[coin]), (occurred, 1 - chance[coin])):
                    self._push(weight * p, outcome, at, False, (*tossed, coin), tuple(others))
            elif one_more:
                risk, coins = risks[at], tuple(coin for coin in self._coins[risks[at]] if coin not in tossed)
                self._push(weight * chance[risk], (*occurred, risk), at + 1, False, tossed, coins)
                self._push(weight * (1 - chance[risk]), occurred, at + 1, True, tossed)
            else:
                self._push(weight, occurred, at, True, tossed)
                if weight := weight * (1 - self._any_from[at]):
                    yield frozenset(occurred), weight

    def _push(
        self,
        weight: float,
        occurred: tuple[int, ...],
        at: int,
        one_more: bool,
        tossed: tuple[int, ...] = (),
        to_toss: tuple[int, ...] = (),
    ) -> None:
        if probability := weight * (self._any_from[at] if one_more else 1.0):
            heappush(self._open, _Branch(-probability, weight, occurred, at, one_more, tossed, to_toss))
