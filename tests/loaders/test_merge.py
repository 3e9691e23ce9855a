import random
from itertools import pairwise

import pytest

from tests.loaders.small_inventory import FILES, load, plain, problems, write
from underlay.loaders.dataset import Dataset, from_rows
from underlay.loaders.merge import merge
from underlay.loaders.problems import InputError
from underlay.loaders.reading import read
from underlay.loaders.source import ReadOptions


@pytest.fixture
def stored(tmp_path):
    return load(tmp_path)


def test_checked_form(stored):
    rows = plain(stored)
    assert rows["lightpaths"]["L1"] == {"id": "L1", "a": "R1", "z": "C", "route": "lightpath:W1", "layer": "ip"}
    assert rows["risk_members"]["D1", "fiber:F1"]["probability"] == 1
    assert list(rows["supplies"]) == [("supply:P2", "node:B")]
    assert stored["fibers"]["length_km"].dtype == float


def test_loading_again_changes_nothing(stored, tmp_path):
    for again in (read([tmp_path]), Dataset(), Dataset(stored)):
        assert plain(merge(stored, again, prune=True), source=True) == plain(stored, source=True)


def test_a_column_overwrites_a_blank_clears_and_an_absent_column_stays(stored, tmp_path):
    one = write(tmp_path / "one", fibers="id,length_km\nF1,5\nF2,\n")
    other = write(tmp_path / "other", fibers="id,owner\nF3,007\n")
    fibers = plain(merge(stored, read([one, other])), source=True)["fibers"]
    assert [fibers[id_].get("length_km") for id_ in ("F1", "F2", "F3")] == [5, None, 120]
    assert (fibers["F1"]["failure_probability"], fibers["F3"]["owner"]) == (0.001, "007")
    assert fibers["F1"]["loaded_from"] == (tmp_path / "fibers.csv").resolve().as_posix()


def test_one_run_reports_every_problem_and_nothing_that_follows_from_one(tmp_path):
    found = problems(
        load,
        tmp_path,
        fibers=FILES["fibers"] + "\nF4,B,Chr,far,5\nF1,B,C,,\n",
        lightpaths=FILES["lightpaths"] + "L2,007,C,F1,\nL3,B,C,L3,\nL4,B,C,F4,\n",
    )
    assert [(each.file.rpartition("/")[2], each.row, each.column, each.value) for each in found] == [
        ("fibers.csv", 6, "length_km", "far"),
        ("fibers.csv", 6, "failure_probability", "5"),
        ("fibers.csv", 6, "z", "Chr"),
        ("fibers.csv", 7, "id", "F1"),
        ("lightpaths.csv", 4, "route", "F1"),
        ("lightpaths.csv", 5, "route", "L3"),
    ]
    mends = [each.mend for each in found]
    assert "5%" in mends[1] and mends[2] == "did you mean 'Chur'?" and mends[4] == "is fiber:F2 missing?"


@pytest.mark.parametrize(
    ("table", "more", "words"),
    [
        ("nodes", "X,,,,Y\nY,,,,X\n", "houses X in itself"),
        ("nodes", "X,,91,0,\n", "outside -90..90"),
        ("nodes", ",Nameless,,,\n", "column id: is blank"),
        ("fibers", "F|4,B,C,,\n", "cannot hold '|'"),
        ("fibers", "F4,B,,,\n", "column z: is blank"),
        ("fibers", "F4,B,P1,,\n", "is supply:P1, but a node is needed"),
        ("fibers", "F4,B,C,-1,\n", "is negative"),
        ("fibers", "F4,B,C,inf,\n", "is not a number"),
        ("lightpaths", "L2,007,C,L1,\n", "is in layer ip, as is L2"),
        ("lightpaths", "W2,007,C,L1,otn\n", "puts layers in a circle"),
        ("lightpaths", "L2,007,C,,fiber\n", "name of the physical layer"),
        ("lightpaths", "L2,007,C,,IP\n", "another spelling of layer"),
        ("lightpaths", "L2,007,C,F2|F1|F3,\n", "broken route"),
        ("supply_nodes", "B,\n", "is ambiguous: it fits node:B and supply:B"),
        ("supplies", "P1,P1\n", "supplies itself"),
    ],
)
def test_refusals(tmp_path, table, more, words):
    assert words in str(problems(load, tmp_path, **{table: FILES[table] + more})[0])


def test_a_missing_column_is_reported_once(tmp_path):
    [problem] = problems(load, tmp_path, fibers="id,a\nF1,007\nF2,B\nF3,C\n")
    assert (problem.column, problem.row) == ("z", None)


@pytest.mark.parametrize(
    "route",
    [
        "F2|F1",
        "F1, F2",
        "F1; F2",
        "F1 F2",
        "F1 -> F2",
        "Fiber:F1 | F2|",
        "['F1', 'F2']",
        "007-B-C",
        "Chur > Bern > Zürich",
    ],
)
def test_routes_as_typed(tmp_path, route):
    tables = load(tmp_path, lightpaths=f'id,a,z,route,layer\nW1,007,C,"{route}",otn\nL1,R1,C,W1,\n')
    assert plain(tables)["lightpaths"]["W1"]["route"] == "fiber:F1|fiber:F2"


def test_a_walk_of_nodes_never_picks_between_parallel_links_or_layers(tmp_path):
    [parallel] = problems(
        load, tmp_path, fibers=FILES["fibers"] + "F4,B,C,,\n", services="id,a,z,working\nS1,007,C,007>B>C\n"
    )
    assert "joined by fiber:F2 and fiber:F4" in parallel.cause
    [layers] = problems(load, tmp_path, services="id,a,z,working\nS1,007,C,007>C\n")
    assert "fiber:F3 and lightpath:W1" in layers.cause


def test_a_lightpath_may_share_its_fibers_id(tmp_path):
    tables = load(tmp_path, lightpaths="id,a,z,route\nF2,B,C,F2\n", services=None)
    assert plain(tables)["lightpaths"]["F2"]["route"] == "fiber:F2"


def test_walks_agree_with_a_search_that_steps_through_sites():
    rng = random.Random(1)
    sites = {"A": None, "B": None, "C": None, "room": "A", "r1": "room", "r2": "A", "r3": "B"}
    ends = {f"F{number}": rng.sample(list(sites), 2) for number in range(9)}
    nodes = [{"id": id_, "site": site} for id_, site in sites.items()]
    base = merge({}, from_rows({"nodes": nodes, "fibers": [{"id": f, "a": a, "z": z} for f, (a, z) in ends.items()]}))

    def walks(hops, a, z):
        here = {a}
        for hop in [*hops, None]:
            for _ in sites:
                here |= {sites[node] for node in here} - {None} | {node for node in sites if sites[node] in here}
            if hop:
                here = {to for start, to in (ends[hop], ends[hop][::-1]) if start in here}
        return z in here

    cases = [(rng.choices(list(ends), k=rng.randint(1, 4)), *rng.sample(list(sites), 2)) for _ in range(400)]
    services = [{"id": str(at), "a": a, "z": z, "working": "|".join(hops)} for at, (hops, a, z) in enumerate(cases)]
    refused = {each.file.split()[-1] for each in problems(merge, base, from_rows({"services": services}))}
    assert refused == {str(at) for at, (hops, a, z) in enumerate(cases) if not (walks(hops, a, z) or walks(hops, z, a))}
    sound = merge(base, from_rows({"services": [row for row in services if row["id"] not in refused]}))["services"]
    assert len(sound) > 40
    assert all(walks(row.working.replace("fiber:", "").split("|"), row.a, row.z) for row in sound.itertuples())


def test_ids_may_hold_anything_but_a_bar():
    ids = ["a'b\"c", "node:x", "x", "`}) DELETE (n", "<b>,</b>", "fiber:1", "none"]
    fibers = [{"id": f"{a}, {z}", "a": a, "z": z} for a, z in pairwise(ids)]
    service = {"id": "S", "a": ids[0], "z": ids[-1], "working": "|".join(fiber["id"] for fiber in fibers)}
    tables = merge({}, from_rows({"nodes": [{"id": id_} for id_ in ids], "fibers": fibers, "services": [service]}))
    assert tables["fibers"]["a"].tolist() == ids[:-1]
    assert tables["services"]["working"][0] == "|".join(f"fiber:{fiber['id']}" for fiber in fibers)


def test_a_change_may_not_break_a_stored_route(stored):
    [moved] = problems(merge, stored, from_rows({"fibers": [{"id": "F2", "z": "007"}]}))
    [removed] = problems(merge, stored, Dataset(), remove={"fibers": [("F2",)]})
    assert moved.file == removed.file == "lightpaths W1"
    assert "broken route" in moved.cause and removed.value == "fiber:F2"


def test_what_is_removed_leaves_its_groups_but_a_supplier_cannot_just_go(stored):
    left = merge(stored, Dataset(), remove={"fibers": [("F3",)], "services": [("S1",)]})
    assert left["risk_members"]["member"].tolist() == ["fiber:F1"]
    [problem] = problems(merge, stored, Dataset(), remove={"supply_nodes": [("P2",)], "power_lines": [("T1",)]})
    assert problem.column == "supplier"


def test_pruning_spares_other_sources(tmp_path):
    east, west = write(tmp_path / "east", nodes="id\nA\nB\nC\n"), write(tmp_path / "east/old", nodes="id\nC\nD\n")
    tables = merge(merge({}, read([east], ReadOptions())), read([west / "nodes.csv"]))
    write(east, nodes="id\nA\n")
    assert list(merge(tables, read([east]))["nodes"]["id"]) == ["A", "B", "C", "D"]
    tables = merge(tables, read([east]), prune=True)
    assert list(tables["nodes"]["id"]) == ["A", "C", "D"]
    write(west, nodes="id\nD\n")
    assert list(merge(tables, read([west]), prune=True)["nodes"]["id"]) == ["A", "D"]


def test_a_folder_prunes_a_file_that_left_it_and_a_file_prunes_only_its_own(stored, tmp_path):
    (tmp_path / "services.csv").unlink()
    assert len(merge(stored, read([tmp_path / "nodes.csv"]), prune=True)["services"]) == 1
    assert len(merge(stored, read([tmp_path]), prune=True)["services"]) == 0


def test_a_named_source_may_move(tmp_path):
    named = ReadOptions(source="survey")
    tables = merge({}, read([write(tmp_path / "may", nodes="id\nA\nB\n")], named))
    june = write(tmp_path / "june", nodes="id\nA\n")
    assert list(merge(tables, read([june], named), prune=True)["nodes"]["id"]) == ["A"]
    unnamed = read([june])
    assert len(merge(tables, unnamed, prune=True)["nodes"]) == 2
    assert "--source" in unnamed.notes[0]


def test_two_files_may_share_a_row_only_if_they_agree(tmp_path):
    one, other = write(tmp_path / "1", nodes="id,name\nA,Aarau\n"), write(tmp_path / "2", nodes="id,lat\nA,47\n")
    assert plain(merge({}, read([one, other])))["nodes"] == {"A": {"id": "A", "name": "Aarau", "lat": 47}}
    write(other, nodes="id,name\nA,Arosa\n")
    assert "'Aarau'" in problems(merge, {}, read([one, other]))[0].cause


def test_length_follows_geometry_unless_it_was_given(stored):
    def redrawn(tables, wkt):
        return merge(tables, from_rows({"fibers": [{"id": id_, "geometry": wkt} for id_ in ("F1", "F2")]}))

    tables = redrawn(merge(stored, from_rows({"fibers": [{"id": "F2", "length_km": None}]})), "LINESTRING (0 0, 1 0)")
    assert list(tables["fibers"]["length_km"][:2]) == [1234.5, 111.319]
    tables = redrawn(tables, "MULTILINESTRING ((179 0, -179 0), (5 0, 6 0))")
    assert list(tables["fibers"]["length_km"][:2]) == [1234.5, 333.958]
    for wkt in ("POINT (0 0)", "LINESTRING (0 0)", "LINESTRING EMPTY", "LINESTRING (0 0, 5e5 6e6)", "LINESTRING (0"):
        with pytest.raises(InputError, match="column geometry"):
            redrawn(tables, wkt)
