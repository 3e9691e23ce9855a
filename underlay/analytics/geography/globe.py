"""Positions on the WGS 84 ellipsoid. A line runs straight in longitude and latitude between its points (RFC 7946),
the short way round the globe.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyproj import Geod

from underlay.analytics.network import Network

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Shapes = NDArray[Any]

WGS84 = Geod(ellps="WGS84")
STEP_DEGREES = 0.02
"""Lines are cut into steps no longer than this (2 km), over which the globe is as good as flat."""


def metres_per_degree(lat: Floats) -> tuple[Floats, Floats]:
    """Eastwards and northwards."""
    phi = np.radians(lat)
    squash = 1 - WGS84.es * np.sin(phi) ** 2
    across = np.radians(WGS84.a / np.sqrt(squash))
    return np.maximum(across * np.cos(phi), 1e-9), across * (1 - WGS84.es) / squash


def in_space(lon: Floats, lat: Floats) -> Floats:
    """Rows of x, y and z, in metres from the earth's centre. Up to 100 km, a chord is the distance to within 1 m."""
    lam, phi = np.radians(lon), np.radians(lat)
    sine = np.sin(phi)
    radius = WGS84.a / np.sqrt(1 - WGS84.es * sine**2)
    across = radius * np.cos(phi)
    return np.stack([across * np.cos(lam), across * np.sin(lam), radius * (1 - WGS84.es) * sine], axis=-1)


def norm(vectors: Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("...i,...i", vectors, vectors)))


def short_way(degrees: Floats) -> Floats:
    return degrees - 360 * np.round(degrees / 360)


def unwrapped(lon: Floats, line: Indices, jump: float = 180) -> Floats:
    """Longitudes without the jump at the antimeridian, each line starting within -180..180. `line` must be sorted."""
    if not len(lon) or (np.abs(lon).max() <= 180 and np.ptp(lon) <= jump):
        return lon
    steps = np.diff(lon, prepend=lon[:1])
    turns = np.cumsum(np.where(np.abs(steps) > jump, np.round(steps / 360), 0))
    starts = np.flatnonzero(np.diff(line, prepend=line[:1] - 1))
    first = starts.repeat(np.diff(starts, append=len(line)))
    return np.asarray(lon - 360 * (turns - turns[first] + np.round(lon[first] / 360)))


def housing(network: Network) -> dict[str, list[str]]:
    """For each node: itself, its site, that site's site, and so on."""
    site_of = {node.id: node.site for node in network.nodes}
    chains = {}
    for node in site_of:
        chain = [node]
        while (site := site_of.get(chain[-1])) is not None and site not in chain:
            chain.append(site)
        chains[node] = chain
    return chains
