"""The minimal cut sets of the circuit's places as bit masks: the sets of sources whose loss takes each one down."""

import math
from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.failure.circuit import Circuit
from underlay.analytics.failure.events import equally_rare
from underlay.analytics.failure.model import NOTHING, FailureModel
from underlay.analytics.failure.overloads import Doubt
from underlay.analytics.failure.walks import closure

MAX_WAYS = 400
"""For one place. Deep chains of redundant supplies have exponentially many; the smallest are kept."""
GRID_WAYS = 40
"""For each of the many wires that say when a bus is islanded."""

Ways = tuple[int, ...]
"""Minimal sets of sources, smallest first, each a bit mask in which bit i is the i-th source."""


@dataclass(frozen=True)
class Dependence:
    ways: Mapping[int, Ways]
    """By place, leaving its site aside. A place that no loss of sources takes down is absent."""
    complete_below: float = math.inf
    """Every way with fewer sources than this is listed."""
    doubt: Doubt = field(default_factory=Doubt)

    def takes(self, lost: int, place: int) -> bool:
        return any(not way & ~lost for way in self.ways.get(place, ()))


def dependence(
    model: FailureModel,
    sources: range,
    places: Iterable[int],
    held: Collection[int] = NOTHING,
    feeds: Mapping[int, Collection[int]] | None = None,
    budget: Budget = UNLIMITED,
) -> Dependence:
    """The least fixed point of the circuit over sets of sources. `feeds` replaces the suppliers of some places.

    Linear where places are fed directly; otherwise up to MAX_WAYS squared for each feed. Once time is up, only one
    way is kept for each further place.
    """
    changed = {place: new for place, new in (feeds or {}).items() if set(new) != set(model.suppliers[place])}
    model = model.edited({}, changed)
    model.risks = tuple(sources)
    circuit = Circuit(model, equally_rare(model), held, budget.share(0.5))
    any_of, all_of, places = circuit.any_of, circuit.all_of, list(places)
    wires = closure(places, lambda wire: all_of[wire] + any_of[wire])
    users = defaultdict(list)
    for wire in wires:
        for other in all_of[wire] + any_of[wire]:
            users[other].append(wire)
    algebra, things = _Algebra(budget), len(model.refs)
    own: dict[int, Ways] = dict.fromkeys(wires, ())
    for wire in filter(circuit.terms.__getitem__, wires):
        own[wire] = tuple([sum([1 << (event - sources.start) for event in term]) for term in circuit.terms[wire]])
    with_site: dict[int, Ways] = defaultdict(tuple)
    # The wires that are no things were made inputs first.
    waiting = deque(sorted(wire for wire in wires if wire >= things))
    waiting.extend(wire for wire in reversed(wires) if wire < things)
    queued = set(waiting)
    while waiting:
        wire = waiting.popleft()
        queued.remove(wire)
        algebra.most, site = MAX_WAYS if wire < things else GRID_WAYS, model.site.get(wire)
        starved = algebra.all_of([with_site[supplier] for supplier in all_of[wire]])
        others = [way for other in any_of[wire] if other != site for way in with_site[other]]
        own[wire] = ways = algebra.any_of([*own[wire], *starved, *others])
        if site in any_of[wire] and with_site[site]:
            ways = algebra.any_of([*with_site[wire], *ways, *with_site[site]])
        if ways != with_site[wire]:
            with_site[wire] = ways
            waiting.extend(user for user in users[wire] if user not in queued)
            queued.update(users[wire])
    doubt = circuit.doubt(places)
    ways_of = {wire: ways for wire, ways in own.items() if ways and wire < things}
    return Dependence(ways_of, min(algebra.complete_below, doubt.sizes[1]), doubt)


class _Algebra:
    """Or and and on lists of ways, remembering the smallest way that had to be dropped."""

    def __init__(self, budget: Budget) -> None:
        self.complete_below = math.inf
        self.most = MAX_WAYS
        self._budget = budget

    def any_of(self, ways: Iterable[int]) -> Ways:
        if len(distinct := set(ways)) < 2:
            return tuple(distinct)
        most = 1 if self._budget.expired() else self.most
        kept: list[int] = []
        for way in sorted(distinct, key=lambda way: (way.bit_count(), way)):
            if all(smaller & ~way for smaller in kept):
                if len(kept) == most:
                    self.complete_below = min(self.complete_below, way.bit_count())
                    break
                kept.append(way)
        return tuple(kept)

    def all_of(self, factors: Sequence[Ways]) -> Ways:
        product = factors[0] if factors else ()
        for factor in factors[1:]:
            common = set(product).intersection(factor)
            left, right = set(product) - common, set(factor) - common
            product = self.any_of([*common, *(one | other for one in left for other in right)])
        return product
