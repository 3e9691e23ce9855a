"""The failure curve and the trend over runs, as coordinates for the template's SVG."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from underlay.analytics.budget import Budget
from underlay.analytics.layer_reliability.probability import Reliability, failure_curve
from underlay.inventory.answer import Timing
from underlay.inventory.report.subject import Subject
from underlay.inventory.severity import Severity
from underlay.inventory.store.graph import Properties

FIBER_PROBABILITIES = (1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 3e-2, 1e-1)
_CURVE_SECONDS = 3.0
_LEAST_CURVE_SECONDS = 0.5
_LOWEST_DECADE = -15
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Dot:
    """Coordinates run from 0 to 1, rightwards and upwards."""

    x: float
    y: float
    low: float
    high: float
    tip: str


@dataclass(frozen=True)
class Series:
    name: str
    tone: str
    dots: list[Dot]
    dashed: bool = False


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    series: list[Series]


def curve_chart(subject: Subject) -> Chart | None:
    model, names = subject.scene.model, list(subject.found.layers)
    if not model.network.fibers or not names:
        return None
    budget = Budget(seed=subject.options.seed).within(curve_seconds(subject.options.time_limit, subject.answer.timing))
    curves = {
        name: failure_curve(model, model.layer(name), FIBER_PROBABILITIES, budget.share(1 / (len(names) - at)))
        for at, name in enumerate(names)
    }
    values = [value for curve in curves.values() for point in curve if (value := point.failure_probability) > 0]
    bottom = min(-1, max(_LOWEST_DECADE, math.floor(math.log10(min(values, default=0.1)))))
    across, up = _log_scale(-5, -1), _log_scale(bottom, 0)
    series = []
    for number, (name, curve) in enumerate(curves.items()):
        unknown = not model.unknown_links.isdisjoint(model.layer(name).ends)
        dots = [
            Dot(
                across(p), up(at.failure_probability), up(at.low), up(1.0 if unknown else at.high), _tip(p, at, unknown)
            )
            for p, at in zip(FIBER_PROBABILITIES, curve, strict=True)
        ]
        exact = all(point.exact for point in curve)
        quality = "at least: some routes unknown" if unknown else "exact" if exact else "estimated"
        series.append(Series(f"{name} ({quality})", f"tone-{number % 4}", dots, dashed=unknown or not exact))
    return Chart(
        "Failure curve",
        "The chance that a layer is split (up) when each fiber is down with the chance given (across) and nothing "
        "else fails. Lower is better. A band holds what an estimate leaves open.",
        [(across(10.0**decade), _power(decade)) for decade in range(-5, 0)],
        [(up(10.0**decade), _power(decade)) for decade in range(0, bottom - 1, math.floor(bottom / 6))],
        series,
    )


def curve_seconds(limit: float, audit: Timing) -> float:
    """What the audit has left of the limit; a moment even if that is nothing, as the curve would be all band."""
    return min(limit, _CURVE_SECONDS, max(limit - audit.compute - audit.write, _LEAST_CURVE_SECONDS))


def _tip(p: float, point: Reliability, unknown: bool) -> str:
    if unknown:
        return f"p = {p:g}: at least {point.low:.3g}"
    if point.exact:
        return f"p = {p:g}: {point.failure_probability:.3g}"
    sureness = "proven" if point.confidence == 1 else f"{point.confidence:.0%} confidence"
    return f"p = {p:g}: {point.low:.3g} to {point.high:.3g} ({sureness})"


def _log_scale(bottom: int, top: int) -> Callable[[float], float]:
    return lambda value: (math.log10(max(value, 10.0**bottom)) - bottom) / (top - bottom)


def _power(decade: int) -> str:
    return f"10{str(decade).translate(_SUPERSCRIPTS)}" if decade else "1"


def trend_charts(runs: Sequence[Properties]) -> list[Chart]:
    if not runs:
        return []
    caption = (
        "Each point is a whole audit." if len(runs) > 1 else "One whole audit so far; each further one adds a point."
    )
    findings = {str(level): [run.get(f"findings_{level}", 0) for run in runs] for level in reversed(Severity)}
    charts = [_trend("Findings over runs", f"{caption} Accepted findings count too.", runs, findings)]
    if any(run.get("services") for run in runs):
        services = {
            "all": [run.get("services", 0) for run in runs],
            "diverse": [run.get("services_diverse", 0) for run in runs],
        }
        charts.append(
            _trend("Services over runs", "The gap is the services that are not known to be diverse.", runs, services)
        )
    return charts


def _trend(title: str, caption: str, runs: Sequence[Properties], lines: dict[str, list[int]]) -> Chart:
    step = _round_step(max(max(values) for values in lines.values()) / 4)
    times = [datetime.fromtimestamp(run["at"] / 1000, UTC) for run in runs]
    xs = np.linspace(0, 1, len(runs)).tolist() if len(runs) > 1 else [0.5]
    series = []
    for name, values in lines.items():
        tips = [f"{time:%Y-%m-%d %H:%M} UTC: {value:,} {name}" for time, value in zip(times, values, strict=True)]
        ys = [value / (4 * step) for value in values]
        series.append(Series(name, name, [Dot(x, y, y, y, tip) for x, y, tip in zip(xs, ys, tips, strict=True)]))
    spelling = "%H:%M" if times[0].date() == times[-1].date() else "%d %b"
    labelled = sorted({round(share * (len(runs) - 1)) for share in (0, 1 / 3, 2 / 3, 1)})
    x_ticks = [(xs[at], times[at].strftime(spelling)) for at in labelled]
    return Chart(title, caption, x_ticks, [(tick / 4, f"{tick * step:,}") for tick in range(5)], series)


def _round_step(least: float) -> int:
    unit = 10 ** int(math.log10(max(least, 1)))
    return int(next(unit * factor for factor in (1, 2, 3, 5, 10) if unit * factor >= least))
