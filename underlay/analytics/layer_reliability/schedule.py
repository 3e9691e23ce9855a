"""What the frontier method does at each event, and where in a state it keeps what it must remember."""

import heapq
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import or_
from typing import NamedTuple

from underlay.analytics.bits import bits
from underlay.analytics.budget import Budget, OutOfBudget
from underlay.analytics.layer_reliability.ordering import event_order
from underlay.analytics.layer_reliability.system import System

MOST_SLOTS = 16
MOST_EVENTS = 4000
MOST_TERMS = 200
FATAL_FLAG = 0

Terms = list[int]
"""Sets of events as bit masks. The thing described is down when all events of some term occur."""


class Merge(NamedTuple):
    """A link whose fate is known. Its ends are slots; with no flag it is down exactly when this event occurs."""

    a: int
    z: int
    flag: int | None


@dataclass
class Step:
    """A link's flag says that it is doomed, and a term's flag that one of its events has stayed up."""

    event: int
    set_if_up: list[int] = field(default_factory=list)
    set_if_down: list[int] = field(default_factory=list)
    terms_ending: list[tuple[int, list[int]]] = field(default_factory=list)
    """The flag of each, and the flags of the links that it dooms."""
    merges: list[Merge] = field(default_factory=list)
    leaving: list[int] = field(default_factory=list)
    """Slots whose nodes have no links to come, in the order in which they leave."""
    leaves_at: list[int] = field(default_factory=list)
    """For each slot, the turn at which its node leaves."""


class _Places:
    """Hands out the lowest free number, and takes numbers back."""

    def __init__(self) -> None:
        self.held: dict[Hashable, int] = {}
        self._free: list[int] = []
        self.count = 0

    def of(self, owner: Hashable) -> int:
        if owner not in self.held:
            self.held[owner] = heapq.heappop(self._free) if self._free else self.count
            self.count = max(self.count, self.held[owner] + 1)
        return self.held[owner]

    def release(self, owners: Iterable[Hashable]) -> None:
        for owner in owners:
            heapq.heappush(self._free, self.held.pop(owner))


class Schedule:
    def __init__(self, system: System, most_states: int, budget: Budget) -> None:
        if len(system.events) > MOST_EVENTS:
            raise OutOfBudget(f"{len(system.events)} events are too many for the frontier method")
        terms = _link_terms(system, budget)
        # A leaf's only link must hold, so it needs no place in the partition.
        leaf_links = {around[0][0] for around in system.neighbours if len(around) == 1}
        self._links = {link: terms[link] for link in range(len(terms)) if link not in leaf_links}
        self._dooms: dict[int, list[int | None]] = defaultdict(list)
        for link, own in enumerate(terms):
            for term in own:
                self._dooms[term].append(None if link in leaf_links else link)
        self._ends = system.ends
        order = self._order(most_states, budget)
        order += sorted(set(range(len(system.events))).difference(order))
        self._slots, self._flags = _Places(), _Places()
        self._flags.of(None)
        self.steps = self._steps(order)
        self.slots = self._slots.count
        self.has_fatal = bool(leaf_links)
        self.flags = self._flags.count if self.has_fatal or self._flags.count > 1 else 0

    def _order(self, most_states: int, budget: Budget) -> list[int]:
        nodes: dict[int, int] = defaultdict(int)
        flags = set(self._dooms)
        for link, terms in self._links.items():
            flags.add(events := reduce(or_, terms, 0))
            for end in self._ends[link]:
                nodes[end] |= events
        return event_order(
            list(nodes.values()), sorted(net for net in flags if net.bit_count() > 1), most_states, budget
        )

    def _steps(self, order: Sequence[int]) -> list[Step]:
        turn = {event: place for place, event in enumerate(order)}
        terms_at, links_at, leaving_at = defaultdict(list), defaultdict(list), defaultdict(list)
        last = {term: max(map(turn.__getitem__, bits(term))) for term in self._dooms}
        for term in self._dooms:
            for event in bits(term):
                terms_at[event].append(term)
        done: dict[int, int] = defaultdict(int)
        for link, terms in self._links.items():
            known = max(map(last.__getitem__, terms), default=0)
            links_at[known].append(link)
            for end in self._ends[link]:
                done[end] = max(done[end], known)
        rank = {node: place for place, node in enumerate(sorted(done, key=done.__getitem__))}
        # The last node stays: every other must have joined a node that leaves later.
        for node in list(rank)[:-1]:
            leaving_at[done[node]].append(node)
        steps, leaves_at = [], [0] * MOST_SLOTS
        for now, event in enumerate(order):
            step = Step(event)
            ending = [term for term in terms_at[event] if last[term] == now and term != 1 << event]
            self._note_terms(step, terms_at[event], ending)
            for link in links_at[now]:
                flag = None if self._links[link] == [1 << event] else self._flags.of(link)
                a, z = map(self._slots.of, self._ends[link])
                if max(a, z) >= MOST_SLOTS:
                    raise OutOfBudget("the frontier is too wide")
                leaves_at[a], leaves_at[z] = (rank[end] for end in self._ends[link])
                step.merges.append(Merge(a, z, flag))
            step.leaving, step.leaves_at = [self._slots.of(node) for node in leaving_at[now]], leaves_at.copy()
            self._slots.release(leaving_at[now])
            self._flags.release([("term", term) for term in ending])
            self._flags.release([link for link in links_at[now] if link in self._flags.held])
            steps.append(step)
        return steps

    def _note_terms(self, step: Step, terms: Terms, ending: Terms) -> None:
        flag = self._flags.of
        for term in terms:
            if term == 1 << step.event:
                doomed = [link for link in self._dooms[term] if link is None or self._links[link] != [term]]
                step.set_if_down += map(flag, doomed)
            else:
                step.set_if_up.append(flag(("term", term)))
        step.terms_ending = [(flag(("term", term)), list(map(flag, self._dooms[term]))) for term in ending]


def _link_terms(system: System, budget: Budget) -> list[Terms]:
    """The least sets of events that take each link down."""
    events = len(system.events)
    terms: list[Terms] = [[1 << event] for event in range(events)] + [[] for _ in system.gates]
    waiting = set(range(events, len(terms)))
    while waiting:
        if budget.expired():
            raise OutOfBudget("time is up")
        gate, product = waiting.pop(), [0]
        for wire in system.inputs(gate):
            product = _least(term | other for term in product for cause in wire for other in terms[cause])
        if product != terms[gate]:
            terms[gate] = product
            waiting.update(system.readers.get(gate, ()))
    gathered = [[term for cause in wire for term in terms[cause]] for wire in system.wires]
    return list(map(_least, gathered)) if system.gates else gathered


def _least(terms: Iterable[int]) -> Terms:
    least: Terms = []
    for term in sorted(set(terms), key=lambda term: (term.bit_count(), term)):
        if all(other & ~term for other in least):
            least.append(term)
            if len(least) > MOST_TERMS:
                raise OutOfBudget("the supplies can fail in too many ways for the frontier method")
    return least
