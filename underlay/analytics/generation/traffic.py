"""Generated metrics, demands and capacities for layer `ip`."""

import random
from dataclasses import replace
from itertools import accumulate, permutations

import numpy as np

from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.incidence import Floats
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import Demand, Network
from underlay.analytics.traffic.loads import Traffic

_KM_A_STEP = 50
_PORT_GBPS = 100
_SENT_GBPS = 500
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


def half_full(network: Network) -> Network:
    """Each link gets ports for twice its normal load, as the rule of thumb has it. Some failures overfill that."""
    traffic = Traffic(Exposure(FailureModel(network)))
    return _with_ports(traffic.model, 2 * traffic.state().load.max(axis=1))


def with_one_duct_forgotten(network: Network) -> Network:
    """Each link gets ports for every single failure but one: the duct whose cut then overfills a link the most."""
    model = FailureModel(network)
    traffic = Traffic(Exposure(model))
    risks = [thing for kind in ("fiber", "node", "group", "supply") for thing in model.things[kind]]
    loads = np.array([traffic.state(failed).load.max(axis=1) for failed in (*([risk] for risk in risks), [])])
    groups = zip(model.things["group"], network.risk_groups, strict=True)
    ducts = [risks.index(thing) for thing, group in groups if group.kind == "duct"]

    def needed(forgotten: int) -> Floats:
        others: Floats = np.delete(loads, forgotten, axis=0).max(axis=0)
        return np.maximum(_in_ports(others), traffic.capacity)

    return _with_ports(model, needed(max(ducts, key=lambda duct: (loads[duct] / needed(duct)).max())))


def _in_ports(gbps: Floats) -> Floats:
    return _PORT_GBPS * np.ceil(gbps / _PORT_GBPS)


def _with_ports(model: FailureModel, needed: Floats) -> Network:
    """No link loses capacity."""
    gbps = _in_ports(needed).tolist()
    lightpaths = tuple(
        row._replace(capacity_gbps=max(gbps[link], row.capacity_gbps)) if row.capacity_gbps else row
        for link, row in zip(model.things["lightpath"], model.network.lightpaths, strict=True)
    )
    return replace(model.network, lightpaths=lightpaths)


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
