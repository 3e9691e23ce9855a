"""Carrier size through the command line, on a Neo4j of its own with a 2 GB heap: python -m benchmarks.scale [NODES]"""

import itertools
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import psutil

from benchmarks.harness import figure, table, timed
from underlay import cypher
from underlay.inventory.connection import connect
from underlay.inventory.jobs.query import query
from underlay.inventory.server import LocalServer
from underlay.inventory.store import staging
from underlay.inventory.store.networks import Store

UNDERLAY = Path(sys.executable).with_name("underlay")
MEMORY_CAP_MB = 6144
FRESH = "the same, fresh and not written"
TARGET_SECONDS = {
    "load": 60,
    "audit": 90,
    "audit again": 20,
    "load with 1% changed": 15,
    "audit with 1% changed": 20,
    "impact, slowest of 11": 2,
}
ELEMENTS = {
    "fiber": "MATCH (n:Fiber {network: $network}) WHERE n.id IS NOT NULL RETURN n.id AS id",
    "node": "MATCH (n:Node {network: $network}) WHERE n.id IS NOT NULL RETURN n.id AS id",
    "group": "MATCH (n:RiskGroup {network: $network}) WHERE n.id IS NOT NULL RETURN n.id AS id",
    "supply": "MATCH (n:SupplyNode {network: $network}) WHERE n.id IS NOT NULL RETURN n.id AS id",
    "service": "MATCH (n:Service {network: $network}) WHERE n.id IS NOT NULL RETURN n.id AS id",
}


@dataclass(frozen=True)
class Ran:
    answer: Any
    seconds: float
    peak_mb: float
    """Of the command with its worker processes."""


def underlay(*arguments: object) -> Ran:
    def watch() -> float:
        command, peak = psutil.Popen([UNDERLAY, *map(str, arguments)], stdout=output, stderr=subprocess.DEVNULL), 0.0
        ticks = itertools.count()
        while True:
            try:
                if command.wait(0.01):
                    raise RuntimeError(f"underlay {arguments} failed")
                return peak
            except psutil.TimeoutExpired:
                if next(ticks) % 20:  # looking at every tick would take a core's time from the command
                    continue
                peak = max(peak, _resident_mb(command))
                if peak > MEMORY_CAP_MB:
                    command.kill()

    with tempfile.TemporaryFile() as output:
        peak, seconds = timed(watch)
        output.seek(0)
        return Ran(json.load(output) if "--json" in arguments else None, seconds, peak)


def _resident_mb(command: psutil.Process) -> float:
    try:
        return sum(process.memory_info().rss for process in [command, *command.children()]) / 2**20
    except psutil.Error:
        return 0.0


def change_one_percent(folder: Path) -> None:
    """Lengths of fibers, capacities of lightpaths, and services' routes, which swap their roles."""
    for name, change in {
        "fibers": lambda rows: rows.assign(length_km=rows.length_km + "1"),
        "lightpaths": lambda rows: rows.assign(capacity_gbps="9600"),
        "services": lambda rows: rows.assign(working=rows.protection.fillna(rows.working), protection=rows.working),
    }.items():
        frame = pd.read_csv(folder / f"{name}.csv", dtype=str)
        frame.iloc[::100] = change(frame.iloc[::100])
        frame.to_csv(folder / f"{name}.csv", index=False)


def bare_unwind(store: Store, network: str) -> tuple[int, float]:
    """The same graph, prepared beforehand, in committed batches: no reading, no checks, and not all or nothing."""
    steps = staging.steps_for_copy(store.pull(network)[1])
    _, seconds = timed(lambda: [store.database.write(f"{network}-bare", partial(staging.run_step, s)) for s in steps])
    return sum(step.size for step in steps if step.statement == "change.link"), seconds


def measure(store: Store, folder: Path, nodes: int) -> dict[str, Ran]:
    network = ["--network", nodes, "--json"]
    underlay("generate", folder, "--nodes", nodes, "--seed", 1)
    audit = partial(underlay, "audit", "--fail-on", "never", *network)
    runs = {"load": underlay("load", folder, *network), "audit": audit(), "audit again": audit()}
    change_one_percent(folder)
    runs["load with 1% changed"] = underlay("load", folder, *network)
    runs["audit with 1% changed"] = audit()
    runs[FRESH] = audit("--fresh", "--no-write")
    samples = {kind: sample(store, str(nodes), kind, 3) for kind in ("fiber", "node", "group", "supply")}
    impacts = [underlay("impact", f"{kind}:{key}", *network) for kind, keys in samples.items() for key in keys]
    runs["impact, slowest of 11"] = max(impacts[1:], key=lambda ran: ran.seconds)
    return runs


def sample(store: Store, network: str, kind: str, count: int) -> list[str]:
    return random.Random(0).sample(sorted(row["id"] for row in query(store, network, ELEMENTS[kind]).rows), count)


def library_queries(store: Store, network: str) -> None:
    slowest, scans = {}, []
    for name, named in cypher.library().items():
        for kind in named.parameters:
            times = [timed(query, store, network, name, {kind: key})[1] for key in sample(store, network, kind, 21)]
            slowest[name] = max(times[1:])
        with store.database.session() as session:
            plan = (
                session.run(f"EXPLAIN {named.text}", dict.fromkeys(["network", *named.parameters], "")).consume().plan
            )
        scans += [name] if "Scan" in str(plan) else []
    name, seconds = max(slowest.items(), key=lambda item: item[1])
    figure("library queries, slowest of 20 elements each", f"{seconds * 1000:.0f} ms ({name})", "100 ms", seconds < 0.1)
    figure("plans that scan a label", str(len(scans)), "0", not scans)


def start_up(folder: Path) -> None:
    underlay("demo", "--report", folder / "demo.html")
    for name, target, arguments in [
        ("--help", 0.3, ["--help"]),
        ("impact on the demo", 1.2, ["impact", "F1", "--network", "demo"]),
    ]:
        seconds = statistics.median(underlay(*arguments).seconds for _ in range(7))
        figure(name, f"{seconds:.2f} s", f"{target} s", seconds < target)


def report(small: dict[str, Ran], large: dict[str, Ran]) -> None:
    table(
        ["work", "a tenth: s", "MB", "whole: s", "MB"],
        [
            (work, small[work].seconds, round(small[work].peak_mb), ran.seconds, round(ran.peak_mb))
            for work, ran in large.items()
        ],
    )
    for work, target in TARGET_SECONDS.items():
        figure(work, f"{large[work].seconds:.1f} s", f"{target} s", large[work].seconds < target)
    report_audits(large)
    for what in ("seconds", "peak_mb"):
        growth = max(getattr(ran, what) / getattr(small[work], what) for work, ran in large.items())
        figure(f"greatest growth in {what} from a tenth", f"{growth:.1f} times", "15 times", growth <= 15)


def report_audits(runs: dict[str, Ran]) -> None:
    audits = {work: ran for work, ran in runs.items() if "reused" in ran.answer}
    first, changed, fresh = (audits[work] for work in ("audit", "audit with 1% changed", FRESH))
    for work, ran in audits.items():
        reused = ", ".join(f"{part} {one['reused']:,}/{one['of']:,}" for part, one in ran.answer["reused"].items())
        print(f"{work}: {ran.seconds / first.seconds:.2f} of the first, {ran.answer['timing']}; reused {reused}")
    peak = max(ran.peak_mb for ran in audits.values())
    figure("audit's memory, workers included", f"{peak:,.0f} MB", "2,048 MB", peak < 2048)
    services = first.answer["services"].values()
    exact = sum(service["exact"] for service in services)
    figure("exact availabilities", f"{exact:,} of {len(services):,}", "all", exact == len(services))
    mends = [service["mend"] for service in services if service["mend"]]
    settled, least = sum(mend["kind"] != "unsettled" for mend in mends), sum(mend["exact"] for mend in mends)
    measured = f"{settled:,} of {len(mends):,}, and {least:,} proven the least change"
    figure("mends settled", measured, "95%", least >= 0.95 * len(mends))
    for name, layer in first.answer["layers"].items():
        (low, high), value = layer["failure_probability_interval"], layer["failure_probability"]
        measured = f"{(high - low) / value:.1%} of {value:.3g}"
        figure(f"width of the interval of layer {name}", measured, "10%", high - low <= 0.1 * value)
    differing = [key for key in ("layers", "services", "findings") if _found(changed, key) != _found(fresh, key)]
    figure("parts that differ from a fresh audit", ", ".join(differing) or "none", "none", not differing)


def _found(audit: Ran, key: str) -> Any:
    """A finding is new only once."""
    return [{**each, "status": None} for each in audit.answer[key]] if key == "findings" else audit.answer[key]


def main(nodes: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            del os.environ[name]
        os.environ.update(UNDERLAY_HOME=str(folder / "home"), UNDERLAY_HEAP="2g")
        try:
            with connect() as connection:
                store = Store(connection)
                start_up(folder)
                small, large = (measure(store, folder / str(size), size) for size in (nodes // 10, nodes))
                report(small, large)
                library_queries(store, str(nodes))
                relationships, bare = bare_unwind(store, str(nodes))
                ratio = large["load"].seconds / bare
                measured = f"{ratio:.2f} times {bare:.1f} s for {relationships:,} relationships"
                figure("load beside a bare UNWIND", measured, "2 times", ratio <= 2)
        finally:
            LocalServer().stop()


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10_000)
