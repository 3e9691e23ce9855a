"""Links that NetBox has no object for: whatever the cabling joins from end to end over fibers and circuits."""

from typing import NamedTuple

from underlay.loaders.formats.common.fields import Record, number
from underlay.loaders.formats.netbox.api import key_of
from underlay.loaders.formats.netbox.cabling import INTERFACE, TERMINATION, Cabling, Hop, Port, Trace
from underlay.loaders.formats.netbox.circuits import KBPS_PER_GBPS, Circuit, End
from underlay.loaders.formats.netbox.places import Places
from underlay.loaders.formats.netbox.plant import Plant
from underlay.loaders.formats.netbox.rows import Rows, bare
from underlay.loaders.schema import ROUTE_SEPARATOR

CARRYING_LAYER = "circuit"
"""Of a circuit that a connection rides, since nothing rides its own layer."""


class Course(NamedTuple):
    """A link between two nodes."""

    link: str
    a: str
    z: str


class _Reach(NamedTuple):
    """Where the cabling leads from a port."""

    node: str
    route: tuple[str, ...] = ()
    needs: tuple[Hop, ...] = ()
    end: Port | None = None


class Connections:
    def __init__(
        self, rows: Rows, places: Places, cabling: Cabling, plant: Plant, circuits: dict[int, Circuit]
    ) -> None:
        self._rows, self._places, self._cabling, self._plant, self._circuits = rows, places, cabling, plant, circuits
        self._key_of = {circuit.link: key for key, circuit in circuits.items()}
        self.courses: dict[int, Course] = {}
        """By circuit, the link that its traffic takes from end to end: itself, unless it is cabled onward."""
        self.at_interface: dict[int, Course] = {}
        """The course that starts at an interface, seen from there."""
        reaches = {key: (self._onward(each.a), self._onward(each.z)) for key, each in circuits.items()}
        self._carriers = {circuits[key].link for key, both in reaches.items() if any(len(each) > 1 for each in both)}
        """Circuits that carry several connections, as dark fiber into a multiplexer does."""
        for key, (lefts, rights) in reaches.items():
            if key not in self.courses:
                self._follow_circuit(circuits[key], lefts[0], rights[0])
        if plant.fibers or self._carriers:
            for port in sorted(cabling.plugs):
                if port.kind == INTERFACE and port.key not in self.at_interface:
                    self._follow_interface(port)

    def _onward(self, end: End) -> list[_Reach]:
        traces = self._cabling.trace(end.port, through_circuits=True) if end.port else []
        return [self._reach(trace, end.node) for trace in traces] or [_Reach(end.node)]

    def _reach(self, trace: Trace, node: str) -> _Reach:
        """`node` is where the trace starts, and the answer if it crosses no fiber or circuit."""
        route: list[str] = []
        for hop in trace.hops:
            circuit = self._circuits.get(key_of(self._cabling.record(hop.far).get("circuit")))
            if not self._plant.is_seen([hop]) or (hop.far.kind == TERMINATION and not circuit):
                return _Reach(node, tuple(route), trace.needs)
            if fiber := self._plant.fiber(hop):
                route.append(fiber)
                node = self._plant.site(hop.far) or node
            if circuit:
                route.append(circuit.link)
                node = circuit.beyond(hop.far).node
        if route and trace.end and trace.end.kind == INTERFACE:
            node = self._device(trace.end)
        return _Reach(node, tuple(route), trace.needs, trace.end)

    def _follow_circuit(self, circuit: Circuit, left: _Reach, right: _Reach) -> None:
        route = (*reversed(left.route), circuit.link, *right.route)
        if circuit.link in self._carriers or len(set(route)) < len(route):
            self.courses[circuit.fields["id"]] = Course(circuit.link, circuit.a.node, circuit.z.node)
            return
        link = circuit.link
        if len(route) > 1:
            whole = _Reach(right.node, route, left.needs + right.needs)
            link = self._add(f"{bare(link)}/end-to-end", circuit.fields, "end-to-end", left.node, whole)
        course = Course(link, left.node, right.node)
        self.courses |= {
            self._key_of[hop]: course for hop in route if hop in self._key_of and hop not in self._carriers
        }
        self._note_interfaces(course, left.end, right.end)

    def _follow_interface(self, port: Port) -> None:
        interface = self._cabling.record(port)
        for trace in self._cabling.trace(port, through_circuits=True):
            leaves = any(hop.far.kind == TERMINATION or self._plant.fiber(hop) for hop in trace.hops)
            if leaves and trace.end and self._places.device_of(interface):
                reach = self._reach(trace, a := self._device(port))
                if reach.route and self._carriers.issuperset(hop for hop in reach.route if hop in self._key_of):
                    far = self._cabling.record(trace.end)
                    name = f"{a}:{interface.get('name')}--{reach.node}" + (f":{far['name']}" if "name" in far else "")
                    speeds = [number(each.get("speed"), f"the speed of {name}") for each in (interface, far)]
                    gbps = min(filter(None, speeds), default=0) / KBPS_PER_GBPS or None
                    link = self._add(name, interface, f"{trace.end.kind}/{trace.end.key}", a, reach, gbps)
                    self._note_interfaces(Course(link, a, reach.node), port, trace.end)

    def _add(self, name: str, source: Record, part: str, a: str, reach: _Reach, gbps: float | None = None) -> str:
        unready = self._plant.out_of_service(reach.needs)
        cells = {"a": a, "z": reach.node, "route": ROUTE_SEPARATOR.join(reach.route), "capacity_gbps": gbps}
        link = self._rows.add("lightpaths", name, source, part, **cells, status=unready[1] if unready else "active")
        self._plant.depend(link, reach.needs, reach.route)
        if not self._plant.is_seen(reach.needs):
            self._rows.unseen("some of the cables, ports or devices on its way", link)
        for hop in reach.route:
            if hop in self._key_of:
                self._rows.amend(hop, layer=CARRYING_LAYER)
        return link

    def _note_interfaces(self, course: Course, *ends: Port | None) -> None:
        for end, seen in zip(ends, (course, Course(course.link, course.z, course.a)), strict=True):
            if end and end.kind == INTERFACE:
                self.at_interface[end.key] = seen

    def _device(self, interface: Port) -> str:
        return self._places.device(self._places.device_of(self._cabling.record(interface)))
