"""Where a service or a lightpath could run: on the layers that its routes use now."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain

from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import FailureModel, Path
from underlay.analytics.routing.risks import LayerRisks, PairRisks


def layers_used(model: FailureModel, routes: Sequence[Path]) -> frozenset[str]:
    """With no routes, the top layer."""
    return frozenset([*map(model.layer_of, chain(*routes))] or model.layer_names[-1:])


class ServiceLayers:
    def __init__(self, exposure: Exposure) -> None:
        self.exposure, self._model = exposure, exposure.model
        self._unions: dict[tuple[frozenset[str], bool], LayerRisks] = {}

    def pair(self, a: int, z: int, routes: Sequence[Path], *, unknown: bool) -> PairRisks:
        """`unknown` lets in the links of unknown risk."""
        names = layers_used(self._model, routes)
        if (names, unknown) not in self._unions:
            layers = [self._model.layer(name) for name in sorted(names)]
            nodes = tuple(sorted({node for layer in layers for node in layer.nodes}))
            union = Layer("+".join(sorted(names)), nodes, {k: v for layer in layers for k, v in layer.ends.items()})
            known = union if unknown else union.without(self._model.unknown_links)
            self._unions[names, unknown] = LayerRisks(self.exposure, known)
        return PairRisks(self._unions[names, unknown], a, z)


@lru_cache(maxsize=1)
def service_layers(exposure: Exposure) -> ServiceLayers:
    return ServiceLayers(exposure)
