"""How long a service is down where an outage is shorter than its window, and may come at any time in it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Set

Open = frozenset[int]
"""Windows that are open together."""


def longest_downtime(
    intervals: Iterable[tuple[Open, float]], outages: Mapping[int, float], down: Callable[[Open], Set[str]]
) -> dict[str, float]:
    """By service, an upper bound on its minutes down, from the intervals' minutes and the short `outages`' minutes.

    A service that is down only while a short outage lasts is charged to that outage, once for all its intervals.
    """
    charged: dict[tuple[str, Open], float] = defaultdict(float)
    for windows, minutes in intervals:
        short = frozenset(outages.keys() & windows)
        for service in down(windows):
            needed = [window for window in short if service not in down(windows - {window})]
            if needed:
                charged[service, frozenset([min(needed, key=outages.__getitem__)])] += minutes
            else:
                charged[service, frozenset() if service in down(windows - short) else short] += minutes
    total: dict[str, float] = defaultdict(float)
    for (service, short), minutes in charged.items():
        total[service] += min(minutes, sum(outages[window] for window in short)) if short else minutes
    return dict(sorted(total.items()))
