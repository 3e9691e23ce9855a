"""Reductions that keep a layer's failure probability and polynomial, in rounds of linear cost."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import reduce
from itertools import chain

from underlay.analytics.budget import Budget
from underlay.analytics.failure.model import NOTHING
from underlay.analytics.failure.walks import closure
from underlay.analytics.layer_reliability.parts import Join, Part, Shrunk
from underlay.analytics.layer_reliability.system import LayerCircuit, Wire

LARGE_SIZE = 20_000
"""A smaller circuit is always shrunk to the end, since that is quick and may allow an exact answer."""


def shrink(
    circuit: LayerCircuit,
    events: int,
    budget: Budget,
    *,
    merge: bool = True,
    never: Wire = NOTHING,
    least_gain: float = 0.0,
) -> Shrunk:
    """Take out what cannot matter or is fatal by itself and, with `merge`, join events that act as one.

    Those are events on the same wires, and series and parallel links that share no cause with anything else. New
    events are numbered from `events` on. The events in `never` do not occur. It stops early when time is up,
    or when a round leaves a large circuit smaller by less than the share `least_gain`.
    """
    shrinker = _Shrinker(LayerCircuit(circuit.links, circuit.gates, circuit.fatal), events)
    shrinker.rewrite(dict.fromkeys(never, NOTHING))
    steps = [shrinker.settle_gates, shrinker.take_out_fatal, shrinker.contract]
    if merge:
        steps += [shrinker.merge_twins, shrinker.merge_gates]
    steps.append(lambda: shrinker.reduce_graph(merge))
    size = shrinker.size()
    while any([step() for step in steps if not budget.expired()]):  # noqa: C419 (every step is to run)
        if least_gain:
            before, size = size, shrinker.size()
            if size > max(LARGE_SIZE, (1 - least_gain) * before):
                break
    shrinker.take_out_fatal()
    return Shrunk(shrinker.circuit.system(), tuple(shrinker.fatal), shrinker.parts)


class _Shrinker:
    """Each step returns whether it changed anything."""

    def __init__(self, circuit: LayerCircuit, events: int) -> None:
        self.circuit = circuit
        self.fatal: list[int] = []
        self.parts: dict[int, Part] = {}
        self._first_part = events

    def size(self) -> int:
        return sum(map(len, self.circuit.wires()))

    def join(self, join: Join, events: Iterable[int]) -> Wire:
        def pair(a: int, b: int) -> int:
            event = self._first_part + len(self.parts)
            self.parts[event] = Part(join, a, b)
            return event

        return frozenset((reduce(pair, events),))

    def rewrite(self, becomes: Mapping[int, Wire]) -> bool:
        if not becomes:
            return False
        old, circuit = frozenset(becomes), self.circuit

        def new(wire: Wire) -> Wire:
            found = wire & old
            return (wire - found).union(*map(becomes.__getitem__, found)) if found else wire

        circuit.fatal = new(circuit.fatal)
        circuit.links = [(a, z, new(wire)) for a, z, wire in circuit.links]
        circuit.gates = {gate: tuple(map(new, inputs)) for gate, inputs in circuit.gates.items() if gate not in old}
        return True

    def take_out_fatal(self) -> bool:
        """Everywhere else a fatal cause can be taken as up."""
        circuit, fatal = self.circuit, self.circuit.fatal
        events = sorted(cause for cause in fatal if cause >= 0)
        circuit.fatal = NOTHING
        changed = bool(fatal) and not all(map(fatal.isdisjoint, circuit.wires()))
        if changed:
            circuit.links = [(a, z, wire - fatal) for a, z, wire in circuit.links]
            circuit.gates = {gate: tuple(wire - fatal for wire in wires) for gate, wires in circuit.gates.items()}
        circuit.fatal = fatal.difference(events)
        self.fatal += events
        return changed or bool(events)

    def settle_gates(self) -> bool:
        """Drop gates that nothing reads, and replace those that never close or have one input."""
        circuit = self.circuit
        if not circuit.gates:
            return False
        read = [cause for cause in circuit.fatal.union(*(wire for _, _, wire in circuit.links)) if cause < 0]
        gates: dict[int, tuple[Wire, ...]] = {}
        while read:
            gate = read.pop()
            if gate not in gates:
                inputs = dict.fromkeys(wire - {gate} for wire in circuit.gates[gate])
                gates[gate] = tuple(wire for wire in inputs if not any(other < wire for other in inputs))
                read += [cause for wire in gates[gate] for cause in wire if cause < 0]
        circuit.gates = gates
        plain = {gate: inputs[0] for gate, inputs in gates.items() if len(inputs) == 1}
        return self.rewrite({gate: _expanded(gate, plain) for gate in plain})

    def merge_twins(self) -> bool:
        wires_of = defaultdict(list)
        for place, wire in enumerate(self.circuit.wires()):
            for cause in wire:
                wires_of[cause].append(place)
        twins = defaultdict(list)
        for cause, places in wires_of.items():
            if cause >= 0:
                twins[tuple(places)].append(cause)
        becomes: dict[int, Wire] = {}
        for events in twins.values():
            if len(events) > 1:
                becomes.update(dict.fromkeys(events, self.join("any", events)))
        return self.rewrite(becomes)

    def merge_gates(self) -> bool:
        if not self.circuit.gates:
            return False
        private = self._private_wires()
        gates = self.circuit.gates.items()
        return self.rewrite({gate: self.join("all", chain(*wires)) for gate, wires in gates if private >= set(wires)})

    def _private_wires(self) -> set[Wire]:
        """Wires of one event that is on no other wire."""
        uses = Counter(chain.from_iterable(self.circuit.wires()))
        return {frozenset((cause,)) for cause, count in uses.items() if count == 1 and cause >= 0}

    def contract(self) -> bool:
        """Join the ends of links that cannot fail, and drop loops."""
        leader: dict[int, int] = {}

        def find(node: int) -> int:
            while node in leader:
                leader[node] = leader.get(leader[node], leader[node])
                node = leader[node]
            return node

        links = self.circuit.links
        for a, z, wire in links:
            if not wire and find(a) != find(z):
                leader[find(a)] = find(z)
        moved = [(find(a), find(z), wire) for a, z, wire in links] if leader else links
        self.circuit.links = [link for link in moved if link[0] != link[1]]
        return len(self.circuit.links) < len(links)

    def reduce_graph(self, merge: bool) -> bool:
        """Prune leaves, and merge parallel and series links, as far as that goes."""
        private = self._private_wires() if merge else set()
        between: dict[int, dict[int, list[Wire]]] = defaultdict(dict)
        for a, z, wire in self.circuit.links:
            between[z][a] = between[a].setdefault(z, [])
            between[a][z].append(wire)
        fatal = set(self.circuit.fatal)
        waiting = list(between)
        while waiting:
            around = between.get(node := waiting.pop(), {})
            for other, bundle in around.items():
                if len(bundle) > 1 and self._merge_parallel(bundle, private):
                    waiting.append(other)
            wires = [wire for bundle in around.values() for wire in bundle]
            if len(wires) == 1:
                fatal |= wires[0]
            elif len(wires) == len(around) == 2 and private.issuperset(wires):
                a, z = around
                private.add(joined := self.join("series", chain(*wires)))
                between[z][a] = between[a].setdefault(z, [])
                between[a][z].append(joined)
            else:
                continue
            for other in between.pop(node):
                del between[other][node]
                waiting.append(other)
        before = len(self.circuit.links)
        self.circuit.fatal = frozenset(fatal)
        self.circuit.links = [(a, z, w) for a in between for z, bundle in between[a].items() if a < z for w in bundle]
        return len(self.circuit.links) < before

    def _merge_parallel(self, bundle: list[Wire], private: set[Wire]) -> bool:
        """A link that is down whenever the one beside it is adds nothing."""
        kept = [wire for wire in dict.fromkeys(bundle) if not any(other < wire for other in bundle)]
        alone = [wire for wire in kept if wire in private]
        if len(alone) > 1:
            kept = [wire for wire in kept if wire not in private] + [self.join("all", chain(*alone))]
            private.add(kept[-1])
        changed = len(kept) < len(bundle)
        bundle[:] = kept
        return changed


def _expanded(gate: int, plain: Mapping[int, Wire]) -> Wire:
    """The causes that a gate with one input comes to, through any chain or circle of such gates."""
    return frozenset(cause for cause in closure([gate], lambda cause: plain.get(cause, ())) if cause not in plain)
