"""Limits on a single route."""

import math
from dataclasses import dataclass

from underlay.analytics.failure.model import NOTHING, FailureModel, Path

KM_SLACK = 1e-6
"""Lengths are sums of floats, so a route of exactly the limit may come out a hair over."""


@dataclass(frozen=True)
class RouteLimits:
    links: float = math.inf
    fibers: float = math.inf
    """Distinct fibers under the route."""
    km: float = math.inf

    def __bool__(self) -> bool:
        return min(self.links, self.fibers, self.km) < math.inf

    def allow(self, model: FailureModel, route: Path) -> bool:
        return not self or (
            len(route) <= self.links
            and sum(map(model.length_km, route)) <= self.km + KM_SLACK
            and (self.fibers == math.inf or len(NOTHING.union(*map(model.fibers_under, route))) <= self.fibers)
        )


NO_LIMITS = RouteLimits()
