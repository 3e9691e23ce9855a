import random
from dataclasses import replace

import numpy as np
import pytest

from tests import oracle, traffic_oracle
from tests.random_networks import powered_network
from tests.traffic_oracle import compiled, with_demands
from tests.whatif_oracle import busy_network
from underlay.analytics.budget import Budget
from underlay.analytics.traffic.paths import paths
from underlay.analytics.traffic.sweep import NO_RISK, sweep


def case(seed):
    """A network, and in every second case some things that have failed."""
    network = with_demands(powered_network(seed) if seed % 4 > 1 else busy_network(seed), seed)
    return network, random.Random(seed).sample(traffic_oracle.risks(network), 2 * (seed % 2))


def expected(model, failed):
    network = model.network
    by_arc, reasons, services_lost = traffic_oracle.state(network, oracle.down(network, failed))
    load = np.zeros((len(model.refs), 2))
    for (ref, way), gbps in by_arc.items():
        load[model.index[ref], way] = gbps
    lost = [sum(network.demands[at].gbps for at in reasons if reasons[at] == why) for why in ("end down", "no path")]
    return load, (*lost, services_lost), reasons


def assert_close(found, wanted):
    np.testing.assert_allclose(found, wanted, rtol=1e-9, atol=0)


def test_leaving_out_the_links_that_cannot_overload_loses_no_overload():
    overloads = left_out = 0
    for seed in range(12):
        traffic = compiled(busy_network(seed))
        whole, narrow = sweep(traffic), sweep(traffic.where_it_can_overload())
        assert [(one.risks, list(one.over)) for one in narrow.effects] == [
            (one.risks, list(one.over)) for one in whole.effects
        ]
        over = traffic.utilisation(whole.worst) > 1
        assert_close(narrow.worst[over], whole.worst[over])
        overloads += over.sum()
        left_out += (narrow.worst < whole.worst).sum()
    assert overloads and left_out


@pytest.mark.parametrize("seed", [*range(24), 123, 191])
def test_a_sweep_is_each_demand_routed_alone_under_each_risk(seed):
    """In the last two, a further failure sheds power and so spares a link that was down."""
    network, failed = case(seed)
    traffic = compiled(network)
    model = traffic.model
    found = sweep(traffic, model.path(failed), 0.8, moves=1000)
    base, base_lost, _ = expected(model, failed)
    assert_close(found.state.load, base)
    effects = {risk: effect for effect in found.effects for risk in effect.risks}
    loads, losses, overloading = {NO_RISK: base}, {None: sum(base_lost[:2])}, 0
    for ref in traffic_oracle.risks(network):
        risk = model.index[ref]
        loads[risk], lost, reasons = expected(model, [*failed, ref])
        losses[risk] = sum(lost[:2])
        state = traffic.state(model.path([*failed, ref]))
        assert_close(state.load, loads[risk])
        assert (state.lost, state.lost_demands) == (pytest.approx(lost), reasons)
        effect, moved = effects.get(risk), base.copy()
        for link, way, gbps in effect.moved if effect else ():
            moved[link, way] = gbps
        assert_close(moved, loads[risk])
        assert (effect.lost if effect else base_lost) == pytest.approx(lost)
        over = (moved > base + 1e-9) & (moved > 0.8 * traffic.capacity[:, None] + 1e-6)
        assert sorted([link, way] for link, way, _ in (effect.over if effect else ())) == np.argwhere(over).tolist()
        overloading += over.any(axis=1)
    assert_close(found.worst, np.max(list(loads.values()), axis=0))
    for (link, way), risk in np.ndenumerate(found.worst_risk):
        assert loads[risk][link, way] == pytest.approx(found.worst[link, way])
        assert (risk == NO_RISK) == (found.worst[link, way] < base[link, way] + 1e-9)
    assert found.worst_lost.gbps == pytest.approx(max(losses.values())) == losses[found.worst_lost_risk]
    assert found.overloading.tolist() == overloading.tolist()
    assert found.complete and found.risks == len(loads) - 1
    assert found.exact == all(row.route for row in network.lightpaths)


@pytest.mark.parametrize("seed", range(12))
def test_the_paths_of_a_demand_add_up_to_its_shares(seed):
    network, failed = case(seed)
    traffic = compiled(network)
    model = traffic.model
    for at, demand in enumerate(network.demands):
        found = paths(traffic, at, model.path(failed), most=1000)
        wanted = traffic_oracle.shares(network, demand, oracle.down(network, failed))
        if isinstance(wanted, str):
            assert (found.lost, found.paths) == (wanted, ())
            continue
        assert {(model.refs[link], way): share for (link, way), share in found.shares.items()} == pytest.approx(wanted)
        for (link, _), share in found.shares.items():
            assert sum(path.share for path in found.paths if link in path.links) == pytest.approx(share)
        shares = [path.share for path in found.paths]
        assert (sum(shares), len(shares), shares) == (pytest.approx(1), found.count, sorted(shares, reverse=True))


def test_a_stopped_service_is_lost_and_loads_nothing():
    network, _ = case(1)
    at = next(at for at, row in enumerate(network.services) if row.bandwidth_gbps)
    found = sweep(compiled(network), stopped=[at])
    rest = sweep(compiled(replace(network, services=network.services[:at] + network.services[at + 1 :])))
    assert_close(found.worst, rest.worst)
    assert found.state.lost.services_gbps == network.services[at].bandwidth_gbps


def test_a_sweep_that_runs_out_of_time_says_so():
    found = sweep(compiled(case(4)[0]), budget=Budget(deadline=0))
    assert not found.complete and not found.exact and found.risks_tried < found.risks
    assert_close(found.worst, found.state.load)
