"""Small seeded networks that use every failure rule."""

import random
from dataclasses import replace

import networkx as nx

from tests import grid_oracle, oracle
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


def random_network(seed, sites=6, fibers=9, routers=4, lightpaths=6, groups=3, supplies=3, services=3):
    """Layers `fiber` (nodes N0...) and `ip` (R0..., housed in N0...), both connected, with parallel links."""
    rng = random.Random(seed)

    def chance():
        return rng.choice([0.001, 0.01, 0.05, 0.2])

    def connected_pairs(nodes, count):
        tree = [(rng.randrange(node), node) for node in range(1, nodes)]
        return tree + [rng.sample(range(nodes), 2) for _ in range(count - len(tree))]

    def some_route(network, layer, a, z):
        graph = oracle.layer_graph(network, layer)
        for _, _, attributes in graph.edges(data=True):
            attributes["weight"] = rng.random()
        walk = nx.shortest_path(graph, a, z, weight="weight")
        return tuple(rng.choice(sorted(graph[u][v])) for u, v in nx.utils.pairwise(walk))

    nodes = [Node(f"N{n}", failure_probability=chance()) for n in range(sites)]
    nodes += [Node(f"R{n}", site=f"N{n}", failure_probability=chance()) for n in range(routers)]
    plant = Network(
        fibers=tuple(
            Fiber(f"F{n}", f"N{a}", f"N{z}", float(rng.randint(1, 20)), chance())
            for n, (a, z) in enumerate(connected_pairs(sites, fibers))
        )
    )
    overlay = Network(
        lightpaths=tuple(
            Lightpath(f"L{n}", f"R{a}", f"R{z}", some_route(plant, "fiber", f"N{a}", f"N{z}"))
            for n, (a, z) in enumerate(connected_pairs(routers, lightpaths) if routers else [])
        )
    )
    places = [f"node:{node.id}" for node in nodes]
    feeds = [f"supply:P{n}" for n in range(supplies)]
    targets = [f"fiber:{row.id}" for row in plant.fibers] * 3 + [f"lightpath:{row.id}" for row in overlay.lightpaths]
    members = {
        (f"G{n}", member): rng.choice([1.0, 1.0, 1.0, 0.5, 0.1, 0.0])
        for n in range(groups)
        for member in rng.sample(targets + places + feeds, rng.randint(2, 3))
    }
    fed = {(feed, place) for place in places[:sites] for feed in rng.sample(feeds, min(supplies, rng.randint(0, 2)))}
    fed |= {(rng.choice(places + feeds), feed) for feed in feeds if rng.random() < 0.3}
    pairs = [[f"R{end}" for end in rng.sample(range(routers), 2)] for _ in range(services if routers else 0)]
    return Network(
        nodes=tuple(nodes),
        fibers=plant.fibers,
        lightpaths=overlay.lightpaths,
        risk_groups=tuple(RiskGroup(f"G{n}", "duct", chance()) for n in range(groups)),
        risk_members=tuple(RiskMember(*key, probability) for key, probability in members.items()),
        supply_nodes=tuple(SupplyNode(f"P{n}", failure_probability=chance()) for n in range(supplies)),
        supplies=tuple(Supply(supplier, consumer) for supplier, consumer in sorted(fed) if supplier != consumer),
        services=tuple(
            Service(f"S{n}", a, z, tuple(some_route(overlay, "ip", a, z) for _ in range(rng.randint(1, 3))))
            for n, (a, z) in enumerate(pairs)
        ),
    )


def powered_network(seed, *, limits=True):
    """A few sites over a grid P0..P4, with a tunnel that holds the other groups. Buses may depend on sites.

    Only about eight risks have a probability, so that every outcome can be tried.
    """
    rng = random.Random(seed)
    network = random_network(seed, sites=5, fibers=7, routers=3, lightpaths=4, groups=2, supplies=0, services=3)

    def chance(share):
        return rng.choice([0.01, 0.1, 0.3]) if rng.random() < share else 0.0

    kinds = ["generator", "load", "load", rng.choice(["load", "grid_following"]), rng.choice(["generator", "load"])]
    buses = tuple(
        SupplyNode(f"P{n}", kind, power_mw=rng.uniform(10, 40) * (1 if n else 3), failure_probability=chance(0.2))
        for n, kind in enumerate(kinds)
    )
    ends = [(rng.randrange(n), n) for n in range(1, 5)] + [rng.sample(range(5), 2) for _ in range(3)]
    lines = tuple(
        PowerLine(f"T{n}", f"P{a}", f"P{z}", rng.uniform(0.05, 0.3), None, chance(0.4)) for n, (a, z) in enumerate(ends)
    )
    if limits:
        flows, _ = grid_oracle.dense_flows(buses, grid_oracle.standing_graph(buses, lines))
        lines = tuple(line._replace(limit_mw=flows[line] * rng.uniform(1.2, 3) + 10) for line in lines)
    supplies = {
        (f"supply:P{bus}", f"node:N{n}") for n in range(5) for bus in rng.sample(range(1, 5), rng.randint(0, 2))
    }
    supplies |= {(rng.choice(["supply:GAS", f"node:N{n}"]), f"supply:P{n}") for n in range(5) if rng.random() < 0.3}
    members = [
        RiskMember("storm", f"line:T{n}", p) for n, p in zip(rng.sample(range(7), 3), (1.0, 0.5, 0.4), strict=True)
    ]
    members += [RiskMember("tunnel", f"group:{group}", rng.choice([1.0, 0.5])) for group in ("G0", "G1")]
    members += [RiskMember("G1", "group:storm")] * (seed % 3 == 0)
    return replace(
        network,
        nodes=tuple(node._replace(failure_probability=chance(0.1)) for node in network.nodes),
        fibers=tuple(fiber._replace(failure_probability=chance(0.1)) for fiber in network.fibers),
        risk_groups=tuple(RiskGroup(group, None, chance(0.5) / 2) for group in ("G0", "G1", "storm", "tunnel")),
        risk_members=(*(row._replace(probability=1.0) for row in network.risk_members), *members),
        supply_nodes=(*buses, SupplyNode("GAS", failure_probability=chance(0.5))),
        power_lines=lines,
        supplies=tuple(Supply(*row) for row in sorted(supplies)),
    )
