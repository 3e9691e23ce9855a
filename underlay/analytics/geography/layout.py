"""A network's surveyed fibers and its sites as tracks, and where they come within the distance of each other."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from underlay.analytics.failure.assumptions import positions
from underlay.analytics.geography.contacts import Ends, Pair, contacts, separations
from underlay.analytics.geography.coverage import REACH_M, coarse_steps, gaps_and_ends
from underlay.analytics.geography.globe import STEP_DEGREES, Floats, housing, in_space, norm
from underlay.analytics.geography.survey import Routes
from underlay.analytics.geography.tracks import sites_as_lines, tracks_of, usable_lines
from underlay.analytics.network import Fiber, Network, id_of


class Layout:
    """The fibers come first among the tracks' lines, and then the sites."""

    def __init__(self, network: Network, distance: float) -> None:
        self._network, self.distance = network, distance
        self.fibers, self._lines = usable_lines(network.fibers)
        self._housing = housing(network)
        self._positions = {node: (lon, lat) for node, (lat, lon) in positions(network).items()}
        self._sites = [node.id for node in network.nodes if node.lat is not None and node.lon is not None]
        self._place_by_tips()
        sites = sites_as_lines([self._positions[node] for node in self._sites])
        self.tracks = tracks_of(np.concatenate([self._lines, sites]))
        self.refs = [*(f"fiber:{fiber.id}" for fiber in self.fibers), *(f"node:{node}" for node in self._sites)]

    def _place_by_tips(self) -> None:
        """A node with no position stands at the tip of one of its fibers that the others come nearest to."""
        unplaced = [at for at, fiber in enumerate(self.fibers) if not {fiber.a, fiber.z} <= self._positions.keys()]
        if not unplaced:
            return
        tracks, at_node, tips = tracks_of(self._lines[unplaced]), defaultdict(list), {}
        for line, fiber in enumerate(self.fibers[at] for at in unplaced):
            loose = gaps_and_ends(tracks, line)[1]
            tips[fiber] = np.column_stack(tracks.position(loose if len(loose) else tracks.spans[line]))
            for end in {fiber.a, fiber.z} - self._positions.keys():
                at_node[end].append(fiber)
        for node, fibers in sorted(at_node.items(), key=lambda each: -len(each[1])):
            free = []
            for fiber in fibers:
                taken = self._positions.get(fiber.z if node == fiber.a else fiber.a)
                points = tips[fiber]
                if taken and len(points) > 1:
                    points = np.delete(points, norm(in_space(*points.T) - in_space(*np.array(taken))).argmin(), axis=0)
                free.append(points)
            misses = sum(norm(in_space(*free[0].T)[:, None] - in_space(*each.T)).min(axis=1) for each in free)
            self._positions[node] = tuple(free[0][np.argmin(misses)].tolist())
            self._sites.append(node)

    def _space(self, nodes: Sequence[str]) -> Floats:
        return in_space(*np.reshape([self._positions.get(node, (np.nan, np.nan)) for node in nodes], (-1, 2)).T)

    @cached_property
    def _roots(self) -> dict[str, int]:
        """A number for the outermost site of each node."""
        numbers: dict[str, int] = {}
        return {node: numbers.setdefault(chain[-1], len(numbers)) for node, chain in self._housing.items()}

    @cached_property
    def _ends(self) -> Ends:
        tracks, nodes = self.tracks, [end for fiber in self.fibers for end in (fiber.a, fiber.z)]
        space = self._space(nodes).reshape(-1, 2, 3)
        points = tracks.parts[tracks.line[tracks.parts[:, 0]] < len(self.fibers)].ravel()
        line, tip = tracks.line[points], np.zeros((len(self.fibers), 2))
        for side in (0, 1):
            away = norm(tracks.space[points] - space[line, side])
            # Where both ends are in one place, each takes a tip of its own.
            order = np.lexsort((away, side * (tracks.along[points] == tip[line, 0]) * (away <= REACH_M), line))
            nearest = order[np.searchsorted(line, np.arange(len(self.fibers)))]
            tip[:, side] = np.where(away[nearest] <= REACH_M, tracks.along[points[nearest]], np.nan)
        return Ends(tip, np.reshape([self._roots[node] for node in nodes], (-1, 2)), space)

    @cached_property
    def surveyed(self) -> list[str]:
        """The fibers that are drawn from end to end, and patch cables whose ends are in one place."""
        tracks, count = self.tracks, len(self.fibers)
        whole = np.isfinite(self._ends.tip.sum(axis=1))
        # Tracks cut a long step into pieces of over half the most, so only lines with such pieces need a look.
        long = (np.abs(np.diff(tracks.lon)) + np.abs(np.diff(tracks.lat)) > STEP_DEGREES / 2) & (
            np.diff(tracks.part) == 0
        )
        suspects = np.unique(tracks.line[:-1][long])
        whole[suspects[coarse_steps(self._lines[suspects])[0]]] = False
        for line in np.flatnonzero(whole & (np.bincount(tracks.line[tracks.parts[:, 0]])[:count] > 1)).tolist():
            whole[line] = not gaps_and_ends(tracks, line)[0]
        undrawn: list[Fiber] = [fiber for fiber in self._network.fibers if not fiber.geometry]
        apart = norm(self._space([fiber.a for fiber in undrawn]) - self._space([fiber.z for fiber in undrawn]))
        short = (apart <= self.distance) & np.array(
            [(fiber.length_km or 0) * 1000 <= REACH_M for fiber in undrawn], bool
        )
        return [fiber.id for fiber, known in zip([*self.fibers, *undrawn], [*whole, *short], strict=True) if known]

    @cached_property
    def touching(self) -> Floats:
        """The `contacts`, without those between a site and the fibers that end there."""
        rows, count, ends = contacts(self.tracks, self._ends, self.distance), len(self.fibers), self._ends
        fiber, site = np.sort(rows[:, :2].astype(np.intp), axis=1).T
        at = np.flatnonzero((fiber < count) & (site >= count))
        fiber, site = fiber[at], site[at] - count
        roots = np.array([self._roots[node] for node in self._sites], np.intp)
        near = norm(ends.space[fiber] - self._space(self._sites)[site, None]) <= self.distance
        return np.delete(rows, at[(near | (ends.site[fiber] == roots[site, None])).any(axis=1)], axis=0)

    def in_one_site(self, lines: Sequence[int]) -> bool:
        return min(lines) >= len(self.fibers) and len({self._roots[id_of(self.refs[line])] for line in lines}) == 1

    def separations(self, asked: Sequence[Routes]) -> list[float | None]:
        """How close each two routes come, apart from their approach to the ends that they share."""
        number, pairs = {ref: line for line, ref in enumerate(self.refs)}, {}
        site_space = self._space(self._sites)
        for at, routes in enumerate(asked):
            ends = self._space([end for end in routes.ends if end in self._positions])
            sides = []
            for route in (routes.one, routes.other):
                lines = np.array([number[ref] for ref in route if ref in number], np.intp)
                sites = lines[lines >= len(self.fibers)]
                away = norm(site_space[sites - len(self.fibers), None] - ends).min(axis=1, initial=np.inf)
                sides.append([*lines[lines < len(self.fibers)].tolist(), *sites[away > self.distance].tolist()])
            if all(side and side[0] < len(self.fibers) for side in sides):
                pairs[at] = Pair(sides[0], sides[1], ends)
        found = separations(self.tracks, self.touching, list(pairs.values()), self.distance)[:, 0].tolist()
        metres = {at: round(each, 1) for at, each in zip(pairs, found, strict=True) if each < np.inf}
        return [metres.get(at) for at in range(len(asked))]
