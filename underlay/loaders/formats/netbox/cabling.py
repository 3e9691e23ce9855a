"""Following cables through patch panels, as NetBox's own trace does, but from its lists and with no request."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from underlay.loaders.formats.common.fields import Record, records
from underlay.loaders.formats.netbox.api import choice, key_of
from underlay.loaders.formats.netbox.objects import Objects

INTERFACE, FRONT, REAR = "dcim.interface", "dcim.frontport", "dcim.rearport"
TERMINATION = "circuits.circuittermination"
POWER_PORT, OUTLET, FEED = "dcim.powerport", "dcim.poweroutlet", "dcim.powerfeed"
_PATHS = {
    INTERFACE: "dcim/interfaces",
    FRONT: "dcim/front-ports",
    REAR: "dcim/rear-ports",
    TERMINATION: "circuits/circuit-terminations",
    POWER_PORT: "dcim/power-ports",
    OUTLET: "dcim/power-outlets",
    FEED: "dcim/power-feeds",
}
_MOST_NESTED_TRUNKS = 8
"""Cabling in a circle can put a signal into one trunk after another without end."""


class Port(NamedTuple):
    kind: str
    key: int


class Plug(NamedTuple):
    cable: int
    side: str | None
    connector: int | None


class Hop(NamedTuple):
    """A cable, from the port at which the signal enters it to that at which it leaves."""

    cable: int
    near: Port
    far: Port


@dataclass(frozen=True)
class Trace:
    end: Port | None
    """An interface or a circuit's termination; None where the cabling stops short of one."""
    hops: tuple[Hop, ...]
    """One way there, in order."""
    needs: tuple[Hop, ...]
    """Every hop on any way there, such as both strands of a pair."""


_Stack = tuple[int, ...]
"""The signal's position in each trunk that it is inside, the innermost last."""
_State = tuple[Port, _Stack]


class Cabling:
    def __init__(self, objects: Objects) -> None:
        self._objects = objects
        self.plugs: dict[Port, Plug] = {}
        self.ports_of: dict[int, list[Port]] = defaultdict(list)
        """By cable."""
        for each in objects["dcim/cable-terminations"].values():
            port = Port(str(each.get("termination_type")), key_of(each.get("termination_id")))
            self.plugs[port] = Plug(key_of(each.get("cable")), choice(each, "cable_end"), each.get("connector"))
            self.ports_of[self.plugs[port].cable].append(port)

    def record(self, port: Port) -> Record:
        return self._objects.get(_PATHS[port.kind], port.key) if port.kind in _PATHS else {}

    def cable(self, key: int) -> Record:
        return self._objects.get("dcim/cables", key)

    def far_ports(self, port: Port) -> list[Port]:
        plug = self.plugs.get(port)
        return [other for other in self.ports_of[plug.cable] if self.plugs[other].side != plug.side] if plug else []

    def other_end(self, termination: Port) -> Port | None:
        """The other termination of its circuit; None for any other kind of port."""
        if termination.kind != TERMINATION:
            return None
        siblings = self._terminations[key_of(self.record(termination).get("circuit"))]
        return next((Port(TERMINATION, each["id"]) for each in siblings if each["id"] != termination.key), None)

    def trace(self, start: Port, *, through_circuits: bool = False) -> list[Trace]:
        """One trace for each end that the cable on a port leads to; failing any, one that goes as far as it can."""
        origin: _State = (start, ())
        # For each state, the hops that lead to it, each with the state that it leaves.
        ways: dict[_State, list[tuple[Hop, _State]]] = {origin: []}
        ends: dict[Port, list[tuple[Hop, _State]]] = defaultdict(list)
        last: list[tuple[Hop, _State]] = []
        queue = [origin]
        for state in queue:
            for far, stack in self._across_cable(*state):
                last = [(Hop(self.plugs[state[0]].cable, state[0], far), state)]
                onward = list(self._through_panel(far, stack))
                if through_circuits and (other := self.other_end(far)) and other in self.plugs:
                    onward = [(other, stack)]
                elif far.kind not in (FRONT, REAR):
                    ends[far] += last
                for after in onward:
                    if after not in ways and len(after[1]) <= _MOST_NESTED_TRUNKS:
                        queue.append(after)
                    ways.setdefault(after, []).extend(last if after != origin else ())
        return [_traced(end, arrivals, ways) for end, arrivals in ends.items()] or [_traced(None, last, ways)]

    def _across_cable(self, port: Port, stack: _Stack) -> Iterator[_State]:
        far = self.far_ports(port)
        if not far:
            return
        plug = self.plugs[port]
        profile = choice(self.cable(plug.cable), "profile") if plug.connector else None
        strands = [pair if plug.side == "A" else pair[::-1] for pair in _strands(profile or "")]
        if not strands:  # straight through: connector to connector, where the cable tells them apart
            straight = (profile or "").startswith("trunk")
            yield from ((each, stack) for each in far if not straight or self.plugs[each].connector == plug.connector)
            return
        near_is_wide, far_is_wide = (max(pair[side][1] for pair in strands) > 1 for side in (0, 1))
        wanted, stack = _popped(stack, near_is_wide)
        for (connector, position), (far_connector, far_position) in strands:
            if connector == plug.connector and wanted in (None, position):
                onward = (*stack, far_position) if far_is_wide else stack
                yield from ((each, onward) for each in far if self.plugs[each].connector == far_connector)

    def _through_panel(self, port: Port, stack: _Stack) -> Iterator[_State]:
        if port.kind in (FRONT, REAR):
            wanted, stack = _popped(stack, self._is_wide(port))
            for position, other, other_position in self._mappings[port]:
                if wanted in (None, position):
                    yield other, (*stack, other_position) if self._is_wide(other) else stack

    def _is_wide(self, port: Port) -> bool:
        return self.record(port).get("positions") not in (None, 1)

    @cached_property
    def _mappings(self) -> dict[Port, list[tuple[int, Port, int]]]:
        """Each position of a panel's port, with the port and the position on the panel's other side."""
        mappings = defaultdict(list)
        for key, fields in self._objects["dcim/front-ports"].items():
            # Until 4.5 a front port names one rear port in fields of its own.
            for each in records(fields.get("rear_ports", fields), "a front port's rear ports"):
                front, rear = Port(FRONT, key), Port(REAR, key_of(each.get("rear_port")))
                at_front, at_rear = each.get("position") or 1, each.get("rear_port_position") or 1
                mappings[front].append((at_front, rear, at_rear))
                mappings[rear].append((at_rear, front, at_front))
        return mappings

    @cached_property
    def _terminations(self) -> dict[int, list[Record]]:
        return self._objects.by("circuits/circuit-terminations", "circuit")


def _popped(stack: _Stack, wide: bool) -> tuple[int | None, _Stack]:
    """The position on which a signal leaves a trunk. With none, it is on them all."""
    return (stack[-1], stack[:-1]) if wide and stack else (None, stack)


def _traced(
    end: Port | None, arrivals: list[tuple[Hop, _State]], ways: dict[_State, list[tuple[Hop, _State]]]
) -> Trace:
    hops, step = [], arrivals
    while step:
        hops.append(step[0][0])
        step = ways[step[0][1]]
    steps, seen = list(arrivals), set()
    for _, state in steps:
        if state not in seen:
            seen.add(state)
            steps += ways[state]
    return Trace(end, tuple(reversed(hops)), tuple(dict.fromkeys(hop for hop, _ in reversed(steps))))


def _strands(profile: str) -> list[tuple[tuple[int, int], tuple[int, int]]]:
    """The connector and position at ends A and B of each strand of a breakout or shuffle cable; none of any other."""
    if breakout := re.fullmatch(r"breakout-1c(\d+)p-\d+c1p", profile):
        return [((1, position), (position, 1)) for position in range(1, int(breakout[1]) + 1)]
    if profile == "trunk-4c4p-shuffle":
        return [((one, other), (other, one)) for one in range(1, 5) for other in range(1, 5)]
    # In these two, each connector at end A sends its first pair to one half of end B, and its second to the other.
    pairs = [(connector, half, strand) for connector in (0, 1) for half in (0, 1) for strand in (1, 2)]
    if profile == "trunk-2c4p-shuffle":
        return [((c + 1, 2 * half + strand), (half + 1, 2 * c + strand)) for c, half, strand in pairs]
    if profile == "breakout-2c4p-8c1p-shuffle":
        return [((c + 1, 2 * half + strand), (4 * half + 2 * c + strand, 1)) for c, half, strand in pairs]
    return []
