"""Cutting lines at the sites and line ends that lie on them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np
import shapely

from underlay.loaders.checks.geometry import parts_of
from underlay.loaders.formats.common import earth
from underlay.loaders.formats.common.earth import Points, Position
from underlay.loaders.joining import JOINED, PART_OF, SAME_AS
from underlay.loaders.joining.parts import chained, tip
from underlay.loaders.joining.plant import (
    DRAWN,
    Drawn,
    Plant,
    Row,
    is_active,
    is_drawn,
    is_junction,
    line_of,
    numbered,
    outermost,
    piece_id,
    position_of,
    sources_of,
)

_METRES_A_DEGREE = 111_195.0


@dataclass(frozen=True)
class _Stop:
    along: float
    """The number of the point before it, plus the share of the way to the next."""
    node: str
    off_metres: float


def cut_lines(plant: Plant, metres: float, joining: Collection[str]) -> None:
    """Cut the load's lines of the `joining` sources at ends and sites, and any map's rings at sites.

    A line is cut only by what its own source has, and by the sites of sources that draw no lines, such as sheets.
    Takes time linear in a line's points for each place that comes near it.
    """
    nodes = plant.all_nodes()
    site_of = outermost(nodes)
    lines = {}
    for at, row in enumerate(plant.fibers):
        is_wanted = is_drawn(row) and (sources_of(row) & set(joining) or (DRAWN in row and row["a"] == row["z"]))
        if is_wanted and {row["a"], row["z"]} <= site_of.keys() and (line := _unbroken(plant, row, metres)) is not None:
            a, z = (position_of(nodes.get(row[end], {})) or position_of(nodes[site_of[row[end]]]) for end in "az")
            lines[at] = line[::-1] if _runs_backwards(line, a, z) else line
    if not lines:
        return
    ends = Counter(row.get(end) for row in plant.all_fibers().values() for end in "az")
    stops = _places_on(lines, plant, ends, metres, joining)
    taken = {row.get("id") for row in plant.fibers}
    fibers = []
    for at, row in enumerate(plant.fibers):
        a, z = row.get("a", ""), row.get("z", "")
        own = {site_of.get(a): a, site_of.get(z): z}
        found = [replace(stop, node=own.get(site := site_of[stop.node], site)) for stop in stops[at]]
        if all(stop.node in (a, z) for stop in found):
            fibers.append(row)
            continue
        is_joined = not sources_of(row).isdisjoint(joining)
        # Where a ring was begun means nothing, unless something is there.
        is_bare = a == z and ends[a] == 2 and is_junction(nodes.get(a, {}))
        is_bare = is_bare and all(stop.node != a for other in stops if other != at for stop in stops[other])
        spans = _spans(lines[at], _visits(lines[at], a, z, found, metres), is_bare)
        pieces = _pieces(row, spans, taken, is_joined) if len(spans) > 1 else [row]
        if len(pieces) > 1:
            plant.renamed[f"fiber:{row['id']}"] = [f"fiber:{piece['id']}" for piece in pieces]
            what = "lines cut at the sites and ends on them" if is_joined else "rings, cut at the sites that they pass"
            plant.counted[what].append(row["id"])
        fibers += pieces
    plant.fibers = fibers


def _places_on(
    lines: dict[int, Points], plant: Plant, ends: Counter[str | None], metres: float, joining: Collection[str]
) -> dict[int, list[_Stop]]:
    """For each line, by its row, where the nodes that may cut it lie on it. `ends` counts the fibers at each node."""
    nodes, with_lines = plant.all_nodes(), plant.sources_with_lines()
    places = [
        (node, position)
        for node, row in nodes.items()
        if (position := position_of(row)) and _is_place(row) and (ends[node] or not is_junction(row))
    ]
    owners = {node: sources_of(row) for node, row in nodes.items()}
    for row in nodes.values():
        owners.get(row.get(SAME_AS) or "", set()).update(sources_of(row))
    open_to_all = {node for node, sources in owners.items() if sources - with_lines and not is_junction(nodes[node])}
    for at, line in lines.items():
        row = plant.fibers[at]
        for node, position in ((row["a"], tip(line, 0)), (row["z"], tip(line, -1))):
            if node in nodes and _gap(position_of(nodes[node]), position) <= 2 * metres:
                owners[node] |= sources_of(row)
                places.append((node, position))

    def may_cut(at: int, node: str) -> bool:
        row, place = plant.fibers[at], nodes.get(nodes[node].get(SAME_AS) or node, nodes[node])
        if (is_active(row) and not is_active(place)) or (is_junction(place) and sources_of(row).isdisjoint(joining)):
            return False
        return node in open_to_all or not owners[node].isdisjoint(sources_of(row))

    return _stops(lines, places, metres, may_cut)


def _is_place(node: Row) -> bool:
    return not node.get("site") or bool(node.get(SAME_AS))


def _unbroken(plant: Plant, row: Row, metres: float) -> Points | None:
    parts = row[DRAWN].parts if DRAWN in row else chained(parts_of(row["geometry"]), metres, lambda _: False)
    if len(parts) > 1:
        plant.counted["lines with gaps or branches between their stated ends, not cut"].append(row["id"])
    return earth.unwrapped(parts[0]) if len(parts) == 1 and len(parts[0]) > 1 else None


def _gap(node: Position | None, end: Position) -> float:
    return 0 if node is None else earth.metres(node, end)


def _runs_backwards(line: Points, a: Position | None, z: Position | None) -> bool:
    first, last = tip(line, 0), tip(line, -1)
    return _gap(a, last) + _gap(z, first) < _gap(a, first) + _gap(z, last)


def _stops(
    lines: dict[int, Points], places: Sequence[tuple[str, Position]], metres: float, may_cut: Callable[[int, str], bool]
) -> dict[int, list[_Stop]]:
    stops: dict[int, list[_Stop]] = defaultdict(list)
    places = list(dict.fromkeys(places))
    keys, reach = list(lines), max(metres, 0.01)
    tree = shapely.STRtree([shapely.linestrings(line) for line in lines.values()])
    lon, lat = np.reshape([position for _, position in places], (-1, 2)).T
    north = reach / _METRES_A_DEGREE
    east = north / np.cos(np.radians(lat))
    for turn in (0, -360, 360):
        boxes = shapely.box(lon + turn - east, lat - north, lon + turn + east, lat + north)
        for place, line in tree.query(boxes, "intersects").T.tolist():
            if may_cut(at := keys[line], node := places[place][0]):
                passes = _passes(lines[at], lon[place] + turn, lat[place], reach)
                stops[at] += [_Stop(along, node, off) for along, off in passes]
    return stops


def _passes(line: Points, lon: float, lat: float, metres: float) -> Iterator[tuple[float, float]]:
    """Where the line is nearest to a place, and how near, each time that it comes within reach."""
    flat = (line - (lon, lat)) * (_METRES_A_DEGREE * np.cos(np.radians(lat)), _METRES_A_DEGREE)
    starts, steps = flat[:-1], np.diff(flat, axis=0)
    shares = np.clip(-(starts * steps).sum(axis=1) / np.maximum((steps * steps).sum(axis=1), 1e-12), 0, 1)
    off = np.hypot(*(starts + shares[:, None] * steps).T)
    near = np.flatnonzero(off <= metres)
    for run in np.split(near, np.flatnonzero(np.diff(near) > 1) + 1) if len(near) else ():
        best = run[off[run].argmin()]
        yield round(float(best + shares[best]), 9), float(off[best])


def _spans(line: Points, ordered: list[_Stop], is_bare_ring: bool) -> list[tuple[str, str, Points]]:
    """The line between each stop and the next. Together they are the whole line."""
    spans = [(one.node, other.node, _between(line, one.along, other.along)) for one, other in pairwise(ordered)]
    if is_bare_ring and spans and spans[0][1] != spans[-1][0]:
        closing = earth.without_repeats(np.concatenate((spans[-1][2], spans[0][2])))
        return [*spans[1:-1], (spans[-1][0], spans[0][1], closing)]
    return [] if is_bare_ring and len(spans) == 2 else spans


def _visits(line: Points, a: str, z: str, stops: list[_Stop], metres: float) -> list[_Stop]:
    """In order, one stop for each visit to a node, though a site and the ends at it each find the line for themselves.

    No node follows itself, as the loop between would be lost from the line.
    """
    steps = np.diff(line, axis=0) * _METRES_A_DEGREE
    travelled = np.append(0, np.hypot(steps[:, 0] * np.cos(np.radians(line[1:, 1])), steps[:, 1]).cumsum())
    visited = defaultdict(list, {a: [0.0]})
    visited[z].append(travelled[-1])
    kept = []
    for stop in sorted(stops, key=lambda stop: stop.off_metres):
        at = int(stop.along)
        distance = np.interp(stop.along - at, (0, 1)[: len(line) - at], travelled[at : at + 2])
        if all(abs(distance - other) > 4 * metres for other in visited[stop.node]):
            visited[stop.node].append(distance)
            kept.append(stop)
    ordered = [_Stop(0, a, -1), *sorted(kept, key=lambda stop: (stop.along, stop.node)), _Stop(len(line) - 1, z, -1)]
    return [min(visit, key=lambda stop: stop.off_metres) for _, visit in groupby(ordered, key=lambda stop: stop.node)]


def _between(line: Points, start: float, end: float) -> Points:
    def point(along: float) -> Points:
        at = min(int(along), len(line) - 2)
        if (share := along - at) in (0, 1):
            return line[[at + round(share)]]
        return np.asarray(line[[at]] + share * (line[at + 1] - line[at])).round(8)

    points = np.concatenate((point(start), line[int(start) + 1 : int(end) + 1], point(end)))
    return earth.wrapped(earth.without_repeats(points))


def _pieces(row: Row, spans: list[tuple[str, str, Points]], taken: set[str | None], is_joined: bool) -> list[Row]:
    """Each has the line's fields, and its share of a stated length or probability."""
    stem = row[DRAWN].stem if DRAWN in row else line_of(row)
    lengths = [earth.length_km(points) for _, _, points in spans]
    pieces = []
    for (a, z, points), length in zip(spans, lengths, strict=True):
        identifier = next(each for each in numbered(piece_id(stem, a, z)) if each not in taken)
        taken.add(identifier)
        piece = row | shared_out(row, length / (sum(lengths) or 1))
        piece |= {"id": identifier, "a": a, "z": z, PART_OF: line_of(row)}
        if len(points) < 2:  # two places lie on either side of one point
            points = np.repeat(points, 2, axis=0)
        piece["geometry"] = earth.wkt(points) if row.get("geometry") else None
        if DRAWN in row:
            piece[DRAWN] = Drawn([points], stem)
        pieces.append(piece | {JOINED: "true"} if is_joined else piece)
    return pieces


def shared_out(row: Row, share: float) -> Row:
    """A length and a probability for this share of a line. What is no number is left for `merge` to report."""
    cells = {}
    with suppress(KeyError, TypeError, ValueError):
        cells["length_km"] = round(float(row["length_km"]) * share, 6)
    with suppress(KeyError, TypeError, ValueError):
        if 0 <= (probability := float(row["failure_probability"])) <= 1:
            cells["failure_probability"] = 1 - (1 - probability) ** share
    return cells
