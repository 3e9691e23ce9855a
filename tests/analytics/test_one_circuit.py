"""Every analysis against brute force, on networks with a grid and with groups within groups."""

import itertools
import math
import os
import pickle
import random
from dataclasses import replace
from functools import cache

import networkx as nx
import pytest

from tests import oracle, probability_oracle, reliability_oracle
from tests.analytics.power.networks import cuts_layer
from tests.analytics.whatif.test_double_failures import rankings, scores_of_all_pairs
from tests.random_networks import powered_network
from tests.whatif_oracle import services_down
from underlay.analytics.availability.causes import Causes
from underlay.analytics.availability.evaluate import METHODS, failure_probability
from underlay.analytics.availability.resilience import resilience
from underlay.analytics.availability.services import AvailabilityEvaluator
from underlay.analytics.budget import UNLIMITED
from underlay.analytics.cuts.minimum import minimum_cut
from underlay.analytics.failure import overloads
from underlay.analytics.failure.diversity import diversity, trace
from underlay.analytics.failure.events import equally_rare, exclusive, independent
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.impact import CutOff, impact
from underlay.analytics.failure.model import RISK_KINDS, FailureModel
from underlay.analytics.failure.singles import single_failures
from underlay.analytics.failure.sweep import sweep_layer
from underlay.analytics.layer_reliability.exclusive import exclusive_reliability
from underlay.analytics.layer_reliability.polynomial import failure_polynomial
from underlay.analytics.layer_reliability.probability import layer_reliability
from underlay.analytics.network import RiskMember, Supply
from underlay.analytics.power.connectivity.answer import layer_connectivity
from underlay.analytics.whatif.double_failures import double_failures
from underlay.analytics.whatif.outage import Outages

SEEDS = range(int(os.environ.get("PROPERTY_SEEDS", "6")))


@cache
def network_of(seed):
    """One in three has no limits, so that islanding is all there is, and every answer must be exact."""
    network = powered_network(seed, limits=seed % 3 != 1)
    if seed % 2:
        return network
    # Discs, each over a node too, which do not occur where that node is held up.
    nodes = random.Random(seed).choices(network.nodes, k=len(network.risk_groups))
    over = {(group.id, f"node:{node.id}") for group, node in zip(network.risk_groups, nodes, strict=True)}
    over -= {(row.group, row.member) for row in network.risk_members}
    return replace(
        network,
        risk_groups=tuple(group._replace(kind="disc") for group in network.risk_groups),
        risk_members=(*network.risk_members, *itertools.starmap(RiskMember, sorted(over))),
    )


@pytest.fixture(params=SEEDS)
def seed(request, monkeypatch):
    if request.param % 4 == 3:
        monkeypatch.setattr(overloads, "EFFORT", 300)
    return request.param


def check(model, truth, low, high, exact):
    assert low - 1e-12 <= truth <= high + 1e-12
    assert exact == (low == high)
    assert exact or model.can_overload


def test_single_risks(seed):
    network = network_of(seed)
    model = FailureModel(network)
    exposure, singles = Exposure(model), single_failures(model)
    for risk in model.risks:
        down = oracle.down(network, {model.refs[risk]})
        assert set(model.names(singles.down[[risk]].indices)) == down
        assert {ref for thing, ref in enumerate(model.refs) if risk in exposure.risks(thing)} == down
    for service in network.services:
        found = diversity(exposure, service)
        assert set(model.names(found.fatal_risks)) == oracle.fatal_risks(network, service.a, service.z, service.routes)
        ends = {f"node:{service.a}", f"node:{service.z}"}
        assert set(model.names(found.end_risks)) == {
            r for r in oracle.risks(network) if ends & oracle.down(network, {r})
        }
        pair = exposure.between(*model.path(ends))
        assert all(trace(model, pair, risk, model.path(service.routes[0])) for risk in found.fatal_risks)
    swept = sweep_layer(model, model.layer("fiber"))
    pairs = itertools.combinations(swept.layer.nodes, 2)
    surviving = {(model.id(a), model.id(z)) for a, z in pairs if swept.survives(a, z)}
    assert surviving == oracle.surviving_pairs(network, "fiber")


def test_impact_and_outages(seed):
    network, rng = network_of(seed), random.Random(seed)
    model = FailureModel(network)
    outages = Outages(Exposure(model))
    for _ in range(3):
        out = {rng.choice(oracle.risks(network, kinds)) for kinds in (["line", "supply"], ["fiber", "node"])}
        down, lost = oracle.down(network, out), services_down(network, out)
        assert set(model.names(impact(model, model.path(out)).down)) == down
        outage = outages.of(model.path(out), UNLIMITED)
        further = {
            r: services_down(network, out | {r}) - lost - services_down(network, {r}) for r in oracle.risks(network)
        }
        found = {model.refs[one.risk]: {network.services[at].id for at in one.added} for one in outage.further}
        assert found == {risk: added for risk, added in further.items() if added}
        assert outage.nodes_cut_off == CutOff(model).nodes(set(model.path(down)))
        for layer in ("fiber", "ip"):
            pieces = sorted(map(len, nx.connected_components(oracle.layer_graph(network, layer, down))))
            assert len(outage.nodes_cut_off.intersection(model.layer(layer).nodes)) == sum(pieces[:-1])


def test_availability_and_reliability(seed):
    network, kinds = network_of(seed), RISK_KINDS if seed % 5 else ("line", "group")
    model = FailureModel(network, kinds)
    outcomes = probability_oracle.outcomes(network, kinds)
    evaluator = pickle.loads(pickle.dumps(AvailabilityEvaluator(model)))
    for service in network.services:
        found = evaluator.service(service)
        routes = [(*route, f"node:{service.a}", f"node:{service.z}") for route in service.routes]
        check(model, probability_oracle.all_down(outcomes, routes), *found.interval, found.exact)
    found = layer_reliability(model, model.layer("ip"))
    check(model, ip_fails(network, outcomes), found.low, found.high, found.exact)
    found = exclusive_reliability(model, model.layer("ip"))
    outcomes = probability_oracle.outcomes(network, kinds, exclusive=True)
    check(model, ip_fails(network, outcomes), found.low, found.high, found.exact)


def ip_fails(network, outcomes):
    routers = {f"node:{node}" for node in oracle.layer_graph(network, "ip")}
    fails = cache(lambda lost: bool(routers & lost) or oracle.is_split(network, "ip", lost))
    return math.fsum(weight for lost, weight in outcomes if fails(frozenset(lost)))


def test_routes_whose_ends_stay_up(seed):
    network = network_of(seed)
    service, model = network.services[0], FailureModel(network)
    held, routes = oracle.held_up(network, service.a, service.z), list(map(model.path, service.routes))
    events = exclusive(model) if seed % 2 else independent(model)
    truth = probability_oracle.all_down(
        probability_oracle.outcomes(network, RISK_KINDS, held, events.exclusive), service.routes
    )
    for method in set(METHODS) - {"karp-luby"}:
        found = failure_probability(Causes(model, events, model.path(held)), routes, method=method)
        assert found.lower - 1e-12 <= truth <= found.upper + 1e-12
    model = FailureModel(network, ["line"])
    found = resilience(Causes(model, equally_rare(model), model.path(held)), routes)
    size, count = probability_oracle.smallest_cuts(
        probability_oracle.worst_cases(network, ["line"], held), service.routes
    )
    assert (found.cut_size, found.cut_count) == (size, count) if found.exact else found.least_cut_size <= (size or 99)


def smallest(risks, is_cut):
    sizes = (
        {cut for cut in itertools.combinations(sorted(risks), n) if is_cut(set(cut))} for n in range(len(risks) + 1)
    )
    return next(filter(None, sizes), set())


def test_cuts(seed):
    network, kinds = network_of(seed), [("line",), ("supply",), ("line", "fiber"), ("group",), ("line",)][seed % 5]
    model, risks = FailureModel(network, kinds), oracle.risks(network, kinds)
    for pair, is_cut in (
        (None, lambda cut: oracle.is_split(network, "fiber", oracle.down(network, cut))),
        (model.path(["node:N0", "node:N4"]), lambda cut: oracle.is_parted(network, "fiber", "N0", "N4", cut)),
    ):
        found, cuts = minimum_cut(model, model.layer("fiber"), pair=pair), smallest(risks, is_cut)
        listed = set(map(model.names, found.cuts))
        assert all(is_cut(set(cut)) for cut in listed)
        assert listed == cuts if found.exact else model.can_overload
        assert not cuts or found.at_least <= len(min(cuts))


def test_the_polynomial(seed):
    network = network_of(seed)
    model = FailureModel(network, ["line"])
    found = failure_polynomial(model, model.layer("ip"))
    truth = reliability_oracle.coefficients(network, "ip", oracle.risks(network, ["line"]))
    assert all(low <= count <= high for low, count, high in zip(found.low, truth, found.high, strict=True))
    assert found.coefficients == truth if found.exact else model.can_overload


def test_supply_connectivity(seed):
    network = network_of(seed)
    model, risks = FailureModel(network, ["supply"]), oracle.risks(network, ["supply"])
    for pair, is_cut in (
        (None, lambda cut: cuts_layer(network, "fiber", cut)),
        (model.path(["node:N0", "node:N4"]), lambda cut: oracle.is_parted(network, "fiber", "N0", "N4", cut)),
    ):
        found, cuts = layer_connectivity(model, model.layer("fiber"), pair), smallest(risks, is_cut)
        assert found.cut_size is None or is_cut(set(found.cut))
        assert found.cut_size == (len(min(cuts)) if cuts else None) if found.exact else model.can_overload
        assert not cuts or found.lower_bound <= len(min(cuts))


def test_double_failures(seed):
    model = FailureModel(network_of(seed))
    found = double_failures(Exposure(model), 1000, UNLIMITED)
    for ranking, scores in zip(rankings(found), scores_of_all_pairs(model, len), strict=True):
        listed = {
            frozenset(model.names(risks))
            for pair in ranking.pairs
            for risks in itertools.product(
                *((risk, *alike) for risk, alike in zip(pair.risks, pair.alike, strict=True))
            )
        }
        assert {pair for pair, score in scores.items() if score} <= listed <= scores.keys()
        for pair in ranking.pairs:
            down = services_down(model.network, set(model.names(pair.risks)))
            assert {model.network.services[at].id for at in pair.down} == down


def test_an_edited_model_is_as_one_compiled_afresh(seed):
    network, rng = network_of(seed), random.Random(seed)
    model, first = FailureModel(network), network.lightpaths[0]
    base = Exposure(model)
    AvailabilityEvaluator(model), list(map(base.risks, range(len(model.refs))))
    route = rng.choice(oracle.simple_routes(network, "fiber", f"N{first.a[1:]}", f"N{first.z[1:]}"))
    site, feeds = f"node:N{rng.randrange(5)}", [f"supply:P{n}" for n in rng.sample(range(5), rng.randrange(3))]
    changed = replace(
        network,
        lightpaths=(first._replace(route=route), *network.lightpaths[1:]),
        supplies=(*(row for row in network.supplies if row.consumer != site), *(Supply(feed, site) for feed in feeds)),
    )
    edited = base.edited(
        {model.index["lightpath:L0"]: model.path(route)}, {model.index[site]: model.path(feeds)}, changed
    )
    fresh = Exposure(FailureModel(changed))
    for thing in range(len(model.refs)):
        assert edited.risks(thing) == fresh.risks(thing)
        assert thing in edited.touched or base.risks(thing) == fresh.risks(thing)
    one, other = (AvailabilityEvaluator(each.model).service(network.services[0]) for each in (edited, fresh))
    assert one.interval == pytest.approx(other.interval)
