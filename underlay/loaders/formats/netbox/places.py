"""Sites, the equipment in them, and the providers' ends of circuits.

Equipment is added when a link or a cord reaches it. A device at which links end is a node. A patch panel, a rack and a
location are risk groups, one inside the other: a link can end at only one node, but must fail with all that it passes.
"""

from collections.abc import Callable

from underlay.loaders.formats.common import earth
from underlay.loaders.formats.common.fields import Record, inside, required, shown, text
from underlay.loaders.formats.netbox.api import choice, key_of
from underlay.loaders.formats.netbox.objects import PATH
from underlay.loaders.formats.netbox.rows import Rows, bare


class Places:
    def __init__(self, rows: Rows) -> None:
        self._rows, self._objects = rows, rows.objects
        self.sites = {key: self._add_site(site) for key, site in self._objects["dcim/sites"].items()}
        self.site_of = {site: site for site in self.sites.values()}
        """For each node, the outermost that houses it, or itself."""
        self.upstream: set[str] = set()
        """The nodes that stand for a provider, or for one of its networks."""
        self.devices: dict[int, str] = {}
        self._groups: dict[tuple[str, int], str] = {}
        self._outside: dict[tuple[str, int], str] = {}

    def site(self, housed: Record) -> str | None:
        return self.sites.get(key_of(housed.get("site")))

    def device_of(self, port: Record) -> Record:
        """Empty where the token may not view the device, or its site."""
        device = self._objects.get("dcim/devices", port.get("device"))
        return device if self.site(device) else {}

    def label(self, thing: Record) -> str:
        """`SITE/NAME`, since NetBox's names are unique only within a site."""
        return f"{self.site(thing)}/{text(thing.get('slug') or thing.get('name')) or f'device-{key_of(thing)}'}"

    def device(self, device: Record) -> str:
        if device["id"] not in self.devices:
            self.devices[device["id"]] = node = bare(
                self._rows.add("nodes", self.label(device), device, **self._device_cells(device))
            )
            self.site_of[node] = self.sites[key_of(device["site"])]
            if not self.device_of({"device": device.get("parent_device")}):
                self.enclose(device, f"node:{node}")
            if stack := device.get("virtual_chassis"):
                name = f"{required(inside(stack, 'name'), 'the name of a virtual chassis')} (virtual chassis)"
                self._rows.builder.group(f"{self.site_of[node]}/{name}", "virtual chassis", [f"node:{node}"])
        return self.devices[device["id"]]

    def patch_panel(self, device: Record) -> str:
        return self.group(device, "patch panel")

    def enclose(self, thing: Record, member: str) -> None:
        """Put a member in the group of the chassis, the rack or the location that directly holds a thing."""
        for field, path, kind in _ENCLOSURES:
            if holder := self._objects.get(path, thing.get(field)):
                self._rows.join(self.group(holder, kind), member)
                return
            if thing.get(field):
                self._rows.unseen(f"the {kind} that holds it", member)

    def group(self, thing: Record, kind: str) -> str:
        key = thing[PATH], thing["id"]
        if key not in self._groups:
            self._groups[key] = self._rows.add(
                "risk_groups", self.label(thing), thing, kind=kind, name=text(thing.get("name"))
            )
            self.enclose(thing, self._groups[key])
        return self._groups[key]

    def of_termination(self, termination: Record) -> str | None:
        """Until 4.2 a termination has a `site` or a `provider_network`; since then, a type and a `termination`."""
        kind, place = termination.get("termination_type"), termination.get("termination")
        if termination.get("site") or kind == "dcim.site":
            return self.sites.get(key_of(place or termination.get("site")))
        if kind == "dcim.location":
            return self.site(self._objects.get("dcim/locations", place))
        return None

    def outside(self, termination: Record) -> str | None:
        """The node for an end that is at none of the sites."""
        kind, place = termination.get("termination_type"), termination.get("termination")
        if termination.get("provider_network") or kind == "circuits.providernetwork":
            network = self._objects.get("circuits/provider-networks", place or termination.get("provider_network"))
            return self.provider_network(network) if network else None
        if kind in _AREAS:
            slug = required(inside(place, "slug"), f"the slug of a {_AREAS[kind]}")
            cells = {"name": text(inside(place, "name")), "kind": _AREAS[kind]}
            return self._once(
                (kind, key_of(place)), lambda: self._rows.add("nodes", f"{_AREAS[kind]}/{slug}", {}, **cells)
            )
        return None

    def provider_network(self, network: Record) -> str:
        name = required(network.get("name"), "a provider network's name")
        return self._upstream(network, name, network, name=name, kind="provider network")

    def provider_end(self, circuit: Record) -> str:
        """Where a circuit ends that lacks a termination."""
        provider = self._objects.get("circuits/providers", circuit.get("provider"))
        return self._upstream(
            circuit, "provider", provider, name=text(inside(circuit, "provider", "name")), kind="provider"
        )

    def provider(self, owned: Record) -> str:
        key = "provider", key_of(owned.get("provider"))
        if key not in self._groups:
            provider = self._objects.get("circuits/providers", owned.get("provider"))
            name = text(inside(owned, "provider", "name"))
            self._groups[key] = self._rows.add(
                "risk_groups", provider_slug(owned), provider, kind="provider", name=name
            )
        return self._groups[key]

    def _upstream(self, owned: Record, label: str, source: Record, **cells: str | None) -> str:
        def add() -> str:
            node = self._rows.add("nodes", f"{provider_slug(owned)}/{label}", source, **cells)
            self._rows.join(self.provider(owned), node)
            self.upstream.add(bare(node))
            return node

        return self._once((f"{cells['kind']} {label}", key_of(owned.get("provider"))), add)

    def _once(self, key: tuple[str, int], add: Callable[[], str]) -> str:
        if key not in self._outside:
            self._outside[key] = node = bare(add())
            self.site_of[node] = node
        return self._outside[key]

    def _device_cells(self, device: Record) -> dict[str, str | None]:
        cells = {"name": text(device.get("name")), "kind": "device", "status": choice(device, "status")}
        chassis = self.device_of({"device": device.get("parent_device")})  # whose cords power the devices in its bays
        # The cabling inside a site is not loaded, so without this two routers there would count as cut off.
        return {**cells, "site": self.device(chassis) if chassis else self.site(device), "in_layers_as": "site"}

    def _add_site(self, site: Record) -> str:
        slug = required(site.get("slug"), "a site's slug")
        pair = site.get("longitude"), site.get("latitude")
        position = None if None in pair else earth.position(pair, f"site {shown(slug)}")
        cells = {
            "name": text(site.get("name")),
            "status": choice(site, "status"),
            "region": text(inside(site, "region", "name")),
        }
        return bare(self._rows.add("nodes", slug, site, **cells, **earth.position_cells(position)))


_AREAS = {"dcim.region": "region", "dcim.sitegroup": "site-group"}
_ENCLOSURES = (
    ("parent_device", "dcim/devices", "chassis"),
    ("rack", "dcim/racks", "rack"),
    ("location", "dcim/locations", "location"),
    ("parent", "dcim/locations", "location"),
)


def provider_slug(owned: Record) -> str:
    return required(inside(owned, "provider", "slug"), "a provider's slug")
