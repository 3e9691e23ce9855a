"""Following the cables."""

import random
from contextlib import closing

import pytest

from tests.netbox.reading import Read, use
from underlay.loaders.formats.netbox.api import NetBox
from underlay.loaders.formats.netbox.cabling import Cabling, Port
from underlay.loaders.formats.netbox.objects import Objects


def trunk(m, a, z, label, positions=2, **fields):
    """A cable between two new panels. Gives the front ports of each."""
    (near, *here), (far, *there) = (m.panel_ports(m.device(at, f"odf-{label}"), "t", positions) for at in (a, z))
    m.cable(near, far, label=label, **fields)
    return here, there


def test_a_panel_shares_its_rack_with_a_router_and_racks_share_their_floor(m):
    site, (one, other) = m.pair("wan")
    floor = m.named("dcim/locations", "floor", site=site)
    rooms = [m.named("dcim/locations", f"room{n}", site=site, parent=floor) for n in (0, 1)]
    shared, apart = (m.rack(site, f"k{n}", location=room) for n, room in enumerate(rooms))
    m.cable(one[1], m.router(site, "rt1", shared))
    rear, front = m.panel_ports(m.device(site, "pp", shared))
    m.cable(other[1], rear)
    m.cable(front, m.router(site, "rt2", apart))
    assert Read(m.netbox).fatal("wan") == {"group:wan-a/k0", "group:wan-a/room0", "group:wan-a/floor"}


@pytest.mark.parametrize(
    ("field", "risk"), [("parent_device", "node:wan-a/box"), ("virtual_chassis", "group:wan-a/box (virtual chassis)")]
)
def test_two_devices_in_one_chassis(m, field, risk):
    site, circuits = m.pair("wan")
    box = m.device(site, "box") if field == "parent_device" else m.add("dcim/virtual-chassis", name="box")
    for n, circuit in enumerate(circuits):
        m.cable(circuit[1], m.router(site, f"rt{n}", **{field: box}))
    assert Read(m.netbox).fatal("wan") == {risk}


def test_a_bundle_takes_patch_cables_and_fibers(m):
    site, circuits = m.pair("wan")
    bundle = m.add("dcim/cable-bundles", name="riser 1")
    for n, circuit in enumerate(circuits):
        m.cable(circuit[1], m.router(site, f"rt{n}"), bundle=bundle)
    trunk(m, site, m.site("annex"), "T1", bundle=bundle, length=2, length_unit="mi")
    read = Read(m.netbox)
    assert read.fatal("wan") == {"group:riser 1"}
    assert "riser 1" in read.groups_of("fiber:T1")
    assert read.fibers["T1"]["length_km"] == pytest.approx(3.218688)


def test_positions_are_followed_across_a_site_on_the_way(m):
    a, via, z = map(m.site, "amz")
    (first, arriving), (leaving, last) = trunk(m, a, via, "T1"), trunk(m, via, z, "T2")
    for n in (0, 1):
        m.cable(m.router(a, f"rt{n}"), first[n])
        m.cable(arriving[n], leaving[1 - n])
    for n in (0, 1):
        m.cable(last[n], m.router(z, f"rt{n}"))
    routes = {id_: row["route"] for id_, row in Read(m.netbox).lightpaths.items()}
    assert routes == dict.fromkeys(["a/rt0:e1--z/rt1:e1", "a/rt1:e1--z/rt0:e1"], "fiber:T1|fiber:T2")


def test_circuits_that_go_on_in_one_trunk_share_it(m):
    site, circuits = m.pair("wan")
    campus = m.site("campus")
    for n, (circuit, near, far) in enumerate(zip(circuits, *trunk(m, site, campus, "T1"), strict=True)):
        m.cable(circuit[1], near)
        m.cable(far, m.router(campus, f"rt{n}"))
    read = Read(m.netbox)
    assert read.fatal("wan") == {"fiber:T1", "node:wan-a", "group:wan-a/odf-T1", "group:campus/odf-T1"}
    assert read.lightpaths["p1/wan-1/end-to-end"]["route"] == "fiber:T1|lightpath:p1/wan-1"


def test_circuits_cabled_back_to_back_are_one_route(m):
    a, hotel, z = map(m.site, ("a", "hotel", "z"))
    tail, haul = m.circuit("tail", m.p1, a, hotel), m.circuit("haul", m.p2, hotel, z)
    m.cable(tail[2], haul[1])
    m.group("wan", tail, m.circuit("direct", m.p2, a, z))
    assert Read(m.netbox).fatal("wan") == {"group:p2"}


def test_a_leased_fiber_carries_all_the_channels_of_its_multiplexers(m):
    sites = m.site("a"), m.site("z")
    for site, end in zip(sites, m.circuit("dark", m.p1, *sites)[1:], strict=True):
        line, *channels = m.panel_ports(m.device(site, "mux"), "line", 2)
        m.cable(end, line)
        for n, channel in enumerate(channels):
            m.cable(channel, m.router(site, f"rt{n}"))
    read = Read(m.netbox)
    assert {id_: row.get("route") for id_, row in read.lightpaths.items()} == {
        "p1/dark": None,
        "a/rt0:e1--z/rt0:e1": "lightpath:p1/dark",
        "a/rt1:e1--z/rt1:e1": "lightpath:p1/dark",
    }
    assert read.groups_of("lightpath:p1/dark") == {"a/mux", "z/mux", "p1"}


def test_both_strands_of_a_pair_count(m):
    site, (one, other) = m.pair("wan")
    panel = m.device(site, "pp")
    (tx, tx_front), (rx, rx_front) = m.panel_ports(m.device(site, "own")), m.panel_ports(panel, "r1")
    m.cable(one[1], [tx, rx])
    m.cable([tx_front, rx_front], m.router(site, "rt1"))
    rear, front = m.panel_ports(panel, "r2")
    m.cable(other[1], rear)
    m.cable(front, m.router(site, "rt2"))
    assert Read(m.netbox).fatal("wan") == {"group:wan-a/pp"}


def test_cabling_in_a_circle_ends(m):
    site, (one, _) = m.pair("wan")
    rear, *fronts = m.panel_ports(m.device(site, "pp"), "r", 2)
    m.cable([one[1], rear], fronts[0])
    assert "wan-a/pp" in Read(m.netbox).groups_of("lightpath:p1/wan-1")


@pytest.mark.parametrize(("cable", "port"), [({"status": "planned"}, {}), ({}, {"enabled": False})])
def test_an_active_circuit_that_is_not_connected_is_a_doubt(m, cable, port):
    site, (one, other) = m.pair("wan")
    m.cable(one[1], m.router(site, "rt1"))
    m.cable(other[1], m.interface(m.device(site, "rt2"), **port), **cable)
    assert Read(m.netbox).doubts == {("unclear-status", "lightpath:p2/wan-2")}


def test_a_circuit_with_no_cable_may_end_on_its_partners_router(m):
    site, (one, _) = m.pair("wan")
    m.cable(one[1], m.router(site, "rt"))
    assert Read(m.netbox).doubts == {("uncabled-end", "lightpath:p2/wan-2")}


@pytest.mark.netbox
@pytest.mark.parametrize(
    ("profile", "a_side", "b_side"),
    [
        ("trunk-2c2p", (2, 2), (2, 2)),
        ("breakout-1c4p-4c1p", (1, 4), (4, 1)),
        ("trunk-2c4p-shuffle", (2, 4), (2, 4)),
        ("trunk-4c4p-shuffle", (4, 4), (4, 4)),
        ("breakout-2c4p-8c1p-shuffle", (2, 4), (8, 1)),
    ],
)
def test_a_cable_profile_is_followed_as_netbox_traces_it(real, monkeypatch, profile, a_side, b_side):
    site, sides = real.site(profile), []
    for name, (connectors, positions) in zip("ab", (a_side, b_side), strict=True):
        panel = real.device(site, name)
        sides.append([real.panel_ports(panel, f"r{n}", positions) for n in range(connectors)])
    real.cable(*([ports[0] for ports in side] for side in sides), profile=profile)
    router, ends = real.device(site, "rt"), {}
    for n, front in enumerate(random.Random(1).sample([front for ports in sides[0] for front in ports[1:]], 2)):
        start = real.interface(router, f"a{n}")
        real.cable(start, front)
        (far_front,) = real.netbox.call("GET", f"dcim/interfaces/{start[1]}/trace")[-1][0]
        ends[Port(*start)] = Port(*real.interface(router, f"b{n}"))
        real.cable(("dcim.frontport", far_front["id"]), ends[Port(*start)])
    with closing(NetBox(use(real.netbox, monkeypatch).removeprefix("netbox:"))) as netbox:
        cabling = Cabling(Objects(netbox))
        for one, other in (*ends.items(), *map(reversed, ends.items())):
            assert [trace.end for trace in cabling.trace(one)] == [other]


@pytest.mark.parametrize("cross_link", [False, True])
def test_one_router_behind_two_converters_is_a_doubt(m, cross_link):
    site, circuits = m.pair("wan")
    router, boxes = m.device(site, "rt"), [m.device(site, f"box{n}") for n in (0, 1)]
    for n, (circuit, box) in enumerate(zip(circuits, boxes, strict=True)):
        m.cable(circuit[1], m.interface(box, "line"))
        m.cable(m.interface(box, "client"), m.interface(router, f"e{n}"))
    if cross_link:
        m.cable(*(m.interface(box, "peer") for box in boxes))
    expected = set() if cross_link else {("one-device-behind", "node:wan-a/box0", "node:wan-a/box1")}
    assert Read(m.netbox).doubts == expected
