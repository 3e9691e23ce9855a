from dataclasses import replace

from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.generation.inventory import generated_inventory
from underlay.analytics.generation.traffic import with_one_duct_forgotten, with_traffic
from underlay.analytics.traffic.loads import Traffic


def test_demands_are_seeded_and_change_only_metrics_and_capacities():
    plain, loaded = generated_inventory(60, 3), generated_inventory(60, 3, demands=25)
    assert loaded == generated_inventory(60, 3, demands=25)
    assert len({(demand.a, demand.z) for demand in loaded.demands if demand.a != demand.z}) == 25
    assert replace(loaded, demands=(), lightpaths=plain.lightpaths) == plain
    traffic = Traffic(Exposure(FailureModel(loaded)))
    assert 0.3 < traffic.utilisation(traffic.state().load).max() <= 0.5


def test_only_the_forgotten_duct_can_overfill_a_link():
    model = FailureModel(with_one_duct_forgotten(with_traffic(generated_inventory(90, 0), 18 * 17, 0)))
    traffic = Traffic(Exposure(model))
    over = [model.refs[risk] for risk in model.risks if traffic.utilisation(traffic.state([risk]).load).max() > 1]
    assert [ref[:7] for ref in over] == ["group:D"]
