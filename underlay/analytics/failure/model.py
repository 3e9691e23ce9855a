"""A network's things, numbered, and what goes down with what.

Every node, supply, line, group, fiber and lightpath is a *thing* with an index. A *risk* is the index of a thing whose
own failure is in play. An *event* is a risk or a *chance*: the coin of one group member that fails with a probability
below 1. The failure rules are four relations between things: a group's `members`, what a thing `needs`, its
`suppliers`, and the `grid`. `FailureModel.down` follows them forwards from given risks, and `circuit.py` compiles them
for the analyses that ask about all sets of risks at once. No analysis has rules of its own.
"""

from collections import defaultdict
from collections.abc import Collection, Container, Hashable, Iterable, Iterator, Mapping
from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.assumptions import DEFAULT_CUT_RATE, CutRate, fiber_lengths
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.walks import bottom_up, closure
from underlay.analytics.network import PHYSICAL_LAYER, Network, buses_of, id_of, kind_of

if TYPE_CHECKING:
    from underlay.analytics.grid.cascade import Grid

RISK_KINDS = ("fiber", "node", "group", "supply", "line")
NOTHING: frozenset[int] = frozenset()

Path = tuple[int, ...]
"""A route as the things that are its links, in order."""


class Member(NamedTuple):
    thing: int
    chance: int | None = None
    """The event on which it fails with its group; None where it always does."""


class FailureModel:
    def __init__(
        self,
        network: Network,
        kinds: Iterable[str] = RISK_KINDS,
        *,
        cascade: bool = True,
        cut_rate: CutRate = DEFAULT_CUT_RATE,
    ) -> None:
        self.network = network
        self.kinds = frozenset(kinds)
        self.cascade = cascade
        self.cut_rate = cut_rate
        if unknown := self.kinds.difference(RISK_KINDS):
            raise QuestionError(f"{min(unknown)!r} is no kind of risk; the kinds are {', '.join(RISK_KINDS)}")
        self._number_things()
        self._link_things()
        self._set_probabilities()
        self._layers: dict[str, Layer] = {}
        self.compiled: dict[Hashable, Any] = {}
        """What `circuit.py` has worked out about the risks and the grid."""

    def _number_things(self) -> None:
        network = self.network
        self.refs: list[str] = []
        self.things: dict[str, range] = {}
        """The indices of each kind, in the order of the network's rows."""
        for kind, rows in (
            ("node", network.nodes),
            ("supply", network.supply_nodes),
            ("line", network.power_lines),
            ("group", network.risk_groups),
            ("fiber", network.fibers),
            ("lightpath", network.lightpaths),
        ):
            self.things[kind] = range(len(self.refs), len(self.refs) + len(rows))
            self.refs += [f"{kind}:{row.id}" for row in rows]
        self.index = {ref: thing for thing, ref in enumerate(self.refs)}
        self.risks = tuple(thing for kind, things in self.things.items() if kind in self.kinds for thing in things)
        self.links = range(self.things["fiber"].start, len(self.refs))

    def _link_things(self) -> None:
        network, index = self.network, self.index
        nodes = {node.id: thing for thing, node in enumerate(network.nodes)}
        self.site = {nodes[node.id]: nodes[node.site] for node in network.nodes if node.site is not None}
        ends = [(nodes[link.a], nodes[link.z]) for rows in (network.fibers, network.lightpaths) for link in rows]
        self.ends = dict(zip(self.links, ends, strict=True))
        self.rides: dict[int, Path] = {
            thing: self.path(lightpath.route)
            for thing, lightpath in zip(self.things["lightpath"], network.lightpaths, strict=True)
        }
        self.needs: list[tuple[int, ...]] = [(self.site[t],) if t in self.site else () for t in range(self.links.start)]
        self.needs += [pair + self.rides.get(link, ()) for link, pair in self.ends.items()]
        self.suppliers: list[tuple[int, ...]] = [()] * len(self.refs)
        for supply in network.supplies:
            self.suppliers[index[supply.consumer]] += (index[supply.supplier],)

    def _set_probabilities(self) -> None:
        network = self.network
        self._lengths = dict(zip(self.things["fiber"], fiber_lengths(network), strict=True))
        self.probability: list[float] = [
            *(node.failure_probability or 0.0 for node in network.nodes),
            *(supply.failure_probability or 0.0 for supply in network.supply_nodes),
            *(line.failure_probability or 0.0 for line in network.power_lines),
            *(group.probability or 0.0 for group in network.risk_groups),
            *(
                self.cut_rate.unavailability(length) if fiber.failure_probability is None else fiber.failure_probability
                for fiber, length in zip(network.fibers, self._lengths.values(), strict=True)
            ),
            *[0.0] * len(network.lightpaths),
        ]
        """By event: the things first, then the chances."""
        self.members: dict[int, list[Member]] = {group: [] for group in self.things["group"]}
        for row in network.risk_members:
            if row.probability <= 0:
                continue
            chance = None
            if row.probability < 1:
                chance = len(self.probability)
                self.probability.append(row.probability)
            self.members[self.index[f"group:{row.group}"]].append(Member(self.index[row.member], chance))

    def kind(self, thing: int) -> str:
        return kind_of(self.refs[thing])

    def id(self, thing: int) -> str:
        return id_of(self.refs[thing])

    def node(self, node_id: str) -> int:
        return self.index[f"node:{node_id}"]

    def path(self, route: Iterable[str]) -> Path:
        return tuple(map(self.index.__getitem__, route))

    def names(self, things: Iterable[int]) -> tuple[str, ...]:
        """The references of a set of things, sorted."""
        return tuple(sorted(self.refs[thing] for thing in things))

    def sites_of(self, node: int) -> Iterator[int]:
        while node in self.site:
            node = self.site[node]
            yield node

    def held_up(self, *ends: int) -> frozenset[int]:
        """What a question about these ends keeps up: the ends and their sites."""
        return frozenset(ends).union(*map(self.sites_of, ends))

    def length_km(self, link: int) -> float:
        """A fiber's length, or the sum of what a lightpath rides (0 where it has no route)."""
        lengths = self._lengths
        if link not in lengths:
            for each in bottom_up(link, self.rides.__getitem__, lengths):
                lengths[each] = sum(map(lengths.__getitem__, self.rides[each]), 0.0)
        return lengths[link]

    def under(self, links: Iterable[int]) -> list[int]:
        """These links and all that they ride, to any depth."""
        return closure(links, lambda link: self.rides.get(link, ()))

    def fibers_under(self, link: int) -> frozenset[int]:
        return frozenset(below for below in self.under((link,)) if below not in self.rides)

    @cached_property
    def unknown_links(self) -> frozenset[int]:
        """Lightpaths whose risks are unknown: those with no route, and those that ride them."""
        unrouted = {link for link, route in self.rides.items() if not route}
        return frozenset(self.spread(unrouted)) if unrouted else NOTHING

    @cached_property
    def layer_names(self) -> tuple[str, ...]:
        """From the bottom up. Of layers equally high, the one with most links counts as the higher."""
        layer_of = dict(zip(self.things["lightpath"], (row.layer for row in self.network.lightpaths), strict=True))
        sizes: dict[str, int] = defaultdict(int)
        below: dict[str, set[str]] = defaultdict(set)
        for link, name in layer_of.items():
            sizes[name] += 1
            below[name].update(layer_of[hop] for hop in self.rides[link] if hop in layer_of)
        upper = sorted(sizes, key=lambda name: (len(closure(below[name], below.__getitem__)), sizes[name], name))
        return (PHYSICAL_LAYER, *upper) if self.network.fibers else tuple(upper)

    def layer(self, name: str | None = None) -> Layer:
        """A layer by name; the top one by default."""
        if not self.layer_names:
            raise QuestionError("the network has no fibers or lightpaths")
        name = self.layer_names[-1] if name is None else name
        if name not in self.layer_names:
            raise QuestionError(f"there is no layer {name!r}; the layers are {', '.join(self.layer_names)}")
        if name not in self._layers:
            rows = zip(self.things["lightpath"], self.network.lightpaths, strict=True)
            links = self.things["fiber"] if name == PHYSICAL_LAYER else [t for t, row in rows if row.layer == name]
            ends = {link: self.ends[link] for link in links}
            self._layers[name] = Layer(name, tuple(sorted({end for pair in ends.values() for end in pair})), ends)
        return self._layers[name]

    @cached_property
    def buses(self) -> frozenset[int]:
        """The supplies that are in the grid."""
        return frozenset(self.index[f"supply:{bus}"] for bus in buses_of(self.network))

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
        if not self.network.power_lines:
            return NOTHING
        groups = defaultdict(list)
        for group, members in self.members.items():
            for member in members:
                groups[member.thing].append(group)
        return frozenset(closure(self.grid_things, lambda t: (*self.needs[t], *self.suppliers[t], *groups[t])))

    @cached_property
    def can_overload(self) -> bool:
        """Whether lines may trip. Only then can one more failure, or one fewer end held up, take less down."""
        return self.cascade and bool(self.network.power_lines) and self.grid.can_trip

    @cached_property
    def dependents(self) -> list[list[int]]:
        """The inverse of `needs`, each list in rising order."""
        return _inverse(self.needs)

    @cached_property
    def consumers(self) -> list[list[int]]:
        """The inverse of `suppliers`."""
        return _inverse(self.suppliers)

    def down(self, risks: Iterable[int], held: Collection[int] = NOTHING, *, links: bool = True) -> set[int]:
        """Everything that is down, in the worst case, when these risks occur together and `held` stays up.

        The worst case is that all members fail with their groups. A cascade can be worse for fewer failures, so it
        is also run with none of the uncertain members that bear on the grid, and with each of them alone.
        """
        risks = list(risks)
        struck = self.struck(risks)
        if self.grid_inputs.isdisjoint(struck):
            return self.spread(struck, held, links=links)
        down = self.outcome(struck, held, links=links)
        if self.can_overload and (chances := self.grid_chances(struck)):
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

    def grid_chances(self, struck: Iterable[int]) -> list[int]:
        """The chances that bear on the grid, of the members of the groups among these things."""
        members = (member for group in struck for member in self.members.get(group, ()))
        return sorted(chance for thing, chance in members if chance is not None and thing in self.grid_inputs)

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
