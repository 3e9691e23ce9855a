"""A layer's failure as a graph whose links hang on a two-level monotone circuit.

A *cause* is an event or a gate. A *wire* is a set of causes, and is down when any of them is. A *gate* is down when all
its input wires are; gates may form cycles, taken at the least fixed point. Each link has a wire, and the system fails
when its graph is disconnected.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from underlay.analytics.failure.circuit import Circuit
from underlay.analytics.failure.flat import FlatCircuit
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import NOTHING
from underlay.analytics.failure.walks import closure, components

Wire = frozenset[int]


@dataclass(frozen=True)
class System:
    """Causes are numbered events first, then gates. Each node but the first has a neighbour with a lower number."""

    events: tuple[int, ...]
    """What the circuit called each event."""
    gates: tuple[tuple[Wire, ...], ...]
    nodes: int
    ends: tuple[tuple[int, int], ...]
    wires: tuple[Wire, ...]

    @cached_property
    def neighbours(self) -> list[list[tuple[int, int]]]:
        """For each node, (link, far end) of its links."""
        neighbours: list[list[tuple[int, int]]] = [[] for _ in range(self.nodes)]
        for link, (a, z) in enumerate(self.ends):
            neighbours[a].append((link, z))
            neighbours[z].append((link, a))
        return neighbours

    @cached_property
    def readers(self) -> dict[int, list[int]]:
        """The gates, as causes, that have a cause among their inputs."""
        readers = defaultdict(list)
        for gate, inputs in enumerate(self.gates, len(self.events)):
            for cause in NOTHING.union(*inputs):
                readers[cause].append(gate)
        return dict(readers)

    @property
    def shares_causes(self) -> bool:
        """False where each link has one event to itself."""
        return bool(self.gates) or sum(map(len, self.wires)) > len(self.events)

    def inputs(self, gate: int) -> tuple[Wire, ...]:
        return self.gates[gate - len(self.events)]


@dataclass
class LayerCircuit:
    """A system that can still be rewritten. Events keep their numbers in the failure model; gates are negative."""

    links: list[tuple[int, int, Wire]]
    gates: dict[int, tuple[Wire, ...]]
    fatal: Wire
    """Causes that fail the layer by themselves."""

    def wires(self) -> Iterator[Wire]:
        yield self.fatal
        yield from (wire for _, _, wire in self.links)
        yield from (wire for inputs in self.gates.values() for wire in inputs)

    def system(self) -> System:
        events = sorted(cause for cause in NOTHING.union(*self.wires()) if cause >= 0)
        number = {cause: place for place, cause in enumerate([*events, *self.gates])}

        def renumbered(wire: Wire) -> Wire:
            return frozenset(map(number.__getitem__, wire))

        place = _breadth_first([(a, z) for a, z, _ in self.links])
        links = [(place[a], place[z], renumbered(wire)) for a, z, wire in self.links if a != z]
        nodes = max(place.values(), default=0) + 1
        # A fatal cause becomes the only link of a node of its own, so that connectivity is all there is to test.
        links += [(0, leaf, frozenset((number[cause],))) for leaf, cause in enumerate(sorted(self.fatal), nodes)]
        return System(
            events=tuple(events),
            gates=tuple(tuple(map(renumbered, inputs)) for inputs in self.gates.values()),
            nodes=nodes + len(self.fatal),
            ends=tuple((a, z) for a, z, _ in links),
            wires=tuple(wire for _, _, wire in links),
        )


def _breadth_first(ends: Iterable[tuple[int, int]]) -> dict[int, int]:
    """Number the nodes. Every piece starts at node 0, which makes "no piece splits" the same as "connected"."""
    neighbours = defaultdict(list)
    for a, z in ends:
        neighbours[a].append(z)
        neighbours[z].append(a)
    place: dict[int, int] = {}
    numbers, hubs_first = count(1), sorted(neighbours, key=lambda node: -len(neighbours[node]))
    for first, *others in components(hubs_first, lambda start: closure([start], neighbours.__getitem__)):
        place |= {first: 0} | {node: next(numbers) for node in others}
    return place


def layer_circuit(circuit: Circuit, layer: Layer) -> LayerCircuit:
    """The part of the circuit that bears on a layer."""
    causes = FlatCircuit(circuit)
    fatal = NOTHING.union(*map(causes.of, layer.nodes))
    # Once a node of the layer is lost nothing else matters, so everything else may take those nodes as up.
    causes.disregard(fatal)
    links = [(a, z, causes.of(link)) for link, (a, z) in layer.ends.items()]
    return LayerCircuit(links, dict(causes.gates().feeds), fatal)
