"""Algorithm 2 of Lee, Modiano and Lee, "Diverse Routing in Networks With Probabilistic Failures"."""

import math
from collections.abc import Callable

import numpy as np

from underlay.analytics.budget import Budget
from underlay.analytics.routing.reliable.published.heuristics import Proposal, greedy, partner, shortest
from underlay.analytics.routing.reliable.published.linearisation import Linearisation
from underlay.analytics.routing.reliable.question import Routes

ITERATIONS = 2000
FIRST_STEP = 0.05
"""As a share of the mean weight of a pair. The paper's fixed step suits only its own probabilities."""


def lagrangian(linear: Linearisation, budget: Budget, probability: Callable[[Routes], float]) -> Proposal:
    """Relax disjointness and the products of the linearised program, which leaves two shortest routes an iteration;
    move the multipliers along the subgradient; keep the pair of least true `probability`. O(m²) an iteration.

    Where the two routes meet between the ends, the first is also tried with its greedy partner.
    """
    graph = linear.graph
    if graph.question.paths == 1:
        return shortest(linear)
    fallible, weights = linear.pairs
    apart, products = linear.alone * graph.unshared, weights.copy()
    scale = FIRST_STEP * float(weights.mean()) if len(fallible) else 1.0
    tried: dict[Routes, float] = {}
    for iteration in range(1, ITERATIONS + 1):
        if budget.expired():
            break
        costs = np.array([apart, apart])
        costs[:, fallible] += products.sum(axis=1), products.sum(axis=0)
        first, second = map(graph.cheapest_route, costs)
        x, y = (graph.mask(route).astype(np.float64) for route in (first, second))
        overlap = np.count_nonzero(x * y) > 2
        for pair in [(first, second), *([(first, partner(linear, first))] if overlap else [])]:
            if pair not in tried and all(pair) and graph.question.allows(pair):
                tried[pair] = probability(pair)
        step = scale / math.sqrt(iteration)
        apart = np.maximum(0.0, apart + step * (x + y - 1)) * graph.unshared
        products = np.maximum(
            0.0, products + step * (np.add.outer(x[fallible], y[fallible]) - 1 - (products > weights))
        )
    if tried:
        return Proposal(min(tried, key=tried.__getitem__))
    return Proposal(greedy(linear).routes, ("The relaxation found no pair, so these are the greedy method's routes.",))
