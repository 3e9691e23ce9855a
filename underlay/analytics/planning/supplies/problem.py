"""What a feed plan may change, and within which limits."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.assumptions import great_circle_km, positions
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.grid.flow import Floats
from underlay.analytics.power.connectivity.topology import Pair, Topology, grid_topology
from underlay.analytics.power.nearest import SupplyMap

Assignment = Mapping[int, frozenset[int]]
"""The supplies of every planned node."""
UNKNOWN_KM = 20_000


@dataclass(frozen=True)
class Limits:
    feeds: int | None = None
    """For each node; by default as many as it has today. With `add`, the most that a node may end up with."""
    add: int | None = None
    """Keep every feed of today, and add at most this many in all."""
    max_km: float | None = None
    max_consumers: int | None = None
    two_way: bool = False
    """Every feed also makes the bus depend on the node, and the supply network is to hold together too."""
    allow_weakening: bool = False


class FeedProblem:
    def __init__(self, model: FailureModel, topology: Topology, pair: Pair | None, limits: Limits) -> None:
        if limits.two_way and (pair or limits.add is not None):
            raise QuestionError("--two-way deals out all feeds of a whole layer, so it takes neither a pair nor --add")
        self.model, self.topology, self.pair, self.limits = model, topology, pair, limits
        self.grid = grid_topology(model) if limits.two_way else None
        self.places = self._planned_places()
        self.today: Assignment = {place: frozenset(model.suppliers[place]) for place in self.places}
        self.supplies = self._usable_supplies()
        self._map = self.map_of(self.supplies)
        self._supply_array = np.array(self.supplies)
        self._positions = positions(model.network)
        self.in_reach = lru_cache(maxsize=1000)(self._in_reach)
        """The supplies that may feed a node, nearest first; all, or up to a count."""
        self.most_feeds = {place: self._most_feeds(place) for place in self.places}
        self.room = self._room()
        """How many planned nodes each supply may feed."""

    def _in_reach(self, place: int, count: int | None = None) -> list[int]:
        return [self.supplies[at] for at in self.nearest(self._map, place, count or len(self.supplies))]

    def map_of(self, supplies: list[int]) -> SupplyMap:
        rows, first = self.model.network.supply_nodes, self.model.things["supply"].start
        return SupplyMap(rows[supply - first] for supply in supplies)

    def nearest(self, supplies: SupplyMap, place: int, count: int) -> list[int]:
        # Supplies with no position are all equally far, and each node starts with another of them.
        position = self._positions.get(self.model.id(place))
        return list(supplies.nearest(position, count, self.limits.max_km, turn=place).tolist())

    def allows(self, place: int, supply: int) -> bool:
        if supply not in self.room or self.limits.max_km is None:
            return supply in self.room
        km = self.km(place, supply)
        return km is not None and km <= self.limits.max_km

    def km(self, place: int, supply: int) -> float | None:
        """The length of any feed, in reach or not, if both ends have a position."""
        row = self.model.network.supply_nodes[supply - self.model.things["supply"].start]
        position = self._positions.get(self.model.id(place))
        if position is None or row.lat is None or row.lon is None:
            return None
        return great_circle_km(*position, row.lat, row.lon)

    def cost(self, place: int, supply: int) -> int:
        """A feed's length in hundreds of metres, for solvers; an unknown one counts as half way round the world."""
        km = self.km(place, supply)
        return round(10 * (UNKNOWN_KM if km is None else km))

    def costs_of_new_feeds(self, place: int) -> Floats:
        """`cost` for each of `supplies`, and 0 for those that feed the node today."""
        km = self._map.distances_km(self._positions.get(self.model.id(place)))
        km[np.isin(self._supply_array, list(self.today[place]))] = 0
        return np.round(10 * np.nan_to_num(km, posinf=UNKNOWN_KM))

    def suppliers(self, assignment: Assignment) -> dict[int, frozenset[int]]:
        """The suppliers of everything that the assignment touches."""
        suppliers = dict(assignment)
        if self.grid:
            kept = {bus: set(self.model.suppliers[bus]).difference(assignment) for bus in self.grid.steps}
            for place, feeds in assignment.items():
                for bus in feeds:
                    kept[bus].add(place)
            suppliers.update((bus, frozenset(nodes)) for bus, nodes in kept.items())
        return suppliers

    def changed_suppliers(self, assignment: Assignment) -> dict[int, tuple[int, ...]]:
        """The same, for the things whose suppliers are not today's."""
        suppliers, today = self.suppliers(assignment), self.model.suppliers
        return {thing: tuple(sorted(new)) for thing, new in suppliers.items() if new != frozenset(today[thing])}

    def _planned_places(self) -> list[int]:
        """The fed nodes that the layer needs and, given a number of feeds to deal out, its sites that have none."""
        model, needed = self.model, self.topology.places
        fed = {place for place in needed if model.suppliers[place]}
        places = {place for place in fed if all(model.kind(feed) == "supply" for feed in model.suppliers[place])}
        if self.limits.feeds is not None and self.limits.add is None:
            powered = model.held_up(*fed)
            places.update(place for place in needed if place not in model.site and place not in powered)
        if not places:
            raise QuestionError(
                "no node of this layer is fed by a supply; load `supplies`, assume some with `risks feeds`, "
                "or plan them from nothing with --feeds and without --add"
            )
        return sorted(places)

    def _usable_supplies(self) -> list[int]:
        model = self.model
        dark = {model.index[f"supply:{bus}"] for bus in model.grid.dark()}
        every = list(self.grid.steps if self.grid else model.things["supply"])
        if not every:
            raise QuestionError("the network has no supply nodes")
        # A grid with no generation at all is a mere topology, and a two-way plan has to place every bus.
        return every if self.grid else [supply for supply in every if supply not in dark] or every

    def _most_feeds(self, place: int) -> int:
        limits, today = self.limits, self.today[place]
        if limits.max_km is not None and self.model.id(place) not in self._positions:
            raise QuestionError(f"--max-km needs a lat and lon for {self.model.refs[place]}")
        if limits.add is not None:
            return max(len(today), min(len(today) + limits.add, limits.feeds or len(self.supplies) + len(today)))
        wanted = limits.feeds or len(today)
        if not (reachable := len(self.supplies if limits.max_km is None else self.in_reach(place, wanted))):
            raise QuestionError(f"no supply is within {limits.max_km:g} km of {self.model.refs[place]}")
        return min(wanted, reachable)

    def _room(self) -> dict[int, int]:
        limit = self.limits.max_consumers
        share = math.ceil(sum(self.most_feeds.values()) / len(self.supplies)) if self.grid else len(self.places)
        if limit is None:
            return dict.fromkeys(self.supplies, share)
        planned = Counter(supply for feeds in self.today.values() for supply in feeds)
        others = {supply: len(self.model.consumers[supply]) - planned[supply] for supply in self.supplies}
        return {supply: max(0, min(share, limit - count)) for supply, count in others.items()}
