import itertools
import math

import networkx as nx
import pytest

from tests import reliability_oracle as brute
from tests.random_networks import random_network
from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.layer_reliability.intervals import Accuracy
from underlay.analytics.layer_reliability.polynomial import SAMPLED_METHODS, evaluate, failure_polynomial, variables
from underlay.analytics.layer_reliability.probability import Settings, layer_reliability, uniform
from underlay.analytics.layer_reliability.strata import least_shadow


def polynomial(model, method="auto", budget=UNLIMITED, layer=None, **settings):
    return failure_polynomial(model, model.layer(layer), budget, Settings(method, **settings))


def overlay(seed, kinds=("fiber",), fibers=24):
    return FailureModel(random_network(seed, sites=8, fibers=fibers, routers=7, lightpaths=20, groups=2), kinds)


def within_limits(found, truth):
    rows = zip(found.low, truth.coefficients, found.high, strict=True)
    return all(low <= count <= high for row in rows for low, count, high in zip(*row, strict=True))


@pytest.mark.parametrize("kinds", [("fiber",), ("fiber", "node"), ("group", "supply"), ("node",)])
@pytest.mark.parametrize("seed", range(3))
def test_every_method_counts_a_small_network_exactly(seed, kinds):
    fibers = 4 if "node" in kinds else 8
    model = FailureModel(random_network(seed, sites=4, fibers=fibers, routers=2, lightpaths=3), kinds)
    layer = ("ip", "fiber")[seed % 2]
    expected = brute.coefficients(model.network, layer, *(model.names(side) for side in variables(model)))
    for method in ("auto", "frontier", "enumeration", *SAMPLED_METHODS):
        found = polynomial(model, method, layer=layer)
        assert (found.coefficients, found.exact) == (expected, True), method


@pytest.mark.parametrize("kinds", [("fiber",), ("fiber", "node"), ("fiber", "group", "supply")])
@pytest.mark.parametrize("seed", range(4))
def test_kernel_agrees_with_the_frontier(seed, kinds):
    model = overlay(seed, kinds, fibers=18)
    found = polynomial(model, "enumeration")
    assert (found.method, found.exact) == ("enumeration", True)
    assert found.coefficients == polynomial(model, "frontier").coefficients


def test_two_variable_value_is_the_failure_probability():
    model = FailureModel(random_network(1, sites=9, fibers=14), ("fiber", "node"))
    direct = layer_reliability(model, model.layer(), probabilities=uniform(model, {"fiber": 0.1, "node": 0.003}))
    assert evaluate(polynomial(model).coefficients, 0.1, 0.003) == pytest.approx(direct.failure_probability)


def test_surviving_sets_of_the_largest_size_are_the_spanning_trees():
    graph = nx.grid_2d_graph(6, 6)
    counts = polynomial(brute.plant(graph.edges, 0.1, ("fiber",))).coefficients
    assert math.comb(60, 25) - counts[25][0] == 32_565_539_635_200
    assert counts[26][0] == math.comb(60, 26)


@pytest.mark.parametrize("method", SAMPLED_METHODS)
@pytest.mark.parametrize("two_variables", [False, True])
def test_sampled_methods_keep_their_guarantee(method, two_variables):
    network = random_network(2, sites=12, fibers=21, routers=5, lightpaths=16)
    model = FailureModel(network, ("fiber", "node")) if two_variables else overlay(2)
    truth, found = polynomial(model), polynomial(model, method, accuracy=Accuracy(0.1, 0.99))
    assert found.accurate and not found.exact and within_limits(found, truth)
    for p in (1e-6, 0.05, 0.3, 0.9):
        allowed = {"abs": 0.1} if method == "absolute" else {"rel": 0.1, "abs": 0}
        assert evaluate(found.coefficients, p, p) == pytest.approx(evaluate(truth.coefficients, p, p), **allowed)


def test_better_bounds_need_fewer_samples():
    one_cut, shadow = (polynomial(overlay(2), m, accuracy=Accuracy(0.1)) for m in ("mixed", "mixed-kruskal-katona"))
    assert shadow.samples < one_cut.samples


@pytest.mark.parametrize("method", ["auto", "enumeration", *SAMPLED_METHODS])
def test_with_no_time_the_limits_still_hold(method):
    found = polynomial(overlay(2), method, Budget(deadline=0))
    assert not found.exact and not found.accurate and within_limits(found, polynomial(overlay(2)))


def test_least_shadow_is_that_of_the_first_sets_in_lexicographic_order():
    for size, larger in itertools.combinations(range(7), 2):
        sets = list(map(set, itertools.combinations(range(6), size)))
        for count in range(len(sets) + 1):
            shadow = [big for big in itertools.combinations(range(6), larger) if any(s <= {*big} for s in sets[:count])]
            assert least_shadow(6, size, larger, count) == len(shadow)


def test_a_polynomial_too_large_to_list_is_refused():
    with pytest.raises(QuestionError, match="3,000 risks is too large"):
        polynomial(brute.plant(nx.cycle_graph(3000).edges, 0.1, ("fiber",)))
