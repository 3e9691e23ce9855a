"""The traffic on lightpaths that have a capacity, before and after each single failure.

A service runs on the first of its routes that survives. A lightpath carries the services that run on it or on
anything that rides it, once for each time that they pass.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.incidence import Floats, as_flags, incidence, routes_with_ends, through
from underlay.analytics.failure.model import FailureModel, Path
from underlay.analytics.failure.walks import bottom_up
from underlay.analytics.network import Service

SLACK_GBPS = 1e-6
"""Sums such as 0.1 + 0.2 are not exact, and a link that is just full is not overloaded."""
_SERVICES_AT_ONCE = 10_000


@dataclass(frozen=True)
class Overload:
    link: int
    capacity: float
    normal: float
    """The load when nothing has failed."""
    after: dict[int, float]
    """The load under each risk that raises it, and leaves it above the capacity."""

    @property
    def standing(self) -> bool:
        return self.normal > self.capacity + SLACK_GBPS


@dataclass(frozen=True)
class Loads:
    """In Gb/s, by thing. The loads of several sets of services add up."""

    normal: Floats
    shift: csr_array
    """What each risk (a column) adds to each link (a row), or takes off it."""

    def __add__(self, other: "Loads") -> "Loads":
        return Loads(self.normal + other.normal, self.shift + other.shift)

    def __sub__(self, other: "Loads") -> "Loads":
        return Loads(self.normal - other.normal, self.shift - other.shift)

    def links(self) -> list[int]:
        """Those with any load or shift."""
        found: list[int] = np.flatnonzero((self.normal != 0) | (np.diff(self.shift.indptr) > 0)).tolist()
        return found


def capacities(model: FailureModel) -> dict[int, float]:
    rows = zip(model.things["lightpath"], model.network.lightpaths, strict=True)
    return {link: row.capacity_gbps for link, row in rows if row.capacity_gbps is not None}


def loads(exposure: Exposure, services: Iterable[Service], capacity: dict[int, float]) -> Loads:
    """Exact. A risk that takes a service's first k routes moves it from the kth to the next, so the shifts are one
    sparse product for each k: about (risks of a route) x (links of a route) operations a service."""
    size = len(exposure.model.refs)
    total = Loads(np.zeros(size), csr_array((size, size)))
    carried = [service for service in services if service.bandwidth_gbps and service.routes] if capacity else []
    for start in range(0, len(carried), _SERVICES_AT_ONCE):
        total += _loads(exposure, carried[start : start + _SERVICES_AT_ONCE], capacity)
    return total


def _loads(exposure: Exposure, services: Sequence[Service], capacity: dict[int, float]) -> Loads:
    model, size = exposure.model, len(exposure.model.refs)
    routes = [routes_with_ends(model, service) for service in services]
    gbps = [service.bandwidth_gbps or 0.0 for service in services]
    carried: list[csr_array] = []
    leaving: list[csr_array] = []
    for rank in range(max(map(len, routes))):
        ranked = incidence([own[rank] if rank < len(own) else () for own in routes], size)
        carried.append(_carried(model, ranked, gbps, capacity))
        taken = as_flags(through(ranked, exposure.risks, size))
        leaving.append(taken.multiply(leaving[-1]) if leaving else taken)
    moves = [*(after - before for before, after in pairwise(carried)), -carried[-1]]
    shifts = [move.T.tocsr() @ left for move, left in zip(moves, leaving, strict=True)]
    return Loads(carried[0].sum(axis=0), sum(shifts[1:], shifts[0]))


def traffic(model: FailureModel, flows: Sequence[tuple[Path, float]], capacity: dict[int, float]) -> Floats:
    """By thing, what these routes with their bandwidths put on it."""
    routes = incidence([route for route, _ in flows], len(model.refs))
    return _carried(model, routes, [gbps for _, gbps in flows], capacity).sum(axis=0)


def _carried(model: FailureModel, routes: csr_array, gbps: Sequence[float], capacity: dict[int, float]) -> csr_array:
    known: dict[int, dict[int, float]] = {}

    def ridden(link: int) -> list[int]:
        return [hop for hop in model.rides.get(link, ()) if hop in model.rides]

    def limited(link: int) -> dict[int, float]:
        """How often the link passes over each one that has a capacity, itself included."""
        for each in bottom_up(link, ridden, known):
            known[each] = count = {each: 1.0} if each in capacity else {}
            for hop in ridden(each):
                count.update({lower: count.get(lower, 0) + times for lower, times in known[hop].items()})
        return known[link]

    passes = through(routes, limited, len(model.refs))
    passes.data *= np.repeat(gbps, np.diff(passes.indptr))
    return passes


def overloads(parts: Sequence[Loads], capacity: dict[int, float], links: Sequence[int]) -> Iterator[Overload]:
    """Those of the links that the sum of these loads overloads."""
    rows = np.array(links, dtype=np.int32)
    shift = sum((part.shift[rows] for part in parts[1:]), parts[0].shift[rows])
    for row, link in enumerate(links):
        normal, own = sum(float(part.normal[link]) for part in parts), slice(*shift.indptr[row : row + 2])
        over = shift.data[own] > max(capacity[link] - normal, 0.0) + SLACK_GBPS
        after = dict(zip(shift.indices[own][over].tolist(), (shift.data[own][over] + normal).tolist(), strict=True))
        overload = Overload(link, capacity[link], normal, after)
        if after or overload.standing:
            yield overload
