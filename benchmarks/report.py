"""The report at 5,000 fibers and 10,000 findings beside a small one: its making, size and pace in Chromium."""

import statistics
import tempfile
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path
from typing import Any

from benchmarks.harness import capped, figure, table, timed
from tests.reports import audited, chromium, open_report
from underlay.analytics.generation.inventory import generated_inventory
from underlay.analytics.generation.traffic import with_traffic
from underlay.inventory.report.page import render

SMALL_NODES, LARGE_NODES = 67, 3334
"""Generated inventories of 100 and 5,001 fibers."""
DEMANDS_A_NODE, FINDINGS_A_NODE = 2, 3
TRIES = 15
SMOOTH_MS = 100

# Each action is timed in the page, until the frame that shows it has been drawn.
ACTIONS = """async (tries) => {
    const { inventory, map } = await report;
    const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    const spread = (items, at) => items[Math.floor((at * items.length) / tries)];
    const [fibers, home, zoom] = [inventory.ofKind("fiber"), map.getCenter(), map.getZoom()];
    const actions = {
        "click a fiber": (at) => {
            const line = L.latLngBounds(inventory.map.shapes[spread(fibers, at).number][0]);
            const { x, y } = map.latLngToContainerPoint(line.getCenter());
            const box = map.getContainer().getBoundingClientRect();
            const click = new MouseEvent("click", { bubbles: true, clientX: box.left + x, clientY: box.top + y });
            document.querySelector(".leaflet-overlay-pane canvas").dispatchEvent(click);
            if (!inventory.byRef.has(pickedRef())) throw new Error("the click hit nothing");
        },
        "click a service": (at) => document.body.appendChild(link(spread(inventory.services, at))).click(),
        "zoom the whole map": (at) => map.setView(home, zoom + (at % 2) / 2, { animate: false }),
        "pan the whole map": (at) => map.panBy([at % 2 ? 40 : -40, 0], { animate: false }),
        "search the findings": (at) => {
            const box = document.querySelector("#findings input");
            box.value = `duct d${at}`;
            box.dispatchEvent(new Event("input"));
        },
        "filter the findings": (at) => {
            const choice = document.querySelector("#findings select");
            [document.querySelector("#findings input").value, choice.selectedIndex] = ["", at % 2];
            choice.dispatchEvent(new Event("change"));
        },
    };
    const times = {};
    for (const [name, act] of Object.entries(actions)) {
        times[name] = [];
        for (let at = 0; at < tries; at++) {
            await painted();
            const start = performance.now();
            act(at);
            await painted();
            times[name].push(performance.now() - start);
        }
    }
    return times;
}"""


def write(nodes: int, path: Path) -> tuple[int, int, float]:
    network = with_traffic(generated_inventory(nodes), DEMANDS_A_NODE * nodes, seed=0)
    subject = audited(network, time_limit=10)
    found = subject.found.findings
    copies = islice(cycle(found), max(0, FINDINGS_A_NODE * nodes - len(found)))
    findings = (*found, *(replace(one, id=f"{one.id}/{at}") for at, one in enumerate(copies)))
    subject = replace(subject, answer=replace(subject.answer, result=replace(subject.found, findings=findings)))
    page, seconds = timed(render, subject)
    path.write_bytes(page)
    return len(network.fibers), len(findings), seconds


def measure(browser: Any, nodes: int, path: Path) -> dict[str, float]:
    written = capped(write, nodes, path, seconds=200)
    if written.stopped:
        raise SystemExit(f"no report for {nodes:,} nodes: {written.stopped}")
    page = browser.new_page(viewport={"width": 1360, "height": 900})
    _, opening = timed(open_report, page, path)
    actions = page.evaluate(ACTIONS, TRIES)
    page.close()
    return {
        "fibers": written.value[0],
        "findings": written.value[1],
        "file, MB": path.stat().st_size / 1e6,
        "write, s": written.value[2],
        "open, s": opening,
        **{f"{name}, median ms": statistics.median(times) for name, times in actions.items()},
        "slowest action, ms": max(map(max, actions.values())),
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        small, large = (measure(browser, nodes, Path(folder, f"{nodes}.html")) for nodes in (SMALL_NODES, LARGE_NODES))
    print("Generated inventories with demands; Chromium draws without a GPU.")
    print("The audit before each report gets 10 s, and its findings are repeated if they are too few.\n")
    table(["", "small", "large", "ratio"], [(key, small[key], large[key], large[key] / small[key]) for key in small])
    for key, value in large.items():
        if key.endswith("median ms"):
            figure(f"at 5,000 fibers, {key}", f"{value:.0f}", f"smooth, taken as {SMOOTH_MS} ms", value <= SMOOTH_MS)


if __name__ == "__main__":
    main()
