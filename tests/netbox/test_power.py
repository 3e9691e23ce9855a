"""Power by the cords, and by racks where there are none."""

import pytest

from tests.netbox.reading import Read


class Room:
    """Two routers in two racks, each on one circuit, and a feed from each of two panels to each rack."""

    def __init__(self, m):
        self.site, circuits = m.pair("wan")
        self.racks = [m.rack(self.site, f"k{n}") for n in (0, 1)]
        self.routers = [m.device(self.site, f"rt{n}", rack) for n, rack in enumerate(self.racks)]
        for circuit, router in zip(circuits, self.routers, strict=True):
            m.cable(circuit[1], m.interface(router))
        panels = m.power_panel(self.site, "PA"), m.power_panel(self.site, "PB")
        self.a, self.b = ([m.feed(panel, f"F{n}", rack) for n, rack in enumerate(self.racks)] for panel in panels)


@pytest.fixture
def room(m):
    return Room(m)


def test_a_device_with_no_cord_is_assumed_to_have_its_racks_feeds_less_the_spares(m, room):
    m.pdu(room.site, "pdu", room.racks[0], room.a[0])
    read = Read(m.netbox)
    assert read.suppliers("node:wan-a/rt0") == {"supply:wan-a/PA/F0": True}
    assert read.suppliers("node:wan-a/rt1") == {"supply:wan-a/PA/F1": True, "supply:wan-a/PB/F1": True}
    assert read.suppliers("node:wan-a") == {}


@pytest.mark.parametrize("fault", ["cord", "feed"])
def test_a_planned_cord_or_feed_backs_nothing_up(m, room, fault):
    for router, a, b in zip(room.routers, room.a, room.b, strict=True):
        m.cord(router, "psu0", a)
        m.cord(router, "psu1", b, status="planned" if fault == "cord" else "connected")
        m.change("dcim/power-feeds", b[1], status="planned" if fault == "feed" else "active")
    assert Read(m.netbox).fatal("wan") == {"supply:wan-a/PA"}


@pytest.mark.parametrize(
    ("names_its_inlet", "risks"),
    [
        (False, {"supply:wan-a/ats"}),
        (True, {"group:wan-a/ats", "supply:wan-a/ats/a", "supply:wan-a/PA/F0", "supply:wan-a/PA"}),
    ],
)
def test_an_outlet_has_the_inlet_that_it_names_or_else_all(m, room, names_its_inlet, risks):
    switch = m.device(room.site, "ats")
    inlet, _ = m.cord(switch, "a", room.a[0])
    m.cord(switch, "b", room.b[0])
    for n, router in enumerate(room.routers):
        m.cord(router, "psu", m.outlet(switch, f"o{n}", inlet if names_its_inlet else None))
    assert Read(m.netbox).fatal("wan") == risks


def test_cords_in_one_bundle_fail_together(m, room):
    bundle = m.add("dcim/cable-bundles", name="whip")
    for router, feed in zip(room.routers, (room.a[0], room.b[1]), strict=True):
        m.cord(router, "psu", feed, bundle=bundle)
    assert Read(m.netbox).fatal("wan") == {"group:whip"}


def test_a_site_with_no_cabled_link_gets_its_weakest_rack_that_is_not_empty(m):
    site, _ = m.pair("wan")
    panels = m.power_panel(site, "PA"), m.power_panel(site, "PB")
    for name, feeding in (("good", panels), ("weak", panels[:1] * 2), ("empty", panels[:1])):
        rack = m.rack(site, name)
        for n, panel in enumerate(feeding):
            m.feed(panel, f"{name}{n}", rack)
        if name != "empty":
            m.device(site, name, rack)
    assert Read(m.netbox).suppliers("node:wan-a") == {"supply:wan-a/PA/weak0": True, "supply:wan-a/PA/weak1": True}
