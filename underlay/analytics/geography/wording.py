"""Lengths and places as people say them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from underlay.analytics.failure.assumptions import great_circle_km

_AT_M = 50
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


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
    metres, site = min(((1000 * great_circle_km(lat, lon, s.lat, s.lon), s) for s in sites), key=lambda each: each[0])
    if metres <= _AT_M:
        return f"at {site.name}"
    east = ((lon - site.lon + 180) % 360 - 180) * math.cos(math.radians(lat))
    return (
        f"{metres_words(metres)} {_COMPASS[round(math.degrees(math.atan2(east, lat - site.lat)) / 45)]} of {site.name}"
    )
