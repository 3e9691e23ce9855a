"""All that a network carries, as arrays alone, so that it is cheap to send to a worker."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from underlay.analytics.failure.incidence import Floats, as_flags, incidence
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import Service
from underlay.analytics.traffic.arcs import both_ways
from underlay.analytics.traffic.demands import OUT_OF_SERVICE, Demands
from underlay.analytics.traffic.services import FixedRoutes, Routes

if TYPE_CHECKING:
    from underlay.analytics.traffic.routed import Routed

STATES_AT_ONCE = 32
"""A destination's tree is fetched from memory once for this many."""


class Shifts(NamedTuple):
    """With a row for each state."""

    arcs: csr_array
    """How each arc's load changes."""
    lost: Floats
    """The fields of `Lost`."""
    stranded: NDArray[np.bool_]
    """By demand, whether it lacks a path in any of the states."""


@dataclass(frozen=True, eq=False)
class Carried:
    layers: "tuple[Routed, ...]"
    services: FixedRoutes
    gbps: Floats
    ends: csr_array
    """By thing, the demands that end there."""
    end_down: NDArray[np.bool_]
    """By demand, whether one of its ends is down already."""
    unplaced: NDArray[np.bool_]
    """By demand, whether it has an end outside its layer."""
    local: NDArray[np.bool_]
    """By demand, whether both its ends are one router, so that it is on no layer's graph."""
    noise: float
    """Less than this many Gb/s is the rounding of floats."""

    @classmethod
    def of(cls, model: FailureModel, demands: Demands, carried: Iterable[Service], riding: csr_array) -> Self:
        layers, ends = [], demands.ends
        least = np.minimum(*ends.T)
        unplaced = least < 0
        local = (ends[:, 0] == ends[:, 1]) & ~unplaced
        for topology, positions in demands.layers:
            from underlay.analytics.traffic.routed import Hops, Routed  # Without demands, Numba is not needed.

            own = positions[~local[positions]]
            source, target = (
                np.fromiter(map(vertex.__getitem__, ends[own, end].tolist()), np.int64)
                for end, vertex in enumerate((topology.sends, topology.receives))
            )
            layers.append(Routed(Hops.of(topology, riding), own, source, target, demands.gbps[own]))
        services = FixedRoutes(Routes.of(model, carried), both_ways(riding))
        demand, end = np.nonzero(ends >= 0)
        ending = csr_array((np.ones(len(end)), (ends[demand, end], demand)), shape=(len(model.refs), len(ends)))
        noise = 1e-12 * float(demands.gbps.sum() + services.routes.gbps.sum())
        out_of_service = least == OUT_OF_SERVICE
        return cls(tuple(layers), services, demands.gbps, ending, out_of_service, unplaced, local, noise)

    def load(self) -> Floats:
        """By arc."""
        return sum((layer.load for layer in self.layers), self.services.load)

    def ceiling(self) -> Floats:
        """By arc, a load that no state passes: all demands on every hop, and all services on every route."""
        most = (self.gbps[layer.demands].sum() * layer.hops.arcs.sum(axis=0) for layer in self.layers)
        total: Floats = sum(most, self.services.ceiling())
        return total

    def needs(self) -> list[int]:
        """The things whose failure can change anything."""
        parts = [self.ends, self.services.routes.needs, *(layer.hops.needs for layer in self.layers)]
        things: list[int] = np.flatnonzero(sum(np.diff(part.indptr) for part in parts)).tolist()
        return things

    def states(self, downs: Iterable[Iterable[int]]) -> csr_array:
        return incidence([sorted(down) for down in downs], self.ends.shape[0])

    def without(self, down: Iterable[int], stopped: Iterable[int] = ()) -> Self:
        """What is carried while these things are down, routed afresh."""
        state = self.states([down])
        return replace(
            self,
            layers=tuple(layer.without(state) for layer in self.layers),
            services=self.services.without(state, stopped),
            end_down=self.end_down | ((state @ self.ends).toarray()[0] > 0),
        )

    def shifts(self, states: csr_array) -> Shifts:
        arcs, services_lost = self.services.shifts(states)
        ended = as_flags(states @ self.ends)

        def with_an_end_down(gbps: Floats) -> Floats:
            total: Floats = ended @ (gbps * ~self.end_down) + gbps[self.end_down].sum()
            return total

        lost, stranded = with_an_end_down(self.gbps * self.local) + self.gbps[self.unplaced].sum(), self.unplaced.copy()
        for layer in self.layers:
            moved, lost_here, stranded[layer.demands] = layer.shifts(states)
            arcs, lost = arcs + moved if arcs.nnz else moved, lost + lost_here
        arcs.data[np.abs(arcs.data) <= self.noise] = 0
        arcs.eliminate_zeros()
        end_down = with_an_end_down(self.gbps)
        return Shifts(arcs, self.clean(np.stack([end_down, lost - end_down, services_lost], axis=1)), stranded)

    def clean(self, gbps: Floats) -> Floats:
        """With 0 where only rounding is left."""
        return np.where(gbps > self.noise, gbps, 0.0)
