"""Whole generated inventories."""

import random
from dataclasses import dataclass, replace

from underlay.analytics.errors import QuestionError
from underlay.analytics.generation.overlay import with_capacities, with_layer, with_services
from underlay.analytics.generation.plant import generated_plant
from underlay.analytics.generation.risks import with_feeds, with_groups
from underlay.analytics.generation.traffic import half_full, with_traffic
from underlay.analytics.network import PHYSICAL_LAYER, Network, Node

SMALLEST = 50


@dataclass(frozen=True)
class Sizes:
    routers: int
    ip_links: int
    groups: int
    supplies: int
    services: int
    otn_nodes: int = 0
    otn_links: int = 0


def generated_inventory(nodes: int, seed: int = 0, demands: int = 0) -> Network:
    """For each node: 1.5 fibers, 3 lightpaths in two layers, 0.5 groups, 0.2 supplies and 5 services."""
    if nodes < SMALLEST:
        raise QuestionError(f"a generated inventory has at least {SMALLEST} nodes")
    routers = nodes // 5
    sizes = Sizes(routers, 4 * routers, nodes // 2, nodes // 5, 5 * nodes, 2 * nodes // 5, 3 * nodes - 4 * routers)
    network = furnished(generated_plant(nodes - routers, 3 * nodes // 2, seed), sizes, seed)
    return half_full(with_traffic(network, demands, seed)) if demands else network


def furnished(plant: Network, sizes: Sizes, seed: int) -> Network:
    """A connected plant with positions, given generated risks, routers, lightpaths and services."""
    rng = random.Random(seed)
    network = with_feeds(with_groups(plant, sizes.groups, rng), sizes.supplies, rng)
    sites = rng.sample([node.id for node in plant.nodes], max(sizes.routers, sizes.otn_nodes))
    routers = {f"R-{site}": site for site in sites[: sizes.routers]}
    nodes = [node._replace(failure_probability=1e-5) for node in network.nodes]
    nodes += [Node(router, site=site, failure_probability=2e-5) for router, site in routers.items()]
    network = replace(network, nodes=tuple(nodes))
    if sizes.otn_nodes:
        network = with_layer(network, "otn", PHYSICAL_LAYER, {site: site for site in sites}, sizes.otn_links, rng)
    network = with_layer(network, "ip", "otn" if sizes.otn_nodes else PHYSICAL_LAYER, routers, sizes.ip_links, rng)
    return with_capacities(with_services(network, sizes.services, rng))
