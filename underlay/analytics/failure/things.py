"""A network's things, numbered, with their relations, probabilities and layers.

Every node, supply, line, group, fiber and lightpath is a *thing* with an index. A *risk* is the index of a thing whose
own failure is in play. An *event* is a risk or a *chance*: the coin of one group member that fails with a probability
below 1.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.assumptions import CutRate, fiber_lengths
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.walks import bottom_up, closure
from underlay.analytics.network import PHYSICAL_LAYER, Network, buses_of, id_of, kind_of

RISK_KINDS = ("fiber", "node", "group", "supply", "line")
NOTHING: frozenset[int] = frozenset()

Path = tuple[int, ...]
"""A route as the things that are its links, in order."""


class Member(NamedTuple):
    thing: int
    chance: int | None = None
    """The event on which it fails with its group; None where it always does."""


class Things:
    def __init__(self, network: Network, kinds: Iterable[str], cut_rate: CutRate) -> None:
        self.network = network
        self.kinds = frozenset(kinds)
        self.cut_rate = cut_rate
        if unknown := self.kinds.difference(RISK_KINDS):
            raise QuestionError(f"{min(unknown)!r} is no kind of risk; the kinds are {', '.join(RISK_KINDS)}")
        self._number_things()
        self._link_things()
        self._set_probabilities()
        self._layers: dict[str, Layer] = {}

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
        if "group" in self.kinds and network.survey.places:
            self._share_out_cuts()
        self.members: dict[int, list[Member]] = {group: [] for group in self.things["group"]}
        for row in network.risk_members:
            if row.probability <= 0:
                continue
            chance = None
            if row.probability < 1:
                chance = len(self.probability)
                self.probability.append(row.probability)
            self.members[self.index[f"group:{row.group}"]].append(Member(self.index[row.member], chance))

    def _share_out_cuts(self) -> None:
        """A cut in shared ground is an event of its group, and no longer of each fiber, which keeps its total.

        The ground is as safe a metre as the safest fiber in it, or it would cut that one more often than is stated.
        """
        fibers = self.things["fiber"]
        rate = {fiber: -math.log1p(-min(self.probability[fiber], 1 - 1e-12)) for fiber in fibers}
        left = dict(rate)
        for key, ground in self.network.survey.places.items():
            if ground.shares:
                members = self.path(ground.members)
                shared = min(rate[fiber] * share for fiber, share in zip(members, ground.shares, strict=True))
                self.probability[self.index[f"group:{key}"]] = -math.expm1(-shared)
                for fiber in members:
                    left[fiber] -= shared
        for fiber in fibers:
            if left[fiber] != rate[fiber] and self.probability[fiber] < 1:
                self.probability[fiber] = -math.expm1(-max(0.0, left[fiber]))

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
        return tuple(sorted(map(self.refs.__getitem__, things)))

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

    def layer_of(self, link: int) -> str:
        row = link - self.things["lightpath"].start
        return PHYSICAL_LAYER if row < 0 else self.network.lightpaths[row].layer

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
            if place := self._place_in_layers:
                ends = {link: (place.get(a, a), place.get(z, z)) for link, (a, z) in ends.items()}
            self._layers[name] = Layer(name, tuple(sorted({end for pair in ends.values() for end in pair})), ends)
        return self._layers[name]

    @cached_property
    def inner_groups(self) -> frozenset[int]:
        """The groups that are members of others."""
        return frozenset(thing for members in self.members.values() for thing, _ in members if thing in self.members)

    @cached_property
    def _place_in_layers(self) -> dict[int, int]:
        """The site that stands for a device in layers. The device's links still fail with it."""
        inside = {thing for thing, node in enumerate(self.network.nodes) if node.in_layers_as == "site"}
        return {node: next((site for site in self.sites_of(node) if site not in inside), node) for node in inside}

    @cached_property
    def buses(self) -> frozenset[int]:
        """The supplies that are in the grid."""
        return frozenset(self.index[f"supply:{bus}"] for bus in buses_of(self.network))
