"""The set-cover heuristics of Parandehgheibi, Lee and Modiano, "Survivable path sets: a new approach to survivability
in multilayer networks", on a list of routes that survives as a whole. A round costs one pass over the list.

Each goes on until its set survives, so chance decides only the size of the set.
"""

import math
import random
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import and_

from underlay.analytics.bits import bits_descending
from underlay.analytics.budget import Budget
from underlay.analytics.routing.survivable.published.listing import Listed

EVERY_RISK = -1


def _fatal(chosen: Iterable[Listed]) -> int:
    return reduce(and_, (each.risks for each in chosen), EVERY_RISK)


def greedy(routes: Sequence[Listed], budget: Budget, *, sweep: bool = False) -> list[Listed]:
    """Take the route that survives most of the risks left. With `sweep` (random-sweep greedy), then go through the
    earlier ones in random order and drop those that have become needless."""
    rng = random.Random(budget.seed)
    chosen: list[Listed] = []
    while fatal := _fatal(chosen):
        budget.check()
        earlier = rng.sample(chosen, len(chosen)) if sweep else []
        chosen.append(min(routes, key=lambda each: (each.risks & fatal).bit_count()))
        for route in earlier:
            others = [other for other in chosen if other is not route]
            if _fatal(others) == _fatal(chosen):
                chosen = others
    return chosen


def fewest_fibers(routes: Sequence[Listed], risk_count: int, budget: Budget) -> list[Listed]:
    """Take the route with fewest new fibers for each risk that it newly survives."""
    chosen: list[Listed] = []
    lit, fatal = 0, (1 << risk_count + 1) - 1  # one more than there are, so that a first route always gains
    while fatal:
        budget.check()
        useful = (each for each in routes if fatal & ~each.risks)
        chosen.append(
            min(useful, key=lambda each: (each.fibers & ~lit).bit_count() / (fatal & ~each.risks).bit_count())
        )
        lit, fatal = lit | chosen[-1].fibers, fatal & chosen[-1].risks
    return chosen


def epsilon_net(routes: Sequence[Listed], budget: Budget) -> list[Listed]:
    """Draw routes by weight; on failure double the weight of those that survive a risk left, and in time draw more."""
    rng = random.Random(budget.seed)
    dimension = max(1.0, math.log(max(1, *(each.risks.bit_count() for each in routes))))
    epsilon = 1.0
    while True:
        epsilon /= 2
        weights = [1.0] * len(routes)
        draws = math.ceil(dimension / epsilon * math.log(1 / epsilon))
        for _ in range(max(1, math.ceil(2 / epsilon * math.log(2 * epsilon * len(routes))))):
            budget.check()
            chosen = list(dict.fromkeys(rng.choices(routes, weights, k=draws)))
            if not (fatal := _fatal(chosen)):
                return chosen
            risk = rng.choice(list(bits_descending(fatal)))
            scale = 1 / max(weights)
            weights = [
                scale * w * (1 if each.risks >> risk & 1 else 2) for each, w in zip(routes, weights, strict=True)
            ]


def rounded(routes: Sequence[Listed], shares: Sequence[float], budget: Budget) -> list[Listed]:
    """Take each route with the probability that the linear program gives it, round after round."""
    rng = random.Random(budget.seed)
    support = [(each, share) for each, share in zip(routes, shares, strict=True) if share > 0]
    chosen: set[Listed] = set()
    while _fatal(chosen):
        budget.check()
        chosen.update(each for each, share in support if rng.random() < share)
    return sorted(chosen)
