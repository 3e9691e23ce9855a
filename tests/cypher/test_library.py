import pytest

from tests.conftest import Cli
from tests.small_networks import ONE_DUCT, with_rows
from underlay import cypher
from underlay.analytics.network import Lightpath, Service, Supply
from underlay.inventory.conversion import rows_from_network

NETWORK = with_rows(
    ONE_DUCT,
    lightpaths=[Lightpath("leased", "RA", "RZ"), Lightpath("T", "RA", "RZ", ("lightpath:LM",), "mpls")],
    supplies=[Supply("supply:P1", "node:A")],
    services=[Service("S2", "RA", "RZ", (("lightpath:T",),))],
)
PARAMETERS = {"fiber": "AM", "group": "D4", "node": "RA", "supply": "P1", "service": "S1"}
BOTH = ["working", "protection"]
# The leading columns of each query's rows.
EXPECTED = {
    "at-site": [["RA", "Lightpath", key] for key in ("LM", "LN", "LS", "T", "leased")]
    + [["RA", "Service", "S1"], ["RA", "Service", "S2"]],
    "critical-fibers": [["AM", 1, ["mpls"], False], ["MZ", 1, ["mpls"], False]],
    "doubts": [],
    "false-diversity": [["S1", ["group:D4"], "protection", False]],
    "fed-by-supply": [["A", []], ["N", ["P2"]]],
    "feeds-of-site": [["A", "P1"]],
    "fullest-links": [],
    "group-members": [["Fiber", "AN", 1.0], ["Fiber", "AS", 1.0]],
    "groups-of-fiber": [["D4", "duct", ["AS"]]],
    "latest-runs": [["audit"]],
    "least-available": [["S1"], ["S2"]],
    "open-findings": [
        ["shared-risk:group:D4", "critical", "new"],
        *([f"split:{risk}", "high"] for risk in ("fiber:AM", "fiber:MZ", "node:M")),
        ["single-feed:supply:P1"],
        ["unknown-route:layer:ip"],
        ["unprotected"],
    ],
    "rides-fiber": [["ip", "LM"], ["mpls", "T"]],
    "service-fibers": [["AN", ["working"], ["D4"]], ["AS", ["protection"], ["D4"]], ["NZ"], ["SZ"]],
    "service-findings": [["shared-risk:group:D4"]],
    "service-routes": [["working", ["LN"]], ["protection", ["LS"]]],
    "service-verdicts": [["S1", False, "recorded", []], ["S2", False, "topology", []]],
    "services-in-group": [["S1", BOTH, True]],
    "services-on-fiber": [["S2", ["working"]]],
    "single-fed-sites": [["A", "P1"]],
    "unrouted-lightpaths": [["ip", "leased"]],
}


@pytest.fixture(scope="module")
def audited(store):
    store.revise("library", lambda _: rows_from_network(NETWORK))
    cli = Cli("library")
    cli.run("audit", "--fail-on", "never")
    return cli


def operators(plan):
    return [plan["operatorType"], *(name for child in plan.get("children", ()) for name in operators(child))]


@pytest.mark.parametrize("query", sorted(EXPECTED))
def test_each_query_answers_and_scans_no_label(audited, store, query):
    named = cypher.library()[query]
    values = {**PARAMETERS, "fiber": "AN"} if query == "groups-of-fiber" else PARAMETERS
    rows = audited.json("query", query, *(f"--param={name}={values[name]}" for name in named.parameters))["rows"]
    assert [list(row.values())[: len(want)] for row, want in zip(rows, EXPECTED[query], strict=True)] == EXPECTED[query]
    with store.database.session() as session:
        plan = session.run(f"EXPLAIN {named.text}", {"network": "library", **values}).consume().plan
    assert [name for name in operators(plan) if "Scan" in name] == []


def test_own_cypher_is_read_only_unless_told_and_a_write_is_a_new_revision(cli, put, store, name):
    put(ONE_DUCT)
    note = "MATCH (f:Fiber {network: $network}) WHERE f.length_km = $km SET f.note = $note RETURN max(f.note) AS n"
    arguments = ["query", note, "-p", "km:=10", "-p", "note=007' //"]
    assert "add --write" in cli.run(*arguments, status=2).stderr
    assert store.state(name).revision == 1
    assert cli.json(*arguments, "--write")["rows"] == [{"n": "007' //"}]
    assert store.state(name).revision == 2
    for text in ("CREATE USER intruder SET PASSWORD 'long-enough'", "DROP INDEX underlay_node_name"):
        assert "--write" in cli.run("query", text, status=2).stderr


def test_mistakes_in_a_query_get_one_line(cli):
    assert "Invalid input" in cli.run("query", "MATCH (n RETURN n", status=2).stderr
    assert "did you mean rides-fiber?" in cli.run("query", "ride-fiber", status=2).stderr
    assert "needs --param fiber=" in cli.run("query", "rides-fiber", status=2).stderr
    assert set(EXPECTED) <= {query["name"] for query in cli.json("query", "--list")["queries"]}


def test_a_named_query_takes_a_reference_and_refuses_what_does_not_exist(audited):
    assert len(audited.json("query", "rides-fiber", "-p", "fiber=fiber:AM")["rows"]) == 2
    assert "has no fiber with id 'F999'" in audited.run("query", "rides-fiber", "-p", "fiber=F999", status=2).stderr
