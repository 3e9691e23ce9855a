"""Contraction of colors: Zhang and Modiano, "Connectivity in Interdependent Networks" (Algorithms 2 and 3)."""

import itertools
import math
from collections import Counter

import networkx as nx
from ortools.graph.python.max_flow import SimpleMaxFlow

from underlay.analytics.budget import Budget
from underlay.analytics.power.connectivity.dependence import Dependence
from underlay.analytics.power.connectivity.published.colored import UNFED, colored_graph, vertex_colors
from underlay.analytics.power.connectivity.search import Bounded, Cut
from underlay.analytics.power.connectivity.topology import Pair, Topology


def cut_by_contraction(
    topology: Topology, dependence: Dependence, pair: Pair | None, budget: Budget
) -> tuple[Bounded, int]:
    """A cut at most q times the smallest, and q: the most connected patches that any one color forms.

    One maximum flow for a pair, and one for every pair of non-neighbours for a whole layer.
    """
    colors = vertex_colors(topology, dependence)
    contracted = _Contracted(topology, colors)
    cuts = [] if pair else [cut for piece in topology.pieces if (cut := _wipe_out(piece, colors))]
    best = min(cuts, key=lambda cut: cut.size, default=None)
    bound: float = best.size if best else math.inf
    pairs = [pair] if pair else (two for piece in topology.pieces for two in itertools.combinations(piece, 2))
    for ends in pairs:
        if best and budget.expired():
            return Bounded(best, 1), contracted.factor
        if found := contracted.cut(ends):
            cut, patches = found
            bound = min(bound, math.ceil(patches / contracted.factor))
            best = cut if best is None or cut.size < best.size else best
        elif budget.expired() and not pair:
            return Bounded(best, 1), contracted.factor
    return Bounded(best, bound), contracted.factor


def _wipe_out(piece: list[int], colors: dict[int, list[int]]) -> Cut | None:
    """The fewest colors that cover all vertices of the piece but one."""
    users = Counter(color for vertex in piece for color in colors[vertex])
    if users[UNFED] > 1:
        return None
    spared = max(piece, key=lambda v: (colors[v] == [UNFED], sum(users[color] == 1 for color in colors[v])))
    return Cut(sum(1 << color for color in {c for v in piece if v != spared for c in colors[v]}), None)


class _Contracted:
    """The colored graph with each connected patch of one color as a single vertex."""

    def __init__(self, topology: Topology, colors: dict[int, list[int]]) -> None:
        graph = colored_graph(topology, colors, list(topology.steps))
        one_color = nx.subgraph_view(graph, filter_edge=lambda one, other: one[1] == other[1])
        patches = list(nx.connected_components(one_color))
        patch_of = {copy: patch for patch, copies in enumerate(patches) for copy in copies}
        self._color = [min(copies)[1] for copies in patches]
        self._touching = {(patch_of[u], patch_of[v]) for edge in graph.edges for u, v in (edge, edge[::-1])}
        self._around = {v: {patch_of[copy] for copy in graph[v, colors[v][0]]} for v in topology.steps}
        self._neighbours = {vertex: {far for far, _ in steps} for vertex, steps in topology.steps.items()}
        self.factor = max(Counter(color for color in self._color if color != UNFED).values(), default=1)

    def cut(self, pair: Pair) -> tuple[Cut, int] | None:
        """The colors of a smallest set of patches that parts the pair, and the number of those patches."""
        if pair[1] in self._neighbours[pair[0]]:
            return None
        count = len(self._color)
        source, sink, unlimited = 2 * count, 2 * count + 1, count + 1
        # Patch p is an arc from p to count + p, so that cutting arcs cuts patches.
        arcs = [(p, count + p, unlimited if color == UNFED else 1) for p, color in enumerate(self._color)]
        arcs += [(count + one, other, unlimited) for one, other in self._touching if one != other]
        arcs += [(source, patch, unlimited) for patch in self._around[pair[0]]]
        arcs += [(count + patch, sink, unlimited) for patch in self._around[pair[1]]]
        flow = SimpleMaxFlow()
        flow.add_arcs_with_capacity(*zip(*arcs, (source, sink, 0), strict=True))
        flow.solve(source, sink)
        if flow.optimal_flow() >= unlimited:
            return None
        near = set(flow.get_source_side_min_cut())
        lost = {color for p, color in enumerate(self._color) if p in near and count + p not in near}
        return Cut(sum(1 << color for color in lost), pair), flow.optimal_flow()
