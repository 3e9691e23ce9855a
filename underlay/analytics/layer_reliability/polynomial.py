"""The failure polynomial of Lee, Lee and Modiano, "Reliability in Layered Networks With Random Link Failures".

F(p, q) is the sum of N[i][j] p^i (1-p)^(m-i) q^j (1-q)^(n-j), where N[i][j] sets of i risks of the first variable and j
of the second fail the layer. With one variable n is 0.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import accumulate, repeat
from operator import mul

from underlay.analytics.budget import UNLIMITED, Budget, OutOfBudget
from underlay.analytics.cuts.minimum import minimum_cut
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.circuit import Circuit
from underlay.analytics.failure.events import equally_rare
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.failure.overloads import OVERLOADS_NOTE, Doubt
from underlay.analytics.layer_reliability.adaptive import adaptive
from underlay.analytics.layer_reliability.parts import Shrunk, Weight
from underlay.analytics.layer_reliability.probability import (
    DEFAULT_SETTINGS,
    FEW_EVENTS,
    QUICK_SETTINGS,
    Reliability,
    Settings,
    exact_bdd,
    layer_reliability,
)
from underlay.analytics.layer_reliability.published.mixed import PUBLISHED_METHODS
from underlay.analytics.layer_reliability.reductions import shrink
from underlay.analytics.layer_reliability.strata import Strata, Stratum
from underlay.analytics.layer_reliability.subsets import Space
from underlay.analytics.layer_reliability.system import LayerCircuit, System, layer_circuit

EXACT_METHODS = ("auto", "enumeration", "frontier")
SAMPLED_METHODS = {"adaptive": adaptive, **PUBLISHED_METHODS}
METHODS = (*EXACT_METHODS, *SAMPLED_METHODS)
MOST_BITS = 1 << 22
"""Of all coefficients together; that is about 2,000 fibers."""
KERNEL_FIRST = range(21, 33)
"""With fewer events the kernel is not worth loading; with more, a BDD may well be quicker."""

Table = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Polynomial:
    coefficients: Table
    low: Table
    high: Table
    """With the confidence asked for, all coefficients lie within their limits at once."""
    method: str
    exact: bool
    accurate: bool = True
    """Whether the method's guarantee was reached before time ran out."""
    samples: int = 0
    notes: tuple[str, ...] = ()


def evaluate(table: Table, p: float, q: float = 0.0) -> float:
    """F(p, q), in decimal arithmetic because the coefficients can be too large for floats."""

    def chances(events: int, chance: float) -> list[Decimal]:
        odds = (Decimal(chance), 1 - Decimal(chance))
        down, up = (list(accumulate(repeat(base, events), mul, initial=Decimal(1))) for base in odds)
        return list(map(mul, down, reversed(up)))

    by_nodes = chances(len(table[0]) - 1, q)
    rows = (sum(map(mul, row, by_nodes)) for row in table)
    return min(1.0, float(sum(map(mul, rows, chances(len(table) - 1, p)))))


def variables(model: FailureModel) -> tuple[list[int], list[int]]:
    """The risks of each variable. Nodes have the second, unless they are the only kind in play."""
    nodes = model.things["node"] if model.kinds != {"node"} else ()
    return [risk for risk in model.risks if risk not in nodes], [risk for risk in model.risks if risk in nodes]


class _Packing:
    """A polynomial as one integer with a field for each coefficient, so that integer arithmetic is polynomial's."""

    def __init__(self, first: Sequence[int], second: Sequence[int]) -> None:
        self._m, self._n = m, n = len(first), len(second)
        self._octets = (m + n) // 8 + 1
        if (m + 1) * (n + 1) * self._octets * 8 > MOST_BITS:
            risks = f"{m:,} by {n:,}" if n else f"{m:,}"
            raise QuestionError(f"a polynomial in {risks} risks is too large to list; ask for one probability instead")
        self.weights = dict.fromkeys(first, Weight(1, self.term(1, 0)))
        self.weights.update(dict.fromkeys(second, Weight(1, self.term(0, 1))))

    def term(self, i: int, j: int, coefficient: int = 1) -> int:
        return coefficient << 8 * self._octets * (i + j * (self._m + 1))

    def failures(self, survivors: int) -> Table:
        m, n, size = self._m, self._n, self._octets
        packed = survivors.to_bytes((m + 1) * (n + 1) * size, "little")
        fields = [int.from_bytes(packed[at : at + size], "little") for at in range(0, len(packed), size)]
        return tuple(
            tuple(math.comb(m, i) * math.comb(n, j) - fields[i + j * (m + 1)] for j in range(n + 1))
            for i in range(m + 1)
        )


def failure_polynomial(
    model: FailureModel, layer: Layer, budget: Budget = UNLIMITED, settings: Settings = DEFAULT_SETTINGS
) -> Polynomial:
    """The polynomial in the model's risks (see `variables`); a group takes all its members.

    An exact method that does not fit in the memory or in most of the time gives way to adaptive sampling.
    """
    if settings.method not in METHODS:
        raise QuestionError(f"{settings.method!r} is no method for the polynomial; use {', '.join(METHODS)}")
    packing = _Packing(*variables(model))
    circuit = Circuit(model, equally_rare(model), budget=budget.share(0.25))
    found = _of_circuit(layer_circuit(circuit, layer), packing, model, layer, budget, settings)
    return _doubted(found, doubt) if any(doubt := circuit.doubt(layer.ends)) else found


def failure_at(
    model: FailureModel, layer: Layer, found: Polynomial, at: tuple[float, float], budget: Budget, settings: Settings
) -> Reliability:
    """F(p, q). Where the coefficients fell short, the one value is measured directly, which takes far less."""
    low, failure, high = (evaluate(table, *at) for table in (found.low, found.coefficients, found.high))
    notes = found.notes
    if not found.accurate:
        probabilities = [at[0]] * len(model.refs) + [1.0] * (len(model.probability) - len(model.refs))
        for node in variables(model)[1]:
            probabilities[node] = at[1]
        quick = Settings("auto", settings.accuracy, min(QUICK_SETTINGS.memory_mb, settings.memory_mb))
        direct = layer_reliability(model, layer, budget, quick, probabilities)
        if direct.high - direct.low < high - low:
            low, failure, high = direct.low, direct.failure_probability, direct.high
            notes += (f"The failure probability comes from the {direct.method} method, not from the coefficients.",)
    confidence = 1.0 if found.exact else settings.accuracy.confidence
    return Reliability(failure, low, high, confidence, found.method, found.exact, found.samples, notes=notes)


def _doubted(found: Polynomial, doubt: Doubt) -> Polynomial:
    """Give up the limits of the coefficients for sets so large that the circuit may be wrong about them."""
    (overstated, understated), m, n = doubt.sizes, len(found.low) - 1, len(found.low[0]) - 1
    low = tuple(tuple(count * (i + j < overstated) for j, count in enumerate(row)) for i, row in enumerate(found.low))
    high = tuple(
        tuple(count if i + j < understated else math.comb(m, i) * math.comb(n, j) for j, count in enumerate(row))
        for i, row in enumerate(found.high)
    )
    if (low, high) == (found.low, found.high):
        return found
    return replace(found, low=low, high=high, exact=False, accurate=False, notes=(*found.notes, OVERLOADS_NOTE))


def _of_circuit(
    circuit: LayerCircuit, packing: _Packing, model: FailureModel, layer: Layer, budget: Budget, settings: Settings
) -> Polynomial:
    method = settings.method
    notes: tuple[str, ...] = ()
    if method in EXACT_METHODS:
        shrunk = shrink(circuit, len(model.probability), budget)
        weights, factor = shrunk.weights(packing.weights)
        try:
            survivors, method = _exact_survivors(shrunk.core, weights, settings, budget.share(0.75))
        except OutOfBudget as reason:
            method, notes = "adaptive", (f"No exact answer: {reason}.",)
        else:
            table = packing.failures(survivors * factor)
            return Polynomial(table, table, table, method, exact=True)
    shrunk = shrink(circuit, len(model.probability), budget, merge=False)
    strata = _strata(model, shrunk.core, settings, budget)
    if method == "adaptive" and model.kinds == {"fiber"} and not shrunk.fatal:
        _prove_lowest(strata, model, layer, budget.share(0.3))
    accurate = SAMPLED_METHODS[method](strata, settings.accuracy.epsilon)
    if not accurate:
        notes += ("Time ran out before every coefficient was as accurate as asked.",)
    strata.tighten()
    exact = all(stratum.proven for stratum in strata)
    estimate, low, high = _tables(strata, shrunk, packing)
    return Polynomial(estimate, low, high, method, exact, accurate, strata.tried, notes)


def _exact_survivors(core: System, weights: list[Weight], settings: Settings, budget: Budget) -> tuple[int, str]:
    def by_bdd(budget: Budget) -> tuple[int, str]:
        bdd, method = exact_bdd(core, settings.method, budget, settings.memory)
        return bdd.survivors(weights, budget, settings.memory // 2), method

    def by_kernel(budget: Budget) -> tuple[int, str]:
        from underlay.analytics.layer_reliability.enumeration import enumerate_survivors

        return enumerate_survivors(core, weights, budget), "enumeration"

    if settings.method == "frontier" or len(weights) <= FEW_EVENTS:
        return by_bdd(budget)
    if settings.method == "enumeration":
        return by_kernel(budget)
    kernel_first = core.shares_causes and len(weights) in KERNEL_FIRST
    first, second = (by_kernel, by_bdd) if kernel_first else (by_bdd, by_kernel)
    try:
        return first(budget)
    except OutOfBudget as reason:
        try:
            return second(budget)
        except OutOfBudget as other:
            raise OutOfBudget(f"{reason}, and {other}") from None


def _strata(model: FailureModel, core: System, settings: Settings, budget: Budget) -> Strata:
    first, second = (
        [place for place, event in enumerate(core.events) if event in side] for side in map(set, variables(model))
    )
    return Strata(Space(core, (first, second)), settings.accuracy.delta, budget)


def _prove_lowest(strata: Strata, model: FailureModel, layer: Layer, budget: Budget) -> None:
    """The search for minimum cuts counts the first coefficient above 0 long before enumeration could."""
    cuts = minimum_cut(model, layer, budget).cuts
    if cuts.complete and cuts.size:
        for size in range(cuts.size + 1):
            strata.of[size, 0].prove(cuts.count if size == cuts.size else 0)


def _tables(strata: Strata, shrunk: Shrunk, packing: _Packing) -> list[Table]:
    """The estimates and both limits for the whole layer, where each is a sum of the core's with factors above 0."""
    factor = shrunk.weights(packing.weights)[1]
    picks: list[Callable[[Stratum], int]] = [lambda s: s.estimate, lambda s: s.low, lambda s: s.high]
    return [
        packing.failures(factor * sum(packing.term(*s.failures, s.size - pick(s)) for s in strata)) for pick in picks
    ]
