"""Traffic that can be worked out by eye: 120 Gb/s from RA to RZ, split over LN and LS, with LM as the last resort."""

from dataclasses import replace

from tests.small_networks import ONE_DUCT
from underlay.analytics.network import Demand, Service

_LINKS = {"LN": (1, 100), "LS": (1, 100), "LM": (5, 40)}
BUSY = replace(
    ONE_DUCT,
    lightpaths=tuple(
        row._replace(metric=_LINKS[row.id][0], capacity_gbps=_LINKS[row.id][1]) for row in ONE_DUCT.lightpaths
    ),
    services=(Service("S1", "RA", "RZ", (("lightpath:LN",), ("lightpath:LM",)), 10.0),),
    demands=(Demand("T1", "RA", "RZ", 120.0), Demand("T2", "RZ", "RA", 20.0)),
)


def with_links(network=BUSY, **cells):
    """Such as `LM={"capacity_gbps": None}`."""
    return replace(network, lightpaths=tuple(row._replace(**cells.get(row.id, {})) for row in network.lightpaths))
