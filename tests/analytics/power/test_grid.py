import random
from dataclasses import replace

import pytest
from pypower.api import case14, case118, case300, ppoption, rundcpf

from tests import grid_oracle
from tests.analytics.power.grids import case_text, loaded
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.grid.cascade import Grid, Overload, Round
from underlay.analytics.network import Network, PowerLine, RiskGroup, RiskMember, SupplyNode


def grid_of(power, *lines):
    buses = (SupplyNode(bus, "generator" if mw > 0 else "load", power_mw=abs(mw)) for bus, mw in power.items())
    return Network(supply_nodes=tuple(buses), power_lines=tuple(PowerLine(*line) for line in lines))


@pytest.mark.parametrize("seed", range(6))
def test_cascades_agree_with_the_rule_written_naively(seed):
    rng = random.Random(seed)
    ends = [(rng.randrange(n), n) for n in range(1, 10)] + [rng.sample(range(10), 2) for _ in range(7)]
    power = {f"B{n}": rng.uniform(40, 90) if n % 4 == 0 else -rng.uniform(0, 40) for n in range(10)}
    network = grid_of(power, *((f"T{n}", f"B{a}", f"B{z}", rng.uniform(0.05, 0.3)) for n, (a, z) in enumerate(ends)))
    kinds = {"B0": "grid_connection", "B4": "grid_following", "B1": "grid_connection"} if seed % 2 else {}
    buses = tuple(bus._replace(kind=kinds.get(bus.id, bus.kind)) for bus in network.supply_nodes)
    base, _ = grid_oracle.dense_flows(buses, grid_oracle.standing_graph(buses, network.power_lines))
    network = replace(network, supply_nodes=buses)
    network = replace(network, power_lines=tuple(line._replace(limit_mw=1.3 * mw + 5) for line, mw in base.items()))
    grid = Grid(network)
    refs = [f"line:{line}" for line in grid.lines] + [f"supply:{bus}" for bus in grid.buses]
    for failed in [[ref] for ref in refs] + [rng.sample(refs, 2 + n % 2) for n in range(10)]:
        rounds, dark = grid_oracle.cascade(buses, network.power_lines, frozenset(failed))
        cascade = grid.cascade(failed)
        assert [set(each.lines_tripped) for each in cascade.rounds[1:]] == rounds
        assert set(cascade.buses_down) == dark | {bus for bus in power if f"supply:{bus}" in failed}
        assert sorted(bus for each in cascade.rounds for bus in each.buses_down) == sorted(cascade.buses_down)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("make", [case14, case118, case300])
def test_flows_agree_with_pypower(make, tmp_path):
    case = make()
    (tmp_path / "case.m").write_text(case_text(case))
    solved, _ = rundcpf(case, ppoption(VERBOSE=0, OUT_ALL=0))
    flows = Grid(loaded(tmp_path / "case.m")).flows()
    assert list(flows.values()) == pytest.approx(solved["branch"][:, 13], abs=1e-6)


TWIN = grid_of({"G": 100, "L": -100}, ("T1", "G", "L", 0.1, 50), ("T2", "G", "L", 0.1, 50))


def test_the_story_and_no_cascade():
    grid = Grid(TWIN)
    assert grid.warnings() == []
    assert grid.cascade(["line:T1", "fiber:F1"]).rounds == (Round((), ()), Round(("T2",), ("L",)))
    assert grid.cascade(["line:T1"], trip=False).buses_down == ()
    assert grid.cascade(["supply:G"], trip=False).buses_down == ("G", "L")


def test_what_is_wrong_beforehand_is_reported_and_blamed_on_no_failure():
    power = {"G": 100, "L": -60, "M": -10, "X": -1, "Y": -1}
    grid = Grid(grid_of(power, ("T1", "G", "L", 0.1, 50), ("T2", "G", "M", 0.1, 50), ("T3", "X", "Y", 0.1, 50)))
    assert grid.overloaded() == (Overload("T1", pytest.approx(60), 50),)
    assert grid.dark() == ("X", "Y")
    assert "overloaded before anything fails (T1)" in grid.warnings()[0]
    assert grid.cascade(["line:T2"]).buses_down == ("M",)
    assert grid.cascade(["supply:X"]).buses_down == ("X",)


def test_only_a_source_that_forms_a_grid_keeps_an_island_lit():
    buses = (
        SupplyNode("X", "grid_connection", power_mw=-4),
        SupplyNode("PV", "grid_following", power_mw=9),
        SupplyNode("L", "load", power_mw=5),
    )
    grid = Grid(Network(supply_nodes=buses, power_lines=(PowerLine("T1", "X", "L"), PowerLine("T2", "L", "PV"))))
    assert grid.dark() == ()
    assert grid.flows() == pytest.approx({"T1": -4, "T2": -9})
    assert grid.cascade(["line:T1"]).buses_down == ("PV", "L")
    assert grid.cascade(["line:T2"]).buses_down == ("PV",)


def test_gaps_in_the_data():
    network = Network(
        supply_nodes=(SupplyNode("G", "Generator"), SupplyNode("S"), SupplyNode("L", power_mw=8), SupplyNode("alone")),
        power_lines=(PowerLine("T1", "G", "S", 0.0), PowerLine("T2", "S", "L"), PowerLine("T3", "L", "L", 1.0, 1.0)),
    )
    grid = Grid(network)
    assert grid.flows() == pytest.approx({"T1": 8, "T2": 8, "T3": 0})
    assert grid.cascade(["line:T1"]).buses_down == ("S", "L")
    assert grid.cascade(["supply:alone"]).buses_down == ()
    with pytest.raises(QuestionError, match="negative reactances"):
        Grid(grid_of({"G": 1, "L": -1}, ("T1", "G", "L", 0.1), ("T2", "G", "L", -0.1))).flows()


def test_lines_on_one_tower_black_out_what_neither_does_alone():
    members = (RiskMember("tower", "line:T1"), RiskMember("tower", "line:T2"))
    model = FailureModel(replace(TWIN, risk_groups=(RiskGroup("tower"),), risk_members=members), cascade=False)
    bus = model.index["supply:L"]
    assert [bus in model.down([model.index[risk]]) for risk in ("line:T1", "group:tower")] == [False, True]
