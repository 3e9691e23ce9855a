import json

import pytest
from openpyxl import Workbook

from tests.loaders.formats.loading import SAMPLES, Loaded, document, edited, refusal, written


def workbook(folder, cities, links, requests=(), **sheets):
    book = Workbook()
    for title, rows in {
        "Nodes": [["A title"], [], ["City", "Latitude", "Longitude", "Type"], *cities],
        "Links": [
            [None, None, "east"],
            ["Node A", "Node Z", "Distance (km)", "Cable id", "Distance (km)", "Duct"],
            *links,
        ],
        "Service": [
            ["route id", "Source", "Destination", "routing: path", "routing: is loose?", "path bandwidth"],
            *requests,
        ],
        **sheets,
    }.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "net.xlsx")
    return folder / "net.xlsx"


def roadms(*names):
    return [[name, None, None, "ROADM"] for name in names]


def test_two_chains_of_spans_and_amplifiers_are_one_fiber():
    loaded = Loaded(SAMPLES / "gnpy.json")
    assert loaded.fibers == {"gnpy/A-B": {"id": "gnpy/A-B", "a": "A", "z": "B", "length_km": 100, "via": "Hut"}}
    assert loaded.nodes["A"]["lat"] == 48.7
    assert "lat" not in loaded.nodes["B"]


def test_only_a_strict_path_is_a_route(tmp_path):
    first, second = Loaded(SAMPLES / "gnpy.json").services.values()
    assert (first["z"], first["working"], first["bandwidth_gbps"]) == ("B", "fiber:gnpy/A-B", 200)
    assert second == {"id": "2", "a": "A", "z": "B", "disjoint_from": "1", "diverse_from": "service:1"}
    assert "working" not in Loaded(edited(tmp_path, "gnpy.json", "STRICT", "LOOSE")).services["1"]


def test_requests_come_before_their_topology_or_in_a_later_load(tmp_path):
    whole = document("gnpy.json")
    requests = written(tmp_path / "requests.json", {"path-request": whole.pop("path-request")})
    topology = written(tmp_path / "gnpy.json", whole)
    assert Loaded(requests, topology).services["1"]["z"] == "B"
    written(requests, {"path-request": [{"request-id": 9, "source": "trx B", "destination": "trx A"}]})
    assert Loaded(requests, onto=Loaded(topology)).services == {"9": {"id": "9", "a": "B", "z": "A"}}


def test_fibers_through_one_hut_share_a_risk(tmp_path):
    whole = document("gnpy.json")
    whole["elements"].append({"uid": "splice", "type": "Fused", "metadata": {"location": {"city": "Hut"}}})
    whole["connections"] += [
        {"from_node": "roadm A", "to_node": "splice"},
        {"from_node": "splice", "to_node": "roadm B"},
    ]
    loaded = Loaded(written(tmp_path / "net.json", whole))
    assert loaded.members == {("net/Hut", "fiber:net/A-B"), ("net/Hut", "fiber:net/A-B#2")}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"to_node": "out 2"', '"to_node": "out 1"', "loops at 'out 1'"),
        ('"to_node": "out 2"', '"to_node": "out 9"', "'out 9', which is not one of the elements"),
        ('"length_units": "m"', '"length_units": "miles"', "km or m"),
    ],
)
def test_faults_are_named(tmp_path, old, new, cause):
    assert cause in refusal(edited(tmp_path, "gnpy.json", old, new))


def test_a_workbook_folds_its_in_line_sites(tmp_path):
    cities = [*roadms("A", "B"), ["Hut", None, None, "ILA"], ["Shed"]]
    links = [["A", "Hut", 10], ["Shed", "Hut", 20], ["Shed", "B"], ["A", "B", 5], ["B", "A", 5], ["B", "A", 7, "south"]]
    loaded = Loaded(workbook(tmp_path, cities, links, [[1, "A", "B", "A | B", "no", 100]]))
    assert list(loaded.nodes) == ["A", "B"]
    assert [fiber["length_km"] for fiber in loaded.fibers.values()] == [110, 5, 7]
    assert "merged: 1" in loaded.notes
    assert loaded.services["1"]["bandwidth_gbps"] == 100
    assert "working" not in loaded.services["1"]


def test_a_ring_of_in_line_sites_is_not_lost(tmp_path):
    loaded = Loaded(workbook(tmp_path, [*roadms("A"), ["B"], ["C"]], [["A", "B", 1], ["B", "C", 1], ["C", "A", 1]]))
    assert (len(loaded.nodes), len(loaded.fibers)) == (3, 3)


def test_a_workbooks_fault_names_the_row(tmp_path):
    assert "row 3 of Links ends at 'C'" in refusal(workbook(tmp_path, roadms("A", "B"), [["A", "C", 1]]))


def test_an_accent_is_the_same_however_it_is_composed(tmp_path):
    loaded = Loaded(workbook(tmp_path, roadms("Ko\u0308ln", "Bonn"), [["K\u00f6ln", "Bonn", 30]]))
    assert list(loaded.fibers) == ["net/Bonn-Köln"]


def mesh(folder, lengths, hops=(), **rest):
    """ROADMs named by a letter, one-way fibers named by two, and a request from A to Z."""
    elements = [{"uid": f"roadm {name}", "type": "Roadm"} for name in sorted(set("".join(lengths)))]
    connections = []
    for name, km in lengths.items():
        elements.append({"uid": name, "type": "Fiber", "params": {"length": km, "length_units": "km"}})
        connections += [
            {"from_node": f"roadm {name[0]}", "to_node": name},
            {"from_node": name, "to_node": f"roadm {name[1]}"},
        ]
    steps = [{"num-unnum-hop": {"node-id": hop, "hop-type": "STRICT"}} for hop in hops]
    request = {"request-id": "r", "source": "trx A", "destination": "trx Z"}
    request["explicit-route-objects"] = {"route-object-include-exclude": steps}
    whole = {"elements": elements, "connections": connections, "path-request": [request], **rest}
    route = Loaded(written(folder / "n.json", whole)).services["r"].get("working")
    return route and route.replace("fiber:n/", "")


@pytest.mark.parametrize(
    ("direct_km", "hops", "route"),
    [
        (120, ["roadm C"], "A-B|B-C|C-Z"),
        (60, ["roadm C"], "A-C|C-Z"),
        (80, ["roadm C"], None),
        (120, ["AC"], "A-C|C-Z"),
        (120, ["roadm C", "roadm B"], None),
        (120, ["roadm X"], None),
    ],
)
def test_a_strict_hop_is_included_and_need_not_be_the_next(tmp_path, direct_km, hops, route):
    assert mesh(tmp_path, {"AB": 40, "BC": 40, "AC": direct_km, "CZ": 10}, hops) == route


def test_a_response_gives_the_route(tmp_path):
    uids = ("trx A", "roadm A", "booster added by the design", "roadm C", "CZ", "roadm Z", "trx Z")
    path = {"path-route-objects": [{"path-route-object": {"num-unnum-hop": {"node-id": uid}}} for uid in uids]}
    response = [{"response-id": "q | r", "path-properties": path}]
    assert mesh(tmp_path, {"AB": 1, "BC": 1, "AC": 9, "CZ": 1}, response=response) == "A-C|C-Z"


def test_the_api_wrapper_and_yang_prefixes_read_as_the_legacy_form(tmp_path):
    content = json.dumps(document("gnpy.json"))
    for key in ("type", "length_units"):
        content = content.replace(f'"{key}": "', f'"{key}": "gnpy-network-topology:')
    whole = json.loads(content)
    services = {key: whole.pop(key) for key in ("path-request", "synchronization")}
    api = {"gnpy-network-topology:topology": whole, "gnpy-path-computation:services": services, "extra-eqpts": []}
    loaded, legacy = Loaded(written(tmp_path / "gnpy.json", {"gnpy-api:api": api})), Loaded(SAMPLES / "gnpy.json")
    assert (loaded.nodes, loaded.fibers, loaded.services) == (legacy.nodes, legacy.fibers, legacy.services)
    assert loaded.skipped == {"extra-eqpts"}
    older = Loaded(written(tmp_path / "gnpy.json", {"gnpy-api:topology": whole, "gnpy-api:service": services}))
    assert (older.fibers, older.services) == (legacy.fibers, legacy.services)


def test_a_cable_id_or_a_duct_on_any_span_is_shared(tmp_path):
    links = [["A", "Hut", 1, "F1"], ["Hut", "B", 1, "F2", 3, "D7"], ["A", "C", 1, "F1"], ["B", "C", 1, "F3", 1, "D7"]]
    loaded = Loaded(workbook(tmp_path, [*roadms("A", "B", "C"), ["Hut"]], links))
    assert loaded.members == {
        ("net/cable F1", "fiber:net/A-B"),
        ("net/cable F1", "fiber:net/A-C"),
        ("D7", "fiber:net/A-B"),
        ("D7", "fiber:net/B-C"),
    }
    assert loaded.fibers["net/A-B"]["length_km"] == 4


def test_only_another_sheet_that_names_a_risk_is_a_doubt(tmp_path):
    sheets = {"Eqpt": [["Node A", "amp type"]], "Readme": [["by Ann"]], "Civil": [["Link", "Conduit"], ["A-B", "C1"]]}
    loaded = Loaded(workbook(tmp_path, roadms("A", "B"), [["A", "B", 1]], **sheets))
    assert loaded.skipped == {"sheet Eqpt", "sheet Readme", "sheet Civil"}
    assert ["Civil" in doubt.cause for doubt in loaded.doubts] == [True]
