"""The graph that is to stay connected, and the places that each part of it needs."""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import NOTHING, FailureModel
from underlay.analytics.failure.walks import bottom_up, components

Places = tuple[int, ...]
Pair = tuple[int, int]
IsDown = Callable[[int], bool]


@dataclass(frozen=True, eq=False)
class Topology:
    """A *place* is a node or bus that can lose its supply. A vertex or link is down when any of its places is."""

    places_of: Mapping[int, Places]
    """By vertex: itself, then the sites around it."""
    steps: Mapping[int, list[tuple[int, Places]]]
    """By vertex: (far end, the places that the link passes through on the way)."""
    sources: range
    """The things that a cut may consist of."""

    @cached_property
    def places(self) -> frozenset[int]:
        passed = (through for steps in self.steps.values() for _, through in steps)
        return NOTHING.union(*self.places_of.values(), *passed)

    @cached_property
    def pieces(self) -> list[list[int]]:
        """The connected parts with more than one vertex."""
        return [piece for piece in components(self.steps, self.reach) if len(piece) > 1]

    def reach(self, start: int, is_down: IsDown | None = None) -> list[int]:
        """The vertices that `start` reaches past the places that are down, nearest first."""
        reached = {start: None}
        frontier = deque([start])
        while frontier:
            for far, through in self.steps[frontier.popleft()]:
                if far not in reached and not (is_down and any(map(is_down, through + self.places_of[far]))):
                    reached[far] = None
                    frontier.append(far)
        return list(reached)

    def held(self, pair: Pair) -> frozenset[int]:
        return frozenset(self.places_of[pair[0]] + self.places_of[pair[1]])

    def fence(self, pair: Pair, is_down: IsDown) -> set[int]:
        """Of places whose loss parts the pair, those at the edge of what its second vertex still reaches."""
        held = self.held(pair)
        near = set(self.reach(pair[1], lambda place: place not in held and is_down(place)))
        edge = (
            through + self.places_of[far] for vertex in near for far, through in self.steps[vertex] if far not in near
        )
        return {place for places in edge for place in places if place not in held and is_down(place)}

    def separator(self, pair: Pair, is_down: IsDown) -> frozenset[int]:
        """Of places whose loss parts the pair, a subset that does so and has none to spare."""
        cut = self.fence((pair[1], pair[0]), self.fence(pair, is_down).__contains__)
        for place in sorted(cut):
            if pair[0] not in self.reach(pair[1], (cut - {place}).__contains__):
                cut.remove(place)
        return frozenset(cut)


def layer_topology(model: FailureModel, layer: Layer) -> Topology:
    """A layer, to be cut by supplies. A lightpath also needs every node that it passes through below."""
    known: dict[int, frozenset[int]] = {}

    def under(thing: int) -> frozenset[int]:
        for each in bottom_up(thing, model.needs.__getitem__, known):
            own = NOTHING if each in model.links else frozenset((each,))
            known[each] = own.union(*map(known.__getitem__, model.needs[each]))
        return known[thing]

    steps = {
        node: list(dict.fromkeys((far, tuple(sorted(under(link) - under(node) - under(far)))) for link, far in links))
        for node, links in layer.neighbours.items()
    }
    return Topology({node: (node, *model.sites_of(node)) for node in layer.nodes}, steps, model.things["supply"])


def grid_topology(model: FailureModel) -> Topology:
    """The buses and power lines, to be cut by the nodes that the buses depend on."""
    if not model.network.power_lines:
        raise QuestionError("the supply network has no power_lines, so there is nothing in it to cut")
    around: dict[int, set[int]] = {}
    for line in model.network.power_lines:
        a, z = model.index[f"supply:{line.a}"], model.index[f"supply:{line.z}"]
        around.setdefault(a, set()).add(z)
        around.setdefault(z, set()).add(a)
    steps: dict[int, list[tuple[int, Places]]] = {
        bus: [(far, ()) for far in sorted(around[bus] - {bus})] for bus in sorted(around)
    }
    return Topology({bus: (bus,) for bus in steps}, steps, model.things["node"])
