"""The risks of sites that a load made one place, given to the site at which the fibers end."""

from collections import defaultdict
from dataclasses import replace

from underlay.analytics.network import Doubt, Network, Node, Supply
from underlay.loaders.wording import listed


def with_pooled_risks(network: Network) -> Network:
    """Not stored, so that each site's own figures stay as they were given and a later load can change them."""
    joined: dict[str, list[Node]] = defaultdict(list)
    for node in network.nodes:
        if node.same_as and node.same_as == node.site:
            joined[node.same_as].append(node)
    if not joined:
        return network
    feeds: dict[str, set[str]] = defaultdict(set)
    for supply in network.supplies:
        feeds[supply.consumer].add(supply.supplier)
    nodes, doubts, pooled = list(network.nodes), [], {}
    for at, place in enumerate(nodes):
        if place.id not in joined:
            continue
        sites = [place, *joined[place.id]]
        stated = [site.failure_probability for site in sites if site.failure_probability is not None]
        nodes[at] = place._replace(failure_probability=max(stated, default=None))
        refs = [f"node:{site.id}" for site in sites]
        if lists := [outside for ref in refs if (outside := feeds[ref].difference(refs))]:
            # Whichever site loses all its supplies, those that all of them list are down.
            if common := set.intersection(*lists):
                pooled[refs[0]] = common
            else:
                doubts.append(_unlike_supplies(sites))
    supplies = [supply for supply in network.supplies if supply.consumer not in pooled]
    supplies += [Supply(supplier, place) for place, common in pooled.items() for supplier in sorted(common)]
    return replace(network, nodes=tuple(nodes), supplies=tuple(supplies), doubts=(*network.doubts, *doubts))


def _unlike_supplies(sites: list[Node]) -> Doubt:
    cause = f"{listed([site.id for site in sites])} are one place, but have no power supply in common"
    settle = "list the same supplies for each of them"
    place = sites[0].id
    return Doubt(
        f"joined-supplies/{place}", (f"node:{place}",), message=cause, settle=settle, finding="doubt:joined-supplies"
    )
