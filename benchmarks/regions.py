"""Regional SRLGs of a 500-node backbone, beside random discs: python -m benchmarks.regions"""

import time
from dataclasses import replace

import numpy as np
import shapely
import topohub

from benchmarks.harness import figure
from benchmarks.plants import plant
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.geography.hazards import Hazard, expose
from underlay.analytics.geography.regions.groups import find_regions
from underlay.analytics.network import Network, Node

RADIUS_KM = 50
DISCS = 1000


def backbone(name: str, size: int = 500) -> Network:
    """The nodes of a public plant that are nearest to its middle, with the fibers between them."""
    places = {str(node["id"]): complex(*node["pos"]) for node in topohub.get(name)["nodes"]}
    middle = np.mean(list(places.values()))
    kept = sorted(places, key=lambda node: abs(places[node] - middle))[:size]
    fibers = tuple(fiber for fiber in plant(name).fibers if {fiber.a, fiber.z} <= set(kept))
    return Network(tuple(Node(node, None, places[node].imag, places[node].real) for node in kept), fibers)


def winding(network: Network) -> Network:
    """With generated routes that have a point about every 200 m."""
    rng, places = np.random.default_rng(0), {node.id: complex(node.lon or 0, node.lat or 0) for node in network.nodes}
    fibers = []
    for fiber in network.fibers:
        a, z = places[fiber.a], places[fiber.z]
        count = 3 + int(abs(z - a) / 0.002)
        walk = np.cumsum(rng.normal(0, 0.001, (count, 2)) @ np.array([1, 1j]))
        line = np.linspace(a, z, count) + walk - np.linspace(walk[0], walk[-1], count)
        fibers.append(fiber._replace(geometry=shapely.linestrings(line.real, line.imag).wkt))
    return replace(network, fibers=tuple(fibers))


def measure(name: str, network: Network) -> None:
    start = time.process_time()
    groups = [set(group.members) for group in find_regions(FailureModel(network), RADIUS_KM).groups]
    seconds = time.process_time() - start
    title = f"{name}: {len(network.nodes)} nodes, {len(network.fibers)} fibers, {len(groups):,} regions"
    figure(title, f"{seconds:.1f} s of CPU", "10 s", seconds < 10)
    rng = np.random.default_rng(0)
    centres = np.array([(node.lon, node.lat) for node in network.nodes])[rng.integers(len(network.nodes), size=DISCS)]
    centres += rng.normal(0, 0.5, centres.shape)
    discs = [Hazard(str(at), f"POINT ({lon} {lat})", radius_km=RADIUS_KM) for at, (lon, lat) in enumerate(centres)]
    start = time.process_time()
    taken = [set(disc.members) for disc in expose(network, discs).groups]
    hit = sum(group in taken for group in groups)
    print(f"  {DISCS:,} random discs take {time.process_time() - start:.1f} s and find {hit} of them")
    outside = sum(not any(disc <= group for group in groups) for disc in taken)
    figure("  random discs that no region covers", str(outside), "0", outside == 0)


def main() -> None:
    europe = backbone("backbone/europe")
    find_regions(FailureModel(Network(europe.nodes[:1])), RADIUS_KM)  # compiles the kernel
    measure("backbone/europe", europe)
    measure("backbone/europe with winding routes", winding(europe))


if __name__ == "__main__":
    main()
