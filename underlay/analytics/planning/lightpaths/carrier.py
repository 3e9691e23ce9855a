"""The lower layer that lightpaths are routed over."""

from collections import Counter

from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import PHYSICAL_LAYER
from underlay.analytics.routing.sites import common_sites, outermost


def carrier_of(model: FailureModel, layer: Layer, name: str | None = None) -> Layer:
    """The links of known risk of a lower layer, between places; by default of the layer that is most ridden now.

    The links inside a site form a piece of their own, over which the lightpaths inside that site are routed.
    """
    lower = model.layer(name or _most_ridden(model, layer))
    if not model.spread(layer.ends).isdisjoint(lower.ends):
        raise QuestionError(f"layer {layer.name} cannot be routed over {lower.name}, which is not below it")
    ends = {link: places_of(model, link) for link in lower.ends if link not in model.unknown_links}
    return Layer(lower.name, tuple(sorted({end for pair in ends.values() for end in pair})), ends)


def places_of(model: FailureModel, link: int) -> tuple[int, int]:
    """For each end of a link, the outermost site that does not house the other end too.

    An end that itself houses the other is given as its complement, to keep it apart from the site seen from outside.
    """
    common = common_sites(model, *model.ends[link])
    a, z = (~end if end in common else outermost(model, end, common) for end in model.ends[link])
    return a, z


def _most_ridden(model: FailureModel, layer: Layer) -> str:
    hops = Counter(model.layer_of(hop) for link in layer.ends for hop in model.rides[link])
    return max(sorted(hops), key=hops.__getitem__, default=PHYSICAL_LAYER)
