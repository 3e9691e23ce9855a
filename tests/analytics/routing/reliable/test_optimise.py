import itertools
import random
from dataclasses import replace

import pytest

from tests import oracle
from tests import probability_oracle as brute
from tests.random_networks import random_network
from underlay.analytics.availability.causes import Causes
from underlay.analytics.availability.evaluate import failure_probability
from underlay.analytics.availability.resilience import resilience
from underlay.analytics.budget import Budget
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure import events
from underlay.analytics.failure.model import RISK_KINDS, FailureModel
from underlay.analytics.network import Fiber, Network, Node
from underlay.analytics.routing.reliable import search
from underlay.analytics.routing.reliable.optimise import RELIABLE_METHODS, most_reliable, most_resilient
from underlay.analytics.routing.reliable.published import lagrangian, linearisation
from underlay.analytics.routing.reliable.question import Question

SHAPES = [(1, "none"), (2, "none"), (2, "link"), (2, "node")]
KINDS = [RISK_KINDS, ("supply",), ("group", "supply"), ("fiber",), ("fiber", "group")]


@pytest.fixture(autouse=True)
def few_iterations(monkeypatch):
    monkeypatch.setattr(lagrangian, "ITERATIONS", 40)


def random_question(seed, paths, disjoint, kinds=None):
    rng = random.Random(seed)
    network = random_network(seed, sites=7, fibers=11, routers=5, lightpaths=8, groups=4, supplies=5)
    if seed % 4 == 0:
        extreme = [row._replace(failure_probability=rng.choice([0.0, 0.0, 1.0, 1e-9, 0.7])) for row in network.fibers]
        network = replace(network, fibers=tuple(extreme))
    model = FailureModel(network, kinds or KINDS[seed % len(KINDS)])
    layer = model.layer(rng.choice(["fiber", "fiber", "ip"]))
    return Question(model, layer, *rng.sample(layer.nodes, 2), paths, disjoint)


def candidates(question):
    model = question.model
    named = oracle.simple_routes(model.network, question.layer.name, model.id(question.a), model.id(question.z))

    def disjoint(first, second):
        inner = [set(question.layer.walk(question.a, route)[1:-1]) for route in (first, second)]
        apart = not set(first) & set(second)
        return {"none": True, "link": apart, "node": apart and not inner[0] & inner[1]}[question.disjoint]

    choices = itertools.combinations_with_replacement(sorted(map(model.path, named)), question.paths)
    return [routes for routes in choices if len(routes) == 1 or disjoint(*routes)]


def probabilities(question, chances):
    causes = Causes(question.model, chances, question.held)
    return {routes: failure_probability(causes, routes).value for routes in candidates(question)}


def rank(found):
    return (-(found.cut_size or 1000), found.cut_count)


@pytest.mark.parametrize(("paths", "disjoint"), SHAPES)
@pytest.mark.parametrize("exclusive", [False, True])
def test_the_search_finds_the_best_of_all_routes(paths, disjoint, exclusive):
    for seed in range(30):
        question = random_question(seed, paths, disjoint, RISK_KINDS if exclusive else None)
        chances = (events.exclusive if exclusive else events.independent)(question.model)
        truth, found = probabilities(question, chances), most_reliable(question, chances)
        assert found.exact
        assert bool(found.routes) == bool(truth)
        if truth:
            assert found.probability.value == pytest.approx(min(truth.values()), rel=1e-9, abs=0)
            assert found.probability.value == pytest.approx(truth[tuple(sorted(found.routes))], rel=1e-12, abs=0)


def test_a_full_queue_changes_only_the_order(monkeypatch):
    questions = [random_question(seed, 2, "link", RISK_KINDS) for seed in range(8)]
    roomy = [most_reliable(question, events.independent(question.model)) for question in questions]
    monkeypatch.setattr(search, "QUEUE_BYTES", 0)
    for question, expected in zip(questions, roomy, strict=True):
        found = most_reliable(question, events.independent(question.model))
        assert (found.exact, found.lower_bound) == (True, pytest.approx(expected.lower_bound))


@pytest.mark.parametrize(("paths", "disjoint"), SHAPES)
def test_resilient_routes_are_the_best_of_all_by_search_and_by_program(paths, disjoint):
    for seed in range(15):
        question = random_question(seed, paths, disjoint)
        causes = Causes(question.model, events.equally_rare(question.model), question.held)
        best = min((rank(resilience(causes, routes)) for routes in candidates(question)), default=None)
        found = most_resilient(question)
        assert found.exact
        assert (rank(found.resilience) if found.routes else None) == best
        if best and 0 < seed < 4:
            assert rank(most_resilient(question, method="ilp-count").resilience) == best
            widest = most_resilient(question, method="widest" if paths == 1 else "ilp-size")
            assert rank(widest.resilience)[0] == best[0]
            assert widest.largest_cut_size is None or widest.largest_cut_size >= -best[0]


@pytest.mark.parametrize(("paths", "disjoint"), SHAPES)
@pytest.mark.parametrize("method", ["shortest", "greedy", "split-risks", "lagrangian"])
def test_heuristics_give_valid_routes_and_true_bounds(method, paths, disjoint):
    for seed in range(10):
        question = random_question(seed, paths, disjoint)
        exclusive = seed % 2 and "group" in question.model.kinds
        chances = (events.exclusive if exclusive else events.independent)(question.model)
        truth, found = probabilities(question, chances), most_reliable(question, chances, method=method)
        assert bool(found.routes) == bool(truth)
        if truth:
            best = min(truth.values())
            assert found.probability.value == pytest.approx(truth[tuple(sorted(found.routes))], rel=1e-12, abs=0)
            assert found.lower_bound <= best * (1 + 2e-9)
            assert not found.exact or found.probability.value <= best * (1 + 2e-9)


@pytest.mark.parametrize(("exclusive", "disjoint"), [(False, "link"), (False, "none"), (True, "link")])
@pytest.mark.parametrize("seed", [1, 3, 7])
def test_the_linearised_program_minimises_the_papers_objective(seed, exclusive, disjoint):
    network = random_network(seed, sites=5, fibers=9, groups=6)
    members = tuple(row for row in network.risk_members if row.member.startswith("fiber:"))
    model = FailureModel(replace(network, risk_members=members), ["group" if exclusive else "fiber"])
    question = Question(model, model.layer("fiber"), 0, 1, 2, disjoint)
    given = {(row.group, model.index[row.member]): row.probability for row in members}

    def weight(e, f):
        if not exclusive:
            return model.probability[e] * model.probability[f]
        return sum(g.probability * given.get((g.id, e), 0) * given.get((g.id, f), 0) for g in network.risk_groups)

    def objective(routes):
        x, y = map(set, routes)
        return sum(model.probability[e] for e in x & y) + sum(weight(e, f) for e in x - y for f in y - x)

    found = most_reliable(question, (events.exclusive if exclusive else events.independent)(model), method="ilp")
    assert objective(found.routes) == pytest.approx(min(map(objective, candidates(question))))


def plant(*fibers):
    nodes = sorted({end for ends, _ in fibers for end in ends})
    rows = tuple(Fiber(ends, ends[0], ends[1], 1.0, p) for ends, p in fibers)
    return FailureModel(Network(nodes=tuple(map(Node, nodes)), fibers=rows))


def ask(model, paths=2, disjoint="link"):
    return Question(model, model.layer(), model.node("S"), model.node("T"), paths, disjoint)


TRAP = (("SA", 0.001), ("AB", 0.001), ("BT", 0.001), ("SB", 0.02), ("AT", 0.02))


@pytest.mark.parametrize("method", [method for method in RELIABLE_METHODS if method != "widest"])
def test_no_method_is_trapped(method):
    model = plant(*TRAP)
    found = most_reliable(ask(model), events.independent(model), method=method)
    assert found.probability.value == pytest.approx((1 - 0.999 * 0.98) ** 2)
    assert method != "greedy" or "left no partner" in found.notes[0]


@pytest.mark.parametrize("method", RELIABLE_METHODS)
def test_every_method_answers_with_no_time_and_with_no_risks(method):
    paths, disjoint = (1, "none") if method == "widest" else (2, "link")
    model = plant(*TRAP)
    hurried = most_reliable(ask(model, paths, disjoint), events.independent(model), Budget(deadline=0), method)
    assert len(hurried.routes) == paths
    assert hurried.lower_bound < hurried.probability.value
    assert not hurried.exact
    safe = FailureModel(model.network, ["supply"])
    found = most_reliable(ask(safe, paths, disjoint), events.independent(safe), method=method)
    assert (len(set(found.routes)), found.probability.value, found.exact) == (paths, 0, True)


def test_a_lone_route_pairs_with_itself_unless_they_must_be_disjoint():
    model = plant(("SA", 0.1), ("AT", 0.5), ("AA", 0.5))
    assert most_reliable(ask(model, 2, "none"), events.independent(model)).probability.value == pytest.approx(0.55)
    assert most_reliable(ask(model), events.independent(model)).routes == ()
    assert most_resilient(ask(plant(("SA", 0.1), ("BT", 0.5)), 1, "none")).routes == ()


def test_a_program_that_would_be_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(linearisation, "MOST_PAIRS", 4)
    model = plant(*TRAP)
    with pytest.raises(QuestionError, match="here there are 5"):
        most_reliable(ask(model), events.independent(model), method="ilp")


def test_the_optimum_agrees_with_every_outcome():
    question = random_question(2, 2, "none", ("group", "supply"))
    model = question.model
    held = oracle.held_up(model.network, model.id(question.a), model.id(question.z))
    outcomes = brute.outcomes(model.network, model.kinds, held)
    best = min(brute.all_down(outcomes, list(map(model.names, routes))) for routes in candidates(question))
    assert most_reliable(question, events.independent(model)).probability.value == pytest.approx(best, rel=1e-9)
