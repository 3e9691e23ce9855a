"""One more failure on top of those that have occurred."""

from collections.abc import Collection, Iterator, Set

from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import NOTHING


def through_power(exposure: Exposure, failed: Collection[int], down: Set[int]) -> Iterator[tuple[int, set[int]]]:
    """The risks that may do something else than they do alone, each with all that is then down.

    `down` is what the `failed` things take. Every other risk adds to it just what it takes alone.
    """
    model, risks = exposure.model, set[int]()
    for consumer in {consumer for thing in down for consumer in model.consumers[thing]} - down:
        feeds = [supplier for supplier in model.suppliers[consumer] if supplier not in down]
        risks |= frozenset.intersection(*map(exposure.risks, feeds))
    on_grid = NOTHING if model.grid_inputs.isdisjoint(down) else model.grid_inputs.intersection(model.risks)
    for risk in sorted(risks | on_grid):
        if risk in on_grid:
            yield risk, model.down([*failed, risk])
        else:
            yield risk, model.spread(down | model.down((risk,), links=False))
