"""What geometry adds to an audit of 10,000 generated routes that follow winding roads, and `route compare` from cold.

Each audit runs in a new process, from the stored rows on, without the database. Times are CPU seconds.
"""

import os
import pickle
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import networkx as nx
import numpy as np
import shapely
from pyproj import Transformer

from benchmarks import harness
from benchmarks.ducts import routes

SERVICES = 1_000
TO_GLOBE = Transformer.from_crs("+proj=aeqd +lat_0=51 +lon_0=10 +ellps=WGS84", "EPSG:4326", always_xy=True)


def rows() -> dict[str, list[dict[str, object]]]:
    """Each service has a fiber as its working route, and the shortest other way as its protection."""
    nodes, fibers, services, graph = {}, [], [], nx.Graph()
    for number, (a, z, route) in enumerate(routes()):
        points = np.column_stack(TO_GLOBE.transform(*route.T))
        for town, (lon, lat) in ((a, points[0].tolist()), (z, points[-1].tolist())):
            nodes[town] = {"id": f"T{town}", "lat": lat, "lon": lon}
        wkt, km = shapely.to_wkt(shapely.linestrings(points), 7), shapely.linestrings(route).length / 1000
        fibers.append({"id": f"F{number}", "a": f"T{a}", "z": f"T{z}", "length_km": km, "geometry": wkt})
        graph.add_edge(f"T{a}", f"T{z}", ref=f"fiber:F{number}")
    for a, z, ref in list(graph.edges(data="ref"))[:: len(fibers) // SERVICES - 2]:
        others = nx.restricted_view(graph, [], [(a, z)])
        if len(services) < SERVICES and nx.has_path(others, a, z):
            way = "|".join(graph.edges[edge]["ref"] for edge in nx.utils.pairwise(nx.shortest_path(others, a, z)))
            services.append({"id": f"S{len(services)}", "a": a, "z": z, "working": ref, "protection": way})
    return {"nodes": list(nodes.values()), "fibers": fibers, "services": services, "supplies": []}


def audit(path: str) -> None:
    """With no time for the searches that run until the limit, which would hide the difference."""
    from underlay.analytics.budget import Budget
    from underlay.inventory.audit.checking import Checking
    from underlay.inventory.audit.run import audit_network
    from underlay.inventory.snapshot import Snapshot
    from underlay.inventory.store.networks import NetworkState
    from underlay.inventory.tuning import collect_seldom

    collect_seldom()
    stored, start = pickle.loads(Path(path).read_bytes()), time.process_time()
    snapshot = Snapshot(NetworkState("benchmark"), stored)
    found = audit_network(Checking(snapshot.exposure(snapshot.model())), Budget().within(0))
    diverse = sum(service.diverse is True for service in found.services.values())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    print(time.process_time() - start, len(snapshot.network.survey.places), diverse, len(found.findings), peak)


def run(folder: Path, *arguments: str, **settings: str) -> str:
    environment = {**os.environ, "UNDERLAY_HOME": str(folder), **settings}
    return subprocess.run(
        [sys.executable, *arguments], env=environment, check=True, stdout=subprocess.PIPE
    ).stdout.decode()


def compare_seconds(folder: Path) -> float:
    """Two routes of 1,000 km with a point every 20 m, which share the road for half of the way."""
    east = np.arange(-500_000, 500_001, 20.0)
    road = 3_000 * np.sin(east / 9_000)
    for name, north in (("a", road), ("b", road + 6 + np.maximum(0, 2_000 * np.sin(east * np.pi / 25_000)))):
        points = " ".join(f"{lon:.7f},{lat:.7f}" for lon, lat in zip(*TO_GLOBE.transform(east, north), strict=True))
        line = f"<Placemark><LineString><coordinates>{points}</coordinates></LineString></Placemark>"
        (folder / f"{name}.kml").write_text(f'<kml xmlns="http://www.opengis.net/kml/2.2">{line}</kml>')
    before = sum(os.times()[2:4])
    command = "from underlay.inventory.cli.main import main; main()"
    run(folder, "-c", command, "route", "compare", str(folder / "a.kml"), str(folder / "b.kml"))
    return sum(os.times()[2:4]) - before


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (stored := folder / "rows.pickle").write_bytes(pickle.dumps(rows()))
        cases = {"warming up": "0", "without geometry": "0", "first": "25", "next": "25"}
        command = ("-m", "benchmarks.geometry", str(stored))
        found = {case: run(folder, *command, UNDERLAY_DISTANCE_M=metres).split() for case, metres in cases.items()}
        seconds = compare_seconds(folder)
    del found["warming up"]
    table = [(case, float(figures[0]), *map(int, figures[1:])) for case, figures in found.items()]
    harness.table(["audit", "s", "shared places", "diverse services", "findings", "peak MB"], table)
    for (case, took, *_), most in zip(table[1:], (15, 2), strict=True):
        added = took - table[0][1]
        harness.figure(f"geometry adds to the {case} audit", f"{added:.1f} s", f"under {most} s", added < most)
    harness.figure("route compare, two routes of 1,000 km", f"{seconds:.1f} s", "under 3 s", seconds < 3)


if __name__ == "__main__":
    audit(sys.argv[1]) if sys.argv[1:] else main()
