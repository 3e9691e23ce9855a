"""What is written back of the traffic: a run's summary, and figures on the links."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from underlay.analytics.network import id_of, kind_of
from underlay.inventory.answer import picked
from underlay.inventory.traffic.result import LinkLoad, Loads

Figures = dict[str, Any]


def run_summary(loads: Loads) -> Figures:
    keys = ("failed", "utilisation_limit", "max_utilisation", "lost_gbps", "worst_utilisation", "worst_lost_gbps")
    return {**picked(loads, *keys, "exact"), "links_over": len(loads.links_over)}


def audit_summary(loads: Loads | None) -> Figures:
    """For the audit's run, from which the metrics are made."""
    if loads is None:
        return {}
    rated = loads.max_utilisation is not None
    return {
        **picked(loads, "max_utilisation", "worst_utilisation", "lost_gbps", "worst_lost_gbps"),
        "links_over_now": len(loads.links_over_now) if rated else None,
        "links_over": len(loads.links_over) if rated else None,
        "links_without_capacity": loads.links_without_capacity,
        "traffic_risks_untried": loads.risks - loads.risks_tried,
    }


def load_figures(link: LinkLoad) -> Figures:
    """Operators have columns called `load_gbps` and `utilisation`, which stay theirs."""
    return {
        "normal_load_gbps": link.load_gbps,
        "normal_reverse_load_gbps": link.reverse_load_gbps,
        "normal_utilisation": link.peak_utilisation,
        **picked(link, "worst_load_gbps", "worst_reverse_load_gbps", "worst_utilisation", "worst_risk"),
    }


def planning_figures(link: LinkLoad) -> Figures:
    """With those that depend on the chosen utilisation, which the audit leaves alone."""
    minutes = None if link.minutes_are_rough else link.minutes_over_per_year
    return {**load_figures(link), "needed_capacity_gbps": link.needed_capacity_gbps, "minutes_over_per_year": minutes}


def link_figures(
    loads: Loads, revision: int, of_link: Callable[[LinkLoad], Figures] = load_figures
) -> dict[str, dict[str, Figures]]:
    """By kind and id."""
    figures: dict[str, dict[str, Figures]] = defaultdict(dict)
    for link in loads.links.values():
        figures[kind_of(link.ref)][id_of(link.ref)] = {**of_link(link), "traffic_revision": revision}
    return figures
