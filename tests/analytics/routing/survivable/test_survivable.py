import itertools
import random
from functools import cache

import pytest

from tests.path_oracle import KINDS, fewest_that_survive, route_risks
from tests.random_networks import random_network
from underlay.analytics.budget import Budget
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import Fiber, Lightpath, Network, Node, RiskGroup, RiskMember
from underlay.analytics.routing.limits import RouteLimits
from underlay.analytics.routing.survivable import cheapest, fewest, local_search
from underlay.analytics.routing.survivable.choices import Goal, Method
from underlay.analytics.routing.survivable.published import listing
from underlay.analytics.routing.survivable.survivable import survivable_set

LIMITS = [RouteLimits()] * 3 + [RouteLimits(links=3), RouteLimits(fibers=5), RouteLimits(km=45), RouteLimits(3, 6, 60)]


class Case:
    """A pair with every route listed, and each goal's optimum by brute force."""

    def __init__(self, seed):
        rng = random.Random(seed)
        network = random_network(seed, sites=9, fibers=16, routers=5, lightpaths=10, groups=rng.choice([3, 12, 20]))
        self.model = model = FailureModel(network, rng.choice(KINDS))
        self.layer, prefix = rng.choice([("fiber", "N"), ("ip", "R"), ("ip", "R")])
        self.ends = [f"{prefix}{number}" for number in rng.sample(range(5), 2)]
        self.limits = limits = rng.choice(LIMITS)
        self.risks = {
            route: frozenset(risks)
            for route, risks in route_risks(model, self.layer, *self.ends).items()
            if len(route) <= limits.links
            and len(self.fibers(route)) <= limits.fibers
            and sum(map(model.length_km, route)) <= limits.km
        }
        self.fewest = fewest_that_survive(self.risks)

    def fibers(self, *routes):
        return {fiber for route in routes for link in route for fiber in self.model.fibers_under(link)}

    def value(self, goal, routes):
        cost = sum(len(self.fibers(route)) for route in routes)
        return {"paths": len(routes), "fibers": len(self.fibers(*routes)), "cost": cost}[goal]

    def optimum(self, goal):
        """Some route of any set avoids the first risk that is left, so trying all those misses no set."""
        least = float("inf")
        sets = [(route,) for route in self.risks]
        while sets:
            routes = sets.pop()
            if self.value(goal, routes) < least:
                if fatal := frozenset.intersection(*map(self.risks.get, routes)):
                    sets += [(*routes, route) for route, risks in self.risks.items() if min(fatal) not in risks]
                else:
                    least = self.value(goal, routes)
        return least

    def check(self, goal, method=Method.EXACT):
        model = self.model
        question = (Exposure(model), model.layer(self.layer), *map(model.node, self.ends))
        found = survivable_set(*question, goal=goal, method=method, limits=self.limits)
        if self.fewest is None:
            assert (found.routes, found.exact) == ((), True)
            assert found.parting_risks == (frozenset.intersection(*self.risks.values()) if self.risks else set())
            return
        assert not frozenset.intersection(*(self.risks[route] for route in found.routes))
        assert found.lower_bound <= self.optimum(goal) <= found.value == self.value(goal, found.routes)
        assert found.exact == (found.lower_bound == found.value)
        assert found.exact or method not in (Method.EXACT, Method.ILP)


@cache
def cases():
    return [Case(seed) for seed in range(CASES)]


@cache
def hard_cases():
    return [case for case in cases() if (case.fewest or 0) >= 3]


CASES = 200


def test_the_cases_are_of_every_sort():
    assert {case.fewest for case in cases()} >= {None, 1, 2, 3}


@pytest.mark.parametrize("goal", Goal)
def test_the_exact_method_finds_the_optimum(goal, monkeypatch):
    monkeypatch.setattr(local_search, "ROUNDS_WITHOUT_GAIN", 3)
    for case in cases():
        case.check(goal)


@pytest.mark.parametrize("goal", Goal)
def test_the_solver_alone_finds_the_optimum(goal, monkeypatch):
    monkeypatch.setattr(fewest, "SEARCHES_BEFORE_SOLVER", 0)
    monkeypatch.setattr(cheapest, "STEPS_BEFORE_SOLVER", 25)
    monkeypatch.setattr(local_search, "ROUNDS_WITHOUT_GAIN", 0)
    for case in cases()[: CASES // 10] + hard_cases():
        case.check(goal)


@pytest.mark.parametrize("goal", Goal)
@pytest.mark.parametrize("method", [method for method in Method if method is not Method.EXACT])
def test_every_published_method_gives_a_set_that_survives(method, goal):
    for case in cases()[: CASES // 10] + hard_cases():
        case.check(goal, method)


def parallel_links(*groups, **options):
    """Fibers 0, 1, ... from S to T, and a risk group for each string of their numbers."""
    fibers = tuple(Fiber(name, "S", "T", 1 + int(name)) for name in sorted(set("".join(groups))))
    members = tuple(RiskMember(f"G{n}", f"fiber:{name}") for n, group in enumerate(groups) for name in group)
    rows = tuple(RiskGroup(f"G{n}") for n in range(len(groups)))
    model = FailureModel(Network((Node("S"), Node("T")), fibers, (), rows, members), ["group"])
    return survivable_set(Exposure(model), model.layer(), model.node("S"), model.node("T"), **options)


EACH_SPARES_ONE = ["".join(group) for group in itertools.combinations("01234", 4)]


@pytest.mark.parametrize("method", Method)
def test_a_set_may_need_every_route(method):
    assert parallel_links(*EACH_SPARES_ONE, method=method).value == 5


def test_the_sweep_drops_what_the_greedy_method_took_first():
    trap = ["01", "02", "1", "1", "2", "2", "2"]
    assert parallel_links(*trap, method=Method.GREEDY).value == 3
    assert parallel_links(*trap, method=Method.RANDOM_SWEEP).value == 2


@pytest.mark.parametrize("method", Method)
def test_with_no_time_there_is_a_set_and_a_bound(method):
    found = parallel_links(*EACH_SPARES_ONE, method=method, budget=Budget(deadline=0))
    assert (found.value, found.lower_bound, found.exact, found.out_of_time) == (5, 2, False, True)


def test_too_many_routes_to_list_is_an_error_that_names_the_way_out(monkeypatch):
    monkeypatch.setattr(listing, "MOST_ROUTES", 4)
    with pytest.raises(QuestionError, match="--max-links"):
        parallel_links(*EACH_SPARES_ONE, method=Method.ILP)


def test_a_fiber_that_a_route_rides_twice_counts_once():
    fibers = tuple(Fiber(a + z, a, z, 1) for a, z in ("SH", "HM", "HT", "ST"))
    rides = {"SM": ("SH", "HM"), "MT": ("HM", "HT"), "ST": ("ST",)}
    lightpaths = tuple(Lightpath(name, *name, tuple(f"fiber:{f}" for f in route)) for name, route in rides.items())
    model = FailureModel(Network(tuple(map(Node, "SHMT")), fibers, lightpaths))
    question = (Exposure(model), model.layer(), model.node("S"), model.node("T"))
    assert survivable_set(*question, goal=Goal.COST, limits=RouteLimits(fibers=3)).value == 4
