"""`reliability`: how likely a layer is to fail, and its failure polynomial."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import islice
from statistics import fmean
from typing import TYPE_CHECKING, Annotated

from underlay.analytics.errors import QuestionError
from underlay.inventory.answer import Answer, picked
from underlay.inventory.declaration import question
from underlay.inventory.output import cell, say, table
from underlay.inventory.parameters import About
from underlay.inventory.questions.common.parameters import Confidence, Epsilon, Events

if TYPE_CHECKING:
    from underlay.analytics.layer_reliability.polynomial import Table
    from underlay.analytics.layer_reliability.probability import Reliability, Settings
    from underlay.inventory.jobs.job import Job

FIBERS_SHOWN = 10
COEFFICIENTS_SHOWN = 40
NODE_FAILURES_SHOWN = 5
MOST_DIGITS = 15
_METHODS = (
    "The default, auto, is exact where that is feasible and samples otherwise. The exact methods are frontier and "
    "enumeration. One probability can be sampled with rare-event or monte-carlo, and the polynomial with adaptive, "
    "mixed, mixed-kruskal-katona, mixed-importance or absolute."
)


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


def _show(result: LayerReliability) -> None:
    at = ""
    if isinstance(result, FailurePolynomial):
        _show_coefficients(result)
        at = f" at p = {result.p:.4g}" + ("" if result.q is None else f", q = {result.q:.4g}")
    low, high = result.interval
    sureness = "proven" if result.confidence == 1 else f"{result.confidence * 100:g}% confidence"
    quality = "exact" if result.exact else f"from {low:.4g} to {high:.4g}, {sureness}"
    failure = f"{result.failure_probability:.6g} ({quality}; method {result.method})"
    say(f"Layer {result.layer} fails{at} with probability {failure}.")
    if result.unknown_links:
        more = ", ..." * (len(result.unknown_links) > FIBERS_SHOWN)
        say(f"The truth may be worse: the risks of {cell(result.unknown_links[:FIBERS_SHOWN])}{more} are unknown.")
    say()
    if isinstance(result, FailureProbability):
        _show_importance(result)


@question(
    "reliability",
    "--layer ip",
    "--polynomial --p 0.001",
    show=_show,
    parallel=True,
    writes="It writes back a run with the probability and, with the stored probabilities, each fiber's importance.",
)
def reliability(
    job: Job,
    *,
    polynomial: Annotated[
        bool, About("Also count, for each number of failures, the sets of that size that split the layer.")
    ] = False,
    p: Annotated[
        float | None, About("Let every fiber fail with this probability instead of its own.", "P", least=0, most=1)
    ] = None,
    q: Annotated[
        float | None, About("Let every node fail with this probability instead of its own.", "Q", least=0, most=1)
    ] = None,
    events: Events = "independent",
    method: Annotated[str, About(_METHODS, "NAME")] = "auto",
    epsilon: Epsilon = 0.01,
    confidence: Confidence = 0.99,
    samples: Annotated[
        int | None, About("With the method monte-carlo, draw exactly this many samples.", "N", least=1)
    ] = None,
    memory_mb: Annotated[int, About("Let the frontier method use this much memory.", "MB", least=1)] = 1024,
) -> Answer[LayerReliability]:
    """Find how likely a layer is to split or lose a node.

    All combinations of failures count, with the SRLGs and fibers that links share. The answer also ranks the fibers
    by how much they add to that probability.
    """
    from underlay.analytics.layer_reliability.intervals import Accuracy
    from underlay.analytics.layer_reliability.probability import Settings

    settings = Settings(method, Accuracy(epsilon, confidence), memory_mb, samples)
    if polynomial and job.options.risks is None:
        job.count_only("fiber", *([] if q is None else ["node"]))
    _check(job.options.risks, polynomial, p, q, events, settings)
    result = _polynomial(job, p, q, settings) if polynomial else _probability(job, p, q, events, settings)
    summary = picked(result, "layer", "failure_probability", "exact", "interval", "confidence", "method")
    importance = result.importance if isinstance(result, FailureProbability) else {}
    # Figures on fibers describe the network as it is stored, so a what-if leaves them alone.
    fibers = {fiber: {"importance": fall} for fiber, fall in importance.items()} if p is q is None else {}
    figures = {"fiber": fibers} if fibers else {}
    return job.finish(result, summary, figures=figures, probabilities=p is None and events == "independent")


def _check(
    risks: Sequence[str] | None, polynomial: bool, p: float | None, q: float | None, events: str, settings: Settings
) -> None:
    if events == "exclusive" and (polynomial or p is not None or q is not None):
        raise QuestionError("with --events exclusive only groups count, so --polynomial, --p and --q do not apply")
    if settings.samples is not None and settings.method != "monte-carlo":
        raise QuestionError("--samples goes with --method monte-carlo; other methods sample until they reach --epsilon")
    if risks is None:
        return
    if q is not None and "node" not in risks:
        raise QuestionError("--q is the nodes' probability, but --risks leaves nodes out")
    if q is not None and polynomial and set(risks) == {"node"}:
        raise QuestionError("a polynomial in nodes alone has one variable; give its value with --p")
    if p is not None and not polynomial and "fiber" not in risks:
        raise QuestionError("--p is the fibers' probability, but --risks leaves fibers out")


def _common(job: Job, answer: Reliability) -> LayerReliability:
    from underlay.analytics.layer_reliability.probability import with_unknown_links

    job.notes += answer.notes
    answer, unknown = with_unknown_links(job.model, job.layer, answer)
    return LayerReliability(
        job.layer.name,
        answer.failure_probability,
        answer.exact,
        (answer.low, answer.high),
        answer.confidence,
        answer.method,
        answer.samples,
        tuple(sorted(map(job.model.id, unknown))),
    )


def _probability(job: Job, p: float | None, q: float | None, events: str, settings: Settings) -> FailureProbability:
    from underlay.analytics.layer_reliability.exclusive import exclusive_reliability
    from underlay.analytics.layer_reliability.probability import layer_reliability, uniform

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
    from underlay.analytics.layer_reliability.polynomial import failure_at, failure_polynomial, variables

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
        **vars(_common(job, failure_at(model, job.layer, found, (p, q or 0.0), job.budget, settings))),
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


def _show_importance(result: FailureProbability) -> None:
    rows = [
        (fiber, fall, round(100 * fall / result.failure_probability, 1))
        for fiber, fall in islice(result.importance.items(), FIBERS_SHOWN)
        if fall and result.failure_probability
    ]
    if rows:
        table(("fiber", "fall if never cut", "% of total"), rows, "The fibers that matter most")


def _show_coefficients(result: FailurePolynomial) -> None:
    rows: list[list[object]]
    if result.two_variable_coefficients:
        rows = [list(map(_count, row[:NODE_FAILURES_SHOWN])) for row in result.two_variable_coefficients]
        header = [f"and {nodes} node{'s' * (nodes != 1)}" for nodes in range(len(rows[0]))]
    elif result.coefficient_intervals:
        limits = zip(result.coefficients, result.coefficient_intervals, strict=True)
        rows = [[_count(count), _count(low), _count(high)] for count, (low, high) in limits]
        header = ["failing sets", "at least", "at most"]
    else:
        rows, header = [[_count(count)] for count in result.coefficients], ["failing sets"]
    table(("failures", *header), [[size, *row] for size, row in enumerate(rows[:COEFFICIENTS_SHOWN])])
    if result.two_variable_intervals:
        say("Some of these counts are estimates from samples; --json gives their intervals.")
    if len(rows) > COEFFICIENTS_SHOWN or result.two_variable_coefficients:
        say("--json lists every coefficient.")


def _count(count: int) -> object:
    return count if count < 10**MOST_DIGITS else f"{Decimal(count):.6e}"
