"""Steps inside sites, against every walk that the loaders accept."""

import itertools
import math
import random
from collections import Counter

import pytest

from tests import oracle
from tests.path_oracle import KINDS, assert_loads, fewest_that_survive, housed_network, stepping_route_risks
from underlay.analytics.availability.causes import Causes
from underlay.analytics.availability.evaluate import failure_probability
from underlay.analytics.availability.resilience import resilience
from underlay.analytics.budget import UNLIMITED
from underlay.analytics.failure import events
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import Service
from underlay.analytics.routing.diverse.pair import diverse_pair
from underlay.analytics.routing.limits import RouteLimits
from underlay.analytics.routing.reliable.optimise import most_reliable, most_resilient
from underlay.analytics.routing.reliable.question import Question
from underlay.analytics.routing.survivable.census import take_census
from underlay.analytics.routing.survivable.choices import Goal, Method
from underlay.analytics.routing.survivable.mend import mend
from underlay.analytics.routing.survivable.survivable import survivable_set


def asked(seed):
    rng = random.Random(seed)
    model = FailureModel(housed_network(seed), rng.choice(KINDS))
    layer = model.layer(rng.choice(["fiber", "ip"]))
    a, z = rng.sample(layer.nodes, 2)
    return model, layer, a, z, stepping_route_risks(model, layer, a, z)


@pytest.mark.parametrize("seed", range(60))
def test_the_diverse_pair_is_the_best_of_all_walks(seed):
    model, layer, a, z, risks = asked(seed)

    def score(one, other):
        return len(risks[one] & risks[other]), len({*one} & {*other}), sum(map(model.length_km, one + other))

    found = diverse_pair(Exposure(model), layer, a, z)
    assert (found.exact, bool(found.routes)) == (True, bool(risks))
    if risks:
        assert_loads(model, a, z, found.routes)
        assert score(*found.routes) == min(itertools.starmap(score, itertools.product(risks, risks)))
        assert found.unavoidable_risks == set.intersection(*risks.values())


@pytest.mark.parametrize("seed", range(16))
def test_the_survivable_set_is_the_best_of_all_walks(seed):
    model, layer, a, z, risks = asked(seed)
    limits = RouteLimits(links=[2, math.inf][seed % 2])
    risks = {route: own for route, own in risks.items() if len(route) <= limits.links}
    for goal in Goal:
        found, listed = (
            survivable_set(Exposure(model), layer, a, z, goal=goal, method=method, limits=limits)
            for method in (Method.EXACT, Method.ILP)
        )
        assert (found.exact, found.value) == (True, listed.value)
        assert_loads(model, a, z, found.routes)
        assert not found.routes or not set.intersection(*map(risks.get, found.routes))
        assert goal is not Goal.PATHS or found.value == fewest_that_survive(risks)


@pytest.mark.parametrize("seed", range(16))
def test_the_census_counts_every_walk(seed):
    model, layer, *_ = asked(seed)
    pairs = itertools.combinations(layer.nodes, 2)
    needs = {pair: fewest_that_survive(stepping_route_risks(model, layer, *pair)) for pair in pairs}
    found = take_census(Exposure(model), layer, most_listed=1000)
    assert Counter({**found.by_routes, None: found.parted}) == Counter(needs.values())
    assert (found.unsettled, found.surviving) == (0, found.pairs - found.parted)
    assert {(one.a, one.z) for one in found.worst} == {pair for pair, count in needs.items() if count not in (1, 2)}


@pytest.mark.parametrize("seed", range(60))
def test_a_mend_is_impossible_only_if_no_walks_survive(seed):
    model, layer, *_ = asked(seed)
    a, z = random.Random(seed).sample(model.things["node"], 2)
    risks = stepping_route_risks(model, layer, a, z)
    if risks:
        working = tuple(model.refs[link] for link in min(risks))
        found = mend(Exposure(model), Service("S", model.id(a), model.id(z), (working,)), UNLIMITED)
        assert (found.kind == "impossible") == (fewest_that_survive(risks) is None)
        assert_loads(model, a, z, found.routes)
        assert not found.routes or not set.intersection(*map(risks.get, found.routes))


@pytest.mark.parametrize("seed", range(28))
def test_the_reliable_and_resilient_routes_are_the_best_of_all_walks(seed):
    paths, disjoint = [(1, "none"), (2, "none"), (2, "link"), (2, "node")][seed % 4]
    model, layer, a, z, risks = asked(seed)

    def claimed(route):
        nodes = {end for link in route for end in model.ends[link]} - {a, z}
        return {"none": set(), "link": {*route}, "node": {*route, *nodes}}[disjoint]

    choices = itertools.combinations_with_replacement(risks, paths)
    choices = [routes for routes in choices if paths == 1 or not claimed(routes[0]) & claimed(routes[1])]
    question, chances = Question(model, layer, a, z, paths, disjoint), events.independent(model)
    found, toughest = most_reliable(question, chances), most_resilient(question)
    assert (found.exact, toughest.exact, bool(found.routes)) == (True, True, bool(choices))
    if choices:
        assert_loads(model, a, z, found.routes + toughest.routes)
        assert paths == 1 or not claimed(found.routes[0]) & claimed(found.routes[1])
        causes, rare = (Causes(model, each, question.held) for each in (chances, events.equally_rare(model)))
        least = min(failure_probability(causes, routes).value for routes in choices)
        assert found.probability.value == pytest.approx(least, rel=1e-9, abs=0)
        largest = max(resilience(rare, routes).cut_size or math.inf for routes in choices)
        assert (toughest.resilience.cut_size or math.inf) == largest


def test_the_networks_need_steps():
    more = 0
    for seed in range(20):
        model, layer, a, z, risks = asked(seed)
        plain = oracle.simple_routes(model.network, layer.name, model.id(a), model.id(z))
        more += not set(map(model.path, plain)) >= risks.keys()
    assert more > 10
