import pytest

from underlay.analytics.network import Fiber, Lightpath, Network, Node, RiskGroup, RiskMember

TRIANGLE = Network(
    nodes=(Node("A"), Node("B"), Node("C")),
    fibers=(Fiber("AB", "A", "B", 1.0, 0.1), Fiber("BC", "B", "C", 1.0, 0.2), Fiber("CA", "C", "A", 1.0, 0.3)),
    risk_groups=(RiskGroup("duct", "duct", 0.01),),
    risk_members=(RiskMember("duct", "fiber:AB"), RiskMember("duct", "fiber:BC", 0.5)),
)
IMPORTANCE = "MATCH (f:Fiber {network: $network}) RETURN f.id AS id, f.importance AS importance"


def test_importance_is_written_back_and_a_what_if_leaves_it(cli, put, cypher):
    put(TRIANGLE)
    answer = cli.json("reliability", "--risks", "fiber")
    assert (answer["failure_probability"], answer["exact"]) == (pytest.approx(0.098), True)
    falls = pytest.approx({"CA": 0.078, "BC": 0.068, "AB": 0.038})
    assert answer["importance"] == falls
    assert "0.5 (exact" in cli.run("reliability", "--risks", "fiber", "--p", "0.5").stdout
    assert {row["id"]: row["importance"] for row in cypher(IMPORTANCE)} == falls


def test_polynomial_and_exclusive_events(cli, put):
    put(TRIANGLE)
    answer = cli.json("reliability", "--polynomial", "--p", "0.5", "--q", "0.5")
    assert answer["coefficients"] == [0, 0, 3, 1]
    assert answer["two_variable_coefficients"][1] == [0, 9, 9, 3]
    assert answer["failure_probability"] == pytest.approx(1 - 0.5**4)
    assert "p = 0.2 " in cli.run("reliability", "--polynomial").stdout
    assert cli.json("reliability", "--events", "exclusive")["failure_probability"] == pytest.approx(0.005)


def test_a_lightpath_with_no_route_is_not_taken_for_safe(cli, put):
    put(Network(TRIANGLE.nodes, TRIANGLE.fibers, (Lightpath("leased", "A", "B"),)))
    answer = cli.json("reliability")
    assert (answer["exact"], answer["interval"], answer["unknown_links"]) == (False, [0, 1], ["leased"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--p 2", "--p must be a number from 0 to 1"),
        ("--p nan", "--p must be a number from 0 to 1"),
        ("--epsilon 0", "epsilon must lie between"),
        ("--method mixed", "no method for stored probabilities"),
        ("--polynomial --method rare-event", "no method for the polynomial"),
        ("--polynomial --events exclusive", "do not apply"),
        ("--samples 10", "goes with --method monte-carlo"),
        ("--q 0.1 --risks fiber", "leaves nodes out"),
    ],
)
def test_questions_that_make_no_sense_are_refused(cli, put, arguments, message):
    put(TRIANGLE)
    assert message in cli.run("reliability", *arguments.split(), status=2).stderr
