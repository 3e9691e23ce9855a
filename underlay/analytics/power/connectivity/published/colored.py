"""The colored graph of Zhang and Modiano, "Connectivity in Interdependent Networks" (Algorithm 1)."""

import networkx as nx

from underlay.analytics.bits import bits
from underlay.analytics.errors import QuestionError
from underlay.analytics.power.connectivity.dependence import Dependence
from underlay.analytics.power.connectivity.topology import Topology

Copy = tuple[int, int]
"""A vertex and one of its colors, which is the bit of a source."""
UNFED = -1
"""The color of a vertex that no source takes down; it is never in a cut."""


def vertex_colors(topology: Topology, dependence: Dependence) -> dict[int, list[int]]:
    """The colors of each vertex. Refuses a dependence that colors cannot express."""
    ways = dependence.ways
    fed_places = {vertex: [p for p in places if p in ways] for vertex, places in topology.places_of.items()}
    owners = [place for places in fed_places.values() for place in places]
    if any(place in ways for steps in topology.steps.values() for _, through in steps for place in through):
        cause = "links of this layer pass through nodes that can lose power"
    elif len(owners) > len(set(owners)):
        cause = "several nodes of this layer stand in one site"
    elif any(sum(len(ways[place]) for place in places) > 1 for places in fed_places.values()):
        cause = "some nodes also go down with supplies further upstream"
    else:
        return {vertex: list(bits(ways[places[0]][0])) if places else [UNFED] for vertex, places in fed_places.items()}
    raise QuestionError(f"the colored graph knows only direct feeds, but {cause}; the default method handles that")


def colored_graph(topology: Topology, colors: dict[int, list[int]], vertices: list[int]) -> "nx.Graph[Copy]":
    """One copy of each vertex for each of its colors, joined to every copy of each neighbour."""
    graph: nx.Graph[Copy] = nx.Graph()
    for vertex in vertices:
        graph.add_nodes_from((vertex, color) for color in colors[vertex])
    graph.add_edges_from(
        ((vertex, color), (far, other))
        for vertex in vertices
        for far, _ in topology.steps[vertex]
        for color in colors[vertex]
        for other in colors[far]
    )
    return graph
