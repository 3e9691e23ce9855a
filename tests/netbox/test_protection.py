"""What protects what."""

import pytest

from tests.netbox.reading import Read
from underlay.inventory.audit.pairs import shared_by_pairs
from underlay.inventory.audit.shared_risks import shared_risks


@pytest.mark.parametrize(("routers", "risks"), [("aab", set()), ("aaa", {"node:hub/a"})])
def test_a_sites_uplinks_are_lost_only_all_together(m, routers, risks):
    site = m.site("hub")
    devices = {name: m.device(site, name) for name in set(routers)}
    ends = (m.p1, m.cloud(m.p1, "mpls")), (m.p1, None), (m.p2, None)
    for n, (router, (provider, z)) in enumerate(zip(routers, ends, strict=True)):
        m.cable(m.circuit(f"C{n}", provider, site, z)[1], m.interface(devices[router], f"e{n}"))
    assert Read(m.netbox).fatal("hub/uplinks") == risks


def test_an_uplink_outside_the_group_protects_the_site_but_not_the_group(m):
    site = m.site("hub")
    m.group("wan", *(m.circuit(f"C{n}", m.p1, site, None) for n in (1, 2)))
    m.circuit("C3", m.p2, None, site)
    read = Read(m.netbox)
    assert (read.fatal("wan"), read.fatal("hub/uplinks")) == ({"group:p1"}, set())


def test_an_inactive_member_protects_nothing(m):
    site = m.site("hub")
    circuits = m.circuit("C1", m.p1, site, None), m.circuit("C2", m.p2, site, None)
    m.group("wan", *circuits, priorities=("primary", "inactive"))
    assert [(id_, "protection" in row) for id_, row in Read(m.netbox).services.items()] == [("wan", False)]


def test_one_priority_is_in_series_only_between_the_ends_of_another(m):
    a, z, cloud = m.site("a"), m.site("z"), m.cloud(m.p2, "mpls")
    legs = m.circuit("C2", m.p2, a, cloud), m.circuit("C3", m.p2, z, cloud)
    m.group("wan", m.circuit("C1", m.p1, a, z), *legs, priorities=("primary", "secondary", "secondary"))
    service = Read(m.netbox).services["wan"]
    assert (service["working"], service["protection"]) == ("lightpath:p1/C1", "lightpath:p2/C2|lightpath:p2/C3")


def test_circuits_with_odd_ends_are_all_kept(m):
    site, region = m.site("hub"), ("dcim.region", m.named("dcim/regions", "north"))
    room = "dcim.location", m.named("dcim/locations", "mmr", site=site)
    for cid, a, z in (("none", None, None), ("region", site, region), ("room", room, site)):
        m.circuit(cid, m.p1, a, z, commit_rate=10_000_000)
    read = Read(m.netbox)
    assert {id_: (row["a"], row["z"], row["capacity_gbps"]) for id_, row in read.lightpaths.items()} == {
        "p1/none": ("p1/provider", "p1/provider", 10),
        "p1/region": ("hub", "region/north", 10),
        "p1/room": ("hub", "hub", 10),
    }
    assert read.groups_of("lightpath:p1/room") == {"p1", "hub/mmr"}


@pytest.mark.parametrize("value", ["c 2", {"id": 2, "cid": "C2"}])
def test_a_diverse_from_field_does_not_hold_up_a_shared_router(m, value):
    a, z = m.site("a"), m.site("z")
    router = m.device(a, "rt")
    m.cable(m.circuit("C1", m.p1, a, z, custom_fields={"diverse_from": value})[1], m.interface(router, "e1"))
    m.cable(m.circuit("C2", m.p2, a, z, custom_fields={"diverse_from": "C1"})[1], m.interface(router, "e2"))
    read = Read(m.netbox)
    assert list(read.services) == ["p1/C1+p2/C2"]
    assert read.fatal("p1/C1+p2/C2") == {"node:a/rt"}


def test_virtual_circuits_ride_the_circuits_under_their_interfaces(either):
    m, cloud = either, either.cloud(either.p1, "evpn")
    ends = []
    for name in ("virtual-a", "virtual-m", "virtual-z"):
        site = m.site(name)
        router = m.device(site, "rt")
        port = m.interface(router)
        m.cable(m.circuit(name, m.p1, site, cloud)[1], port)
        ends.append([m.interface(router, f"e1.{n}", type="virtual", parent=port[1]) for n in (1, 2)])
    m.virtual_circuit("line", cloud, ends[0][0], ends[2][0])
    m.virtual_circuit("lan", cloud, *(end[1] for end in ends))
    read = Read(m.netbox)
    assert read.lightpaths["p1/line"]["route"] == "lightpath:p1/virtual-a|lightpath:p1/virtual-z"
    assert read.lightpaths["p1/lan/virtual-m/rt"]["route"] == "lightpath:p1/virtual-m"
    assert read.groups_of("lightpath:p1/line") == {"p1", "p1/evpn"}


@pytest.mark.parametrize(
    ("statuses", "expected"),
    [(("planned", "decommissioned"), "planned"), (("planned", "active"), "active"), (("offline",), "active")],
)
def test_uplinks_that_are_only_planned_are_no_service_yet(m, statuses, expected):
    site = m.site("hub")
    for status in statuses:
        m.circuit(status, m.p1, site, None, status=status)
    assert Read(m.netbox).services["hub/uplinks"]["status"] == expected


@pytest.mark.parametrize("one_far_end", [True, False])
@pytest.mark.parametrize("panel", [True, False])
def test_what_takes_circuits_only_by_their_router_is_told_in_its_finding(m, one_far_end, panel):
    site = m.site("hub")
    rack, far = m.rack(site, "k"), m.site("far") if one_far_end else None
    router, odf = m.device(site, "rt", rack), m.device(site, "odf", rack)
    m.cord(router, "psu", m.outlet(m.device(site, "pdu"), "o"))
    circuits = [m.circuit(f"C{n}", provider, site, far) for n, provider in enumerate((m.p1, m.p2))]
    m.group("wan", *circuits)
    for n, circuit in enumerate(circuits):
        rear, port = m.panel_ports(odf, f"r{n}") if panel else (None, circuit[1])
        if rear:
            m.cable(circuit[1], rear)
        m.cable(port, m.interface(router, f"e{n}"))
    checking = Read(m.netbox).checking
    found = {each.caused_by[0]: each.message for each in (*shared_risks(checking), *shared_by_pairs(checking))}
    assert set(found) == {"node:hub/rt", *(["group:hub/odf", "group:hub/k"] if panel else [])}
    assert "hub/pdu" in found["node:hub/rt"]
    assert ("rack hub/k" in found["node:hub/rt"]) != panel
