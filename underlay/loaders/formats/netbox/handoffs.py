"""Doubts about where the circuits of a protected set really end."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property

from underlay.loaders.formats.common.fields import Record
from underlay.loaders.formats.netbox.cabling import INTERFACE, Cabling, Port
from underlay.loaders.formats.netbox.connections import Course
from underlay.loaders.formats.netbox.places import Places
from underlay.loaders.formats.netbox.rows import Rows


class Handoffs:
    def __init__(self, rows: Rows, places: Places, cabling: Cabling, at_interface: Mapping[int, Course]) -> None:
        self._rows, self._places, self._cabling, self._at_interface = rows, places, cabling, at_interface

    def check(self, courses: Sequence[Course]) -> None:
        by_site: dict[str, dict[str, str]] = defaultdict(dict)
        for course in courses:
            for end in (course.a, course.z):
                by_site[self._places.site_of[end]][course.link] = end
        for site, ends in by_site.items():
            devices = sorted(set(ends.values()) - {site})
            if devices and (loose := [link for link, end in ends.items() if end == site]):
                cause = f"it is cabled to no device at {site}, so it may end on {devices[0]} as its protection does"
                self._rows.doubt("uncabled-end", cause, "cable its termination to the device in NetBox", *loose)
            elif len(devices) > 1 and len(behind := set(map(self._only_neighbour, devices))) == 1 and all(behind):
                cause = (
                    f"the devices at which these circuits end lead only to {behind.pop()}, as media converters would"
                )
                settle = "record their other cables in NetBox, or accept the finding"
                self._rows.doubt("one-device-behind", cause, settle, *(f"node:{device}" for device in devices))

    def _only_neighbour(self, node: str) -> str | None:
        """The one device that a device is cabled to within its site, if there is just one."""
        neighbours = {
            self._places.label(far)
            for interface in self._interfaces[node]
            if interface["id"] not in self._at_interface and not interface.get("mgmt_only")
            for trace in self._cabling.trace(Port(INTERFACE, interface["id"]))
            if trace.end and (far := self._places.device_of(self._cabling.record(trace.end)))
        }
        return neighbours.pop() if len(neighbours) == 1 else None

    @cached_property
    def _interfaces(self) -> dict[str, list[Record]]:
        by_device = self._rows.objects.by("dcim/interfaces", "device")
        return {node: by_device[key] for key, node in self._places.devices.items()}
