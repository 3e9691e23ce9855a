"""Rerouting against the cuts found: a local search on the true aim, where the programs only stand in for it.

A move rips up a few lightpaths and reroutes them one by one. For each, the sets of risks that matter are those under
which it alone holds the layer together, and a lower link costs as many of them as take it. The sets kept always
include every minimum cut of the current routing: a cut that a move creates must part the ends of a lightpath that
moved, so a search between those ends finds it.
"""

import random
from contextlib import suppress
from dataclasses import replace

from underlay.analytics.budget import Budget, OutOfBudget
from underlay.analytics.cuts.search import find_cuts
from underlay.analytics.failure.model import NOTHING, Path
from underlay.analytics.planning.lightpaths.bounds import UpperBound
from underlay.analytics.planning.lightpaths.score import Rank, Scored, costs, faults, score
from underlay.analytics.planning.lightpaths.setting import Routing, Setting
from underlay.analytics.planning.lightpaths.states import States
from underlay.analytics.routing.risks import Memo

IDLE_MOVES_A_LIGHTPATH = 25
LEAST_IDLE_MOVES = 200
RIPPED_UP_AT_ONCE = (1, 2, 2, 3, 3, 4)
TEMPERATURE = 0.02
"""The mean share by which the count of cuts may rise in a move, so that the search can leave a local optimum."""
SMALLER_CUT_COST = 1000.0
NOISE = 0.5
UNGUIDED_SHARE = 0.2
TIE_BREAK = 0.1


def reroute(setting: Setting, start: Scored, upper_bound: UpperBound, budget: Budget) -> Routing:
    """The best routing met before many moves in a row bring nothing, then rid of needless changes and detours."""
    try:
        search = _Search(setting, start, budget)
    except OutOfBudget:
        return start.routing
    with suppress(OutOfBudget):
        search.explore(upper_bound, budget.share(0.8))
    with suppress(OutOfBudget):
        search.simplify()
    return search.best


class _Search:
    def __init__(self, setting: Setting, start: Scored, budget: Budget) -> None:
        self._setting, self._budget = setting, budget
        self._rng = random.Random(budget.seed)
        self._longest_km = max(map(setting.model.length_km, setting.carrier.ends), default=0.0) or 1.0
        self._in_cuts: tuple[Routing, list[int]] = {}, []
        """A routing, and its movable lightpaths that some minimum cut takes."""
        self._restart(start)
        self.best, self._best_rank = start.routing, self._rank

    def _restart(self, start: Scored) -> None:
        """Take up a routing whose minimum cuts are known."""
        if start.cuts.size is None and not start.cuts.complete:
            raise OutOfBudget
        self._size = start.cuts.size
        self._states = States(self._setting, self._size or 0, self._budget)
        self._states.add(start.cuts)
        self._routing = start.routing
        self._rank = start.rank if start.cuts.complete else self._rank_on_states(start.routing)

    def explore(self, upper_bound: UpperBound, budget: Budget) -> None:
        idle, patience = 0, max(LEAST_IDLE_MOVES, IDLE_MOVES_A_LIGHTPATH * len(self._setting.movable))
        while idle < patience and not budget.expired():
            rank, before = self._rank, self._best_rank.merit
            if not any(rank.faults) and upper_bound.is_met(self._size, int(rank.cut_count)):
                return
            allowance = int(self._rng.expovariate(1) * TEMPERATURE * rank.cut_count) if self._states.complete else 0
            self._consider(
                self._move(), rank.merit._replace(cut_count=rank.cut_count + allowance + self._states.complete)
            )
            idle = 0 if self._best_rank.merit < before else idle + 1

    def simplify(self) -> None:
        setting = self._setting
        if self._routing is not self.best:
            self._routing, self._rank = self.best, self._best_rank
        before = None
        while before != self._rank:
            before = self._rank
            for link in setting.changed(self._routing):
                self._consider(self._routing | {link: setting.present[link]}, self._rank)
            for link in setting.changed(self._routing):
                self._consider(self._rerouted(self._routing, [link], noise=0), self._rank)

    def _move(self) -> Routing:
        setting, rng = self._setting, self._rng
        ripped_up = [self._first_to_rip_up()]
        for _ in range(rng.choice(RIPPED_UP_AT_ONCE) - 1):
            ripped_up.append(self._neighbour(rng.choice(ripped_up)))
        ripped_up = list(dict.fromkeys(ripped_up))
        routing = self._rerouted(self._routing, ripped_up, NOISE)
        if (most := setting.limits.max_changes) is not None:
            changed = setting.changed(routing)
            undoable = [link for link in changed if setting.present[link]]
            undone = rng.sample(undoable, max(0, len(changed) - most))
            routing |= {link: setting.present[link] for link in undone}
        return routing

    def _first_to_rip_up(self) -> int:
        """A lightpath at fault or, as a rule, one that some minimum cut takes."""
        setting, states, routing = self._setting, self._states, self._routing
        if any(self._rank.faults) and self._rng.random() < 0.5:
            over = setting.excess(routing).keys()
            at_fault = [
                link
                for link in setting.movable
                if link in over or not over.isdisjoint(routing[link]) or not setting.is_known(routing[link])
            ]
            at_fault += setting.under_weakened(routing) if self._rank.faults.weakened else []
            return self._rng.choice(at_fault or setting.movable)
        if self._in_cuts[0] is not routing:
            links_up = self._links_up(routing)
            split = states.split(links_up)
            self._in_cuts = routing, [link for link in setting.movable if split & links_up[link] != split]
        return self._rng.choice(self._in_cuts[1] or setting.movable)

    def _neighbour(self, link: int) -> int:
        """A lightpath that competes with this one for the ways out of its ends or, now and then, any."""
        setting = self._setting
        ends = setting.layer.ends[link]
        near = [other for other in setting.movable if any(end in ends for end in setting.layer.ends[other])]
        return self._rng.choice(near if self._rng.random() < 0.7 else setting.movable)

    def _rerouted(self, routing: Routing, ripped_up: list[int], noise: float) -> Routing:
        setting, states = self._setting, self._states
        rerouted = routing | dict.fromkeys(ripped_up, ())
        # Until it is rerouted, a ripped-up lightpath is taken to find a route with no risk.
        links_up = self._links_up(routing) | {link: states.up(link, ()) for link in ripped_up}
        for link in ripped_up:
            self._budget.check()
            critical = states.split(links_up | {link: 0}) & ~states.split(links_up)
            weights = self._weights(critical, routing[link], self._risks_to_avoid(link, rerouted), noise)
            rerouted[link] = setting.route(link, weights, setting.full_links(rerouted.values())) or routing[link]
            links_up[link] = states.up(link, rerouted[link])
        return rerouted

    def _risks_to_avoid(self, link: int, routing: Routing) -> frozenset[int]:
        """Only a hint, since it is the guard that decides; now and then it is left out, so as to hide no route."""
        guard = self._setting.guard
        if self._setting.limits.allow_weakening or not guard.verdicts or self._rng.random() < UNGUIDED_SHARE:
            return NOTHING
        return guard.risks_to_avoid(link, routing)

    def _weights(self, critical: int, old_route: Path, avoid: frozenset[int], noise: float) -> Memo[float]:
        states, lengths = self._states, self._setting.lengths
        minimum = critical & states.of_size[-1]
        smaller = critical ^ minimum
        # A link that no route has tried is in no set yet; expect it to do as well as the best that has been tried.
        tried = () if states.complete else old_route
        expected = min(((states.down(hop) & minimum).bit_count() for hop in tried), default=0)

        def weigh(hop: int) -> float:
            down = states.down(hop)
            cuts = max(expected, (down & minimum).bit_count()) + SMALLER_CUT_COST * (down & smaller).bit_count()
            if avoid:
                cuts += SMALLER_CUT_COST * len(avoid & self._setting.guard.exposure.risks(hop))
            if not noise:
                return cuts + TIE_BREAK * lengths[hop] / self._longest_km
            return (cuts + TIE_BREAK) * (1 + noise * self._rng.random())

        return Memo(weigh)

    def _consider(self, routing: Routing, bar: Rank) -> None:
        """Take up the routing if it truly ranks below the bar."""
        self._budget.check()
        if routing == self._routing or (rank := self._rank_on_states(routing, guarded=False)) >= bar:
            return
        rank = rank._replace(faults=faults(self._setting, routing))
        if rank.faults == self._rank.faults and self._size and not self._states.complete:
            self._add_new_cuts(routing)
            rank = self._rank_on_states(routing)
        if rank >= bar:
            return
        if rank.faults != self._rank.faults or rank.cut_count == 0 or self._states.full:
            scored = score(self._setting, routing, self._budget)
            if scored.rank >= bar:
                return
            self._restart(scored)
        else:
            self._routing, self._rank = routing, rank
        if self._rank < self._best_rank:
            self.best, self._best_rank = routing, self._rank

    def _add_new_cuts(self, routing: Routing) -> None:
        problem = self._setting.cut_problem(routing, self._budget)
        for link in self._setting.movable:
            if routing[link] != self._routing[link]:
                between_ends = replace(problem, teams=[self._setting.layer.ends[link]])
                self._states.add(find_cuts(between_ends, self._budget, largest=self._size))
                self._budget.check()

    def _rank_on_states(self, routing: Routing, *, guarded: bool = True) -> Rank:
        """As `Scored.rank`, by the sets that are kept. With no cut among them, it ranks just above all that have."""
        counts = self._states.counts(self._states.split(self._links_up(routing)))
        size = next((size for size, count in enumerate(counts) if count), None)
        beyond: tuple[float, int] = (-float("inf"), 0) if self._size is None else (-len(counts), 0)
        minus_size, count = beyond if size is None else (-size, counts[size])
        return Rank(faults(self._setting, routing, guarded=guarded), minus_size, count, costs(self._setting, routing))

    def _links_up(self, routing: Routing) -> dict[int, int]:
        setting, states = self._setting, self._states
        return {
            link: states.up(link, routing[link]) if setting.is_known(routing[link]) else 0
            for link in setting.layer.ends
        }
