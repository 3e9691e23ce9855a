"""The commands that know traffic."""

import re
from dataclasses import replace

import pytest

import underlay
from tests.small_networks import THREE_WAYS, with_rows
from tests.traffic_networks import BUSY, with_links
from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.network import Demand, Fiber
from underlay.inventory.conversion import rows_from_network
from underlay.inventory.traffic.study import Study

AUDIT = ("audit", "--fail-on", "never")


def fullest(cli):
    return {row["link"]: row["worst_utilisation"] for row in cli.json("query", "fullest-links")["rows"]}


def overloads(answer):
    return {one["id"]: one for one in answer["findings"] if one["kind"] == "overload"}


def test_only_a_whole_run_writes_the_figures(cli, put, name):
    put(BUSY)
    for part in (["--fail", "D4"], ["--no-sweep"], ["--risks", "fiber"], ["--time-limit", "0"], ["--layer", "ip"]):
        assert cli.json("traffic", *part, "--no-minutes")["run"]
    assert fullest(cli) == {}
    answer = cli.json("traffic", "--utilisation", "0.5")
    assert (answer["max_utilisation"], answer["worst_utilisation"], answer["worst_lost_gbps"]) == (0.7, 3.25, 140)
    assert list(fullest(cli).items()) == [("LM", 3.25), ("LN", 1.3), ("LS", 1.2)]
    with underlay.open_network(name) as network:
        edge = network.to_networkx().edges["RA", "RZ", "LM"]
        assert (edge["worst_risk"], edge["needed_capacity_gbps"], edge["normal_load_gbps"]) == ("group:D4", 260, 0)
        assert network.traffic(fail="D4", sweep=False).to_frame("links").load_gbps["LM"] == 130


def test_minutes_a_year_count_double_failures(cli, put):
    put(BUSY)
    answer = cli.json("traffic")
    way_down = 1 - 0.999**2
    both_down = 0.01 + 0.99 * way_down**2
    low, high = answer["links"]["LM"]["minutes_over_bounds"]
    assert answer["links"]["LM"]["minutes_over_per_year"] == pytest.approx(both_down * (1 - way_down) * 525_960)
    assert low <= answer["links"]["LM"]["minutes_over_per_year"] <= high
    assert answer["how_often"]["lost"]["minutes_per_year"] == pytest.approx(both_down * way_down * 525_960, rel=1e-4)
    assert "some demand is lost for 11 minutes" in cli.run("traffic").stdout


def test_one_state_and_the_paths_of_a_demand(cli, put):
    put(BUSY)
    answer = cli.json("traffic", "--fail", "AN", "--fail", "node:S", "--no-sweep", "--paths", "T1", "--paths", "T2")
    assert (answer["failed"], answer["worst_utilisation"]) == (["fiber:AN", "node:S"], None)
    assert answer["paths"]["T2"]["hops"] == [{"link": "LM", "a": "RZ", "z": "RA", "gbps": 20}]
    assert "traffic --fail" in cli.run("impact", "D4").stdout
    assert "2 paths of metric 1" in cli.run("traffic", "--paths", "T1", "--no-minutes").stdout
    assert "140 Gb/s in 2 demands is lost" in cli.run("traffic", "--fail", "Router A", "--paths", "T1").stdout
    assert "did you mean demand:T1" in cli.run("traffic", "--paths", "t1", status=2).stderr
    assert "from 0.01 to 1" in cli.run("traffic", "--utilisation", "80", status=2).stderr


def test_a_network_with_no_demands_says_so(cli, put):
    put(THREE_WAYS)
    assert "There are no demands" in cli.run("traffic").stdout
    assert cli.json(*AUDIT)["traffic"] is None
    assert "traffic --fail" not in cli.run("impact", "D4").stdout
    put(replace(THREE_WAYS, services=()))
    assert "Load a table of demands" in cli.run("traffic", status=2).stderr


def test_an_audit_that_runs_out_of_time_resolves_no_overload(cli, put, tmp_path):
    put(BUSY)
    first = cli.json(*AUDIT, "--metrics", tmp_path / "m.prom")
    assert (len(overloads(first)), first["traffic"]["worst_utilisation"]) == (3, 3.25)
    assert 'state="worst"} 3.25' in (tmp_path / "m.prom").read_text()
    put(with_links(LM={"capacity_gbps": 400}))
    hurried = cli.json(*AUDIT, "--time-limit", "0")
    assert (overloads(hurried), hurried["resolved"], hurried["exact"], fullest(cli)["LM"]) == ({}, [], False, 3.25)
    assert "may still stand" in cli.run("history", "compare").stdout
    assert cli.json(*AUDIT)["resolved"] == ["overload:group:D4"]
    assert fullest(cli)["LM"] == 0.325
    assert "the fullest link, LN, reaches 130%" in cli.run(*AUDIT).stdout


def test_an_acceptance_under_the_id_of_a_link_passes_to_the_causes(cli, put, cypher):
    put(BUSY)
    cli.json(*AUDIT)
    # As format 1 stored them.
    cypher(
        "MATCH (f:Finding {network: $network, kind: 'overload'}) "
        "SET f.id = 'overload:' + f.about[0], f.announced_at = f.raised_at"
    )
    cli.run("findings", "accept", "overload:lightpath:LM", "--reason", "Upgrade ordered", "--until", "4w")
    for _ in range(2):
        found = overloads(cli.json(*AUDIT))
        assert {key: (one["status"], one["accepted"]) for key, one in found.items()} == {
            "overload:group:D4": ("open", True),
            "overload:fiber:AS": ("open", False),
            "overload:fiber:AN": ("open", False),
        }
    stored = cypher(
        "MATCH (f:Finding {network: $network, kind: 'overload'}) RETURN f.status AS status, "
        "f.announced_at IS NOT NULL AS announced, f.accepted_until IS NOT NULL AS ends, f.accepted_reason AS reason"
    )
    assert all(one["announced"] == (one["status"] == "open") for one in stored)
    assert {"status": "open", "announced": True, "ends": True, "reason": "Upgrade ordered"} in stored


def test_an_acceptance_follows_its_overload_and_does_not_grow(cli, put):
    put(BUSY)
    cli.json(*AUDIT)
    cli.run("findings", "accept", "overload:fiber:AS", "--reason", "Known")
    likelier = tuple(row._replace(failure_probability=0.1) if row.id == "SZ" else row for row in BUSY.fibers)
    put(replace(BUSY, fibers=likelier))
    assert overloads(cli.json(*AUDIT))["overload:fiber:SZ"]["accepted"]
    put(replace(BUSY, fibers=tuple(row._replace(capacity_gbps=100) if row.id == "AN" else row for row in BUSY.fibers)))
    grown = overloads(cli.json(*AUDIT))["overload:fiber:AS"]
    assert (grown["about"], grown["status"], grown["accepted"]) == (["fiber:AN", "lightpath:LN"], "new", False)


def test_maintenance_gives_each_interval_its_traffic(cli, put, tmp_path):
    put(BUSY)
    file = tmp_path / "windows.csv"
    file.write_text("ref,start,end\nD4,2027-03-01T00:00Z,2027-03-01T04:00Z\nAM,2027-03-01T03:00Z,2027-03-01T04:00Z\n")
    duct, both = cli.json("maintenance", file)["intervals"]
    assert (duct["overloads"], duct["lost_gbps"]) == ([{"lightpath": "LM", "load_gbps": 130, "capacity_gbps": 40}], 0)
    assert (both["overloads"], both["demands_lost"], both["lost_gbps"]) == ([], ["T1", "T2"], 140)
    assert "Traffic lost, 140 Gb/s: T1 and T2" in cli.run("maintenance", file).stdout


def test_a_comparison_has_the_loads_before_and_after(cli, put, store, name):
    put(BUSY)
    store.revise(f"{name}-b", lambda _: rows_from_network(with_links(LM={"metric": 1})))
    answer = cli.json("network", "compare", name, f"{name}-b")
    assert answer["links"]["LS"]["load_gbps"] == {"before": 60, "after": 40}
    assert answer["links"]["LS"]["worst_load_gbps"] == {"before": 120, "after": 60}
    assert (answer["before"]["max_utilisation"], answer["after"]["max_utilisation"]) == (0.7, 1)
    assert "120 to 60" in cli.run("network", "compare", name, f"{name}-b").stdout


def test_a_comparison_that_runs_out_of_time_claims_nothing_of_failures(cli, put, store, name, monkeypatch):
    put(BUSY)
    store.revise(f"{name}-b", lambda _: rows_from_network(with_links(LM={"capacity_gbps": 400}, LS={"metric": 2})))
    whole = cli.json("network", "compare", name, f"{name}-b")
    assert "overload:group:D4" in str(whole["findings"]) and "worst_utilisation" in whole["links"]["LM"]
    # Only the second network's sweep gets no time, which would pass for a cure of every overload.
    budgets, try_each_risk = iter([UNLIMITED, Budget(deadline=0)] * 2), Study.try_each_risk
    monkeypatch.setattr(Study, "try_each_risk", lambda study, _: try_each_risk(study, next(budgets)))
    hurried = cli.json("network", "compare", name, f"{name}-b")
    assert not hurried["exact"] and not any(key.startswith("worst") for one in hurried["links"].values() for key in one)
    assert set(re.findall(r"overload:[\w:]+", str(hurried["findings"]))) == {"overload:lightpath:LN"}
    assert "and at least 130% at worst" in cli.run("network", "compare", name, f"{name}-b").stdout


def test_maintenance_tells_a_fiber_from_the_lightpath_of_its_id(cli, put, tmp_path):
    put(with_rows(with_links(LM={"route": ("fiber:LM",)}), fibers=[Fiber("LM", "A", "Z", capacity_gbps=10)]))
    file = tmp_path / "windows.csv"
    file.write_text("ref,start,end\nD4,2027-03-01T00:00Z,2027-03-01T04:00Z\n")
    (interval,) = cli.json("maintenance", file)["intervals"]
    assert {one["lightpath"]: one["capacity_gbps"] for one in interval["overloads"]} == {"fiber:LM": 10, "LM": 40}


def test_an_audit_leaves_no_figures_of_an_earlier_revision_on_the_links(cli, put, cypher):
    def figures():
        rows = cypher("MATCH (n:Lightpath|Fiber {network: $network}) RETURN n.id AS id, properties(n) AS all")
        loads = ((row["id"], row["all"].get("worst_load_gbps"), row["all"].get("needed_capacity_gbps")) for row in rows)
        return {key: (worst, needed) for key, worst, needed in loads if key in ("LM", "AM") and worst is not None}

    put(with_rows(BUSY, demands=[Demand("T3", "A", "M", 5.0, "fiber")]))
    cli.json("traffic", "--no-minutes")
    cli.json(*AUDIT)
    assert figures() == {"LM": (130, 130), "AM": (135, 135)}
    put(replace(BUSY, demands=(Demand("T1", "RA", "RZ", 500.0),)))
    cli.json(*AUDIT, "--time-limit", "0")
    assert figures() == {"LM": (130, 130), "AM": (135, 135)}
    cli.json(*AUDIT)
    assert figures() == {"LM": (510, None)}
    put(replace(BUSY, demands=()))
    cli.json(*AUDIT)
    assert figures() == {}
