"""How the loads of two networks differ."""

from collections.abc import Mapping

from underlay.inventory.audit.difference import Changed, differing_things
from underlay.inventory.output import table
from underlay.inventory.traffic.result import Loads
from underlay.inventory.traffic.wording import gbps, percent
from underlay.loaders.wording import counted

_WORST_KEYS = ("worst_load_gbps", "worst_reverse_load_gbps", "worst_utilisation", "worst_risk")
_KEYS = ("capacity_gbps", "load_gbps", "reverse_load_gbps", "utilisation", "reverse_utilisation", *_WORST_KEYS)
_COLUMNS = {
    "capacity": "capacity_gbps",
    "load": "load_gbps",
    "back": "reverse_load_gbps",
    "worst": "worst_load_gbps",
    "worst back": "worst_reverse_load_gbps",
    "then full": "worst_utilisation",
}


def link_changes(before: Loads | None, after: Loads | None) -> dict[str, dict[str, Changed]]:
    """The links whose worst load changes most come first."""
    old, new = (loads.links if loads else {} for loads in (before, after))
    # Two sweeps that were cut short may have tried different risks.
    unsure = set(_WORST_KEYS) if any(loads and loads.cut_short for loads in (before, after)) else set()
    changes = differing_things(old, new, _KEYS, lambda *_: unsure)

    def size(link: str) -> float:
        was, now = ((side[link].worst_peak_gbps or 0.0) if link in side else 0.0 for side in (old, new))
        return round(abs(now - was), 6)

    # Of two risks that load a link equally, either may be named.
    real = [link for link in changes if changes[link].keys() != {"worst_risk"}]
    return {link: changes[link] for link in sorted(real, key=size, reverse=True)}


def show_link_changes(links: Mapping[str, Mapping[str, Changed]], before: str, after: str, most: int | None) -> None:
    def words(key: str, change: Changed | None) -> str | None:
        number = percent if key == "worst_utilisation" else gbps
        sides = (change.before, change.after) if change else ()
        return " to ".join("none" if one is None else number(one) for one in sides) or None

    rows = [(link, *(words(key, links[link].get(key)) for key in _COLUMNS.values())) for link in list(links)[:most]]
    if rows:
        table(
            ["link", *_COLUMNS],
            rows,
            f"From {before} to {after}, the loads in Gb/s differ on {counted(len(links), 'link')}",
        )
