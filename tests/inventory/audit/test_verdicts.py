import pytest

from tests.small_networks import ONE_DUCT, THREE_WAYS, with_rows
from underlay.analytics.network import RiskGroup, RiskMember
from underlay.inventory.conversion import rows_from_network

CIRCUITS = """Circuit ID,Provider,A End,Z End,Bandwidth,Diverse From
C-1,Alfa,1 Mill Lane,9 Dock Road,10G,C-2
C-2,Alfa,1 Mill Lane,9 Dock Road,10G,
C-3,Alfa,5 High Street,2 Quay Side,1G,C-4
C-4,Beta,5 High Street,2 Quay Side,1G,C-3
"""


@pytest.fixture
def put_with_status(store, name):
    def put(table, key, status):
        rows = rows_from_network(THREE_WAYS)
        next(row for row in rows[table] if row["id"] == key)["status"] = status
        store.revise(name, lambda _: rows)

    return put


def test_one_sheet_of_circuits_gets_its_verdicts_at_once_and_no_noise(cli, tmp_path):
    (tmp_path / "circuits.csv").write_text(CIRCUITS)
    said = cli.run("load", tmp_path / "circuits.csv").stdout
    assert "C-1 and C-2: not diverse; they share provider Alfa." in said
    assert "the routes of C-3 and C-4 must be asked for from Alfa and Beta" in said
    found = cli.json("audit", status=1)
    assert [service["diverse"] for service in found["services"].values()] == [False, False, None, None]
    assert {finding["kind"] for finding in found["findings"]} == {"pair-shared-risk", "pair-unverified", "split"}
    assert [row["service"] for row in cli.json("query", "false-diversity")["rows"]] == ["C-1", "C-2"]


def test_a_partner_that_is_only_planned_is_no_protection(cli, tmp_path):
    sheet = "Circuit ID,Provider,A End,Z End,Diverse From,Status\nC-1,Alfa,A,Z,C-2,live\nC-2,Beta,A,Z,,planned\n"
    (tmp_path / "circuits.csv").write_text(sheet)
    assert "C-1 and C-2: not diverse; C-2 is not in service." in cli.run("load", tmp_path / "circuits.csv").stdout
    found = cli.json("audit", status=1)
    assert {key: service["diverse"] for key, service in found["services"].items()} == {"C-1": False}
    assert [finding["about"] for finding in found["findings"] if finding["kind"] == "out-of-service"] == [
        ["service:C-1"]
    ]


def test_a_retired_fiber_protects_nothing_and_a_plan_keeps_the_route_over_it(cli, put_with_status, store, name):
    put_with_status("fibers", "AS", "retired")
    found = cli.json("audit", status=1)
    assert found["services"]["S1"]["diverse"] is False
    assert found["out_of_service"] == {"fiber:AS": "fiber:AS", "lightpath:LS": "fiber:AS"}
    assert "out-of-service:fiber:AS" in [finding["id"] for finding in found["findings"]]
    assert any("retired" in sentence for sentence in found["assumptions"])
    assert cli.json("impact", "AN")["services_down"] == ["S1"]
    assert "whose status is 'retired'" in cli.run("impact", "LS", status=2).stderr
    cli.run("route", "disjoint", "RA", "RZ", "--save-as", "S1")
    stored = store.pull(name)[1]["services"][0]
    assert {stored["working"], stored["protection"]} == {"lightpath:LN", "lightpath:LM"}
    assert stored["protection_2"] == "lightpath:LS"


def test_a_service_whose_end_is_planned_keeps_a_verdict_until_cypher_puts_the_end_in_service(cli, put_with_status):
    put_with_status("nodes", "A", "planned")
    assert cli.json("audit", status=1)["services"]["S1"]["diverse"] is False
    cli.run("query", "MATCH (n:Node {network: $network, id: 'A'}) SET n.status = 'active'", "--write")
    assert [row["in_service"] for row in cli.json("query", "service-routes", "-p", "service=S1")["rows"]] == [True] * 2
    assert cli.json("audit")["services"]["S1"]["diverse"] is True


def test_a_risk_at_an_end_is_told_and_is_no_fault_of_the_routes(cli, put):
    put(with_rows(risk_groups=[RiskGroup("flood")], risk_members=[RiskMember("flood", "node:A")]))
    assert "own end: group:flood (1 service)" in cli.run("audit").stdout
    [row] = cli.json("query", "service-verdicts")["rows"]
    assert (row["diverse"], row["end_risks"]) == (True, ["group:flood", "node:A", "node:RA", "node:RZ", "node:Z"])


@pytest.mark.parametrize("part", [("--risks", "fiber"), ("--layer", "ip"), ("--no-cascade",)])
def test_an_audit_of_a_part_leaves_the_stored_figures(cli, put, cypher, part):
    put(ONE_DUCT)
    figures = "MATCH (n:Service|RiskGroup|Fiber|Layer {network: $network}) RETURN properties(n) AS n ORDER BY n.id"
    cli.run("audit", status=1)
    whole = cypher(figures)
    cli.run("audit", *part, "--fail-on", "never")
    assert cypher(figures) == whole
