"""Fibers' WKT: is it a line on the globe, and how long."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from underlay.loaders.checks.rows import Rows
from underlay.loaders.dataset import Dataset
from underlay.loaders.formats.common.earth import Points, on_the_globe
from underlay.loaders.wording import counted, listed

SHORT_METRES = 300
"""A line that ends further from its node stops short. Snapping and joining each leave up to 100 m."""
_SRID = re.compile(r"^SRID=4326;\s*", re.IGNORECASE)
_LINE = re.compile(r"(MULTI)?LINESTRING\b", re.IGNORECASE)


def check_geometry(fibers: Rows, stored: Rows, log: Dataset, nodes: Rows) -> None:
    """Report new geometry that is no line. Fill in lengths that are missing, or that followed from the old geometry."""
    texts, lengths = fibers["geometry"], fibers["length_km"]
    before = dict(zip(stored["id"], stored["geometry"], strict=True))
    todo = [
        at for at, text in enumerate(texts) if text and (lengths[at] is None or text != before.get(fibers["id"][at]))
    ]
    if not todo:
        return
    for at in todo:
        texts[at] = _SRID.sub("", texts[at])
    stated = fibers.given.get("length_km", set())
    redrawn = [at for at in todo if at not in stated and before.get(fibers["id"][at])]
    for at, old in zip(redrawn, _lengths_km([before[fibers["id"][at]] for at in redrawn]), strict=True):
        if lengths[at] == old:
            lengths[at] = None
    measured = 0
    for at, length in zip(todo, _lengths_km([texts[at] for at in todo]), strict=True):
        if np.isnan(length):
            cause, mend = "is not a line in WKT", "write LINESTRING (lon lat, lon lat, ...), in degrees"
            log.problems.append(fibers.problem(at, "geometry", texts[at], cause, mend))
        elif np.isinf(length):
            cause, mend = "has a point that is not on the globe", "give longitude then latitude, in degrees (WGS 84)"
            log.problems.append(fibers.problem(at, "geometry", texts[at], cause, mend))
        elif lengths[at] is None:
            lengths[at] = length
            measured += 1
    if measured:
        log.notes.append(f"fibers: measured the length of {counted(measured, 'fiber')} from the geometry")
    _note_short_lines(fibers, [at for at in todo if texts[at] != before.get(fibers["id"][at])], nodes, log)


def _note_short_lines(fibers: Rows, drawn: list[int], nodes: Rows, log: Dataset) -> None:
    """Name the lines that come nowhere near one of their ends, or the site that houses it."""
    import shapely
    from pyproj import Geod

    site_of = dict(zip(nodes["id"], nodes["site"], strict=True))
    placed = {id_: at for id_, *at in zip(nodes["id"], nodes["lon"], nodes["lat"], strict=True) if None not in at}

    def position(node: str) -> list[float]:
        for _ in range(100):  # sites in a circle are reported elsewhere
            if node in placed or not site_of.get(node):
                break
            node = site_of[node]
        return placed.get(node, [np.nan, np.nan])

    parts, line = shapely.get_parts(_shapes([fibers["geometry"][at] for at in drawn]), return_index=True)
    parts, line = parts[~shapely.is_empty(parts)], line[~shapely.is_empty(parts)]
    tips = np.concatenate([shapely.get_coordinates(shapely.get_point(parts, side)) for side in (0, -1)])
    line, gaps = np.tile(line, 2), []
    for end in "az":
        places = np.reshape([position(fibers[end][at]) for at in drawn], (-1, 2))[line]
        metres = np.full(len(drawn), np.nan)
        np.fmin.at(metres, line, Geod(ellps="WGS84").inv(*tips.T, *places.T)[2])
        gaps += [(metres[at], drawn[at], fibers[end][drawn[at]]) for at in np.flatnonzero(metres > SHORT_METRES)]
    if gaps:
        named = [f"{fibers['id'][at]} ({gap / 1000:,.1f} km from {node})" for gap, at, node in sorted(gaps)[::-1]]
        log.notes.append(f"fibers: the line does not reach the fiber's end, so the rest is not known: {listed(named)}")


def parts_of(text: object) -> list[Points]:
    """The parts of a line in WKT; none if it is no line on the globe."""
    import shapely

    line = _shapes([_SRID.sub("", str(text).strip())])[0]
    parts = [shapely.get_coordinates(part) for part in shapely.get_parts(line) if not part.is_empty]
    return parts if all(map(on_the_globe, parts)) else []


def _shapes(texts: Sequence[str]) -> NDArray[Any]:
    import shapely

    with np.errstate(invalid="ignore", over="ignore"):
        lines = np.array([text if _LINE.match(text) else None for text in texts], dtype=object)
        return np.asarray(shapely.from_wkt(lines, on_invalid="ignore"))


def _lengths_km(texts: Sequence[str]) -> list[float]:
    """Geodesic lengths to the metre; NaN for what is no line, and infinity for a line that leaves the globe."""
    import shapely
    from pyproj import Geod

    parts, line_of_part = shapely.get_parts(_shapes(texts), return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    lon, lat = points.T
    step = np.flatnonzero(part[:-1] == part[1:])
    metres = Geod(ellps="WGS84").inv(lon[step], lat[step], lon[step + 1], lat[step + 1])[2]
    lengths = np.round(np.bincount(line_of_part[part[step]], metres, len(texts)) / 1000, 3)
    lengths[np.bincount(line_of_part[part], minlength=len(texts)) == 0] = np.nan
    # Longitudes run past 180 in lines that are drawn across the antimeridian without a break.
    lengths[line_of_part[part[~((np.abs(lon) <= 360) & (np.abs(lat) <= 90))]]] = np.inf
    return [float(length) for length in lengths]
