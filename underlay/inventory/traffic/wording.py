"""The traffic's figures in words, for the terminal and the findings alike."""

import math
from collections.abc import Mapping

from underlay.inventory.traffic.result import Frequency, LinkLoad, Loads, Yearly
from underlay.loaders.wording import counted


def gbps(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def precise(value: float) -> str:
    """For a load beside its capacity, from which it may differ by little."""
    return f"{round(value, 3) or value:,.10g}"


def percent(share: float, limit: float = 1.0) -> str:
    """With more digits where rounding would hide on which side of the limit it is."""
    if math.isinf(share):
        return "no room"
    return f"{share:,.2%}" if 1e-9 < abs(share - limit) < 0.005 else f"{share:,.0%}"


def sentence(text: str) -> str:
    return text[0].upper() + text[1:]


def offered(loads: Loads) -> str:
    demands = f"{gbps(loads.offered_gbps)} Gb/s in {counted(loads.demands, 'demand')}"
    return f"Traffic: {demands if loads.demands else 'services alone'}, on {counted(loads.link_count, 'link')}."


def verdict(loads: Loads) -> list[str]:
    """The state, the worst case, and what cannot be judged."""
    lines = [f"With {'that' if loads.failed else 'nothing'} down: {'; '.join(_now(loads))}."]
    if loads.swept:
        lines.append(f"After any one {'more ' if loads.failed else ''}failure: {'; '.join(_at_worst(loads))}.")
        worst = max(loads.links.values(), key=_worst_size, default=None)
        lines += [f"The worst case: {worst.worst_story}."] if worst and worst.worst_story else []
    if often := loads.how_often:
        lines += _how_often(loads, often)
    if loads.cut_short:
        lines.append(f"Only {loads.risks_tried:,} of {loads.risks:,} risks were tried in time, so it may be worse.")
    if count := loads.links_without_capacity:
        lines.append(f"No capacity is on record for {counted(count, 'link')}, which may be full for all that is known.")
    return lines


def _worst_size(link: LinkLoad) -> tuple[bool, float]:
    rated = link.worst_utilisation is not None
    return rated, (link.worst_utilisation if rated else link.worst_peak_gbps) or 0.0


def _now(loads: Loads) -> list[str]:
    shares = {key: link.peak_utilisation for key, link in loads.links.items()}
    peaks = {key: link.peak_gbps for key, link in loads.links.items()}
    parts = [_fullest(loads, shares, peaks, "is at")]
    if loads.max_utilisation is not None:
        count = len(loads.links_over_now)
        parts.append(_over(loads, count, "are" if count > 1 else "is", "is known to be"))
    if loads.demands:
        lost = f"{gbps(loads.lost_gbps)} Gb/s in {counted(len(loads.lost), 'demand')} is lost"
        parts.append(lost if loads.lost else "no demand is lost")
    if loads.services_lost_gbps:
        parts.append(f"services of {gbps(loads.services_lost_gbps)} Gb/s are down")
    return parts


def _at_worst(loads: Loads) -> list[str]:
    shares = {key: link.worst_utilisation for key, link in loads.links.items()}
    peaks = {key: link.worst_peak_gbps or 0.0 for key, link in loads.links.items()}
    parts = [_fullest(loads, shares, peaks, "reaches")]
    if loads.worst_utilisation is not None:
        parts.append(_over(loads, len(loads.links_over), "can go", "is known to go"))
    if loads.worst_lost_gbps and loads.worst_lost_risk:
        parts.append(f"up to {gbps(loads.worst_lost_gbps)} Gb/s is lost, with {loads.worst_lost_risk}")
    return parts


def _how_often(loads: Loads, often: Frequency) -> list[str]:
    parts = [f"some link is {over_words(loads)} for {_minutes(often.any_link_over)}"] if often.any_link_over else []
    if loads.demands:
        parts.append(f"some demand is lost for {_minutes(often.lost)}")
    sampled = f" The ranges hold with {often.confidence:.0%} confidence." if any("(" in one for one in parts) else ""
    unknown = "" if loads.exact or loads.cut_short else " That leaves out what may take the links with no route."
    return [f"In a year, with several failures at once too: {'; '.join(parts)}.{sampled}{unknown}"] if parts else []


def _minutes(yearly: Yearly) -> str:
    value, low, high = (
        f"{one:,.0f}" if one >= 10 else f"{one:.2g}" for one in (yearly.minutes_per_year, *yearly.interval)
    )
    return f"{value} minutes" + ("" if low == high else f" ({low} to {high})")


def _fullest(loads: Loads, shares: Mapping[str, float | None], peaks: Mapping[str, float], verb: str) -> str:
    if rated := {key: share for key, share in shares.items() if share is not None}:
        key = max(rated, key=rated.__getitem__)
        if math.isinf(rated[key]):
            # Such a link would hide how full all the others are.
            others = {other: share for other, share in rated.items() if math.isfinite(share)}
            none = f"{key} carries traffic with a capacity of 0"
            return f"{none}; of the rest, {_fullest(loads, others, peaks, verb)}" if others else none
        return f"the fullest link, {key}, {verb} {percent(rated[key], loads.utilisation_limit)}"
    if not peaks:
        return "no link carries traffic"
    key = max(peaks, key=peaks.__getitem__)
    return f"the busiest link, {key}, {verb} {gbps(peaks[key])} Gb/s"


def _over(loads: Loads, count: int, verb: str, as_far_as_known: str) -> str:
    if count:
        return f"{counted(count, 'link')} {verb} {over_words(loads)}"
    unsure = loads.links_without_capacity or loads.cut_short or not loads.exact
    return f"no link {as_far_as_known if unsure else verb} {over_words(loads)}"


def over_words(loads: Loads) -> str:
    return "over capacity" if loads.utilisation_limit == 1 else f"over {loads.utilisation_limit * 100:.4g}%"
