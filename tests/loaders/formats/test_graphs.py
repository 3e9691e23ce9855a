import pytest

from tests.loaders.formats.loading import SAMPLES, Loaded, document, edited, refusal, written


def node_link(folder, edges, name="net.json", **rest):
    nodes = [{"id": node} for node in sorted({end for edge in edges for end in edge[:2]})]
    edges = [{"source": a, "target": z, **dict(*more)} for a, z, *more in edges]
    return written(folder / name, {"nodes": nodes, "edges": edges, **rest})


@pytest.mark.parametrize("sample", ["zoo.gml", "zoo.graphml", "zoo.json"])
def test_the_traps_of_the_zoo(sample):
    loaded = Loaded(SAMPLES / sample)
    assert list(loaded.nodes) == ["Zürich", "Genève", "zoo/2", "zoo/3"]
    assert (loaded.nodes["Zürich"]["lat"], loaded.nodes["Zürich"]["lon"]) == (47.4, 8.5)
    assert list(loaded.fibers) == ["zoo/Genève-Zürich", "zoo/Genève-Zürich#2", "zoo/2-Genève", "zoo/2-3"]
    assert loaded.fibers["zoo/Genève-Zürich"]["length_km"] == pytest.approx(226.6, abs=0.5)
    assert "length_km" not in loaded.fibers["zoo/2-3"]
    assert not any("geometry" in fiber for fiber in loaded.fibers.values())
    for note in ("at one node, skipped: 1", "no position: 2", "of their own: 1", "under their numbers: 2"):
        assert note in loaded.notes


def test_parallel_links_of_a_logical_map_are_not_diverse(tmp_path):
    loaded = Loaded(edited(tmp_path, "zoo.gml", '"Fibre"', '"IP"'))
    assert {member for _, member in loaded.members} == {"fiber:zoo/Genève-Zürich", "fiber:zoo/Genève-Zürich#2"}


def test_ids_survive_reordering_and_differ_between_sources(tmp_path):
    reordered = document("zoo.json")
    reordered["links"].reverse()
    reordered["nodes"].reverse()
    first = Loaded(SAMPLES / "zoo.json")
    assert Loaded(written(tmp_path / "zoo.json", reordered), onto=first).fibers.keys() == first.fibers.keys()
    other = written(tmp_path / "other.json", reordered)
    assert len(Loaded(other, onto=first).fibers) == 8
    assert Loaded(other, source="zoo").fibers.keys() == first.fibers.keys()


def test_opposite_edges_of_a_directed_graph_are_one_fiber_with_the_risks_of_both(tmp_path):
    edges = [("A", "B", {"srlg": "x"}), ("B", "A", {"srlg": ["y"]}), ("B", "C")]
    loaded = Loaded(node_link(tmp_path, edges, directed=True))
    assert list(loaded.fibers) == ["net/A-B", "net/B-C"]
    assert loaded.members == {("x", "fiber:net/A-B"), ("y", "fiber:net/A-B")}
    assert "taken as two-way: 1" in loaded.notes


def test_links_listed_twice_are_not_parallel(tmp_path):
    assert len(Loaded(node_link(tmp_path, ["AB", "BA", "BC", "CB"])).fibers) == 2
    assert list(Loaded(node_link(tmp_path, [("A", "B", {"id": "F1"}), ("B", "A", {"id": "F1"})])).fibers) == ["F1"]


def test_a_bar_never_reaches_a_links_id(tmp_path):
    loaded = Loaded(node_link(tmp_path, [("A|1", "B"), ("B", "C", {"id": "x|y"})]))
    assert list(loaded.fibers) == ["net/A/1-B", "x/y"]


def test_attributes_are_kept_without_shadowing_our_columns(tmp_path):
    attributes = {"a": "other", "network": "core", "\0row": "x", "owner": "Acme", "length_km": 12, "layer": "fiber"}
    fiber = Loaded(node_link(tmp_path, [("A", "B", attributes)])).fibers["net/A-B"]
    assert (fiber["a"], fiber["original_network"], fiber["owner"], fiber["length_km"]) == ("A", "core", "Acme", 12)


def test_an_edge_of_an_upper_layer_is_a_lightpath_with_no_route(tmp_path):
    loaded = Loaded(node_link(tmp_path, [("A", "B", {"layer": "otn"})]))
    assert loaded.lightpaths == {"net/A-B": {"id": "net/A-B", "a": "A", "z": "B", "layer": "otn"}}
    assert not loaded.fibers


def test_a_layout_is_not_a_position(tmp_path):
    loaded = Loaded(edited(tmp_path, "zoo.json", "[8.5, 47.4]", "[850, 474]"))
    assert "lat" not in loaded.nodes["Genève"]
    assert loaded.nodes["Genève"]["x"] == "6.1"


@pytest.mark.parametrize(
    ("sample", "old", "new", "cause"),
    [
        ("zoo.gml", "target 2", "target 9", "undefined target 9"),
        ("zoo.gml", "Latitude 47.4", "Latitude 147.4", "not a longitude and then a latitude"),
        ("zoo.gml", "node [ id 3", "node 5 x [ id 3", "not valid GML"),
        ("zoo.gml", 'Layer "Fibre"', "x [ " * 3000, "nested deeper"),
        ("zoo.graphml", 'target="2"', 'target="9"', "'9', which is not one of the nodes"),
        ("zoo.graphml", 'node id="3"', 'node id="2"', "two nodes have the id '2'"),
        ("zoo.json", '"target": 2', '"target": null', "target is missing"),
    ],
)
def test_faults_are_named(tmp_path, sample, old, new, cause):
    assert cause in refusal(edited(tmp_path, sample, old, new))


def test_a_comment_ends_at_a_bare_carriage_return(tmp_path):
    assert Loaded(edited(tmp_path, "zoo.gml", "\n", "\r")).fibers == Loaded(SAMPLES / "zoo.gml").fibers


def test_opposite_edges_of_different_layers_are_different_links(tmp_path):
    loaded = Loaded(node_link(tmp_path, [("A", "B", {"layer": "ip"}), ("B", "A")], directed=True))
    assert (len(loaded.fibers), len(loaded.lightpaths)) == (1, 1)


def test_a_geometry_gives_the_length_before_the_ends_do(tmp_path):
    detour = '"target": 1, "geometry": "LINESTRING (8.5 47.4, 8.5 46.2, 6.1 46.2)"'
    assert Loaded(edited(tmp_path, "zoo.json", '"target": 1', detour)).fibers["zoo/Genève-Zürich"]["length_km"] > 300


def directed(folder, there, back):
    edges = [{"source": "A", "target": "Z", **there}, {"source": "Z", "target": "A", **back}]
    return Loaded(written(folder / "g.json", {"directed": True, "nodes": [{"id": "A"}, {"id": "Z"}], "edges": edges}))


def test_opposite_edges_have_the_geometry_and_status_of_both(tmp_path):
    there = {"geometry": "LINESTRING (0 5, 0.5 6, 1 5)", "status": "up"}
    (fiber,) = directed(
        tmp_path, there, {"geometry": "LINESTRING (1 5, 0.5 4, 0 5)", "LinkStatus": "Planned"}
    ).fibers.values()
    assert fiber["geometry"] == "MULTILINESTRING ((0.0 5.0, 0.5 6.0, 1.0 5.0), (1.0 5.0, 0.5 4.0, 0.0 5.0))"
    assert fiber["status"] == "Planned"


def test_an_edge_listed_twice_keeps_the_risks_of_its_copy(tmp_path):
    loaded = directed(tmp_path, {"id": "F"}, {"id": "F", "source": "A", "target": "Z", "srlg": "bridge"})
    assert loaded.members == {("bridge", "fiber:F")}


def test_a_map_of_a_logical_layer_is_one_doubt_about_its_links(tmp_path):
    graph = {"graph": {"Layer": "IP"}, "nodes": [{"id": "A"}, {"id": "Z"}], "edges": [{"source": "A", "target": "Z"}]}
    assert [doubt.about for doubt in Loaded(written(tmp_path / "g.json", graph)).doubts] == [("fiber:g/A-Z",)]


def test_nodes_drawn_inside_another_may_share_it(tmp_path):
    content = '<graphml><graph><node id="POP"><graph><node id="R1"/><node id="R2"/></graph></node></graph></graphml>'
    (doubt,) = Loaded(written(tmp_path / "g.graphml", content)).doubts
    assert (doubt.about, doubt.may_be_one) == (("node:POP", "node:R1", "node:R2"), True)
    assert "never fetched" in refusal(written(tmp_path / "g.graphml", content.replace('<node id="R2"/>', "<locator/>")))
