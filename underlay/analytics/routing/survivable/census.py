"""How many routes each pair of a layer needs to survive every single risk."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import comb
from typing import NamedTuple

from underlay.analytics.budget import UNLIMITED, Budget, OutOfBudget
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.sweep import LayerSweep, sweep_layer
from underlay.analytics.routing.limits import NO_LIMITS, RouteLimits
from underlay.analytics.routing.risks import LayerRisks, PairRisks
from underlay.analytics.routing.router import Router
from underlay.analytics.routing.sites import Places, common_sites, with_steps
from underlay.analytics.routing.survivable.best import BestSet
from underlay.analytics.routing.survivable.choices import Goal
from underlay.analytics.routing.survivable.fewest import fewest_routes
from underlay.analytics.routing.survivable.menger import two_routes_always_do
from underlay.analytics.routing.survivable.worst import WorstPair, explained, parted_pairs, worst_of

CHUNKS = 32
SEARCHES_AT_FIRST = 3_000
"""A pair that needs more waits until all others are done."""


@dataclass(frozen=True)
class Census:
    pairs: int
    by_routes: Mapping[int, int]
    """How many pairs are proven to need just so many routes."""
    parted: int
    """Pairs with no survivable set."""
    unknown: int
    """Pairs that only links of unknown risk could protect."""
    surviving: int
    """Pairs proven to have a set, also where time ran out before its size was settled."""
    worst: tuple[WorstPair, ...]
    links_left_out: bool = False
    """Routes were counted without the links of unknown risk; with them, a pair that needs three might need two."""

    @property
    def unsettled(self) -> int:
        return self.pairs - sum(self.by_routes.values()) - self.parted - self.unknown

    @property
    def survivability(self) -> tuple[float, float]:
        """Bounds on the share of pairs that have a set."""
        return self._share(self.surviving), self._share(self.pairs - self.parted)

    @property
    def disjoint_survivability(self) -> tuple[float, float]:
        """Bounds on the share of pairs that one route or a disjoint pair protects."""
        by_two = self.by_routes.get(1, 0) + self.by_routes.get(2, 0)
        at_most = (sum(self.by_routes.values()) if self.links_left_out else by_two) + self.unknown + self.unsettled
        return self._share(by_two), self._share(at_most)

    @property
    def exact(self) -> bool:
        least, most = self.disjoint_survivability
        return least == most

    def _share(self, count: int) -> float:
        return count / self.pairs if self.pairs else 1.0


class _Setting(NamedTuple):
    exposure: Exposure
    layer: Layer
    """The links of known risk."""
    sweeps: tuple[LayerSweep, LayerSweep]
    """Of the links of known risk, and of all."""
    limits: RouteLimits
    most_listed: int


class _Chunk(NamedTuple):
    budget: Budget
    sources: Sequence[int] = ()
    """Positions among the layer's nodes; each stands for its pairs with the later ones."""
    hard: tuple[int, int] | None = None


@dataclass
class _Tally:
    by_routes: Counter[int] = field(default_factory=Counter)
    """Under 0, the pairs with no set."""
    worst: list[WorstPair] = field(default_factory=list)
    hard: list[tuple[int, int]] = field(default_factory=list)


def take_census(
    exposure: Exposure,
    layer: Layer,
    budget: Budget = UNLIMITED,
    *,
    limits: RouteLimits = NO_LIMITS,
    most_listed: int = 100,
) -> Census:
    """One sweep of the risks says which pairs have a set; each of those is then searched, unless theory spares that.

    Most pairs cost two or three searches of the layer. `most_listed` bounds each of the two sorts of worst pair.
    """
    model = exposure.model
    crowded = Places(model, layer).crowded.values()
    known = full = sweep_layer(model, with_steps(layer, crowded), budget)
    if has_unknown := not model.unknown_links.isdisjoint(layer.ends):
        known = sweep_layer(model, full.layer.without(model.unknown_links), budget)
    # The sweep joins two nodes of one site by a step alone, which is no route; only their search can tell.
    swept_to_survive = 0 if limits else known.surviving_pairs_at_least - sum(comb(len(nodes), 2) for nodes in crowded)
    worst = parted_pairs(LayerRisks(exposure, layer), full, budget) if most_listed else []
    whole = LayerRisks(exposure, layer.without(model.unknown_links))
    if known.exact and not limits and not crowded and two_routes_always_do(whole):
        by_routes = Counter({2: known.surviving_pairs})
    else:
        tally = _search_all(_Setting(exposure, whole.layer, (known, full), limits, most_listed), budget.share(0.9))
        by_routes, worst = tally.by_routes, worst + tally.worst
    without_set = by_routes.pop(0, 0)
    only_with_unknown = full.surviving_pairs - known.surviving_pairs if known.exact and full.exact else 0
    return Census(
        pairs=full.pairs,
        by_routes=dict(sorted((+by_routes).items())),
        parted=full.pairs - full.surviving_pairs + (0 if has_unknown else without_set),
        unknown=only_with_unknown + without_set if has_unknown else 0,
        surviving=max(by_routes.total(), swept_to_survive),
        worst=tuple(explained(whole, pair, limits, budget) for pair in worst_of(worst, most_listed)),
        links_left_out=has_unknown,
    )


def _search_all(setting: _Setting, budget: Budget) -> _Tally:
    positions = range(len(setting.layer.nodes) - 1)
    chunks = [_Chunk(budget.for_chunk(n), positions[n::CHUNKS]) for n in positions[:CHUNKS]]
    tallies = budget.run_chunks(_search_chunk, setting, chunks)
    if hard := [pair for tally in tallies for pair in tally.hard]:
        chunks = [_Chunk(budget.for_chunk(str(pair)), hard=pair) for pair in hard]
        tallies += budget.run_chunks(_search_chunk, setting, chunks)
    return _Tally(sum((each.by_routes for each in tallies), Counter()), [p for each in tallies for p in each.worst])


def _pairs_of(setting: _Setting, chunk: _Chunk) -> Iterator[tuple[int, int]]:
    known, full = setting.sweeps
    nodes = known.layer.nodes
    for position in chunk.sources:
        if chunk.budget.expired():
            return
        a = nodes[position]
        yield from ((a, z) for z in nodes[position + 1 :] if known.survives(a, z) and full.survives(a, z))


def _search_chunk(setting: _Setting, chunk: _Chunk) -> _Tally:
    whole, tally = LayerRisks(setting.exposure, setting.layer), _Tally()
    pairs: Iterable[tuple[int, int]] = [chunk.hard] if chunk.hard else _pairs_of(setting, chunk)
    try:
        for a, z in pairs:
            router = Router(PairRisks(whole, a, z), chunk.budget, setting.limits)
            _search_pair(setting, router, tally, None if chunk.hard else SEARCHES_AT_FIRST)
    except OutOfBudget:
        pass
    tally.worst = worst_of(tally.worst, setting.most_listed)
    return tally


def _search_pair(setting: _Setting, router: Router, tally: _Tally, most_searches: int | None) -> None:
    pair, (known, full) = router.pair, setting.sweeps
    first = router.any_route()
    in_doubt = first and (setting.limits or not known.exact or common_sites(pair.model, *pair.ends))
    parting = router.unavoidable(pair.risks(first or ()) if in_doubt else ())
    if first is None or parting:
        tally.by_routes[0] += 1
        if known is full:
            tally.worst.append(WorstPair(*pair.ends, (), parting))
        return
    best = BestSet(pair, Goal.PATHS)
    fewest_routes(router, first, best, most_searches=most_searches)
    if not best.proven:
        tally.hard.append(pair.ends)
        return
    tally.by_routes[len(best.routes)] += 1
    if len(best.routes) > 2:
        tally.worst.append(WorstPair(*pair.ends, best.routes))
