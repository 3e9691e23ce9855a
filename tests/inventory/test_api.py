import re
import subprocess
import sys
from pathlib import Path

import pytest

import underlay
from tests.small_networks import ONE_DUCT, THREE_WAYS, with_rows
from underlay import ogm
from underlay.analytics.network import Lightpath


def test_the_manuals_examples_run(put, name, tmp_path, monkeypatch, capsys):
    put(ONE_DUCT)
    monkeypatch.chdir(tmp_path)
    with underlay.open_network(name) as network:
        network.export("inventory")
    names = {}
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    for example in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(example, names)
    assert capsys.readouterr().out == "critical S1: working and protection both cross duct D4, by AN and AS\n"
    assert names["services"].loc["S1", "fatal_risks"] == ["group:D4"]
    assert (names["lost"], names["pair"].shared_count) == (("S1",), 0)
    assert names["riders"].to_dict("records") == [{"layer": "ip", "lightpath": "LN"}]
    assert (len(names["routes"]), names["in_duct"]) == (2, ["AN", "AS"])
    assert names["changes"] == ["Reroute the protection of S1 to LM"]
    assert names["fibers"] == ["AN", "NZ"]


def test_every_question_has_the_commands_answer(put, name, cli):
    put(ONE_DUCT)
    with underlay.open_network(name) as network:
        for method, arguments in [
            ("route_survivable", ["RA", "RZ"]),
            ("route_reliable", ["RA", "RZ"]),
            ("route_resilient", ["RA", "RZ"]),
            ("survivability", []),
            ("cut", ["RA", "RZ"]),
            ("reliability", []),
            ("connectivity", []),
            ("impact", ["D4", "Router A"]),
            ("impact", ["P1", "P2", "LM"]),
            ("plan_supplies", []),
            ("risks_ducts", []),
            ("network_compare", [name, name]),
        ]:
            answer = getattr(network, method)(*arguments, write=False).to_dict()
            assert {**answer, "timing": 0} == {**cli.json(*method.split("_"), *arguments, "--no-write"), "timing": 0}
        assert network.route_check("RA", "RZ", ["LN"], ["LS"]).result.shared_risks == ("group:D4",)
        assert network.table("services")["protection"].tolist() == ["lightpath:LS"]
        with pytest.raises(underlay.QuestionError, match="no layer 'otn'"):
            network.cut(layer="otn")
        with pytest.raises(underlay.InputError, match="missing"):
            network.load("missing.csv")


def test_python_takes_every_parameter_and_refuses_what_makes_no_sense(put, name):
    put(THREE_WAYS)
    with underlay.open_network(name) as network:
        assert [network.route_survivable("A", "Z", layer="fiber", max_km=km).result.found for km in (20, 19)] == [
            True,
            False,
        ]
        assert network.double_failures(top=1, measure="Bandwidth").result.measure == "bandwidth"
        for wrong, words in [
            ({"max_km": "far"}, "max_km must be a number of 0 or more, not 'far'"),
            ({"minimize": "money"}, "minimize must be one of paths, fibers, cost"),
            ({"save_as": "S2", "write": False}, "--no-write forbids"),
        ]:
            with pytest.raises(underlay.QuestionError, match=words):
                network.route_survivable("RA", "RZ", **wrong)
        with pytest.raises(TypeError, match="max_miles"):
            network.route_survivable("RA", "RZ", max_miles=3)


def test_a_layer_as_a_graph_has_its_risks_and_results(put, name):
    put(with_rows(ONE_DUCT, lightpaths=[Lightpath("LX", "RA", "RZ")]))
    with underlay.open_network(name) as network:
        top = network.to_networkx()
        network.audit()
        fiber = network.to_networkx("fiber")
    assert {key: (link["srlgs"], link["risks_known"]) for key, link in top["RA"]["RZ"].items()} == {
        "LM": ((), True),
        "LN": (("D4",), True),
        "LS": (("D4",), True),
        "LX": ((), False),
    }
    assert (top.nodes["RA"]["name"], top.nodes["RA"]["risks"]) == ("Router A", ("node:A", "node:RA"))
    assert top.edges["RA", "RZ", "LN"]["length_km"] == 20
    assert (fiber.nodes["A"]["services_lost"], fiber.edges["A", "N", "AN"]["services_lost"]) == (1, 0)
    assert (fiber.graph["layer"], fiber.graph["audit_revision"], fiber.number_of_edges()) == ("fiber", 1, 6)


def test_py2neo_objects_read_the_graph_and_save_without_harming_it(put, name, cli, store):
    put(ONE_DUCT)
    cli.run("audit", status=1)
    repository = ogm.repository()
    service = ogm.Service.find(repository, name, "S1")
    assert ([end.id for end in service.ends], service.diverse) == (["RA", "RZ"], False)
    assert [member.id for member in service.findings[0].causes[0].members] == ["AN", "AS"]
    assert [link.id for link in service.protection] == ["LS"]
    before = store.pull(name)[1]
    service.bandwidth_gbps = 40.0
    repository.save(service)
    assert store.pull(name)[1] == {**before, "services": [{**before["services"][0], "bandwidth_gbps": 40.0}]}


def test_the_command_line_starts_without_heavy_libraries():
    heavy = {"neo4j", "numpy", "pandas", "networkx", "ortools", "numba", "scipy", "py2neo", "distributed"}
    code = "import sys, underlay.inventory.cli.main; from underlay.inventory.questions import all_questions as q; "
    code += "q(); print(*sys.modules)"
    assert heavy.isdisjoint(subprocess.check_output([sys.executable, "-c", code], text=True).split())
