"""The routers beside an inventory, and over time."""

import pytest

from tests.loaders.formats.igp.dumps import FRR, Loads, Wire, isis, router_id, wired
from underlay.loaders.formats.igp.assumptions import assumptions
from underlay.loaders.formats.igp.drift import Difference

WIRES = wired({"a": 10, "b.example.net": 20}, {"b.example.net": 30, "c": 30}, {"c": 40, "d": 40})
INVENTORY = {
    "nodes": f"id,router_id\nA,\nb,\nN3,{router_id('c')}/32\n",
    "fibers": "id,a,z\nF1,A,b\nF2,b,N3\nF3,N3,A\n",
    "lightpaths": "id,a,z,route,layer,metric,capacity_gbps\nL1,b,A,F1,IP,,\nL2,b,N3,F2,IP,5,100\nL3,A,N3,F3,IP,,\n",
}
DEMANDS = "id,a,z,gbps\nT1,b.example.net,c,1\n"
PAIR = {"nodes": "id\na\nb\n", "fibers": "id,a,z\nF1,a,b\nF2,a,b\n"}


def cells(network, table, *columns):
    return {id_: tuple(map(row.get, columns)) for id_, row in network.table(table).items()}


@pytest.mark.parametrize("order", ["together", "dump first", "inventory first"])
def test_adjacencies_become_the_inventorys_lightpaths_in_any_order(network, order):
    dump = {"dump": isis(WIRES), "demands": DEMANDS}
    for files in {
        "together": [dump | INVENTORY],
        "dump first": [dump, INVENTORY],
        "inventory first": [INVENTORY, dump],
    }[order]:
        network.load(**files)
    assert cells(
        network, "lightpaths", "a", "route", "layer", "metric", "metric_reverse", "capacity_gbps", "adjacency"
    ) == {
        "L1": ("b", "fiber:F1", "IP", 20, 10, 10, None),
        "L2": ("b", "fiber:F2", "IP", 30, 30, 100, None),
        "L3": ("A", "fiber:F3", "IP", None, None, None, "down"),
        "igp/c-d": ("N3", None, "IP", 40, 40, 10, None),
    }
    assert sorted(network.table("nodes")) == ["A", "N3", "b", "d"]
    assert cells(network, "demands", "a", "z") == {"T1": ("b", "N3")}
    rows = [*network.rows["nodes"], *network.rows["lightpaths"]]
    assert sorted(row["id"] for row in rows if "dump" in row["loaded_from"].rpartition("/")[2]) == ["d", "igp/c-d"]
    drift = network.drift
    assert (drift.routers_matched, drift.links_matched, drift.guessed) == (3, 2, ())
    assert (drift.only_in_routers, drift.only_in_inventory) == (("lightpath:igp/c-d", "node:d"), ("lightpath:L3",))
    assert drift.differing == (
        Difference("lightpath:L2", "metric", 5, 30),
        Difference("lightpath:L2", "capacity_gbps", 100, 10),
    )
    assert not network.dataset.doubts
    for again in (dump, INVENTORY):
        before = {table: network.table(table) for table in ("nodes", "lightpaths")}
        network.load(**again, prune=True)
        assert {table: network.table(table) for table in before} == before and network.drift == drift


def test_a_corrected_inventory_has_no_drift_and_a_pruned_dump_leaves_no_trace(network, tmp_path):
    network.load(dump=isis(WIRES, overloaded={"a"}), **INVENTORY)
    network.load(lightpaths=INVENTORY["lightpaths"].replace("5,100", "30,10"))
    assert not network.drift.differing
    (tmp_path / "dump.txt").unlink()
    alone = Loads(tmp_path).load(tmp_path)
    network.load(tmp_path, prune=True)
    assert all(network.table(table) == alone.table(table) for table in ("nodes", "lightpaths"))


def test_an_adjacency_outlives_its_lightpath(network):
    network.load(dump=isis(WIRES), **INVENTORY)
    network.load(lightpaths="id,a,z,route,layer\nL2,b,N3,F2,IP\n", prune=True)
    assert network.links == [("A", "b", 10, 20), ("N3", "b", 30, 30), ("N3", "d", 40, 40)]


def test_a_newer_dump_under_another_name_replaces_the_older_with_stable_ids(network):
    first, second, other, spur = wired({"a": 1, "b": 1}, {"a": 2, "b": 2}, {"b": 3, "c": 3}, {"c": 4, "d": 4})
    network.load(monday=isis([first, second, other, spur], overloaded={"b"}), demands="id,a,z,gbps\nT,a,c,1\n")
    network.load(tuesday=isis([second]))
    assert cells(network, "lightpaths", "metric") == {"igp/a-b#2": (2,)}
    assert cells(network, "nodes", "transit") == dict.fromkeys("abc", (None,))  # a demand still needs c


def test_dumps_of_two_areas_add_up(network):
    network.load(east=isis(wired({"a": 1, "b": 1}), level=1))
    network.load(west=isis(wired({"c": 1, "d": 1}), level=1))
    network.load(core=isis(wired({"b": 1, "c": 1})))
    assert len(network.links) == 3 and "taken as one" in assumptions(network.rows)[0]


def test_what_an_operator_attached_survives_an_outage_and_passes_to_the_inventorys_row(network):
    dump, members = isis(wired({"a": 1, "b": 1}, {"b": 1, "c": 1})), "group,member\nD1,igp/a-b\n"
    network.load(dump=dump, **PAIR, lightpaths="id,route\nigp/a-b,F2\n", risk_members=members)
    network.load(dump=isis(wired({"b": 1, "c": 1})))
    assert network.table("lightpaths")["igp/a-b"]["status"].startswith("offline")
    assert cells(network.load(dump=dump), "lightpaths", "status", "route")["igp/a-b"] == (None, "fiber:F2")
    network.load(lightpaths="id,a,z\nL1,b,a\n", services="id,a,z,working\nS,a,b,igp/a-b\n")
    assert cells(network, "lightpaths", "route") == {"L1": ("fiber:F2",), "igp/b-c": (None,)}
    assert network.members == [("D1", "L1")] and network.table("services")["S"]["working"] == "lightpath:L1"


@pytest.mark.parametrize(
    ("column", "one", "other"),
    [("ip", "10.0.2.1/24", ""), ("subnet", "10.0.2.0/24", ""), ("metric", 2, 1), ("capacity_gbps", 100, 10)],
)
def test_parallel_links_are_told_apart_by_what_the_inventory_has(network, column, one, other):
    wires = [Wire({"a": 1, "b": 1}, 1, srlgs=(7,)), Wire({"a": 2, "b": 2}, 2, gbps=100)]
    lightpaths = f"id,a,z,route,{column}\nL1,a,b,F1,{one}\nL2,b,a,F2,{other}\n"
    network.load(dump=isis(wires), **PAIR, lightpaths=lightpaths, risk_groups="id\nSRLG 7\n")
    assert cells(network, "lightpaths", "metric") == {"L1": (2,), "L2": (1,)}
    assert network.members == [("SRLG 7", "L2")] and not network.drift.guessed


def test_parallel_links_that_nothing_tells_apart_are_said_to_be_and_share_their_srlgs(network):
    network.load(dump=isis(wired({"a": 1, "b": 1}, {"a": 1, "b": 1})), **PAIR, lightpaths="id,a,z\nL1,a,b\nL2,a,b\n")
    assert not network.drift.guessed  # they are alike, so it makes no difference
    network.load(dump=isis([Wire({"a": 1, "b": 1}, 1, srlgs=(7,)), Wire({"a": 1, "b": 1}, 2)]))
    assert network.drift.guessed == ("lightpath:L1", "lightpath:L2") and network.members == [("7", "L1"), ("7", "L2")]
    network.load(dump=isis([Wire({"a": 1, "b": 1}, 2)]))
    assert (network.drift.guessed, network.drift.only_in_inventory) == (("lightpath:L2",), ("lightpath:L1",))
    assert "is a guess for L2" in assumptions(network.rows)[0]


def test_a_name_that_fits_two_nodes_is_a_doubt_until_a_router_id_settles_it(network):
    network.load(dump=isis(wired({"cr1": 1, "cr2.lon": 1})), nodes="id\ncr1.lon\ncr1.par\ncr2.par\n")
    assert [doubt.about for doubt in network.dataset.doubts] == [("node:cr1", "node:cr1.lon", "node:cr1.par")]
    network.load(nodes=f"id,loopback\ncr1.par,{router_id('cr1')}\n")
    assert network.links == [("cr1.par", "cr2.lon", 1, 1)] and not network.dataset.doubts


def test_a_lower_layer_a_planned_link_and_an_operators_word_are_respected(network):
    lightpaths = (
        "id,a,z,route,layer,status,metric,adjacency\nW,a,b,F1,otn,,,\nL0,a,b,,mpls,planned,,\nL1,a,b,W,mpls,,7,manual\n"
    )
    network.load(dump=isis(wired({"a": 1, "b": 1})), **PAIR, lightpaths=lightpaths)
    assert cells(network, "lightpaths", "metric", "adjacency") == {
        "W": (None, None),
        "L0": (None, None),
        "L1": (7, "manual"),
    }


def test_a_lan_is_the_inventorys_switch_and_keeps_its_id_under_a_new_designated_router(network):
    network.load(dump=isis(wired({"a": 1, "b": 2, "c": 3})))
    ids = set(network.table("lightpaths"))
    assert set(network.load(dump=isis(wired({"c": 3, "a": 1, "b": 2}))).table("lightpaths")) == ids
    network.load(nodes="id\nsw\n", lightpaths="id,a,z\nP1,a,sw\nP2,sw,b\nP3,c,sw\n")
    assert network.links == [("a", "sw", 1, 0), ("b", "sw", 2, 0), ("c", "sw", 3, 0)]
    assert sorted(network.load(dump=isis(wired({"a": 1, "b": 2, "c": 3}))).table("lightpaths")) == ["P1", "P2", "P3"]


def test_the_command_from_dump_to_traffic_and_through_an_export(cli, tmp_path):
    files = {
        "demands": "id,a,z,gbps\nT,r1,r5,12\n",
        "nodes": "id,site\nPoP,\nR1,\nR4,PoP\nR5,\n",
        "lightpaths": "id,a,z,metric\nL14,PoP,R1,99\nL15,R1,R5,1\n",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    cli.run("load", FRR / "isis.txt", tmp_path / "demands.csv")
    shown = cli.run("load", tmp_path).stdout
    assert "not up in the routers: lightpath:L15" in shown and "L14 metric (99, routers 10)" in shown
    drift = cli.json("load", FRR / "isis.txt")["drift"]
    assert drift["differing"] == [{"ref": "lightpath:L14", "column": "metric", "inventory": 99, "routers": 10}]
    answer = cli.json("traffic")
    # Three next hops, two of them across the LAN.
    assert answer["links"]["L14"]["reverse_load_gbps"] == pytest.approx(4)
    assert answer["links"]["igp/r1-LAN r3.02"]["load_gbps"] == pytest.approx(8)
    assert "L15" not in answer["links"] and "routers lack: L15" in str(answer)
    cli.run("export", tmp_path / "export.zip")
    for options in ([], ["--replace"]):
        loaded = cli.json("load", tmp_path / "export.zip", *options)
        assert (loaded["changes"], loaded["doubts"], loaded["drift"]) == ({}, [], drift)
