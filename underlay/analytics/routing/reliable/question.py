"""What is asked of a search for reliable routes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import FailureModel, Path
from underlay.analytics.routing.sites import Places, common_sites, with_steps, without_steps

Routes = tuple[Path, ...]


@dataclass(frozen=True)
class Question:
    model: FailureModel
    layer: Layer
    a: int
    z: int
    paths: int = 1
    disjoint: str = "none"
    """What two routes may not share: none, link or node. Routes that share no inner node share no link either."""

    def __post_init__(self) -> None:
        if self.paths == 1 and self.disjoint != "none":
            raise QuestionError(f"--disjoint {self.disjoint} is about a pair of routes; add --paths 2")

    @property
    def held(self) -> frozenset[int]:
        return self.model.held_up(self.a, self.z)

    @cached_property
    def graph(self) -> tuple[Layer, int, int]:
        """The graph to search, and the two ends in it. Routes through one site may still share no node of it."""
        if self.disjoint != "node":
            return Places(self.model, self.layer).between(self.a, self.z)
        layer = replace(self.layer, nodes=tuple(dict.fromkeys((*self.layer.nodes, self.a, self.z))))
        crowded = Places(self.model, layer, common_sites(self.model, self.a, self.z)).crowded
        return with_steps(layer, crowded.values()), self.a, self.z

    def claimed(self, route: Path) -> set[int]:
        """The links and nodes that this route leaves to no other."""
        inner = self.graph[0].walk(self.a, route)[1:-1] if self.disjoint == "node" else ()
        return set() if self.disjoint == "none" else {*route, *inner}

    def allows(self, routes: Sequence[Path]) -> bool:
        return len(routes) == 1 or self.claimed(routes[0]).isdisjoint(self.claimed(routes[1]))

    def length_km(self, routes: Sequence[Path]) -> float:
        return sum(self.model.length_km(link) for route in routes for link in without_steps(route))
