"""Virtual circuits, which ride their provider network and the circuits by which their ends reach it."""

from collections.abc import Mapping

from underlay.loaders.formats.common.fields import required
from underlay.loaders.formats.netbox.api import key_of
from underlay.loaders.formats.netbox.circuits import described
from underlay.loaders.formats.netbox.connections import Course
from underlay.loaders.formats.netbox.places import Places, provider_slug
from underlay.loaders.formats.netbox.rows import OWN_ROUTE, Rows
from underlay.loaders.schema import ROUTE_SEPARATOR

LAYER = "virtual"


def add_virtual_circuits(rows: Rows, places: Places, at_interface: Mapping[int, Course]) -> dict[int, list[Course]]:
    """One lightpath each or, with more than two terminations, one from each of them to the provider network."""
    circuits = rows.objects["circuits/virtual-circuits"]
    if not circuits:
        return {}
    terminations = rows.objects.by("circuits/virtual-circuit-terminations", "virtual_circuit")
    wanted = [key_of(end.get("interface")) for ends in terminations.values() for end in ends]
    interfaces = rows.objects.some("dcim/interfaces", "device parent", wanted)
    groups: dict[str, str] = {}
    courses: dict[int, list[Course]] = {}
    for key, fields in circuits.items():
        cid = required(fields.get("cid"), "a virtual circuit's cid")
        network = rows.objects.get("circuits/provider-networks", fields.get("provider_network"))
        if not network:
            rows.unseen(f"the provider network of virtual circuit {cid}")
            continue
        cloud = places.provider_network(network)
        if cloud not in groups:
            groups[cloud] = rows.add("risk_groups", cloud, network, kind="provider network")
            rows.join(groups[cloud], f"node:{cloud}")
        ends = terminations[key]
        for pair in [[end] for end in ends] if len(ends) > 2 else [ends]:
            found = [interfaces.get(key_of(end.get("interface")), {}) for end in pair]
            devices = [places.device(device) for device in map(places.device_of, found) if device]
            a, z, *_ = *devices, cloud, cloud
            access = [at_interface.get(key_of(interface.get("parent"))) for interface in found]
            route = [course.link for course in access if course and course.z == cloud and course.a in devices]
            name, part = f"{provider_slug(network)}/{cid}", ""
            if len(ends) > 2:
                name, part = f"{name}/{a}", str(pair[0]["id"])
            cells = {"a": a, "z": z, "layer": LAYER, **described(fields, provider_slug(network))}
            whole = ROUTE_SEPARATOR.join(route) if route and len(route) == len(pair) else None
            link = rows.add("lightpaths", name, fields, part, route=whole, **cells, **{OWN_ROUTE: whole or ""})
            rows.join(groups[cloud], link)
            for source in (*pair, fields) if part else pair:
                rows.recorded.attach(source, link, "lightpaths")
            if len(devices) < len(pair):
                rows.unseen("a device at which it ends", link)
            courses.setdefault(key, []).append(Course(link, a, z))
    return courses
