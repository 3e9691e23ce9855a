"""What a verdict rests on."""

from collections.abc import Sequence
from typing import Literal

from underlay.analytics.failure.model import FailureModel, Path

Evidence = Literal["surveyed", "recorded", "topology"]
"""Geometry compared from end to end, risk groups on some of the links, or only nodes and links."""


class Records:
    """Make one for a model and keep it."""

    def __init__(self, model: FailureModel) -> None:
        members = (strike.thing for strikes in model.members.values() for strike in strikes)
        self._grouped = model.spread(thing for thing in members if thing in model.links)

    def evidence(self, routes: Sequence[Path]) -> Evidence:
        return "topology" if all(map(self._grouped.isdisjoint, routes)) else "recorded"
