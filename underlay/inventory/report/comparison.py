"""The page of `route compare`: two routes on a map, with each place where they touch."""

from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np
import shapely

from underlay.analytics.geography.comparison import DrawnRoute, Line, RouteComparison, Stretch, Unjudged, verdict_words
from underlay.analytics.geography.globe import Floats, unwrapped
from underlay.analytics.geography.wording import metres_words
from underlay.inventory.report.coast import coast_around
from underlay.inventory.report.shell import whole_page

_TOLERANCE_DEGREES = 5e-6


def render_comparison(found: RouteComparison, routes: Sequence[DrawnRoute], notes: Sequence[str] = ()) -> bytes:
    """`notes` are what the comparison assumed."""
    turns = np.exp(1j * np.radians(np.concatenate([part[:, 0] for route in routes for part in route.parts])))
    middle = np.degrees(np.angle(turns.mean()))

    def drawn(line: Line | Floats) -> list[list[float]]:
        """As latitude and longitude, on the same turn of the globe as the rest."""
        lon, lat = np.array(line, dtype=float).T
        lon = unwrapped(lon, np.zeros(len(lon), np.intp))
        points = np.column_stack([lat, lon + 360 * np.round((middle - lon.mean()) / 360)])
        if len(points) > 2:
            points = shapely.get_coordinates(shapely.simplify(shapely.linestrings(points), _TOLERANCE_DEGREES))
        return list(points.round(6).tolist())

    def point(lat: float, lon: float) -> list[float]:
        return drawn(((lon, lat),))[0]

    def placed(part: Stretch | Unjudged) -> dict[str, object]:
        return {"line": drawn(part.line), "point": point(part.lat, part.lon)}

    parts = [list(map(drawn, route.parts)) for route in routes]
    data = {
        "coast": vars(coast_around([complex(lon, lat) for own in parts for part in own for lat, lon in part])),
        "routes": [{"name": route.name, "parts": own} for route, own in zip(routes, parts, strict=True)],
        "sites": [{"name": s.name, "point": point(s.lat, s.lon)} for route in routes for s in route.sites],
        "ends": [point(*end) for end in found.shared_ends],
        "places": list(map(placed, found.stretches)),
        "unjudged": list(map(placed, found.unjudged)),
        "closest": found.closest_at and point(*found.closest_at),
        "distance": found.distance_m,
    }
    return whole_page(
        "comparison.html",
        ("comparison",),
        data,
        found=found,
        verdict=verdict_words(found),
        notes=notes,
        metres=metres_words,
        at=datetime.now(UTC),
    )
