"""The netbox-pathways plugin: the conduits and structures that cables pass, and the lines of cables and circuits."""

from collections.abc import Iterable

from underlay.loaders.formats.common import earth
from underlay.loaders.formats.common.fields import Record, inside, items, records, text
from underlay.loaders.formats.netbox.api import choice, key_of
from underlay.loaders.formats.netbox.circuits import Circuit
from underlay.loaders.formats.netbox.objects import PATHWAYS
from underlay.loaders.formats.netbox.places import Places
from underlay.loaders.formats.netbox.plant import Plant
from underlay.loaders.formats.netbox.rows import OWN_ROUTE, Rows, bare

_KINDS = {"conduit_bank": "duct bank", "aerial": "pole line", "direct_buried": "trench", "tray": "cable tray"}


class Pathways:
    def __init__(self, rows: Rows, places: Places, plant: Plant) -> None:
        self._rows, self._objects, self._places, self._plant = rows, rows.objects, places, plant
        self._groups: dict[int, str] = {}
        self._structures: dict[int, str] = {}

    def add_cable_routes(self) -> None:
        segments = self._objects.by(f"{PATHWAYS}/cable-segments", "cable") if self._plant.takes else {}
        routes = {}
        for cable in segments.keys() & self._plant.takes.keys():
            routes[cable] = sorted(segments[cable], key=lambda segment: segment.get("sequence") or 0)
        used = (key for route in routes.values() for segment in route for key in self._nesting(segment.get("pathway")))
        lines = self._lines("pathways", used)
        for cable, route in sorted(routes.items()):
            for member in self._plant.takes[cable]:
                for segment in route:
                    self._join(segment, member)
                if member.startswith("fiber:"):
                    nestings = (self._nesting(segment.get("pathway")) for segment in route)
                    drawn = [next((lines[key] for key in keys if key in lines), ()) for keys in nestings]
                    self._rows.amend(member, geometry=earth.wkt(*drawn) if any(drawn) else "")

    def add_circuit_routes(self, circuits: dict[int, Circuit]) -> None:
        """Only a fiber has a geometry, so a circuit that is drawn rides a fiber of its own."""
        drawings = self._objects[f"{PATHWAYS}/circuit-geometries"] if circuits else {}
        for key, line in self._lines("circuits", drawings).items():
            if circuit := circuits.get(key_of(drawings[key].get("circuit"))):
                a, z = (self._places.site_of[end.node] for end in (circuit.a, circuit.z))
                name, status = f"{bare(circuit.link)}/route", choice(circuit.fields, "status")
                fiber = self._rows.add("fibers", name, drawings[key], a=a, z=z, geometry=earth.wkt(line), status=status)
                self._rows.amend(circuit.link, route=fiber, **{OWN_ROUTE: fiber})

    def _join(self, segment: Record, member: str) -> None:
        if pathway := self._objects.get(f"{PATHWAYS}/pathways", segment.get("pathway")):
            self._rows.join(self._group(pathway), member)
        else:
            cause = "a segment of its cable has no pathway, or one that the token may not view"
            self._rows.doubt("unknown-value", cause, "give the segment its pathway in NetBox", member)
        for other in items(segment.get("lashed_with")):
            beside = self._objects.get(f"{PATHWAYS}/cable-segments", other).get("pathway")
            if pathway := self._objects.get(f"{PATHWAYS}/pathways", beside):
                self._rows.join(self._group(pathway), member)

    def _group(self, pathway: Record) -> str:
        if pathway["id"] not in self._groups:
            name = text(pathway.get("label")) or f"pathway-{pathway['id']}"
            kind = _KINDS.get(choice(pathway, "pathway_type") or "", "duct")
            group = self._groups[pathway["id"]] = self._rows.add("risk_groups", name, pathway, kind=kind)
            if outer := self._objects.get(f"{PATHWAYS}/pathways", self._outer(pathway["id"])):
                self._rows.join(self._group(outer), group)
            for end in ("start_structure", "end_structure"):
                structure = self._objects.get(f"{PATHWAYS}/structures", pathway.get(end))
                if structure and not self._is_a_site(structure):
                    self._rows.join(self._structure(structure), group)
        return self._groups[pathway["id"]]

    def _structure(self, structure: Record) -> str:
        if structure["id"] not in self._structures:
            name = text(structure.get("name")) or f"structure-{structure['id']}"
            kind = (choice(structure, "structure_type") or "structure").replace("_", " ")
            self._structures[structure["id"]] = self._rows.add("risk_groups", name, structure, kind=kind)
        return self._structures[structure["id"]]

    def _is_a_site(self, structure: Record) -> bool:
        """A site's own building, at which all its cables end, is no further risk."""
        return bool(structure.get("site")) and not choice(structure, "structure_type")

    def _outer(self, key: int) -> int:
        """The conduit that holds an innerduct, or the bank that holds a conduit. They keep their ids as pathways."""
        innerduct, conduit = (self._objects.get(f"{PATHWAYS}/{name}", key) for name in ("innerducts", "conduits"))
        return key_of(innerduct.get("parent_conduit") or conduit.get("conduit_bank"))

    def _nesting(self, pathway: object) -> list[int]:
        """From the innermost pathway outward."""
        keys = [key_of(pathway)]
        return [key for key in (*keys, self._outer(keys[0]), self._outer(self._outer(keys[0]))) if key]

    def _lines(self, layer: str, keys: Iterable[int]) -> dict[int, earth.Line]:
        """Only the plugin's map layers are in degrees, and they have no pages but a cap, so they are asked by id."""
        lines = {}
        for collection in self._objects.layer(f"{PATHWAYS}/geo/{layer}", keys):
            for feature in records(inside(collection, "features"), "a map layer's features"):
                line = earth.line(inside(feature, "geometry", "coordinates"), f"{layer} {feature.get('id')}")
                if len(line) > 1:
                    lines[key_of(feature)] = line
        return lines
