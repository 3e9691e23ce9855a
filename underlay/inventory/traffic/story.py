"""A failure told through the layers, from the duct to the links that its traffic moves to."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Protocol

from underlay.analytics.failure.model import FailureModel
from underlay.loaders.wording import listed

_MOST_NAMED = 3


class Words(Protocol):
    @property
    def model(self) -> FailureModel: ...
    def name(self, thing: int) -> str: ...
    def described(self, thing: int) -> str: ...


class Stories:
    """`losing duct D4 cuts fibers F1 and F2, which takes down L3, whose traffic moves to L7`."""

    def __init__(self, words: Words, failed: Sequence[int] = ()) -> None:
        self._words, self._model, self._failed = words, words.model, failed
        self._down = self._model.down(failed)
        self._told: dict[int, tuple[str, bool]] = {}

    def of_state(self, moves_to: Sequence[int]) -> str:
        return self._ending(*self._told_of(self._failed, self._down), moves_to)

    def of_risk(self, risk: int, moves_to: Sequence[int] = ()) -> str:
        """On top of what has failed."""
        if risk not in self._told:
            self._told[risk] = self._told_of([risk], self._model.down([*self._failed, risk]) - self._down)
        return self._ending(*self._told[risk], moves_to)

    def _told_of(self, failed: Sequence[int], down: Iterable[int]) -> tuple[str, bool]:
        """The story so far, and whether it names more than what failed."""
        model, nodes, links = self._model, [], defaultdict(list)
        for thing in sorted(set(down).difference(failed)):
            if thing in model.links:
                links[model.layer_of(thing)].append(thing)
            elif thing in model.things["node"]:
                nodes.append(thing)
        clauses = []
        for things in filter(None, map(links.get, model.layer_names)):
            verb = "takes down" if things[0] in model.rides else "cuts fibers" if things[1:] else "cuts fiber"
            clauses.append(f"{verb} {self._names(things)}")
        if nodes:
            clauses[:1] = [", and ".join([f"takes down {self._names(nodes)}", *clauses[:1]])]
        start = f"losing {listed([self._words.described(thing) for thing in failed], _MOST_NAMED)}"
        return f"{start} {', which '.join(clauses)}".strip(), bool(clauses)

    def _ending(self, story: str, takes_more: bool, moves_to: Sequence[int]) -> str:
        moves = ", whose traffic moves to " if takes_more else " moves traffic to "
        return story + moves + self._names(moves_to) if moves_to else story

    def _names(self, things: Sequence[int]) -> str:
        named = [self._words.name(thing) for thing in things[:_MOST_NAMED]]
        return listed(named + [""] * (len(things) - len(named)), _MOST_NAMED)
