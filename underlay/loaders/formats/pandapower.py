"""pandapower's JSON, as the grid that its DC power flow sees."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from underlay.loaders.dataset import Dataset
from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.earth import Position, are_degrees, length_km, position_cells
from underlay.loaders.formats.common.fields import Malformed, inside, items, number
from underlay.loaders.formats.common.grid import Branch, Bus, add_grid
from underlay.loaders.formats.pandapower_tables import Element, Net, unpacked
from underlay.loaders.source import ReadOptions, Source

_PHASES = ("p_a_mw", "p_b_mw", "p_c_mw")
_GENERATION = {"gen": ("p_mw",), "sgen": ("p_mw",), "asymmetric_sgen": _PHASES}
_LOAD = {
    "load": ("p_mw",),
    "storage": ("p_mw",),
    "asymmetric_load": _PHASES,
    "ward": ("ps_mw", "pz_mw"),
    "xward": ("ps_mw", "pz_mw"),
}
_NOT_MODELLED = ("tcsc", "vsc", "vsc_stacked", "vsc_bipolar", "b2b_vsc")
_WINDINGS = ("hv", "mv", "lv")


def recognises(source: Source) -> bool:
    return b"pandapowerNet" in source.data.replace(b"\0", b"") and inside(source.json, "_class") == "pandapowerNet"


def read(sources: Sequence[Source], options: ReadOptions) -> Dataset:
    builder = Builder(options)
    for source in sources:
        with builder.reading(source.name, source.stem):
            try:
                _Case(builder, Net(source.json)).add()
            except ArithmeticError:
                raise Malformed("holds ratings or impedances that are out of range") from None
    return builder.dataset()


class _Winding(NamedTuple):
    bus: str
    rated_kv: float


class _Case:
    def __init__(self, builder: Builder, net: Net) -> None:
        self._builder, self._net = builder, net
        self._rows = {bus.index: bus for bus in net.elements("bus")}
        self._kv = {index: bus.positive("vn_kv") for index, bus in self._rows.items()}
        self._buses = {index: Bus(cells={"name": bus.text("name")}) for index, bus in self._rows.items()}
        self._open = {
            (switch.text("et"), switch.text("element"), switch.text("bus"))
            for switch in net.elements("switch")
            if not switch.flag("closed", True)
        }

    def add(self) -> None:
        for table in _NOT_MODELLED:
            if element := next(self._net.in_service(table), None):
                raise Malformed(f"has {element}, a controlled element that Underlay's DC flow does not model")
        self._place_buses()
        self._add_power()
        branches = [*self._lines(), *self._transformers(), *self._three_windings(), *self._couplings()]
        for index, bus in self._rows.items():
            if not bus.in_service:
                del self._buses[index]
                self._builder.count("buses out of service, skipped", index)
        add_grid(self._builder, self._buses, branches)
        for table in self._net.unread_tables():
            self._builder.account(table, "skipped", "the grid is read as it was saved, for a DC power flow")

    def _bus(self, element: Element, column: str = "bus") -> str:
        index = element.text(column)
        if index is None or index not in self._rows:
            raise Malformed(f"{column} of {element} is {index!r}, which the bus table does not have")
        return index

    def _place_buses(self) -> None:
        given = {row.index: [row.cells.get("x"), row.cells.get("y")] for row in self._net.elements("bus_geodata")}
        for index, bus in self._rows.items():
            given.setdefault(index, items(inside(unpacked(bus.cells.get("geo"), f"geo of {bus}"), "coordinates")))
        points = {}
        for index in self._rows:
            x, y = (number(value, f"a coordinate of bus {index}") for value in [*given[index], None, None][:2])
            if x is not None and y is not None:
                points[index] = (x, y)
        degrees = bool(points) and are_degrees(points.values()) and self._fits_the_lines(points)
        for index, point in points.items():
            self._buses[index].cells.update(position_cells(point, degrees))

    def _fits_the_lines(self, points: dict[str, tuple[float, float]]) -> bool:
        """Whether the points, read as degrees, are about as far apart as lines are long; those of a diagram are not."""
        spans = stated = 0.0
        for line in self._net.elements("line"):
            ends = [points.get(self._bus(line, column)) for column in ("from_bus", "to_bus")]
            if ends[0] and ends[1]:
                spans += length_km([Position(*ends[0]), Position(*ends[1])])
                stated += line.number("length_km")
        return stated / 5 <= spans <= stated * 2

    def _add_power(self) -> None:
        net, buses = self._net, self._buses
        for table, columns in {**_GENERATION, **_LOAD}.items():
            for element in net.in_service(table):
                bus, power = buses[self._bus(element)], sum(map(element.number, columns)) * element.number("scaling", 1)
                if table in _GENERATION:
                    bus.generation_mw += power
                else:
                    bus.load_mw += power
                bus.slack |= element.flag("slack")
        for external in net.in_service("ext_grid"):
            bus = buses[self._bus(external)]
            bus.slack = bus.external = True
        for shunt in net.in_service("shunt"):
            kv = self._kv[self._bus(shunt)]
            power = shunt.number("p_mw", 0) * shunt.number("step", 1) * (kv / shunt.positive("vn_kv", kv)) ** 2
            buses[self._bus(shunt)].load_mw += power
        for motor in net.in_service("motor"):
            share = motor.number("loading_percent", 100) / motor.positive("efficiency_percent", 100)
            buses[self._bus(motor)].load_mw += motor.number("pn_mech_mw") * share * motor.number("scaling", 1)
        for link in net.in_service("dcline"):
            taken = link.number("p_mw")
            start, end = (self._bus(link, column) for column in ("from_bus", "to_bus")[:: 1 if taken >= 0 else -1])
            buses[start].load_mw += abs(taken)
            buses[end].generation_mw += abs(taken) * (1 - link.number("loss_percent", 0) / 100) - link.number(
                "loss_mw", 0
            )
            self._builder.count("HVDC lines, taken as a fixed load and generation", str(link))

    def _branch(self, element: Element, kind: str, a: str, z: str, reactance: float, limit: float) -> Branch:
        """`kind` is what a switch on this element has for `et`."""
        closed = element.in_service and not any((kind, element.index, end) in self._open for end in (a, z))
        cells = {"name": element.text("name"), "element": str(element)}
        return Branch(a, z, reactance, limit if limit > 0 else None, closed, cells)

    def _per_unit(self, ohms: float, bus: str) -> float:
        return ohms * self._net.base_mva / self._kv[bus] ** 2

    def _lines(self) -> Iterator[Branch]:
        for line in self._net.elements("line"):
            a, z, parallel = self._bus(line, "from_bus"), self._bus(line, "to_bus"), line.positive("parallel", 1)
            reactance = self._per_unit(line.number("x_ohm_per_km") * line.number("length_km") / parallel, a)
            limit = math.sqrt(3) * self._kv[a] * line.number("max_i_ka", 0) * line.number("df", 1) * parallel
            yield self._branch(line, "l", a, z, reactance, limit)

    def _couplings(self) -> Iterator[Branch]:
        for impedance in self._net.elements("impedance"):
            reactance = impedance.number("xft_pu") * self._net.base_mva / impedance.positive("sn_mva")
            ends = self._bus(impedance, "from_bus"), self._bus(impedance, "to_bus")
            yield self._branch(impedance, "i", *ends, reactance, 0)
        for switch in self._net.elements("switch"):
            if switch.text("et") == "b":
                a, z = self._bus(switch), self._bus(switch, "element")
                # pandapower takes a switch's resistance to be twice its reactance.
                reactance = self._per_unit(switch.number("z_ohm", 0) / math.sqrt(5), a)
                limit = math.sqrt(3) * self._kv[a] * switch.number("in_ka", 0)
                cells = {"name": switch.text("name"), "element": str(switch)}
                yield Branch(a, z, reactance, limit if limit > 0 else None, switch.flag("closed", True), cells)

    def _transformers(self) -> Iterator[Branch]:
        for trafo in self._net.elements("trafo"):
            high, low = (self._winding(trafo, side) for side in ("hv", "lv"))
            rating = trafo.positive("sn_mva") * trafo.positive("parallel", 1)
            reactance = self._referred(_leakage(trafo, "") / rating, high, low)
            if trafo.number("shift_degree", 0) % 30 or (_tap_steps(trafo) and _shifts_phase(trafo)):
                self._builder.count("phase shifts, ignored", str(trafo))
            yield self._branch(trafo, "t", high.bus, low.bus, reactance, rating * trafo.number("df", 1))

    def _three_windings(self) -> Iterator[Branch]:
        """Three branches around a star bus of their own."""
        for trafo in self._net.elements("trafo3w"):
            windings = [self._winding(trafo, side) for side in _WINDINGS]
            ratings = [trafo.positive(f"sn_{side}_mva") for side in _WINDINGS]
            # Each figure is between one winding and the next, on the smaller one's rating.
            between = [
                _leakage(trafo, f"_{s}") / min(ratings[n], ratings[(n + 1) % 3]) for n, s in enumerate(_WINDINGS)
            ]
            star = _Winding(f"star{trafo.index}", trafo.positive("vn_hv_kv"))
            self._kv[star.bus] = self._kv[windings[0].bus]
            if trafo.in_service:
                self._buses[star.bus] = Bus(cells={"name": trafo.text("name")})
            for n, (winding, rating) in enumerate(zip(windings, ratings, strict=True)):
                high, low = (star, winding) if n else (winding, star)
                reactance = self._referred(sum(between) / 2 - between[(n + 1) % 3], high, low)
                yield self._branch(trafo, "t3", high.bus, low.bus, reactance, rating)

    def _winding(self, trafo: Element, side: str) -> _Winding:
        rated = trafo.positive(f"vn_{side}_kv")
        if trafo.text("tap_side") == side and not _shifts_phase(trafo):
            rated *= 1 + _tap_steps(trafo) * trafo.number("tap_step_percent", 0) / 100
        if trafo.flag("tap_dependency_table") and trafo.text("tap_side") == side:
            self._builder.count("tap characteristics, replaced by even steps", str(trafo))
        return _Winding(self._bus(trafo, f"{side}_bus"), rated)

    def _referred(self, per_mva: float, high: _Winding, low: _Winding) -> float:
        """A transformer's reactance on its low bus's base, times its off-nominal ratio."""
        return per_mva * self._net.base_mva * low.rated_kv / self._kv[low.bus] * high.rated_kv / self._kv[high.bus]


def _leakage(trafo: Element, side: str) -> float:
    impedance, resistance = trafo.number(f"vk{side}_percent"), trafo.number(f"vkr{side}_percent", 0)
    if abs(resistance) > abs(impedance):
        raise Malformed(f"vkr{side}_percent of {trafo} exceeds its vk{side}_percent")
    return math.copysign(math.sqrt(impedance**2 - resistance**2), impedance) / 100


def _tap_steps(trafo: Element) -> float:
    if "tap_changer_type" in trafo.cells and not trafo.text("tap_changer_type"):
        return 0.0
    neutral = trafo.number("tap_neutral", 0)
    return trafo.number("tap_pos", neutral) - neutral


def _shifts_phase(trafo: Element) -> bool:
    ideal = trafo.text("tap_changer_type") == "Ideal" or trafo.flag("tap_phase_shifter")
    return ideal or trafo.number("tap_step_degree", 0) != 0
