"""What goes down when a given set of things fails (rules 1 to 3, 5 and 8)."""

from collections.abc import Iterable, Set
from dataclasses import dataclass

from underlay.analytics.failure.model import FailureModel
from underlay.analytics.failure.splits import Splitter
from underlay.analytics.network import Service


@dataclass(frozen=True)
class Stage:
    """What is newly down after the failure itself, or after one round of a cascade."""

    lines_tripped: tuple[str, ...]
    things: frozenset[int]
    services: tuple[str, ...]


@dataclass(frozen=True)
class Impact:
    down: frozenset[int]
    services_down: tuple[str, ...]
    services_degraded: tuple[str, ...]
    """They lost a route and have another."""
    stages: tuple[Stage, ...]


def impact(model: FailureModel, failed: Iterable[int]) -> Impact:
    """What goes down when these things fail together, with all members of the groups among them.

    It costs the size of the answer, one pass over the services a round, and the grid's cascade.
    """
    stages: list[Stage] = []
    before: set[int] = set()
    standing = list(model.network.services)
    for lines_tripped, down in model.rounds(model.struck(failed)):
        refs = {model.refs[thing] for thing in down}
        lost = {service.id for service in standing if _is_down(service, refs)}
        stages.append(Stage(lines_tripped, frozenset(down - before), tuple(sorted(lost))))
        standing = [service for service in standing if service.id not in lost]
        before = down
    degraded = [service.id for service in standing if not all(map(refs.isdisjoint, service.routes))]
    services_down = sorted(service for stage in stages for service in stage.services)
    return Impact(frozenset(before), tuple(services_down), tuple(sorted(degraded)), tuple(stages))


class CutOff:
    """Finds the nodes that a failure leaves up, but apart from the largest remaining piece of one of their layers.

    It takes linear time once for each layer that loses a link, and then about the size of each failure.
    """

    def __init__(self, model: FailureModel) -> None:
        self._model = model
        self._splitters: dict[str, Splitter] = {}

    def nodes(self, down: Set[int]) -> frozenset[int]:
        model, found = self._model, set[int]()
        for name in {model.layer_of(thing) for thing in down if thing in model.links}:
            if name not in self._splitters:
                self._splitters[name] = Splitter(model.layer(name))
            splitter = self._splitters[name]
            found.update(splitter.cut_off(splitter.splits(down)))
        return frozenset(found)


def _is_down(service: Service, down: set[str]) -> bool:
    if f"node:{service.a}" in down or f"node:{service.z}" in down:
        return True
    return bool(service.routes) and not any(map(down.isdisjoint, service.routes))
