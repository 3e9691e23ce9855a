"""A layer as route searches see it: the links that each risk takes, and the risks of each route.

All is worked out on first use, so a question about one corner of a large layer costs only that corner.
"""

import itertools
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import NOTHING
from underlay.analytics.routing.searches import Searches
from underlay.analytics.routing.sites import Places

Value = TypeVar("Value")


class Memo(dict[int, Value], Generic[Value]):
    """A function as a dictionary, which is what the inner loops read fastest."""

    def __init__(self, compute: Callable[[int], Value]) -> None:
        self._compute = compute

    def __missing__(self, key: int) -> Value:
        value = self[key] = self._compute(key)
        return value


def numbering() -> Memo[int]:
    """Gives each thing a bit of its own when it is first asked for."""
    numbers = itertools.count()
    return Memo(lambda _: 1 << next(numbers))


class LayerRisks:
    """What all pairs of a layer have in common; make one and keep it."""

    def __init__(self, exposure: Exposure, layer: Layer, length: Callable[[int], float] | None = None) -> None:
        """`length` measures links, if not kilometres."""
        self.exposure, self.model, self.layer = exposure, exposure.model, layer
        self.places = Places(self.model, layer)
        self.km = Memo(length or self.model.length_km)
        self.fibers = Memo(self.model.fibers_under)
        self.risks = Memo(exposure.risks)
        self.links = Memo(self.links_taken)
        self.searches = Searches(self.places.layer, self.km)
        self._beside_end: dict[tuple[int, int], frozenset[int]] = {}

    def links_taken(self, risk: int, held: frozenset[int] = NOTHING) -> frozenset[int]:
        if risk < 0:  # `PairSharing` counts the use of a link as a risk
            return frozenset((~risk,))
        return frozenset(self.layer.ends.keys() & self.model.down((risk,), held))

    def links_beside(self, risk: int, ends: tuple[int, ...]) -> frozenset[int]:
        """The links that a risk takes while these ends stay up."""
        if len(ends) != 1:
            return self.links_taken(risk, self.model.held_up(*ends))
        if (key := (risk, ends[0])) not in self._beside_end:
            self._beside_end[key] = self.links_taken(risk, self.model.held_up(*ends))
        return self._beside_end[key]


class PairRisks:
    """The same, given that two ends stay up. `links[risk]` are the links that the risk takes.

    `ends` are the nodes that were asked about. `layer` is the graph of places to search, from its `a` to its `z`.
    """

    def __init__(self, whole: LayerRisks, a: int, z: int) -> None:
        if a == z:
            raise QuestionError(f"a route needs two different ends, not {whole.model.refs[a]} twice")
        self.whole, self.model, self.km = whole, whole.model, whole.km
        self.ends = a, z
        self.layer, self.a, self.z = whole.places.between(a, z)
        self.searches = whole.searches if self.layer is whole.places.layer else Searches(self.layer, self.km)
        self._between = whole.exposure.between(a, z)
        self.end_risks = self._between.end_risks
        self.links = Memo(self._links_taken)

    def _links_taken(self, risk: int) -> frozenset[int]:
        if risk in self.end_risks:
            return self.whole.links_beside(risk, self._between.ends_at_stake(risk))
        return self.whole.links[risk]

    def risks(self, route: Iterable[int]) -> frozenset[int]:
        route = tuple(route)
        if self._between.may_worsen:
            return self._between.route_risks(route)
        risks = NOTHING.union(*map(self.whole.risks.__getitem__, route))
        spared = [risk for risk in self.end_risks & risks if self.links[risk].isdisjoint(route)]
        return risks.difference(spared) if spared else risks

    def fatal(self, routes: Iterable[Iterable[int]]) -> frozenset[int]:
        """The risks that take every one of the routes."""
        return frozenset.intersection(*map(self.risks, routes))

    def links_of(self, risks: Iterable[int]) -> frozenset[int]:
        risks = frozenset(risks)
        own = risks & self.end_risks
        return NOTHING.union(*map(self.links.__getitem__, own), *map(self.whole.links.__getitem__, risks - own))

    def length(self, *routes: Iterable[int]) -> float:
        return sum(self.km[link] for route in routes for link in route)

    def fibers(self, route: Iterable[int]) -> frozenset[int]:
        return NOTHING.union(*map(self.whole.fibers.__getitem__, route))
