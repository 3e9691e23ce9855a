"""Circuits as lightpaths, from the equipment at one end to that at the other.

NetBox does not know where a carrier runs a circuit, so each has no route.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from underlay.loaders.formats.common.fields import Record, inside, items, number, required, shown, text
from underlay.loaders.formats.netbox.api import choice, key_of
from underlay.loaders.formats.netbox.cabling import INTERFACE, TERMINATION, Cabling, Hop, Port
from underlay.loaders.formats.netbox.places import Places, provider_slug
from underlay.loaders.formats.netbox.plant import Plant
from underlay.loaders.formats.netbox.rows import OWN_ROUTE, Rows
from underlay.loaders.names import name_key
from underlay.loaders.status import status_of

KBPS_PER_GBPS = 1e6


@dataclass(frozen=True)
class End:
    node: str
    port: Port | None = None
    """Its termination, if it has one."""
    needs: tuple[Hop, ...] = ()
    """The cabling within the termination's site that all of the circuit's traffic passes."""


@dataclass(frozen=True)
class Circuit:
    link: str
    fields: Record
    a: End
    z: End

    def beyond(self, termination: Port) -> End:
        return self.z if termination == self.a.port else self.a


def add_circuits(rows: Rows, places: Places, cabling: Cabling, plant: Plant) -> dict[int, Circuit]:
    terminations = rows.objects.by("circuits/circuit-terminations", "circuit")
    ends = _Ends(places, cabling, plant)
    circuits = {}
    for key, fields in rows.objects["circuits/circuits"].items():
        cid = required(fields.get("cid"), "a circuit's cid")
        sides = {choice(each, "term_side"): each for each in terminations[key]}
        a, z = (ends.find(sides[side]) if side in sides else None for side in "AZ")
        circuit_ends = [end or End(places.provider_end(fields)) for end in (a, z)]
        speeds = [number(each.get("port_speed"), f"a port speed of {shown(cid)}") for each in sides.values()]
        kbps = number(fields.get("commit_rate"), f"the rate of {shown(cid)}") or min(filter(None, speeds), default=0)
        link = rows.add(
            "lightpaths",
            f"{provider_slug(fields)}/{cid}",
            fields,
            a=circuit_ends[0].node,
            z=circuit_ends[1].node,
            capacity_gbps=kbps / KBPS_PER_GBPS or None,
            **described(fields, provider_slug(fields)),
            **{OWN_ROUTE: ""},
        )
        places.provider(fields)  # the `provider` cell makes it a member
        if len(sides) < 2:
            rows.builder.count("circuits that lack a termination, ended at their provider", cid)
        for side, end in zip("AZ", (a, z), strict=True):
            if side in sides:
                _add_risks_of_end(rows, places, cabling, plant, link, sides[side], end)
        circuits[key] = Circuit(link, fields, *circuit_ends)
        unready = plant.out_of_service(hop for end in circuit_ends for hop in end.needs)
        if unready and status_of(choice(fields, "status")) == "active":
            cause = f"the circuit is active, but its {unready[0]} is {unready[1]}"
            rows.doubt("unclear-status", cause, "correct one of the two in NetBox", link)
    return circuits


def declared_pairs(rows: Rows, circuits: Mapping[int, Circuit]) -> Iterator[tuple[Record, Record]]:
    """Each circuit with those that its `diverse_from` field names. What names none is left for the load to doubt."""
    by_cid = defaultdict(list)
    for circuit in circuits.values():
        by_cid[name_key(rows.cell(circuit.link, "name"))].append(circuit)

    def named(value: object) -> list[list[Circuit]]:
        if not isinstance(value, str):
            return [[circuits[key_of(value)]] if inside(value, "cid") and key_of(value) in circuits else []]
        return [
            by_cid[name_key(cid.strip())] for cid in ([value] if by_cid[name_key(value)] else re.split("[|,;]", value))
        ]

    for circuit in circuits.values():
        for field, value in rows.recorded.partners(circuit.fields):
            found = [each for item in items(value) for each in named(item)]
            if all(len(each) == 1 for each in found):
                rows.recorded.settled.add((circuit.link, field))
                rows.builder.account(field, "used", "as circuits that protect each other")
                yield from ((circuit.fields, other.fields) for (other,) in found if other is not circuit)


def described(circuit: Record, provider: str) -> dict[str, str | None]:
    """The cells that real and virtual circuits have alike."""
    return {
        "name": text(circuit.get("cid")),
        "status": choice(circuit, "status"),
        "provider": provider,
        "type": text(inside(circuit, "type", "name")),
    }


def _add_risks_of_end(
    rows: Rows, places: Places, cabling: Cabling, plant: Plant, link: str, termination: Record, end: End | None
) -> None:
    rows.recorded.attach(termination, link, "lightpaths")
    if end is None:
        rows.unseen("the place at which it ends", link)
        return
    plant.depend(link, end.needs)
    if termination.get("termination_type") == "dcim.location":
        places.enclose({"location": termination.get("termination")}, link)
    port = Port(TERMINATION, termination["id"])
    if key_of(termination.get("cable")) and not (cabling.far_ports(port) and plant.is_seen(end.needs)):
        rows.unseen("some of the cables, ports or devices that it is cabled to", link)


@dataclass(frozen=True)
class _Ends:
    places: Places
    cabling: Cabling
    plant: Plant

    def find(self, termination: Record) -> End | None:
        """None where the token may not view the place."""
        port = Port(TERMINATION, termination["id"])
        devices, needs = [], []
        for trace in self.cabling.trace(port):
            leaves = next((at for at, hop in enumerate(trace.hops) if self.plant.fiber(hop)), None)
            arrives = leaves is None and trace.end and trace.end.kind == INTERFACE
            devices.append(self.places.device_of(self.cabling.record(trace.end)) if trace.end and arrives else {})
            needs.append(trace.needs if leaves is None else trace.hops[:leaves])
        common = tuple(hop for hop in needs[0] if all(hop in others for others in needs))
        if devices[0] and all(device is devices[0] for device in devices):
            return End(self.places.device(devices[0]), port, common)
        cabled_at = next(filter(None, map(self.plant.site, self.cabling.far_ports(port))), None)
        node = self.plant.site(port) or cabled_at or self.places.outside(termination)
        return End(node, port, common) if node else None
