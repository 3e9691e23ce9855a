"""Where the routers and the inventory disagree."""

from dataclasses import dataclass

from underlay.loaders.formats.igp.topology import OneWay
from underlay.loaders.wording import counted, listed

_SHOWN = 10


@dataclass(frozen=True)
class Difference:
    ref: str
    column: str
    inventory: float | bool | str
    routers: float | bool | str


@dataclass(frozen=True)
class Drift:
    """Things are given as full references."""

    routers_matched: int = 0
    links_matched: int = 0
    only_in_routers: tuple[str, ...] = ()
    only_in_inventory: tuple[str, ...] = ()
    differing: tuple[Difference, ...] = ()
    guessed: tuple[str, ...] = ()
    """Parallel lightpaths, of which nothing says which adjacency each is."""
    one_way: tuple[OneWay, ...] = ()
    """In this load's dumps."""


def drift_lines(drift: Drift) -> list[str]:
    def shown(cell: float | bool | str) -> str:
        return f"{cell:.10g}" if isinstance(cell, float) else str(cell).lower()

    differing = [f"{d.ref} {d.column} ({shown(d.inventory)}, routers {shown(d.routers)})" for d in drift.differing]
    found = {
        "In the routers but not in the inventory": drift.only_in_routers,
        "In the inventory but not up in the routers": drift.only_in_inventory,
        "Different in the routers": differing,
        "Matched by guess, as nothing tells them apart (write an interface address in each row)": drift.guessed,
    }
    lines = [f"  {what}: {listed(things, _SHOWN)}" for what, things in found.items() if things]
    if not (lines or drift.routers_matched):
        return []
    matched = f"{counted(drift.routers_matched, 'router')} and {counted(drift.links_matched, 'link')}"
    return [f"Matched {matched} to the inventory{'. Drift:' if lines else ', with no drift.'}", *lines]
