"""`maintenance`: what planned works do to the services, interval by interval."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import UTC, datetime, tzinfo
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from underlay.inventory.answer import Answer
from underlay.inventory.declaration import question
from underlay.inventory.errors import UnderlayError
from underlay.inventory.parameters import About
from underlay.inventory.progress import Progress
from underlay.inventory.questions.common.intervals import show_maintenance
from underlay.inventory.questions.common.parameters import Encoding
from underlay.inventory.questions.common.traffic import traffic_of
from underlay.inventory.windows import (
    Further,
    Ids,
    Interval,
    Maintenance,
    Overloaded,
)
from underlay.loaders.problems import InputError

if TYPE_CHECKING:
    from underlay.analytics.whatif.outage import Outage
    from underlay.inventory.circuit_ids import Named
    from underlay.inventory.jobs.job import Job
    from underlay.loaders.notices.notice import Window
    from underlay.loaders.notices.reading import Windows

_MOST_PROBLEMS = 50


@question(
    "maintenance",
    "windows.csv --timezone UTC",
    "windows.xlsx --timezone Europe/Berlin --date-order dmy",
    "notices/ --upcoming",
    show=show_maintenance,
    writes="It writes back a run with the number of windows and of services lost.",
)
def maintenance(
    job: Job,
    file: Annotated[
        Path,
        About(
            "A carrier's notice (.ics or .eml), a CSV file or workbook with the columns reference, start and end, "
            "or a folder of these."
        ),
    ],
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
    upcoming: Annotated[bool, About("Leave out the windows that are over.")] = False,
) -> Answer[Maintenance]:
    """Show what planned maintenance windows take down.

    For each stretch of time in which the same windows are open, it lists the services that are down, those that are
    left without protection, the nodes that are cut off, the links that overfill, the traffic that is lost, and the
    further failures that would do more harm than usual. Only the latest version of a notice counts, and a cancelled
    one takes nothing down.
    """
    from underlay.loaders.notices.reading import read_windows

    return assess_windows(job, read_windows(file, timezone, date_order, encoding), upcoming)


def assess_windows(job: Job, read: Windows, upcoming: bool) -> Answer[Maintenance]:
    windows = [window for window in read.windows if not upcoming or window.end > datetime.now(UTC)]
    job.notes += read.notes
    named = _named(job, windows)
    found = _worked_out(job, windows, named, read.zone or UTC)
    unknown = tuple(sorted({circuit for each in named for circuit in each.unknown}))
    job.notes[:] = dict.fromkeys(job.notes)
    result = replace(
        found,
        exact=found.exact and not unknown and not read.unread,
        unknown_circuits=unknown,
        ignored=tuple(read.ignored),
        unread=tuple(map(str, read.unread)),
    )
    summary = {"windows": len(windows), "intervals": len(result.intervals), "services_lost": len(result.minutes_down)}
    return job.finish(result, summary)


def _named(job: Job, windows: Sequence[Window]) -> list[Named]:
    from underlay.inventory.circuit_ids import CircuitIds

    circuits, found, problems = CircuitIds(job.snapshot, job.notes), [], []
    for window in windows:
        try:
            found.append(circuits.named(window))
        except UnderlayError as error:
            problems.append(replace(window.place, cause=str(error), value=None))
        if len(problems) == _MOST_PROBLEMS:
            break
    if problems:
        raise InputError(problems)
    return found


def _worked_out(job: Job, windows: Sequence[Window], named: Sequence[Named], zone: tzinfo) -> Maintenance:
    from underlay.analytics.whatif.intervals import constant_intervals
    from underlay.analytics.whatif.outage import Outages
    from underlay.analytics.whatif.short_outages import longest_downtime
    from underlay.inventory.traffic.study import Study

    model, demands, listing = job.model, job.network.demands, traffic_of(job)
    outages = Outages(job.exposure, listing.traffic)
    if demands:
        job.notes += Study(listing).answer().notes
    services = {f"service:{service.id}": at for at, service in enumerate(job.network.services)}
    short = {
        at: window.outage_minutes
        for at, window in enumerate(windows)
        if window.outage_minutes and window.outage_minutes * 60 < (window.end - window.start).total_seconds()
    }

    def out(open_now: Iterable[int]) -> frozenset[str]:
        return frozenset(ref for at in open_now for ref in named[at].refs if ref in services or ref in model.index)

    @cache
    def outage_of(refs: frozenset[str], further: bool = True) -> Outage:
        things = model.path(ref for ref in refs if ref not in services)
        stopped = frozenset(services[ref] for ref in refs if ref in services)
        return outages.of(things, job.budget if further else job.budget.within(0), stopped)

    @cache
    def services_down(open_now: frozenset[int]) -> set[str]:
        return set(_ids(job, outage_of(out(open_now), further=False).down))

    spans = list(constant_intervals([(window.start, window.end) for window in windows]))
    intervals, progress = [], Progress("Checking interval")
    for start, end, open_now in spans:
        outage = outage_of(out(open_now))
        intervals.append(
            Interval(
                start=start.astimezone(zone).isoformat(),
                end=end.astimezone(zone).isoformat(),
                minutes=(end - start).total_seconds() / 60,
                windows=tuple(dict.fromkeys(windows[at].id for at in open_now)),
                out=tuple(sorted(out(open_now))),
                services_down=_ids(job, outage.down),
                services_degraded=_ids(job, outage.degraded),
                services_unprotected=_ids(job, outage.unprotected),
                services_in_doubt=_ids(job, outage.in_doubt),
                nodes_cut_off=tuple(sorted(map(model.id, outage.nodes_cut_off))),
                overloads=tuple(
                    Overloaded(listing.keys[link], load, float(listing.traffic.capacity[link]))
                    for link, load in outage.overloaded.items()
                ),
                further_failures=_further(job, outage),
                nodes_down=tuple(sorted(map(model.id, outage.nodes_down))),
                outage_minutes={
                    windows[at].id: short[at] for at in sorted(short.keys() & open_now, key=short.__getitem__)
                },
                demands_lost=tuple(sorted(demands[at].id for at in outage.demands_lost)),
                lost_gbps=math.fsum(demands[at].gbps for at in outage.demands_lost) if demands else None,
            )
        )
        progress(len(intervals), len(spans))
    lengths = [(frozenset(span[2]), interval.minutes) for span, interval in zip(spans, intervals, strict=True)]
    exact = outages.exact(outage_of(out(open_now)) for *_, open_now in spans)
    return Maintenance(tuple(intervals), longest_downtime(lengths, short, services_down), exact)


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
