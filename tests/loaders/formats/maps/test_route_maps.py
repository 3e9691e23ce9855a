import zipfile

import pytest

from tests.loaders.formats.loading import SAMPLES, Loaded, edited, refusal, written

WEST, EAST, NORTH = [10.0, 50.0], [10.2, 50.0], [10.1, 50.1]
REMOTE = "<NetworkLink><name>More</name><Link><href>more.kml</href></Link></NetworkLink>"


def feature(kind, coordinates, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def geojson(folder, *features, **rest):
    sites = [feature("Point", WEST, name="W"), feature("Point", EAST, name="E")]
    return written(folder / "map.geojson", {"type": "FeatureCollection", "features": [*sites, *features], **rest})


@pytest.mark.parametrize("sample", ["routes.geojson", "routes.kml"])
def test_a_cable_cut_at_the_antimeridian_is_one_fiber_between_its_sites(sample):
    loaded = Loaded(SAMPLES / sample)
    cable, spur = loaded.fibers.values()
    assert (cable["id"], cable["a"], cable["z"]) == ("Tonga Cable", "Suva", "Nukualofa")
    assert cable["length_km"] == pytest.approx(749, abs=2)
    assert cable["geometry"].startswith("LINESTRING (178.4003 -18.1, 180.0 -19.0")
    assert (spur["a"], spur["z"], "geometry" in spur) == ("Suva", "16.80000S-179.30000E", False)
    assert loaded.members == {("reef", "fiber:Tonga Cable")}
    assert "skipped: 1 (Park)" in loaded.notes


def test_the_tolerance_is_a_true_distance():
    assert Loaded(SAMPLES / "routes.kml", snap_metres=33).fibers["Tonga Cable"]["a"] == "Suva"
    assert Loaded(SAMPLES / "routes.kml", snap_metres=30).fibers["Tonga Cable"]["a"] == "18.10000S-178.40030E"
    assert "not a distance" in refusal(SAMPLES / "routes.kml", snap_metres=-1)


def test_loose_ends_near_each_other_share_a_junction(tmp_path):
    lines = feature("LineString", [WEST, NORTH]), feature("LineString", [[10.1, 50.1002], EAST])
    assert len(Loaded(geojson(tmp_path, *lines)).nodes) == 3


def test_a_repeated_point_is_one_site_and_a_repeated_name_is_not(tmp_path):
    loaded = Loaded(geojson(tmp_path, feature("Point", [10.0001, 50], name="W"), feature("Point", NORTH, name="E")))
    assert list(loaded.nodes) == ["W", "E 50.00000N-10.20000E", "E 50.10000N-10.10000E"]


def test_a_line_drawn_twice_is_one_fiber(tmp_path):
    there, back = (
        feature("LineString", [WEST, NORTH, EAST], name="W - E"),
        feature("LineString", [EAST, NORTH, WEST], name="E - W"),
    )
    assert list(Loaded(geojson(tmp_path, there, back)).fibers) == ["W - E"]


def test_two_cables_on_one_line_share_a_risk(tmp_path):
    loaded = Loaded(geojson(tmp_path, *(feature("LineString", [WEST, NORTH, EAST], id=name) for name in ("F1", "F2"))))
    assert loaded.members == {("F1/same-line", "fiber:F1"), ("F1/same-line", "fiber:F2")}


def test_parts_that_branch_are_a_fiber_each(tmp_path):
    parts = [[WEST, NORTH], [NORTH, EAST], [NORTH, [10.1, 50.3]]]
    loaded = Loaded(geojson(tmp_path, feature("MultiLineString", parts, name="Y", length_km=999)))
    assert len(loaded.fibers) == 3
    assert max(fiber["length_km"] for fiber in loaded.fibers.values()) < 30


@pytest.mark.parametrize("ring", [[WEST, NORTH, EAST, [10.1, 49.9], WEST], [NORTH, EAST, [10.1, 49.9], WEST, NORTH]])
def test_a_ring_is_cut_at_its_sites(tmp_path, ring):
    loaded = Loaded(geojson(tmp_path, feature("LineString", ring)))
    assert loaded.pairs("fibers", "a", "z") == {("W", "E"), ("E", "W")}
    assert [fiber["length_km"] for fiber in loaded.fibers.values()] == pytest.approx([26.5, 26.5], abs=0.1)


def test_stated_ends_win_over_distance_only_if_they_are_sites(tmp_path):
    stated = feature("LineString", [NORTH, EAST], id="F1", **{"from": "W", "to": "E"})
    dates = feature("LineString", [EAST, WEST], id="F2", **{"from": "2020", "to": "2045"})
    assert Loaded(geojson(tmp_path, stated, dates)).pairs("fibers", "a", "z") == {("W", "E"), ("E", "W")}


def test_projected_coordinates_are_converted_or_refused(tmp_path):
    point = feature("Point", [500000, 0], name="P")
    crs = {"properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    assert Loaded(written(tmp_path / "utm.json", {**point, "crs": crs})).nodes["P"]["lon"] == pytest.approx(9)
    assert "not a longitude" in refusal(written(tmp_path / "bare.json", point))


def test_a_kmz_reads_the_files_that_it_packs(tmp_path):
    with zipfile.ZipFile(tmp_path / "routes.kmz", "w") as archive:
        archive.writestr("doc.kml", f"<kml>{REMOTE}</kml>")
        archive.write(SAMPLES / "routes.kml", "more.kml")
        archive.writestr("files/icon.png", b"\x89PNG\0")
    loaded = Loaded(tmp_path / "routes.kmz")
    assert loaded.fibers == Loaded(SAMPLES / "routes.kml").fibers
    assert "not fetched" not in loaded.notes


def test_links_to_other_files_are_reported_and_not_followed(tmp_path):
    written(tmp_path / "more.kml", (SAMPLES / "routes.kml").read_text(encoding="utf-8"))
    assert "only links to other files (1)" in refusal(written(tmp_path / "links.kml", f"<kml>{REMOTE}</kml>"))
    assert "not fetched: 1 (More)" in Loaded(edited(tmp_path, "routes.kml", "<Document>", f"<Document>{REMOTE}")).notes


def test_a_line_with_a_gap_is_one_fiber_if_it_names_its_ends(tmp_path):
    cable = feature("MultiLineString", [[WEST, NORTH], [[10.15, 50.05], EAST]], id="F1", a="W", z="E")
    assert Loaded(geojson(tmp_path, cable)).fibers["F1"]["geometry"].startswith("MULTILINESTRING")


def test_a_merged_copy_keeps_its_risks(tmp_path):
    copies = (feature("LineString", [WEST, NORTH, EAST], id="F1", srlg=group) for group in ("x", "y"))
    assert Loaded(geojson(tmp_path, *copies)).members == {("x", "fiber:F1"), ("y", "fiber:F1")}
