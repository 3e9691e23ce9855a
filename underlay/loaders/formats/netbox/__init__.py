"""`netbox:URL`: a NetBox server's sites and circuits, down to the devices, cables and power that they depend on."""

from contextlib import closing

from underlay.loaders.dataset import Dataset
from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.netbox.api import NetBox, permission
from underlay.loaders.formats.netbox.cabling import Cabling
from underlay.loaders.formats.netbox.circuits import add_circuits, declared_pairs
from underlay.loaders.formats.netbox.connections import Connections
from underlay.loaders.formats.netbox.handoffs import Handoffs
from underlay.loaders.formats.netbox.objects import Objects
from underlay.loaders.formats.netbox.pathways import Pathways
from underlay.loaders.formats.netbox.places import Places
from underlay.loaders.formats.netbox.plant import Plant
from underlay.loaders.formats.netbox.power import Power
from underlay.loaders.formats.netbox.protection import CIRCUIT, VIRTUAL_CIRCUIT, Protection
from underlay.loaders.formats.netbox.rows import Rows
from underlay.loaders.formats.netbox.virtual import add_virtual_circuits
from underlay.loaders.source import ReadOptions
from underlay.loaders.wording import counted, listed

_LOADED_WHOLE = ("circuits/", "dcim/sites", "dcim/power-panels", "dcim/power-feeds")
_ONLY_NAMES = ("circuits/providers", "dcim/cable-bundles")
"""Lists that a load can do without, since other objects name what is in them."""


def fetch(address: str, options: ReadOptions) -> Dataset:
    builder = Builder(options)
    with closing(NetBox(address)) as netbox, builder.reading(netbox.name, "netbox"):
        rows = Rows(builder, Objects(netbox))
        _read(rows)
        warnings = _account(rows)
        rows.finish()
    dataset = builder.dataset("has no sites, or none that this token may view")
    dataset.warnings += warnings
    return dataset


def _read(rows: Rows) -> None:
    places = Places(rows)
    cabling = Cabling(rows.objects)
    plant = Plant(rows, places, cabling)
    circuits = add_circuits(rows, places, cabling, plant)
    connections = Connections(rows, places, cabling, plant, circuits)
    virtual = add_virtual_circuits(rows, places, connections.at_interface)

    courses = {(CIRCUIT, key): [course] for key, course in connections.courses.items()}
    protection = Protection(rows, places, courses | {(VIRTUAL_CIRCUIT, key): each for key, each in virtual.items()})
    protection.add_groups()
    protection.add_declared_pairs(declared_pairs(rows, circuits))
    protection.add_uplinks()
    handoffs = Handoffs(rows, places, cabling, connections.at_interface)
    for protected in protection.sets:
        handoffs.check(protected)

    Power(rows, places, cabling, plant).add()
    plant.add_shared_risks()
    pathways = Pathways(rows, places, plant)
    pathways.add_cable_routes()
    pathways.add_circuit_routes(circuits)


def _account(rows: Rows) -> list[str]:
    """Say what became of each list, and return a warning of those that could not be read."""
    for path, objects in rows.objects.fetched.items():
        if objects:
            reached = "" if path.startswith(_LOADED_WHOLE) else ", as far as links and their power reach them"
            rows.builder.account(path, "used", counted(len(objects), "object") + reached)
    for path in rows.objects.denied:
        rows.builder.account(path, "skipped", f"as the token lacks the permission {permission(path)}")
    missing = [permission(path) for path in rows.objects.denied if path not in _ONLY_NAMES]
    if not missing:
        return []
    cause, settle = "the token may not view all that can show a shared risk", f"give its user {listed(missing, 99)}"
    rows.doubt("unread-input", cause, settle)
    return [f"{rows.builder.file}: {cause}; {settle}"]
