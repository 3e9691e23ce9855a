"""The fibers that a GNPy request takes, from the elements that it must include or that its response lists."""

from collections.abc import Sequence
from itertools import islice, pairwise
from typing import NamedTuple

import networkx as nx


class Hop(NamedTuple):
    """A fiber in the direction of travel or, with no fiber and both ends the same, a node."""

    a: str
    z: str
    fiber: str | None = None


class Paths:
    def __init__(self) -> None:
        self._graph: nx.Graph[str] = nx.Graph()

    def add_fiber(self, a: str, z: str, fiber: str, length_km: float) -> None:
        if not self._graph.has_edge(a, z):
            self._graph.add_edge(a, z, fibers=[], km=length_km)
        edge = self._graph.edges[a, z]
        edge["fibers"].append(fiber)
        edge["km"] = min(edge["km"], length_km)

    def route(self, hops: Sequence[Hop], complete: bool) -> list[str]:
        """The shortest path through these hops in order, which is what GNPy picks; nothing where that is not plain.

        Shortest steps that make a simple path are the shortest such path. `complete` hops leave no node out.
        """
        hops = list(dict.fromkeys(hops))
        listed = {end for hop in hops for end in (hop.a, hop.z)}
        nodes, fibers = [hops[0].a], []
        for hop in hops:
            if nodes[-1] != hop.a:
                way = [nodes[-1], hop.a] if complete else self._shortest(nodes[-1], hop.a, listed)
                steps = [self._graph.get_edge_data(*pair, {}).get("fibers", []) for pair in pairwise(way)]
                if not steps or any(len(step) != 1 for step in steps):
                    return []
                nodes += way[1:]
                fibers += [step[0] for step in steps]
            if hop.fiber:
                nodes.append(hop.z)
                fibers.append(hop.fiber)
        return fibers if len(set(nodes)) == len(nodes) else []

    def _shortest(self, a: str, z: str, listed: set[str]) -> list[str]:
        """The one shortest way that passes no other listed node."""
        graph = nx.restricted_view(self._graph, listed - {a, z}, [])
        try:
            ways = list(islice(nx.all_shortest_paths(graph, a, z, weight="km"), 2))
        except (nx.NetworkXNoPath, nx.NodeNotFound, ValueError):  # a negative length is refused later, by its row
            return []
        return ways[0] if len(ways) == 1 else []
