"""What a comparison of two drawn routes takes and gives, and its words."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from underlay.analytics.geography.globe import Floats
from underlay.analytics.geography.wording import Site, metres_words

Line = tuple[tuple[float, float], ...]
"""Longitude and then latitude, as in GeoJSON."""
Reason = Literal["straight", "coarse", "gap", "short"]

_REASONS = {
    "straight": "is only a straight line for {}",
    "coarse": "has no point for {}",
    "gap": "has a gap of {}",
    "short": "stops {} short of its end",
}


@dataclass(frozen=True)
class DrawnRoute:
    name: str
    parts: Sequence[Floats]
    """Rows of longitude and latitude. The parts may come in any order and direction."""
    sites: Sequence[Site] = ()
    missing: Sequence[str] = ()
    """What belongs to the map and was not in its file."""


@dataclass(frozen=True)
class ComparedRoute:
    name: str
    length_m: float
    parts: int


@dataclass(frozen=True)
class Stretch:
    kind: Literal["stretch", "crossing", "approach", "site"]
    length_m: float
    """Of the first route, within the distance of the second."""
    lat: float
    lon: float
    closest_m: float
    place: str
    line: Line

    @property
    def words(self) -> str:
        return {
            "stretch": f"together for {metres_words(self.length_m)}",
            "crossing": "crossing",
            "approach": f"within {metres_words(self.closest_m)}",
            "site": f"within {metres_words(self.closest_m)} at a site",
        }[self.kind] + f", {self.place}"


@dataclass(frozen=True)
class Unjudged:
    route: str
    reason: Reason
    length_m: float
    lat: float
    lon: float
    line: Line

    @property
    def words(self) -> str:
        what = _REASONS[self.reason].format(metres_words(self.length_m))
        return f"{self.route} {what}, around {self.lat:.5f}, {self.lon:.5f}"


@dataclass(frozen=True)
class RouteComparison:
    diverse: bool | None
    """True only if both routes are surveyed from end to end."""
    closest_m: float | None
    closest_at: tuple[float, float] | None
    """Latitude and longitude, as in `shared_ends`."""
    together_m: float
    distance_m: float
    routes: tuple[ComparedRoute, ...]
    shared_ends: tuple[tuple[float, float], ...]
    stretches: tuple[Stretch, ...]
    """The longest first."""
    unjudged: tuple[Unjudged, ...]
    missing: tuple[str, ...] = ()


def verdict_words(found: RouteComparison) -> str:
    within = f"within {found.distance_m:g} m of each other"
    if count := len(found.stretches):
        places = f"{count:,} place{'s' * (count > 1)}"
        return f"Not diverse: the routes come {within} in {places}, for {metres_words(found.together_m)} in all."
    if found.diverse:
        ends = f", apart from their approach to the shared end{'s' * (len(found.shared_ends) > 1)}"
        ends *= bool(found.shared_ends)
        return f"Diverse: both routes are surveyed from end to end and never come {within}{ends}."
    return f"Not known: the routes do not come {within} where they are drawn, but parts could not be judged."
