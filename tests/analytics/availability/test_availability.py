import math
import pickle
from dataclasses import replace

import pytest

from tests import probability_oracle as brute
from tests.random_networks import random_network
from underlay.analytics.availability import services as availability
from underlay.analytics.availability.services import AvailabilityEvaluator
from underlay.analytics.budget import Budget
from underlay.analytics.failure.model import RISK_KINDS, FailureModel
from underlay.analytics.network import Fiber, Network, Node, Service


@pytest.mark.parametrize("kinds", [("group", "supply"), ("fiber", "supply"), ("node", "supply")])
@pytest.mark.parametrize("seed", range(8))
def test_agrees_with_every_outcome(seed, kinds):
    network = random_network(seed, sites=4, fibers=6, routers=3, lightpaths=5)
    outcomes = brute.outcomes(network, kinds)
    answers = AvailabilityEvaluator(FailureModel(network, kinds)).services(network.services)
    for service, answer in zip(network.services, answers, strict=True):
        assert answer.exact
        assert answer.unavailability == pytest.approx(brute.all_down(outcomes, service.routes), rel=1e-12, abs=0)
        claim = math.prod(brute.all_down(outcomes, [route]) for route in service.routes)
        assert answer.if_independent == pytest.approx(claim, rel=1e-12, abs=0)


@pytest.mark.parametrize("seed", range(6))
def test_contributors_are_the_risks_whose_removal_saves_most(seed):
    network = random_network(seed)
    service, model = network.services[0], FailureModel(network)
    answer = AvailabilityEvaluator(model).service(service)
    shares = {}
    for risk in model.risks:
        without = FailureModel(network)
        without.probability[risk] = 0.0
        left = AvailabilityEvaluator(without).service(service).unavailability
        shares[model.refs[risk]] = 1 - left / answer.unavailability
    assert [share for _, share in answer.contributors] == pytest.approx(sorted(shares.values(), reverse=True)[:3])
    assert all(shares[risk] == pytest.approx(share) for risk, share in answer.contributors)


def parallel_fibers(*probabilities):
    fibers = tuple(Fiber(f"F{n}", "A", "Z", 1.0, p) for n, p in enumerate(probabilities))
    service = Service("S", "A", "Z", tuple((f"fiber:{fiber.id}",) for fiber in fibers))
    return Network(nodes=(Node("A"), Node("Z")), fibers=fibers, services=(service,))


@pytest.mark.parametrize("probabilities", [(1e-15,), (1e-9, 3e-9), (0.0, 0.5), (1.0, 1.0), (1.0, 0.25), (1.0,) * 70])
def test_extreme_probabilities_keep_their_digits(probabilities):
    network = parallel_fibers(*probabilities)
    answer = AvailabilityEvaluator(FailureModel(network)).service(network.services[0])
    assert answer.exact
    assert answer.unavailability == pytest.approx(math.prod(probabilities), rel=1e-15, abs=0)


def test_an_end_counts_even_where_the_route_starts_at_its_site():
    network = parallel_fibers(0.0)
    network = replace(network, nodes=(*network.nodes, Node("R", site="A", failure_probability=0.25)))
    answer = AvailabilityEvaluator(FailureModel(network)).service(network.services[0]._replace(a="R"))
    assert (answer.unavailability, answer.contributors) == (0.25, (("node:R", 1.0),))


def test_a_service_with_no_route_has_no_figure():
    assert AvailabilityEvaluator(FailureModel(parallel_fibers(0.1))).service(Service("S", "A", "Z")) is None


def test_bounds_hold_when_the_time_is_up():
    inexact = 0
    for seed in range(20):
        network = random_network(seed, supplies=6)
        exact = AvailabilityEvaluator(FailureModel(network)).services(network.services)
        hurried = AvailabilityEvaluator(FailureModel(network)).services(network.services, Budget(deadline=0))
        for truth, answer in zip(exact, hurried, strict=True):
            assert answer.interval[0] * (1 - 1e-12) <= truth.unavailability <= answer.interval[1] * (1 + 1e-12)
            inexact += not answer.exact
    assert inexact


def test_a_runner_that_pickles_and_reorders_gives_the_same_answers(monkeypatch):
    def backwards(work, shared, chunks):
        return [work(*pickle.loads(pickle.dumps((shared, chunk)))) for chunk in reversed(chunks)][::-1]

    monkeypatch.setattr(availability, "SERVICES_A_CHUNK", 2)
    network = random_network(1, services=7)
    elsewhere = AvailabilityEvaluator(FailureModel(network, RISK_KINDS)).services(
        network.services, Budget(run_chunks=backwards)
    )
    assert elsewhere == AvailabilityEvaluator(FailureModel(network)).services(network.services)
