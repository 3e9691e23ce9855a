"""Distances from nodes to supplies, and the feeds to assume where none is recorded."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.assumptions import EARTH_RADIUS_KM, positions
from underlay.analytics.grid.flow import Floats
from underlay.analytics.network import Network, SupplyNode

_ROUNDING = 1e-9
"""In earth radii, so a few millimetres."""


@dataclass(frozen=True)
class AssumedFeed:
    supplier: str
    consumer: str
    distance_km: float


@dataclass(frozen=True)
class AssumedFeeds:
    """Everything is named by its full reference."""

    feeds: tuple[AssumedFeed, ...]
    without_position: tuple[str, ...]
    """Nodes that need a feed, and supplies, that could not be placed."""
    out_of_reach: tuple[str, ...]
    """Nodes with no supply within the greatest distance."""


class SupplyMap:
    """Great-circle distances to a list of supplies; infinite where either end has no position."""

    def __init__(self, supplies: Iterable[SupplyNode]) -> None:
        degrees = np.array([(supply.lat, supply.lon) for supply in supplies], dtype=np.float64).reshape(-1, 2)
        self._lat, self._lon = np.radians(degrees).T
        self._placed = np.flatnonzero(np.isfinite(degrees).all(axis=1))
        self._tree = KDTree(_on_sphere(self._lat[self._placed], self._lon[self._placed]))

    def distances_km(
        self, position: tuple[float, float] | None, among: NDArray[np.intp] | slice = slice(None)
    ) -> Floats:
        lat, lon = np.radians(position or (np.nan, np.nan))
        across = np.cos(lat) * np.cos(self._lat[among]) * np.sin((self._lon[among] - lon) / 2) ** 2
        half_chord = np.sqrt(np.minimum(np.sin((self._lat[among] - lat) / 2) ** 2 + across, 1.0))
        return np.asarray(np.nan_to_num(2 * EARTH_RADIUS_KM * np.arcsin(half_chord), nan=np.inf))

    def nearest(
        self, position: tuple[float, float] | None, count: int, max_km: float | None = None, turn: int = 0
    ) -> NDArray[np.intp]:
        """Places in the list, nearest first. Those equally far keep the list's order, begun at place `turn`."""
        near = self._around(position, count, max_km)
        distances = self.distances_km(position, near)
        order = np.lexsort(((near - turn) % len(self._lat), distances))[:count]
        return near[order if max_km is None else order[distances[order] <= max_km]]

    def _around(self, position: tuple[float, float] | None, count: int, max_km: float | None) -> NDArray[np.intp]:
        """Few supplies, with all that `nearest` could choose among them."""
        if position is None or (count >= len(self._placed) and max_km in (None, np.inf)):
            return np.arange(len(self._lat))
        centre = _on_sphere(*np.radians(position))
        chord = np.inf if max_km is None else max_km / EARTH_RADIUS_KM  # no shorter than the arc's own chord
        if 0 < count < len(self._placed):
            chord = min(chord, np.max(self._tree.query(centre, [count])[0]))
        return self._placed[np.array(self._tree.query_ball_point(centre, chord + _ROUNDING), dtype=np.intp)]


def _on_sphere(lat: Floats, lon: Floats) -> Floats:
    return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]).T


def nearest_feeds(
    network: Network, count: int = 1, max_km: float | None = None, kind: str | None = None
) -> AssumedFeeds:
    """The `count` nearest supplies, of one kind if given, for each site with no recorded feed.

    A housed node draws its power through its site and gets none, and neither does a site that houses a fed node.
    """
    if count < 1:
        raise QuestionError("a node needs at least one feed")
    supplies = [s for s in network.supply_nodes if kind is None or (s.kind or "").lower() == kind.lower()]
    unplaced = [f"supply:{supply.id}" for supply in supplies if supply.lat is None or supply.lon is None]
    if len(unplaced) == len(supplies):
        raise QuestionError(f"no supply node{f' of kind {kind!r}' if kind else ''} has a lat and lon")
    supply_map, placed = SupplyMap(supplies), positions(network)
    feeds, out_of_reach = [], []
    for site in _sites_without_feed(network):
        if site not in placed:
            unplaced.append(f"node:{site}")
            continue
        nearest = supply_map.nearest(placed[site], count, max_km)
        distances = supply_map.distances_km(placed[site], nearest)
        near = [(at, float(km)) for at, km in zip(nearest, distances, strict=True) if np.isfinite(km)]
        feeds += [AssumedFeed(f"supply:{supplies[at].id}", f"node:{site}", km) for at, km in near]
        if not near:
            out_of_reach.append(f"node:{site}")
    return AssumedFeeds(tuple(feeds), tuple(unplaced), tuple(out_of_reach))


def _sites_without_feed(network: Network) -> list[str]:
    site_of = {node.id: node.site for node in network.nodes}
    consumers = {supply.consumer for supply in network.supplies}
    fed = set()
    for node in site_of:
        if f"node:{node}" in consumers:
            while (site := site_of[node]) is not None:
                node = site
            fed.add(node)
    return [node for node, site in site_of.items() if site is None and node not in fed]
