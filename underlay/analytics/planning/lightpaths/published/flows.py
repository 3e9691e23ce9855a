"""The part that the three programs share: each lightpath as a unit of flow over the carrier, within the limits.

The programs come from Lee, Lee and Modiano, "Reliability in Layered Networks with Random Link Failures", VIII-A. They
speak of a fiber where this speaks of an *outage*, what any one risk takes, so that they respect ducts and sites.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

from underlay.analytics.budget import Budget
from underlay.analytics.failure.model import NOTHING
from underlay.analytics.planning.lightpaths.setting import Setting

Term = Any
"""A number, variable or linear expression of either solver."""
METRES = 1000
MOST_FLOW_VARIABLES = 400_000


@dataclass(frozen=True)
class Outage:
    hops: frozenset[int]
    """The lower links that it takes."""
    nodes: frozenset[int]
    lightpaths: frozenset[int]
    """Those that it takes however they are routed."""


def outages(setting: Setting) -> list[Outage]:
    """What each single risk takes; risks that take the same count once."""
    taken: dict[int, list[int]] = defaultdict(list)
    for thing, causes in chain(setting.causes.items(), setting.own_causes.items()):
        for cause in causes:
            taken[cause].append(thing)
    found = []
    for risk in setting.model.risks:
        things = frozenset(thing for cause in setting.gates.after(NOTHING, (risk,)) for thing in taken.get(cause, ()))
        nodes = frozenset(thing for thing in things if thing in setting.layer.neighbours)
        lightpaths = frozenset(thing for thing in things if thing in setting.own_causes)
        if things:
            found.append(Outage(things - nodes - lightpaths, nodes, lightpaths))
    return list(dict.fromkeys(found))


def flow_variables(setting: Setting) -> int:
    return 2 * len(setting.movable) * len(setting.carrier.ends)


class Flows:
    """`variable` makes a variable between 0 and 1, and `require` adds a constraint."""

    def __init__(
        self, setting: Setting, variable: Callable[[], Term], require: Callable[[Any], object], budget: Budget
    ) -> None:
        self.setting, self.require, self._variable, self._budget = setting, require, variable, budget
        self.outages = outages(setting)
        self.arcs: dict[int, dict[int, tuple[Term, Term]]] = {}
        """For each movable lightpath and carrier link, the flow from the link's `a` and the flow from its `z`."""
        self.kept: dict[int, Term] = {}
        """Whether a lightpath stays as it is, in which case it has no flow; only where changes are limited."""
        self._lost: dict[tuple[int, Outage], Term] = {}
        for link in setting.movable:
            self._add_lightpath(link)
        self._limit_load()
        if self.kept and setting.limits.max_changes is not None:
            require(sum(self.kept.values()) >= len(setting.movable) - setting.limits.max_changes)

    def _add_lightpath(self, link: int) -> None:
        self._budget.check()
        setting, carrier = self.setting, self.setting.carrier
        arcs = self.arcs[link] = {
            hop: (self._variable(), self._variable()) for hop, (a, z) in carrier.ends.items() if a != z
        }
        if setting.limits.max_changes is not None and setting.is_known(setting.present[link]):
            self.kept[link] = self._variable()
        source, sink = setting.places[link]
        sent = 1 - self.kept.get(link, 0)
        for place, hops in carrier.neighbours.items():
            if hops:
                leaving = sum(self.leaving(link, hop, place) - self.leaving(link, hop, far) for hop, far in hops)
                self.require(leaving == (sent if place == source else -sent if place == sink else 0))
        if (most_km := setting.limits.max_length_km) is not None:
            metres = sum(math.ceil(setting.lengths[hop] * METRES - 1e-6) * sum(both) for hop, both in arcs.items())
            self.require(metres <= math.floor(most_km * METRES + 1e-6))

    def _limit_load(self) -> None:
        setting, most = self.setting, self.setting.limits.max_per_fiber
        if most is None or not self.arcs:
            return
        fixed = setting.load(route for link, route in setting.present.items() if link not in self.arcs)
        for hop in self.arcs[setting.movable[0]]:
            self._budget.check()
            self.require(sum(self._rides(link, hop) for link in self.arcs) <= max(0, most - fixed[hop]))

    def leaving(self, link: int, hop: int, place: int) -> Term:
        return self.arcs[link][hop][self.setting.carrier.ends[hop][0] != place]

    def _rides(self, link: int, hop: int) -> Term:
        staying = self.kept.get(link, 0) if hop in self.setting.present[link] else 0
        return sum(self.arcs[link].get(hop, ()), staying)

    def hops(self) -> Iterator[Term]:
        """Terms that add up to the number of hops of the movable lightpaths."""
        yield from (arc for arcs in self.arcs.values() for both in arcs.values() for arc in both)
        yield from (len(self.setting.present[link]) * kept for link, kept in self.kept.items())

    def exposed(self, outage: Outage, links: Iterable[int]) -> list[int]:
        """Those of the lightpaths that join nodes that the outage leaves up."""
        return [link for link in links if outage.nodes.isdisjoint(self.setting.layer.ends[link])]

    def lost(self, link: int, outage: Outage) -> Term:
        """At least 1 where the outage takes the lightpath."""
        if link in outage.lightpaths:
            return 1
        if link not in self.arcs:
            return int(not outage.hops.isdisjoint(self.setting.present[link]))
        if len(outage.hops) <= 1:
            return sum(self._rides(link, hop) for hop in outage.hops)
        if (link, outage) not in self._lost:
            self._budget.check()
            self._lost[link, outage] = self._variable()
            for hop in outage.hops:
                self.require(self._lost[link, outage] >= self._rides(link, hop))
        return self._lost[link, outage]
