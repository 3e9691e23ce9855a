"""Noticing a latitude and a longitude that have changed places, by fibers too short to reach."""

import numpy as np
from numpy.typing import NDArray

from underlay.loaders.checks.rows import Rows
from underlay.loaders.dataset import Dataset
from underlay.loaders.wording import listed

_EARTH_DIAMETER_KM = 12_742
_MEND = "; swap them back, or correct the lengths"

Points = NDArray[np.float64]


def check_positions(nodes: Rows, fibers: Rows, log: Dataset) -> None:
    if not (nodes.given.get("lat") or fibers.given.get("length_km")):
        return
    position = {id_: at for at, id_ in enumerate(nodes["id"])}
    points = np.radians(np.array([nodes["lat"], nodes["lon"]], dtype=float))
    a, z = (np.array([position[end] for end in fibers[column]], dtype=int) for column in "az")
    length = np.array(fibers["length_km"], dtype=float)
    apart = _distance_km(points[:, a], points[:, z])
    reach = np.where(length > 0, 1.1 * length + 2, np.nan)
    too_short = apart > reach
    if not too_short.any():
        return
    swapped = np.where(np.abs(points[1]) <= np.pi / 2, points[::-1], np.nan)
    known = ~np.isnan(apart + reach)
    if too_short.sum() >= known.sum() / 5 and (_distance_km(swapped[:, a], swapped[:, z]) <= reach)[known].all():
        log.warnings.append(f"nodes: lat and lon look swapped throughout, as only then do the fibers reach{_MEND}")
        return
    far = apart > 3 * reach
    mended = far & (_distance_km(swapped[:, a], points[:, z]) <= reach)
    # Swapping either end mends such a fiber, so the end to blame is the one with the greater share of them.
    share = np.bincount(np.concatenate([a[far], z[far]]), minlength=nodes.size) / np.maximum(
        np.bincount(np.concatenate([a[known], z[known]]), minlength=nodes.size), 1
    )
    mended |= far & (_distance_km(points[:, a], swapped[:, z]) <= reach)
    suspects = {*a[mended & (share[a] >= share[z])].tolist(), *z[mended & (share[z] >= share[a])].tolist()}
    if suspects:
        ids = listed([nodes["id"][at] for at in sorted(suspects)])
        log.warnings.append(f"nodes: lat and lon look swapped at {ids}, which its fibers are too short to reach{_MEND}")


def _distance_km(one: Points, other: Points) -> Points:
    half = np.sin((one - other) / 2) ** 2
    haversine = np.clip(half[0] + np.cos(one[0]) * np.cos(other[0]) * half[1], 0, 1)
    return np.asarray(_EARTH_DIAMETER_KM * np.arcsin(np.sqrt(haversine)))
