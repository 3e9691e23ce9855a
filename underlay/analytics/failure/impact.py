"""What goes down when a given set of things fails (rules 1 to 3, 5 and 8)."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from itertools import chain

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


def services_by_need(model: FailureModel) -> dict[str, list[Service]]:
    """By reference, the services that end at a node or have a route over a link."""
    services = defaultdict(list)
    for service in model.network.services:
        for ref in chain((f"node:{service.a}", f"node:{service.z}"), *service.routes):
            services[ref].append(service)
    return dict(services)


def impact(model: FailureModel, failed: Iterable[int], by_need: Mapping[str, list[Service]] | None = None) -> Impact:
    """What goes down when these things fail together, with all members of the groups among them.

    It costs the size of the answer, the grid's cascade and, unless they are kept, the `services_by_need`.
    """
    by_need = services_by_need(model) if by_need is None else by_need
    stages: list[Stage] = []
    before: set[int] = set()
    gone: set[str] = set()
    for lines_tripped, down in model.rounds(model.struck(failed)):
        refs = {model.refs[thing] for thing in down}
        hit = {service.id: service for ref in refs for service in by_need.get(ref, ()) if service.id not in gone}
        lost = {key for key, service in hit.items() if _is_down(service, refs)}
        stages.append(Stage(lines_tripped, frozenset(down - before), tuple(sorted(lost))))
        before, gone = down, gone | lost
    return Impact(frozenset(before), tuple(sorted(gone)), tuple(sorted(hit.keys() - gone)), tuple(stages))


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
