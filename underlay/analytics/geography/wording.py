"""Lengths and places as people say them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from underlay.analytics.geography.globe import WGS84

_AT_M = 50


class Site(NamedTuple):
    name: str | None
    lon: float
    lat: float


def metres_words(metres: float) -> str:
    return f"{metres / 1000:,.1f} km" if metres >= 999.5 else f"{metres:.0f} m"


def place_words(lat: float, lon: float, sites: Sequence[Site]) -> str:
    """`3.2 km north-east of Voi`, by the nearest of the sites."""
    if not sites:
        return f"at {lat:.5f}, {lon:.5f}"
    _, lons, lats = zip(*sites, strict=True)
    heading, _, metres = WGS84.inv(np.array(lons), np.array(lats), np.full(len(sites), lon), np.full(len(sites), lat))
    at = int(metres.argmin())
    way = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
    if metres[at] <= _AT_M:
        return f"at {sites[at].name}"
    return f"{metres_words(metres[at])} {way[round(heading[at] / 45) % 8]} of {sites[at].name}"
