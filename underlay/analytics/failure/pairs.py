"""The setting of a question about routes between two nodes."""

from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import FailureModel


def housed_nodes(model: FailureModel, layer: Layer) -> dict[int, list[int]]:
    """By site, the nodes of the layer that it houses, to any depth."""
    housed: dict[int, list[int]] = {}
    for node in layer.nodes:
        for site in model.sites_of(node):
            housed.setdefault(site, []).append(node)
    return housed


def layer_node(model: FailureModel, layer: Layer, node: int, housed: dict[int, list[int]] | None = None) -> int:
    """The node itself where the layer has it, else the layer's one node that it houses or is housed in.

    Whoever asks about many nodes passes the layer's `housed_nodes`.
    """
    if node in layer.neighbours:
        return node
    sites = list(model.sites_of(node))
    fitting = (housed_nodes(model, layer) if housed is None else housed).get(node)
    fitting = fitting or [site for site in sites if site in layer.neighbours][:1]
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        candidates = ", ".join(model.names(fitting))
        raise QuestionError(f"{model.refs[node]} houses several nodes of layer {layer.name}; name one of {candidates}")
    others = [name for name in model.layer_names if node in model.layer(name).neighbours]
    hint = f"; it is in {', '.join(others)} (choose with --layer)" if others else ""
    raise QuestionError(f"{model.refs[node]} is not in layer {layer.name}{hint}")
