"""Small cases whose answers can be worked out on paper, and deep nesting."""

import inspect
import sys
from dataclasses import replace

import pytest

from underlay.analytics.availability.services import AvailabilityEvaluator
from underlay.analytics.cuts.minimum import minimum_cut
from underlay.analytics.failure.diversity import diversity
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.layer_reliability.probability import layer_reliability
from underlay.analytics.network import (
    Fiber,
    Lightpath,
    Network,
    Node,
    PowerLine,
    RiskGroup,
    RiskMember,
    Service,
    Supply,
    SupplyNode,
)
from underlay.analytics.power.connectivity.answer import layer_connectivity
from underlay.analytics.traffic.loads import Traffic

SERVICE = Service("S", "A", "Z", (("fiber:AM", "fiber:MZ"), ("fiber:AN", "fiber:NZ")), bandwidth_gbps=1.0)
RING = Network(
    nodes=tuple(map(Node, "AMNZ")),
    fibers=tuple(Fiber(a + z, a, z, 1.0, 0.0) for a, z in ("AM", "MZ", "AN", "NZ")),
    services=(SERVICE,),
)


def powered(line_probability=0.0, limit=None, **tables):
    """Both transit sites hang on bus B, which two lines join to a generator each."""
    buses = (*(SupplyNode(g, "generator", power_mw=10) for g in ("G1", "G2")), SupplyNode("B", power_mw=10))
    return replace(
        RING,
        supply_nodes=(*buses, SupplyNode("GAS")),
        power_lines=tuple(PowerLine(f"T{n}", f"G{n}", "B", 0.1, limit, line_probability) for n in (1, 2)),
        supplies=(Supply("supply:B", "node:M"), Supply("supply:B", "node:N"), *tables.pop("supplies", ())),
        **tables,
    )


def unavailability(network):
    found = AvailabilityEvaluator(FailureModel(network)).service(network.services[0])
    assert found.exact
    return found.unavailability


def test_two_lines_island_both_transit_sites():
    network = powered(0.01)
    assert unavailability(network) == pytest.approx(1e-4)
    model = FailureModel(network, ["line"])
    found = minimum_cut(model, model.layer(), pair=model.path(["node:A", "node:Z"]))
    assert (found.cuts.size, found.exact) == (2, True)


def test_one_line_is_enough_where_its_twin_then_trips():
    assert unavailability(powered(0.01, limit=6)) == pytest.approx(1 - 0.99**2)


def test_a_storm_needs_only_some_of_its_members():
    members = tuple(RiskMember("storm", ref, 0.5) for ref in ("line:T1", "line:T2", "fiber:AM"))
    network = powered(risk_groups=(RiskGroup("storm", probability=0.001),), risk_members=members)
    assert unavailability(network) == pytest.approx(2.5e-4)


def test_a_supplier_of_both_generators_is_fatal_even_if_it_takes_an_end_too():
    model = FailureModel(powered(supplies=[Supply("supply:GAS", ref) for ref in ("supply:G1", "supply:G2", "node:A")]))
    found = diversity(Exposure(model), SERVICE)
    assert model.index["supply:GAS"] in found.fatal_risks & found.end_risks


def test_a_duct_occurs_by_itself_or_with_its_tunnel():
    members = [("T", "group:D1", 0.5), ("T", "group:D2"), ("D1", "fiber:AM"), ("D2", "fiber:AN")]
    groups = RiskGroup("T", probability=0.1), RiskGroup("D1", probability=0.2), RiskGroup("D2")
    network = replace(RING, risk_groups=groups, risk_members=tuple(RiskMember(*row) for row in members))
    assert unavailability(network) == pytest.approx(0.1 * (1 - 0.5 * 0.8))


def test_deep_nesting_needs_no_recursion():
    """Each layer rides the one below twice, so anything that walks every way down never ends."""
    depth = 150
    steps = list(zip(range(depth), range(1, depth + 1), strict=True))
    bottom = Lightpath("L0", "A", "Z", SERVICE.routes[0], "layer0", capacity_gbps=1.0)
    upper = [Lightpath(f"L{n}", "A", "Z", (f"lightpath:L{below}",) * 2, f"layer{n}") for below, n in steps]
    network = replace(
        RING,
        nodes=(
            *map(Node, ("A", "N", "Z", "H0")),
            Node("M", site=f"H{depth}"),
            *(Node(f"H{n}", site=f"H{m}") for m, n in steps),
        ),
        lightpaths=(bottom, *upper),
        risk_groups=(RiskGroup("G0", probability=0.25), *(RiskGroup(f"G{n}") for _, n in steps)),
        risk_members=(*(RiskMember(f"G{m}", f"group:G{n}") for m, n in steps), RiskMember(f"G{depth}", "supply:P0")),
        supply_nodes=tuple(SupplyNode(f"P{n}") for n in range(depth + 1)),
        supplies=(*(Supply(f"supply:P{m}", f"supply:P{n}") for m, n in steps), Supply(f"supply:P{depth}", "node:H0")),
        services=(SERVICE._replace(routes=((f"lightpath:L{depth}",),)),),
    )
    assert unavailability(network) == 0.25
    model, limit = FailureModel(network), sys.getrecursionlimit()
    exposure, top = Exposure(model), model.layer()
    sys.setrecursionlimit(len(inspect.stack(0)) + depth // 2)
    try:
        assert model.index["group:G0"] in diversity(exposure, network.services[0]).fatal_risks
        assert model.length_km(max(top.ends)) == Traffic(exposure).state().load.max() * 2
        assert minimum_cut(model, top).cuts.size == layer_connectivity(model, top, top.nodes).cut_size == 1
        assert layer_reliability(model, top).failure_probability == pytest.approx(0.25)
    finally:
        sys.setrecursionlimit(limit)
