"""Which single risks take down a node, a link or a set of routes, in the worst case."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

from underlay.analytics.failure.model import NOTHING, FailureModel, Path


class Exposure:
    """Single risks with nothing held up. It caches, so make one for a model and keep it."""

    def __init__(self, model: FailureModel) -> None:
        self.model = model
        self._risks: dict[int, frozenset[int]] = {}

    @cached_property
    def _place_risks(self) -> dict[int, list[int]]:
        """The risks of each node and supply, found forwards because supply may run in circles."""
        model = self.model
        risks = defaultdict(list)
        for risk in model.risks:
            if risk not in model.links:
                for thing in model.down((risk,), links=False):
                    risks[thing].append(risk)
        return risks

    def risks(self, thing: int) -> frozenset[int]:
        known = self._risks.get(thing)
        if known is None:
            if thing in self.model.links:
                direct = frozenset([term[0] for term in self.model.struck_by[thing]])
                known = direct.union(*map(self.risks, self.model.needs[thing]))
            else:
                known = frozenset(self._place_risks.get(thing, ()))
            self._risks[thing] = known
        return known

    def between(self, *ends: int) -> "PairExposure":
        return PairExposure(self, *ends)


class PairExposure:
    """Single risks in a question about routes, whose common ends are held up with their sites."""

    def __init__(self, exposure: Exposure, *ends: int) -> None:
        self._exposure = exposure
        self._model = exposure.model
        self.held = self._model.held_up(*ends)
        self.end_risks = NOTHING.union(*map(exposure.risks, ends))
        """Holding the ends up changes what these risks do, and what no other does."""
        self._struck: dict[int, frozenset[int]] = {}

    def link_risks(self, link: int) -> frozenset[int]:
        return self._with_ends_held(self._exposure.risks(link), ((link,),))

    def route_risks(self, route: Path) -> frozenset[int]:
        return self.fatal_risks((route,))

    def fatal_risks(self, routes: Sequence[Path]) -> frozenset[int]:
        """The risks that take every one of the routes; there must be at least one route."""
        each = [NOTHING.union(*map(self._exposure.risks, route)) for route in routes]
        return self._with_ends_held(frozenset.intersection(*each), routes)

    def _with_ends_held(self, risks: frozenset[int], routes: Sequence[Path]) -> frozenset[int]:
        spared = [risk for risk in risks & self.end_risks if not all(self._takes(risk, route) for route in routes)]
        return risks.difference(spared) if spared else risks

    def _takes(self, risk: int, links: Iterable[int]) -> bool:
        if risk not in self._struck:
            self._struck[risk] = frozenset(self._model.down((risk,), self.held, links=False))
        struck, model = self._struck[risk], self._model
        return bool(struck) and any(
            risk in self._exposure.risks(thing)
            and (thing in struck or (thing in model.links and self._takes(risk, model.needs[thing])))
            for thing in links
        )
