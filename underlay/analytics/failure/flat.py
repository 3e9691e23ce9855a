"""The circuit in two levels, so that a wire is down exactly when one of its *causes* holds.

A cause is an event or a *gate*, and a gate holds when each of its inputs has a cause that does. Gates are the only way
in which events do together what none does alone. Their numbers are negative.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.failure.circuit import Circuit, Term
from underlay.analytics.failure.events import equally_rare
from underlay.analytics.failure.model import NOTHING, FailureModel
from underlay.analytics.failure.walks import bottom_up, closure


class Gates:
    def __init__(self, feeds: Mapping[int, tuple[frozenset[int], ...]]) -> None:
        self.feeds = feeds
        """For each gate, the causes of each input."""
        self._watching: dict[int, list[int]] = defaultdict(list)
        for gate, suppliers in feeds.items():
            for cause in NOTHING.union(*suppliers):
                self._watching[cause].append(gate)

    def fires(self, gate: int, down: frozenset[int] | set[int]) -> bool:
        return not any(feed.isdisjoint(down) for feed in self.feeds[gate])

    def after(self, down: frozenset[int], risks: Collection[int], held: frozenset[int] = NOTHING) -> frozenset[int]:
        """The causes that hold once `risks` occur on top of `down`; `held` gates never fire."""
        if not self.feeds:
            return down.union(risks)
        holding = {*down, *risks}
        frontier = list(risks)
        while frontier:
            for gate in self._watching.get(frontier.pop(), ()):
                if gate not in holding and gate not in held and self.fires(gate, holding):
                    holding.add(gate)
                    frontier.append(gate)
        return frozenset(holding)


class FlatCircuit:
    """The causes of wires, found on demand and cached."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self._links = circuit.model.links
        self._known: dict[int, frozenset[int]] = {}
        self._gates_met: list[int] = []
        self._term_gates: dict[Term, int] = {}

    def of(self, wire: int) -> frozenset[int]:
        known = self._known
        if wire not in known:
            try:
                known[wire] = self._gathered(wire)
            except KeyError:  # Something below it is not known yet.
                for each in bottom_up(wire, self._below, known):
                    known[each] = self._gathered(each)
        return known[wire]

    def _gathered(self, wire: int) -> frozenset[int]:
        if wire in self._links:
            return frozenset(self._own(wire)).union(*map(self._known.__getitem__, self.circuit.any_of[wire]))
        # A walk, because supply may run in circles.
        return frozenset([cause for other in closure((wire,), self._enough) for cause in self._own(other)])

    def direct(self, link: int) -> frozenset[int]:
        """What takes a link wherever it is routed, its ends aside."""
        groups = self.circuit.any_of[link][len(self.circuit.model.needs[link]) :]
        return frozenset(self._own(link)).union(*map(self.of, groups))

    def disregard(self, causes: frozenset[int]) -> None:
        """Take these out of what is known so far, and so out of what is built on it."""
        self._known = {wire: own - causes for wire, own in self._known.items()}

    def gates(self) -> Gates:
        """The gates behind everything that has been asked for so far."""
        feeds = {}
        for gate in self._gates_met:  # It grows as the inputs are looked up.
            if gate not in feeds:
                feeds[gate] = tuple(map(self.of, self.circuit.all_of[~gate]))
        for term, gate in self._term_gates.items():
            feeds[gate] = tuple(frozenset((event,)) for event in term)
        return Gates(feeds)

    def _below(self, wire: int) -> tuple[int, ...]:
        return self.circuit.any_of[wire] if wire in self._links else ()

    def _enough(self, wire: int) -> tuple[int, ...]:
        """The wires of which any one takes this one down."""
        any_of, all_of = self.circuit.any_of[wire], self.circuit.all_of[wire]
        return any_of + all_of if len(all_of) == 1 else any_of

    def _own(self, wire: int) -> list[int]:
        causes = [term[0] if len(term) == 1 else self._term_gate(term) for term in self.circuit.terms[wire]]
        if len(self.circuit.all_of[wire]) > 1:
            causes.append(~wire)
            self._gates_met.append(~wire)
        return causes

    def _term_gate(self, term: Term) -> int:
        return self._term_gates.setdefault(term, ~(len(self.circuit.terms) + len(self._term_gates)))


def worst_case_causes(model: FailureModel, held: frozenset[int] = NOTHING, budget: Budget = UNLIMITED) -> FlatCircuit:
    """For yes-or-no questions: every risk in play may occur, and a group takes all its members."""
    return FlatCircuit(Circuit(model, equally_rare(model), held, budget))


def gates_among(causes: Iterable[int]) -> list[int]:
    return [cause for cause in causes if cause < 0]
