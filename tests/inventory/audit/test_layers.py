from underlay.analytics.budget import Budget
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.generation.inventory import Sizes, furnished
from underlay.analytics.generation.plant import generated_plant
from underlay.analytics.layer_reliability.probability import Settings, layer_reliability
from underlay.inventory.audit import layers
from underlay.inventory.audit.checking import Checking
from underlay.inventory.audit.run import audit_network


def test_a_large_layers_interval_is_within_a_tenth_and_agrees_with_plain_sampling(monkeypatch):
    monkeypatch.setattr(layers, "_SECONDS_A_FIGURE", 600)
    sizes = Sizes(routers=10, ip_links=20, groups=1500, supplies=600, services=0)
    model = FailureModel(furnished(generated_plant(2400, 4500, seed=2), sizes, seed=2))
    layer = model.layer("fiber")
    audit = audit_network(Checking(Exposure(model)), Budget(), "fiber").layers["fiber"]
    low, high = audit.failure_probability_interval
    assert 0 < high - low < 0.1 * audit.failure_probability
    plain = layer_reliability(model, layer, Budget(seed=1), Settings("monte-carlo", samples=30_000))
    assert plain.low < high and low < plain.high
