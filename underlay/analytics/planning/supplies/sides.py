"""How an assignment holds each network together, and what its small cuts require of a better one."""

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

from underlay.analytics.bits import bits
from underlay.analytics.budget import Budget
from underlay.analytics.failure.circuit import Circuit
from underlay.analytics.failure.events import equally_rare
from underlay.analytics.failure.model import NOTHING
from underlay.analytics.planning.supplies.problem import Assignment, FeedProblem
from underlay.analytics.power.connectivity.dependence import Dependence, dependence
from underlay.analytics.power.connectivity.search import Bounded, Cut, CutSearch, smallest_cut
from underlay.analytics.power.connectivity.topology import Pair, Topology

CUTS_A_ROUND = 100
"""Or one for each vertex, where there are more."""
MAX_VERTICES_TO_TRIM = 500
"""A minimal separator makes a stronger constraint, but takes several passes over the network."""


class CutConstraint(NamedTuple):
    """Every assignment has a cut of `paid` sources plus those that feed `places` and are not `dark` by then."""

    places: frozenset[int]
    dark: frozenset[int] = NOTHING
    paid: int = 0

    def size(self, feeds: Mapping[int, Iterable[int]]) -> int:
        return self.paid + len(NOTHING.union(*[feeds[place] for place in self.places]) - self.dark)


@dataclass(frozen=True, eq=False)
class Side:
    """The layer or, in a two-way plan, the supply network."""

    problem: FeedProblem
    topology: Topology
    pair: Pair | None
    most_feeds: Mapping[int, int]
    """For the places whose suppliers are all the plan's to choose."""

    @property
    def held(self) -> frozenset[int]:
        return self.topology.held(self.pair) if self.pair else NOTHING

    @cached_property
    def sure_below(self) -> float:
        """A cut of fewer sources is surely one. In a larger cut, one failure may save a line that others overload."""
        model = self.problem.model
        if self.problem.grid and model.can_overload:
            return 2
        return Circuit(model, equally_rare(model, self.topology.sources), self.held).doubt(model.buses).sizes[0]

    def smallest_cut(self, assignment: Assignment | None, budget: Budget) -> Bounded:
        """Under an assignment or, without one, as things are."""
        needs = self._dependence(assignment, budget)
        found = smallest_cut(self.topology, needs, self.pair, budget)
        return replace(found, lower_bound=min(found.lower_bound, needs.doubt.sizes[1]))

    def upper_bound(self, budget: Budget) -> float:
        """A size that no assignment's smallest cut exceeds: the one reached if no two feeds shared a source."""
        ways, first = {}, 0
        for place, most in self.most_feeds.items():
            ways[place] = (((1 << most) - 1) << first,)
            first += most
        size = smallest_cut(self.topology, Dependence(ways), self.pair, budget).size
        return size if math.isinf(size) else min(size, len(self.topology.sources))

    def constraints(self, assignment: Assignment, target: int, budget: Budget) -> set[CutConstraint]:
        """What some cuts smaller than the target require; nothing if there is no such cut or no time to find one."""
        needs, feeds = self._dependence(assignment, budget), self.problem.suppliers(assignment)
        search = CutSearch(self.topology, needs, self.pair, budget)
        constraints: set[CutConstraint] = set()
        for cut in itertools.islice(search.cuts(target), max(CUTS_A_ROUND, len(self.topology.steps))):
            constraints.update(self._constraints_of(cut, needs, feeds))
        return constraints

    def _dependence(self, assignment: Assignment | None, budget: Budget) -> Dependence:
        feeds = None if assignment is None else self.problem.suppliers(assignment)
        topology = self.topology
        return dependence(self.problem.model, topology.sources, topology.places, self.held, feeds, budget)

    def _constraints_of(self, cut: Cut, needs: Dependence, feeds: Assignment) -> list[CutConstraint]:
        model, planned, is_down = self.problem.model, self.most_feeds.keys(), partial(needs.takes, cut.lost)
        if cut.pair is None:
            places = frozenset(filter(is_down, self.topology.places))
        elif len(self.topology.steps) <= MAX_VERTICES_TO_TRIM:
            places = self.topology.separator(cut.pair, is_down)
        else:
            places = frozenset(self.topology.fence(cut.pair, is_down))
        lost = [self.topology.sources[bit] for bit in bits(cut.lost)]
        dark = frozenset(filter(self.topology.sources.__contains__, model.down(lost, self._at_stake, links=False)))
        constraints = [CutConstraint(places)] if all(place in planned for place in places) else []
        if constraints and len(dark) == len(lost) and all(dark >= feeds[place] for place in places):
            return constraints
        return [
            *constraints,
            CutConstraint(
                frozenset(filter(planned.__contains__, places.union(filter(is_down, self._upstream)))), dark, cut.size
            ),
        ]

    @cached_property
    def _upstream(self) -> frozenset[int]:
        """Nodes that supply others, and so can undo a cut that they are no part of."""
        model = self.problem.model
        return NOTHING if self.problem.grid else model.held_up(*(n for n in model.things["node"] if model.consumers[n]))

    @cached_property
    def _at_stake(self) -> frozenset[int]:
        """What stays up while finding the sources that a cut takes along under every assignment."""
        return self.held.union(self.most_feeds)


def sides_of(problem: FeedProblem) -> list[Side]:
    sides = [Side(problem, problem.topology, problem.pair, problem.most_feeds)]
    if problem.grid:
        own = {
            bus: room for bus, room in problem.room.items() if problem.today.keys() >= set(problem.model.suppliers[bus])
        }
        sides.append(Side(problem, problem.grid, None, own))
    return sides
