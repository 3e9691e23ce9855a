"""What `route disjoint` minimizes, and the best pair found so far."""

from collections.abc import Iterable
from typing import NamedTuple

from underlay.analytics.failure.model import Path
from underlay.analytics.routing.risks import PairRisks

KM_TOLERANCE = 1e-7


class Score(NamedTuple):
    """Compared in this order."""

    risks: int
    links: int
    km: float

    def beats(self, other: "Score") -> bool:
        return (self.risks, self.links, self.km + KM_TOLERANCE) < other


class PairSharing(PairRisks):
    """Here the use of a link counts as one more risk of a route, numbered `~link` and so below zero."""

    def risks(self, route: Iterable[int]) -> frozenset[int]:
        route = tuple(route)
        return super().risks(route).union([~link for link in route])


def score(shared: frozenset[int], km: float) -> Score:
    links = sum(risk < 0 for risk in shared)
    return Score(len(shared) - links, links, km)


class BestPair:
    """The optimum lies between `lower_bound` and `score`."""

    def __init__(self, pair: PairSharing, route: Path) -> None:
        self._pair = pair
        self.routes = (route, route)
        self.score = score(pair.risks(route), pair.length(route, route))
        self.lower_bound = Score(0, 0, self.score.km)

    def offer(self, one: Path, other: Path) -> None:
        offered = score(self._pair.fatal((one, other)), self._pair.length(one, other))
        if offered.beats(self.score):
            self.routes, self.score = (one, other), offered

    def prove(self, lower_bound: Score) -> None:
        self.lower_bound = max(self.lower_bound, min(lower_bound, self.score))

    @property
    def proven(self) -> bool:
        return not self.lower_bound.beats(self.score)
