"""The regional SRLGs of a network.

The problem is that of Tapolcai, Rónyai, Vass and Gyimóthi, "List of Shared Risk Link Groups Representing Regional
Failures with Limited Size". The method is our own (see `search`), since drawn routes have too many bends to try the
crossings of their outlines.
"""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely

from underlay.analytics.budget import UNLIMITED, Budget, OutOfBudget
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.model import FailureModel, Path
from underlay.analytics.failure.walks import closure
from underlay.analytics.geography.globe import Floats, norm
from underlay.analytics.geography.hazards import EXPOSED_KINDS, shapes_of
from underlay.analytics.geography.regions.search import Largest, Members, Reach, search
from underlay.analytics.geography.regions.space import Chords, lon_lat

RADII_KM = (0.01, 2000)
_APPROACH_RADII = (2, 5)
"""All routes are close near their end. That approach is a third of the way to the other end, within these limits."""


@dataclass(frozen=True)
class Region:
    id: str
    """The radius, the name of a node, and a digest of all the members."""
    members: tuple[str, ...]
    lat: float
    lon: float


@dataclass(frozen=True)
class Regions:
    groups: tuple[Region, ...]
    """The largest first."""
    between_ends: tuple[Region, ...]
    """Discs far from some circuits' common ends that take all their routes, where every group that does so holds an
    end, and would pass for an end risk."""
    tolerance_m: int
    straight: tuple[str, ...]
    unplaced: tuple[str, ...]
    complete: bool


def find_regions(
    model: FailureModel, radius_km: float, kinds: Collection[str] = EXPOSED_KINDS, budget: Budget = UNLIMITED
) -> Regions:
    """Each largest set of things that a disc of this radius can take, anywhere on the ellipsoid.

    Whatever a disc takes is within one of the groups, and each group's members are within the radius plus
    `tolerance_m` of its centre. The cost grows with the length of the routes and with the size of the answer.
    """
    if not RADII_KM[0] <= radius_km <= RADII_KM[1]:
        raise QuestionError(f"the radius must be between {RADII_KM[0]:g} and {RADII_KM[1]:,} km")
    shapes, straight, unplaced = shapes_of(model.network, kinds)
    plant = _Plant(model, shapes, radius_km)
    found, hidden, complete = Largest(), {}, True
    try:
        search(plant.chords, plant.reach, found, budget)
        for members, centre in plant.between_ends(found.maximal(), budget):
            hidden[members] = centre
    except OutOfBudget:
        complete = False
    groups, between_ends = plant.regions(found.maximal()), plant.regions(hidden)
    return Regions(groups, between_ends, plant.reach.tolerance, straight, unplaced, complete)


class _Plant:
    """The things that have a position, numbered in the order of their references."""

    def __init__(self, model: FailureModel, shapes: dict[str, shapely.Geometry], radius_km: float) -> None:
        self._model, self._radius_km, self._refs = model, radius_km, sorted(shapes)
        self._number = {model.index[ref]: number for number, ref in enumerate(self._refs)}
        names = {f"node:{node.id}": node.name or node.id for node in model.network.nodes}
        self._nodes = {number: names[ref] for number, ref in enumerate(self._refs) if ref in names}
        self.chords = Chords.of(np.array([shapes[ref] for ref in self._refs], dtype=object))
        self.reach = Reach(1000 * radius_km)

    def regions(self, discs: dict[Members, Floats]) -> tuple[Region, ...]:
        return tuple(self._region(each, discs[each]) for each in sorted(discs, key=lambda each: (-len(each), each)))

    def _region(self, members: Members, centre: Floats) -> Region:
        refs, (lon, lat) = tuple(self._refs[thing] for thing in members), lon_lat(centre)
        name = "".join(letter if letter.isalnum() else " " for letter in self._place_name(members, centre))
        digest = hashlib.sha256("|".join(refs).encode()).hexdigest()[:6]
        key = "-".join([f"{self._radius_km:g}km", *name[:30].split(), digest])
        return Region(key, refs, round(lat, 6), round(lon, 6))

    def _place_name(self, members: Members, centre: Floats) -> str:
        """That of the node in the midst of the members or, in open country, of the nearest node."""
        inside = [thing for thing in members if thing in self._nodes]
        if not (nodes := inside or list(self._nodes)):
            return ""
        places = self._places(nodes)
        return self._nodes[nodes[norm(places - (places.mean(axis=0) if inside else centre)).round().argmin()]]

    def between_ends(self, groups: Collection[Members], budget: Budget) -> Iterator[tuple[Members, Floats]]:
        """Routes that run side by side from an end are a subset of the end's group all the way, and need their own."""
        holding = defaultdict(list)
        for members in map(frozenset, groups):
            for thing in members:
                holding[thing].append(members)
        tried = set()
        for ends, routes in self._protected():
            budget.check()
            fatal = {group for thing in routes[0] for group in holding[thing] if all(map(group.intersection, routes))}
            if not fatal or any(map(ends.isdisjoint, fatal)):
                continue
            # Any disc that takes all the routes lies within one of these groups.
            parts = tuple(route & frozenset().union(*fatal) for route in routes)
            if (ends, parts) in tried:
                continue
            tried.add((ends, parts))
            if (centre := self._taking_all(parts, ends, budget)) is not None:
                pieces = np.arange(len(self.chords.thing))
                metres = self.chords.metres(centre[None], np.zeros_like(pieces), pieces)
                members = np.unique(self.chords.thing[metres <= self.reach.possibly + self.reach.finest]).tolist()
                for thing in members:
                    holding[thing].append(frozenset(members))
                yield tuple(members), centre

    def _taking_all(self, parts: tuple[frozenset[int], ...], ends: frozenset[int], budget: Budget) -> Floats | None:
        found, everything = Largest(), tuple(range(len(parts)))
        for fewer in combinations(everything, len(parts) - 1):  # of no interest, so they count as found
            found.add(fewer, np.zeros(3))
        points = self._places(sorted(ends))
        span = norm(points - points[0]).max() or np.inf
        least, most = (radii * self.reach.surely for radii in _APPROACH_RADII)
        spared = [(point, min(max(span / 3, least), most)) for point in points]
        search(self.chords.gathered(list(map(sorted, parts))), self.reach, found, budget, spared)
        return found.maximal().get(everything)

    def _protected(self) -> Iterator[tuple[frozenset[int], list[frozenset[int]]]]:
        """For each protected service and each set that is declared diverse: the common ends, and what each route
        needs."""
        model = self._model
        circuits: dict[str, tuple[tuple[int, int], list[Path]]] = {
            model.refs[link]: (model.ends[link], [(link,)]) for link in model.things["lightpath"]
        }
        for service in model.network.services:
            ends = (model.node(service.a), model.node(service.z))
            circuits[f"service:{service.id}"] = (ends, list(map(model.path, service.routes)))
        for refs in (*((ref,) for ref in circuits), *(declared.circuits for declared in model.network.declared)):
            together = [circuits[ref] for ref in refs if ref in circuits]
            routes = [route for _, own in together for route in own]
            if len(routes) > 1:
                common = frozenset.intersection(*(model.held_up(*ends) for ends, _ in together))
                needs = (set(closure(route, model.needs.__getitem__)) - common for route in routes)
                yield self._placed(common), list(map(self._placed, needs))

    def _places(self, nodes: list[int]) -> Floats:
        return self.chords.start[np.searchsorted(self.chords.thing, nodes)]

    def _placed(self, things: Collection[int]) -> frozenset[int]:
        return frozenset(self._number[thing] for thing in things if thing in self._number)
