"""The worst pairs of risks: by what they take down, by what they take beyond each alone, and by probability."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, zip_longest
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from underlay.analytics.budget import Budget, ChunkRunner
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.incidence import Floats
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.whatif.pair_losses import (
    Pair,
    PairLosses,
    alike_risks,
    sharing_out_feeds,
    with_dark_nodes,
)

RISKS_A_CHUNK = 16
CHUNKS_A_ROUND = 8
FEED_PAIRS_A_CHUNK = 500
FEED_PAIRS_A_ROUND = 20_000
_UNITS_A_GBPS = 1e6

Risks = NDArray[np.int64]


@dataclass(frozen=True)
class DoubleFailure:
    risks: tuple[int, int]
    alike: tuple[tuple[int, ...], tuple[int, ...]]
    """For each of the two, the risks that would do just the same and are no likelier."""
    probability: float
    down: tuple[int, ...]
    """Positions among the network's services."""
    added: tuple[int, ...]
    """Those of them that neither risk takes alone."""


@dataclass(frozen=True)
class Ranking:
    pairs: tuple[DoubleFailure, ...]
    unseen_at_most: float | None
    """Where time ran out, what a pair that was not reached could score. None: the ranking is proven."""


@dataclass(frozen=True)
class DoubleFailures:
    by_loss: Ranking
    by_added_loss: Ranking
    by_probability: Ranking
    risks_examined: int
    exact: bool = True
    """Every ranking is proven, and every service has routes whose risks are all known."""


class _Entry(NamedTuple):
    score: float
    tie_break: float
    first: int
    second: int


Entries = list[list[_Entry]]
"""For each of the three rankings."""


@dataclass(frozen=True)
class _Shared:
    losses: PairLosses
    risks: Risks
    probability: Floats
    top: int
    budget: Budget


def double_failures(exposure: Exposure, top: int, budget: Budget, *, by_bandwidth: bool = False) -> DoubleFailures:
    """Exact, by branch and bound on the first risk of a pair; one step scores a risk with all others at once.

    With a(r) what a risk takes alone and d(r) what it leaves short of a route, a pair adds at most the lesser d, and
    so takes at most the greater 2a + d. A risk whose bounds reach no ranking is met only as another's partner.
    Pairs that share out the feeds of something escape these bounds, and so do pairs that both bear on the grid. Those
    are all scored, the grid's with a cascade each and the likeliest first.
    """
    model, unit = exposure.model, _UNITS_A_GBPS if by_bandwidth else 1.0
    if not model.network.services:
        none = Ranking((), None)
        return DoubleFailures(none, none, none, risks_examined=0)
    weights = np.rint([unit * (row.bandwidth_gbps or 0.0) if by_bandwidth else 1.0 for row in model.network.services])
    losses = PairLosses(exposure, weights)
    alike = alike_risks(exposure, losses)
    risks = np.array(sorted(alike), dtype=np.int64)
    shared = _Shared(losses, risks, np.array(model.probability), top, budget.for_chunk("pairs"))
    search = _Search(shared, budget.run_chunks)
    search.next_round()
    feeds_done = search.score_pairs(model, sharing_out_feeds(exposure, frozenset(alike)))
    while not budget.expired() and search.next_round():
        pass
    on_grid = sorted(np.flatnonzero(losses.on_grid).tolist(), key=lambda risk: -model.probability[risk])
    grid_pairs = ((min(one, other), max(one, other)) for at, one in enumerate(on_grid) for other in on_grid[:at])
    feeds_done &= search.score_pairs(model, grid_pairs)

    def described(entries: list[_Entry]) -> tuple[DoubleFailure, ...]:
        pairs = [with_dark_nodes(model, entry.first, entry.second) for entry in entries]
        down, added = losses.of(pairs)
        return tuple(
            DoubleFailure(
                (first, second),
                (tuple(alike[first]), tuple(alike[second])),
                model.probability[first] * model.probability[second],
                *(tuple(sorted(services[[row]].indices.tolist())) for services in (down, added)),
            )
            for row, (first, second, *_) in enumerate(pairs)
        )

    everything = [weights.sum(), weights.sum(), shared.probability[risks].max(initial=0.0) ** 2]
    unseen = search.unseen() if feeds_done else everything
    by_loss, by_added_loss, by_probability = (
        Ranking(described(entries), None if bound is None else float(bound / scale))
        for entries, bound, scale in zip(search.best, unseen, (unit, unit, 1.0), strict=True)
    )
    unknown = set(model.names(model.unknown_links))
    known = all(service.routes and all(map(unknown.isdisjoint, service.routes)) for service in model.network.services)
    exact = known and all(bound is None for bound in unseen)
    return DoubleFailures(by_loss, by_added_loss, by_probability, int(search.examined.sum()), exact)


class _Search:
    def __init__(self, shared: _Shared, run_chunks: ChunkRunner) -> None:
        self._shared, self._run_chunks = shared, run_chunks
        self.best: Entries = [[], [], []]
        self._scored: set[tuple[int, int]] = set()
        self._cut_short = False
        self.examined = np.zeros(len(shared.risks), dtype=bool)
        alone, chance = shared.losses.alone[shared.risks], shared.probability[shared.risks]
        degraded, paired = shared.losses.touched[shared.risks] - alone, chance * chance.max(initial=0.0)
        self._bounds = [
            (2 * alone + degraded, paired),
            (degraded, paired),
            (chance * chance * (degraded > 0), degraded),
        ]

    def _hopeful(self, ranking: int) -> Risks:
        """The positions of the risks that may yet lead a pair into this ranking, the most hopeful first."""
        (score, tie_break), best = self._bounds[ranking], self.best[ranking]
        hopeful = ~self.examined & (score > 0)
        if len(best) == self._shared.top:
            hopeful &= (score > best[-1].score) | ((score == best[-1].score) & (tie_break > best[-1].tie_break))
        found = np.flatnonzero(hopeful)
        return found[np.lexsort((-tie_break[found], -score[found]))]

    def unseen(self) -> list[float | None]:
        hopeful = map(self._hopeful, range(len(self.best)))
        return [score[left[0]] if len(left) else None for (score, _), left in zip(self._bounds, hopeful, strict=True)]

    def next_round(self) -> bool:
        shared, size = self._shared, RISKS_A_CHUNK * CHUNKS_A_ROUND
        in_turn = chain(*zip_longest(*(self._hopeful(ranking)[:size].tolist() for ranking in range(len(self.best)))))
        chosen = [at for at in dict.fromkeys(in_turn) if at is not None][:size]
        chunks = [chosen[start : start + RISKS_A_CHUNK] for start in range(0, len(chosen), RISKS_A_CHUNK)]
        for chunk, found in zip(chunks, self._run_chunks(_score_risks, shared, chunks), strict=True):
            self.examined[chunk] = self._take(found)
        return bool(chosen)

    def score_pairs(self, model: FailureModel, pairs: Iterable[tuple[int, int]]) -> bool:
        """Score these one by one, and say whether there was time for them all."""
        shared, fresh = self._shared, self._unscored(pairs)
        while listed := [with_dark_nodes(model, *risks) for risks in islice(fresh, FEED_PAIRS_A_ROUND)]:
            chunks = [listed[start : start + FEED_PAIRS_A_CHUNK] for start in range(0, len(listed), FEED_PAIRS_A_CHUNK)]
            for found in self._run_chunks(_score_pairs, shared, chunks):
                self._take(found)
        return not self._cut_short

    def _unscored(self, pairs: Iterable[tuple[int, int]]) -> Iterator[tuple[int, int]]:
        for risks in pairs:
            if self._shared.budget.expired():
                self._cut_short = True
                return
            if risks not in self._scored:
                self._scored.add(risks)
                yield risks

    def _take(self, found: Entries | None) -> bool:
        if found is not None:
            self.best = _merged([self.best, found], self._shared.top)
        return found is not None


def _merged(parts: Iterable[Entries], top: int) -> Entries:
    """Of two scores for one pair, the higher counts its feeds too."""
    merged = []
    for lists in zip(*parts, strict=True):
        entries = {(entry.first, entry.second): entry for entry in sorted(chain(*lists))}.values()
        merged.append(sorted(entries, key=lambda entry: (-entry.score, -entry.tie_break, entry))[:top])
    return merged


def _score_risks(shared: _Shared, positions: Sequence[int]) -> Entries | None:
    found, on_grid = [], shared.losses.on_grid
    for risk in shared.risks[list(positions)].tolist():
        if shared.budget.expired():
            return None
        others = shared.risks[~on_grid[shared.risks]] if on_grid[risk] else shared.risks
        loss, added = shared.losses.with_every_other(risk)
        found.append(_best(shared, np.minimum(others, risk), np.maximum(others, risk), loss[others], added[others]))
    return _merged(found, shared.top)


def _score_pairs(shared: _Shared, pairs: Sequence[Pair]) -> Entries:
    down, added = shared.losses.of(pairs)
    first, second = np.array([pair[:2] for pair in pairs]).T
    return _best(shared, first, second, down @ shared.losses.weights, added @ shared.losses.weights)


def _best(shared: _Shared, first: Risks, second: Risks, loss: Floats, added: Floats) -> Entries:
    """A pair is ranked by loss only if that is more than either's own, and otherwise only if it adds something."""
    chance = shared.probability[first] * shared.probability[second]
    more = loss > np.maximum(shared.losses.alone[first], shared.losses.alone[second])
    best = []
    for score, tie_break in ((loss * more, chance), (added, chance), (chance * (added > 0), added)):
        rows = np.flatnonzero(score > 0)
        if len(rows) > shared.top:
            rows = rows[score[rows] >= np.partition(score[rows], -shared.top)[-shared.top]]
        rows = rows[np.lexsort((-tie_break[rows], -score[rows]))[: shared.top]]
        best.append(list(map(_Entry, *(column[rows].tolist() for column in (score, tie_break, first, second)))))
    return best
