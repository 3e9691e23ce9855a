"""Layers on which no pair has to be searched."""

from underlay.analytics.routing.risks import LayerRisks


def two_routes_always_do(whole: LayerRisks) -> bool:
    """Whether every pair that has a survivable set needs just two routes.

    By Menger's theorem it does if every link can fail alone, and every risk amounts to one link or one node.
    """
    model, layer = whole.model, whole.layer
    can_fail_alone: set[int] = set()
    for risk in model.risks:
        down = model.down((risk,))
        links, nodes = layer.ends.keys() & down, layer.neighbours.keys() & down
        if not nodes and len(links) <= 1:
            can_fail_alone |= links
            continue
        if len(nodes) != 1:
            return False
        node = nodes.pop()
        if any(node not in layer.ends[link] for link in links):
            return False
        if 1 < len(whole.links_taken(risk, model.held_up(node))) < len(links):
            return False
    return len(can_fail_alone) == len(layer.ends)
