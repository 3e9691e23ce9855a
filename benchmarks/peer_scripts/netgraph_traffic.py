"""NetGraph's link loads under a full matrix, with each given link down in turn.

The graph and the demands are built once. Each state calls its placement directly, with no entry for each demand, which
is quicker than its FailureManager and is the only way to the loads of links.
"""

# mypy: disable-error-code="import-not-found"

import logging
from typing import Any

from benchmarks.peer_scripts.exchange import question, stage

AMPLE = 1e9
"""It drops what does not fit."""


def main(asked: Any) -> None:
    with stage("import"):
        import netgraph_core
        from ngraph.analysis.functions import build_demand_placement_inputs
        from ngraph.analysis.placement import place_demands
        from ngraph.model.network import Link, Network, Node

    with stage("set-up"):
        logging.disable(logging.INFO)
        network, links = Network(), [Link(a, z, capacity=AMPLE, cost=metric) for a, z, metric in asked["links"]]
        for name in asked["nodes"]:
            network.add_node(Node(name))
        for link in links:
            network.add_link(link)
        volume = len(asked["nodes"]) * (len(asked["nodes"]) - 1)
        matrix = {"source": ".*", "target": ".*", "volume": volume, "mode": "pairwise"}
        context, expansion, ends = build_demand_placement_inputs(
            network, [matrix | {"flow_policy": "SHORTEST_PATHS_ECMP"}]
        )
        graph, volumes = context.multidigraph, [demand.volume for demand in expansion.demands]
        tails = graph.edge_src_view()
        arcs = [
            sorted(
                context.link_id_to_edge_indices[link.id],
                key=lambda edge: tails[edge] != context.node_mapper.to_id(link.source),
            )
            for link in links
        ]

    for failed in asked["failures"]:
        with stage("work") as found:
            flows = netgraph_core.FlowGraph(graph)
            masks = context.build_node_mask(set()), context.build_edge_mask({links[failed].id})
            place_demands(expansion.demands, volumes, flows, context, *masks, resolved_ids=ends)
            found["loads"] = flows.edge_flow_view()[arcs].tolist()


if __name__ == "__main__":
    main(question())
