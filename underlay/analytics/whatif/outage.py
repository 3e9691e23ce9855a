"""The network while some things are out for maintenance, and what one more failure would then do."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from underlay.analytics.budget import Budget
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.impact import CutOff
from underlay.analytics.failure.model import NOTHING, Path
from underlay.analytics.whatif.incidence import routes_with_ends
from underlay.analytics.whatif.loads import SLACK_GBPS, capacities, traffic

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
    """The load on each lightpath that the switching leaves, or pushes further, over its capacity."""
    nodes_cut_off: frozenset[int]
    """They are up, but have lost their way to the largest remaining piece of a layer."""
    nodes_down: frozenset[int]
    further: tuple[FurtherFailure, ...] | None
    """The risks that would take more than at other times, the worst first. None if time ran out."""


class Outages:
    """Make one for a model and keep it. An outage costs about the services that it touches, with their risks."""

    def __init__(self, exposure: Exposure) -> None:
        self._exposure, self._model = exposure, exposure.model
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
        self.capacity = capacities(model)
        self._normal = traffic(model, self._carried(range(len(self._routes)), NOTHING), self.capacity)
        self._cut_off = CutOff(model)

    def of(self, things: Collection[int], budget: Budget, stopped: Services = NOTHING) -> Outage:
        """`stopped` services are down whatever their routes, as when a carrier names one."""
        down = frozenset(self._model.outcome(self._model.struck(things)))
        left = {service: self._left(service, down) for service in self._on(down) - stopped}
        left |= {service: [] for service in stopped}
        lost = frozenset(service for service, routes in left.items() if not routes)
        degraded = {service: routes for service, routes in left.items() if routes}
        return Outage(
            down=lost,
            degraded=frozenset(degraded),
            unprotected=frozenset(service for service, routes in degraded.items() if self._exposed(service, routes)),
            in_doubt=frozenset(service for service in self._doubtful - lost if self._in_doubt(service, down)),
            overloaded=self._overloaded(left, down),
            nodes_cut_off=self._cut_off.nodes(down),
            nodes_down=down.intersection(self._model.things["node"]),
            further=self._further(things, down, lost, degraded, budget),
        )

    def exact(self, outages: Iterable[Outage]) -> bool:
        """Whether every service's risks are known, and there was time to try every further failure."""
        return not self._doubtful and all(outage.further is not None for outage in outages)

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

    def _carried(self, services: Iterable[int], down: frozenset[int]) -> list[tuple[Path, float]]:
        """The route that each runs on, if any, with its bandwidth."""
        rows = self._services
        return [(route, rows[at].bandwidth_gbps or 0.0) for at in services for route in self._left(at, down)[:1]]

    def _overloaded(self, touched: Collection[int], down: frozenset[int]) -> dict[int, float]:
        now, before = (traffic(self._model, self._carried(touched, out), self.capacity) for out in (down, NOTHING))
        shift = now - before
        loads = {link: float(self._normal[link] + shift[link]) for link in (shift > SLACK_GBPS).nonzero()[0].tolist()}
        return {link: load for link, load in loads.items() if load > self.capacity[link] + SLACK_GBPS}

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
        for risk, then_down in self._through_power(things, down):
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

    def _through_power(self, things: Collection[int], down: frozenset[int]) -> Iterator[tuple[int, set[int]]]:
        """The risks that may take more things than they do alone, each with all that is then down."""
        model, risks = self._model, set[int]()
        for consumer in {consumer for thing in down for consumer in model.consumers[thing]} - down:
            feeds = [supplier for supplier in model.suppliers[consumer] if supplier not in down]
            risks |= frozenset.intersection(*map(self._exposure.risks, feeds))
        on_grid = NOTHING if model.grid_inputs.isdisjoint(down) else model.grid_inputs.intersection(model.risks)
        for risk in sorted(risks | on_grid):
            yield (
                risk,
                model.down([*things, risk])
                if risk in on_grid
                else model.spread(down | model.down((risk,), links=False)),
            )
