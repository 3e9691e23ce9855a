"""Cables as risks: those between sites are fibers, and a link fails with the panels and cables that it passes."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import product

from underlay.loaders.formats.common.fields import Record, inside, number, shown, text
from underlay.loaders.formats.netbox.api import choice
from underlay.loaders.formats.netbox.cabling import FRONT, INTERFACE, REAR, TERMINATION, Cabling, Hop, Port
from underlay.loaders.formats.netbox.places import Places
from underlay.loaders.formats.netbox.rows import Rows
from underlay.loaders.status import status_of

_KM = {"km": 1, "m": 1e-3, "cm": 1e-5, "mi": 1.609344, "ft": 3.048e-4, "in": 2.54e-5}


class Plant:
    def __init__(self, rows: Rows, places: Places, cabling: Cabling) -> None:
        self._rows, self._places, self._cabling = rows, places, cabling
        self.fibers: dict[tuple[int, frozenset[str | None]], str] = {}
        """By cable and sites."""
        self.takes: dict[int, dict[str, None]] = defaultdict(dict)
        """By cable, what a cut in it takes down directly: its fiber or, within a site, the links that it carries."""
        self._bundles: dict[int, str] = {}
        for cable, ports in cabling.ports_of.items():
            signal = [port for port in ports if port.kind in (INTERFACE, FRONT, REAR, TERMINATION)]
            for near, far in product(*([port for port in signal if cabling.plugs[port].side == side] for side in "AB")):
                self._add_fiber(Hop(cable, near, far))

    def site(self, port: Port) -> str | None:
        record = self._cabling.record(port)
        if port.kind == TERMINATION:
            return self._places.of_termination(record)
        return self._places.site(self._places.device_of(record))

    def fiber(self, hop: Hop) -> str | None:
        return self.fibers.get((hop.cable, frozenset(map(self.site, (hop.near, hop.far))))) if self.fibers else None

    def is_seen(self, hops: Iterable[Hop]) -> bool:
        """Whether the token may view all these cables, and the ports and devices that they join."""
        return all(
            self._cabling.cable(hop.cable)
            and (self._cabling.record(port) if port.kind == TERMINATION else self.site(port))
            for hop in hops
            for port in (hop.near, hop.far)
        )

    def out_of_service(self, hops: Iterable[Hop]) -> tuple[str, str] | None:
        """The first cable, panel or interface on the way that is not in service, and its status."""
        for hop in hops:
            cable = self._cabling.cable(hop.cable)
            states = [(f"cable {cable_name(cable)}", choice(cable, "status"))]
            for port in map(self._cabling.record, (hop.near, hop.far)):
                if port.get("enabled") is False:
                    states.append((f"interface {port.get('name')}", "disabled"))
                elif "enabled" not in port and (panel := self._places.device_of(port)):
                    states.append((f"patch panel {panel.get('name')}", choice(panel, "status")))
            for what, status in states:
                if status and status_of(status) != "active":
                    return what, status
        return None

    def depend(self, link: str, hops: Iterable[Hop], route: Collection[str] = ()) -> None:
        """Let a link fail with these cables and their panels, apart from the fibers that are its route."""
        for hop in hops:
            if self.fiber(hop) not in route:
                if self.takes[hop.cable].keys().isdisjoint(route):  # else it takes the link through a circuit
                    self.takes[hop.cable][link] = None
                for port in (hop.near, hop.far):
                    if port.kind in (FRONT, REAR) and (panel := self._places.device_of(self._cabling.record(port))):
                        self._rows.join(self._places.patch_panel(panel), link)

    def is_at_risk(self, key: int) -> bool:
        """Whether anything is recorded of a cable that could make it fail together with another."""
        cable = self._cabling.cable(key)
        return bool(cable.get("bundle") or cable.get("tags") or any((cable.get("custom_fields") or {}).values()))

    def add_shared_risks(self) -> None:
        """Once every link is known: the cables that several depend on, bundles, and what is recorded on cables."""
        for key, taken in self.takes.items():
            cable, members = self._cabling.cable(key), list(taken)
            if len(members) > 1:
                group = self._rows.add(
                    "risk_groups", cable_name(cable) if cable else f"cable-{key}", cable, kind="cable"
                )
                for member in members:
                    self._rows.join(group, member)
            elif not members[0].startswith("fiber:"):
                self._rows.recorded.attach(cable, members[0], "fibers")
            if cable.get("bundle"):
                for member in members:
                    self._rows.join(self._bundle(cable["bundle"]), member)

    def _bundle(self, nested: Record) -> str:
        if nested["id"] not in self._bundles:
            bundle = self._rows.objects.get("dcim/cable-bundles", nested)
            name = text(inside(nested, "name")) or f"bundle-{nested['id']}"
            self._bundles[nested["id"]] = self._rows.add("risk_groups", name, bundle, kind="cable bundle")
        return self._bundles[nested["id"]]

    def _add_fiber(self, hop: Hop) -> None:
        a, z = self.site(hop.near), self.site(hop.far)
        if a and z and a != z and (cable := self._cabling.cable(hop.cable)):
            key, name = (hop.cable, frozenset[str | None]((a, z))), cable_name(cable)
            if key not in self.fibers:
                length = number(cable.get("length"), f"the length of cable {shown(name)}") or 0
                km = round(length * _KM.get(choice(cable, "length_unit") or "", 0), 6)
                self.fibers[key] = self._rows.add(
                    "fibers", name, cable, a=a, z=z, length_km=km or None, status=choice(cable, "status")
                )
            self.depend(self.fibers[key], [hop])


def cable_name(cable: Record) -> str:
    return text(cable.get("label")) or f"cable-{cable.get('id')}"
