"""How likely each event of the failure model is, and which events can occur together."""

import math
from collections.abc import Container, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.model import FailureModel

RARE = 2.0**-30
"""So small that the probability of a failure is, to many digits, `cut_count * RARE ** cut_size`."""


@dataclass(frozen=True, eq=False)
class Events:
    probability: list[float]
    first_chance: int
    """Events below this are risks; the others are the coins of group members."""
    exclusive: bool = False
    """At most one risk occurs at a time."""
    worst_case: bool = False
    """The probabilities only stand for a yes-or-no question, in which a group does the worst that it can."""

    @cached_property
    def array(self) -> NDArray[np.float64]:
        return np.array(self.probability, dtype=np.float64)

    @property
    def exclusive_below(self) -> int:
        return self.first_chance if self.exclusive else 0

    def of_all(self, events: Iterable[int]) -> float:
        """The probability that all of these events occur, given that they can occur together."""
        return math.prod(map(self.probability.__getitem__, events))

    def can_coincide(self, events: Iterable[int]) -> bool:
        return not self.exclusive or sum(event < self.first_chance for event in events) <= 1


def independent(model: FailureModel) -> Events:
    return Events(model.probability, len(model.refs))


def exclusive(model: FailureModel) -> Events:
    """Only groups count, and at most one of them occurs."""
    if "group" not in model.kinds:
        raise QuestionError("exclusive events are risk groups, which --risks leaves out")
    groups, first_chance = set(model.things["group"]), len(model.refs)
    # The operator's own events may sum to 1 already, which leaves no room for cuts in shared ground.
    if math.fsum(model.probability[group] for group in groups) > 1 + 1e-9:
        groups -= {model.index[f"group:{key}"] for key in model.network.survey.places}
    total = math.fsum(model.probability[group] for group in groups)
    if total > 1 + 1e-9:
        raise QuestionError(
            f"the probabilities of the {len(groups)} risk groups sum to {total:.10g}, but exclusive events sum to 1 at "
            "most; lower them in the table risk_groups, or use --events independent"
        )
    counted = [p if event in groups or event >= first_chance else 0.0 for event, p in enumerate(model.probability)]
    return Events(counted, first_chance, exclusive=True)


def equally_rare(model: FailureModel, only: Container[int] | None = None) -> Events:
    """The worst case as probabilities: every risk, or `only` some, is RARE, and every member fails with its group."""
    first_chance = len(model.refs)
    risks = [RARE] * first_chance if only is None else [RARE * (thing in only) for thing in range(first_chance)]
    return Events(risks + [1.0] * (len(model.probability) - first_chance), first_chance, worst_case=True)


def fewest_risks(probability: float) -> int | None:
    """A failure no likelier than this, when all risks are RARE, takes at least that many of them."""
    return max(1, math.ceil(math.log(probability * 1.5, RARE))) if probability > 0 else None
