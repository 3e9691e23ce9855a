"""Power by the cords, from a device back through PDUs and feeds to the panels. Racks are only for guessing."""

from collections import defaultdict
from functools import cached_property

from underlay.loaders.formats.common.fields import Record, inside, required, text
from underlay.loaders.formats.netbox.api import choice, key_of
from underlay.loaders.formats.netbox.cabling import FEED, OUTLET, POWER_PORT, Cabling, Port
from underlay.loaders.formats.netbox.places import Places
from underlay.loaders.formats.netbox.plant import Plant
from underlay.loaders.formats.netbox.rows import Rows, bare
from underlay.loaders.status import status_of


class Power:
    def __init__(self, rows: Rows, places: Places, cabling: Cabling, plant: Plant) -> None:
        self._rows, self._objects, self._places, self._cabling, self._plant = rows, rows.objects, places, cabling, plant
        self._feeds: dict[int, str] = {}
        self._in_rack: dict[tuple[str, int], list[Record]] = defaultdict(list)
        """The feeds in service, by site and rack."""
        self._pdus: dict[tuple[int, int], str] = {}
        """By device and inlet; 0 stands for all its inlets."""

    def add(self) -> None:
        self._add_feeds()
        for key, node in self._places.devices.items():
            device = self._objects["dcim/devices"][key]
            self._supply(f"node:{node}", device, self._inlets[key])
        cabled = {self._places.site_of[node] for node in self._places.devices.values()}
        racks = defaultdict(list)
        for site, rack in self._in_rack:
            if site not in cabled:
                racks[site].append(rack)
        for site, powered in racks.items():
            self._guess_for_site(site, powered)

    def _add_feeds(self) -> None:
        panels = {}
        for key, panel in self._objects["dcim/power-panels"].items():
            if site := self._places.site(panel):
                name = required(panel.get("name"), "a power panel's name")
                panels[key] = site, self._rows.add("supply_nodes", f"{site}/{name}", panel, kind="panel", name=name)
                self._places.enclose(panel, panels[key][1])
        for key, feed in self._objects["dcim/power-feeds"].items():
            name = required(feed.get("name"), "a power feed's name")
            if key_of(feed.get("power_panel")) not in panels:
                self._rows.builder.count("power feeds whose panel this token may not view, skipped", name)
                continue
            site, supplier = panels[key_of(feed.get("power_panel"))]
            cells = {"name": name, "status": choice(feed, "status"), "rack": text(inside(feed, "rack", "name"))}
            self._feeds[key] = self._rows.add("supply_nodes", f"{bare(supplier)}/{name}", feed, kind="feed", **cells)
            self._rows.supply(supplier, self._feeds[key])
            if _in_service(feed):
                self._in_rack[site, key_of(feed.get("rack"))].append(feed)

    def _supply(self, consumer: str, device: Record, inlets: list[Record]) -> None:
        cords = [(inlet, far) for inlet in inlets for far in self._cabling.far_ports(Port(POWER_PORT, inlet["id"]))]
        live = [(inlet, far) for inlet, far in cords if self._is_live(far)]
        for inlet, far in live:
            if not (source := self._source(far)):
                self._rows.unseen("something that powers it", consumer)
            elif source != consumer:
                self._rows.supply(self._cord(inlet, source, consumer), consumer)
        if inlets and not cords:
            self._rows.unseen("its power cords", consumer)
        elif cords and not live:
            cause = "none of its power cords is connected to an outlet that is in service"
            if _in_service(device):
                self._rows.doubt("unclear-status", cause, "correct its cords, or its status, in NetBox", consumer)
        elif not cords and key_of(device.get("rack")) and not device.get("parent_device"):
            feeds = self._in_rack.get((self._places.site(device) or "", key_of(device.get("rack"))), [])
            self._guess(
                consumer, self._in_use(feeds), "devices with no power cord, assumed to be on their rack's feeds"
            )

    def _is_live(self, far: Port) -> bool:
        outlet = self._cabling.record(far) if far.kind == OUTLET else {}
        return _in_service(self._cabling.cable(self._cabling.plugs[far].cable)) and _in_service(outlet)

    def _source(self, far: Port) -> str | None:
        if far.kind == FEED:
            return self._feeds.get(far.key)
        outlet = self._cabling.record(far)
        device = self._places.device_of(outlet)
        if not device:
            return None
        inlets = self._inlets[device["id"]]
        # An outlet that names no inlet has them all, as on a transfer switch.
        named = key_of(outlet.get("power_port"))
        own = [inlet for inlet in inlets if named in (0, inlet["id"])]
        key = device["id"], 0 if own == inlets else named
        if key not in self._pdus:
            name, part = self._places.label(device), ""
            if key[1]:
                name, part = f"{name}/{inside(outlet, 'power_port', 'name')}", str(named)
            cells = {"kind": "pdu", "name": text(device.get("name")), "status": choice(device, "status")}
            pdu = self._pdus[key] = self._rows.add("supply_nodes", name, device, part, **cells)
            if part:
                self._rows.join(self._places.group(device, "pdu"), pdu)
            else:
                self._places.enclose(device, pdu)
            self._supply(pdu, device, own)
        return self._pdus[key]

    def _cord(self, inlet: Record, source: str, consumer: str) -> str:
        """A cord is a thing of its own only where it can fail together with others."""
        cable = self._cabling.plugs[Port(POWER_PORT, inlet["id"])].cable
        if not self._plant.is_at_risk(cable):
            return source
        cord = self._rows.add("supply_nodes", f"{bare(consumer)}/{inlet.get('name')}/cord", inlet, source, kind="cord")
        self._plant.takes[cable][cord] = None
        self._rows.supply(source, cord)
        return cord

    def _guess_for_site(self, site: str, racks: list[int]) -> None:
        """Feeds to different racks do not back each other up, and which rack holds the circuits is not known."""
        choices = [
            self._in_use(self._in_rack[site, rack]) for rack in [r for r in racks if r in self._occupied] or racks
        ]
        weakest = min(choices, key=lambda feeds: (len({key_of(feed["power_panel"]) for feed in feeds}), len(feeds)))
        what = "sites with no link cabled to a device, assumed to be on the feeds of their least protected rack"
        self._guess(f"node:{site}", weakest, what)

    def _in_use(self, feeds: list[Record]) -> list[Record]:
        """Where some of a rack's feeds are cabled, the others are spares."""
        return [feed for feed in feeds if Port(FEED, feed["id"]) in self._cabling.plugs] or feeds

    def _guess(self, consumer: str, feeds: list[Record], what: str) -> None:
        for feed in feeds:
            self._rows.supply(self._feeds[feed["id"]], consumer, assumed=True)
        if feeds:
            self._rows.builder.count(what, bare(consumer))

    @cached_property
    def _inlets(self) -> dict[int, list[Record]]:
        """The power ports that have a cord, by device."""
        return self._objects.by("dcim/power-ports", "device")

    @cached_property
    def _occupied(self) -> set[int]:
        return set(self._objects.by("dcim/devices", "rack"))


def _in_service(fields: Record) -> bool:
    return status_of(choice(fields, "status")) == "active"
