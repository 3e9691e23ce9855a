"""Traffic in the report, which can ask nobody and so holds the moves of as many failures as there is room for."""

import time
from collections.abc import Iterator
from itertools import chain, zip_longest
from typing import Any

from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.traffic.loads import Traffic
from underlay.inventory.report.scene import Scene
from underlay.inventory.report.subject import Subject
from underlay.inventory.report.traffic import Loading, Worst
from underlay.inventory.traffic.result import Loads

MOST_ROWS = 120_000
_MOST_SECONDS = 8.0
_ROWS_A_LIST = 30


def traffic_data(subject: Subject) -> dict[str, Any] | None:
    loads, scene = subject.found.traffic, subject.scene
    if loads is None:
        return None
    exposure = scene.checking.exposure
    loading = Loading(Traffic(exposure if exposure.model is scene.model else Exposure(scene.model)))
    worst = {
        link.ref: Worst(link.worst_load_gbps, link.worst_reverse_load_gbps, link.worst_risk)
        for link in loads.links.values()
        if link.worst_load_gbps is not None and link.worst_reverse_load_gbps is not None
    }
    complete = scene.has_every_risk and not loads.cut_short and loading.is_covered_by(worst)
    notes = [] if complete else ["The audit did not try every failure, so each worst load is only a floor."]
    return loading.data(worst, complete, notes) | _moves(scene, loading, loads)


def _most_harmful(loads: Loads) -> Iterator[str]:
    fullest = sorted(loads.links.values(), key=lambda link: -(link.worst_utilisation or 0))
    kinds = (
        [overload.risks[0] for overload in loads.overloads if overload.risks],
        [loss.risks[0] for loss in loads.losses],
        [link.worst_risk for link in fullest],
    )
    return filter(None, chain.from_iterable(zip_longest(*kinds)))


def _moves(scene: Scene, loading: Loading, loads: Loads) -> dict[str, Any]:
    model, taken, felt = scene.model, scene.failures.down, loading.felt()
    room, deadline = MOST_ROWS, time.monotonic() + _MOST_SECONDS
    moves: list[dict[str, Any]] = []
    numbers: dict[frozenset[int], int] = {}
    move_of = {}
    for thing in dict.fromkeys([*model.path(_most_harmful(loads)), *range(len(model.refs))]):
        down = taken.indices[taken.indptr[thing] : taken.indptr[thing + 1]].tolist()
        key = frozenset(felt.intersection(down))
        if key not in numbers and (not key or (room > 0 and time.monotonic() < deadline)):
            numbers[key] = len(moves)
            moves.append(loading.move(down, _ROWS_A_LIST))
            room -= 1 + sum(len(moves[-1][part]["rows"]) for part in ("over", "gains", "demands"))
        if key in numbers:
            move_of[thing] = numbers[key]
    left_out = (
        f"To stay small, this file tells where traffic goes for {len(move_of):,} of {len(model.refs):,} failures, "
        "the most harmful first. “underlay traffic --fail” and “underlay serve” tell it for any."
    )
    return {"moves": moves, "moveOf": move_of, "leftOut": left_out if len(move_of) < len(model.refs) else None}
