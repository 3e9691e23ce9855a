"""Counting a system's surviving states by trying them all, bit-parallel and on every core.

The cost is 2^n / 64 word operations for each link and cause, less the blocks that are skipped because a part of their
failures is already fatal.
"""

import math
import os
import threading
import time
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate, chain, count
from operator import mul

import numpy as np

from underlay.analytics.budget import Budget, OutOfBudget
from underlay.analytics.layer_reliability.enumeration_kernel import BLOCK_EVENTS, WORDS, Ints, count_survivors
from underlay.analytics.layer_reliability.parts import Weight
from underlay.analytics.layer_reliability.system import System

MOST_EVENTS = 48
MOST_COUNTS = 1 << 21
SLICE_WORK = 1 << 19
"""Blocks times the size of the circuit; a slice then takes some milliseconds."""
SCATTER = 0x9E3779B1
"""Slices are taken in the order of their number times this odd one, so that the first show how long all will take."""
SLICES_TO_JUDGE_BY = 1000


def enumerate_survivors(system: System, weights: Sequence[Weight], budget: Budget) -> int:
    """The total weight of the states that survive. The system must have at least BLOCK_EVENTS events.

    Events of equal weight are of one kind, and states are counted by how many events of each kind occur.
    """
    kinds = Counter(weights)
    sizes = [members + 1 for members in kinds.values()]
    if len(weights) > MOST_EVENTS or math.prod(sizes) > MOST_COUNTS:
        raise OutOfBudget(f"{len(weights)} events are too many to enumerate")
    stride = dict(zip(kinds, accumulate(sizes, mul, initial=1), strict=False))
    uses = Counter(chain(*system.wires))
    # The commonest kind goes within the word, where kinds cost most; the most harmful events go where they prune most.
    order = sorted(range(len(weights)), key=lambda event: (-kinds[weights[event]], uses[event]))
    order[6:] = sorted(order[6:], key=uses.__getitem__)
    counts = _count(system, order, np.array([stride[weights[event]] for event in order]), math.prod(sizes), budget)
    places = counts.nonzero()[0]
    ways: dict[int, int] = dict(zip(places.tolist(), counts[places].tolist(), strict=True))
    for weight, members in kinds.items():
        factors = [weight.down**failed * weight.up ** (members - failed) for failed in range(members + 1)]
        folded: Counter[int] = Counter()
        for place, value in ways.items():
            folded[place // (members + 1)] += value * factors[place % (members + 1)]
        ways = folded
    return ways.get(0, 0)


def _count(system: System, order: Sequence[int], strides: Ints, size: int, budget: Budget) -> Ints:
    row = {event: place for place, event in enumerate(order)}
    links = sorted(range(len(system.ends)), key=lambda link: sorted(system.ends[link]))
    wires = [*(system.wires[link] for link in links), *chain(*system.gates)]
    circuit = (
        np.array([0, *accumulate(map(len, wires))], np.int64),
        np.array([row.get(cause, cause) for cause in chain(*wires)], np.int64),
        np.array([*accumulate(map(len, system.gates), initial=len(links))], np.int64),
        np.array([system.ends[link] for link in links], np.int64),
    )
    occurs = (np.arange(1 << BLOCK_EVENTS) >> np.arange(BLOCK_EVENTS)[:, None] & 1).astype(np.uint8)
    patterns = np.packbits(occurs, axis=1, bitorder="little").view("<u8")
    places = (strides[:BLOCK_EVENTS] @ occurs).astype(np.int64).reshape(WORDS, 64)
    lane_places = np.unique(places[0])
    lane_masks = np.packbits(places[0] == lane_places[:, None], axis=1, bitorder="little").view("<u8").ravel()
    tally = (strides.astype(np.int64), places[:, 0].copy(), lane_masks, lane_places)
    totals: list[Ints] = []

    def worker() -> Callable[[int, int], None]:
        rows = (len(order) + len(system.gates), len(wires), system.nodes)
        down, wire_down, reach = (np.zeros((height, WORDS), np.uint64) for height in rows)
        down[:BLOCK_EVENTS] = patterns
        totals.append(counts := np.zeros(size, np.int64))
        return lambda start, stop: count_survivors(start, stop, down, wire_down, reach, *circuit, *tally, counts)

    blocks = 1 << len(order) - BLOCK_EVENTS
    step = min(blocks, 1 << (SLICE_WORK // (len(circuit[1]) + 6 * len(links))).bit_length())
    _run_slices(worker, blocks // step, step, budget)
    total: Ints = np.sum(totals, axis=0)
    return total


def _run_slices(worker: Callable[[], Callable[[int, int], None]], slices: int, step: int, budget: Budget) -> None:
    """Threads take slices until none is left, time is or will be up, or the main thread is interrupted."""
    worker()(0, 0)  # compiles here, where Ctrl-C can reach it
    tickets, stop, started = count(), threading.Event(), time.time()

    def work() -> None:
        run = worker()
        while not stop.is_set() and (ticket := next(tickets)) < slices:
            needed = (time.time() - started) * (slices / ticket - 1) if ticket > SLICES_TO_JUDGE_BY else 0
            if budget.expired() or needed > 1.5 * budget.remaining():
                stop.set()
                raise OutOfBudget("there is not time to enumerate every state")
            start = ticket * SCATTER % slices * step
            run(start, start + step)

    threads = min(slices, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
    with ThreadPoolExecutor(threads) as pool:
        try:
            for running in [pool.submit(work) for _ in range(threads)]:
                running.result()
        finally:
            stop.set()
