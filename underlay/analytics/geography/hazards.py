"""Hazard areas as probabilistic risk groups."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.geography.globe import (
    STEP_DEGREES,
    WGS84,
    Floats,
    Indices,
    Shapes,
    housing,
    metres_per_degree,
    unwrapped,
)
from underlay.analytics.geography.tracks import drawn_straight, lines_of, points_of
from underlay.analytics.network import Network

EXPOSED_KINDS = ("fiber", "node", "supply", "line")
_RING_JUMP = 270
"""An area may well be wider than 180 degrees, so only a longer edge is taken to cross the antimeridian."""
_SKETCH_CHARACTERS = 30_000
_SKETCH_PARTS = 150
_THINGS_AT_ONCE = 200
"""Neither Ctrl-C nor the time limit can end a call into GEOS."""


@dataclass(frozen=True)
class Hazard:
    id: str
    geometry: str
    """WKT: an area, or the centre of a circle, or the middle line of a corridor."""
    kind: str = "region"
    probability: float | None = None
    failure_probability: float = 1.0
    """Of each thing within `radius_km` of the geometry, given the event."""
    radius_km: float = 0.0
    fade_km: float = 0.0
    """Beyond the radius, the failure probability falls linearly to 0 over this distance."""


@dataclass(frozen=True)
class HazardGroup:
    id: str
    kind: str
    probability: float | None
    members: dict[str, float]
    """By full reference, the probability that it fails when the event occurs."""


@dataclass(frozen=True)
class Exposures:
    groups: tuple[HazardGroup, ...]
    """One a hazard, in their order; fewer if time ran out."""
    straight: tuple[str, ...]
    """Links that were taken to run straight between their ends."""
    unplaced: tuple[str, ...]
    """Things with no position, which no hazard can be said to reach or to spare."""


def expose(
    network: Network, hazards: Sequence[Hazard], kinds: Collection[str] = EXPOSED_KINDS, budget: Budget = UNLIMITED
) -> Exposures:
    """What each hazard reaches, by the geodesic distance to each thing's nearest point.

    An R-tree gives the candidates, so a hazard costs in proportion to the points near it.
    """
    shapes, straight, unplaced = shapes_of(network, kinds)
    references, geometries = list(shapes), np.array(list(shapes.values()), dtype=object)
    tree = shapely.STRtree(geometries)
    groups = []
    for hazard in hazards:
        if (metres := _metres_from(hazard, tree, budget)) is None:
            break
        beyond = np.maximum(0, metres / 1000 - hazard.radius_km)
        share = np.maximum(0, 1 - beyond / hazard.fade_km) if hazard.fade_km else (beyond == 0).astype(float)
        chances = hazard.failure_probability * share
        members = {
            references[at]: hazard.failure_probability if share[at] == 1 else float(f"{chances[at]:.6g}")
            for at in np.flatnonzero(chances)
        }
        groups.append(HazardGroup(hazard.id, hazard.kind, hazard.probability, members))
    return Exposures(tuple(groups), straight, unplaced)


def sketch(wkt: str) -> str:
    """A hazard's geometry for drawing: whole across the antimeridian, and short enough for a spreadsheet's cell."""
    parts, tolerance = _areas(wkt), 1e-5
    while True:
        kept = shapely.simplify(parts, tolerance, preserve_topology=False)
        kept = np.where(shapely.is_empty(kept), shapely.envelope(parts), kept)
        text = str(shapely.to_wkt(kept[0] if len(kept) == 1 else shapely.GeometryCollection(list(kept)), 5))
        if len(text) <= _SKETCH_CHARACTERS:
            return text
        if len(parts) > _SKETCH_PARTS:  # They cannot all fit, however plain each is.
            parts = sorted(parts, key=lambda part: -part.length)[:_SKETCH_PARTS]
        else:
            tolerance *= 2


def _metres_from(hazard: Hazard, tree: shapely.STRtree, budget: Budget) -> Floats | None:
    """To each thing, or infinite if well out of reach. None if time runs out: part of a group would understate it."""
    metres = np.full(len(tree.geometries), np.inf)
    for area in _areas(hazard.geometry):
        for turn in (-360, 0, 360):
            for at, distances in _measures(_shifted(area, turn), 1000 * (hazard.radius_km + hazard.fade_km), tree):
                if budget.expired():
                    return None
                metres[at] = np.minimum(metres[at], distances)
    return metres


def shapes_of(network: Network, kinds: Collection[str]) -> tuple[dict[str, Any], tuple[str, ...], tuple[str, ...]]:
    """Where each thing is, by reference; then the links that are taken as straight, and the things with no position."""
    own = {
        f"{kind}:{each.id}": (each.lon, each.lat)
        for kind, things in (("node", network.nodes), ("supply", network.supply_nodes))
        for each in things
        if each.lon is not None and each.lat is not None
    }
    place = own | {
        f"node:{node}": next((own[f"node:{each}"] for each in chain if f"node:{each}" in own), None)
        for node, chain in housing(network).items()
    }
    # A node that only has its site's position is no member of its own: it is down when its site is.
    shapes: dict[str, Any] = {reference: shapely.Point(position) for reference, position in own.items()}
    unplaced = [reference for reference, position in place.items() if position is None]
    unplaced += [f"supply:{each.id}" for each in network.supply_nodes if f"supply:{each.id}" not in own]
    links = [(f"fiber:{each.id}", f"node:{each.a}", f"node:{each.z}") for each in network.fibers]
    links += [(f"line:{each.id}", f"supply:{each.a}", f"supply:{each.z}") for each in network.power_lines]
    lines = np.append(lines_of(network.fibers), np.full(len(network.power_lines), None))
    for at, (_, a, z) in enumerate(links):
        if lines[at] is None and (start := place.get(a)) and (end := place.get(z)):
            lines[at] = shapely.LineString([start, end])
    missing = shapely.is_missing(lines)
    unplaced += [links[at][0] for at in np.flatnonzero(missing)]
    placed = [links[at][0] for at in np.flatnonzero(~missing)]
    straight = [reference for reference, ruled in zip(placed, drawn_straight(lines[~missing]), strict=True) if ruled]
    if placed:
        lon, lat, part, line_of_part = points_of(lines[~missing])
        kept, part = np.unique(part, return_inverse=True)
        parts = shapely.linestrings(lon, lat, indices=part)
        shapes.update(zip(placed, shapely.multilinestrings(parts, indices=line_of_part[kept]), strict=True))

    def wanted(references: Collection[str]) -> tuple[str, ...]:
        return tuple(reference for reference in references if reference.partition(":")[0] in kinds)

    return {reference: shapes[reference] for reference in wanted(shapes)}, wanted(straight), wanted(unplaced)


def _areas(wkt: str) -> list[Any]:
    """The geometry's parts, each in one piece across the antimeridian."""
    areas = []
    for part in shapely.get_parts(shapely.from_wkt(wkt)):
        points = shapely.get_coordinates(part)
        edges = np.abs(np.diff(points[:, 0]))
        if ((edges > _RING_JUMP) & (edges < 360)).any():
            points[:, 0] = unwrapped(points[:, 0], np.zeros(len(points), np.intp), _RING_JUMP)
        areas.append(shapely.make_valid(shapely.set_coordinates(shapely.force_2d(part), points)))
    return [area for area in areas if not area.is_empty]


def _shifted(shape: Any, degrees: float) -> Any:
    return shapely.transform(shape, lambda points: points + np.array([degrees, 0])) if degrees else shape


def _measures(area: Any, reach: float, tree: shapely.STRtree) -> Iterator[tuple[Indices, Floats]]:
    """The things that may be within this area's reach, and their distances from it, a few at a time."""
    inside = tree.query(area, predicate="intersects")
    yield inside, np.zeros(len(inside))
    if not reach:
        return
    west, south, east, north = area.bounds
    tall = 1.01 * reach / 110_000
    poleward = np.array([min(90, max(abs(south), abs(north)) + tall)])
    wide = min(360, 1.01 * reach / metres_per_degree(poleward)[0][0])
    window = (west - wide, south - tall, east + wide, north + tall)
    near = np.setdiff1d(tree.query(shapely.box(*window), predicate="intersects"), inside)
    if len(near):
        distances = _distances_from(area)
        for start in range(0, len(near), _THINGS_AT_ONCE):
            some = near[start : start + _THINGS_AT_ONCE]
            yield some, distances(tree.geometries[some])


def _distances_from(area: Any) -> Callable[[Shapes], Floats]:
    """Find the nearest points on a map that is true about the area's centre, then measure between them on the globe."""
    lon, lat = area.centroid.x, area.centroid.y

    def to_map(points: Floats) -> Floats:
        heading, _, metres = WGS84.inv(np.full(len(points), lon), np.full(len(points), lat), *points.T)
        return np.column_stack([metres * np.sin(np.radians(heading)), metres * np.cos(np.radians(heading))])

    outline = shapely.transform(shapely.segmentize(area, STEP_DEGREES), to_map)
    shapely.prepare(outline)

    def distances(things: Shapes) -> Floats:
        on_map = shapely.transform(shapely.segmentize(things, STEP_DEGREES), to_map)
        x, y = shapely.get_coordinates(shapely.shortest_line(outline, on_map)).T
        headings = np.degrees(np.arctan2(x, y))
        lons, lats, _ = WGS84.fwd(np.full(len(x), lon), np.full(len(x), lat), headings, np.hypot(x, y))
        return np.asarray(WGS84.inv(lons[::2], lats[::2], lons[1::2], lats[1::2])[2])

    return distances
