"""Which doubts about the data could hide a risk that takes all of some routes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

import networkx as nx

from underlay.analytics.failure.exposure import Exposure, PairExposure
from underlay.analytics.failure.model import NOTHING, Path
from underlay.analytics.network import Doubt


class Doubting:
    """The doubts that nobody has accepted. It caches, so make one for an exposure and keep it."""

    def __init__(self, exposure: Exposure) -> None:
        self._exposure = exposure
        self._model = model = exposure.model
        self.open = {doubt.id: doubt for doubt in model.network.doubts if not doubt.accepted}
        self._everywhere = [key for key, doubt in self.open.items() if not doubt.about]
        self._unknown: dict[int, list[str]] = defaultdict(list)
        self._alike: dict[int, list[str]] = defaultdict(list)
        self._of_service: dict[str, list[str]] = defaultdict(list)
        likeness: nx.Graph[int] = nx.Graph()
        for key, doubt in self.open.items():
            things = [model.index[ref] for ref in doubt.about if ref in model.index]
            for thing in things:
                (self._alike if doubt.may_be_one else self._unknown)[thing].append(key)
            if doubt.may_be_one:
                nx.add_path(likeness, things)
                continue
            for ref in doubt.about:
                if ref.startswith("service:"):
                    self._of_service[ref].append(key)
        # If D1 may be d1 and d1 may be D-1, all three may be one.
        self._twins = {thing: twins for twins in map(frozenset, nx.connected_components(likeness)) for thing in twins}
        self._under: dict[int, frozenset[int]] = {}

    def on(self, pair: PairExposure, routes: Sequence[Path], services: Iterable[str] = ()) -> tuple[Doubt, ...]:
        """Those that could add to the risks that take all the routes, which belong to these `services` (references)."""
        if not self.open:
            return ()
        met = [self._met(route, pair.held) for route in routes]
        own = [key for ref in services for key in self._of_service.get(ref, ())]
        unknown = [key for thing in NOTHING.union(*met) for key in self._unknown.get(thing, ())]
        twins = {self._twins[thing] for things in met for thing in things if thing in self._twins}
        found = {*self._everywhere, *own}
        if unknown or twins:
            clear = [
                (route, things)
                for route, things in zip(routes, met, strict=True)
                if self._unknown.keys().isdisjoint(things) and self._model.unknown_links.isdisjoint(route)
            ]
            fatal = pair.fatal_risks(routes)
            if len(clear) < 2 or pair.fatal_risks([route for route, _ in clear]) != fatal:
                found.update(unknown)
            for alike in twins:
                if self._could_take_all(pair, alike, clear, fatal):
                    found.update(key for thing in alike for key in self._alike[thing])
        return tuple(self.open[key] for key in sorted(found))

    def _could_take_all(
        self, pair: PairExposure, alike: frozenset[int], clear: list[tuple[Path, frozenset[int]]], fatal: frozenset[int]
    ) -> bool:
        """Were these things one, it would have the risks of each, and one of those may take the other routes."""
        others = [route for route, things in clear if things.isdisjoint(alike)]
        risks = NOTHING.union(*map(self._exposure.risks, alike - pair.held))
        return not others or not risks.isdisjoint(pair.fatal_risks(others) - fatal)

    def _met(self, route: Path, held: frozenset[int]) -> frozenset[int]:
        """The doubted things that the route depends on, other than through its ends."""
        reached = NOTHING.union(*map(self._reached_under, route)) - held
        return NOTHING.union(*map(self._reached_by.__getitem__, reached)) - held

    def _reached_under(self, thing: int) -> frozenset[int]:
        if thing not in self._under:
            below = map(self._reached_under, self._model.needs[thing])
            self._under[thing] = frozenset([thing] if thing in self._reached_by else ()).union(*below)
        return self._under[thing]

    @cached_property
    def _reached_by(self) -> dict[int, set[int]]:
        """For each thing, the doubted things that it is, belongs to, stands in or draws power through."""
        model = self._model
        onward: nx.DiGraph[int] = nx.DiGraph()
        onward.add_nodes_from([*self._unknown, *self._twins])
        onward.add_edges_from((group, strike.thing) for group, strikes in model.members.items() for strike in strikes)
        onward.add_edges_from((feed, thing) for thing, feeds in enumerate(model.suppliers) for feed in feeds)
        onward.add_edges_from((site, node) for node, site in model.site.items())
        for thing, line in zip(model.things["line"], model.network.power_lines, strict=True):
            nx.add_cycle(onward, [model.index[f"supply:{line.a}"], thing, model.index[f"supply:{line.z}"]])
        reached = defaultdict(set)
        for doubted in {*self._unknown, *self._twins}:
            for thing in (doubted, *nx.descendants(onward, doubted)):
                reached[thing].add(doubted)
        return dict(reached)
