"""The ground that a risk group covers, where that is known: shared stretches, hazard areas and discs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import shapely
from shapely.ops import substring

from underlay.analytics.failure.model import FailureModel
from underlay.analytics.geography.globe import WGS84, metres_per_degree, short_way

Shape = list[list[complex]]
"""A line in parts, or an area in rings."""

_HEADINGS = np.linspace(0, 360, 48, endpoint=False)


@dataclass(frozen=True)
class Ground:
    point: complex
    """Where its mark stands."""
    stretches: Shape = field(default_factory=list)
    """A crossing is a stretch of next to no length."""
    area: Shape = field(default_factory=list)
    fade: Shape = field(default_factory=list)
    """The area within which members may still fail."""

    def beside(self, point: complex) -> Self:
        """On the same turn of the globe as the point."""
        by = 360 * round((point.real - self.point.real) / 360)
        shapes = (self.stretches, self.area, self.fade)
        return type(self)(self.point + by, *([[at + by for at in part] for part in shape] for shape in shapes))


def grounds(model: FailureModel, rows: Iterable[Mapping[str, Any]], tracks: dict[int, Shape]) -> dict[int, Ground]:
    """From the stored rows of the groups, and from what the fibers' `tracks` show."""
    found = {row["id"]: ground for row in rows if (ground := _stored(row))}
    for key, place in model.network.survey.places.items():
        track = next((tracks[thing] for thing in model.path(place.members) if thing in tracks), None)
        point = complex(place.lon, place.lat)
        found[key] = Ground(point, [_stretch(track, spot, point) for spot in place.spots] if track else [])
    return {model.index[ref]: ground for key, ground in found.items() if (ref := f"group:{key}") in model.index}


def _stretch(track: Shape, spot: Sequence[float], near: complex) -> list[complex]:
    """The part of the track between a spot's start and its end."""
    parts = [shapely.linestrings(np.real(part), np.imag(part)) for part in track]
    first = track[0][0].real
    tips = shapely.points(first + short_way(np.array([spot[1], spot[3]]) - first), [spot[0], spot[2]])
    part = min(parts, key=lambda part: shapely.distance(part, tips).sum())
    lon, lat = shapely.get_coordinates(substring(part, *shapely.line_locate_point(part, tips))).T
    line = (lon + 360 * round((near.real - lon[0]) / 360) + 1j * lat).tolist()
    return list(line * 2 if len(line) < 2 else line)


def _stored(row: Mapping[str, Any]) -> Ground | None:
    """These columns are free for operators' own use too, so what is no position is passed over."""
    area = shapely.from_wkt(str(row.get("area")), on_invalid="ignore")
    if area is None and "lat" in row and "lon" in row:
        area = shapely.Point(_number(row["lon"]), _number(row["lat"]))
    if area is None or not (np.abs(area.bounds) <= (540, 90, 540, 90)).all():
        return None
    radius, fade = (1000 * km if 0 < (km := _number(row.get(name))) < 1e4 else 0 for name in ("radius_km", "fade_km"))
    mark = area.point_on_surface()
    return Ground(complex(mark.x, mark.y), [], _rings(area, radius), _rings(area, radius + fade) if fade else [])


def _number(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError):
        return np.nan


def _rings(area: Any, metres: float) -> Shape:
    """Of all that is within a distance of the area. That is true for a point, and near enough to draw otherwise."""
    if metres and area.geom_type == "Point":
        each = np.ones(len(_HEADINGS))
        lon, lat, _ = WGS84.fwd(area.x * each, area.y * each, _HEADINGS, metres * each)
        return [(area.x + short_way(lon - area.x) + 1j * lat).tolist()]
    if metres:
        scale = np.concatenate(metres_per_degree(np.array([area.centroid.y])))
        area = shapely.transform(shapely.transform(area, lambda xy: xy * scale).buffer(metres), lambda xy: xy / scale)
    rings = shapely.get_rings(shapely.get_parts(shapely.get_parts(area)))
    return [(shapely.get_coordinates(ring) @ np.array([1, 1j])).tolist() for ring in rings]
