"""`maintenance`: what a table of maintenance windows does to the services, interval by interval."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from underlay.inventory.answer import Answer
from underlay.inventory.declaration import question
from underlay.inventory.errors import UnderlayError
from underlay.inventory.output import say
from underlay.inventory.parameters import About
from underlay.inventory.progress import Progress
from underlay.inventory.questions.common.parameters import Encoding, Everything
from underlay.loaders.problems import InputError
from underlay.loaders.wording import counted, listed

if TYPE_CHECKING:
    from underlay.analytics.whatif.outage import Outage
    from underlay.inventory.jobs.job import Job
    from underlay.loaders.windows import Window

Ids = tuple[str, ...]
_MOST_PROBLEMS = 50
_NAMES_IN_A_LINE = 8
_RISKS_IN_A_LINE = 3
_FURTHER_FAILURES_SHOWN = 3


@dataclass(frozen=True, slots=True)
class Further:
    risk: str
    probability: float
    services_down: Ids
    services_added: Ids
    """Those of them that this risk would not take at other times."""


@dataclass(frozen=True)
class Overloaded:
    lightpath: str
    load_gbps: float
    capacity_gbps: float


@dataclass(frozen=True)
class Interval:
    start: str
    end: str
    minutes: float
    windows: Ids
    out: Ids
    services_down: Ids
    services_degraded: Ids
    services_unprotected: Ids
    services_in_doubt: Ids
    nodes_cut_off: Ids
    """They are up, but have lost their way to the largest remaining piece of their layer."""
    overloads: tuple[Overloaded, ...]
    further_failures: tuple[Further, ...] | None
    """None if time ran out."""


@dataclass(frozen=True)
class Maintenance:
    intervals: tuple[Interval, ...]
    minutes_down: dict[str, float]
    """By service, over all intervals."""
    exact: bool


def _show(result: Maintenance, *, everything: Everything = False) -> None:
    for interval in result.intervals:
        _show_interval(interval, everything)
        say()
    lost = counted(len(result.minutes_down), "service")
    say(f"{counted(len(result.intervals), 'interval')}; {lost} down at some time.")


@question(
    "maintenance",
    "windows.csv --timezone UTC",
    "windows.xlsx --timezone Europe/Berlin --date-order dmy",
    show=_show,
    writes="It writes back a run with the number of windows and of services lost.",
)
def maintenance(
    job: Job,
    file: Annotated[Path, About("A CSV file or workbook of windows, with the columns reference, start and end.")],
    *,
    timezone: Annotated[
        str | None,
        About(
            "Read times that name no zone in this one, such as Europe/Berlin, and answer in it instead of UTC.", "ZONE"
        ),
    ] = None,
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None,
        About("Read dates such as 01/02/2027 with day, month and year in this order."),
    ] = None,
    encoding: Encoding = None,
) -> Answer[Maintenance]:
    """Show what planned maintenance windows take down.

    For each stretch of time in which the same windows are open, it lists the services that are down, those that are
    left without protection, the nodes that are cut off, and the further failures that would do more harm
    than usual.
    """
    from underlay.analytics.whatif.intervals import constant_intervals
    from underlay.analytics.whatif.outage import Outages
    from underlay.loaders.windows import read_windows

    table = read_windows(file, timezone, date_order, encoding)
    job.notes += table.notes
    things, outages = _things(job, table.windows), Outages(job.exposure)
    spans = list(constant_intervals([(window.start, window.end) for window in table.windows]))
    known: dict[frozenset[int], Outage] = {}
    intervals, progress = [], Progress("Checking interval")
    for start, end, open_now in spans:
        out = frozenset(thing for window in open_now for thing in things[window])
        if out not in known:
            known[out] = outages.of(out, job.budget)
        outage = known[out]
        intervals.append(
            Interval(
                start=start.astimezone(table.zone or UTC).isoformat(),
                end=end.astimezone(table.zone or UTC).isoformat(),
                minutes=(end - start).total_seconds() / 60,
                windows=tuple(dict.fromkeys(table.windows[window].id for window in open_now)),
                out=job.model.names(out),
                services_down=_ids(job, outage.down),
                services_degraded=_ids(job, outage.degraded),
                services_unprotected=_ids(job, outage.unprotected),
                services_in_doubt=_ids(job, outage.in_doubt),
                nodes_cut_off=tuple(sorted(map(job.model.id, outage.nodes_cut_off))),
                overloads=tuple(
                    Overloaded(job.model.id(link), load, outages.capacity[link])
                    for link, load in outage.overloaded.items()
                ),
                further_failures=_further(job, outage),
            )
        )
        progress(len(intervals), len(spans))
    result = Maintenance(tuple(intervals), _minutes_down(intervals), outages.exact(known.values()))
    summary = {"windows": len(table.windows), "intervals": len(intervals), "services_lost": len(result.minutes_down)}
    return job.finish(result, summary)


def _things(job: Job, windows: Sequence[Window]) -> list[list[int]]:
    found, problems = [], []
    for window in windows:
        try:
            found.append(_named(job, window.reference))
        except UnderlayError as error:
            problems.append(replace(window.place, cause=str(error), value=None))
        if len(problems) == _MOST_PROBLEMS:
            break
    if problems:
        raise InputError(problems)
    return found


def _named(job: Job, text: str) -> list[int]:
    """A name may hold a comma, so the whole cell is tried before its parts."""
    from underlay.inventory.references import OutOfService, UnknownReference

    try:
        return list(job.model.path(job.references.resolve_all(text)))
    except OutOfService as error:
        job.notes.append(f"A window changes nothing, because {error}.")
        return []
    except UnknownReference:
        separator = next((mark for mark in ("|", "\n", ";", ",") if mark in text), None)
        parts = [part.strip() for part in text.split(separator)] if separator else []
        if not any(parts):
            raise
    return [thing for part in parts if part for thing in _named(job, part)]


def _ids(job: Job, services: Iterable[int]) -> Ids:
    return tuple(sorted([job.network.services[service].id for service in services]))


def _further(job: Job, outage: Outage) -> tuple[Further, ...] | None:
    if outage.further is None:
        return None
    refs, probability = job.model.refs, job.model.probability
    return tuple(
        Further(refs[one.risk], probability[one.risk], _ids(job, one.down), _ids(job, one.added))
        for one in outage.further
    )


def _minutes_down(intervals: Iterable[Interval]) -> dict[str, float]:
    minutes: dict[str, float] = {}
    for interval in intervals:
        for service in interval.services_down:
            minutes[service] = minutes.get(service, 0.0) + interval.minutes
    return dict(sorted(minutes.items()))


def _show_interval(interval: Interval, everything: bool) -> None:
    def names(ids: Sequence[str]) -> str:
        return listed(ids, len(ids) if everything else _NAMES_IN_A_LINE)

    start, end = (moment.replace("T", " ") for moment in (interval.start, interval.end))
    say(f"{start} to {end}: {names(interval.out)} ({names(interval.windows)})")
    say(f"  Down: {names(interval.services_down) or ('none known' if interval.services_in_doubt else 'none')}")
    still_protected = sorted(set(interval.services_degraded).difference(interval.services_unprotected))
    overloads = [
        f"{one.lightpath} ({one.load_gbps:,.10g} of {one.capacity_gbps:,.10g} Gb/s)" for one in interval.overloads
    ]
    for heading, ids in (
        ("May be down, for all that is known of their routes", interval.services_in_doubt),
        ("Nodes cut off", interval.nodes_cut_off),
        ("Without protection", interval.services_unprotected),
        ("A route short", still_protected),
        ("Overloaded", overloads),
    ):
        if ids:
            say(f"  {heading}: {names(ids)}")
    if interval.further_failures is None:
        say("  Further failures: not tried, as time ran out; raise --time-limit.")
        return
    alike: dict[tuple[object, ...], list[Further]] = defaultdict(list)
    for further in interval.further_failures:
        alike[further.services_down, further.services_added].append(further)
    groups = list(alike.values())
    shown = groups if everything else groups[:_FURTHER_FAILURES_SHOWN]
    for group in shown:
        risks, first = [further.risk for further in group], group[0]
        anyway = len(first.services_down) - len(first.services_added)
        besides = f", besides {anyway:,} that it always takes" if anyway else ""
        either = listed(risks, len(risks) if everything else _RISKS_IN_A_LINE, "or")
        say(f"  Losing {either} too would take {names(first.services_added)}{besides}")
    if hidden := sum(map(len, groups[len(shown) :])):
        say(f"  {counted(hidden, 'other risk')} would take more than usual; --all prints them.")
