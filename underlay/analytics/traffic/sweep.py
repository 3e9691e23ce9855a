"""The loads under every single risk: the worst of each link, and what each risk overloads, moves and loses."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.failure.incidence import Floats
from underlay.analytics.traffic.arcs import Ints, row_numbers
from underlay.analytics.traffic.carried import STATES_AT_ONCE, Carried
from underlay.analytics.traffic.loads import Lost, State, Traffic, share_of
from underlay.analytics.traffic.scenarios import Scenario, scenarios, single_risks

NO_RISK = -1
MOST_OVERLOADS = 2_000_000
"""The effects share this much room equally, and each keeps its fullest."""
_STATES_A_CHUNK = 8 * STATES_AT_ONCE
_LOADS_AT_ONCE = 2**17
"""A small network takes more states at once, as setting up a batch would cost more than working it out."""


@dataclass(frozen=True, eq=False, slots=True)
class Changes:
    """New loads. Iterating gives (link, way, gbps)."""

    arcs: NDArray[np.int32]
    gbps: Floats
    count: int
    """How many there are, with those that were not kept."""

    @property
    def links(self) -> NDArray[np.int32]:
        return self.arcs >> 1

    @property
    def ways(self) -> NDArray[np.int32]:
        return self.arcs & 1

    def __iter__(self) -> Iterator[tuple[int, int, float]]:
        return zip(self.links.tolist(), self.ways.tolist(), self.gbps.tolist(), strict=True)

    def __len__(self) -> int:
        return len(self.arcs)


_NO_CHANGES = Changes(np.empty(0, np.int32), np.empty(0), 0)


@dataclass(frozen=True, eq=False, slots=True)
class Effect:
    risks: tuple[int, ...]
    """Each alone has this effect. The most telling is first."""
    lost: Lost
    """In all, with what is lost without the risk."""
    over: Changes
    """The loads that it raises and leaves over the limit, the fullest first."""
    moved: Changes
    """The loads that it changes most, the largest change first, if they were asked for."""


@dataclass(frozen=True, eq=False)
class Sweep:
    state: State
    """With no further risk."""
    worst: Floats
    """By thing and way, over that state and each risk that was tried."""
    worst_risk: Ints
    """By thing and way, the most telling risk that causes the worst load; NO_RISK where none raises it."""
    worst_lost: Lost
    worst_lost_risk: int | None
    overloading: Ints
    """By thing, how many risks raise its load and leave it over the limit."""
    effects: tuple[Effect, ...]
    """The most telling first. A risk that takes nothing which traffic may use has none."""
    risks: int
    risks_tried: int
    exact: bool
    """Whether it is complete, and the risks of all links that traffic may take are known."""

    @property
    def complete(self) -> bool:
        """If not, time ran out, and each worst figure is only a lower bound."""
        return self.risks_tried == self.risks


def sweep(
    traffic: Traffic,
    failed: Collection[int] = (),
    limit: float = 1.0,
    budget: Budget = UNLIMITED,
    *,
    stopped: Collection[int] = (),
    moves: int = 0,
    moves_among: Collection[int] | None = None,
) -> Sweep:
    """Each single risk on top of the `failed` things and `stopped` services, with `limit` as the highest utilisation.

    Risks that take the same are worked out once, each at a cost that follows what it moves. Every effect keeps its
    `moves` largest changes of load, among all links or those given.
    """
    state = traffic.state(failed, stopped)
    found = scenarios(traffic, failed, state.down)
    shown = np.full((len(state.load), 2), moves_among is None)
    shown[list(moves_among or ())] = True
    carried = traffic.carried.without(state.down, stopped) if state.down or stopped else traffic.carried
    base, capacity, room = state.load.ravel(), np.repeat(traffic.capacity, 2), MOST_OVERLOADS // max(1, len(found))
    task = _Task(
        carried, base, capacity, traffic.allowed(limit), max(1, room), moves, shown.ravel(), budget.for_chunk(0)
    )
    added = [each for each in found if not each.afresh]
    chunks = [added[at : at + _STATES_A_CHUNK] for at in range(0, len(added), _STATES_A_CHUNK)]
    whole = _Tally(task)
    for part in budget.run_chunks(_sweep_chunk, task, chunks):
        whole.join(part)
    for scenario in (each for each in found if each.afresh and not budget.expired()):
        then = traffic.while_down(scenario.down, stopped)
        whole.add([scenario], csr_array((then.load - state.load).reshape(1, -1)), np.array([then.lost]))
    worst_lost, worst_lost_risk = state.lost, None
    for effect in whole.effects:
        if effect.lost.gbps > worst_lost.gbps + carried.noise:
            worst_lost, worst_lost_risk = effect.lost, effect.risks[0]
    risks = len(single_risks(traffic.model))
    untried = sum(len(each.risks) for each in found) - sum(len(effect.risks) for effect in whole.effects)
    return Sweep(
        state=state,
        worst=state.load + whole.rise.reshape(-1, 2),
        worst_risk=whole.cause.reshape(-1, 2),
        worst_lost=worst_lost,
        worst_lost_risk=worst_lost_risk,
        overloading=whole.overloading,
        effects=tuple(whole.effects),
        risks=risks,
        risks_tried=risks - untried,
        exact=not untried and not traffic.unknown_links,
    )


class _Task(NamedTuple):
    carried: Carried
    base: Floats
    capacity: Floats
    allowed: Floats
    most_over: int
    most_moved: int
    shown: NDArray[np.bool_]
    budget: Budget


class _Part(NamedTuple):
    """A tally with only what is not 0."""

    effects: list[Effect]
    arcs: Ints
    rise: Floats
    cause: Ints
    overloading: csr_array


def _sweep_chunk(task: _Task, chunk: Sequence[Scenario]) -> _Part:
    # A state moves services on few arcs, and demands on many.
    least = STATES_AT_ONCE if task.carried.layers else _STATES_A_CHUNK
    tally, size = _Tally(task), max(least, _LOADS_AT_ONCE // len(task.base))
    for at in range(0, len(chunk), size):
        if task.budget.expired():
            break
        batch = chunk[at : at + size]
        shifts = task.carried.shifts(task.carried.states(each.down for each in batch))
        tally.add(batch, shifts.arcs, shifts.lost)
    arcs = np.flatnonzero(tally.rise)
    return _Part(tally.effects, arcs, tally.rise[arcs], tally.cause[arcs], csr_array(tally.overloading[None]))


class _Tally:
    """Scenarios come in order, and a later one is the cause only if it loads an arc more."""

    def __init__(self, task: _Task) -> None:
        self._task = task
        self.effects: list[Effect] = []
        self.rise, self.cause = np.zeros(len(task.base)), np.full(len(task.base), NO_RISK)
        self.overloading = np.zeros(len(task.base) // 2, np.int64)

    def join(self, part: _Part) -> None:
        self.effects += part.effects
        self._raise(part.arcs, part.rise, part.cause)
        self.overloading[part.overloading.indices] += part.overloading.data

    def add(self, batch: Sequence[Scenario], shifts: csr_array, lost: Floats) -> None:
        task, noise, rows = self._task, self._task.carried.noise, row_numbers(shifts)
        arcs, shift = shifts.indices, shifts.data
        self._raise(arcs, shift, np.array([each.risks[0] for each in batch])[rows])
        load = task.base[arcs] + shift
        over, moved = [_NO_CHANGES] * len(batch), [_NO_CHANGES] * len(batch)
        for row, kept in _by_row(rows, (load > task.allowed[arcs]) & (shift > noise)):
            self.overloading[arcs[kept] >> 1] += len(batch[row].risks)
            fullness = share_of(load[kept], task.capacity[arcs[kept]])
            over[row] = _largest(arcs[kept], load[kept], fullness, task.most_over)
        for row, kept in _by_row(rows, task.shown[arcs] & (np.abs(shift) > noise)) if task.most_moved else ():
            moved[row] = _largest(arcs[kept], task.carried.clean(load[kept]), np.abs(shift[kept]), task.most_moved)
        self.effects += map(Effect, (each.risks for each in batch), map(Lost._make, lost.tolist()), over, moved)

    def _raise(self, arcs: np.ndarray, rise: Floats, cause: Ints) -> None:
        noise = self._task.carried.noise
        higher = np.flatnonzero(rise > self.rise[arcs] + noise)
        arcs, rise, cause = arcs[higher], rise[higher], cause[higher]
        np.maximum.at(self.rise, arcs, rise)
        highest = rise >= self.rise[arcs] - noise
        raised, first = np.unique(arcs[highest], return_index=True)
        self.cause[raised] = cause[highest][first]


def _by_row(rows: Ints, chosen: NDArray[np.bool_]) -> Iterator[tuple[int, Ints]]:
    """Each row that has chosen entries, with those."""
    entries = np.flatnonzero(chosen)
    found, starts = np.unique(rows[entries], return_index=True)
    return zip(found.tolist(), np.split(entries, starts)[1:], strict=True)


def _largest(arcs: np.ndarray, load: Floats, size: Floats, most: int) -> Changes:
    near = np.flatnonzero(size >= np.partition(size, -most)[-most]) if len(size) > most else np.arange(len(size))
    kept = near[np.lexsort((arcs[near], -size[near]))[:most]]
    return Changes(arcs[kept].astype(np.int32), load[kept], len(arcs))
