"""The grid's cascade written naively, with dense matrices. Every line needs a reactance and every bus a power."""

from functools import cache

import networkx as nx
import numpy as np

OUTPUT = ("generator", "grid_connection", "grid_following")


def standing_graph(buses, lines, failed=()):
    graph = nx.MultiGraph()
    graph.add_nodes_from(end for line in lines for end in (line.a, line.z))
    graph.add_edges_from((line.a, line.z, line, {}) for line in lines if f"line:{line.id}" not in failed)
    graph.remove_nodes_from(bus.id for bus in buses if f"supply:{bus.id}" in failed)
    return graph


def dense_flows(buses, graph):
    """The flow on each line of the graph, and the buses with no source."""
    flows, dark = {}, set()
    for ids in nx.connected_components(graph):
        island = [bus for bus in buses if bus.id in ids]
        net = np.array([bus.power_mw * (1.0 if bus.kind in OUTPUT else -1.0) for bus in island])
        ties = np.array([bus.kind == "grid_connection" for bus in island])
        generation, load = net[net > 0].sum(), -net[net < 0].sum()
        if ties.any():
            net -= ties * net.sum() / ties.sum()
        elif any(mw > 0 and bus.kind != "grid_following" for bus, mw in zip(island, net, strict=True)):
            net *= np.where(net > 0, min(1, load / generation), min(1, generation / (load or 1)))
        else:
            dark |= ids
            net *= 0
        order, lines = [bus.id for bus in island], list(graph.edges(ids, keys=True))
        ends = np.array([[(bus == a) - (bus == z) for a, z, _ in lines] for bus in order], dtype=float)
        laplacian = ends / [line.reactance for _, _, line in lines] @ ends.T
        angles = dict(zip(order, np.linalg.solve(laplacian + 1, net), strict=True))
        flows |= {line: abs(angles[a] - angles[z]) / line.reactance for a, z, line in lines}
    return flows, dark


@cache
def cascade(buses, lines, failed, trip=True):
    """The ids of the lines that trip in each round, and of the buses that go dark."""
    usual, dark_already = _intact(buses, lines)
    graph, rounds = standing_graph(buses, lines, failed), []
    while True:
        flows, dark = dense_flows(buses, graph)
        over = [line for line, mw in flows.items() if trip and mw > max(line.limit_mw or np.inf, usual[line]) + 1e-6]
        if not over:
            return rounds, dark - dark_already
        rounds.append({line.id for line in over})
        graph.remove_edges_from((line.a, line.z, line) for line in over)


@cache
def _intact(buses, lines):
    return dense_flows(buses, standing_graph(buses, lines))
