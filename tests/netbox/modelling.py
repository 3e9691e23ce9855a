"""Filling a NetBox, real or not, through its API. A port or a place is a pair of its type and its id."""

from functools import cached_property


class Modeller:
    def __init__(self, netbox):
        self.netbox = netbox
        self.p1, self.p2 = (self.named("circuits/providers", name) for name in ("p1", "p2"))

    @cached_property
    def _circuit_type(self):
        return self.named("circuits/circuit-types", "wave")

    @cached_property
    def _virtual_type(self):
        return self.named("circuits/virtual-circuit-types", "evpl")

    @cached_property
    def _box(self):
        kind = self.named("dcim/device-types", "box", model="box", manufacturer=self.named("dcim/manufacturers", "m"))
        return {"device_type": kind, "role": self.named("dcim/device-roles", "box")}

    def add(self, path, **fields):
        return self.netbox.call("POST", path, fields)["id"]

    def change(self, path, key, **fields):
        self.netbox.call("PATCH", f"{path}/{key}", fields)

    def named(self, path, name, **fields):
        """It is made unless it is there."""
        slug = "".join(c if c.isalnum() else "-" for c in name)
        found = self.netbox.call("GET", path, slug=slug, fields="id")["results"]
        return found[0]["id"] if found else self.add(path, name=name, slug=slug, **fields)

    def site(self, name):
        return self.named("dcim/sites", name)

    def rack(self, site, name, **fields):
        return self.add("dcim/racks", site=site, name=name, **fields)

    def device(self, site, name, rack=None, **fields):
        return self.add("dcim/devices", site=site, name=name, rack=rack, **self._box, **fields)

    def interface(self, device, name="e1", **fields):
        return "dcim.interface", self.add("dcim/interfaces", device=device, name=name, **{"type": "other", **fields})

    def router(self, site, name, rack=None, **fields):
        """The interface of a new device."""
        return self.interface(self.device(site, name, rack, **fields))

    def cable(self, a, b, **fields):
        def ends(ports):
            return [
                {"object_type": kind, "object_id": key} for kind, key in (ports if type(ports) is list else [ports])
            ]

        return self.add("dcim/cables", a_terminations=ends(a), b_terminations=ends(b), **fields)

    def panel_ports(self, device, name="r", positions=1):
        """A rear port, then its front ports."""
        rear = self.add("dcim/rear-ports", device=device, name=name, type="lc", positions=positions)
        ports = [("dcim.rearport", rear)]
        for at in range(1, positions + 1):
            mapping = [{"position": 1, "rear_port": rear, "rear_port_position": at}]
            front = self.add("dcim/front-ports", device=device, name=f"{name}-{at}", type="lc", rear_ports=mapping)
            ports.append(("dcim.frontport", front))
        return ports

    def cloud(self, provider, name):
        return "circuits.providernetwork", self.add("circuits/provider-networks", provider=provider, name=name)

    def circuit(self, cid, provider, a, z, **fields):
        """Its id, then its terminations."""
        made = [self.add("circuits/circuits", cid=cid, provider=provider, type=self._circuit_type, **fields)]
        for side, place in zip("AZ", (a, z), strict=True):
            if place:
                kind, key = place if isinstance(place, tuple) else ("dcim.site", place)
                end = {"circuit": made[0], "term_side": side, "termination_type": kind, "termination_id": key}
                made.append(("circuits.circuittermination", self.add("circuits/circuit-terminations", **end)))
        return made

    def virtual_circuit(self, cid, cloud, *interfaces):
        key = self.add("circuits/virtual-circuits", cid=cid, provider_network=cloud[1], type=self._virtual_type)
        for _, interface in interfaces:
            self.add("circuits/virtual-circuit-terminations", virtual_circuit=key, interface=interface, role="peer")
        return [key]

    def group(self, name, *circuits, priorities=("primary", "secondary", "tertiary"), kind="circuits.circuit"):
        group = self.named("circuits/circuit-groups", name)
        for circuit, priority in zip(circuits, priorities, strict=False):
            member = {"member_type": kind, "member_id": circuit[0], **({"priority": priority} if priority else {})}
            self.add("circuits/circuit-group-assignments", group=group, **member)
        return group

    def pair(self, name, **fields):
        """Two sites, and two providers' circuits between them in a group. Gives the first site and the circuits."""
        a, z = self.site(f"{name}-a"), self.site(f"{name}-z")
        circuits = [self.circuit(f"{name}-{n}", each, a, z, **fields) for n, each in enumerate((self.p1, self.p2), 1)]
        self.group(name, *circuits)
        return a, circuits

    def power_panel(self, site, name):
        return self.add("dcim/power-panels", site=site, name=name)

    def feed(self, panel, name, rack=None, **fields):
        return "dcim.powerfeed", self.add("dcim/power-feeds", power_panel=panel, name=name, rack=rack, **fields)

    def cord(self, device, name, source, **fields):
        """Gives the power port and the cable."""
        port = self.add("dcim/power-ports", device=device, name=name)
        return port, self.cable(("dcim.powerport", port), source, **fields)

    def pdu(self, site, name, rack, feed):
        """A function that makes its outlets."""
        device = self.device(site, name, rack)
        inlet, _ = self.cord(device, "in", feed)
        return lambda name: self.outlet(device, name, inlet)

    def outlet(self, device, name, inlet=None):
        return "dcim.poweroutlet", self.add("dcim/power-outlets", device=device, name=name, power_port=inlet)
