"""Printing the answer of `maintenance`."""

from collections import defaultdict
from collections.abc import Sequence

from underlay.inventory.output import say
from underlay.inventory.questions.common.parameters import Everything
from underlay.inventory.traffic.wording import gbps, precise
from underlay.inventory.windows import Further, Interval, Maintenance
from underlay.loaders.wording import counted, listed

_NAMES_IN_A_LINE = 8
_RISKS_IN_A_LINE = 3
_FURTHER_FAILURES_SHOWN = 3


def show_maintenance(result: Maintenance, *, everything: Everything = False) -> None:
    for interval in result.intervals:
        _show_interval(interval, everything, whole=not (result.unknown_circuits or result.unread))
        say()
    ignored: dict[str, dict[str, None]] = defaultdict(dict)
    for one in result.ignored:
        ignored[one.reason][f"{one.circuit} in {one.window}" if one.circuit else one.window] = None
    for reason, windows in ignored.items():
        say(f"Not counted ({reason}): {listed(windows, len(windows) if everything else _NAMES_IN_A_LINE)}")
    if unknown := result.unknown_circuits:
        say(f"Not in the inventory, so what they carry is not known: {listed(unknown, len(unknown))}")
    for problem in result.unread:
        say(f"Not read: {problem}")
    lost = counted(len(result.minutes_down), "service")
    say(f"{counted(len(result.intervals), 'interval')}; {lost} down at some time.")
    if count := sum(interval.harms_traffic for interval in result.intervals):
        say(f"Links overfill or traffic is lost in {counted(count, 'interval')}; see `underlay traffic --fail`.")


def _show_interval(interval: Interval, everything: bool, whole: bool) -> None:
    def names(ids: Sequence[str]) -> str:
        return listed(ids, len(ids) if everything else _NAMES_IN_A_LINE)

    start, end = (moment.replace("T", " ") for moment in (interval.start, interval.end))
    say(f"{start} to {end}: {names(interval.out) or 'nothing in service that is known'} ({names(interval.windows)})")
    for window, minutes in interval.outage_minutes.items():
        say(f"  The outage of {window} is to last up to {minutes:,.4g} minutes, at some time in its window.")
    none = "none" if whole and not interval.services_in_doubt else "none known"
    say(f"  Down: {names(interval.services_down) or none}")
    still_protected = sorted(set(interval.services_degraded).difference(interval.services_unprotected))
    overloads = [
        f"{one.lightpath} ({precise(one.load_gbps)} of {precise(one.capacity_gbps)} Gb/s)"
        for one in sorted(interval.overloads, key=lambda one: one.capacity_gbps / one.load_gbps)
    ]
    for heading, ids in (
        ("May be down, for all that is known of their routes", interval.services_in_doubt),
        ("Nodes down", interval.nodes_down),
        ("Nodes cut off", interval.nodes_cut_off),
        ("Without protection", interval.services_unprotected),
        ("A route short", still_protected),
        ("Overloaded", overloads),
        (f"Traffic lost, {gbps(interval.lost_gbps or 0)} Gb/s", interval.demands_lost),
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
