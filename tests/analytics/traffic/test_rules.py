"""Small networks whose loads can be worked out by hand, and the loads that TopoHub publishes."""

import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
import topohub

from tests.traffic_oracle import compiled
from underlay.analytics.budget import Budget
from underlay.analytics.network import Demand, Fiber, Lightpath, Network, Node, RiskGroup, RiskMember
from underlay.analytics.traffic.minutes import how_often
from underlay.analytics.traffic.paths import paths
from underlay.analytics.traffic.sweep import sweep


def routers(links, *demands, nodes=()):
    """Links are `AB`, with the metric forward and back; demands are (a, z, gbps)."""
    known = {node.id: node for node in nodes}
    rows = [Lightpath(ends, *ends[:2], metric=there, metric_reverse=back) for ends, (there, back) in links.items()]
    known |= {end: Node(end) for row in rows for end in (row.a, row.z) if end not in known}
    wanted = tuple(Demand(f"D{number}", *row) for number, row in enumerate(demands))
    return compiled(Network(tuple(known.values()), lightpaths=tuple(rows), demands=wanted))


def loads(traffic, *failed):
    load = traffic.state(traffic.model.path(failed)).load
    return {traffic.model.id(link) + "<" * way: round(load[link, way], 9) for link, way in np.argwhere(load).tolist()}


def test_decimal_metrics_tie_exactly():
    links = {"AB": (0.1, None), "BZ": (0.2, None), "AZ": (0.3, None), "AZ2": (0.3000001, None)}
    traffic = routers(links, ("A", "Z", 8))
    assert (loads(traffic), traffic.notes) == ({"AB": 4, "BZ": 4, "AZ": 4}, ())
    assert paths(traffic, 0).metric == 0.3


def test_metrics_with_more_digits_than_fit_are_rounded_with_a_note():
    traffic = routers({"AB": (1 / 3, None), "BZ": (1e9, None), "AZ": (1e9 + 1, None)}, ("A", "Z", 8))
    assert loads(traffic) == {"AB": 8, "BZ": 8}
    assert "compared to the nearest 1e-07" in traffic.notes[0]


def test_each_router_on_a_lan_is_a_next_hop_of_its_own():
    lan = {"AS": (10, 0), "BS": (10, 0), "CS": (10, 0)}
    traffic = routers(lan | dict.fromkeys(["AD", "BZ", "CZ", "DZ"], (10, None)), ("A", "Z", 12))
    assert loads(traffic) == {"AS": 8, "BS<": 4, "CS<": 4, "AD": 4, "BZ": 4, "CZ": 4, "DZ": 4}
    assert loads(traffic, "lightpath:BS") == {"AS": 6, "CS<": 6, "AD": 6, "CZ": 6, "DZ": 6}
    assert loads(traffic, "node:S") == {"AD": 12, "DZ": 12}
    assert {"".join(map(traffic.model.id, path.nodes)) for path in paths(traffic, 0).paths} == {"ASBZ", "ASCZ", "ADZ"}
    assert not traffic.notes


def test_any_other_metric_of_zero_is_just_above_zero():
    traffic = routers({"AB": (0, 3), "BC": (0, 5), "CZ": (1, None), "AZ": (2, None)}, ("A", "Z", 1))
    assert loads(traffic) == {"AB": 1, "BC": 1, "CZ": 1}
    assert "lightpath:AB, lightpath:BC" in traffic.notes[0]


def test_an_infinite_metric_is_not_used():
    traffic = routers({"AZ": (math.inf, 1)}, ("A", "Z", 1), ("Z", "A", 2))
    assert (loads(traffic), traffic.state().lost_demands) == ({"AZ<": 2}, {0: "no path"})


def test_a_demand_that_cannot_be_placed_is_lost_with_a_note():
    nodes = Node("site"), Node("A", site="site"), Node("B", site="site"), Node("apart")
    demands = ("site", "Z", 1), ("A", "apart", 2), ("gone", "Z", 4), ("A", "Z", 8, "mpls"), ("A", "A", 16)
    traffic = routers({"AZ": (1, None), "BZ": (1, None)}, *demands, nodes=nodes)
    found = sweep(traffic)
    assert found.state.lost_demands == {0: "no path", 1: "no path", 2: "end down", 3: "no path"}
    assert (found.state.lost, found.worst_lost.gbps, found.worst.max()) == ((4, 11, 0), 31, 0)
    assert [paths(traffic, at).lost for at in range(5)] == [*found.state.lost_demands.values(), None]
    for words in ("node:site houses several", "node:apart is not in layer ip", "node:gone is out of", "mpls has no"):
        assert words in " ".join(traffic.notes)


def test_a_device_that_counts_as_its_site_takes_only_its_own_demands_down():
    nodes = Node("site"), *(Node(name, site="site", in_layers_as="site") for name in "AB")
    traffic = routers({"AZ": (1, None), "BZ": (1, None)}, ("A", "Z", 2), ("Z", "site", 4), ("A", "B", 1), nodes=nodes)
    assert loads(traffic) == {"AZ": 1, "BZ": 1, "AZ<": 2, "BZ<": 2}
    assert loads(traffic, "node:A") == {"BZ<": 4}
    assert traffic.state([traffic.model.node("A")]).lost == (3, 0, 0)


def test_a_network_with_nothing_to_carry():
    traffic = compiled(Network())
    assert sweep(traffic).exact and how_often(traffic).lost.upper == 0


def test_of_equal_causes_the_likeliest_fiber_is_named():
    odds = {"AM": 0.001, "MZ": 0.01, "AN": 0, "NO": 0, "OZ": 0}
    traffic = compiled(
        Network(
            tuple(map(Node, "AMNOZ")),
            tuple(Fiber(ends, *ends, failure_probability=p) for ends, p in odds.items()),
            risk_groups=(RiskGroup("duct", probability=0.1),),
            risk_members=(RiskMember("duct", "fiber:AM"),),
            demands=(Demand("D", "A", "Z", 1),),
        )
    )
    assert traffic.model.refs[sweep(traffic).worst_risk[traffic.model.index["fiber:NO"], 0]] == "fiber:MZ"


def backbone(name):
    """With one Gb/s between every two nodes, each way."""
    graph = topohub.get(name)
    nodes = [str(node["id"]) for node in graph["nodes"]]
    fibers = [
        Fiber(f"F{n}", str(edge["source"]), str(edge["target"]), 500, capacity_gbps=900)
        for n, edge in enumerate(graph["edges"])
    ]
    demands = tuple(Demand(f"{a}-{z}", a, z, 1.0) for a, z in permutations(nodes, 2))
    return graph, compiled(Network(tuple(map(Node, nodes)), tuple(fibers), demands=demands))


@pytest.mark.parametrize("name", ["sndlib/germany50", "sndlib/geant", "topozoo/Abilene", "gabriel/100/0"])
def test_loads_are_those_that_topohub_publishes(name):
    """It gives them in percent of the fullest link's, to two decimals."""
    graph, traffic = backbone(name)
    load = traffic.state().load[traffic.model.links.start :]
    published = [(edge["ecmp_fwd"]["uni"], edge["ecmp_bwd"]["uni"]) for edge in graph["edges"]]
    np.testing.assert_allclose(100 * load / load.max(), published, atol=0.0051)


def test_the_answer_is_the_same_wherever_and_in_whatever_order_chunks_run():
    def elsewhere(work, shared, chunks):
        copy = pickle.loads(pickle.dumps(shared))
        return [pickle.loads(pickle.dumps(work(copy, chunk))) for chunk in reversed(chunks)][::-1]

    traffic, far = backbone("gabriel/100/0")[1], Budget(run_chunks=elsewhere)
    here, there = sweep(traffic), sweep(traffic, budget=far)
    assert len(here.effects) > 256
    assert (here.worst == there.worst).all() and (here.worst_risk == there.worst_risk).all()
    assert [list(each.over) for each in here.effects] == [list(each.over) for each in there.effects]
    assert how_often(traffic, states=99, samples=99) == how_often(traffic, budget=far, states=99, samples=99)


@pytest.mark.parametrize("seed", range(4))
def test_repairs_of_deep_trees_equal_routing_afresh_also_in_threads(seed):
    rng, network = random.Random(seed), backbone("gabriel/100/0")[1].model.network
    traffic = compiled(
        replace(
            network,
            nodes=tuple(row._replace(transit=rng.random() > 0.03) for row in network.nodes),
            fibers=tuple(
                row._replace(metric=rng.randint(1, 3**seed), metric_reverse=rng.randint(1, 3**seed))
                for row in network.fibers
            ),
            demands=tuple(rng.sample(network.demands, 1000)),
        )
    )
    failures = [rng.sample(traffic.model.risks, rng.choice([1, 2, 5, 40])) for _ in range(30)]
    with ThreadPoolExecutor(4) as threads:
        for state in threads.map(traffic.state, failures):
            afresh = traffic.carried.without(state.down)
            np.testing.assert_allclose(state.load.ravel(), afresh.load(), rtol=1e-9)
            assert state.lost.gbps == afresh.layers[0].lost == len(state.lost_demands)
