import random
from dataclasses import replace

from tests import oracle
from tests.random_networks import random_network
from tests.small_networks import with_rows
from underlay.analytics.failure.impact import CutOff
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import Fiber, Lightpath, Network, Node, RiskMember, Service


def test_the_part_that_is_pulled_gives_the_whole_networks_answer(cli, put):
    for seed in range(3):
        network = random_network(seed, groups=4, services=6)
        inner = RiskMember("G0", "group:G1"), RiskMember("G1", "group:G2", seed / 2)
        network = replace(network, nodes=tuple(sorted(network.nodes)), risk_members=network.risk_members + inner)
        put(network)
        model = FailureModel(network)
        things = [*oracle.risks(network), *(f"lightpath:{row.id}" for row in network.lightpaths)]
        for failed in [[risk] for risk in oracle.risks(network, ["group"])] + [
            random.Random(trial).sample(things, 2) for trial in range(6)
        ]:
            lost, answer = oracle.down(network, set(failed)), cli.json("impact", *failed, "--no-write")
            tables = {"node": "nodes", "fiber": "fibers", "lightpath": "lightpaths", "supply": "supply_nodes"}
            found = {f"{kind}:{key}" for kind, table in tables.items() for key in answer[f"{table}_down"]}
            assert found == {ref for ref in lost if not ref.startswith("group:")}
            assert answer["services_down"] == [s.id for s in network.services if all(map(lost.intersection, s.routes))]
            assert answer["nodes_cut_off"] == sorted(map(model.id, CutOff(model).nodes(set(model.path(lost)))))
            assert (answer["exact"], answer["assumptions"]) == (True, [])


def test_what_is_cut_off_is_found_from_the_links_nearby(cli, put):
    rng = random.Random(0)
    ends = [(at, rng.randrange(max(0, at - 3), at)) for at in range(1, 60) if at != 45]
    ends += [rng.sample(range(60), 2) for _ in range(6)]
    nodes = tuple(Node(f"N{at:02}") for at in range(60))
    fibers = tuple(Fiber(f"F{at:02}", nodes[a].id, nodes[z].id) for at, (a, z) in enumerate(ends))
    put(Network(nodes, fibers))
    model = FailureModel(Network(nodes, fibers))
    for _ in range(30):
        failed = rng.sample(model.refs, rng.randint(1, 4))
        cut_off = sorted(map(model.id, CutOff(model).nodes(model.down(model.path(failed)))))
        assert cli.json("impact", *failed, "--no-write")["nodes_cut_off"] == cut_off


def test_missing_routes_anywhere_make_the_answer_inexact(cli, put):
    put(with_rows(lightpaths=[Lightpath("leased", "RA", "RZ")], services=[Service("S2", "A", "Z")]))
    answer = cli.json("impact", "AM")
    assert (answer["lightpaths_down"], answer["exact"], len(answer["assumptions"])) == (["LM"], False, 2)
    assert cli.json("impact", "A")["services_down"] == ["S1", "S2"]
