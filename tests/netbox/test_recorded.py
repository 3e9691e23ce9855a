"""Risks in custom fields and tags."""

import pytest

from tests.loaders.formats.loading import written
from tests.netbox.reading import Read


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({"srlg_id": "D7, D9"}, {"duct": "d-7"}),
        ({"srlgs": ["D7", "D8"]}, {"conduit": {"id": 4, "name": "D7"}}),
        ({"shared_risk": {"value": "D7", "label": "Main Street"}}, "duct: D7"),
        ("srlg-D7", "duct-D7"),
    ],
)
def test_fields_and_tags_name_the_same_groups(m, one, other):
    _, circuits = m.pair("wan")
    for circuit, mark in zip(circuits, (one, other), strict=True):
        fields = {"tags": [m.named("extras/tags", mark)]} if isinstance(mark, str) else {"custom_fields": mark}
        m.change("circuits/circuits", circuit[0], **fields)
    assert Read(m.netbox).fatal("wan") == {"group:D7"}


@pytest.mark.parametrize(
    ("tag", "risks", "doubted"),
    [
        ("mill-bridge", {"group:mill-bridge"}, False),
        ("srlg101", {"group:101"}, False),
        ("gold", set(), False),
        ("underlay-shared-risk", set(), False),
        ("high-risk", set(), True),
        ("north-entrance", set(), True),
    ],
)
def test_a_tag_is_a_risk_a_doubt_or_nothing(m, tag, risks, doubted):
    m.pair("wan", tags=[m.named("extras/tags", tag)], custom_fields={"underlay_cause": "duct D1", "cost": 100})
    read = Read(m.netbox)
    assert (read.fatal("wan"), bool(read.doubts)) == (risks, doubted)


@pytest.mark.parametrize("on", ["termination", "cable", "device", "rack"])
def test_a_risk_is_read_from_whatever_the_circuit_depends_on(m, on):
    site, circuits = m.pair("wan")
    marks = {name: {"custom_fields": {"srlg": "Z1"} if name == on else {}} for name in ("cable", "device", "rack")}
    for n, circuit in enumerate(circuits):
        rack = m.rack(site, f"k{n}", **marks["rack"])
        m.cable(circuit[1], m.router(site, f"rt{n}", rack, **marks["device"]), **marks["cable"])
        if on == "termination":
            m.change("circuits/circuit-terminations", circuit[1][1], custom_fields={"srlg": "Z1"})
    assert Read(m.netbox).fatal("wan") == {"group:Z1"}


def test_a_mapping_names_a_houses_own_fields_and_tags(m, tmp_path):
    tags = [m.named("extras/tags", name) for name in ("river", "weg-4", "high-risk")]
    m.pair("wan", tags=tags, custom_fields={"lwl": "K12", "duct": "D1"})
    mapping = 'river = "bridge"\nweg = "trench"\nlwl = "cable"\nduct = "property"\nhigh-risk = "property"'
    read = Read(m.netbox, mapping=written(tmp_path / "house.toml", mapping))
    assert (read.fatal("wan"), read.doubts) == ({"group:river", "group:weg-4", "group:K12"}, set())


def test_what_is_not_known_is_a_doubt_and_other_fields_are_kept(m):
    m.circuit("C1", m.p1, m.site("a"), m.site("z"), custom_fields={"duct": "TBD", "layer": "2", "cost": 100})
    read = Read(m.netbox)
    assert read.doubts == {("unknown-value", "lightpath:p1/C1")}
    assert read.lightpaths["p1/C1"].items() >= {"layer": "ip", "cf_layer": "2", "cost": "100"}.items()


@pytest.mark.parametrize(("description", "doubted"), [("10G wave, renewed in May", False), ("shares a duct", True)])
def test_a_description_is_searched_as_a_sheets_remarks_are(m, description, doubted):
    m.pair("wan", description=description)
    read = Read(m.netbox)
    assert (read.lightpaths["p1/wan-1"]["description"], bool(read.doubts)) == (description, doubted)
