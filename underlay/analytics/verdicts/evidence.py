"""What a verdict rests on."""

from collections.abc import Sequence
from typing import Literal

from underlay.analytics.failure.model import DISC, FailureModel, Path

Evidence = Literal["surveyed", "recorded", "topology"]
"""Geometry compared from end to end, risk groups on some of the links, or only nodes and links."""


class Records:
    """Make one for a model and keep it."""

    def __init__(self, model: FailureModel) -> None:
        self._model, survey = model, model.network.survey
        groups = zip(model.network.risk_groups, model.members.values(), strict=True)
        recorded = (strikes for group, strikes in groups if group.kind != DISC and not survey.adds(group.id))
        members = (strike.thing for strikes in recorded for strike in strikes)
        self._grouped = model.spread(thing for thing in members if thing in model.links)

    def evidence(self, routes: Sequence[Path]) -> Evidence:
        if len(routes) > 1 and all(map(self._is_surveyed, routes)):
            return "surveyed"
        return "topology" if all(map(self._grouped.isdisjoint, routes)) else "recorded"

    def _is_surveyed(self, route: Path) -> bool:
        model, known = self._model, self._model.network.survey.surveyed
        if not (known and "group" in model.kinds and model.unknown_links.isdisjoint(route)):
            return False
        return all(model.id(link) in known for link in model.under(route) if link not in model.rides)
