from underlay.analytics.network import Fiber, Lightpath, Network, Node

RING = Network(
    nodes=tuple(map(Node, "ABC")),
    fibers=tuple(Fiber(ends, *ends, 10.0) for ends in ("AB", "BC", "CA")),
    lightpaths=(Lightpath("L1", "A", "B", ("fiber:AB",)), Lightpath("L2", "A", "B")),
)


def test_a_plan_is_stored_only_when_applied(cli, put):
    put(RING)
    unknown = cli.json("cut", "--risks", "fiber")
    assert (unknown["exact"], unknown["lower_bound"], unknown["unknown_links"]) == (False, 1, ["L2"])
    assert "may exist" in cli.run("cut", "--risks", "fiber").stdout

    plan = cli.json("plan", "lightpaths", "--risks", "fiber")
    assert plan["changes"] == [{"lightpath": "L2", "before": [], "after": ["CA", "BC"], "length_km": 20.0}]
    assert (plan["before"]["cut_size"], plan["after"]["cut_size"], plan["upper_bound"]) == (1, 2, 2)
    assert cli.json("cut")["revision"] == plan["revision"]

    assert cli.json("plan", "lightpaths", "--apply", "--run", plan["run"])["changes"] == plan["changes"]
    cut = cli.json("cut", "A", "B", "--risks", "fiber")
    assert (cut["exact"], cut["cuts"]) == (True, [["fiber:AB", "fiber:BC"], ["fiber:AB", "fiber:CA"]])
    assert "1 more" in cli.run("cut", "--risks", "fiber", "--max-cuts", "1").stdout


def test_a_plan_is_refused_once_the_network_has_changed(cli, put):
    put(RING)
    old = cli.json("plan", "lightpaths")
    assert "stored" in cli.run("plan", "lightpaths", "--unrouted", "--apply", "--revision", old["revision"]).stdout
    for naming in (("--revision", old["revision"]), ("--run", old["run"])):
        assert "has changed" in cli.json("plan", "lightpaths", "--apply", *naming, status=2)["error"]


def test_bad_questions_are_explained(cli, put):
    put(RING)
    for arguments, cause in {
        "cut A": "both ends",
        "plan lightpaths --layer fiber": "no lightpaths",
        "plan lightpaths --method best": "the methods are",
        "plan lightpaths --max-km nan": "0 or more",
        "plan lightpaths --max-km 0": "above 0",
        "plan lightpaths --apply --run nothing": "no run",
        "plan lightpaths --apply --no-write": "forbids",
    }.items():
        assert cause in cli.json(*arguments.split(), status=2)["error"]


def test_a_cut_that_a_step_inside_a_site_gets_round_says_so(cli, put):
    nodes = (*map(Node, "AMZ"), Node("X", site="M"), Node("Y", site="M"))
    for fibers, says_so in (("AX YZ", True), ("AX XY YZ", False)):
        put(Network(nodes=nodes, fibers=tuple(Fiber(ends, *ends, 10.0) for ends in fibers.split())))
        assert cli.json("route", "disjoint", "A", "Z")["found"]
        for question in (("cut", "--risks", "node"), ("connectivity",)):
            assert any("cross-connect" in note for note in cli.json(*question, "A", "Z")["assumptions"]) is says_so
