"""The failure rules as one monotone circuit, for the analyses that ask about all sets of events at once.

A *wire* is a thing or, with a higher number, a step on the way to one. The circuit is taken at its least fixed point:

    down(w) = any(all events of term occur for term in terms[w])
              or any(down(other) for other in any_of[w])
              or (all_of[w] and all(down(other) for other in all_of[w]))

Sites, layers, supplies, groups within groups, islanding and overloads are all put in this form here, so an analysis
knows only AND and OR. The circuit is exact but for overloads by several events together, which `doubt` bounds.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable

from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.failure.events import Events
from underlay.analytics.failure.model import NOTHING, FailureModel
from underlay.analytics.failure.overloads import Doubt, Overloads, overloads
from underlay.analytics.failure.walks import closure
from underlay.analytics.grid.islanding import Signal, islanded

MOST_KEPT = 4
"""Wirings, on one model."""

Term = tuple[int, ...]


class Circuit:
    """When only these events can occur and the `held` things stay up. Events that cannot occur are left out.

    The first for a model and its events takes linear time, plus the grid's cascades; further ones copy three lists.
    """

    def __init__(
        self, model: FailureModel, events: Events, held: Collection[int] = NOTHING, budget: Budget = UNLIMITED
    ) -> None:
        self.model, self.events = model, events
        wiring = _wiring(model, events, model.grid_inputs.intersection(held), budget)
        self.terms = list(wiring.terms)
        self.any_of = model.needs + wiring.any_of
        self.all_of = model.suppliers + wiring.all_of
        for thing, wires in wiring.also_any_of.items():
            self.any_of[thing] += wires
        for bus in wiring.rewired:
            self.all_of[bus] = ()
        for thing in held:
            self.terms[thing] = self.any_of[thing] = self.all_of[thing] = ()
        if discs := model.discs_over(held):
            self.terms = [terms and tuple(filter(discs.isdisjoint, terms)) for terms in self.terms]
        self._overloads, self._held = wiring.overloads, held

    def doubt(self, things: Iterable[int]) -> Doubt:
        """How far the circuit may be wrong about whether these things are down."""
        if not (self._overloads.untried or self._overloads.overstated):
            return Doubt()
        model = self.model

        def inputs(thing: int) -> tuple[int, ...]:
            return () if thing in self._held or thing in model.buses else model.needs[thing] + model.suppliers[thing]

        return self._overloads.doubt(model.buses.intersection(closure(things, inputs)).difference(self._held))


def _wiring(model: FailureModel, events: Events, held: frozenset[int], budget: Budget) -> "_Wiring":
    # Overloads matter only where a bus supplies something or depends on something.
    coupled = any(model.consumers[bus] or model.suppliers[bus] for bus in model.buses)
    key = model.risks, tuple(events.probability), events.exclusive, events.worst_case, held, coupled
    wiring: _Wiring | None = model.compiled.get(key)
    if wiring is None:
        wiring = _Wiring(model, events)
        if coupled:
            wiring.add_grid(model, events, held, budget)
        if not (wiring.overloads.untried and budget.expired()):
            if len(model.compiled) >= MOST_KEPT:
                del model.compiled[next(iter(model.compiled))]
            model.compiled[key] = wiring
    return wiring


class _Wiring:
    """What the circuit has beyond the model's `needs` and `suppliers`, which a plan may edit at little cost."""

    def __init__(self, model: FailureModel, events: Events) -> None:
        self.terms: list[tuple[Term, ...]] = [()] * len(model.refs)
        self.also_any_of: dict[int, tuple[int, ...]] = defaultdict(tuple)
        self.any_of: list[tuple[int, ...]] = []
        self.all_of: list[tuple[int, ...]] = []
        """These two are of the wires that are no things."""
        self.rewired: list[int] = []
        """The buses whose suppliers have moved to another wire."""
        self.overloads = Overloads()
        probability = events.probability
        for risk in model.risks:
            if probability[risk] > 0:
                self.terms[risk] = ((risk,),)
        inner = model.inner_groups
        for group, members in model.members.items():
            for thing, chance in members if group in inner or self.terms[group] else ():
                coin = () if chance is None or probability[chance] >= 1 else (chance,)
                if coin and probability[coin[0]] <= 0:
                    continue
                if group not in inner:
                    self.terms[thing] += ((group, *coin),)
                else:
                    self.also_any_of[thing] += (self._new(all_of=(group, self._new([coin]))) if coin else group,)

    def add_grid(self, model: FailureModel, events: Events, held: frozenset[int], budget: Budget) -> None:
        """Move what fails a bus to a wire of its own, and make the bus down when that is, or it reaches no source."""
        if model.can_overload:
            self.overloads = overloads(model, events, held, budget)
        for combination, buses in self.overloads.terms.items():
            for bus in buses:
                self.terms[bus] += (tuple(sorted(combination)),)
        sources = set(model.path(f"supply:{bus}" for bus in model.grid.sources))
        self.rewired = sorted(model.buses.difference(model.path(f"supply:{bus}" for bus in model.grid.dark())))
        failed: dict[int, Signal] = {}
        for bus in self.rewired:
            causes = self.terms[bus], self.also_any_of.pop(bus, ()), model.suppliers[bus]
            failed[bus] = self._new(*causes) if any(causes) and bus not in held else None
            self.terms[bus] = ()
        lines = [
            (a, z, line if self.terms[line] or line in self.also_any_of or model.suppliers[line] else None)
            for line, row in zip(model.things["line"], model.network.power_lines, strict=True)
            for a, z in [model.path((f"supply:{row.a}", f"supply:{row.z}"))]
            if a in failed
        ]
        for bus, dark in islanded(failed, lines, sources, self._any, self._all).items():
            self.also_any_of[bus] = () if dark is None else (dark,)

    def _new(self, terms: Iterable[Term] = (), any_of: Iterable[int] = (), all_of: Iterable[int] = ()) -> int:
        self.terms.append(tuple(terms))
        self.any_of.append(tuple(any_of))
        self.all_of.append(tuple(all_of))
        return len(self.terms) - 1

    def _any(self, signals: Iterable[Signal]) -> Signal:
        wires = sorted({wire for wire in signals if wire is not None})
        return self._new(any_of=wires) if len(wires) > 1 else next(iter(wires), None)

    def _all(self, signals: Iterable[Signal]) -> Signal:
        distinct = set(signals)
        wires = sorted(wire for wire in distinct if wire is not None)
        return None if None in distinct else self._new(all_of=wires) if len(wires) > 1 else wires[0]
