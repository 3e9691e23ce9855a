import json
import random
import sys

import openpyxl
import pytest

from tests.loaders.formats.loading import Loaded, written
from underlay.analytics.grid.cascade import Grid
from underlay.inventory.conversion import network_from_rows, rows_from_tables
from underlay.loaders.merge import merge
from underlay.loaders.problems import InputError
from underlay.loaders.reading import read
from underlay.loaders.source import ReadOptions

CASE = """function mpc = small
%{
mpc.bus = [ 9 ];
%}
mpc.version = '2';
mpc.baseMVA = 10;
mpc.bus = [ % loads in kW; it's converted below
    1   3  0      0 0 0 1 1 0 10;
    20  1  30000  0 0 0 1 1 0 10;
    300 1  -5000  0 0 0 1 1 0 10
    301, 2, 2e3, 0, 1, 0, 1, 1, 0, 30/3;
    400 4  7000   0 0 0 1 1 0 10;
];
mpc.gen = [1 0 0 Inf -Inf 1 100 1; 301 8 0 0 0 1 100 1; 20 99 0 0 0 1 100 0];
mpc.branch = [
    1  20  0 1 0 0  0 0 0 0 0;
    1  20  0 1 0 0  0 0 2 0 1;
    1  20  0 2 0 4  0 0 0 0 1;
    20 300 0 1 0 0  0 0 0 ...
        0 1;
    20 301 0 1 0 50 0 0 0 0 1;
    20 400 0 1 0 0  0 0 0 0 1;
];
mpc.bus_name = {'one; ]'; '50%'};
[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, ...
    PD, QD] = idx_bus;
Vbase = mpc.bus(1, BASE_KV) * 1e3;
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (Vbase^2 / (mpc.baseMVA * 1e6));
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
"""


def frame(*rows):
    columns = list(dict.fromkeys(name for row in rows for name in row))
    split = {"columns": columns, "index": list(range(len(rows))), "data": [list(map(r.get, columns)) for r in rows]}
    return {"_module": "pandas.core.frame", "_class": "DataFrame", "_object": json.dumps(split), "orient": "split"}


def pandapower(**more):
    line = {"length_km": 2, "x_ohm_per_km": 0.4, "max_i_ka": 0.1, "parallel": 1, "in_service": True}
    geo = [json.dumps({"type": "Point", "coordinates": [8, lat]}) for lat in (50, 50.015)]
    trafo = {"hv_bus": 0, "lv_bus": 1, "sn_mva": 10, "vn_hv_kv": 110, "vn_lv_kv": 20, "vk_percent": 5}
    tap = {"vkr_percent": 3, "tap_side": "hv", "tap_pos": 2, "tap_neutral": 0, "tap_step_percent": 5}
    tables = {
        "bus": frame({"vn_kv": 110, "name": "HV"}, *({"vn_kv": 20, "geo": at} for at in (*geo, None))),
        "ext_grid": frame({"bus": 0}),
        "load": frame({"bus": 2, "p_mw": 4, "scaling": 0.5}, {"bus": 2, "p_mw": 9, "in_service": False}),
        "sgen": frame({"bus": 3, "p_mw": 0.5}),
        "line": frame({"from_bus": 1, "to_bus": 2, **line}, {"from_bus": 1, "to_bus": 3, **line}),
        "trafo": frame(trafo | tap),
        "switch": frame(
            {"bus": 3, "element": 1, "et": "l", "closed": False}, {"bus": 2, "element": 3, "et": "b", "closed": True}
        ),
    }
    return json.dumps({"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": tables | more})


OUTAGES = 'Outages 2024\n\nContingency;Buses lost;Probability (%)\nT1;"5, 6";0,5\nT1;7;\nT2;-;1\nT3;B 1;\nTotal;;1,5\n'


@pytest.fixture
def load(tmp_path):
    def load(name, content, **options):
        (tmp_path / name).write_text(content, encoding="utf-8")
        dataset = read([tmp_path / name], ReadOptions(**options))
        if "risk_members" in dataset.tables:
            (tmp_path / "supply_nodes.csv").write_text("id\n5\n6\n7\nB 1\n")
            dataset = read([tmp_path / name, tmp_path / "supply_nodes.csv"])
        return merge({}, dataset), "\n".join(dataset.notes)

    return load


def cells(table, *columns):
    return [tuple(None if cell != cell else cell for cell in row) for row in table[list(columns)].to_numpy().tolist()]


def test_a_matpower_case_with_every_quirk(load):
    tables, notes = load("small.m", CASE)
    assert cells(tables["supply_nodes"], "id", "kind", "power_mw") == [
        ("1", "generator", 20),
        ("20", "load", 30),
        ("300", "grid_following", 5),
        ("301", "generator", 5),
    ]
    assert cells(tables["power_lines"], "id", "reactance", "limit_mw") == [
        ("1-20#2", 0.2, None),
        ("1-20#3", 0.2, 4),
        ("20-300", 0.1, None),
        ("20-301", 0.1, 50),
    ]
    assert "overloaded before anything fails: 1 (1-20#3 at 10 of 4 MW)" in notes


def test_a_margin_sets_only_the_missing_limits(load):
    tables, _ = load("small.m", CASE.replace("\n", "\r\n"), limit_margin=0.5)
    assert list(tables["power_lines"]["limit_mw"]) == [15, 4, 7.5, 50]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CASE + "mpc = scale_load(2, mpc);", "small.m: line 30: .*scale_load"),
        (CASE + "for k = 1:3\n mpc.bus(k, PD) = 0;\nend", "line 30: .*for k"),
        (CASE + "mpc.bus(:, PD) = mpc.bus(:, PD) * mpc.bus(:, QD);", "does not follow"),
        (CASE + "mpc.branch(2, :) = [];", "does not follow"),
        (CASE[: CASE.index("    20 301")], "line 15: .*cut short"),
        (CASE.replace("20 301", "20 302"), "row 5 of branch names bus 302"),
        (CASE.replace("300 1 ", "20 1 "), "row 3 of bus repeats bus 20"),
        (CASE.replace("30000", "3O000"), "row 2 of bus holds '3O000'"),
        (CASE.replace("30000", "NaN"), "row 2 of bus has nan for PD"),
        (CASE.replace("30000  0", "30000"), "row 2 of bus has 9 values"),
    ],
    ids=range(10),
)
def test_a_case_that_cannot_be_read_rightly_is_refused(load, content, message):
    with pytest.raises(InputError, match=message):
        load("small.m", content)


def test_pandapower(load):
    tables, _ = load("net.json", pandapower())
    assert cells(tables["supply_nodes"], "id", "kind", "power_mw", "lat") == [
        ("0", "grid_connection", 1.5, None),
        ("1", "substation", 0, 50),
        ("2", "load", 2, 50.015),
        ("3", "grid_following", 0.5, None),
    ]
    assert cells(tables["power_lines"], "id", "reactance", "limit_mw") == [
        ("1-2", pytest.approx(0.002), pytest.approx(3.4641016)),
        ("0-1", pytest.approx(0.0044), 10),
        ("2-3", 0, None),
    ]


def test_blackouts_are_pandapowers_unsupplied_buses(tmp_path):
    """A generated grid. The answers are those of `unsupplied_buses` in pandapower 3.5.6, with each line out in turn."""
    ends = [(0, 1), (1, 2), (2, 3), (3, 1), (3, 4), (4, 5), (2, 6), (6, 7), (5, 6), (8, 9)]
    net = pandapower(
        bus=frame(*[{"vn_kv": 20}] * 10),
        line=frame(*({"from_bus": a, "to_bus": z, "length_km": 1, "x_ohm_per_km": 0.1} for a, z in ends)),
        trafo=frame(),
        switch=frame({"bus": 5, "element": 8, "et": "l", "closed": False}),
        load=frame(*({"bus": bus, "p_mw": mw} for bus, mw in [(1, 0.2), (4, 0.3), (6, 0.1), (9, 0.1), (3, -0.4)])),
        sgen=frame({"bus": 5, "p_mw": 3}, {"bus": 8, "p_mw": 1}),
        gen=frame({"bus": 7, "p_mw": 0, "slack": True}, {"bus": 4, "p_mw": 1}),
        storage=frame({"bus": 2, "p_mw": -0.5}),
        controller=frame({"in_service": True}),
    )
    loaded = Loaded(written(tmp_path / "net.json", net))
    assert [bus for bus, row in loaded.supply_nodes.items() if row.get("status") == "offline"] == ["8", "9"]
    assert loaded.supply_nodes["0"]["power_mw"] < 0
    grid = Grid(network_from_rows(rows_from_tables(loaded.tables)))
    blackouts = {line: dark for line in grid.lines if (dark := grid.cascade([f"line:{line}"], trip=False).buses_down)}
    assert blackouts == {"3-4": ("4", "5"), "4-5": ("5",)}
    assert loaded.skipped == {"controller"}


THREE_BUSES = """function mpc = three
mpc.bus = [1 3 0 0 0; 2 2 0 0 0; 3 1 100 0 0];
mpc.gen = [1 90 0 0 0 1 100 {reference_on}; 2 10 0 0 0 1 100 1];
mpc.branch = [1 2 0 0.1 0 0 0 0 0 0 1; 2 3 0 0.1 0 0 0 0 0 0 1];
mpc.gencost = [2 0 0 1 0];
"""


def test_the_first_pv_bus_stands_in_for_a_reference_generator_that_is_off(tmp_path):
    loaded = Loaded(written(tmp_path / "three.m", THREE_BUSES.format(reference_on=0)))
    assert [bus["power_mw"] for bus in loaded.supply_nodes.values()] == [0, 100, 100]
    assert loaded.skipped == {"gencost"}


@pytest.mark.parametrize(("rest", "left"), [(" 0 0 1 1 0 100 0 0 0 0 2 0.05", 26), ("", 95)])
def test_what_a_dc_line_delivers_follows_from_its_losses(tmp_path, rest, left):
    case = THREE_BUSES.format(reference_on=1) + f"mpc.dcline = [2 3 1 80 5{rest}];"
    assert Loaded(written(tmp_path / "three.m", case)).supply_nodes["3"]["power_mw"] == left


def test_pandapower_objects_are_never_built(load, capsys):
    named = {"_module": "this", "_class": "function", "_object": "s"}
    tables, _ = load("net.json", pandapower(controller=frame({"object": named}), extra=named))
    assert len(tables["supply_nodes"]) == 4
    assert "this" not in sys.modules
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"load": frame({"bus": 9, "p_mw": 1})}, "bus of load 0 is '9'"),
        ({"load": frame({"bus": 1, "p_mw": "much"})}, "p_mw of load 0 should be a plain number"),
        ({"ext_grid": {"_class": "DataFrame"}}, "table ext_grid does not have"),
        ({"tcsc": frame({"from_bus": 1})}, "has tcsc 0"),
        ({"line": {"_object": "/some/file.json"}}, "table line is not valid JSON"),
    ],
)
def test_pandapower_faults_name_their_element(load, tables, message):
    with pytest.raises(InputError, match=message):
        load("net.json", pandapower(**tables))


def test_an_outage_table_as_text_and_as_a_workbook(load, tmp_path):
    tables, _ = load("utility.csv", OUTAGES)
    assert cells(tables["risk_groups"], "id", "kind", "probability") == [
        ("T1", "outage", 0.005),
        ("T2", "outage", 0.01),
        ("T3", "outage", None),
    ]
    members = [("T1", "supply:5"), ("T1", "supply:6"), ("T1", "supply:7"), ("T3", "supply:B 1")]
    assert cells(tables["risk_members"], "group", "member") == members
    book = openpyxl.Workbook()
    for row in (("outage", "buses_down"), ("T1", "5 6"), ("T1", 7), ("T3", "B 1")):
        book.active.append(row)
    book.save(tmp_path / "utility.xlsx")
    assert cells(read([tmp_path / "utility.xlsx"]).tables["risk_members"], "group", "member") == members


def test_an_outage_whose_buses_are_not_known_is_a_doubt(tmp_path):
    table = written(tmp_path / "utility.csv", "outage,buses_down,crew\nT1,TBD,north\nT2,5,\nT3,-,\n")
    loaded = Loaded(table, written(tmp_path / "supply_nodes.csv", "id\n5\n"))
    assert [(doubt.row, doubt.value) for doubt in loaded.doubts] == [(2, "TBD")]
    assert (loaded.members, loaded.skipped) == ({("T2", "supply:5")}, {"crew"})


@pytest.mark.parametrize(
    ("rows", "message"),
    [("(1,2),5", "row 2: does not line up"), ("T1,8", "row 2.*unknown"), (",5", "row 2, column outage: is blank")],
)
def test_outage_faults_name_their_row(load, rows, message):
    with pytest.raises(InputError, match=message):
        load("utility.csv", f"outage,buses_down\n{rows}\n")


@pytest.mark.parametrize(
    ("name", "content"), [("a.m", CASE), ("a.json", pandapower()), ("a.csv", OUTAGES)], ids=range(3)
)
def test_damaged_files_load_or_are_refused_but_never_crash(load, name, content):
    rng, refused = random.Random(0), 0
    for _ in range(60):
        at = rng.randrange(len(content))
        damage = rng.choice(["", "0", "-", "1e308", "[", "]", "(", '"', ";", ",", "\n", "null", "x"])
        try:
            load(name, content[:at] + damage + content[at + rng.randint(0, 4) :])
        except InputError:
            refused += 1
    assert 0 < refused < 60
