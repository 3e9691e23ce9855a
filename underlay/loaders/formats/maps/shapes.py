"""Shapely's geometries as the points and lines of a feature."""

from typing import Any

import shapely

from underlay.loaders.formats.common import earth
from underlay.loaders.formats.maps.drawing import Feature
from underlay.loaders.formats.maps.projection import Projection


def collect(feature: Feature, shape: Any, project: Projection | None, what: str) -> None:
    if shape is None:
        return
    if hasattr(shape, "geoms"):
        for part in shape.geoms:
            collect(feature, part, project, what)
    elif shape.geom_type == "Polygon":
        feature.has_area = True
    elif shape.geom_type == "Point":
        feature.points += earth.positions(earth.points(shapely.get_coordinates(shape), what, project))
    else:
        feature.lines.append(earth.points(shapely.get_coordinates(shape), what, project))
