"""How many risks it takes to bring a set of routes down, and in how many ways."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from underlay.analytics.availability.bdd import ALL_DOWN, ROOT, Bdd
from underlay.analytics.availability.causes import Causes
from underlay.analytics.availability.evaluate import bounded
from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.failure.events import fewest_risks
from underlay.analytics.failure.model import Path


@dataclass(frozen=True)
class Resilience:
    """Zhang and Modiano's indicators: n_s^min of one route or d + 1 of several, and m-bar."""

    cut_size: int | None
    """The fewest risks that take every route; None if no set of risks does."""
    cut_count: int
    """How many such sets there are."""
    least_cut_size: int | None
    """What is proven of the size."""
    exact: bool
    """If not, these are the smallest sets that were found, and there may be more."""


def resilience(worst_case: Causes, routes: Sequence[Path], budget: Budget = UNLIMITED) -> Resilience:
    """Count the lightest ways through the routes' BDD; `worst_case` has `equally_rare` events."""
    probability, bdd = bounded(worst_case, routes, budget)
    size, count = _smallest_cuts(bdd)
    # Whatever was left out of the BDD is too unlikely to hide a set of fewer risks than this.
    unseen = probability.upper - probability.lower
    hidden_size = fewest_risks(unseen)
    if hidden_size is None or (size is not None and size < hidden_size):
        return Resilience(size, count, size, exact=True)
    return Resilience(size, count, hidden_size, exact=False)


def _smallest_cuts(bdd: Bdd) -> tuple[int | None, int]:
    fewest, ways = [math.inf] * len(bdd.children), [0] * len(bdd.children)
    fewest[ROOT], ways[ROOT] = 0, 1
    for node, children in enumerate(bdd.children[ROOT : bdd.first[-2]].tolist(), ROOT):
        for occurs, child in enumerate(children):
            risks = fewest[node] + occurs
            if risks < fewest[child]:
                fewest[child], ways[child] = risks, ways[node]
            elif risks == fewest[child]:
                ways[child] += ways[node]
    return (int(fewest[ALL_DOWN]), ways[ALL_DOWN]) if ways[ALL_DOWN] else (None, 0)
