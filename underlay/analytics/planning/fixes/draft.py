"""The network as the plan so far leaves it, and what one more change would do to it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain

from underlay.analytics.availability.services import AvailabilityEvaluator
from underlay.analytics.budget import Budget
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.incidence import routes_with_ends
from underlay.analytics.failure.model import NOTHING
from underlay.analytics.failure.splits import Splitter
from underlay.analytics.network import Service
from underlay.analytics.planning.fixes.changes import Change, Flaw, NewFeed, NewRoutes, Weakness, edited
from underlay.analytics.planning.fixes.weaknesses import ServiceState, of_feeds, of_overloads, of_splits
from underlay.analytics.planning.guard import Guard, weakens
from underlay.analytics.traffic.ledger import Entry, Ledger
from underlay.analytics.traffic.loads import SLACK_GBPS
from underlay.analytics.verdicts.doubts import Doubting
from underlay.analytics.verdicts.pairs import PairVerdict
from underlay.analytics.verdicts.services import service_verdict

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Refusal:
    """A change would make something worse, or nothing better. Keeping off these links and risks may help."""

    links: frozenset[int] = NOTHING
    risks: frozenset[int] = NOTHING


@dataclass
class Trial:
    """What a change does. It is filled in check by check."""

    change: Change
    exposure: Exposure
    states: dict[str, ServiceState] = field(default_factory=dict)
    pairs: dict[int, PairVerdict] = field(default_factory=dict)
    gone: set[Weakness] = field(default_factory=set)
    mended: set[Weakness] = field(default_factory=set)
    """Those of `gone` that are surely over: not under another name now, nor hidden by an unknown route or a doubt."""
    minutes_saved: float = 0.0
    exact: bool = True
    loads: Entry | None = None

    @property
    def merit(self) -> tuple[int, float, int]:
        return max(weakness.flaw.urgency for weakness in self.mended), self.minutes_saved, len(self.mended)

    def mend(self, weaknesses: set[Weakness]) -> None:
        self.gone |= weaknesses
        self.mended |= weaknesses


class Draft:
    """Judging a change costs only the services, links and risks that it touches."""

    def __init__(self, exposure: Exposure, states: Iterable[ServiceState], budget: Budget) -> None:
        self.exposure, self.model, self.budget = exposure, exposure.model, budget
        self.states = {state.service.id: state for state in states}
        self.weak_feeds = of_feeds(exposure)
        self.guard = Guard(exposure, services=False)
        self._evaluator = AvailabilityEvaluator(self.model)
        self._users: dict[int, set[str]] = defaultdict(set)
        for state in self.states.values():
            for thing in self._needs(state.service):
                self._users[thing].add(state.service.id)
        self._ledger = Ledger(exposure, budget)
        layers, unknown = [self.model.layer(name) for name in self.model.layer_names], self.model.unknown_links
        self._splitters = [Splitter(layer) for layer in layers]
        self._known_splitters = [Splitter(layer.without(unknown)) for layer in layers if unknown & layer.ends.keys()]

    def _needs(self, service: Service) -> Iterable[int]:
        return chain.from_iterable(routes_with_ends(self.model, service))

    def users(self, things: Iterable[int]) -> list[ServiceState]:
        """The services that have one of these things as an end or on a route."""
        return [self.states[name] for name in sorted({name for thing in things for name in self._users[thing]})]

    def trial(self, change: Change) -> Trial | Refusal:
        """The cheap checks come first. May raise OutOfBudget."""
        self.budget.check()
        if isinstance(change, NewRoutes):
            routes = tuple(map(self.model.path, change.routes))
            trial = Trial(change, self.exposure, pairs=self.guard.after_rerouting(f"service:{change.service}", routes))
            services = [self.states[change.service].service._replace(routes=change.routes)]
        else:
            after = edited(self.exposure, change)
            trial = Trial(change, after, pairs=self.guard.after_edit(after))
            services = [state.service for state in self.users(after.touched)]
            if refusal := self._check_splits(trial, after.touched) or self._check_feeds(trial):
                return refusal
        if weakened := self.guard.weakened(trial.pairs):
            return Refusal(risks=NOTHING.union(*(one.risks for one in weakened)))
        refusal = self._check_loads(trial, services) or self._check_services(trial, services)
        return refusal or (trial if trial.mended else Refusal())

    def take(self, trial: Trial) -> None:
        for name, state in trial.states.items():
            for thing in self._needs(self.states[name].service):
                self._users[thing].discard(name)
            for thing in self._needs(state.service):
                self._users[thing].add(name)
        self.states |= trial.states
        self.guard.take(trial.exposure, trial.pairs)
        self.weak_feeds -= trial.gone
        if trial.loads is not None:
            self._ledger.take(trial.loads)
        if trial.exposure is not self.exposure:
            self.exposure, self.model = trial.exposure, trial.exposure.model
            self._evaluator = AvailabilityEvaluator(self.model)

    def _check_splits(self, trial: Trial, touched: Iterable[int]) -> Refusal | None:
        risks = NOTHING.union(*(self.exposure.risks(thing) ^ trial.exposure.risks(thing) for thing in touched))
        models = self.model, trial.exposure.model
        before, after = (of_splits(model, self._splitters, risks) for model in models)
        known_before, known_after = (
            of_splits(model, self._known_splitters, risks if self._known_splitters else ()) for model in models
        )
        if opened := (after - before) | (known_after - known_before):
            return Refusal(risks=_things(opened))
        trial.gone |= before - after
        trial.mended |= before - after - known_after
        return None

    def _check_feeds(self, trial: Trial) -> Refusal | None:
        after = of_feeds(trial.exposure) if isinstance(trial.change, NewFeed) else self.weak_feeds
        trial.mend(self.weak_feeds - after)
        return None if after <= self.weak_feeds else Refusal()

    def _check_loads(self, trial: Trial, services: list[Service]) -> Refusal | None:
        if not self._ledger.capacity:
            return None
        old = [self.states[service.id].service for service in services]
        entry = self._ledger.entry(trial.exposure, old, services)
        before, after = dict(of_overloads(entry.before)), dict(of_overloads(entry.after))
        if worse := [weakness for weakness, load in after.items() if load > _allowed(weakness, before) + SLACK_GBPS]:
            return Refusal(links=_things(worse))
        trial.gone |= {weakness for weakness, load in before.items() if after.get(weakness, 0.0) < load - SLACK_GBPS}
        trial.loads = entry
        return None

    def _check_services(self, trial: Trial, services: list[Service]) -> Refusal | None:
        model = trial.exposure.model
        evaluator = self._evaluator if model is self.model else AvailabilityEvaluator(model)
        doubting = self.guard.doubting if model is self.model else Doubting(trial.exposure)
        for service in services:
            self.budget.check()
            old = self.states[service.id]
            verdict = service_verdict(trial.exposure, doubting, service)
            new = ServiceState(service, verdict, evaluator.service(service, self.budget))
            if weakens(old, new) or (new.misses_target and new.minutes > old.minutes * (1 + _ROUNDING)):
                return Refusal(risks=new.shared - old.shared)
            gone = old.weaknesses(model) - new.weaknesses(model)
            trial.gone |= gone
            if new.diversity.settled:
                trial.mended |= {one for one in gone if one.flaw is not Flaw.MISSED_TARGET or _meets_target(new)}
            trial.states[service.id] = new
            trial.minutes_saved += old.minutes - new.minutes
            trial.exact &= old.exact and new.exact
        return None


def _things(weaknesses: Iterable[Weakness]) -> frozenset[int]:
    return frozenset(weakness.thing for weakness in weaknesses if weakness.thing is not None)


def _allowed(weakness: Weakness, before: Mapping[Weakness, float]) -> float:
    """A link that is always overloaded was so under every risk."""
    return before.get(weakness) or before.get(weakness._replace(victim="always"), 0.0)


def _meets_target(state: ServiceState) -> bool:
    return not state.misses_target and not state.diversity.unknown_links
