import itertools
import pickle
import random
from collections import Counter
from dataclasses import replace

import pytest

from tests.path_oracle import KINDS, fewest_that_survive, route_risks
from tests.random_networks import random_network
from underlay.analytics.budget import Budget
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import Lightpath
from underlay.analytics.routing.limits import RouteLimits
from underlay.analytics.routing.risks import LayerRisks
from underlay.analytics.routing.survivable import census
from underlay.analytics.routing.survivable.census import take_census
from underlay.analytics.routing.survivable.menger import two_routes_always_do


def check_against_brute_force(model, name, most_links=float("inf")):
    layer = model.layer(name)
    routes = {
        pair: {r: risks for r, risks in route_risks(model, name, *map(model.id, pair)).items() if len(r) <= most_links}
        for pair in itertools.combinations(layer.nodes, 2)
    }
    needs = {pair: fewest_that_survive(risks) for pair, risks in routes.items()}
    found = take_census(Exposure(model), layer, limits=RouteLimits(links=most_links))
    assert Counter({**found.by_routes, None: found.parted}) == Counter(needs.values())
    assert (found.unsettled, found.surviving) == (0, found.pairs - found.parted)
    assert {(w.a, w.z): len(w.routes) or None for w in found.worst} == {
        p: n for p, n in needs.items() if n not in (1, 2)
    }
    for worst in found.worst:
        risks = routes[worst.a, worst.z]
        if worst.routes:
            assert not set.intersection(*map(risks.get, worst.routes))
            assert any(worst.risks == risks[p] & risks[q] for p, q in itertools.combinations(risks, 2))
        elif most_links == float("inf"):
            assert worst.risks == set.intersection(*risks.values())


@pytest.mark.parametrize("seed", range(40))
def test_the_counts_and_the_worst_pairs_are_right(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(census, "SEARCHES_AT_FIRST", rng.choice([1, 1000]))
    network = random_network(seed, sites=9, fibers=16, routers=5, lightpaths=10, groups=10)
    check_against_brute_force(FailureModel(network, rng.choice(KINDS)), "ip", rng.choice([2, float("inf")]))


def test_the_shortcut_for_plain_layers_is_right():
    plain = 0
    for seed in range(40):
        model = FailureModel(random_network(seed, sites=5, fibers=8, groups=seed % 2, supplies=1))
        if two_routes_always_do(LayerRisks(Exposure(model), model.layer("fiber"))):
            plain += 1
            check_against_brute_force(model, "fiber")
    assert 0 < plain < 40


def overlay():
    return random_network(3, sites=12, fibers=20, routers=8, lightpaths=9)


def counted(network, budget=None, **options):
    model = FailureModel(network, ["fiber"])
    return take_census(Exposure(model), model.layer("ip"), budget or Budget(), **options)


def test_links_of_unknown_risk_protect_nothing():
    network = overlay()
    ring = tuple(Lightpath(f"leased{n}", f"R{n}", f"R{(n + 1) % 8}") for n in range(8))
    before, after = counted(network), counted(replace(network, lightpaths=network.lightpaths + ring))
    assert before.parted > 0
    assert (after.by_routes, after.surviving) == (before.by_routes, before.surviving)
    assert (after.parted, after.unknown, after.unsettled) == (0, before.parted, 0)


def test_with_no_time_the_pairs_that_were_not_searched_are_unsettled():
    whole, hurried = counted(overlay()), counted(overlay(), Budget(deadline=0))
    assert (hurried.by_routes, hurried.parted, hurried.surviving) == ({}, whole.parted, whole.surviving)
    assert hurried.unsettled == whole.surviving > 0


def test_chunks_may_run_elsewhere_and_in_any_order():
    def elsewhere(work, shared, chunks):
        return [pickle.loads(pickle.dumps(work(*pickle.loads(pickle.dumps((shared, c)))))) for c in chunks[::-1]][::-1]

    assert counted(overlay(), Budget(run_chunks=elsewhere)) == counted(overlay())


def test_the_list_of_worst_pairs_is_bounded():
    assert [pair for pair in counted(overlay(), most_listed=2).worst if not pair.routes] == [
        *counted(overlay()).worst[:2]
    ]
