"""The live page at carrier size beside a small network, on a Neo4j of its own: python -m benchmarks.page [NODES]"""

import os
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.harness import table, timed
from benchmarks.report import ACTIONS, SMALL_NODES, TRIES
from benchmarks.scale import underlay
from tests.inventory.service.serving import Served, serving
from tests.reports import chromium
from underlay.inventory.server import LocalServer

# The audit is cut short, since only the number of findings matters here.
_PAD = """MATCH (f:Finding {network: $network}) WHERE f.id IS NOT NULL WITH collect(f) AS found
UNWIND range(size(found), %d - 1) AS at WITH found[at %% size(found)] AS f, at
CREATE (copy:Finding) SET copy = f {.*, id: f.id + '/' + at}"""

# Each view is timed from its address until its last answer has been drawn.
_VIEWS = """async (tries) => {
    const { inventory } = report;
    const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    const spread = (items, at) => items[Math.floor((at * items.length) / (3 * tries))];
    const [fibers, ends] = [inventory.ofKind("fiber"), (at) => inventory.at(spread(inventory.services, at).ends)];
    const views = {
        "fail three fibers": (at) => failAddress([0, 1, 2].map((part) => spread(fibers, at + part * tries).ref)),
        "find diverse routes": (at) => viewAddress("routes", { a: ends(at)[0].ref, z: ends(at)[1].ref }),
        "look up a circuit": (at) => circuitAddress(spread(fibers, at).name.toLowerCase()),
        "open a finding": (at) => findingAddress(spread(inventory.findings, at).id),
    };
    const times = {};
    for (const [name, address] of Object.entries(views)) {
        times[name] = [];
        for (let at = 0; at < tries; at++) {
            const start = performance.now();
            document.body.appendChild(anchor(address(at), "")).click();
            do await painted(); while (document.querySelector(".working"));
            if (document.querySelector(".failure")) throw new Error(document.querySelector(".failure").textContent);
            times[name].push(performance.now() - start);
        }
    }
    return times;
}"""


def prepare(folder: Path, nodes: int) -> None:
    network = ("--network", folder.name)
    underlay("generate", folder, "--nodes", nodes, "--demands", 2 * nodes)
    underlay("load", folder, *network)
    underlay("audit", "--time-limit", 10, "--fail-on", "never", *network)
    underlay("query", _PAD % nodes, "--write", *network)


def measure(browser: Any, service: Served, network: str) -> dict[str, float]:
    page = browser.new_page(viewport={"width": 1360, "height": 900})

    def open_page() -> None:
        page.goto("about:blank")
        page.goto(f"{service.url}/#token={service.token}&network={network}")
        page.wait_for_selector("body[data-ready]", state="attached", timeout=600_000)

    with service.client(network=network) as client:
        client.post("impact", json={"references": ["fiber:F1"], "write": False}, timeout=None)  # warms the snapshot
    first, again = (timed(open_page)[1] for _ in range(2))
    counts = page.evaluate("[report.inventory.services.length, report.inventory.findings.length]")
    actions = page.evaluate(ACTIONS, TRIES) | page.evaluate(_VIEWS, TRIES)
    page.close()
    return {
        "services": counts[0],
        "findings": counts[1],
        "first to open a revision, s": first,
        "open, s": again,
        **{f"{name}, median ms": statistics.median(times) for name, times in actions.items()},
    }


def main(nodes: int = 10_000) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for name in [name for name in os.environ if name.startswith("NEO4J_") or name == "UNDERLAY_NETWORK"]:
            del os.environ[name]
        os.environ.update(UNDERLAY_HOME=f"{scratch}/home", UNDERLAY_HEAP="2g")
        try:
            prepare(Path(scratch, "small"), SMALL_NODES)
            prepare(Path(scratch, "large"), nodes)
            with serving() as service, chromium() as browser:
                small, large = (measure(browser, service, network) for network in ("small", "large"))
        finally:
            LocalServer().stop()
    print("Generated inventories with demands; Chromium draws without a GPU. Too few findings are repeated.\n")
    table(["", "small", "large", "ratio"], [(key, small[key], large[key], large[key] / small[key]) for key in small])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
