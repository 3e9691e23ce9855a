from underlay.analytics.budget import Budget
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.failure.sweep import sweep_layer
from underlay.analytics.generation.inventory import Sizes, furnished
from underlay.analytics.generation.plant import generated_plant
from underlay.analytics.layer_reliability.probability import Settings, layer_reliability
from underlay.inventory.audit.layers import audit_layer


def test_a_large_layers_interval_is_within_a_tenth_and_agrees_with_plain_sampling():
    sizes = Sizes(routers=10, ip_links=20, groups=1500, supplies=600, services=0)
    model = FailureModel(furnished(generated_plant(2400, 4500, seed=2), sizes, seed=2))
    layer = model.layer("fiber")
    audit = audit_layer(model, sweep_layer(model, layer, Budget()), Budget())
    low, high = audit.failure_probability_interval
    assert 0 < high - low < 0.1 * audit.failure_probability
    plain = layer_reliability(model, layer, Budget(seed=1), Settings("monte-carlo", samples=30_000))
    assert plain.low < high and low < plain.high
