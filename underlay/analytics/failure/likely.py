"""The likeliest combinations of events, and random draws from all the others."""

import math
from collections.abc import Container, Iterator
from heapq import heappop, heappush
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from underlay.analytics.failure.events import Events
from underlay.analytics.failure.model import FailureModel

MOST_STEPS = 100_000

Combination = frozenset[int]
"""The events that occur, of those that count."""


class Branch(NamedTuple):
    """The combinations that agree on the events decided so far. The likeliest branch sorts first."""

    minus_probability: float
    probability_so_far: float
    occurred: tuple[int, ...]
    next_risk: int
    one_more: bool
    """Whether some risk from `next_risk` on occurs."""
    tossed: tuple[int, ...] = ()
    to_toss: tuple[int, ...] = ()


class Likely:
    """The combinations with their probabilities, roughly the likeliest first, by a best-first search."""

    def __init__(self, model: FailureModel, events: Events, among: Container[int]) -> None:
        """Only the risks and members `among` these things count."""
        self._model, self._events, chance = model, events, events.probability
        self._risks = sorted((r for r in model.risks if r in among and chance[r]), key=lambda r: -chance[r])
        chances = {risk: model.chances(model.struck([risk]), among) for risk in self._risks}
        self._coins = {risk: tuple(c for c in own if 0 < chance[c] < 1) for risk, own in chances.items()}
        self._certain = frozenset(c for own in chances.values() for c in own if chance[c] >= 1)
        self._odds = np.array([chance[risk] for risk in self._risks])
        rarest_first = [chance[risk] for risk in reversed(self._risks)]
        self._any_from = list(accumulate(rarest_first, lambda some, p: some + (1 - some) * p, initial=0.0))[::-1]
        self.open: list[Branch] = []
        """The combinations that have not been given yet."""

    def struck(self, combination: Combination) -> set[int]:
        risks = [event for event in combination if event < self._events.first_chance]
        return self._model.struck(risks, combination | self._certain)

    def alone(self) -> Iterator[Combination]:
        """Each risk with none of its uncertain members, with each alone, and with all."""
        for risk, coins in self._coins.items():
            yield from map(frozenset, [(risk,), *((risk, coin) for coin in coins), (risk, *coins)])

    def at_its_worst(self, risk: int) -> float:
        """The probability that it occurs with all its uncertain members; 0 if it does not count."""
        events = (risk, *self._coins[risk]) if risk in self._coins else ()
        return math.prod(self._events.probability[event] for event in events) if events else 0.0

    @property
    def left(self) -> float:
        return math.fsum(-branch.minus_probability for branch in self.open)

    def __iter__(self) -> Iterator[tuple[Combination, float]]:
        chance, risks = self._events.probability, self._risks
        if self._events.exclusive:
            for risk in risks:
                self._push(chance[risk], (risk,), len(risks), False, (), self._coins[risk])
        else:
            self._push(1.0, (), 0, True)
        return self._search()

    def _search(self) -> Iterator[tuple[Combination, float]]:
        chance, risks = self._events.probability, self._risks
        for _ in range(MOST_STEPS):
            if not self.open:
                return
            _, weight, occurred, at, one_more, tossed, to_toss = heappop(self.open)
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

    def with_nothing(self) -> Iterator[tuple[Combination, float]]:
        """The combinations of independent events, after that in which none occurs."""
        return chain([(frozenset(), float(np.prod(1 - self._odds)))], iter(self))

    def just(self, combination: Combination, probability: float) -> Branch:
        """The branch with this one combination."""
        return Branch(-probability, probability, tuple(combination), len(self._risks), False)

    def drawn(self, branch: Branch, rng: np.random.Generator) -> Combination:
        """A random combination of a branch, by its probability. The events must be independent."""
        at, occurred = branch.next_risk, list[int]()
        if branch.one_more:
            first = np.cumsum(self._odds[at:] * np.cumprod(np.append(1.0, 1 - self._odds[at:-1])))
            at += int(np.searchsorted(first, rng.random() * first[-1], side="right")) + 1
            occurred.append(self._risks[at - 1])
        odds = self._odds[at:]
        occurred += [self._risks[at + later] for later in np.flatnonzero(rng.random(len(odds)) < odds).tolist()]
        coins = sorted({*branch.to_toss}.union(*map(self._coins.__getitem__, occurred)).difference(branch.tossed))
        occurred += [coin for coin in coins if rng.random() < self._events.probability[coin]]
        return frozenset((*branch.occurred, *occurred))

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
            heappush(self.open, Branch(-probability, weight, occurred, at, one_more, tossed, to_toss))
