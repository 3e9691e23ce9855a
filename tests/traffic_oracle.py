"""Networks with demands, and their loads with each demand routed alone, in exact fractions."""

import random
from collections import Counter, defaultdict
from dataclasses import replace
from fractions import Fraction

import networkx as nx

from tests import oracle, whatif_oracle
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import Demand, Lightpath
from underlay.analytics.traffic.loads import Traffic


def compiled(network):
    return Traffic(Exposure(FailureModel(network)))


def with_demands(network, seed, demands=14):
    """With metrics that tie, capacities, an unrouted link, and demands in layers `ip` and `fiber`."""
    rng = random.Random(seed)
    metrics = rng.choice([[None], [None, 2, 3], [0.1, 0.2, 0.3], [10, 20]])
    routers = sorted(oracle.layer_graph(network, "ip"))
    sites = sorted(oracle.layer_graph(network, "fiber"))

    def link(row):
        reverse = rng.choice([None, None, *metrics])
        return row._replace(
            metric=rng.choice(metrics), metric_reverse=reverse, capacity_gbps=rng.choice([None, 20, 45])
        )

    def demand(number):
        layer = rng.choice(["ip", "ip", "fiber"])
        ends = (
            [*routers, *routers, *(router.replace("R", "N") for router in routers)]
            if layer == "ip"
            else sites + routers
        )
        return Demand(f"D{number}", *rng.sample(ends, 2), rng.choice([0.1, 3.0, 7.0, 20.0]), layer)

    leased = [Lightpath("leased", *rng.sample(routers, 2))] * (seed % 3 == 0)
    return replace(
        network,
        nodes=tuple(node._replace(transit=node.site is None or rng.random() > 0.15) for node in network.nodes),
        fibers=tuple(map(link, network.fibers)),
        lightpaths=tuple(map(link, (*network.lightpaths, *leased))),
        services=tuple(row._replace(bandwidth_gbps=rng.choice([None, 2.0, 10.0])) for row in network.services),
        demands=tuple(map(demand, range(demands))),
    )


def risks(network):
    return oracle.risks(network) + [f"lightpath:{row.id}" for row in network.lightpaths if not row.route]


def links(network):
    return {f"fiber:{row.id}": row for row in network.fibers} | {
        f"lightpath:{row.id}": row for row in network.lightpaths
    }


def shares(network, demand, down):
    """By (link, way) of the demand's layer, or why it is lost."""
    site = {node.id: node.site for node in network.nodes}
    rows = {ref: row for ref, row in links(network).items() if getattr(row, "layer", "fiber") == demand.layer}
    nodes = {end for row in rows.values() for end in (row.a, row.z)}
    a, z = (
        next(n for n in (end, site[end], *(n for n in nodes if site[n] == end)) if n in nodes) for end in demand[1:3]
    )
    if any(f"node:{end}" in down for end in (a, z, demand.a, demand.z)):
        return "end down"
    closed = {node.id for node in network.nodes if not node.transit} - {z}
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(nodes)
    for ref, row in rows.items():
        there = row.metric or 1
        for way, (tail, head, metric) in enumerate(
            [(row.a, row.z, there), (row.z, row.a, row.metric_reverse or there)]
        ):
            if ref not in down and head not in closed:
                graph.add_edge(tail, head, (ref, way), weight=Fraction(str(metric)))
    distance = nx.shortest_path_length(graph, target=z, weight="weight")
    if a not in distance:
        return "no path"
    found = Counter()

    def send(node, share):
        onward = [
            (head, arc)
            for _, head, arc, metric in graph.out_edges(node, keys=True, data="weight")
            if distance.get(head) == distance[node] - metric
        ]
        for head, arc in onward:
            found[arc] += share / len(onward)
            send(head, share / len(onward))

    send(a, Fraction(1))
    return found


def state(network, down):
    """The load by (link, way), why each lost demand is, and the bandwidth of the lost services."""
    rows, place = links(network), {node.id: node.site or node.id for node in network.nodes}
    load, lost, services_lost = defaultdict(float), {}, 0.0

    def carry(ref, way, gbps):
        load[ref, way] += gbps
        here = place[rows[ref].a]
        for hop in getattr(rows[ref], "route", ()):
            against = place[rows[hop].a] != here
            carry(hop, way ^ against, gbps)
            here = place[rows[hop].a if against else rows[hop].z]

    for at, demand in enumerate(network.demands):
        found = shares(network, demand, down)
        if isinstance(found, str):
            lost[at] = found
        else:
            for arc, share in found.items():
                carry(*arc, float(share) * demand.gbps)
    for service in network.services:
        left = whatif_oracle.routes_left(service, down)
        services_lost += 0 if left else service.bandwidth_gbps or 0
        for ref in left[0] if left else ():
            for way in (0, 1):
                carry(ref, way, service.bandwidth_gbps or 0)
    return load, lost, services_lost
