"""The network while some things are out for maintenance, and what one more failure would then do."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from underlay.analytics.budget import Budget
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.further import through_power
from underlay.analytics.failure.impact import CutOff
from underlay.analytics.failure.incidence import routes_with_ends
from underlay.analytics.failure.model import NOTHING, Path
from underlay.analytics.traffic.loads import SLACK_GBPS, State, Traffic

Services = frozenset[int]
"""Positions among the network's services."""


@dataclass(frozen=True)
class FurtherFailure:
    risk: int
    down: Services
    """All that it would take of the services that are still up."""
    added: Services
    """Those of them that it would not take at other times."""


@dataclass(frozen=True)
class Outage:
    down: Services
    degraded: Services
    """They lost a route and have another."""
    unprotected: Services
    """Those of them that have one route left, or only routes that now share a risk."""
    in_doubt: Services
    """They have no route left of which all risks are known."""
    overloaded: dict[int, float]
    """The load on each link that the switching and rerouting leave, or push further, over its capacity."""
    demands_lost: tuple[int, ...]
    """Their positions, without those that are lost at other times too."""
    nodes_cut_off: frozenset[int]
    """They are up, but have lost their way to the largest remaining piece of a layer."""
    nodes_down: frozenset[int]
    further: tuple[FurtherFailure, ...] | None
    """The risks that would take more than at other times, the worst first. None if time ran out."""


class Outages:
    """Make one for a model and keep it. An outage costs about the services that it touches, with their risks."""

    def __init__(self, exposure: Exposure, traffic: Traffic | None = None) -> None:
        """Give the exposure's `traffic` if it is compiled already."""
        self._exposure, self._model = exposure, exposure.model
        self._traffic = traffic = traffic or Traffic(exposure)
        model = self._model
        self._services = model.network.services
        self._routes = [routes_with_ends(model, service) for service in self._services]
        self._users: dict[int, set[int]] = defaultdict(set)
        for service, routes in enumerate(self._routes):
            for route in routes:
                for thing in route:
                    self._users[thing].add(service)
        self._doubtful = {at for at, row in enumerate(self._services) if not row.routes} | self._on(model.unknown_links)
        self._alone: dict[int, Services] = {}
        self._intact, self._allowed = traffic.state(), traffic.allowed(1.0).reshape(-1, 2)
        self._cut_off = CutOff(model)

    def of(self, things: Collection[int], budget: Budget, stopped: Services = NOTHING) -> Outage:
        """`stopped` services are down whatever their routes, as when a carrier names one."""
        down = frozenset(self._model.outcome(self._model.struck(things)))
        left = {service: self._left(service, down) for service in self._on(down) - stopped}
        left |= {service: [] for service in stopped}
        lost = frozenset(service for service, routes in left.items() if not routes)
        degraded = {service: routes for service, routes in left.items() if routes}
        state = self._traffic.while_down(down)
        return Outage(
            down=lost,
            degraded=frozenset(degraded),
            unprotected=frozenset(service for service, routes in degraded.items() if self._exposed(service, routes)),
            in_doubt=frozenset(service for service in self._doubtful - lost if self._in_doubt(service, down)),
            overloaded=self._overloaded(state),
            demands_lost=tuple(at for at in state.lost_demands if at not in self._intact.lost_demands),
            nodes_cut_off=self._cut_off.nodes(down),
            nodes_down=down.intersection(self._model.things["node"]),
            further=self._further(things, down, lost, degraded, budget),
        )

    def exact(self, outages: Iterable[Outage]) -> bool:
        """Whether the risks of all services and demands are known, and there was time to try every further failure."""
        unknown = self._doubtful or (self._model.network.demands and self._traffic.unknown_links)
        return not unknown and all(outage.further is not None for outage in outages)

    def _on(self, things: Iterable[int]) -> set[int]:
        return set().union(*(self._users.get(thing, ()) for thing in things))

    def _left(self, service: int, down: frozenset[int] | set[int]) -> list[Path]:
        return [route for route in self._routes[service] if down.isdisjoint(route)]

    def _lost(self, down: frozenset[int] | set[int]) -> Services:
        return frozenset(service for service in self._on(down) if not any(map(down.isdisjoint, self._routes[service])))

    def _exposed(self, service: int, left: list[Path]) -> bool:
        if len(set(left)) == 1:
            return True
        pair = self._exposure.between(*left[0][-2:])
        now, before = ([route[:-2] for route in routes] for routes in (left, self._routes[service]))
        known = [route for route in now if self._model.unknown_links.isdisjoint(route)]
        return (len(known) < 2 and known != now) or not pair.fatal_risks(known) <= pair.fatal_risks(before)

    def _in_doubt(self, service: int, down: frozenset[int]) -> bool:
        known = any(map(self._model.unknown_links.isdisjoint, self._left(service, down)))
        return not (known and self._services[service].routes)

    def _overloaded(self, state: State) -> dict[int, float]:
        over = (state.load > self._allowed) & (state.load > self._intact.load + SLACK_GBPS)
        return {link: float(state.load[link, over[link]].max()) for link in np.flatnonzero(over.any(axis=1)).tolist()}

    def _further(
        self,
        things: Collection[int],
        down: frozenset[int],
        lost: Services,
        degraded: dict[int, list[Path]],
        budget: Budget,
    ) -> tuple[FurtherFailure, ...] | None:
        if budget.expired():
            return None
        taken: dict[int, set[int]] = defaultdict(set)
        for service, routes in degraded.items():
            for risk in frozenset.intersection(*(NOTHING.union(*map(self._exposure.risks, one)) for one in routes)):
                taken[risk].add(service)
        worked_out = {}
        for risk, then_down in through_power(self._exposure, things, down):
            if budget.expired():
                return None
            taken[risk] = worked_out[risk] = set(self._lost(then_down) - lost)
        found = []
        for risk, services in taken.items():
            if budget.expired():
                return None
            if risk not in self._alone:
                self._alone[risk] = self._lost(self._model.down((risk,)))
            if added := frozenset(services - self._alone[risk]):
                in_all = frozenset(services) if risk in worked_out else (self._alone[risk] - lost) | added
                found.append(FurtherFailure(risk, in_all, added))
        chance = self._model.probability
        return tuple(sorted(found, key=lambda one: (-len(one.added), -len(one.down), -chance[one.risk], one.risk)))
