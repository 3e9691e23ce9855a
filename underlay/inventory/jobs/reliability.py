"""How likely a layer is to fail, and its failure polynomial."""

from dataclasses import dataclass, replace
from statistics import fmean
from typing import Literal

from underlay.analytics.errors import QuestionError
from underlay.analytics.layer_reliability.exclusive import exclusive_reliability
from underlay.analytics.layer_reliability.intervals import DEFAULT_ACCURACY, Accuracy
from underlay.analytics.layer_reliability.polynomial import Polynomial, Table, evaluate, failure_polynomial, variables
from underlay.analytics.layer_reliability.probability import (
    DEFAULT_SETTINGS,
    Reliability,
    Settings,
    layer_reliability,
    uniform,
)
from underlay.inventory.answer import Answer
from underlay.inventory.jobs.job import Job
from underlay.inventory.options import Options
from underlay.inventory.store.networks import Store
from underlay.inventory.store.results import Results


@dataclass(frozen=True)
class LayerReliability:
    layer: str
    failure_probability: float
    exact: bool
    interval: tuple[float, float]
    confidence: float
    method: str
    samples: int
    unknown_links: tuple[str, ...]
    """Links whose risks are unknown. The figures count only their known risks, so the truth may be worse."""


@dataclass(frozen=True)
class FailureProbability(LayerReliability):
    importance: dict[str, float]
    """By fiber id, the largest first: how far the failure probability would fall if that fiber were never cut."""


@dataclass(frozen=True)
class FailurePolynomial(LayerReliability):
    p: float
    q: float | None
    coefficients: tuple[int, ...]
    """With no failure of the second variable."""
    coefficient_intervals: tuple[tuple[int, int], ...] | None
    two_variable_coefficients: Table | None
    two_variable_intervals: tuple[tuple[tuple[int, int], ...], ...] | None
    epsilon: float | None
    """The error that is guaranteed at every p; None if time ran out first."""


def reliability(
    store: Store,
    options: Options,
    *,
    polynomial: bool = False,
    p: float | None = None,
    q: float | None = None,
    events: Literal["independent", "exclusive"] = "independent",
    method: str = "auto",
    epsilon: float = DEFAULT_ACCURACY.epsilon,
    confidence: float = DEFAULT_ACCURACY.confidence,
    samples: int | None = None,
    memory_mb: int = DEFAULT_SETTINGS.memory_mb,
) -> Answer[LayerReliability]:
    """`p` and `q` stand in for the probabilities of all fibers and of all nodes."""
    settings = Settings(method, Accuracy(epsilon, confidence), memory_mb, samples)
    if polynomial and options.risks is None:
        options = replace(options, risks=("fiber",) if q is None else ("fiber", "node"))
    _check(options, polynomial, p, q, events, settings)
    question = {"polynomial": polynomial, "p": p, "q": q, "events": events, "samples": samples}
    job = Job(store, options, "reliability", method=method, epsilon=epsilon, confidence=confidence, **question)
    result = _polynomial(job, p, q, settings) if polynomial else _probability(job, p, q, events, settings)
    summary = {
        "layer": result.layer,
        "failure_probability": result.failure_probability,
        "exact": result.exact,
        "interval": list(result.interval),
        "confidence": result.confidence,
        "method": result.method,
    }
    importance = result.importance if isinstance(result, FailureProbability) else {}
    # Figures on fibers describe the network as it is stored, so a what-if leaves them alone.
    fibers = {fiber: {"importance": fall} for fiber, fall in importance.items()} if p is q is None else {}
    results = Results(summary, {"fiber": fibers} if fibers else {})
    return job.finish(result, results, probabilities=p is None and events == "independent")


def _check(
    options: Options, polynomial: bool, p: float | None, q: float | None, events: str, settings: Settings
) -> None:
    if events not in ("independent", "exclusive"):
        raise QuestionError(f"--events is independent or exclusive, not {events!r}")
    if events == "exclusive" and (polynomial or p is not None or q is not None):
        raise QuestionError("with --events exclusive only groups count, so --polynomial, --p and --q do not apply")
    if settings.samples is not None and settings.method != "monte-carlo":
        raise QuestionError("--samples goes with --method monte-carlo; other methods sample until they reach --epsilon")
    for flag, value in (("--p", p), ("--q", q)):
        if value is not None and not 0 <= value <= 1:
            raise QuestionError(f"{flag} is a probability, from 0 to 1, not {value:g}")
    if options.risks is None:
        return
    if q is not None and "node" not in options.risks:
        raise QuestionError("--q is the nodes' probability, but --risks leaves nodes out")
    if q is not None and polynomial and set(options.risks) == {"node"}:
        raise QuestionError("a polynomial in nodes alone has one variable; give its value with --p")
    if p is not None and not polynomial and "fiber" not in options.risks:
        raise QuestionError("--p is the fibers' probability, but --risks leaves fibers out")


def _common(job: Job, answer: Reliability) -> LayerReliability:
    job.notes += answer.notes
    unknown = tuple(sorted(map(job.model.id, job.model.unknown_links.intersection(job.layer.ends))))
    # Unknown risks can only add failures, and nothing limits how many.
    interval = (answer.low, 1.0 if unknown else answer.high)
    exact = answer.exact and not unknown
    return LayerReliability(
        job.layer.name,
        answer.failure_probability,
        exact,
        interval,
        answer.confidence,
        answer.method,
        answer.samples,
        unknown,
    )


def _probability(job: Job, p: float | None, q: float | None, events: str, settings: Settings) -> FailureProbability:
    model = job.model
    if events == "exclusive":
        job.notes.append("Only risk groups count, at most one at a time; one with no probability counts as 0.")
        answer = exclusive_reliability(model, job.layer, job.budget, settings)
    else:
        given = {"fiber": p, "node": q}
        if fixed := [f"every {kind} fails with probability {x:g}" for kind, x in given.items() if x is not None]:
            job.notes.append(f"Here {' and '.join(fixed)}; other risks in play keep their own, or 0.")
        settings = replace(settings, importance="fiber" in model.kinds and settings.samples is None)
        answer = layer_reliability(model, job.layer, job.budget, settings, uniform(model, given))
    ranked = sorted(answer.importance.items(), key=lambda item: -item[1])
    return FailureProbability(**vars(_common(job, answer)), importance={model.id(f): fall for f, fall in ranked})


def _polynomial(job: Job, p: float | None, q: float | None, settings: Settings) -> FailurePolynomial:
    model = job.model
    first, second = variables(model)
    p = _mean(job, first, "p") if p is None else p
    q = _mean(job, second, "q") if q is None and second else q
    others = " and a second for nodes" if second else ""
    kinds = ", ".join(sorted({model.kind(risk) for risk in first})) or "none"
    job.notes.append(f"The polynomial has one variable for {len(first):,} risks ({kinds}){others}; nothing else fails.")
    found = failure_polynomial(model, job.layer, job.budget.share(0.85), settings)
    limits = tuple(tuple(zip(*rows, strict=True)) for rows in zip(found.low, found.high, strict=True))
    return FailurePolynomial(
        **vars(_common(job, _at(job, found, p, q or 0.0, settings))),
        p=p,
        q=q,
        coefficients=tuple(row[0] for row in found.coefficients),
        coefficient_intervals=None if found.exact else tuple(row[0] for row in limits),
        two_variable_coefficients=found.coefficients if second else None,
        two_variable_intervals=limits if second and not found.exact else None,
        epsilon=0.0 if found.exact else settings.accuracy.epsilon if found.accurate else None,
    )


def _mean(job: Job, risks: list[int], name: str) -> float:
    job.notes.append(f"With no --{name}, {name} is the mean probability of its risks.")
    return fmean([job.model.probability[risk] for risk in risks] or [0.0])


def _at(job: Job, found: Polynomial, p: float, q: float, settings: Settings) -> Reliability:
    """F(p, q). Where the coefficients fell short, the one value is measured directly, which takes far less."""
    low, failure, high = (evaluate(table, p, q) for table in (found.low, found.coefficients, found.high))
    if not found.accurate:
        probabilities = [p] * len(job.model.refs) + [1.0] * (len(job.model.probability) - len(job.model.refs))
        for node in variables(job.model)[1]:
            probabilities[node] = q
        direct = layer_reliability(
            job.model,
            job.layer,
            job.budget,
            Settings("auto", settings.accuracy, min(64, settings.memory_mb)),
            probabilities,
        )
        if direct.high - direct.low < high - low:
            low, failure, high = direct.low, direct.failure_probability, direct.high
            job.notes.append(
                f"The failure probability comes from the {direct.method} method, not from the coefficients."
            )
    confidence = 1.0 if found.exact else settings.accuracy.confidence
    return Reliability(failure, low, high, confidence, found.method, found.exact, found.samples, notes=found.notes)
