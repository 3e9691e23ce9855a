"""Sites in one place where no fiber is surveyed. The look for them needs no geometry library, as most have none."""

from collections.abc import Iterable

import numpy as np

from underlay.analytics.failure.assumptions import EARTH_RADIUS_KM, positions
from underlay.analytics.network import Network, SharedGround, id_of

_SLANT = np.array([0.48, 0.6, 0.64])
"""A direction along which sites of one latitude or longitude do not bunch."""
_SPHERE_ERROR = 1.01


def may_have_close_sites(network: Network, distance: float) -> bool:
    """True if two sites have different positions within the distance. It costs a sort and a few passes."""
    placed = {(n.lat, n.lon) for n in network.nodes if n.site is None and n.lat is not None and n.lon is not None}
    lat, lon = np.radians(list(placed)).reshape(-1, 2).T
    space = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    space, reach = space[np.argsort(space @ _SLANT)], _SPHERE_ERROR * distance / (1000 * EARTH_RADIUS_KM)
    for shift in range(1, len(space)):
        apart = space[shift:] - space[:-shift]
        if not len(apart := apart[apart @ _SLANT <= reach]):
            break
        if (np.linalg.norm(apart, axis=1) <= reach).any():
            return True
    return False


def pinned_apart(network: Network, found: Iterable[SharedGround]) -> list[SharedGround]:
    """The places whose sites have pins of their own. One position for several is often just their town's centre."""
    at = positions(network)
    return [place for place in found if len({at[id_of(site)] for site in place.members}) > 1]
