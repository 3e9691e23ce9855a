"""THREE_WAYS with traffic: 90 Gb/s from A to Z and 30 back, split over the three lightpaths, and S1's 10 on LN."""

from dataclasses import replace

from tests.small_networks import THREE_WAYS
from underlay.analytics.network import Demand

_CAPACITY = {"LN": 200.0, "LS": 50.0, "LM": None}
LOADED = replace(
    THREE_WAYS,
    lightpaths=tuple(row._replace(capacity_gbps=_CAPACITY[row.id]) for row in THREE_WAYS.lightpaths),
    demands=(Demand("EAST", "RA", "RZ", 90.0), Demand("WEST", "RZ", "RA", 30.0)),
)
