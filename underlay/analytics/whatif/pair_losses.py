"""What two risks take down together, from sparse matrices of which risks take which routes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.incidence import Floats, as_flags, incidence, routes_with_ends, through
from underlay.analytics.failure.model import NOTHING, FailureModel
from underlay.analytics.failure.walks import bottom_up

_ROUTES_AT_ONCE = 20_000


class Pair(NamedTuple):
    first: int
    second: int
    dark: tuple[int, ...] = ()
    """The nodes that lose their last feed only when both occur."""
    instead: tuple[int, ...] | None = None
    """All that is down, where that lacks something that one of them takes alone, as it can after a cascade."""


class PairLosses:
    """Holds arrays only, so it is cheap to send to workers. Weights are whole numbers, so that sums are exact."""

    def __init__(self, exposure: Exposure, weights: Floats) -> None:
        model, size = exposure.model, len(exposure.model.refs)
        own = [routes_with_ends(model, service) for service in model.network.services]
        routes = incidence([route for some in own for route in some], size)
        self.weights = weights
        self._route_count = np.array([len(some) for some in own], dtype=np.int32)
        self._service_of = np.repeat(np.arange(len(own), dtype=np.int32), self._route_count)
        self._routes_of = _summing(self._service_of, len(own))

        fed: dict[int, frozenset[int]] = {}

        def fed_nodes(thing: int) -> frozenset[int]:
            for each in bottom_up(thing, model.needs.__getitem__, fed):
                below = NOTHING.union(*map(fed.__getitem__, model.needs[each]))
                fed[each] = below | {each} if model.suppliers[each] else below
            return fed[thing]

        self.on_grid = np.zeros(size, dtype=bool)
        """The risks that bear on the grid. Two of them together get a cascade of their own."""
        if any(model.consumers[bus] for bus in model.buses):
            self.on_grid[list(model.grid_inputs.intersection(model.risks))] = True
        self._using = (
            routes.astype(bool).T.tocsr() if self.on_grid.any() else csr_array((size, routes.shape[0]), dtype=bool)
        )
        blocks = [routes[start : start + _ROUTES_AT_ONCE] for start in range(0, routes.shape[0], _ROUTES_AT_ONCE)]
        self._risks_of = vstack([through(block, exposure.risks, size).astype(bool) for block in blocks], format="csr")
        self.taken = self._risks_of.T.tocsr()
        """For each risk, the routes that it takes, in rising order."""
        self._needing = through(routes, fed_nodes, size).astype(bool).T.tocsr()
        counts = self._routes_of @ self._risks_of
        self.touched: Floats = as_flags(counts.copy()).T @ weights
        """For each risk, the weight of the services that lose a route or more to it."""
        self._fatal = _reaching(counts, np.repeat(self._route_count, np.diff(counts.indptr)))
        self._lost_to = self._fatal.T.tocsr()
        self.alone: Floats = self._lost_to @ weights

    def with_every_other(self, risk: int) -> tuple[Floats, Floats]:
        """By second risk: the weight that is down, and that of it which neither takes alone. Feeds that fail only
        as a pair are left aside. It costs the risks of the routes that are left to the services touched."""
        hit = self.taken[[risk]].indices
        services, hits = np.unique(self._service_of[hit], return_counts=True)
        left = self._route_count[services] - hits
        lost, degraded, left = services[left == 0], services[left > 0], left[left > 0]
        spare = np.setdiff1d(self._routes_of[degraded].indices, hit, assume_unique=True)
        counts = _summing(np.repeat(np.arange(len(degraded)), left), len(degraded)) @ self._risks_of[spare]
        finished = _reaching(counts, np.repeat(left, np.diff(counts.indptr)))
        added = finished.T @ self.weights[degraded] - self._fatal[degraded].T @ self.weights[degraded]
        return self.alone[risk] + self.alone - self._fatal[lost].T @ self.weights[lost] + added, added

    def of(self, pairs: Sequence[Pair]) -> tuple[csr_array, csr_array]:
        """A row for each pair: the services that are down, and those of them that neither risk takes alone."""
        size = self.taken.shape[0]
        risks = incidence([pair[:2] for pair in pairs], size).astype(bool)
        summed = incidence([pair[:2] if pair.instead is None else () for pair in pairs], size).astype(bool)
        hit = summed @ self.taken + incidence([pair.dark for pair in pairs], size).astype(bool) @ self._needing
        if any(pair.instead for pair in pairs):
            hit += incidence([pair.instead or () for pair in pairs], size).astype(bool) @ self._using
        counts = hit @ self._routes_of.T.tocsr()
        down = _reaching(counts, self._route_count[counts.indices])
        return down, down - down.multiply(as_flags(risks @ self._lost_to))


def _summing(group_of: NDArray[np.integer], groups: int) -> csr_array:
    """Multiplying by it adds up the rows of each group; the groups are in rising order."""
    starts = np.searchsorted(group_of, np.arange(groups + 1)).astype(np.int32)
    members = np.arange(len(group_of), dtype=np.int32)
    return csr_array((np.ones(len(members), np.int32), members, starts), shape=(groups, len(members)))


def _reaching(counts: csr_array, needed: NDArray[np.integer]) -> csr_array:
    """In place: flags where a count is as high as needed."""
    counts.data[:] = counts.data == needed
    counts.eliminate_zeros()
    return counts


def alike_risks(exposure: Exposure, losses: PairLosses) -> dict[int, list[int]]:
    """Risks that take the same routes and the same suppliers, under the likeliest of them; none that is harmless."""
    model, taken = exposure.model, losses.taken
    suppliers = defaultdict(list)
    for thing in range(model.links.start):
        for risk in exposure.risks(thing) if model.consumers[thing] else ():
            suppliers[risk].append(thing)
    alike: dict[tuple[bytes, tuple[int, ...]], list[int]] = defaultdict(list)
    for risk in sorted(model.risks, key=lambda risk: (-model.probability[risk], risk)):
        routes = taken.indices[taken.indptr[risk] : taken.indptr[risk + 1]].tobytes()
        if losses.on_grid[risk]:
            alike[b"grid", (~risk,)].append(risk)
        elif routes or risk in suppliers:
            alike[routes, tuple(suppliers.get(risk, ()))].append(risk)
    return {first: others for first, *others in alike.values()}


def sharing_out_feeds(exposure: Exposure, risks: frozenset[int]) -> Iterator[tuple[int, int]]:
    """The pairs that between them take all suppliers of something that survives each. A pair may come twice.

    Outside the grid no other pair takes more than its two risks do apart: the first thing to fail only for both is
    such a consumer.
    """
    for consumer, suppliers in enumerate(exposure.model.suppliers):
        if len(suppliers) < 2:
            continue
        shares: dict[int, int] = defaultdict(int)
        for position, supplier in enumerate(suppliers):
            for risk in (exposure.risks(supplier) - exposure.risks(consumer)) & risks:
                shares[risk] |= 1 << position
        by_share = defaultdict(list)
        for risk, share in sorted(shares.items()):
            by_share[share].append(risk)
        for one, other in combinations(by_share, 2):
            if (one | other).bit_count() == len(suppliers):
                yield from ((min(pair), max(pair)) for pair in product(by_share[one], by_share[other]))


def with_dark_nodes(model: FailureModel, first: int, second: int) -> Pair:
    apart = model.down((first,), links=False) | model.down((second,), links=False)
    if first in model.grid_inputs and second in model.grid_inputs:
        together = model.down((first, second), links=False)
        if not apart - together <= model.grid_things:
            return Pair(first, second, instead=tuple(sorted(model.spread(together))))
    else:
        together = model.spread(apart, links=False)
    return Pair(first, second, tuple(sorted(together - apart)))
