import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing

import numpy as np
import pytest
import shapely
from pyproj import Transformer

from tests.loaders.formats.loading import SAMPLES, Loaded, refusal, written
from tests.loaders.formats.maps.drawn import ends, line, saved, site
from underlay.loaders.formats.maps.balloons import fields_of
from underlay.loaders.formats.maps.files import read_map

ROUTE = [(10, 50), (10.1, 50.1), (10.2, 50)]
COORDINATES = "<coordinates>10,50 10.1,50.1 10.2,50</coordinates>"
PLACEMARK = f"<Placemark><name>F1</name><LineString>{COORDINATES}</LineString></Placemark>"


def kml(folder, body):
    sites = "".join(
        f"<Placemark><name>{name}</name><Point><coordinates>{lon},50</coordinates></Point></Placemark>"
        for name, lon in (("W", 10), ("E", 10.2))
    )
    return written(folder / "m.kml", f'<kml xmlns:gx="urn:gx"><Document>{sites}{body}</Document></kml>')


def gis(path, crs="EPSG:25832", layer="routes"):
    """The route and its sites, written by GDAL."""
    raw = pytest.importorskip("pyogrio.raw")
    points = np.column_stack(Transformer.from_crs(4326, crs, always_xy=True).transform(*np.transpose(ROUTE)))
    for name, shapes, fields in (
        (layer, [shapely.LineString(points)], {"NAME": ["Köln"], "SRLG_ID": ["D1"]}),
        ("sites", shapely.points(points[[0, -1]]), {"SITE_NAME": ["W", "E"]}),
    ):
        target = path.with_stem(name) if path.suffix == ".shp" else path
        columns = [np.array(cells, dtype=object) for cells in fields.values()]
        kind, driver = shapes[0].geom_type, "OpenFileGDB" if path.suffix == ".gdb" else None
        raw.write(
            target,
            shapely.to_wkb(shapes),
            columns,
            list(fields),
            layer=name,
            driver=driver,
            geometry_type=kind,
            crs=crs,
        )
    return path


def zipped(folder, target):
    with zipfile.ZipFile(target, "w") as archive:
        for file in folder.rglob("*"):
            archive.write(file, file.relative_to(folder))
    return target


@pytest.mark.parametrize("name", ["routes.shp", "map.gpkg", "map.gdb", "map.gml"])
@pytest.mark.parametrize("crs", ["EPSG:25832", "EPSG:4326"])
def test_a_gis_file_is_read_in_any_system_and_zipped(tmp_path, name, crs):
    (folder := tmp_path / "in").mkdir()
    if name == "map.gml":
        gis(folder / "routes.shp", crs)
        for layer in ("routes", "sites"):
            about, _, shapes, columns = (raw := pytest.importorskip("pyogrio.raw")).read(folder / f"{layer}.shp")
            raw.write(tmp_path / f"{layer}.gml", shapes, columns, about["fields"], crs=crs, geometry_type="Unknown")
        loads = [[tmp_path / "routes.gml", tmp_path / "sites.gml"]]
    else:
        path = gis(folder / name, crs)
        loads = [
            [path, path.with_stem("sites")] if name == "routes.shp" else [path],
            [zipped(folder, tmp_path / "m.zip")],
        ]
    for files in loads:
        loaded = Loaded(*files)
        assert (ends(loaded), loaded.members) == (["E-W"], {("D1", "fiber:Köln")})
        assert "skipped" not in loaded.notes
        assert read_map(files[0]).lines[0].lines[0] == pytest.approx(np.array(ROUTE))


def test_a_shapefile_with_no_prj_is_read_only_if_it_is_in_degrees(tmp_path):
    gis(tmp_path / "routes.shp", "EPSG:4326").with_suffix(".prj").unlink()
    assert "no coordinate system" in Loaded(tmp_path / "routes.shp").notes
    gis(tmp_path / "routes.shp").with_suffix(".prj").unlink()
    assert "add its .prj" in refusal(tmp_path / "routes.shp")


@pytest.mark.parametrize("name", ["routes.shp", "routes.dbf", "routes.shx", "map.gpkg"])
def test_a_gis_file_that_is_cut_short_is_refused(tmp_path, name):
    path = gis(tmp_path / ("map.gpkg" if name == "map.gpkg" else "routes.shp"))
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[: -6000 if name == "map.gpkg" else -6])
    assert path.name in refusal(path)


def test_a_gis_file_never_opens_another_file_that_it_names(tmp_path):
    other = saved(tmp_path / "other.json", site("Elsewhere", 1, 1))
    pointer = f"<OGRVRTDataSource><OGRVRTLayer name='other'><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>"
    assert "not a shapefile" in refusal(written(tmp_path / "a.shp", f"{pointer}</OGRVRTDataSource>"))
    with closing(sqlite3.connect(gis(tmp_path / "map.gpkg"))) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        table = f"CREATE VIRTUAL TABLE t USING VirtualOGR('{other}')"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 't', 't', 0, ?)", [table])
    assert "never opened" in refusal(tmp_path / "map.gpkg")


def test_a_gis_file_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    assert "pip install pyogrio" in refusal(written(tmp_path / "routes.shp", ""))


@pytest.mark.parametrize("separator", ",;\t")
def test_a_csv_file_of_shapes_is_a_map(tmp_path, separator):
    rows = [
        ("Routes 2026", "", ""),
        ("shape", "name", "duct", "Length (m)"),
        ('"LINESTRING Z (10 50 1, 10.1 50.1 1, 10.2 50 1)"', "F1", "D1", "27500"),
        ("POINT (10 50)", "W (old)", ""),
        ('"SRID=25832;POINT(585996 5539320)"', "E", ""),
    ]
    loaded = Loaded(written(tmp_path / "export.csv", "\n".join(map(separator.join, rows))))
    assert (ends(loaded), loaded.members) == (["E-W (old)"], {("D1", "fiber:F1")})
    assert loaded.fibers["F1"]["length_km"] == 27.5


def test_a_csv_file_of_shapes_names_a_bad_row_and_redraws_fibers_by_id(tmp_path):
    assert "row 3" in refusal(written(tmp_path / "a.csv", 'WKT,name\n"POINT (1 2)",A\n"LINESTRING (1",B\n'))
    before = Loaded(kml(tmp_path, PLACEMARK))
    amended = written(tmp_path / "fibers.csv", 'id,geometry\nF1,"LINESTRING (10 50, 10.1 49.9, 10.2 50)"\n')
    (fiber,) = Loaded(amended, onto=before).fibers.values()
    assert "49.9" in fiber["geometry"]


def test_tracks_and_rings_are_lines(tmp_path):
    samples = "".join(f"<gx:coord>{each}</gx:coord>" for each in ("10 50 0", "", "10.1 50.1 0", "10.2 50 0"))
    ring = "<LinearRing><coordinates>10,50 10.1,49.9 10.2,50 10.1,50.05 10,50</coordinates></LinearRing>"
    body = f"<Placemark><gx:MultiTrack><gx:Track>{samples}</gx:Track></gx:MultiTrack></Placemark>"
    assert ends(Loaded(kml(tmp_path, f"{body}<Placemark>{ring}</Placemark>"))) == ["E-W"] * 3


@pytest.mark.parametrize(
    ("folder", "status"),
    [("Planned", "Planned"), ("Routes (under construction)", "under construction"), ("Existing and planned", None)],
)
def test_a_folder_gives_its_name_and_its_status(tmp_path, folder, status):
    body = f"<Folder><name>{folder}</name><Folder><name>North</name>{PLACEMARK}</Folder></Folder>"
    loaded = Loaded(kml(tmp_path, body))
    assert (loaded.fibers["F1"]["folder"], loaded.fibers["F1"].get("status")) == (f"{folder} / North", status)
    assert "status" not in Loaded(kml(tmp_path, PLACEMARK), onto=loaded).fibers["F1"]


def test_what_kml_hides_dates_or_updates_is_named(tmp_path):
    hidden = PLACEMARK.replace("<name>", "<TimeSpan><end>2001</end></TimeSpan><name>")
    update = (
        f"<NetworkLinkControl><Update><Delete>{PLACEMARK.replace('F1', 'F2')}</Delete></Update></NetworkLinkControl>"
    )
    loaded = Loaded(kml(tmp_path, f"<Folder><visibility>0</visibility>{hidden}</Folder><GroundOverlay/>{update}"))
    assert list(loaded.fibers) == ["F1"]
    assert all(words in loaded.notes for words in ("switched off", "time span", "pictures", "updates"))


@pytest.mark.parametrize(
    "description",
    [
        "<html><head><script>a<b</script></head><table><tr><td>F1</td></tr><tr><td><table><tr><td>Duct</td><td>A&amp;B"
        "</td></tr><tr><td>OWNER</td><td>X</td></tr><tr><td>Note</td><td>&lt;Null&gt;</td></tr></table></td></tr></table>",
        "<TABLE><TR><TH>Field</TH><TH>Value</TH><TR><TD><b>Duct:</b><TD>A&amp;B<TR><TD>OWNER<TD>X</TABLE>",
        "<table><tr><th>Duct</th><th>OWNER</th></tr><tr><td>A&amp;B</td><td>X</td></tr></table>",
        "<table><tr><th>Duct</th><td>A&amp;B</td></tr><tr><th>OWNER</th><td>X</td></tr></table>",
        "<b>Duct</b> = A&amp;B<br>OWNER: X",
    ],
)
def test_a_description_gives_its_fields(description):
    fields = fields_of(description)
    assert (fields.pop("Duct"), fields.pop("OWNER")) == ("A&B", "X")
    assert fields.keys() <= {"description"}


def test_the_fields_of_a_description_count_and_prose_stays_prose(tmp_path):
    table = "<table><tr><td>STATUS</td><td>Proposed</td></tr><tr><td>SRLG_ID</td><td>D1</td></tr></table>"
    loaded = Loaded(kml(tmp_path, PLACEMARK.replace("<name>", f"<description>{table}</description><name>")))
    assert (loaded.fibers["F1"]["status"], loaded.members) == ("Proposed", {("D1", "fiber:F1")})
    assert fields_of("See https://example.org") == {"description": "See https://example.org"}


def test_a_mapping_names_a_maps_fields(tmp_path):
    mapping = written(tmp_path / "house.toml", 'Kennung = "id"\nWeg = "duct"\n')
    loaded = Loaded(saved(tmp_path / "m.json", line("x", *ROUTE, Kennung="F1", Weg="D1")), mapping=mapping)
    assert loaded.members == {("D1", "fiber:F1")}


def test_arcgis_json_is_read(tmp_path):
    features = [{"attributes": {"NAME": "F1"}, "geometry": {"paths": [[[0, 0], [5e4, 1e3], [111319.49, 0]]]}}]
    document = {"geometryType": "esriGeometryPolyline", "spatialReference": {"wkid": 102100}, "features": features}
    assert Loaded(written(tmp_path / "query.json", document)).fibers["F1"]["z"] == "0.00000N-1.00000E"


@pytest.mark.parametrize(
    ("points", "surveyed"),
    [
        ("points [ {} ]".format(" ".join(f"point [ Longitude {x} Latitude {y} ]" for x, y in ROUTE)), True),
        ("graphics [ Line [ {} ] ]".format(" ".join(f"point [ x {x} y {y} ]" for x, y in ROUTE)), True),
        ("graphics [ Line [ point [ x 1 y 2 ] point [ x 30 y 40 ] point [ x 5 y 6 ] ] ]", False),
    ],
)
def test_the_points_of_an_edge_in_gml_are_its_route(tmp_path, points, surveyed):
    nodes = 'node [ id 0 label "W" Longitude 10 Latitude 50 ] node [ id 1 label "E" Longitude 10.2 Latitude 50 ]'
    path = written(tmp_path / "g.gml", f"graph [ {nodes} edge [ source 0 target 1 {points} ] ]")
    assert ("geometry" in Loaded(path).fibers["g/E-W"]) == surveyed
    assert len(read_map(path).lines[0].lines[0]) == (3 if surveyed else 2)


def test_a_map_alone_is_read_without_pandas():
    drawing = read_map(SAMPLES / "routes.kml")
    assert [(each.name, len(each.lines)) for each in drawing.lines] == [("Tonga Cable", 2), ("Spur", 1)]
    assert [each.name for each in drawing.sites] == ["Suva", "Nukualofa"]
    assert drawing.counted == {"areas, skipped": ["Park"]}
    program = f"import sys, {read_map.__module__} as m; m.read_map(sys.argv[1]); sys.exit('pandas' in sys.modules)"
    subprocess.run([sys.executable, "-c", program, SAMPLES / "routes.kml"], check=True)
