"""No plan weakens a protected service or a declared pair in silence, by the naive failure rules."""

from dataclasses import replace

import pytest

from tests import oracle
from tests.analytics.planning.lightpaths import test_plan as lightpaths
from tests.analytics.planning.supplies import test_plan as supplies
from tests.random_networks import random_network
from underlay.analytics.network import Declared, Doubt, Fiber, Network, Node, Service, Supply, SupplyNode
from underlay.analytics.planning.guard import Victims
from underlay.analytics.planning.lightpaths.setting import Limits


def gain_a_fatal_risk(before, after):
    def fatal(network, service):
        return oracle.fatal_risks(network, service.a, service.z, service.routes)

    protected = [service for service in before.services if len(service.routes) > 1]
    return tuple(service.id for service in protected if fatal(after, service) - fatal(before, service))


def test_lightpath_plans_spare_services_or_name_them():
    named = 0
    for seed in range(3):
        network = random_network(seed, sites=6, fibers=11, routers=4, lightpaths=7, services=8)
        guarded = lightpaths.plan(network)
        assert gain_a_fatal_risk(network, lightpaths.after(guarded)) == guarded.victims.services == ()
        for free in (
            lightpaths.plan(network, method="shortest"),
            lightpaths.plan(network, limits=Limits(allow_weakening=True)),
        ):
            assert gain_a_fatal_risk(network, lightpaths.after(free)) == free.victims.services
            named += len(free.victims.services)
    assert named


def test_feed_plans_spare_services_or_name_them():
    named = improved = 0
    for seed in range(6):
        network = random_network(seed, sites=6, fibers=11, routers=4, lightpaths=7, supplies=4, services=8)
        guarded = supplies.plan(network)
        assert gain_a_fatal_risk(network, supplies.applied(network, guarded)) == guarded.victims.services == ()
        improved += bool(guarded.changes)
        for options in ({"method": "random"}, {"allow_weakening": True}, {"feeds": 1}):
            free = supplies.plan(network, **options)
            assert gain_a_fatal_risk(network, supplies.applied(network, free)) == free.victims.services
            assert (free.layer.after.cut_size or 99) <= (free.layer.upper_bound or 99)
            named += len(free.victims.services)
    assert named
    assert improved


def test_new_feeds_are_steered_off_a_shared_supply():
    """Both transit sites are nearest to P0, which would take the service down."""
    nodes = tuple(Node(name, lat=50.0, lon=8.0) for name in "AZXY")
    fibers = tuple(Fiber(ends, *ends, 1.0) for ends in ("AX", "XZ", "AY", "YZ"))
    service = Service("S", "A", "Z", (("fiber:AX", "fiber:XZ"), ("fiber:AY", "fiber:YZ")))
    feeds = (SupplyNode("P0", lat=50.0, lon=8.0), SupplyNode("P1", lat=51.0, lon=8.0))
    network = Network(nodes, fibers, supply_nodes=feeds, services=(service,))
    planned = supplies.plan(network, feeds=1)
    fed = supplies.applied(network, planned)
    assert (len(fed.supplies), planned.victims, gain_a_fatal_risk(network, fed)) == (4, Victims(), ())
    forced = replace(network, supply_nodes=feeds[:1], supplies=(Supply("supply:P0", "node:X"),))
    assert supplies.plan(forced, feeds=1).victims.services == ("S",)


PAIR = ("lightpath:L0", "lightpath:L1")


def test_a_declared_pair_is_guarded_too():
    network = lightpaths.build("AB AX XB", "AB AXB", declared=(Declared(PAIR),))
    assert lightpaths.plan(network, method="shortest").victims == Victims(pairs=(PAIR,))
    assert lightpaths.plan(network).victims == Victims()


def test_new_lightpaths_of_a_declared_pair_are_routed_apart():
    network = lightpaths.build("HX XB HY YB AH", "A?B H?B", declared=(Declared(PAIR),))
    planned = lightpaths.plan(network)
    first, second = map(set, lightpaths.routes(planned))
    assert first
    assert second
    assert first.isdisjoint(second)


@pytest.mark.parametrize("accepted", [False, True])
def test_a_move_onto_a_doubted_fiber_weakens(accepted):
    service = Service("S", "A", "B", (("lightpath:L0",), ("lightpath:L1",)))
    doubt = Doubt("tbd", ("fiber:XB",), accepted=accepted)
    network = lightpaths.build("AB AX XB AY YZ ZB", "AB AYZB", services=(service,), doubts=(doubt,))
    setting = lightpaths.plan(network).setting
    moved = setting.present | {setting.model.index["lightpath:L1"]: setting.model.path(["fiber:AX", "fiber:XB"])}
    assert bool(setting.weakened(moved)) != accepted
