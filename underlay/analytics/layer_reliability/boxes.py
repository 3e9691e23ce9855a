"""A cover of a system's failing states by *boxes*: sets of states that are easy to weigh and to draw from.

In a failing state there is a first node that does not reach node 0, and that node reaches no earlier node either. So
some event fails under any path from it to an earlier node, and under a second path that shares no event with the first,
and so on. A box is such a list of *guards* for one node. Splitting a guard by its first failing event frees the others
for further paths. The paths are short, so the work depends little on the size of the network, and the total mass of the
boxes, always an upper bound, soon comes near the failure probability however small that is.
"""

import heapq
import math
from collections.abc import Sequence
from itertools import chain, count
from typing import NamedTuple

from underlay.analytics.budget import Budget
from underlay.analytics.dijkstra import dijkstra, route_to
from underlay.analytics.failure.flat import Gates
from underlay.analytics.failure.model import NOTHING
from underlay.analytics.layer_reliability.system import System, Wire

MOST_BOXES = 200_000


class Box(NamedTuple):
    """The states in which the events `up` stay up and at least one event of each guard occurs."""

    mass: float
    node: int
    up: tuple[int, ...] = ()
    guards: tuple[tuple[int, ...], ...] = ()


class Cover:
    """Boxes of one node are disjoint, and hold every state in which that node reaches no earlier one."""

    def __init__(self, system: System, probabilities: Sequence[float]) -> None:
        self._system = system
        self._probabilities = probabilities
        self._gates = Gates(dict(enumerate(system.gates, len(system.events))))
        gate_costs = [
            min(sum(probabilities[cause] for cause in wire if cause < len(probabilities)) for wire in inputs)
            for inputs in system.gates
        ]
        self._costs = [*probabilities, *gate_costs]
        self._link_costs = [self._cost(wire) for wire in system.wires]
        self._ticket = count()
        self._open = [(-1.0, next(self._ticket), Box(1.0, node)) for node in range(1, system.nodes)]
        self._cuts: list[Box] = []
        """Boxes in which every state fails."""

    def boxes(self) -> list[Box]:
        return sorted(chain(self._cuts, (box for _, _, box in self._open)), key=lambda box: box.node)

    def lower_bound(self) -> float:
        masses = [0.0] * self._system.nodes
        for box in self._cuts:
            masses[box.node] += box.mass
        return max(masses)

    def refine(self, searches: int, budget: Budget) -> None:
        """Shrink or split the heaviest box, so many times."""
        for _ in range(searches):
            if not self._open or len(self._open) + len(self._cuts) > MOST_BOXES or budget.expired():
                return
            box = heapq.heappop(self._open)[2]
            guard = self._next_guard(box)
            if guard is None:
                self._split(box)
            else:
                self._add(Box(box.mass * self._any(guard), box.node, box.up, (*box.guards, guard)))

    def _add(self, box: Box) -> None:
        if box.mass > 0:
            heapq.heappush(self._open, (-box.mass, next(self._ticket), box))

    def _any(self, events: Sequence[int]) -> float:
        some = 0.0
        for event in events:
            some += (1 - some) * self._probabilities[event]
        return some

    def _split(self, box: Box) -> None:
        place = next((place for place, guard in enumerate(box.guards) if len(guard) > 1), None)
        if place is None:
            self._cuts.append(box)
            return
        guard = box.guards[place]
        mass = box.mass / self._any(guard)
        for before, event in enumerate(guard):
            guards = (*box.guards[:place], (event,), *box.guards[place + 1 :])
            self._add(Box(mass * self._probabilities[event], box.node, box.up + guard[:before], guards))
            mass *= 1 - self._probabilities[event]

    def _cost(self, wire: Wire) -> float:
        return sum(map(self._costs.__getitem__, wire))

    def _next_guard(self, box: Box) -> tuple[int, ...] | None:
        """Events, in none of the box's guards, that keep its node joined to an earlier one as long as they stay up."""
        system, up = self._system, frozenset(box.up)
        down = self._gates.after(NOTHING, set(chain(*box.guards)))
        causes = self._safest_path(box.node, up, down)
        if causes is None:
            return None
        gates = [cause for cause in causes if cause >= len(system.events)]
        while gates:
            standing = [wire for wire in system.inputs(gates.pop()) if wire.isdisjoint(down)]
            new = min(standing, key=lambda wire: self._cost(wire - up - causes)) - causes
            causes |= new
            gates += [cause for cause in new if cause >= len(system.events)]
        events = [cause for cause in causes - up if cause < len(system.events)]
        return tuple(sorted(events, key=lambda event: (-self._costs[event], event)))

    def _safest_path(self, start: int, up: Wire, down: Wire) -> set[int] | None:
        """The causes on the way to the nearest earlier node, by Dijkstra's algorithm."""
        wires = self._system.wires

        def cost(link: int) -> float:
            wire = wires[link]
            if not down.isdisjoint(wire):
                return math.inf
            return self._link_costs[link] if up.isdisjoint(wire) else self._cost(wire - up)

        _, tree, end = dijkstra(self._system.neighbours.__getitem__, start, cost, range(start))
        return None if end is None else set().union(*map(wires.__getitem__, route_to(tree, end)))


def isolation_bound(system: System, probabilities: Sequence[float]) -> float:
    """A quick lower bound: the chance that one of some nodes, which share no event, loses each link to one event."""
    likeliest = [
        max((cause for cause in wire if cause < len(probabilities)), key=probabilities.__getitem__, default=-1)
        for wire in system.wires
    ]
    used, bound = {-1}, 0.0
    for around in sorted(system.neighbours, key=len):
        events = {likeliest[link] for link, _ in around}
        if events and used.isdisjoint(events):
            used |= events
            bound += (1 - bound) * math.prod(probabilities[event] for event in events)
    return bound
