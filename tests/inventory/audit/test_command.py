import json

from tests.small_networks import ONE_DUCT, THREE_WAYS, with_rows
from underlay.inventory.audit import run as audit

DUCT = "shared-risk:group:D4"


def statuses(answer):
    return {finding["id"]: finding["status"] for finding in answer["findings"]}


def test_results_are_written_back_and_go_stale(cli, put, cypher):
    put(ONE_DUCT)
    cli.run("audit", "--no-write", status=1)
    assert cypher("MATCH (run:Run {network: $network}) RETURN run") == []
    assert "both cross duct D4, by AN and AS" in cli.run("audit", status=1).stdout
    written = """
        MATCH (run:Run {network: $network})-[:FOUND]->(f:Finding)-[:ABOUT]->(s:Service), (f)-[:CAUSED_BY]->(g:RiskGroup)
        RETURN run.revision, run.stale, s.fatal_risks, s.diverse, g.services_lost
    """
    expected = {"run.revision": 1, "s.fatal_risks": ["group:D4"], "s.diverse": False, "g.services_lost": 1}
    assert cypher(written) == [{**expected, "run.stale": False}]
    put(THREE_WAYS)
    assert cypher(written) == [{**expected, "run.stale": True}]


def test_a_finding_is_new_then_open_then_new_when_it_grows_then_resolved(cli, put):
    put(ONE_DUCT)
    assert statuses(cli.json("audit", "--new-only", status=1)) == {DUCT: "new"}
    assert statuses(cli.json("audit", "--new-only")) == {DUCT: "open"}
    assert cli.json("audit", "--risks", "fiber")["resolved"] == []
    put(with_rows(ONE_DUCT, services=[ONE_DUCT.services[0]._replace(id="S2")]))
    assert statuses(cli.json("audit", "--new-only", status=1)) == {DUCT: "new"}
    put(THREE_WAYS)
    assert cli.json("audit")["resolved"] == [DUCT]
    put(ONE_DUCT)
    assert statuses(cli.json("audit", "--fail-on", "never")) == {DUCT: "new"}


def test_references_are_resolved_or_refused_with_the_candidates(cli, put):
    put(with_rows(ONE_DUCT, supply_nodes=[ONE_DUCT.supply_nodes[0]._replace(id="N")]))
    assert cli.json("impact", "Router A")["services_down"] == ["S1"]
    assert cli.json("impact", "node:N")["services_degraded"] == ["S1"]
    assert "name one of node:N, supply:N" in cli.run("impact", "N", status=2).stderr
    assert "did you mean group:D4?" in cli.json("impact", "group:d4", status=2)["error"]
    assert "'duct' is no kind of risk" in cli.run("audit", "--risks", "duct", status=2).stderr


def test_what_an_operator_broke_with_cypher_is_named(cli, put, cypher):
    put(ONE_DUCT)
    cypher("MATCH (f:Fiber {network: $network, id: 'AN'}) SET f.failure_probability = 'high'")
    assert "stored fibers row AN: failure_probability is 'high'" in cli.run("audit", status=2).stderr


def test_the_demo_finds_a_shared_duct_and_spares_real_data(cli, put, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    put(THREE_WAYS)
    assert "not the demo's" in cli.run("demo", "--network", name, status=2).stderr
    shown = cli.run("demo").stdout
    assert "are generated" in shown
    assert "are generated" in (tmp_path / "underlay-demo.html").read_text("utf-8")
    assert "working and protection both cross duct" in shown
    for suggestion in shown.partition("Try next:\n")[2].splitlines():
        assert cli.run(*suggestion.split()[1:]).stdout
    assert cli.json("query", "MATCH (n:Fiber {network: $network}) RETURN count(n) AS n")["rows"] == [{"n": 6}]


def test_a_load_during_an_audit_leaves_no_mixed_results(cli, put, cypher, monkeypatch):
    put(ONE_DUCT)
    analyse = audit.audit_network
    monkeypatch.setattr(audit, "audit_network", lambda *arguments: put(THREE_WAYS) and analyse(*arguments))
    done = cli.run("audit", "--json", status=1)
    answer = json.loads(done.stdout)
    assert (answer["revision"], answer["run"], statuses(answer)) == (1, None, {DUCT: "new"})
    assert "has changed" in done.stderr
    assert cypher("MATCH (n {network: $network}) WHERE n:Run OR n.audit_revision > 0 RETURN n") == []


def test_partial_audits_never_push_out_the_last_whole_one(cli, put, cypher, monkeypatch):
    monkeypatch.setenv("UNDERLAY_KEEP_RUNS", "1")
    put(THREE_WAYS)
    runs = [cli.json("audit", *options)["run"] for options in ([], [], ["--risks", "fiber"], ["--layer", "ip"])]
    assert {row["id"] for row in cypher("MATCH (r:Run {network: $network}) RETURN r.id AS id")} == {runs[1], runs[3]}
