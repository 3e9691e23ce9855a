"""The bidirectional searches of one layer, which are compiled once there have been enough of them to pay for it."""

from collections.abc import Container
from typing import TYPE_CHECKING

from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import Path
from underlay.analytics.routing.bidirectional import bidirectional_route, route_or_cut
from underlay.analytics.routing.shortest import Weights

if TYPE_CHECKING:
    from underlay.analytics.routing.search_kernels import CompiledLayer

FEWEST_LINKS = 1_000
SEARCHES_BEFORE_COMPILING = 500
"""On such a layer they take about as long as loading the kernels does."""


class Searches:
    """The routes are the same before and after."""

    def __init__(self, layer: Layer, weight: Weights) -> None:
        self._layer, self._weight = layer, weight
        self._count = 0
        self._compiled: CompiledLayer | None = None

    def shortest(self, a: int, z: int, banned: Container[int]) -> Path | None:
        if isinstance(banned, frozenset) and (compiled := self._counted()):
            return compiled.shortest(a, z, banned)
        return bidirectional_route(self._layer, a, z, self._weight, banned)

    def route_or_cut(self, a: int, z: int, banned: Container[int]) -> Path | set[int]:
        if isinstance(banned, frozenset) and (compiled := self._counted()):
            return compiled.route_or_cut(a, z, banned)
        return route_or_cut(self._layer, a, z, banned)

    def compile(self) -> None:
        """Now, if the layer is large enough, for a caller who knows that many searches will follow."""
        links = self._layer.ends
        # Steps inside sites are numbered below 0, which the kernels have no room for.
        if not self._compiled and len(links) >= FEWEST_LINKS and min(links) >= 0:
            from underlay.analytics.routing.search_kernels import CompiledLayer

            self._compiled = CompiledLayer(self._layer, self._weight)

    def _counted(self) -> "CompiledLayer | None":
        self._count += 1
        if self._count == SEARCHES_BEFORE_COMPILING:
            self.compile()
        return self._compiled
