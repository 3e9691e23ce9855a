"""The service beside the command line, on a Neo4j of its own: python -m benchmarks.service [NODES [SECONDS]]"""

import json
import os
import random
import secrets
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import httpx
import pandas as pd
import psutil

from benchmarks.harness import figure, table, timed
from benchmarks.scale import UNDERLAY, change_one_percent, underlay
from underlay.analytics.routing.scope import OUT_OF_TIME
from underlay.inventory.server import LocalServer

CALLERS = 20
Body = dict[str, Any]


@contextmanager
def service() -> Iterator[tuple[psutil.Process, Callable[[], httpx.Client]]]:
    token = secrets.token_hex()
    command, environment = [UNDERLAY, "serve", "--port", "0", "--json"], {**os.environ, "UNDERLAY_TOKEN": token}
    with psutil.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            base = json.loads(process.stdout.readline())["url"] + "/api/networks/default"
            headers = {"Authorization": f"Bearer {token}"}
            yield process, lambda: httpx.Client(base_url=base, headers=headers, timeout=None, trust_env=False)
        finally:
            process.terminate()


def memory_mb(process: psutil.Process) -> float:
    """Of all its processes. Where the system can tell, a page that they share counts once."""
    total = 0
    for each in (process, *process.children(recursive=True)):
        with suppress(psutil.Error):
            memory = each.memory_full_info()
            total += getattr(memory, "pss", memory.rss)
    return total / 2**20


def questions(folder: Path, count: int) -> dict[str, tuple[str, list[Body]]]:
    """By title, a route and some random bodies for it."""
    draw = random.Random(0)
    read = {name: pd.read_csv(folder / f"{name}.csv", dtype=str) for name in ("fibers", "lightpaths")}
    tables = {"fiber": "fibers", "node": "nodes", "group": "risk_groups", "supply": "supply_nodes"}
    refs = [list(f"{kind}:" + pd.read_csv(folder / f"{name}.csv", dtype=str).id) for kind, name in tables.items()]

    def pairs(links: pd.DataFrame, **more: str) -> list[Body]:
        nodes = sorted(set(links.a))
        return [dict(zip("az", draw.sample(nodes, 2), strict=True)) | more for _ in range(count)]

    ip = read["lightpaths"][read["lightpaths"].layer == "ip"]
    return {
        "impact": ("impact", [{"references": [draw.choice(refs[at % len(refs)])]} for at in range(count)]),
        "route disjoint": ("route/disjoint", pairs(ip)),
        "route disjoint, fiber layer": ("route/disjoint", pairs(read["fibers"], layer="fiber")),
    }


def command_of(route: str, body: Body) -> list[str]:
    layer = ["--layer", body["layer"]] if "layer" in body else []
    return [*route.split("/"), *(body.get("references") or [body["a"], body["z"]]), *layer, "--json"]


def content(answer: Body) -> Body:
    return {key: value for key, value in answer.items() if key not in ("timing", "run")}


def one_at_a_time(client: httpx.Client, asked: dict[str, tuple[str, list[Body]]]) -> None:
    rows = []
    for title, (route, bodies) in asked.items():
        replies, seconds = zip(*(timed(client.post, route, json=body) for body in bodies), strict=True)
        answers = [reply.raise_for_status().json() for reply in replies]
        commands = [underlay(*command_of(route, body)) for body in bodies[:3]]
        assert [content(ran.answer) for ran in commands] == list(map(content, answers[:3]))
        served, command = statistics.median(seconds), statistics.median(ran.seconds for ran in commands)
        writing = statistics.median(answer["timing"]["write"] for answer in answers)
        milliseconds = (round(1000 * each) for each in (served, writing, statistics.quantiles(seconds, n=10)[-1]))
        rows.append((title, *milliseconds, command, round(command / served)))
    table(["question", "median, ms", "of it writing", "90th percentile", "command, s", "times faster"], rows)
    for (title, median, *_), target in zip(rows, (50, 150, 150), strict=True):
        figure(title, f"{median} ms", f"{target} ms", median < target)


def many_during_a_reload(
    process: psutil.Process,
    connect: Callable[[], httpx.Client],
    asked: dict[str, tuple[str, list[Body]]],
    folder: Path,
    seconds: float,
) -> None:
    """Each answer must equal what an undisturbed service says at the revision that it names."""
    bodies = [("impact", body) for body in asked["impact"][1][:30]]
    bodies += [(route, body) for route, some in list(asked.values())[1:] for body in some[:5]]
    seen: dict[tuple[int, int], set[str]] = defaultdict(set)
    statuses, waits, memory, stop = Counter[object](), [], [], threading.Event()

    def ask(client: httpx.Client, at: int) -> tuple[tuple[int, int], str]:
        answer = client.post(bodies[at][0], json=bodies[at][1]).raise_for_status().json()
        return (answer["revision"], at), json.dumps(content(answer) | {"revision": None})

    def call(seed: int) -> None:
        draw = random.Random(seed)
        with connect() as client:
            while not stop.is_set():
                try:
                    (key, answer), wait = timed(ask, client, draw.randrange(len(bodies)))
                    seen[key].add(answer)
                    waits.append(wait)
                    statuses[key[0]] += 1
                except httpx.HTTPError:
                    statuses["error"] += 1

    def watch(until: Callable[[], bool]) -> float:
        """Returns the memory at the end."""
        while not until():
            time.sleep(2)
            memory.append(memory_mb(process))
        return memory[-1]

    def after(delay: float) -> Callable[[], bool]:
        end = time.monotonic() + delay
        return lambda: time.monotonic() > end

    with connect() as client, ThreadPoolExecutor(CALLERS + 1) as threads:
        truth = dict(ask(client, at) for at in range(len(bodies)))
        resting = [memory_mb(process)]
        change_one_percent(folder)
        start, callers = time.monotonic(), [threads.submit(call, seed) for seed in range(CALLERS)]
        try:
            before = watch(after(seconds / 4))
            reload = threads.submit(underlay, "load", folder)
            watch(lambda: reload.done() and (bool(reload.exception()) or statuses[2] > 0))
            reload.result()
            later = watch(after(max(seconds / 4, start + seconds - time.monotonic())))
        finally:
            stop.set()
        for caller in callers:
            caller.result()
        taken = time.monotonic() - start
        truth |= dict(ask(client, at) for at in range(len(bodies)))
        resting.append(memory_mb(process))
    # What a search had found when its time ran out depends on the load, and not on the revision alone.
    cut_short = {key for key, answers in seen.items() if any(OUT_OF_TIME in each for each in (*answers, truth[key]))}
    mixed = [key for key, answers in seen.items() if key not in cut_short and answers != {truth[key]}]
    for revision, at in mixed:
        print(f"at revision {revision}, {bodies[at]} gave:", *seen[revision, at] | {truth[revision, at]}, sep="\n")
    telling = sum(truth[1, at] != truth[2, at] for at in range(len(bodies)))
    print(
        f"{CALLERS} callers for {taken:.0f} s: {statuses[1]:,} answers at the old revision and {statuses[2]:,} at the "
        f"new, which changes {telling} of the {len(bodies)} questions; "
        f"a median of {statistics.median(waits) * 1000:.0f} ms, and {max(waits):.1f} s at most"
    )
    figure("errors", str(statuses["error"]), "0", not statuses["error"])
    figure("answers that are not their revision's", f"{len(mixed)}, with {len(cut_short)} cut short", "0", not mixed)
    measured = f"{before:,.0f} MB before the reload, {later:,.0f} MB after it, {max(memory):,.0f} MB at most"
    figure("memory under load", measured, "within a fifth", later < 1.2 * before)
    # A search that runs to its time limit holds memory of its own, which is no leak.
    measured = f"{resting[0]:,.0f} MB before the callers came, {resting[1]:,.0f} MB after they left"
    figure("memory at rest", measured, "within a fifth", resting[1] < 1.2 * resting[0])
    for at in sorted({at for _, at in cut_short}):
        print(f"ran to its time limit: {bodies[at]}")


def main(nodes: int = 10_000, seconds: int = 60) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for name in [name for name in os.environ if name.startswith("NEO4J_") or name == "UNDERLAY_NETWORK"]:
            del os.environ[name]
        os.environ.update(UNDERLAY_HOME=f"{scratch}/home", UNDERLAY_HEAP="2g")
        folder = Path(scratch, "carrier")
        try:
            underlay("generate", folder, "--nodes", nodes)
            underlay("load", folder)
            asked = questions(folder, 41)
            with service() as (process, connect), connect() as client:
                _, first = timed(client.post, "impact", json=asked["impact"][1][0])
                print(f"the first answer after {first:.1f} s, with {memory_mb(process):,.0f} MB\n")
                one_at_a_time(client, asked)
                many_during_a_reload(process, connect, asked, folder, seconds)
        finally:
            LocalServer().stop()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
