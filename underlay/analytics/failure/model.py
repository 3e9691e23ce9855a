"""What goes down with what.

The failure rules are four relations between things: a group's `members`, what a thing `needs`, its `suppliers`, and the
`grid`. `FailureModel.down` follows them forwards from given risks, and `circuit.py` compiles them for the analyses that
ask about all sets of risks at once. No analysis has rules of its own.
"""

from collections import defaultdict
from collections.abc import Collection, Container, Hashable, Iterable, Iterator, Mapping
from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from underlay.analytics.failure.assumptions import DEFAULT_CUT_RATE, CutRate
from underlay.analytics.failure.things import NOTHING, RISK_KINDS, Path, Things
from underlay.analytics.failure.walks import closure
from underlay.analytics.network import Network

if TYPE_CHECKING:
    from underlay.analytics.grid.cascade import Grid

__all__ = ["DISC", "NOTHING", "RISK_KINDS", "FailureModel", "Path"]

DISC = "disc"
"""The kind of a group that stands for a disaster wherever it strikes."""


class FailureModel(Things):
    """Making one takes linear time. It caches, so make one for a network and keep it."""

    def __init__(
        self,
        network: Network,
        kinds: Iterable[str] = RISK_KINDS,
        *,
        cascade: bool = True,
        cut_rate: CutRate = DEFAULT_CUT_RATE,
    ) -> None:
        super().__init__(network, kinds, cut_rate)
        self.cascade = cascade
        self.compiled: dict[Hashable, Any] = {}
        """What `circuit.py` has worked out about the risks and the grid."""

    @cached_property
    def unknown_links(self) -> frozenset[int]:
        """Lightpaths whose risks are unknown: those with no route, and those that ride them."""
        unrouted = {link for link, route in self.rides.items() if not route}
        return frozenset(self.spread(unrouted)) if unrouted else NOTHING

    @cached_property
    def grid(self) -> "Grid":
        from underlay.analytics.grid.cascade import Grid  # SciPy is slow to load, and most networks have no grid.

        return Grid(self.network)

    @cached_property
    def grid_things(self) -> frozenset[int]:
        """The buses and the power lines."""
        return self.buses.union(self.things["line"])

    @cached_property
    def grid_inputs(self) -> frozenset[int]:
        """All that bears on the grid: its own things, what supplies or houses them, and the groups over any of it."""
        return self.inputs(self.grid_things) if self.network.power_lines else NOTHING

    def inputs(self, things: Iterable[int]) -> frozenset[int]:
        """These things, all that they need or are supplied by, and the groups over any of it; not the grid."""
        groups = defaultdict(list)
        for group, members in self.members.items():
            for member in members:
                groups[member.thing].append(group)
        return frozenset(closure(things, lambda t: (*self.needs[t], *self.suppliers[t], *groups[t])))

    @cached_property
    def can_overload(self) -> bool:
        """Whether lines may trip. Only then can one more failure take less down."""
        return self.cascade and bool(self.network.power_lines) and self.grid.can_trip

    @cached_property
    def dependents(self) -> list[list[int]]:
        """The inverse of `needs`, each list in rising order."""
        return _inverse(self.needs)

    @cached_property
    def consumers(self) -> list[list[int]]:
        """The inverse of `suppliers`."""
        return _inverse(self.suppliers)

    @cached_property
    def _discs(self) -> dict[int, list[int]]:
        """By member. What the geometry shows to be in one place with a site is a small disc too."""
        discs, survey = defaultdict(list), self.network.survey
        for group, row in zip(self.things["group"], self.network.risk_groups, strict=True):
            for member in (
                self.members[group] if row.kind == DISC or (row.kind == "site" and survey.adds(row.id)) else ()
            ):
                discs[member.thing].append(group)
        return dict(discs)

    def discs_over(self, held: Iterable[int]) -> frozenset[int]:
        """These do not occur while `held` stays up: a disc over an end takes the first link of every route."""
        return NOTHING.union(*(self._discs.get(thing, ()) for thing in held)) if self._discs else NOTHING

    def down(self, risks: Iterable[int], held: Collection[int] = NOTHING, *, links: bool = True) -> set[int]:
        """Everything that is down, in the worst case, when these risks occur together and `held` stays up.

        The worst case is that all members fail with their groups. A cascade can be worse for fewer failures, so it
        is also run with none of the uncertain members that bear on the grid, and with each of them alone.
        """
        risks = list(set(risks) - self.discs_over(held) if held else risks)
        struck = self.struck(risks)
        if self.grid_inputs.isdisjoint(struck):
            return self.spread(struck, held, links=links)
        down = self.outcome(struck, held, links=links)
        if self.can_overload and (chances := self.chances(struck, self.grid_inputs)):
            for some in [(), *((chance,) for chance in chances)]:
                down |= self.outcome(self.struck(risks, some), held, links=links)
        return down

    def struck(self, failed: Iterable[int], chances: Container[int] | None = None) -> set[int]:
        """These things with the members of the groups among them, to any depth, when these chances occur (or all)."""
        struck, members = set(failed), self.members
        groups = [thing for thing in struck if thing in members]
        for group in groups:
            for thing, chance in members[group]:
                if thing not in struck and (chances is None or chance is None or chance in chances):
                    struck.add(thing)
                    if thing in members:
                        groups.append(thing)
        return struck

    def chances(self, struck: Iterable[int], among: Container[int]) -> list[int]:
        """The chances of the members of the struck groups, for those members that are `among` these things."""
        members = (member for group in struck for member in self.members.get(group, ()))
        return sorted(chance for thing, chance in members if chance is not None and thing in among)

    def outcome(
        self, struck: Iterable[int], held: Collection[int] = NOTHING, *, links: bool = True, trip: bool = True
    ) -> set[int]:
        """All that is down after the last of the `rounds`."""
        *_, (_, down) = self.rounds(struck, held, links=links, trip=trip)
        return down

    def rounds(
        self, struck: Iterable[int], held: Collection[int] = NOTHING, *, links: bool = True, trip: bool = True
    ) -> Iterator[tuple[tuple[str, ...], set[int]]]:
        """For the failure itself and then each round of its cascade: the lines that trip, and all that is then down."""
        down = self.spread(struck, held, links=links)
        if self.grid_things.isdisjoint(down):
            yield (), down
            return
        first, accounted = True, set[int]()
        # A bus can depend on a site that the cascade takes down; its loss then starts the grid off again.
        while not (failed := down & self.grid_things) <= accounted:
            accounted = failed
            for each in self.grid.cascade([self.refs[thing] for thing in failed], trip and self.cascade).rounds:
                lost = [f"line:{line}" for line in each.lines_tripped] + [f"supply:{bus}" for bus in each.buses_down]
                accounted.update(thing for thing in self.path(lost) if thing not in held)
                news = not accounted <= down
                if news:
                    down = self.spread(down | accounted, held, links=links)
                if news or first:
                    yield each.lines_tripped, down
                first = False

    def spread(self, failed: Iterable[int], held: Collection[int] = NOTHING, *, links: bool = True) -> set[int]:
        """The failed things and all that needs them or is supplied by them. `links=False` does not spread to links."""
        dependents, consumers, suppliers = self.dependents, self.consumers, self.suppliers
        stop = len(self.refs) if links else self.links.start
        down = {thing for thing in failed if thing not in held}
        frontier = list(down)
        while frontier:
            thing = frontier.pop()
            for dependent in dependents[thing]:
                if dependent >= stop:
                    break
                if dependent not in down and dependent not in held:
                    down.add(dependent)
                    frontier.append(dependent)
            for consumer in consumers[thing]:
                if consumer not in down and consumer not in held and down.issuperset(suppliers[consumer]):
                    down.add(consumer)
                    frontier.append(consumer)
        return down

    def edited(
        self, rides: Mapping[int, Path], suppliers: Mapping[int, Collection[int]], network: Network | None = None
    ) -> Self:
        """A copy with other routes for some lightpaths and other suppliers for some consumers.

        Things keep their numbers, and it is far quicker than compiling afresh. It holds the `network` that is given
        or else this one's, whose rows then do not show the edits.
        """
        if self.network.power_lines:
            _ = self.grid, self.grid_inputs  # Made now, so that all copies share them.
        model = copy(self)
        model.network = network or self.network
        if rides:
            model.rides, model.needs, model.dependents = self.rides | dict(rides), [*self.needs], [*self.dependents]
            for link, route in rides.items():
                _relate(model.needs, model.dependents, link, self.ends[link] + route)
            model._lengths = dict(self._lengths)
            for link in self.spread(rides):
                model._lengths.pop(link, None)
            if self.unknown_links or () in rides.values():
                vars(model).pop("unknown_links", None)
        if suppliers:
            model.suppliers, model.consumers = [*self.suppliers], [*self.consumers]
            for consumer, feeds in suppliers.items():
                _relate(model.suppliers, model.consumers, consumer, tuple(feeds))
            if not self.grid_inputs.isdisjoint(suppliers):
                vars(model).pop("grid_inputs", None)
                model.compiled = {}
        return model


def _relate(relation: list[tuple[int, ...]], inverse: list[list[int]], thing: int, others: tuple[int, ...]) -> None:
    """Change one row of a relation, and its inverse, whose lists are shared with the original and so are replaced."""
    for other in {*relation[thing]}.symmetric_difference(others):
        rest = [each for each in inverse[other] if each != thing]
        inverse[other] = sorted([*rest, thing]) if other in others else rest
    relation[thing] = others


def _inverse(relation: list[tuple[int, ...]]) -> list[list[int]]:
    inverse: list[list[int]] = [[] for _ in relation]
    for thing, others in enumerate(relation):
        for other in others:
            inverse[other].append(thing)
    return inverse
