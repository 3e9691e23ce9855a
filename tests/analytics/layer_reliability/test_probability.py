import math
from dataclasses import replace

import networkx as nx
import pytest

from tests import reliability_oracle as brute
from tests.random_networks import random_network
from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.circuit import Circuit
from underlay.analytics.failure.events import independent
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.layer_reliability.bdd import tabulate
from underlay.analytics.layer_reliability.exclusive import exclusive_reliability
from underlay.analytics.layer_reliability.intervals import Accuracy, share_interval
from underlay.analytics.layer_reliability.parts import Odds, Shrunk
from underlay.analytics.layer_reliability.probability import Settings, failure_curve, layer_reliability, uniform
from underlay.analytics.layer_reliability.system import layer_circuit
from underlay.analytics.network import RiskGroup, RiskMember, Supply, SupplyNode


def solve(model, layer=None, budget=UNLIMITED, probabilities=None, **settings):
    return layer_reliability(model, model.layer(layer), budget, Settings(**settings), probabilities)


@pytest.mark.parametrize("kinds", [("fiber",), ("group", "supply"), ("node",)])
@pytest.mark.parametrize("seed", range(5))
def test_exact_methods_agree_with_brute_force(seed, kinds):
    model = FailureModel(random_network(seed, sites=5, fibers=8, routers=3, lightpaths=5), kinds)
    layer = ("ip", "fiber")[seed % 2]
    failure, falls = brute.failure_probability(model, layer)
    for method in ("frontier", "enumeration"):
        answer = solve(model, layer, method=method, importance=True)
        assert answer.exact
        assert answer.failure_probability == pytest.approx(failure, rel=1e-9)
        for fiber, fall in answer.importance.items():
            assert fall == pytest.approx(falls.get(model.refs[fiber], 0.0), rel=1e-6, abs=1e-14)


@pytest.mark.parametrize("seed", range(10))
def test_reductions_that_end_early_keep_the_probability(seed, monkeypatch):
    monkeypatch.setattr("underlay.analytics.layer_reliability.reductions.LARGE_SIZE", 0)
    model = FailureModel(random_network(seed, sites=5, fibers=8, routers=3, lightpaths=5))
    early, whole = (solve(model, least_gain=gain).failure_probability for gain in (1.0, 0.0))
    assert early == pytest.approx(whole, rel=1e-9)


@pytest.mark.parametrize("seed", range(40))
def test_reductions_and_frontier_agree_with_the_whole_table(seed):
    network = random_network(seed, sites=5, fibers=7, routers=3, lightpaths=4, groups=2)
    model = FailureModel(network, ("fiber", "group", "supply") if seed % 2 else ("fiber", "node", "supply"))
    whole = layer_circuit(Circuit(model, independent(model)), model.layer()).system()
    odds = Odds(Shrunk(whole, (), {}), model.probability)
    failure, slopes = tabulate(whole, UNLIMITED).failure(odds.core)
    answer = solve(model, method="frontier", importance=True)
    assert answer.exact
    assert answer.failure_probability == pytest.approx(failure, rel=1e-9)
    falls = odds.importance(failure, slopes)
    assert answer.importance == pytest.approx({fiber: falls[fiber] for fiber in answer.importance}, abs=1e-13)


@pytest.mark.parametrize("scale", [1, 1e-5])
@pytest.mark.parametrize("seed", range(6))
def test_rare_event_interval_holds_and_is_narrow(seed, scale):
    network = random_network(seed, sites=8, fibers=20, routers=5, lightpaths=12, groups=4, supplies=4)
    model = FailureModel(network, ("fiber", "group", "supply") if seed % 2 else ("fiber",))
    scaled = [p * scale for p in model.probability]
    truth = solve(model, probabilities=scaled, importance=True)
    accuracy = Accuracy(0.02, 0.999)
    answer = solve(model, None, Budget(seed=seed), scaled, method="rare-event", accuracy=accuracy, importance=True)
    assert truth.exact
    assert answer.low * (1 - 1e-12) <= truth.failure_probability <= answer.high * (1 + 1e-12)
    assert accuracy.met(answer.low, answer.failure_probability, answer.high)
    assert answer.importance == pytest.approx(truth.importance, abs=0.03 * truth.failure_probability)


def test_a_failure_in_a_million_billion_is_not_zero():
    model = brute.plant(nx.grid_2d_graph(12, 12, periodic=True).edges, 1e-5)
    answer = solve(model)
    assert (answer.method, answer.exact) == ("rare-event", False)
    assert answer.low <= 144e-20 * (1 + 1e-6) and answer.high >= 144e-20 * (1 - 1e-6)
    assert answer.failure_probability == pytest.approx(144e-20, rel=0.01, abs=0)


@pytest.mark.parametrize("method", ["rare-event", "monte-carlo"])
def test_any_runner_gives_the_same_answer(method):
    def backwards(work, shared, chunks):
        return [work(shared, chunk) for chunk in reversed(chunks)][::-1]

    model = brute.plant(nx.petersen_graph().edges, 0.2)
    settings = {"method": method, "importance": True, "accuracy": Accuracy(0.05)}
    answer = solve(model, budget=Budget(seed=3), **settings)
    assert answer == solve(model, budget=Budget(seed=3, run_chunks=backwards), **settings)
    assert answer != solve(model, budget=Budget(seed=4), **settings)
    assert answer.low <= solve(model).failure_probability <= answer.high


def test_plain_sampling_takes_the_samples_asked_for_and_admits_what_it_cannot_see():
    answer = solve(brute.plant(nx.petersen_graph().edges, 1e-4), method="monte-carlo", samples=10_001)
    assert (answer.samples, answer.failure_probability, answer.low) == (10_001, 0, 0)
    assert 1e-4 < answer.high < 1e-2


def test_too_little_memory_falls_back_to_sampling():
    model = brute.plant(nx.grid_2d_graph(8, 8).edges, 0.01)
    answer = solve(model, method="frontier", memory_mb=0)
    assert not answer.exact and "memory" in answer.notes[0]
    assert answer.low <= solve(model).failure_probability <= answer.high


def test_with_no_time_the_bounds_still_hold():
    model = brute.plant(nx.grid_2d_graph(6, 6).edges, 0.01)
    answer = solve(model, budget=Budget(deadline=0))
    assert not answer.exact
    assert 0 < answer.low <= solve(model).failure_probability <= answer.high


def test_a_layer_in_pieces_fails_only_when_a_piece_splits_or_a_node_is_lost():
    model = brute.plant([(0, 1), (1, 2), (2, 0), (3, 4), (5, 5)], 0.1)
    holds = (0.9**3 + 3 * 0.1 * 0.9**2) * 0.9
    for method in ("auto", "monte-carlo"):
        answer = solve(model, method=method, probabilities=uniform(model, {"node": 0.01}))
        assert answer.failure_probability == pytest.approx(1 - holds * 0.99**6, rel=1e-9 if answer.exact else 0.01)


def test_fibers_that_are_certain_to_fail_have_an_importance():
    model = brute.plant([(0, 1), (1, 2), (2, 0)], 0.1)
    answer = solve(model, probabilities=[0, 0, 0, 1, 1, 0.1], importance=True)
    assert answer.failure_probability == 1
    assert list(answer.importance.values()) == pytest.approx([0.9, 0.9, 0])


@pytest.mark.parametrize("method", ["frontier", "enumeration", "rare-event"])
def test_supplies_in_a_circle_keep_each_other_up(method):
    feeds = [("A", "B"), ("B", "A"), ("C", "A"), ("D", "B")]
    supplies = [Supply(f"supply:{a}", f"supply:{z}") for a, z in feeds] + [Supply("supply:A", "node:0")]
    sources = tuple(SupplyNode(name, failure_probability=0.1 * (name in "CD")) for name in "ABCD")
    model = brute.plant([(0, 1)], 0.0, supply_nodes=sources, supplies=tuple(supplies))
    assert solve(model, method=method).high == 0


def test_curve_is_the_polynomial_of_a_complete_graph():
    model = brute.plant(nx.complete_graph(4).edges, 0.5)
    ps = [0, 1e-6, 0.3, 1]
    expected = [sum(n * p**i * (1 - p) ** (6 - i) for i, n in enumerate([0, 0, 0, 4, 15, 6, 1])) for p in ps]
    curve = failure_curve(model, model.layer(), ps)
    assert [point.failure_probability for point in curve] == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", range(15))
def test_exclusive_events_agree_with_brute_force(seed):
    network = random_network(seed, groups=4)
    model = FailureModel(network)
    expected = sum(g.probability * brute.failure_given(network, "ip", {f"group:{g.id}"}) for g in network.risk_groups)
    answer = exclusive_reliability(model, model.layer())
    assert answer.exact
    assert answer.failure_probability == pytest.approx(expected)


def test_exclusive_events_cannot_add_up_to_more_than_one():
    groups = (RiskGroup("A", probability=0.7), RiskGroup("B", probability=0.7))
    model = brute.plant([(0, 1)], 0.1, risk_groups=groups, risk_members=(RiskMember("A", "fiber:F0"),))
    with pytest.raises(QuestionError, match=r"sum to 1\.4"):
        exclusive_reliability(model, model.layer())
    fewer = FailureModel(replace(model.network, risk_groups=groups[:1]))
    assert exclusive_reliability(fewer, fewer.layer()).failure_probability == 0.7


@pytest.mark.parametrize("chance", [1e-4, 0.02, 0.5, 0.999])
def test_interval_covers_at_least_as_often_as_it_says(chance):
    trials = 200
    intervals = [share_interval(hits, trials, 0.05) for hits in range(trials + 1)]
    covered = [hits for hits, (low, high) in enumerate(intervals) if low <= chance <= high]
    assert sum(math.comb(trials, k) * chance**k * (1 - chance) ** (trials - k) for k in covered) >= 0.95
