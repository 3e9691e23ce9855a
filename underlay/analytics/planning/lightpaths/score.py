"""How good a routing is."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from underlay.analytics.budget import Budget, OutOfBudget
from underlay.analytics.cuts.search import NOT_SEARCHED, Cuts, find_cuts
from underlay.analytics.planning.lightpaths.setting import Routing, Setting


class Faults(NamedTuple):
    """What matters before cuts, the gravest first."""

    diversity_lost: int = 0
    over_limits: int = 0
    unknown_links: int = 0
    weakened: int = 0
    """The risks that services and pairs newly share, summed."""


class Rank(NamedTuple):
    """Lower is better."""

    faults: Faults
    minus_cut_size: float
    cut_count: float
    costs: tuple[float, ...] = ()
    """The changes, then the length."""

    @property
    def merit(self) -> "Rank":
        return self._replace(costs=())


@dataclass(frozen=True)
class Scored:
    routing: Routing
    cuts: Cuts
    faults: Faults
    costs: tuple[float, ...]

    @property
    def rank(self) -> Rank:
        """At its worst, where the cut search ran out of time."""
        count = self.cuts.count if self.cuts.complete else math.inf
        return Rank(self.faults, -_or_infinity(self.cuts.at_least), count, self.costs)

    def surely_beats(self, other: "Scored") -> bool:
        return self.rank < Rank(other.faults, -_or_infinity(other.cuts.size), other.cuts.count, other.costs)


def score(setting: Setting, routing: Routing, budget: Budget) -> Scored:
    try:
        cuts = find_cuts(setting.cut_problem(routing, budget), budget)
    except OutOfBudget:
        cuts = NOT_SEARCHED
    return Scored(routing, cuts, faults(setting, routing), costs(setting, routing))


def faults(setting: Setting, routing: Routing, *, guarded: bool = True) -> Faults:
    """Without `guarded`, a quick lower bound that takes nothing to be weakened."""
    weakened = setting.weakened(routing) if guarded and not setting.limits.allow_weakening else []
    return Faults(
        diversity_lost=sum(one.before.diverse is True for one in weakened),
        over_limits=sum(setting.excess(routing).values()),
        unknown_links=sum(not setting.is_known(route) for route in routing.values()),
        weakened=sum(max(1, len(one.risks)) for one in weakened),
    )


def costs(setting: Setting, routing: Routing) -> tuple[float, ...]:
    return len(setting.changed(routing)), round(sum(map(setting.length_km, routing.values())), 6)


def _or_infinity(size: int | None) -> float:
    return math.inf if size is None else size
