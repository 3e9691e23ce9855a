"""Where a service could run: the layers that its routes use now, joined inside sites as far as they are now.

A step inside a site is a link with no length and no risk of its own. Steps have numbers below zero.
"""

from collections import ChainMap, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import NOTHING, Path
from underlay.analytics.routing.risks import LayerRisks, PairRisks


@dataclass(frozen=True, eq=False)
class _Stepping(Layer):
    """A layer with a few more links, which takes over the neighbours that they leave alone."""

    base: Layer
    steps: dict[int, tuple[int, int]]

    @cached_property
    def neighbours(self) -> dict[int, list[tuple[int, int]]]:
        neighbours = dict(self.base.neighbours)
        for step, ends in self.steps.items():
            for node, far in (ends, ends[::-1]):
                neighbours[node] = [*neighbours.get(node, ()), *([(step, far)] if far != node else [])]
        return neighbours


def real_links(route: Path) -> Path:
    return tuple(link for link in route if link >= 0)


class ServiceLayers:
    def __init__(self, exposure: Exposure) -> None:
        self._exposure, self._model = exposure, exposure.model
        model = self._model
        self._layer_of = {link: name for name in model.layer_names for link in model.layer(name).ends}
        self._place = {node: [node, *model.sites_of(node)][-1] for node in model.things["node"]}
        self._housed = defaultdict(list)
        for node in model.site:
            self._housed[self._place[node]].append(node)
        self._unions: dict[tuple[frozenset[str], bool], LayerRisks] = {}
        self._joined: dict[tuple[Layer, frozenset[int]], Layer] = {}

    def pair(self, a: int, z: int, routes: Sequence[Path], *, unknown: bool) -> PairRisks:
        """`unknown` lets in the links of unknown risk."""
        names = frozenset(self._layer_of[link] for route in routes for link in route)
        whole = self._union(names or frozenset(self._model.layer_names[-1:]), unknown)
        at_ends, on_the_way = self._steps_taken(a, z, routes)
        at_ends.update(self._place[end] for end in (a, z) if end not in whole.layer.neighbours)
        # Steps alone would join two ends in one site, by a route of no links.
        closed = frozenset((self._place[a],)) if self._place[a] == self._place[z] else NOTHING
        layer = whole.layer
        if on_the_way:
            if (layer, closed) not in self._joined:
                self._joined[layer, closed] = self._with_steps(whole, self._housed.keys() - closed, layer)
            layer, at_ends = self._joined[layer, closed], set()
        if at_ends or a not in layer.neighbours or z not in layer.neighbours:
            layer = self._with_steps(whole, at_ends - closed, layer, a, z)
        return PairRisks(whole, a, z, layer)

    def _union(self, names: frozenset[str], unknown: bool) -> LayerRisks:
        if (names, unknown) not in self._unions:
            layers = [self._model.layer(name) for name in sorted(names)]
            nodes = tuple(sorted({node for layer in layers for node in layer.nodes}))
            union = Layer("+".join(sorted(names)), nodes, {k: v for layer in layers for k, v in layer.ends.items()})
            known = union if unknown else union.without(self._model.unknown_links)
            self._unions[names, unknown] = LayerRisks(self._exposure, known)
        return self._unions[names, unknown]

    def _steps_taken(self, a: int, z: int, routes: Sequence[Path]) -> tuple[set[int], bool]:
        """The sites of the ends at which the routes step, and whether they step anywhere else."""
        places: set[int] = set()
        for route in routes:
            loose = {a, z}
            for link in route:
                for end in self._model.ends[link]:
                    loose ^= {end}
            places.update(self._place[node] for node in loose)
        at_ends = places & {self._place[a], self._place[z]}
        return at_ends, places != at_ends

    def _with_steps(self, whole: LayerRisks, places: Iterable[int], base: Layer, *ends: int) -> Layer:
        """`ends` become nodes of the layer even where nothing leads to them."""
        steps = {~end: (end, end) for end in ends if end not in base.neighbours}
        steps |= {~node: (node, place) for place in sorted(places) for node in self._housed.get(place, ())}
        for step in steps:
            whole.km[step], whole.risks[step] = 0.0, NOTHING
        return _Stepping(base.name, base.nodes, ChainMap(steps, base.ends), base, steps)  # type: ignore[arg-type]


@lru_cache(maxsize=1)
def service_layers(exposure: Exposure) -> ServiceLayers:
    return ServiceLayers(exposure)
