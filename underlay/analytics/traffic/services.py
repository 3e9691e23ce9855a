"""The load of services with fixed routes. Each runs, both ways, on the first of its routes that survives."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from underlay.analytics.failure.incidence import Floats, incidence, routes_with_ends
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import Service
from underlay.analytics.traffic.arcs import Ints, row_numbers


class FixedRoutes:
    """The routes of all services, one after the other. Making one takes time linear in them."""

    def __init__(self, routes: "Routes", passes: csr_array, lost: float = 0.0) -> None:
        """`passes` says, for each link, how often a service on it passes each arc."""
        self.routes, self._passes, self.lost = routes, passes, lost
        count, owner = len(routes.owner), routes.owner
        self._rank = np.arange(count) - np.searchsorted(owner, owner)
        has_next = np.flatnonzero(self._rank > 0) - 1
        following = csr_array((np.ones(len(has_next)), (has_next, has_next + 1)), shape=(count, count))
        self._on_leaving = following @ routes.carried - routes.carried
        self._lost_on_leaving = routes.gbps.copy()
        self._lost_on_leaving[has_next] = 0
        self.load: Floats = (self._rank == 0) @ routes.carried @ passes
        """By arc."""

    def without(self, state: csr_array, stopped: Iterable[int] = ()) -> "FixedRoutes":
        """`stopped` services, by their positions, are down whatever their routes."""
        routes = self.routes
        kept = ((state @ routes.needs).toarray()[0] == 0) & ~np.isin(routes.owner, list(stopped))
        gone = (self._rank == 0) & ~np.isin(routes.owner, routes.owner[kept])
        return FixedRoutes(routes.only(np.flatnonzero(kept)), self._passes, self.lost + float(routes.gbps[gone].sum()))

    def only_on(self, arcs: NDArray[np.bool_]) -> "FixedRoutes":
        """With no load on any other arc."""
        passes = self._passes.copy()
        passes.data *= arcs[passes.indices]
        passes.eliminate_zeros()
        return FixedRoutes(self.routes, passes, self.lost)

    def ceiling(self) -> Floats:
        """By arc, the load if every service ran on all its routes."""
        most: Floats = self.routes.carried.sum(axis=0) @ self._passes
        return most

    def shifts(self, states: csr_array) -> tuple[csr_array, Floats]:
        """By state, how each arc's load changes, and the bandwidth that is lost in all."""
        if not len(self._rank):
            return csr_array((states.shape[0], len(self.load))), np.full(states.shape[0], self.lost)
        left = states @ self.routes.needs
        left.sort_indices()
        # A service leaves a route that is cut if those before it are cut too, which then are the entries before it.
        rank = self._rank[left.indices]
        first = np.arange(left.nnz) - rank
        in_row = first >= left.indptr[row_numbers(left)]
        left.data[:] = in_row & (left.indices[first * in_row] == left.indices - rank)
        left.eliminate_zeros()
        return left @ self._on_leaving @ self._passes, self.lost + left @ self._lost_on_leaving


@dataclass(frozen=True, eq=False)
class Routes:
    owner: Ints
    """The position of each route's service."""
    gbps: Floats
    needs: csr_array
    """By thing, the routes that fail with it."""
    carried: csr_array
    """By route, what it puts on each of its links and ends."""

    @classmethod
    def of(cls, model: FailureModel, services: Iterable[Service]) -> Self:
        owner, gbps, routes = [], [], []
        for at, service in enumerate(services):
            for route in routes_with_ends(model, service) if service.bandwidth_gbps else ():
                owner.append(at)
                gbps.append(service.bandwidth_gbps or 0.0)
                routes.append(route)
        needs = incidence(routes, len(model.refs))
        carried = needs.copy()
        carried.data *= np.repeat(gbps, np.diff(carried.indptr))
        return cls(np.array(owner, np.int64), np.array(gbps, np.float64), csr_array(needs.T), carried)

    def only(self, kept: Ints) -> Self:
        return type(self)(self.owner[kept], self.gbps[kept], self.needs[:, kept], self.carried[kept])
