"""The worst pairs of a layer, and why they are."""

import itertools
import random
from contextlib import suppress
from dataclasses import dataclass, replace

from underlay.analytics.budget import Budget, OutOfBudget
from underlay.analytics.failure.model import NOTHING, Path
from underlay.analytics.failure.sweep import LayerSweep
from underlay.analytics.routing.diverse.pair import better_pair
from underlay.analytics.routing.limits import RouteLimits
from underlay.analytics.routing.risks import LayerRisks, PairRisks
from underlay.analytics.routing.router import Router
from underlay.analytics.routing.survivable.building import shortened

MOST_DRAWN = 200_000
MOST_EXAMINED = 5_000
SHARE_OF_TIME = 0.1


@dataclass(frozen=True)
class WorstPair:
    a: int
    z: int
    routes: tuple[Path, ...]
    """A smallest survivable set; none where there is no set."""
    risks: frozenset[int] = NOTHING
    """With no set, the risks that each part the pair. Else those shared by the best two routes that were found."""


def parted_pairs(whole: LayerRisks, swept: LayerSweep, budget: Budget) -> list[WorstPair]:
    """The pairs with no set and the risks that part them; a seeded sample where they are very many."""
    rng, nodes = random.Random(budget.seed), whole.layer.nodes
    if swept.surviving_pairs == swept.pairs:
        return []
    if swept.pairs <= MOST_DRAWN:
        parted = [pair for pair in itertools.combinations(nodes, 2) if not swept.survives(*pair)]
    else:
        drawn = (sorted(rng.sample(nodes, 2)) for _ in range(MOST_DRAWN))
        parted = sorted(set(itertools.islice(((a, z) for a, z in drawn if not swept.survives(a, z)), MOST_EXAMINED)))
    budget = budget.share(SHARE_OF_TIME)
    found = []
    with suppress(OutOfBudget):
        for a, z in rng.sample(parted, min(len(parted), MOST_EXAMINED)):
            router = Router(PairRisks(whole, a, z), budget)
            found.append(WorstPair(a, z, (), router.unavoidable(router.pair.risks(router.any_route() or ()))))
    return found


def worst_of(pairs: list[WorstPair], most: int) -> list[WorstPair]:
    """Up to `most` pairs with no set, those with most parting risks first; then as many that need most routes."""
    parted = sorted((pair for pair in pairs if not pair.routes), key=lambda pair: (-len(pair.risks), pair.a, pair.z))
    others = sorted((pair for pair in pairs if pair.routes), key=lambda pair: (-len(pair.routes), pair.a, pair.z))
    return parted[:most] + others[:most]


def explained(whole: LayerRisks, worst: WorstPair, limits: RouteLimits, budget: Budget) -> WorstPair:
    """A pair that needs many routes, with short ones and with what keeps two from doing."""
    if not worst.routes:
        return worst
    pair, routes = PairRisks(whole, worst.a, worst.z), worst.routes
    with suppress(OutOfBudget):
        routes = tuple(shortened(Router(pair, budget, limits), routes))
    two = min(itertools.combinations(routes, 2), key=lambda two: len(pair.fatal(two)))
    if not limits and not budget.expired():
        two = better_pair(whole, *pair.ends, two, budget).routes
    return replace(worst, routes=routes, risks=pair.fatal(two))
