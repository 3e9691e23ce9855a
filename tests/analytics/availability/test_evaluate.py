import itertools
import math
import random
from dataclasses import replace

import pytest

from tests import oracle
from tests import probability_oracle as brute
from tests.random_networks import random_network
from underlay.analytics.availability import causes as causes_module
from underlay.analytics.availability import clauses as clauses_module
from underlay.analytics.availability.causes import Causes
from underlay.analytics.availability.evaluate import bounded, failure_probability, refined
from underlay.analytics.availability.resilience import resilience
from underlay.analytics.availability.sampling import Accuracy
from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure import events
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import Fiber, Network, Node, RiskGroup, RiskMember, Supply, SupplyNode

ROUGH = Accuracy(0.2, 0.1)


def setting(network, kinds, chances=events.independent):
    """The causes and routes of the first service, with its ends held up, and the same for the oracle."""
    model, service = FailureModel(network, kinds), network.services[0]
    causes = Causes(model, chances(model), model.held_up(model.node(service.a), model.node(service.z)))
    return causes, list(map(model.path, service.routes)), oracle.held_up(network, service.a, service.z)


def tangled(seed):
    """Supply in chains and circles, through nodes and supplies alike."""
    rng, network = random.Random(seed), random_network(seed, supplies=6, groups=0)
    things = [f"node:{node.id}" for node in network.nodes] + [f"supply:{row.id}" for row in network.supply_nodes]
    feeds = {(feed, thing) for thing in things for feed in rng.sample(things, rng.randint(1, 3)) if feed != thing}
    feeds |= {(f"node:{node.site}", f"node:{node.id}") for node in network.nodes if node.site and seed % 2}
    return replace(network, supplies=tuple(Supply(*feed) for feed in sorted(feeds)))


def holds(found, truth):
    return found.lower * (1 - 1e-12) <= truth <= found.upper * (1 + 1e-12)


@pytest.mark.parametrize("exclusive", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_every_method_agrees_with_every_outcome(seed, exclusive):
    network, kinds = random_network(seed, groups=4), ("group", "supply")
    causes, routes, held = setting(network, kinds, events.exclusive if exclusive else events.independent)
    truth = brute.all_down(brute.outcomes(network, kinds, held, exclusive), network.services[0].routes)
    found = failure_probability(causes, routes)
    assert (found.value, found.exact) == (pytest.approx(truth, rel=1e-12, abs=0), True)
    assert holds(failure_probability(causes, routes, method="bounds"), truth)
    assert holds(failure_probability(causes, routes, method="karp-luby", accuracy=Accuracy(0.2, 1e-6)), truth)


@pytest.mark.parametrize("seed", range(25))
def test_circles_of_supply_reach_their_least_fixed_point(seed, monkeypatch):
    network = tangled(seed)
    causes, routes, held = setting(network, ["supply"])
    truth = brute.all_down(brute.outcomes(network, ["supply"], held), network.services[0].routes)
    found = failure_probability(causes, routes)
    assert (found.value, found.exact) == (pytest.approx(truth, rel=1e-12, abs=0), True)
    assert holds(failure_probability(setting(network, ["supply"])[0], routes, Budget(deadline=0)), truth)
    monkeypatch.setattr(causes_module, "PRODUCTS", 2)
    monkeypatch.setattr(causes_module, "FEWEST_PRODUCTS", 2)
    assert holds(bounded(setting(network, ["supply"])[0], routes, UNLIMITED)[0], truth)


@pytest.mark.parametrize("products", [3, 12, 40])
def test_formulas_cut_short_still_bound_the_truth(products, monkeypatch):
    def answers():
        for seed in range(15):
            causes, routes, _ = setting(tangled(seed), ["supply", "node"])
            yield bounded(causes, routes, UNLIMITED)[0]

    truths = list(answers())
    monkeypatch.setattr(causes_module, "PRODUCTS", products)
    monkeypatch.setattr(causes_module, "FEWEST_PRODUCTS", products)
    short = list(answers())
    assert all(truth.exact and holds(found, truth.value) for truth, found in zip(truths, short, strict=True))
    assert not all(found.exact for found in short)


@pytest.mark.parametrize("kinds", [("group", "supply"), ("fiber",)])
@pytest.mark.parametrize("seed", range(10))
def test_smallest_fatal_sets_agree_with_every_set(seed, kinds):
    network = random_network(seed, fibers=8, supplies=5)
    causes, routes, held = setting(network, kinds, events.equally_rare)
    found = resilience(causes, routes)
    expected = brute.smallest_cuts(brute.worst_cases(network, kinds, held), network.services[0].routes)
    assert (found.cut_size, found.cut_count, found.exact) == (*expected, True)


def ladder(hops, supplies, probability, seed=0):
    """Two routes from S to T whose inner nodes each have three random supplies."""
    rng = random.Random(seed)
    walks = [["S", *(f"{side}{hop}" for hop in range(hops)), "T"] for side in "AB"]
    inner = [node for walk in walks for node in walk[1:-1]]
    fibers = [[Fiber(a + z, a, z, 1.0, 0.0) for a, z in itertools.pairwise(walk)] for walk in walks]
    network = Network(
        nodes=tuple(map(Node, ["S", "T", *inner])),
        fibers=(*fibers[0], *fibers[1]),
        supply_nodes=tuple(SupplyNode(f"P{n}", failure_probability=probability) for n in range(supplies)),
        supplies=tuple(
            Supply(f"supply:P{n}", f"node:{node}") for node in inner for n in rng.sample(range(supplies), 3)
        ),
    )
    model = FailureModel(network, ["supply"])
    return Causes(model, events.independent(model)), [model.path(f"fiber:{f.id}" for f in route) for route in fibers]


def test_the_samplers_interval_covers_the_truth_at_its_stated_rate():
    causes, routes = ladder(3, 7, 0.3)
    truth = failure_probability(causes, routes).value
    runs = [failure_probability(causes, routes, Budget(seed=seed), "karp-luby", ROUGH) for seed in range(300)]
    assert {run.confidence for run in runs} == {0.9}
    # An interval at 90% misses more than 45 times in 300 with probability 0.003.
    assert 5 <= sum(not holds(run, truth) for run in runs) <= 45
    assert all(abs(run.value / truth - 1) <= ROUGH.epsilon for run in runs)
    assert runs[7] == failure_probability(causes, routes, Budget(seed=7), "karp-luby", ROUGH) != runs[8]


def test_a_bdd_without_room_gives_bounds_and_then_a_sample():
    causes, routes = ladder(12, 16, 0.3)
    truth = failure_probability(causes, routes)
    bounds, bdd = bounded(causes, routes, UNLIMITED, nodes=1)
    sampled = refined(causes, routes, bounds, bdd, UNLIMITED, Accuracy(0.05, 1e-6))
    assert (truth.exact, bounds.exact, sampled.exact) == (True, False, False)
    assert holds(bounds, truth.value) and holds(sampled, truth.value)
    assert sampled.upper - sampled.lower < (bounds.upper - bounds.lower) / 3


def test_states_wider_than_a_word():
    causes, routes = ladder(60, 9, 0.1)
    routes = [route[start::2] for route in routes for start in (0, 1)]
    assert bounded(causes, routes, UNLIMITED)[1].leaves.shape[1] > 1
    network = causes.model.network
    truth = brute.all_down(brute.outcomes(network, ["supply"]), [causes.model.names(route) for route in routes])
    assert failure_probability(causes, routes).value == pytest.approx(truth, rel=1e-12)


def one_fiber_in_groups(*probabilities):
    groups = tuple(RiskGroup(f"G{n}", probability=p) for n, p in enumerate(probabilities))
    members = tuple(RiskMember(group.id, "fiber:F") for group in groups)
    return FailureModel(Network((Node("A"), Node("Z")), (Fiber("F", "A", "Z", 1.0, 0.0),), (), groups, members))


@pytest.mark.parametrize("method", ["exact", "bounds", "karp-luby"])
@pytest.mark.parametrize(("given", "expected"), [((1e-17,) * 30, 3e-16), ((0.0,), 0), ((1.0, 0.5), 1), ((), 0)])
def test_tiny_and_certain_failures(method, given, expected):
    model = one_fiber_in_groups(*given)
    found = failure_probability(Causes(model, events.independent(model)), [model.path(["fiber:F"])], method=method)
    assert found.value == pytest.approx(expected, rel=1e-14, abs=0)
    assert math.copysign(1, found.value) == 1


def test_exclusive_events_may_sum_to_one_but_no_more():
    model = one_fiber_in_groups(*[0.1] * 10)
    found = failure_probability(Causes(model, events.exclusive(model)), [model.path(["fiber:F"])])
    assert found.value == pytest.approx(1)
    with pytest.raises(QuestionError, match=r"sum to 1\.2,"):
        events.exclusive(one_fiber_in_groups(0.6, 0.6))


@pytest.mark.parametrize("seed", range(20))
def test_bounds_hold_when_time_runs_out_while_routes_are_multiplied_out(monkeypatch, seed):
    monkeypatch.setattr(clauses_module, "HURRIED_CLAUSES", 9)
    causes, routes, _ = setting(random_network(seed), ["fiber", "group", "node"])
    truth = failure_probability(causes, routes).value
    hurried = failure_probability(causes, routes, Budget(deadline=0), "bounds")
    assert hurried.lower <= truth * (1 + 1e-9)
    assert hurried.upper >= truth * (1 - 1e-9)
