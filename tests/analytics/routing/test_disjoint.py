import itertools
import random

import pytest

from tests.path_oracle import KINDS, route_risks
from tests.random_networks import random_network
from underlay.analytics.budget import Budget
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import Fiber, Network, Node
from underlay.analytics.routing.diverse import flows
from underlay.analytics.routing.diverse import pair as disjoint
from underlay.analytics.routing.diverse.pair import diverse_pair


def check_against_every_pair(seed):
    rng = random.Random(seed)
    network = random_network(seed, sites=8, fibers=13, routers=5, lightpaths=9, groups=rng.choice([2, 6, 12]))
    name, prefix, count = rng.choice([("fiber", "N", 8), ("ip", "R", 5)])
    a, z = (f"{prefix}{number}" for number in rng.sample(range(count), 2))
    model = FailureModel(network, rng.choice(KINDS))
    risks = route_risks(model, name, a, z)

    def score(one, other):
        return len(risks[one] & risks[other]), len({*one} & {*other}), sum(map(model.length_km, one + other))

    found = diverse_pair(Exposure(model), model.layer(name), model.node(a), model.node(z))
    assert found.exact
    assert score(*found.routes) == min(itertools.starmap(score, itertools.combinations_with_replacement(risks, 2)))
    assert (
        found.lower_bound == score(*found.routes) == (len(found.shared_risks), len(found.shared_links), found.length_km)
    )
    assert found.shared_risks == risks[found.routes[0]] & risks[found.routes[1]]
    assert found.unavoidable_risks == set.intersection(*risks.values())


@pytest.mark.parametrize("seed", range(300))
def test_the_pair_is_the_best_of_all(seed):
    check_against_every_pair(seed)


@pytest.mark.parametrize("seed", range(300, 400))
def test_branching_alone_finds_the_best(seed, monkeypatch):
    monkeypatch.setattr(flows, "MOST_BRANCHINGS", 0)
    check_against_every_pair(seed)


@pytest.mark.parametrize("seed", range(400, 440))
def test_the_solver_alone_finds_the_best(seed, monkeypatch):
    monkeypatch.setattr(flows, "MOST_BRANCHINGS", 0)
    monkeypatch.setattr(disjoint, "SEARCHES_BEFORE_SOLVER", 0)
    check_against_every_pair(seed)


def ask(fibers, budget=None):
    rows = tuple(Fiber(a + z, a, z, km) for a, z, km in fibers)
    model = FailureModel(Network(tuple(map(Node, sorted({end for f in fibers for end in f[:2]}))), rows))
    return diverse_pair(Exposure(model), model.layer(), model.node("S"), model.node("T"), budget or Budget())


TRAP = [("S", "A", 1), ("A", "B", 0), ("B", "T", 1), ("S", "B", 10), ("A", "T", 10), ("A", "A", 0)]


def test_the_shortest_route_is_no_trap():
    found = ask(TRAP)
    assert (found.shared_risks, found.length_km) == (set(), 22)


def test_a_lone_route_pairs_with_itself():
    found = ask([("S", "A", 1), ("A", "T", 2)])
    assert found.routes[0] == found.routes[1]
    assert (len(found.shared_risks), found.length_km, found.exact) == (3, 6, True)


def test_ends_in_two_pieces_have_no_pair():
    assert ask([("S", "A", 1), ("B", "T", 2)]).routes == ()


def test_with_no_time_there_is_a_pair_and_no_claim():
    found = ask(TRAP, Budget(deadline=0))
    assert len(found.routes) == 2
    assert not found.exact
    assert found.lower_bound <= (0, 0, 22)
