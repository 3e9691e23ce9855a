"""Routing lightpaths one after another, within the limits."""

from collections.abc import Iterable, Mapping

from underlay.analytics.budget import Budget
from underlay.analytics.failure.model import Path
from underlay.analytics.planning.lightpaths.setting import Routing, Setting


def shortest(setting: Setting, budget: Budget) -> Routing:
    """Every lightpath on its shortest route that has room. Where changes are few, the greatest savings go first."""
    preferred: Routing = {}
    searching = budget.share(0.9)
    for link in setting.movable:
        if searching.expired():
            break
        route = setting.route(link, setting.lengths)
        present = setting.present[link]
        no_shorter = route and setting.is_known(present) and setting.length_km(present) <= setting.length_km(route)
        preferred[link] = present if no_shorter or not route else route
    order = sorted(
        preferred, key=lambda link: setting.length_km(preferred[link]) - setting.length_km(setting.present[link])
    )
    return within_limits(setting, preferred, order, budget)


def within_limits(setting: Setting, preferred: Mapping[int, Path], order: Iterable[int], budget: Budget) -> Routing:
    """Give each lightpath its preferred route or, where that breaks a limit, the shortest that does not.

    The unrouted go first, then the rest in order until no more changes are allowed.
    """
    routing = dict(setting.present)
    load = setting.load(routing.values())
    most_load, changes_left = setting.limits.max_per_fiber, setting.limits.max_changes
    for link in sorted(order, key=lambda link: bool(setting.present[link])):
        if changes_left == 0:
            break
        route: Path | None = preferred[link]
        load.subtract(set(routing[link]))
        if setting.too_long(preferred[link]) or (most_load and any(load[hop] >= most_load for hop in preferred[link])):
            full = {hop for hop, riders in load.items() if most_load and riders >= most_load}
            route = None if budget.expired() else setting.route(link, setting.lengths, full)
        if route and route != routing[link]:
            routing[link] = route
            changes_left = None if changes_left is None else changes_left - 1
        load.update(set(routing[link]))
    return routing
