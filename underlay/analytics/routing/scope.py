"""What a question about routes between two nodes may search, and what keeps its routes from proving anything."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import FailureModel, Path
from underlay.analytics.failure.pairs import layer_node
from underlay.analytics.network import Doubt
from underlay.analytics.routing.sites import Places, outermost

OUT_OF_TIME = "The time limit was reached; this is the best that was known by then."


def route_end(model: FailureModel, layer: Layer, node: int) -> int:
    """The one node of the layer that this node stands for or, failing that, the node itself if a step leads on."""
    try:
        return layer_node(model, layer, node)
    except QuestionError:
        if any(outermost(model, other) == outermost(model, node) for other in layer.nodes):
            return node
        raise


@dataclass(frozen=True)
class Scope:
    exposure: Exposure
    whole: Layer
    a: int
    z: int

    @cached_property
    def layer(self) -> Layer:
        """The layer without its links of unknown risk, which would pass for diverse, unless the ends need them."""
        model = self.exposure.model
        if model.unknown_links.isdisjoint(self.whole.ends):
            return self.whole
        known = self.whole.without(model.unknown_links)
        places, start, goal = Places(model, known).between(self.a, self.z)
        return known if goal in places.reach(start) else self.whole

    @property
    def left_out(self) -> int:
        return len(self.whole.ends) - len(self.layer.ends)

    def unknown_links(self, routes: Sequence[Path]) -> frozenset[int]:
        return self.exposure.model.unknown_links.intersection(link for route in routes for link in route)

    def doubts(self, routes: Sequence[Path]) -> tuple[Doubt, ...]:
        """The open doubts about the data that could hide a risk which takes all these routes, as the audit sees it."""
        if not routes or not self.exposure.model.network.doubts:
            return ()
        from underlay.analytics.verdicts.doubts import Doubting  # NetworkX takes longer to load than most searches

        return Doubting(self.exposure).on(self.exposure.between(self.a, self.z), routes)

    def knows(self, routes: Sequence[Path]) -> bool:
        """Whether what these routes share is fully known."""
        return not self.unknown_links(routes) and not self.doubts(routes)

    def proves(self, routes: Sequence[Path]) -> bool:
        """Whether a search's proof stands. Finding no routes proves nothing while links were left out."""
        return self.knows(routes) if routes else not self.left_out
