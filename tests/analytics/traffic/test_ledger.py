import random
from dataclasses import replace

import pytest

from tests import oracle, traffic_oracle
from tests.traffic_oracle import with_demands
from tests.whatif_oracle import busy_network
from underlay.analytics.budget import UNLIMITED
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.planning.fixes.changes import Move, NewFeed, edited
from underlay.analytics.traffic.ledger import Ledger


def overloads(network):
    """By link and risk, where None is the intact network."""
    capacity = {ref: row.capacity_gbps for ref, row in traffic_oracle.links(network).items() if row.capacity_gbps}
    found, normal = {}, {}
    for risk in (None, *traffic_oracle.risks(network)):
        load = traffic_oracle.state(network, oracle.down(network, {risk} - {None}))[0]
        for ref, gbps in capacity.items():
            fuller = max(load[ref, 0], load[ref, 1])
            if fuller > max(gbps, normal.get(ref, 0)) + 1e-6:
                found[ref, risk] = fuller
            normal.setdefault(ref, fuller)
    return found


def listed(model, ledger):
    found = {}
    for overload in ledger.overloads([ledger.loads], list(ledger.capacity)):
        link = model.refs[overload.link]
        found |= {(link, model.refs[risk]): load for risk, load in overload.after.items()}
        if overload.standing:
            found[link, None] = overload.normal
    return found


@pytest.mark.parametrize("seed", range(12))
def test_overloads_are_those_of_trying_every_risk_before_and_after_changes(seed):
    rng, network = random.Random(seed), with_demands(busy_network(seed, services=14), seed, 6 * bool(seed % 4))
    if seed % 2:
        network = replace(network, fibers=tuple(row._replace(capacity_gbps=None) for row in network.fibers))
    exposure = Exposure(FailureModel(network))
    model, ledger = exposure.model, Ledger(exposure, UNLIMITED)
    assert listed(model, ledger) == pytest.approx(overloads(network))
    moved = [row for row in network.lightpaths if row.layer == "ip"][-1]
    route = rng.choice(oracle.simple_routes(network, "fiber", *(end.replace("R", "N") for end in (moved.a, moved.z))))
    site = next(node for node in model.things["node"] if len(model.suppliers[node]) == 1)
    feed = next(supply for supply in model.things["supply"] if supply not in model.suppliers[site])
    for change in (Move(model.index[f"lightpath:{moved.id}"], model.path(route)), NewFeed(site, feed, None)):
        exposure = edited(exposure, change)
        ledger.take(ledger.entry(exposure, network.services, network.services))
    assert listed(model, ledger) == pytest.approx(overloads(exposure.model.network))
