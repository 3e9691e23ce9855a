"""Generated metrics and demands for layer `ip`."""

import random
from dataclasses import replace
from itertools import accumulate, permutations

from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import Demand, Network

_KM_A_STEP = 50
_SENT_GBPS = 100
"""By the average router."""


def with_traffic(network: Network, count: int, seed: int) -> Network:
    """Metrics that follow length, in steps coarse enough for equal-cost paths, and `count` demands."""
    model = FailureModel(network)
    lightpaths = tuple(
        row._replace(metric=10.0 * (1 + model.length_km(link) // _KM_A_STEP)) if row.layer == "ip" else row
        for link, row in zip(model.things["lightpath"], network.lightpaths, strict=True)
    )
    routers = [model.id(node) for node in model.layer("ip").nodes]
    return replace(network, lightpaths=lightpaths, demands=_demands(routers, count, random.Random(seed)))


def _demands(routers: list[str], count: int, rng: random.Random) -> tuple[Demand, ...]:
    """A few routers are far busier than the rest, and a demand grows with both its ends."""
    most = len(routers) * (len(routers) - 1)
    if count > most:
        raise QuestionError(f"{len(routers):,} routers have only {most:,} pairs; ask for fewer demands or more nodes")
    weight = {router: rng.lognormvariate(0, 0.7) for router in routers}
    chosen = set(rng.sample(list(permutations(routers, 2)), count)) if 4 * count > most else set()
    shares = list(accumulate(weight.values()))
    while len(chosen) < count:
        a, z = rng.choices(routers, cum_weights=shares, k=2)
        if a != z:
            chosen.add((a, z))
    sizes = {(a, z): weight[a] * weight[z] * rng.uniform(0.5, 1.5) for a, z in sorted(chosen)}
    scale = _SENT_GBPS * len(routers) / sum(sizes.values())
    return tuple(
        Demand(f"T{number}", a, z, float(f"{size * scale:.3g}"))
        for number, ((a, z), size) in enumerate(sizes.items(), 1)
    )
