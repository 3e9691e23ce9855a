"""Which single risks take down a node, a link or a set of routes, in the worst case."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property

from underlay.analytics.failure.model import NOTHING, FailureModel, Path
from underlay.analytics.failure.walks import bottom_up, closure
from underlay.analytics.network import Network


class Exposure:
    """The single risks of each thing, at a cost that follows the answer. It caches, so keep one for a model."""

    def __init__(self, model: FailureModel) -> None:
        self.model = model
        self.touched = NOTHING
        """In an `edited` one, the things that may fail in other ways than before."""
        self._risks: dict[int, frozenset[int]] = {}
        self._struck: dict[tuple[int, tuple[int, ...]], frozenset[int]] = {}

    @cached_property
    def _reaching(self) -> dict[int, list[int]]:
        """By thing, the risks that take it other than through a link. Found forwards, as supply may run in circles."""
        model = self.model
        risks = defaultdict(list)
        for risk in model.risks:
            for thing in (risk,) if risk in model.links else model.down((risk,), links=False):
                risks[thing].append(risk)
        return risks

    def risks(self, thing: int) -> frozenset[int]:
        """The risks that alone take the thing down, each with its whole cascade."""
        known = self._risks
        if thing not in known:
            for each in bottom_up(thing, self._below, known):
                known[each] = frozenset(self._reaching.get(each, ())).union(*map(known.__getitem__, self._below(each)))
        return known[thing]

    def _below(self, thing: int) -> tuple[int, ...]:
        return self.model.needs[thing] if thing in self.model.links else ()

    def struck(self, risk: int, ends: tuple[int, ...]) -> frozenset[int]:
        """What a risk takes, other than through a link, while these ends stay up."""
        if (found := self._struck.get((risk, ends))) is None:
            found = frozenset(self.model.down((risk,), self.model.held_up(*ends), links=False)) or NOTHING
            if len(ends) == 1:  # there are too many pairs to keep them all
                self._struck[risk, ends] = found
        return found

    def between(self, *ends: int) -> "PairExposure":
        return PairExposure(self, *ends)

    def edited(
        self, rides: Mapping[int, Path], suppliers: Mapping[int, Collection[int]], network: Network | None = None
    ) -> "Exposure":
        """That of `model.edited`, at a cost that follows what the edits touch."""
        before, model = self.model, self.model.edited(rides, suppliers, network)
        edited = Exposure(model)
        regrid = not before.grid_inputs.isdisjoint(suppliers)
        starts = [*rides, *suppliers, *(before.grid_things if regrid else ())]
        edited.touched = frozenset(closure(starts, lambda thing: model.dependents[thing] + model.consumers[thing]))
        edited._risks = dict(self._risks)
        for thing in edited.touched:
            edited._risks.pop(thing, None)
        edited._reaching = reaching = dict(self._reaching) if suppliers else self._reaching
        # A risk does as before unless it takes an edited consumer, or one of the suppliers that it has now.
        at_stake = (thing for consumer, feeds in suppliers.items() for thing in (consumer, *list(feeds)[:1]))
        for risk in sorted(NOTHING.union(*map(self.risks, at_stake))):
            old, new = (each.down((risk,), links=False) for each in (before, model))
            for thing in old ^ new:
                reaching[thing] = sorted({*reaching.get(thing, ())} ^ {risk})
        return edited


class PairExposure:
    """Single risks in a question about routes between some ends, which stay up, as do their sites."""

    def __init__(self, exposure: Exposure, *ends: int) -> None:
        self._exposure, self._ends = exposure, ends
        self._model = model = exposure.model
        self.held = model.held_up(*ends)
        self.end_risks = NOTHING.union(*map(exposure.risks, ends))
        """Holding the ends up changes what these risks do, and what no other does."""
        self.may_worsen = not model.grid_inputs.isdisjoint(self.held) and model.can_overload
        """An end that stays up may keep a bus drawing power, so that an end risk takes more and not less."""
        self._struck: dict[int, frozenset[int]] = {}

    def ends_at_stake(self, risk: int) -> tuple[int, ...]:
        """The ends whose staying up bears on what a risk does."""
        if self.may_worsen:
            return self._ends
        return tuple([end for end in self._ends if risk in self._exposure.risks(end)])

    def link_risks(self, link: int) -> frozenset[int]:
        return self._with_ends_held(self._exposure.risks(link), ((link,),))

    def route_risks(self, route: Path) -> frozenset[int]:
        return self.fatal_risks((route,))

    def fatal_risks(self, routes: Sequence[Path]) -> frozenset[int]:
        """The risks that take every one of the routes; there must be at least one route."""
        of_link = self._exposure.risks
        risks = NOTHING.union(*map(of_link, routes[0]))
        for route in routes[1:]:
            risks = NOTHING.union(*map(risks.intersection, map(of_link, route)))
        return self._with_ends_held(risks, routes)

    def _with_ends_held(self, risks: frozenset[int], routes: Sequence[Path]) -> frozenset[int]:
        if not (doubtful := self.end_risks if self.may_worsen else risks & self.end_risks):
            return risks
        return (risks - doubtful).union(risk for risk in doubtful if all(self._takes(risk, route) for route in routes))

    def _takes(self, risk: int, things: Iterable[int]) -> bool:
        model, risks = self._model, self._exposure.risks
        if risk not in self._struck:
            self._struck[risk] = self._exposure.struck(risk, self.ends_at_stake(risk))
        if not (struck := self._struck[risk]):
            return False
        seen, frontier = set(), list(things)
        while frontier:
            thing = frontier.pop()
            if thing in struck:
                return True
            if thing in model.links and thing not in seen and (self.may_worsen or risk in risks(thing)):
                seen.add(thing)
                frontier += model.needs[thing]
        return False
