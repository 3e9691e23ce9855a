"""The load on every link in one state of the network. Load is what is offered, so it may be above the capacity."""

from collections.abc import Collection, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self

import numpy as np

from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.incidence import Floats
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.traffic.arcs import riding
from underlay.analytics.traffic.carried import Carried
from underlay.analytics.traffic.demands import Demands
from underlay.analytics.traffic.topology import row_of

SLACK_GBPS = 1e-6
"""Sums such as 0.1 + 0.2 are not exact, and a link that is just full is not overloaded."""

Reason = Literal["end down", "no path"]


class Lost(NamedTuple):
    end_down_gbps: float
    no_path_gbps: float
    services_gbps: float
    """The bandwidth of the services with fixed routes that are down."""

    @property
    def gbps(self) -> float:
        """Of the demands."""
        return self.end_down_gbps + self.no_path_gbps


@dataclass(frozen=True, eq=False)
class State:
    down: frozenset[int]
    load: Floats
    """In Gb/s, by thing and way."""
    lost: Lost
    lost_demands: Mapping[int, Reason]
    """By position in the network. One of 0 Gb/s may be left out."""


class Traffic:
    """A network's demands and services, compiled. Nothing changes it, so keep one for a model and let threads share it.

    Demands follow the shortest paths by metric among the links that are up, and each router splits what it sends
    equally over its next hops. What a link carries also loads all that it rides.
    """

    def __init__(self, exposure: Exposure, *, services: bool = True) -> None:
        self.exposure, self.model = exposure, exposure.model
        model = self.model
        self.demands = Demands(model)
        self.notes = tuple(self.demands.notes)
        """Sentences on what had to be assumed."""
        fixed = model.network.services if services else ()
        routes = (route for row in fixed if row.bandwidth_gbps for route in row.routes)
        used = {model.index[ref] for ref in set().union(*routes)}
        used.update(arc >> 1 for topology, _ in self.demands.layers for hop in topology.hops for arc in hop.arcs)
        self.carried = Carried.of(model, self.demands, fixed, riding(model, used))
        self.capacity: Floats = np.full(len(model.refs), np.inf)
        """Each way, by thing. It is infinite where none is given."""
        limited = capacities(model)
        self.capacity[list(limited)] = list(limited.values())
        self.links = tuple(sorted({*model.under(used), *limited}))
        """Those that may carry load or have a capacity."""
        self.unknown_links = model.unknown_links.intersection(used)
        """Those that traffic may take, and whose risks are not all known."""

    def where_it_can_overload(self) -> Self:
        """A copy for a quicker search for overloads. Services put no load on the links that nothing can overfill."""
        narrowed, carried = copy(self), self.carried
        can_overload = (carried.ceiling() + SLACK_GBPS > self.allowed(1.0)).reshape(-1, 2).any(axis=1)
        narrowed.carried = replace(carried, services=carried.services.only_on(np.repeat(can_overload, 2)))
        return narrowed

    def state(self, failed: Iterable[int] = (), stopped: Collection[int] = ()) -> State:
        """While these things are down with all that they take, and the services at the `stopped` positions are.

        Exact. It costs about what the failure moves.
        """
        return self.while_down(self.model.down(failed), stopped)

    def while_down(self, down: Iterable[int], stopped: Collection[int] = ()) -> State:
        """While just these things are down, which must include all that they take."""
        down, carried = frozenset(down), self.carried
        if stopped:
            carried = replace(carried, services=carried.services.without(carried.states([()]), stopped))
        states = carried.states([down])
        arcs, lost, stranded = carried.shifts(states)
        reasons: dict[int, Reason] = dict.fromkeys(np.flatnonzero(stranded).tolist(), "no path")
        for demand in (*np.flatnonzero(carried.end_down).tolist(), *(states @ carried.ends).indices.tolist()):
            reasons[demand] = "end down"
        load = carried.clean(carried.load() + arcs.toarray()[0]).reshape(-1, 2)
        return State(down, load, Lost(*lost[0].tolist()), dict(sorted(reasons.items())))

    def utilisation(self, load: Floats) -> Floats:
        """By thing, of its fuller way. It is 0 where there is no capacity."""
        return share_of(load.max(axis=1), self.capacity)

    def allowed(self, limit: float) -> Floats:
        """By arc, the most that it carries without being over this utilisation."""
        most = np.multiply(self.capacity, limit, out=self.capacity.copy(), where=self.capacity < np.inf)
        return np.repeat(most + SLACK_GBPS, 2)


def capacities(model: FailureModel) -> dict[int, float]:
    return {link: gbps for link in model.links if (gbps := row_of(model, link).capacity_gbps) is not None}


def share_of(load: Floats, capacity: Floats) -> Floats:
    """Any load is infinitely much for a capacity of 0."""
    with np.errstate(divide="ignore"):
        shares: Floats = np.divide(load, capacity, out=np.zeros(len(load)), where=load > 0)
    return shares
