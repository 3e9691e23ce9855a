import random
from collections import Counter
from dataclasses import replace
from functools import cache

import pytest

from tests import probability_oracle, traffic_oracle
from tests.random_networks import powered_network, random_network
from tests.traffic_networks import BUSY
from tests.traffic_oracle import compiled, with_demands
from underlay.analytics.budget import Budget
from underlay.analytics.failure.assumptions import MINUTES_A_YEAR
from underlay.analytics.failure.model import RISK_KINDS
from underlay.analytics.traffic.minutes import how_often
from underlay.analytics.traffic.sweep import sweep

LIMIT = 0.9


@cache
def case(seed):
    """A network with few enough events, and its minutes from trying every outcome."""
    rng = random.Random(seed)
    network = powered_network(seed) if seed % 2 else random_network(seed)

    def seldom(rows):
        return tuple(row if rng.random() < 0.2 else row._replace(failure_probability=0.0) for row in rows)

    network = with_demands(replace(network, nodes=seldom(network.nodes), fibers=seldom(network.fibers)), seed, 8)
    weights, minutes = Counter(), Counter()
    for down, weight in probability_oracle.outcomes(network, RISK_KINDS):
        weights[frozenset(ref for ref in down if ref.startswith(("node", "fiber", "lightpath")))] += weight
    for down, weight in weights.items():
        load, lost, _ = traffic_oracle.state(network, down)
        limited = ((ref, row.capacity_gbps) for ref, row in traffic_oracle.links(network).items() if row.capacity_gbps)
        over = [ref for ref, gbps in limited if max(load[ref, 0], load[ref, 1]) > LIMIT * gbps + 1e-6]
        for key in [*over, *["any"] * bool(over), *["lost"] * bool(lost), *{"no path"}.intersection(lost.values())]:
            minutes[key] += weight * MINUTES_A_YEAR
        minutes["gbps"] += weight * sum(network.demands[at].gbps for at in lost)
    return compiled(network), minutes


def figures(traffic, found):
    by_link = {traffic.model.refs[link]: minutes for link, minutes in found.over.items()}
    return by_link | {"any": found.any_over, "lost": found.lost, "no path": found.no_path}


@pytest.mark.parametrize("seed", range(8))
def test_with_every_state_the_minutes_are_those_of_trying_every_outcome(seed):
    traffic, wanted = case(seed)
    found = how_often(traffic, limit=LIMIT)
    assert (found.covered, found.samples, found.exact) == (1, 0, not traffic.unknown_links)
    assert found.mean_lost_gbps == pytest.approx(wanted["gbps"])
    for key, minutes in figures(traffic, found).items():
        assert minutes == pytest.approx([wanted[key]] * 5)


@pytest.mark.parametrize("states", [1, 6])
@pytest.mark.parametrize("seed", range(8))
def test_with_few_states_the_bounds_and_intervals_hold_the_truth(seed, states):
    traffic, wanted = case(seed)
    found = how_often(traffic, limit=LIMIT, budget=Budget(seed=seed), states=states, samples=1500)
    assert (found.states, found.samples, found.exact) == (states, 1500, False)
    for key, minutes in figures(traffic, found).items():
        assert minutes.lower <= minutes.low <= minutes.value <= minutes.high <= minutes.upper
        assert minutes.low - 1e-6 <= wanted[key] <= minutes.high + 1e-6
        assert minutes.high - minutes.low <= 0.12 * (1 - found.covered) * MINUTES_A_YEAR


def test_with_no_time_the_bounds_still_hold():
    traffic, wanted = case(2)
    found = how_often(traffic, limit=LIMIT, budget=Budget(deadline=0))
    assert not found.exact and 0 < found.covered < 1
    for key, minutes in figures(traffic, found).items():
        assert minutes.lower - 1e-6 <= wanted[key] <= minutes.upper + 1e-6


def test_a_failed_thing_is_down_all_year():
    traffic, _ = case(2)
    network, model = traffic.model.network, traffic.model
    certain = replace(network, fibers=(network.fibers[0]._replace(failure_probability=1.0), *network.fibers[1:]))
    found, wanted = how_often(traffic, [model.links[0]]), how_often(compiled(certain))
    assert figures(traffic, found) == {key: pytest.approx(each) for key, each in figures(traffic, wanted).items()}


def test_a_link_that_all_traffic_cannot_fill_is_proven_never_over():
    found = how_often(case(2)[0], limit=1000, states=1, samples=10)
    assert found.any_over.upper == 0 < found.lost.upper


def test_a_link_that_one_cut_overfills_has_its_minutes_though_no_sample_meets_the_cut():
    traffic = compiled(BUSY)
    link, truth = traffic.model.index["lightpath:LN"], how_often(traffic)
    blind, found = (how_often(traffic, states=1, samples=0, swept=swept) for swept in (None, sweep(traffic)))
    assert blind.over[link].value == 0
    assert found.over[link].value == pytest.approx(truth.over[link].value, rel=0.02)
    assert found.any_over.value == pytest.approx(truth.any_over.value, rel=0.02)
    assert found.over[link][1:] == blind.over[link][1:]


@pytest.mark.parametrize("seed", range(8))
def test_the_single_risks_keep_an_estimate_within_its_interval(seed):
    traffic, _ = case(seed)
    found = how_often(traffic, limit=LIMIT, states=6, samples=20, swept=sweep(traffic, limit=LIMIT))
    assert all(one.low <= one.value <= one.high for one in figures(traffic, found).values())


def test_a_cut_that_an_srlg_seldom_makes_counts_as_seldom():
    members = tuple(row._replace(probability=0.1) for row in BUSY.risk_members)
    traffic = compiled(replace(BUSY, risk_members=members))
    found = how_often(traffic, states=1, samples=0, swept=sweep(traffic))
    assert found.over[traffic.model.index["lightpath:LM"]].value == pytest.approx(0.01 * 0.1**2 * MINUTES_A_YEAR)
