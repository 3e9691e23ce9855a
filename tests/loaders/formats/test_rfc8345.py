import json

import pytest

from tests.loaders.formats.loading import SAMPLES, Loaded, document, edited, written

LINKS = "ietf-network-topology:link"


def link(name, a, z, ports=(None, None), **rest):
    ends = {"source": {"source-node": a, "source-tp": ports[0]}, "destination": {"dest-node": z, "dest-tp": ports[1]}}
    return {"link-id": name, **ends, **rest}


def network(folder, links, nodes=({"node-id": "A"}, {"node-id": "B"}), **rest):
    content = {"network-id": "net", "node": nodes, LINKS: links, **rest}
    return written(folder / "net.json", {"ietf-network:network": content})


def test_supporting_links_are_a_route_in_walking_order():
    loaded = Loaded(SAMPLES / "rfc8345.json")
    assert list(loaded.fibers) == ["AB", "BC"]
    assert loaded.fibers["BC"]["length_km"] == 80
    assert loaded.nodes.keys() == {"R1", "A", "B", "C"}
    assert loaded.nodes["R1"]["site"] == "A"
    assert loaded.lightpaths["R1-C"]["route"] == "fiber:AB|fiber:BC"
    assert "route" not in loaded.lightpaths["leased"]
    assert loaded.members == {("17", "fiber:AB"), ("18", "fiber:AB"), ("17", "fiber:BC")}


@pytest.mark.parametrize("hop", ["BA", "absent"])
def test_a_route_known_only_in_part_is_unknown_and_clears_the_stored_one(tmp_path, hop):
    changed = edited(tmp_path, "rfc8345.json", '"link-ref": "BC"', f'"link-ref": "{hop}"')
    loaded = Loaded(changed, onto=Loaded(SAMPLES / "rfc8345.json"))
    assert "route" not in loaded.lightpaths["R1-C"]
    assert "no one walk" in loaded.notes


def test_layers_may_come_in_separate_files(tmp_path):
    layers = document("rfc8345.json")["ietf-network:networks"]["network"]
    files = [written(tmp_path / f"{each['network-id']}.json", {"network": [each]}) for each in layers]
    loaded = Loaded(*files)
    assert loaded.lightpaths == Loaded(SAMPLES / "rfc8345.json").lightpaths
    assert all(source.endswith("optical.json") for source in loaded.tables["fibers"]["loaded_from"])
    assert not Loaded(files[0]).fibers


def test_zero_everywhere_is_no_risk_group(tmp_path):
    span = {"OMS-attributes": {"span": {"link-concatenation": [{"SRLG-Id": 0}]}}}
    loaded = Loaded(network(tmp_path, [link("one", "A", "B", **span), link("two", "A", "B", **span)]))
    assert not loaded.risk_groups
    assert [doubt.about for doubt in loaded.doubts] == [("fiber:one", "fiber:two")]


def test_parallel_links_pair_by_their_ports(tmp_path):
    links = [
        link("a1", "A", "B", "11"),
        link("a2", "A", "B", "22"),
        link("b2", "B", "A", "22"),
        link("b1", "B", "A", "11"),
    ]
    assert Loaded(network(tmp_path, links)).pairs("fibers", "id", "merged_with") == {("a1", "b1"), ("a2", "b2")}


def test_openroadm_degrees_are_housed_in_their_roadm_and_its_building(tmp_path):
    below = [{"network-ref": "clli-network", "node-ref": "Site"}, {"network-ref": "openroadm-network", "node-ref": "R"}]
    nodes = [{"node-id": name, "supporting-node": below} for name in "AB"]
    express = link("express", "A", "B", **{"org-openroadm-common-network:link-type": "EXPRESS-LINK"})
    loaded = Loaded(network(tmp_path, [express], nodes, **{"supporting-network": below}))
    assert {node: row.get("site") for node, row in loaded.nodes.items()} == {
        "A": "R",
        "B": "R",
        "R": "Site",
        "Site": None,
    }
    assert loaded.fibers["express"]["length_km"] == 0


def test_links_of_a_routed_network_are_not_fibers(tmp_path):
    types = {"network-types": {"ietf-l3-unicast-topology:l3-unicast-topology": {}}}
    loaded = Loaded(network(tmp_path, [link("adjacency", "A", "B")], **types))
    assert (list(loaded.fibers), list(loaded.lightpaths)) == ([], ["adjacency"])


def test_a_bundle_is_not_diverse_from_its_components(tmp_path):
    bundled = {"te": {"bundled-links": {"bundled-link": [{"src-tp-ref": "1", "des-tp-ref": "2"}]}}}
    loaded = Loaded(network(tmp_path, [link("all", "A", "B", **bundled), link("part", "A", "B", "12")]))
    assert loaded.members == {("all/bundle", "fiber:all"), ("all/bundle", "fiber:part")}


def te(**attributes):
    return {"ietf-te-topology:te": {"te-link-attributes": attributes}}


def test_a_link_that_is_abstract_in_either_direction_has_no_known_route(tmp_path):
    loaded = Loaded(network(tmp_path, [link("out", "A", "B", **te(**{"is-abstract": [None]})), link("in", "B", "A")]))
    assert not loaded.fibers
    assert ["route" in row for row in loaded.lightpaths.values()] == [False]


def test_an_abstract_link_among_fibers_is_a_doubted_fiber(tmp_path):
    links = [link("real", "A", "B"), link("hidden", "B", "C", **te(**{"is-abstract": [None]}))]
    loaded = Loaded(network(tmp_path, links, [{"node-id": name} for name in "ABC"]))
    assert (set(loaded.fibers), [doubt.about for doubt in loaded.doubts]) == ({"real", "hidden"}, [("fiber:hidden",)])


def test_an_abstract_node_is_a_doubt(tmp_path):
    nodes = [{"node-id": "A", "te": {"te-node-attributes": {"is-abstract": [None]}}}, {"node-id": "B"}]
    assert [doubt.about for doubt in Loaded(network(tmp_path, [link("l", "A", "B")], nodes)).doubts] == [("node:A",)]
    assert not Loaded(SAMPLES / "rfc8345.json").doubts


@pytest.mark.parametrize(
    ("state", "status"),
    [
        ({"te": {"oper-status": "down"}}, "offline"),
        ({"te": {"oper-status": "up", "te-link-attributes": {"admin-status": "maintenance"}}}, "offline"),
        ({"org-openroadm-common-network:administrative-state": "outOfService"}, "offline"),
        ({"lifecycle-state": "planned", "operational-state": "outOfService"}, "planned"),
        ({"operational-state": "degraded"}, "active"),
    ],
)
@pytest.mark.parametrize("where", ["direction", "port", "node"])
def test_states_become_a_status(tmp_path, state, status, where):
    on = {where: state}.get
    nodes = [
        {"node-id": "A", "termination-point": [{"tp-id": "1", **on("port", {})}], **on("node", {})},
        {"node-id": "B"},
    ]
    loaded = Loaded(network(tmp_path, [link("l", "A", "B", "12"), link("m", "B", "A", **on("direction", {}))], nodes))
    assert (loaded.nodes["A"] if where == "node" else loaded.fibers["l"])["status"] == status


def test_templates_give_their_attributes_by_priority(tmp_path):
    templates = [
        {"name": "low", "priority": 9, "te-link-attributes": {"te-srlgs": {"value": [1]}, "admin-status": "down"}},
        {"name": "high", "priority": 0, "te-link-attributes": {"te-srlgs": {"value": [2]}}},
    ]
    own = {"te-link-template": ["low", "high"], "te-link-attributes": {"te-srlgs": {"value": [3]}, "te-nsrlgs": {}}}
    topology = network(tmp_path, [link("l", "A", "B", te=own)])
    assert [doubt.about for doubt in Loaded(topology).doubts] == [("fiber:l",)] * 2
    (layer,) = json.loads(topology.read_bytes()).values()
    whole = {"ietf-te-topology:te": {"templates": {"link-template": templates}}, "network": [layer]}
    loaded = Loaded(written(topology, {"ietf-network:networks": whole}))
    assert loaded.members == {("2", "fiber:l"), ("3", "fiber:l")}
    assert (loaded.fibers["l"]["status"], loaded.doubts, loaded.skipped) == ("offline", [], {"te-nsrlgs"})


def amplified(*sections):
    return {"OMS-attributes": {"amplified-link": {"amplified-link": [{"section-element": each} for each in sections]}}}


STRETCH = {"link-concatenation": [{"SRLG-Id": 11, "SRLG-length": "80000"}]}


@pytest.mark.parametrize(
    ("fields", "km"),
    [
        ({**STRETCH, "OMS-attributes": {"span": STRETCH}}, 80),
        ({**STRETCH, **amplified({"span": STRETCH}, {"ila": {}}, {"span": STRETCH})}, 160),
        ({**STRETCH, "link-length": "81.5"}, 81.5),
    ],
)
def test_a_length_that_is_listed_twice_counts_once(tmp_path, fields, km):
    assert Loaded(network(tmp_path, [link("l", "A", "B", **fields)])).fibers["l"]["length_km"] == km


def test_links_through_one_amplifier_share_a_risk(tmp_path):
    loaded = Loaded(
        network(tmp_path, [link(name, "A", "B", **amplified({"ila": {"node-id": "Hut"}})) for name in "lm"])
    )
    assert loaded.members == {("Hut/amplifier", "fiber:l"), ("Hut/amplifier", "fiber:m")}


def test_a_network_named_in_another_case_is_the_same_network(tmp_path):
    loaded = Loaded(edited(tmp_path, "rfc8345.json", '"network-ref": "optical"', '"network-ref": "OPTICAL"'))
    expected = Loaded(SAMPLES / "rfc8345.json")
    assert (loaded.nodes, loaded.lightpaths) == (expected.nodes, expected.lightpaths)
