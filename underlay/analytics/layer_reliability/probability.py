"""A layer's failure probability: that it loses a node, or that one of its pieces splits."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from underlay.analytics.budget import UNLIMITED, Budget, OutOfBudget
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.circuit import Circuit
from underlay.analytics.failure.events import Events, equally_rare
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.failure.overloads import OVERLOADS_NOTE
from underlay.analytics.layer_reliability.bdd import MOST_TABULATED, Bdd, tabulate
from underlay.analytics.layer_reliability.draws import Experiment
from underlay.analytics.layer_reliability.frontier import frontier_bdd
from underlay.analytics.layer_reliability.intervals import DEFAULT_ACCURACY, Accuracy
from underlay.analytics.layer_reliability.parts import Floats, Odds, Shrunk
from underlay.analytics.layer_reliability.reductions import shrink
from underlay.analytics.layer_reliability.sampling import Estimate, rare_event, sample
from underlay.analytics.layer_reliability.system import System, layer_circuit

METHODS = ("auto", "frontier", "enumeration", "rare-event", "monte-carlo")
FEW_EVENTS = 12
"""So few states are tried sooner than an order for them is found."""
GAMBLE_MEMORY = 256 << 20
"""Where links share causes only trying shows whether a BDD fits, and this much is tried in about a second."""
ROUGH_ACCURACY = Accuracy(epsilon=0.05)


@dataclass(frozen=True)
class Settings:
    method: str = "auto"
    accuracy: Accuracy = DEFAULT_ACCURACY
    memory_mb: int = 1024
    samples: int | None = None
    """For `monte-carlo`: take exactly so many, whatever the accuracy."""
    importance: bool = False
    least_gain: float = 0.0
    """The reductions of a large layer end with the first round that takes less than this share off it."""

    @property
    def memory(self) -> int:
        return self.memory_mb << 20


DEFAULT_SETTINGS = Settings()
QUICK_SETTINGS = Settings(memory_mb=64)
"""For a caller with seconds to spare: a BDD this small is built, or given up, in a fraction of one."""


@dataclass(frozen=True)
class Reliability:
    failure_probability: float
    low: float
    high: float
    confidence: float
    """The probability that the truth lies from `low` to `high`; 1 where they are proven."""
    method: str
    exact: bool
    samples: int = 0
    importance: Mapping[int, float] = field(default_factory=dict)
    """By fiber, how far the failure probability would fall if its own risk never occurred."""
    notes: tuple[str, ...] = ()

    @property
    def cut_short(self) -> bool:
        """Whether more time might have given a better answer."""
        return OVERLOADS_NOTE in self.notes or any("time" in note.lower() for note in self.notes)


def layer_reliability(
    model: FailureModel,
    layer: Layer,
    budget: Budget = UNLIMITED,
    settings: Settings = QUICK_SETTINGS,
    probabilities: Sequence[float] | None = None,
) -> Reliability:
    """The failure probability under independent risks, with the model's probabilities unless others are given.

    Exact where a BDD fits in the memory and half the time, otherwise an estimate with an interval.
    The problem is #P-hard, and the BDD grows exponentially with the layer's width. Reading the circuit takes linear
    time and is not interrupted. The measure is from Lee, Lee and Modiano, "Reliability in Layered Networks With
    Random Link Failures".
    """
    if settings.method not in METHODS:
        raise QuestionError(f"{settings.method!r} is no method for stored probabilities; use {', '.join(METHODS)}")
    probabilities = model.probability if probabilities is None else probabilities
    whole = Circuit(model, Events(list(probabilities), len(model.refs)), budget=budget.share(0.25))
    circuit = layer_circuit(whole, layer)
    if settings.method == "monte-carlo":
        shrunk = Shrunk(circuit.system(), (), {})
    else:
        shrunk = shrink(circuit, len(probabilities), budget.share(0.25), least_gain=settings.least_gain)
    answer = Solver(shrunk, settings, budget).solve(probabilities, budget)
    if any(doubt := whole.doubt(layer.ends)):
        low, high = doubt.around(answer.low, answer.high)
        if (low, high) != (answer.low, answer.high):
            answer = replace(answer, low=low, high=high, exact=False, notes=(*answer.notes, OVERLOADS_NOTE))
    if not answer.importance:
        return answer
    return replace(answer, importance={fiber: answer.importance[fiber] for fiber in model.things["fiber"]})


def with_unknown_links(model: FailureModel, layer: Layer, answer: Reliability) -> tuple[Reliability, frozenset[int]]:
    """The answer allowing for the layer's links of unknown risk, and those links. They may add any failure."""
    unknown = model.unknown_links.intersection(layer.ends)
    return replace(answer, high=1.0, exact=False) if unknown else answer, unknown


def failure_curve(
    model: FailureModel, layer: Layer, ps: Sequence[float], budget: Budget = UNLIMITED
) -> list[Reliability]:
    """F(p) at each p, when every fiber fails with probability p and nothing else does.

    One BDD serves all points where it is feasible. Otherwise each is estimated to 5%, in its share of the time.
    """
    circuit = layer_circuit(Circuit(model, equally_rare(model, model.things["fiber"])), layer)
    shrunk = shrink(circuit, len(model.probability), budget.share(0.25))
    solver = Solver(shrunk, replace(QUICK_SETTINGS, accuracy=ROUGH_ACCURACY), budget)
    return [solver.solve([p] * len(model.probability), budget.share(1 / (len(ps) - at))) for at, p in enumerate(ps)]


def uniform(model: FailureModel, by_kind: Mapping[str, float | None]) -> list[float]:
    """The model's probabilities, with one value for all things of each kind that is given one."""
    probabilities = list(model.probability)
    for kind, p in by_kind.items():
        if p is not None:
            if not 0 <= p <= 1:
                raise QuestionError(f"a probability must be from 0 to 1, not {p:g}")
            for thing in model.things[kind]:
                probabilities[thing] = p
    return probabilities


def exact_bdd(core: System, method: str, budget: Budget, memory: int) -> tuple[Bdd, str]:
    """The BDD, and the method that made it; raises OutOfBudget."""
    if not core.events:
        return Bdd(()), "reduction"
    if method == "enumeration" or (method == "auto" and len(core.events) <= FEW_EVENTS):
        return tabulate(core, budget), "enumeration"
    try:
        return frontier_bdd(core, budget, memory), "frontier"
    except OutOfBudget:
        if method == "auto" and len(core.events) <= MOST_TABULATED and 8 << len(core.events) <= memory:
            return tabulate(core, budget), "enumeration"
        raise


class Solver:
    """Answers for one shrunk system under any probabilities. The BDD, if there is one, is built once."""

    def __init__(self, shrunk: Shrunk, settings: Settings, budget: Budget) -> None:
        self._shrunk, self._settings = shrunk, settings
        self._bdd: Bdd | None = None
        self._method = settings.method
        self._notes: tuple[str, ...] = ()
        if settings.method in ("rare-event", "monte-carlo") and shrunk.core.events:
            return
        memory = settings.memory
        if settings.method == "auto" and shrunk.core.shares_causes:
            memory = min(memory, GAMBLE_MEMORY)
        try:
            self._bdd, self._method = exact_bdd(shrunk.core, self._method, budget.share(0.5), memory)
        except OutOfBudget as reason:
            hint = " (--method frontier tries harder)" if memory < settings.memory and "memory" in str(reason) else ""
            self._method, self._notes = "rare-event", (f"No exact answer: {reason}{hint}.",)

    def solve(self, probabilities: Sequence[float], budget: Budget) -> Reliability:
        """The importance, if asked for, is that of every event."""
        odds = Odds(self._shrunk, probabilities)
        if self._bdd is None:
            return self._estimate(odds, budget)
        core, slopes = self._bdd.failure(odds.core)
        failure = odds.failure(core)
        importance = self._importance(odds, core, slopes)
        return Reliability(failure, failure, failure, 1.0, self._method, exact=True, importance=importance)

    def _importance(self, odds: Odds, core: float, slopes: Floats | None) -> dict[int, float]:
        wanted = self._settings.importance
        return dict(enumerate(odds.importance(core, slopes))) if wanted and slopes is not None else {}

    def _estimate(self, odds: Odds, budget: Budget) -> Reliability:
        settings = self._settings
        estimate = self._sample(odds, budget.share(0.7) if settings.importance else budget)
        # Plain sampling reports what it saw, even if that is nothing.
        core = estimate.hits / estimate.trials if self._method == "monte-carlo" and estimate.trials else estimate.value
        low, failure, high = map(odds.failure, (estimate.low, core, estimate.high))
        notes = self._notes
        if settings.samples and estimate.trials < settings.samples:
            notes += (f"Time ran out after {estimate.trials:,} samples.",)
        elif not settings.samples and not settings.accuracy.met(low, failure, high):
            notes += ("Time ran out before the interval was as narrow as asked.",)
        slopes = estimate.slopes(budget) if settings.importance else None
        if settings.importance and slopes is None:
            notes += ("Time ran out before the fibers' importance was estimated.",)
        confidence = settings.accuracy.confidence if estimate.trials and low < high else 1.0
        importance = self._importance(odds, core, slopes)
        return Reliability(failure, low, high, confidence, self._method, False, estimate.trials, importance, notes)

    def _sample(self, odds: Odds, budget: Budget) -> Estimate:
        settings, core = self._settings, self._shrunk.core

        def enough(low: float, value: float, high: float) -> bool:
            # The fibers of the core are ranked by its samples, even when the rest outweighs it.
            ranked = not settings.importance or ROUGH_ACCURACY.met(low, value, high)
            return ranked and settings.accuracy.met(*map(odds.failure, (low, value, high)))

        if self._method == "rare-event":
            return rare_event(core, odds.core, settings.accuracy.delta, enough, budget)
        start = Estimate(Experiment(core, odds.core))
        if settings.samples:
            return sample(start, settings.samples, settings.accuracy.delta, lambda *_: False, budget)
        return sample(start, math.inf, settings.accuracy.delta, enough, budget)
