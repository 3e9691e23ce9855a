"""Where everything is drawn: on the globe, or in a graph layout."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np
import shapely

from underlay.analytics.failure.assumptions import positions
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.geography.globe import unwrapped
from underlay.analytics.geography.tracks import lines_of
from underlay.inventory.report.grounds import Ground, Shape, grounds
from underlay.inventory.report.layout import Points, completed, laid_out

_TRACK_TOLERANCE_DEGREES = 5e-5
_USUAL_LINK_DEGREES = 0.1
_BOW = 0.09
"""Of its length: how far a link bends aside for each that is drawn between the same two places before it."""


@dataclass(frozen=True)
class Drawing:
    geographic: bool
    points: Points
    """Nodes, supplies, and groups that have members. A node that its site stands for has none."""
    guessed: frozenset[int]
    """The nodes and supplies that are on a real map without coordinates."""
    shapes: dict[int, Shape]
    """Links and power lines."""
    ties: dict[int, list[complex]]
    """For each group whose ground is not known, a point on each of its members."""
    grounds: dict[int, Ground]


def drawing(model: FailureModel, group_rows: Iterable[Mapping[str, Any]] = ()) -> Drawing:
    """A map if at least half the sites have coordinates."""
    tracks, known = _tracks(model), _coordinates(model)
    spot = {node: _spot(model, node, known) for node in model.things["node"]}
    ends = {link: (spot[a], spot[z]) for link, (a, z) in model.ends.items()}
    for fiber, track in tracks.items():
        _place_ends(known, ends[fiber], track)
    sites = set(spot.values())
    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from(sorted(sites))
    graph.add_edges_from(ends[link] for link in model.links if not model.rides.get(link) and len(set(ends[link])) > 1)
    counted = sites or set(model.things["supply"])
    geographic = bool(known) and 2 * len(counted & known.keys()) >= len(counted)
    start = _on_one_sheet({t: p for t, p in known.items() if spot.get(t, t) == t}) if geographic else laid_out(graph)
    for thing, line in zip(model.things["line"], model.network.power_lines, strict=True):
        ends[thing] = (model.index[f"supply:{line.a}"], model.index[f"supply:{line.z}"])
    graph.add_nodes_from(model.things["supply"])
    graph.add_edges_from(ends[line] for line in model.things["line"] if len(set(ends[line])) > 1)
    graph.add_edges_from((spot.get(t, t), spot.get(s, s)) for t, feeds in enumerate(model.suppliers) for s in feeds)
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    points = completed(start, graph, _USUAL_LINK_DEGREES if geographic else 1.0)
    guessed = frozenset(points.keys() - start.keys() if geographic else ())
    shapes = _shapes(model, ends, points, tracks if geographic else {}, geographic)
    middle = sum(points.values()) / max(1, len(points))
    lying = grounds(model, group_rows, tracks) if geographic else {}
    lying = {group: ground.beside(middle) for group, ground in lying.items()}
    ties = _ties(model, model.members.keys() - lying.keys(), spot, ends, points, shapes)
    points.update({group: ground.point for group, ground in lying.items()})
    points.update({group: sum(tie) / len(tie) for group, tie in ties.items()})
    return Drawing(geographic, points, guessed, shapes, ties, lying)


def _coordinates(model: FailureModel) -> Points:
    known = {model.node(node): complex(lon, lat) for node, (lat, lon) in positions(model.network).items()}
    for thing, supply in zip(model.things["supply"], model.network.supply_nodes, strict=True):
        if supply.lat is not None and supply.lon is not None:
            known[thing] = complex(supply.lon, supply.lat)
    for node in known.keys() & model.site.keys():
        for site in model.sites_of(node):
            known.setdefault(site, known[node])
    return known


def _spot(model: FailureModel, node: int, known: Points) -> int:
    """The node that is drawn for this one: its site, unless that is somewhere else."""
    for site in model.sites_of(node):
        if known.get(site) != known.get(node):
            break
        node = site
    return node


def _tracks(model: FailureModel) -> dict[int, Shape]:
    tracks = {}
    lines = shapely.simplify(lines_of(model.network.fibers), _TRACK_TOLERANCE_DEGREES)
    for fiber, line in zip(model.things["fiber"], lines, strict=True):
        if line is not None and not line.is_empty:
            xy, part = shapely.get_coordinates(shapely.get_parts(line), return_index=True)
            points = unwrapped(xy[:, 0], np.zeros_like(part)) + 1j * xy[:, 1]
            tracks[fiber] = [points[part == number].tolist() for number in np.unique(part)]
    return tracks


def _place_ends(known: Points, ends: tuple[int, int], track: Shape) -> None:
    """Ends with no coordinates stand where the fiber's track begins and ends."""
    (a, z), first, last = ends, track[0][0], track[-1][-1]
    if (a in known and abs(known[a] - last) < abs(known[a] - first)) or (
        z in known and abs(known[z] - first) < abs(known[z] - last)
    ):
        first, last = last, first
    known.setdefault(a, first)
    known.setdefault(z, last)


def _on_one_sheet(points: Points) -> Points:
    """Cut the globe where the network leaves most room, so that one across the Pacific is drawn in one piece."""
    lons = sorted(point.real for point in points.values())
    gap, seam = max(((east - west, east) for west, east in pairwise(lons)), default=(0.0, 0.0))
    if gap < 30 + lons[0] + 360 - lons[-1]:
        return points
    return {thing: point + 360 * (point.real < seam) for thing, point in points.items()}


def _shapes(
    model: FailureModel, ends: dict[int, tuple[int, int]], points: Points, tracks: dict[int, Shape], geographic: bool
) -> dict[int, Shape]:
    shapes = {}
    drawn: Counter[tuple[str, int, int]] = Counter()
    for link, (a, z) in ends.items():
        if link in tracks:
            turns = round((points[a].real - tracks[link][0][0].real) / 360)
            shapes[link] = [[point + 360 * turns for point in part] for part in tracks[link]]
            continue
        kind, a, z = model.kind(link), min(a, z), max(a, z)
        # Lightpaths always bend, or they would hide the fibers under them.
        before = drawn[kind, a, z] + 3 * (kind == "lightpath")
        drawn[kind, a, z] += 1
        around = 360 * round((points[z].real - points[a].real) / 360) * geographic
        line = _bowed(points[a], points[z] - around, _BOW * ((before + 1) // 2) * (-1) ** before)
        shapes[link] = [line, [point + around for point in line]] if around else [line]
    return shapes


def _bowed(a: complex, z: complex, bow: float) -> list[complex]:
    steps = 6 if bow else 1
    return [a + (z - a) * (t + 2j * bow * t * (1 - t)) for t in (step / steps for step in range(steps + 1))]


def _ties(
    model: FailureModel,
    groups: Iterable[int],
    spot: dict[int, int],
    ends: dict[int, tuple[int, int]],
    points: Points,
    shapes: dict[int, Shape],
) -> dict[int, list[complex]]:
    """Links that meet are tied near where they meet, which is where they are likely to share a duct."""
    ties = defaultdict(list)
    tied: Counter[int] = Counter()
    for group in sorted(groups):
        members = [spot.get(thing, thing) for thing in _within(model, group)]
        meetings = Counter(end for member in members for end in ends.get(member, ())).most_common(1)
        hub = meetings[0][0] if meetings else group
        share = 0.3 + 0.12 * (tied[hub] % 4)
        tied[hub] += 1
        for member in members:
            if member in shapes:
                line = max(shapes[member], key=len)
                backwards = abs(line[-1] - points[hub]) < abs(line[0] - points[hub])
                ties[group].append(_along(line, 1 - share if backwards else share))
            elif member in points:
                ties[group].append(points[member])
    return dict(ties)


def _within(model: FailureModel, group: int) -> list[int]:
    """A group's members, and those of the groups among them."""
    found, seen = [group], {group}
    for thing in found:
        found += [member.thing for member in model.members.get(thing, ()) if member.thing not in seen]
        seen.update(member.thing for member in model.members.get(thing, ()))
    return found[1:]


def _along(line: list[complex], share: float) -> complex:
    distances = np.cumsum([0.0, *np.abs(np.diff(line))])
    return complex(np.interp(share * distances[-1], distances, line))
