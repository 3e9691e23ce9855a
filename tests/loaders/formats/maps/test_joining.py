import pytest

from tests.loaders.formats.loading import Loaded, refusal, written
from tests.loaders.formats.maps.drawn import ends, line, saved, site
from underlay.inventory.conversion import DOUBTS, rows_from_tables, tables_from_rows
from underlay.inventory.store.settling import after_load
from underlay.loaders.merge import merge
from underlay.loaders.reading import read
from underlay.loaders.schema import TABLES
from underlay.loaders.source import ReadOptions

SITES = [site("W", 16, 1), site("Mid", 16.03, 1.0103), site("E", 16.1, 1), site("N", 16.07, 1.1)]
TRUNK = (16, 1), (16.03, 1.01), (16.08, 1.01), (16.1, 1)
SPUR = line("spur", (16.07, 1.01), (16.08, 1.05), (16.07, 1.1))
J = "1.01000N-16.07000E"
NORTH, SOUTH = ((16, 1), (16.05, 1.02), (16.1, 1)), ((16, 1), (16.05, 0.98), (16.1, 1))


@pytest.fixture
def tee(tmp_path):
    return saved(tmp_path / "tee.geojson", *SITES, line("trunk", *TRUNK, duct="D1"), SPUR)


def service(folder, a, z, route):
    return written(folder / "services.csv", f"id,a,z,working\nS,{a},{z},{route}\n")


def hops(loaded):
    return [hop.removeprefix("fiber:") for hop in loaded.services["S"]["working"].split("|")]


def test_a_load_in_pieces_says_what_joining_would_leave(tee):
    assert "in 2 pieces; --join would leave 1, and connect 1 more site" in Loaded(tee).notes
    joined = Loaded(tee, join=True)
    assert ends(joined) == [f"{J}-E", f"{J}-Mid", f"{J}-N", "Mid-W"]
    assert "pieces" not in joined.notes
    assert joined.members == {("D1", f"fiber:{id_}") for id_ in joined.fibers if id_ != "spur"}


def test_lines_that_cross_are_not_joined(tmp_path):
    crossing = line("x", (16.05, 0.9), (16.05, 1.01), (16.05, 1.1))
    assert len(Loaded(saved(tmp_path / "m.json", line("trunk", *TRUNK), crossing), join=True).fibers) == 2


def test_a_line_is_cut_by_a_sheets_sites_and_not_by_another_carriers(tmp_path):
    x = saved(tmp_path / "x.json", line("trunk", *TRUNK))
    y = saved(tmp_path / "y.json", SITES[1], SPUR)
    sheet = written(tmp_path / "sites.csv", "id,lat,lon\nMid,1.01,16.03\nW,1,16\n")
    assert "trunk" in Loaded(x, y, join=True).fibers
    assert len(Loaded(x, y, join=True, source="ours").fibers) == 4
    assert "trunk/Mid-W" in Loaded(x, sheet, join=True).fibers
    assert "trunk/Mid-W" in Loaded(x, onto=Loaded(sheet), join=True).fibers


@pytest.mark.parametrize(
    ("a", "z", "route", "count"), [("W", "E", "trunk", 3), ("Mid", "N", "trunk|spur", 2), ("N", "W", "trunk > spur", 3)]
)
def test_a_cut_lines_name_serves_in_routes(tmp_path, tee, a, z, route, count):
    sheet = service(tmp_path, a, z, route)
    assert len(hops(Loaded(tee, sheet, join=True))) == count
    assert len(hops(Loaded(sheet, onto=Loaded(tee, join=True)))) == count


def test_a_name_that_leads_two_ways_or_none_is_refused(tmp_path, tee):
    ring = saved(tmp_path / "ring.json", SITES[0], SITES[2], line("ring", *NORTH, *SOUTH[::-1]))
    assert "several ways" in refusal(ring, service(tmp_path, "W", "E", "ring"))
    assert "do not lead from W to N" in refusal(tee, service(tmp_path, "W", "N", "trunk"), join=True)


def test_a_cut_lines_name_serves_in_members_and_amendments(tmp_path, tee):
    members = written(tmp_path / "risk_members.csv", "group,member\nD1,trunk\n")
    fields = written(tmp_path / "fibers.csv", "id,failure_probability,srlg\ntrunk,0.1,G\n")
    loaded = Loaded(members, fields, onto=Loaded(tee, join=True))
    pieces = [fiber for fiber in loaded.fibers.values() if fiber.get("part_of") == "trunk"]
    assert loaded.members == {(group, f"fiber:{piece['id']}") for group in ("D1", "G") for piece in pieces}
    up = [1 - piece["failure_probability"] for piece in pieces]
    assert up[0] * up[1] * up[2] == pytest.approx(0.9)


def test_joining_later_moves_what_is_stored_onto_the_pieces(tmp_path, tee):
    fields = written(tmp_path / "fibers.csv", "id,status,srlg\ntrunk,planned,G\n")
    before = Loaded(fields, service(tmp_path, "W", "E", "trunk"), onto=Loaded(tee))
    after = Loaded(tee, onto=before, join=True)
    assert hops(after) == ["trunk/Mid-W", f"trunk/{J}-Mid", f"trunk/{J}-E"]
    assert {after.fibers[hop]["status"] for hop in hops(after)} == {"planned"}
    assert {member for group, member in after.members if group == "G"} == {f"fiber:{hop}" for hop in hops(after)}
    assert len(after.fibers) == 4


def test_a_new_site_cuts_only_its_own_piece_anew(tmp_path, tee):
    members = written(tmp_path / "risk_members.csv", "group,member\nD1,trunk/Mid-W\n")
    saved(tee, *SITES, line("trunk", *TRUNK), line("spur", (16.07, 1.01), (16.07, 1.1), duct="D1"))
    before = Loaded(tee, members, service(tmp_path, "W", "Mid", "trunk"), join=True)
    saved(tee, *SITES, site("H", 16.015, 1.005), line("trunk", *TRUNK), SPUR)
    after = Loaded(tee, onto=before)
    assert hops(after) == ["trunk/H-W", "trunk/H-Mid"]
    assert {member for _, member in after.members} - {"fiber:spur"} == {"fiber:trunk/H-W", "fiber:trunk/H-Mid"}
    assert len(after.fibers) == 5


def test_two_carriers_pins_are_one_place_and_both_names_serve(tmp_path):
    x = saved(tmp_path / "x.json", site("HQ", 16, 1), site("DC", 16.1, 1), line("X", *NORTH))
    y = saved(tmp_path / "y.json", site("A", 16.0002, 1, srlg="flood"), site("Z", 16.1002, 1), line("Y", *SOUTH))
    assert ends(Loaded(x, y)) == ["A-Z", "DC-HQ"]
    loaded = Loaded(y, service(tmp_path, "A", "Z", "X"), onto=Loaded(x), join=True)
    assert ends(loaded) == ends(Loaded(y, onto=loaded)) == ends(Loaded(x, onto=loaded, join=True)) == ["DC-HQ"] * 2
    assert (loaded.nodes["A"]["site"], loaded.nodes["A"]["same_as"]) == ("HQ", "HQ")
    assert loaded.members == {("flood", "node:A"), ("flood", "node:HQ")}


@pytest.mark.parametrize("join", [False, True])
def test_a_second_sources_line_of_the_same_name_stands_beside_the_first(tmp_path, join):
    x = saved(tmp_path / "x.json", site("H", 16.025, 1.01), line("A - Z", *NORTH))
    y = saved(tmp_path / "y.json", line("A - Z", *SOUTH))
    first = Loaded(x, join=join)
    second = Loaded(y, onto=first, join=join)
    assert second.fibers.keys() - first.fibers.keys() == {"y/A - Z"}
    assert first.fibers.items() <= second.fibers.items()
    assert "x.json" in second.notes
    assert Loaded(x, y, join=join).fibers == Loaded(y, x, onto=second, join=join).fibers == second.fibers
    moved = written(tmp_path / "copy.json", x.read_text())
    assert Loaded(moved, onto=first, join=join).fibers == first.fibers


def test_a_second_sources_site_of_the_same_name_does_not_move_the_first(tmp_path):
    first = Loaded(saved(tmp_path / "x.json", site("POP", 16, 1), line("X", *NORTH)))
    far = saved(tmp_path / "y.json", site("POP", 17, 1), line("Y", (17, 1), (17.1, 1.1), (17.2, 1)))
    near = saved(tmp_path / "z.json", site("POP", 16.003, 1), line("Z", (16.003, 1), (16.1, 1.1), (16.2, 1)))
    loaded = Loaded(far, onto=Loaded(near, onto=first))
    assert loaded.nodes["POP"] == first.nodes["POP"]
    assert [loaded.fibers[name]["a"] for name in "XYZ"] == ["POP", "POP 1.00000N-17.00000E", "POP"]


def test_a_map_draws_a_sheets_fiber(tmp_path):
    nodes = written(tmp_path / "nodes.csv", "id\nP\nQ\n")
    fibers = written(tmp_path / "fibers.csv", "id,a,z,length_km\nF1,P,Q,15\n")
    drawing = saved(tmp_path / "m.json", line("F1", *NORTH))
    for loaded in (Loaded(nodes, fibers, drawing), Loaded(drawing, onto=Loaded(nodes, fibers))):
        assert (ends(loaded), len(loaded.nodes), loaded.fibers["F1"]["length_km"]) == (["P-Q"], 2, 15)
        assert loaded.fibers["F1"]["geometry"].startswith("LINESTRING")


def test_a_line_elsewhere_does_not_draw_a_straight_line_of_its_name(tmp_path):
    first = Loaded(saved(tmp_path / "x.json", SITES[0], SITES[2], line("L", (16, 1), (16.1, 1))))
    second = Loaded(saved(tmp_path / "y.json", line("L", (17, 1), (17.05, 1.02), (17.1, 1))), onto=first)
    assert (list(second.fibers), second.fibers["L"]) == (["L", "y/L"], first.fibers["L"])


def test_an_unnamed_line_that_finds_its_sites_later_is_still_one_fiber(tmp_path):
    drawing = saved(tmp_path / "m.json", line(None, *NORTH))
    sheet = written(tmp_path / "sites.csv", "id,lat,lon\nW,1,16\nE,1,16.1\n")
    assert ends(Loaded(drawing, sheet, onto=Loaded(drawing))) == ["E-W"]


def test_pruning_frees_a_line_from_a_site_that_has_left_its_map(tmp_path, tee):
    before = Loaded(tee, join=True)
    saved(tee, SITES[0], SITES[2], line("trunk", *TRUNK))
    tables = merge(before.tables, read([tee], ReadOptions(join=True)), prune=True)
    assert (list(tables["fibers"]["id"]), list(tables["nodes"]["id"])) == (["trunk"], ["W", "E"])


def test_a_planned_site_does_not_cut_a_line_in_service(tmp_path):
    planned = site("Mid", 16.03, 1.01, status="planned")
    assert list(Loaded(saved(tmp_path / "m.json", planned, line("trunk", *TRUNK)), join=True).fibers) == ["trunk"]


def test_a_lead_in_is_a_risk_of_the_lines_that_ride_it(tmp_path):
    gate = (16.0008, 1)
    lines = line("Lead-in", (16, 1), gate), line("X", gate, *NORTH[1:]), line("Y", gate, *SOUTH[1:])
    own_entry = line("Z", (16, 1), (15.9, 1.2), (16.1, 1))
    loaded = Loaded(saved(tmp_path / "m.json", SITES[0], SITES[2], *lines, own_entry))
    assert loaded.members == {("Lead-in", "fiber:X"), ("Lead-in", "fiber:Y")}


def test_a_fiber_between_routers_is_not_cut_at_their_own_buildings(tmp_path):
    rows = "id,name,lat,lon,site\nW,,1,16,\nE,East,1,16.1,\nr1,,,,W\nMid,,1.02,16.05,\n"
    fibers = written(tmp_path / "fibers.csv", 'id,a,z,geometry\nF1,East,r1,"LINESTRING (16 1, 16.05 1.02, 16.1 1)"\n')
    assert ends(Loaded(written(tmp_path / "nodes.csv", rows), fibers, join=True)) == ["E-Mid", "Mid-r1"]


def test_a_tables_fibers_are_cut_too_and_one_that_stops_short_is_named(tmp_path):
    nodes = written(tmp_path / "nodes.csv", "id,lat,lon\nW,1,16\nE,1,16.1\nMid,1.02,16.05\nFar,1,17\n")
    rows = 'F1,E,W,"LINESTRING (16 1, 16.05 1.02, 16.1 1)"\nF2,E,Far,"LINESTRING (16.1 1, 16.15 1.1, 16.2 1)"'
    loaded = Loaded(nodes, written(tmp_path / "fibers.csv", f"id,a,z,geometry\n{rows}\n"), join=True)
    assert loaded.fibers["F1/Mid-W"]["geometry"] == "LINESTRING (16.05 1.02, 16.0 1.0)"
    assert loaded.notes.endswith("not known: F2 (89.0 km from Far)")


def test_doubts_follow_a_line_onto_its_pieces_and_go_with_the_mended_map(tmp_path):
    def load(old, path, **options):
        dataset = read([path], ReadOptions(**options))
        new = rows_from_tables(merge(tables_from_rows(old), dataset))
        return {**new, DOUBTS: after_load(old, new, dataset)}

    def doubted(rows):
        return {(doubt["value"], ref) for doubt in rows[DOUBTS] for ref in doubt["about"]}

    path = saved(tmp_path / "m.json", *SITES, line("trunk", *TRUNK, duct="TBD"))
    rows = load({name: [] for name in (*TABLES, DOUBTS)}, path)
    rows = load(rows, written(tmp_path / "fibers.csv", "id,bridge\ntrunk,unknown\n"))
    assert doubted(rows) == {("TBD", "fiber:trunk"), ("unknown", "fiber:trunk")}
    rows = load(rows, saved(path, *SITES, line("trunk", *TRUNK, duct="D1")), join=True)
    assert doubted(rows) == {("unknown", "fiber:trunk/Mid-W"), ("unknown", "fiber:trunk/E-Mid")}


@pytest.mark.parametrize("name", ["Fiber", "Aerial cable - 48F"])
def test_a_generic_name_makes_one_line_only_of_a_chain(tmp_path, name):
    first, onward = line(name, *NORTH), line(name, (16.1, 1), (16.15, 1.02), (16.2, 1))
    elsewhere = line(name, (17, 1), (17.05, 1.02), (17.1, 1))
    for before in ([first], [first, onward]):
        stored = Loaded(saved(tmp_path / "m.json", *before))
        assert {fiber.get("part_of", fiber["id"]) for fiber in stored.fibers.values()} == {name}
        loaded = Loaded(saved(tmp_path / "m.json", first, onward, elsewhere), onto=stored)
        assert [(fiber["name"], fiber.get("part_of")) for fiber in loaded.fibers.values()] == [(name, None)] * 3
