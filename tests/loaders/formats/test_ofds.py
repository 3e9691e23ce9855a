import json
import zipfile

import pytest

from tests.loaders.formats.loading import SAMPLES, Loaded, document, edited, refusal, written

ROUTE = "LINESTRING (-0.2 5.6, 0.1 6.2, 0.5 6.6)"


def test_copies_loops_loose_ends_and_plans_add_no_diversity():
    loaded = Loaded(SAMPLES / "ofds.json")
    assert [fiber for fiber, row in loaded.fibers.items() if row.get("status") != "planned"] == ["s1", "s3"]
    assert loaded.fibers["s1"]["geometry"] == ROUTE
    assert loaded.fibers["s1"]["length_km"] == pytest.approx(136.8, abs=0.2)
    assert [loaded.fibers["s3"][key] for key in ("a", "z", "length_km")] == ["accra", "ho", 170]
    for note in ("twice, merged: 1", "one node, skipped: 1", "no route, skipped: 1", "planned: 1", "stops: 1"):
        assert note in loaded.notes


def test_an_end_far_from_any_node_is_a_junction():
    assert Loaded(SAMPLES / "ofds.json", snap_metres=5).fibers["s3"]["z"] == "6.60010N-0.50000E"


def test_a_length_in_metres_is_noticed(tmp_path):
    assert Loaded(edited(tmp_path, "ofds.json", ": 170,", ": 170000,")).fibers["s3"]["length_km"] == 170


def test_geojson_spans_bring_their_nodes():
    loaded, expected = Loaded(SAMPLES / "ofds.geojson"), Loaded(SAMPLES / "ofds.json")
    assert loaded.nodes == expected.nodes
    assert loaded.fibers == {"s1": expected.fibers["s1"]}


def test_a_zip_of_csv_tables(tmp_path):
    with zipfile.ZipFile(tmp_path / "network.zip", "w") as archive:
        for name in ("spans", "nodes"):
            archive.write(SAMPLES / f"ofds-{name}.csv", f"{name}.csv")
        archive.writestr("networks.csv", "id,name\nnet,Ghana\n")
        archive.writestr("spans_networkProviders.csv", "id,spans/0/id,spans/0/networkProviders/0/id\nnet,s1,x\n")
    loaded = Loaded(tmp_path / "network.zip")
    assert loaded.nodes == Loaded(SAMPLES / "ofds.json").nodes
    assert [fiber["length_km"] for fiber in loaded.fibers.values()] == [140.5, 170.25]
    assert loaded.fibers["s1"]["geometry"] == ROUTE
    assert "skipped" not in loaded.notes


def test_spans_may_follow_their_nodes_in_a_later_load():
    loaded = Loaded(SAMPLES / "ofds-spans.csv", onto=Loaded(SAMPLES / "ofds-nodes.csv"))
    assert (len(loaded.nodes), len(loaded.fibers)) == (2, 2)


def test_networks_that_number_alike_stay_apart_and_directed_spans_pair(tmp_path):
    spans = [
        {"id": "1", "start": "1", "end": "2", "directed": True},
        {"id": "2", "start": "2", "end": "1", "directed": True},
    ]
    networks = [{"id": name, "nodes": [{"id": "1"}, {"id": "2"}], "spans": spans} for name in ("east", "west")]
    loaded = Loaded(written(tmp_path / "package.json", {"networks": networks}))
    assert loaded.pairs("fibers", "a", "z") == {("east/1", "east/2"), ("west/1", "west/2")}


def test_a_lone_network_needs_no_package(tmp_path):
    assert len(Loaded(written(tmp_path / "one.json", document("ofds.json")["networks"][0])).fibers) == 3


def test_a_package_of_links_is_not_fetched(tmp_path):
    network = {"id": "net", "links": [{"rel": "tag:opentelecomdata.net,2022:nodesFile", "href": "nodes.json"}]}
    assert "never fetched" in refusal(written(tmp_path / "package.json", {"networks": [network]}))


def test_a_table_cut_inside_a_route_is_refused(tmp_path):
    assert "cut short" in refusal(edited(tmp_path, "ofds-spans.csv", ';-0.2,5.6"\n', ""))


def test_a_table_as_a_spreadsheet_saves_it(tmp_path):
    content = (SAMPLES / "ofds-nodes.csv").read_text(encoding="utf-8").replace(",", ";")
    header, _, rows = content.partition("\n")
    saved = written(tmp_path / "nodes.csv", f"sep=;\nGhana's nodes\n\n{header.upper()}\n{rows};;;\n")
    assert Loaded(saved).nodes == Loaded(SAMPLES / "ofds-nodes.csv").nodes


NODES = [{"id": name, "location": {"coordinates": [lon, 5]}} for name, lon in (("A", 0), ("Z", 1))]


def span(name, start, end, lat, **rest):
    points = [[0, 5], [0.5, lat], [1, 5]][:: 1 if start == "A" else -1]
    return {"id": name, "start": start, "end": end, "directed": True, "route": {"coordinates": points}, **rest}


def spans(folder, *listed):
    return Loaded(written(folder / "net.json", {"nodes": NODES, "spans": listed}))


def test_opposite_spans_have_the_routes_risks_and_status_of_both(tmp_path):
    loaded = spans(tmp_path, span("tx", "A", "Z", 6), span("rx", "Z", "A", 4, srlg="bridge", status="inactive"))
    (fiber,) = loaded.fibers.values()
    assert fiber["geometry"] == "MULTILINESTRING ((0.0 5.0, 0.5 6.0, 1.0 5.0), (0.0 5.0, 0.5 4.0, 1.0 5.0))"
    assert (fiber["status"], loaded.members) == ("inactive", {("bridge", "fiber:tx")})


def test_two_cables_listed_both_ways_stay_two(tmp_path):
    listed = span("a", "A", "Z", 6), span("b", "Z", "A", 4), span("c", "Z", "A", 6), span("d", "A", "Z", 4)
    assert [row["geometry"][:4] for row in spans(tmp_path, *listed).fibers.values()] == ["LINE", "LINE"]


def test_a_planned_span_along_a_live_one_is_no_copy(tmp_path):
    listed = [span(status, "A", "Z", 6, status=status, directed=False) for status in ("planned", "operational")]
    assert list(spans(tmp_path, *listed).fibers) == ["planned", "operational"]


def test_the_apis_lists_of_nodes_and_spans_load_together(tmp_path):
    nodes = written(tmp_path / "nodes.json", {"nodes": NODES, "links": {}})
    loaded = Loaded(nodes, written(tmp_path / "spans.json", {"spans": [span("s", "A", "Z", 6, permits=[{"id": 1}])]}))
    assert (list(loaded.nodes), loaded.pairs("fibers", "a", "z"), loaded.skipped) == (
        ["A", "Z"],
        {("A", "Z")},
        {"permits"},
    )


def test_json_lines_reads_as_the_package_of_its_networks(tmp_path):
    networks = [*document("ofds.json")["networks"], {"id": "other", "nodes": [{"id": "lome"}]}]
    content = "".join(f"{json.dumps(network)}\r\n" for network in networks)
    loaded = Loaded(written(tmp_path / "ofds.jsonl", content))
    package = Loaded(written(tmp_path / "ofds.json", {"networks": networks}))
    assert (loaded.nodes, loaded.fibers) == (package.nodes, package.fibers)
    assert "lome" in loaded.nodes
    assert "cut short" in refusal(written(tmp_path / "ofds.jsonl", content[:-9]))
