"""The failure rules written naively on references, to check the analyses against."""

import itertools

import networkx as nx

from tests import grid_oracle
from underlay.analytics.failure.model import RISK_KINDS


def risks(network, kinds=RISK_KINDS):
    rows = {
        "fiber": network.fibers,
        "node": network.nodes,
        "group": network.risk_groups,
        "supply": network.supply_nodes,
        "line": network.power_lines,
    }
    return [f"{kind}:{row.id}" for kind in kinds for row in rows[kind]]


def held_up(network, *ends):
    sites = {node.id: node.site for node in network.nodes}
    held = set()
    for end in ends:
        while end is not None:
            held.add(f"node:{end}")
            end = sites[end]
    return held


def struck(occurred, failing_members):
    lost = set(occurred)
    while more := {row.member for row in failing_members if f"group:{row.group}" in lost} - lost:
        lost |= more
    return lost


def coins(network, occurred):
    """The probability of each member that may fail when these risks occur."""
    groups = struck(occurred, network.risk_members)
    return {row: row.probability for row in network.risk_members if f"group:{row.group}" in groups}


def down(network, occurred, held=(), failing_members=None):
    """`failing_members` are the rows of risk_members that fail with their group; by default the worst case."""
    discs = {row.id for row in network.risk_groups if row.kind == "disc"}
    if discs:
        over_ends = (row for row in network.risk_members if row.member in held and row.probability > 0)
        occurred = set(occurred) - {f"group:{row.group}" for row in over_ends if row.group in discs}
    if failing_members is None:
        certain = [row for row in network.risk_members if row.probability == 1]
        uncertain = [row for row, p in coins(network, occurred).items() if 0 < p < 1]
        cases = [uncertain, [], *([row] for row in uncertain)] if network.power_lines and uncertain else [uncertain]
        return set().union(*(down(network, occurred, held, certain + rows) for rows in cases))
    lost = spread(network, struck(occurred, failing_members), held)
    while network.power_lines:
        failed = frozenset(ref for ref in lost if ref.startswith(("line:", "supply:")))
        rounds, dark = grid_oracle.cascade(network.supply_nodes, network.power_lines, failed)
        more = {f"line:{line}" for lines in rounds for line in lines} | {f"supply:{bus}" for bus in dark}
        if more <= lost.union(held):
            break
        lost = spread(network, lost | more, held)
    return lost


def spread(network, failed, held):
    lost = failed - set(held)
    suppliers = {}
    for supply in network.supplies:
        suppliers.setdefault(supply.consumer, set()).add(supply.supplier)
    needs = {f"node:{node.id}": {f"node:{node.site}"} for node in network.nodes if node.site}
    needs |= {f"fiber:{row.id}": {f"node:{row.a}", f"node:{row.z}"} for row in network.fibers}
    needs |= {f"lightpath:{row.id}": {f"node:{row.a}", f"node:{row.z}", *row.route} for row in network.lightpaths}
    while True:
        more = {thing for thing, needed in needs.items() if needed & lost}
        more |= {consumer for consumer, feeds in suppliers.items() if feeds <= lost}
        more -= lost | set(held)
        if not more:
            return lost
        lost |= more


def layer_graph(network, layer, lost=()):
    """A multigraph of the layer's node ids, keyed by link reference, without what is lost."""
    if layer == "fiber":
        links = [(row.a, row.z, f"fiber:{row.id}") for row in network.fibers]
    else:
        links = [(row.a, row.z, f"lightpath:{row.id}") for row in network.lightpaths if row.layer == layer]
    graph = nx.MultiGraph()
    graph.add_nodes_from(end for a, z, _ in links for end in (a, z) if f"node:{end}" not in lost)
    graph.add_edges_from((a, z, ref, {}) for a, z, ref in links if ref not in lost)
    return graph


def simple_routes(network, layer, a, z):
    return [tuple(ref for _, _, ref in path) for path in nx.all_simple_edge_paths(layer_graph(network, layer), a, z)]


def fatal_risks(network, a, z, routes, kinds=RISK_KINDS):
    held = held_up(network, a, z)
    lost = {risk: down(network, {risk}, held) for risk in risks(network, kinds)}
    return {risk for risk in lost if all(lost[risk].intersection(route) for route in routes)}


def is_parted(network, layer, a, z, occurred):
    return not nx.has_path(layer_graph(network, layer, down(network, occurred, held_up(network, a, z))), a, z)


def is_split(network, layer, lost):
    pieces = list(nx.connected_components(layer_graph(network, layer, lost)))
    wholes = nx.connected_components(layer_graph(network, layer))
    return any(sum(piece <= whole for piece in pieces) > 1 for whole in wholes)


def surviving_pairs(network, layer, kinds=RISK_KINDS):
    return {
        (a, z)
        for a, z in itertools.combinations(sorted(layer_graph(network, layer)), 2)
        if not any(is_parted(network, layer, a, z, risk) for risk in [set(), *({r} for r in risks(network, kinds))])
    }
