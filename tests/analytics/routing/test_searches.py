import random

from underlay.analytics.budget import UNLIMITED
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.generation.inventory import generated_inventory
from underlay.analytics.routing import searches
from underlay.analytics.routing.bidirectional import bidirectional_route, route_or_cut
from underlay.analytics.routing.search_kernels import CompiledLayer
from underlay.analytics.routing.survivable.mend import Mender
from underlay.analytics.routing.survivable.service_layer import ServiceLayers


def test_compiled_searches_break_ties_as_the_plain_ones_do():
    cuts = 0
    for seed in range(300):
        rng = random.Random(seed)
        nodes = rng.sample(range(100), rng.randint(2, 20))
        ends = {link: (rng.choice(nodes), rng.choice(nodes)) for link in rng.sample(range(200), 2 * len(nodes))}
        layer, km = Layer("ip", tuple(nodes), ends), {link: float(rng.randint(0, 3)) for link in ends}
        compiled = CompiledLayer(layer, km)
        for _ in range(5):
            (a, z), banned = rng.sample(nodes, 2), frozenset(rng.sample(range(-5, 250), 60))
            assert compiled.shortest(a, z, banned) == bidirectional_route(layer, a, z, km, banned)
            found = route_or_cut(layer, a, z, banned)
            assert compiled.route_or_cut(a, z, banned) == found
            cuts += isinstance(found, set)
    assert 100 < cuts < 1400


def test_a_mend_does_not_depend_on_the_searches_before_it(monkeypatch):
    network = generated_inventory(100, seed=2)
    exposure = Exposure(FailureModel(network))
    alone = [Mender(ServiceLayers(exposure)).mend(service, UNLIMITED) for service in network.services[:150]]
    monkeypatch.setattr(searches, "FEWEST_LINKS", 1)
    monkeypatch.setattr(searches, "SEARCHES_BEFORE_COMPILING", 20)
    mender = Mender(ServiceLayers(exposure))
    assert [mender.mend(service, UNLIMITED) for service in network.services[149::-1]] == alone[::-1]
    assert {"protection", "pair", "impossible"} <= {found.kind for found in alone}
