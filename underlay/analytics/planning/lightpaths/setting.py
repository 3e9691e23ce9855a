"""What a plan may change, and within what limits."""

import math
from collections import Counter
from collections.abc import Container, Iterable
from dataclasses import dataclass
from itertools import chain

from networkx.utils import UnionFind

from underlay.analytics.budget import Budget
from underlay.analytics.cuts.problem import CutProblem, in_time, pieces
from underlay.analytics.cuts.search import Cuts
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.flat import worst_case_causes
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import FailureModel, Path
from underlay.analytics.network import PHYSICAL_LAYER
from underlay.analytics.planning.guard import Guard, Weakening
from underlay.analytics.planning.lightpaths.carrier import carrier_of, places_of
from underlay.analytics.routing.limits import KM_SLACK
from underlay.analytics.routing.risks import Memo
from underlay.analytics.routing.shortest import shortest_route

Routing = dict[int, Path]
"""The route of every lightpath of the layer; empty where it has none."""

LENGTH_SHARES = (0.5, 0.8, 0.95)


@dataclass(frozen=True)
class Limits:
    unrouted_only: bool = False
    max_changes: int | None = None
    max_length_km: float | None = None
    max_per_fiber: int | None = None
    """Lightpaths, of any layer, that may ride one link of the carrier directly."""
    allow_weakening: bool = False

    def __post_init__(self) -> None:
        if self.max_length_km is not None and not 0 < self.max_length_km < math.inf:
            raise QuestionError(f"the greatest length must be a number above 0, not {self.max_length_km:g}")


class Setting:
    def __init__(self, model: FailureModel, layer: Layer, limits: Limits, over: str | None, budget: Budget) -> None:
        if layer.name == PHYSICAL_LAYER:
            raise QuestionError(f"layer {PHYSICAL_LAYER} has no lightpaths to route; plan a layer above it")
        self.model, self.limits = model, limits
        self.carrier = carrier_of(model, layer, over)
        self.places = {link: places_of(model, link) for link in layer.ends}
        self.lengths = Memo(model.length_km)
        self.present: Routing = {link: model.rides[link] for link in layer.ends}
        self._other_load = Counter(
            hop for link, route in model.rides.items() if link not in layer.ends for hop in set(route)
        )
        self.movable = self._movable(layer, budget)
        self.layer = layer.without(model.unknown_links.difference(self.movable))
        """Without the lightpaths whose risks are unknown and will stay so."""
        self.teams = pieces(self.layer)
        self._causes = worst_case_causes(model, budget=budget)
        self.causes = {
            thing: self._causes.of(thing)
            for thing in chain(layer.nodes, self.carrier.ends, chain.from_iterable(self.present.values()))
        }
        """Of the layer's nodes, and of whatever its lightpaths ride or might."""
        self.own_causes = {
            link: self._causes.direct(link) | self.causes[a] | self.causes[z] for link, (a, z) in layer.ends.items()
        }
        """What takes a lightpath however it is routed."""
        self.gates = self._causes.gates()
        self.sure_below = min(self._causes.circuit.doubt(self.causes).sizes)
        """With so many risks or more, overloads in the grid may make or undo cuts in ways that were not tried."""
        self.guard = Guard.against_all_risks(model)
        self._last_checked: tuple[Routing, list[Weakening]] = self.present, []

    def _movable(self, layer: Layer, budget: Budget) -> list[int]:
        """The lightpaths that the plan may route, and that the carrier can; the unrouted first."""
        piece_of = {place: number for number, piece in enumerate(pieces(self.carrier)) for place in piece}

        def can_route(link: int) -> bool:
            a, z = self.places[link]
            if a == z or a not in piece_of or piece_of[a] != piece_of.get(z):
                return False
            if self.limits.max_length_km is None or (self.present[link] and not self.too_long(self.present[link])):
                return True
            return not budget.expired() and not self.too_long(shortest_route(self.carrier, a, z, self.lengths) or ())

        unrouted = [link for link, route in self.present.items() if not route and can_route(link)]
        most = self.limits.max_changes
        if most is not None and most <= len(unrouted):
            return self._joining_first(layer, unrouted)[:most]
        if self.limits.unrouted_only:
            return unrouted
        return unrouted + [link for link, route in self.present.items() if route and can_route(link)]

    def _joining_first(self, layer: Layer, unrouted: list[int]) -> list[int]:
        """Puts first those that join parts of the layer that the routed lightpaths leave apart."""
        parts = UnionFind(layer.nodes)
        for ends in layer.without(self.model.unknown_links).ends.values():
            parts.union(*ends)
        joining, others = list[int](), list[int]()
        for link in unrouted:
            a, z = layer.ends[link]
            (others if parts[a] == parts[z] else joining).append(link)
            parts.union(a, z)
        return joining + others

    def is_known(self, route: Path) -> bool:
        return bool(route) and self.model.unknown_links.isdisjoint(route)

    def length_km(self, route: Iterable[int]) -> float:
        return sum(map(self.lengths.__getitem__, route), 0.0)

    def too_long(self, route: Path) -> bool:
        most = self.limits.max_length_km
        return most is not None and self.length_km(route) > most + KM_SLACK

    def load(self, routes: Iterable[Path]) -> Counter[int]:
        """How many lightpaths ride each link: these, and those of other layers."""
        return self._other_load + Counter(hop for route in routes for hop in set(route))

    def full_links(self, routes: Iterable[Path]) -> set[int]:
        most = self.limits.max_per_fiber
        return set() if most is None else {link for link, load in self.load(routes).items() if load >= most}

    def excess(self, routing: Routing) -> dict[int, int]:
        """How far over a limit: 1 for a lightpath that is too long, and for a carrier link its surplus lightpaths."""
        over = {link: 1 for link, route in routing.items() if self.too_long(route)}
        if (most := self.limits.max_per_fiber) is not None:
            loads = self.load(routing.values()).items()
            over |= {link: load - most for link, load in loads if load > most and link in self.carrier.ends}
        return over

    def changed(self, routing: Routing) -> list[int]:
        return [link for link in self.movable if routing[link] != self.present[link]]

    def weakened(self, routing: Routing) -> list[Weakening]:
        if routing != self._last_checked[0]:
            self._last_checked = routing, self.guard.check({link: routing[link] for link in self.changed(routing)}, {})
        return self._last_checked[1]

    def under_weakened(self, routing: Routing) -> list[int]:
        """The changed lightpaths under the routes that a routing weakens."""
        links = {link for one in self.weakened(routing) for route in one.after.routes for link in route}
        under = set(self.model.under(links))
        return [link for link in self.changed(routing) if link in under]

    def proves(self, cuts: Cuts) -> bool:
        """Whether the size and the count of these cuts are exact."""
        return cuts.complete and (math.isinf(self.sure_below) if cuts.size is None else cuts.size < self.sure_below)

    def route(self, link: int, weight: Memo[float], banned: Container[int] = ()) -> Path | None:
        """The lightest route or, if that is too long, a light one that is not: length weighs more until one fits."""
        a, z = self.places[link]
        route = shortest_route(self.carrier, a, z, weight, banned)
        if route is None or not self.too_long(route):
            return route
        weight_a_km = sum(map(weight.__getitem__, route)) / self.length_km(route)
        blends = [self._blend(weight, weight_a_km * share / (1 - share)) for share in LENGTH_SHARES]
        routes = (shortest_route(self.carrier, a, z, blend, banned) for blend in (*blends, self.lengths))
        return next((route for route in routes if route and not self.too_long(route)), None)

    def _blend(self, weight: Memo[float], weight_a_km: float) -> Memo[float]:
        return Memo(lambda link: weight[link] + weight_a_km * self.lengths[link])

    def route_causes(self, link: int, route: Path) -> frozenset[int]:
        return self.own_causes[link].union(*map(self.causes.__getitem__, route))

    def cut_problem(self, routing: Routing, budget: Budget) -> CutProblem:
        """The layer under a routing, without lightpaths of unknown risk: nothing may count on them."""
        known = self.layer.without({link for link in self.layer.ends if not self.is_known(routing[link])})
        causes = {link: self.route_causes(link, routing[link]) for link in in_time(known.ends, budget)}
        return CutProblem(known, causes | {node: self.causes[node] for node in known.nodes}, self.gates, self.teams)
