"""The fibers under a layer as a graph of their own, for lower bounds on how many a route needs."""

from collections.abc import Container

from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import NOTHING, FailureModel
from underlay.analytics.routing.risks import Memo
from underlay.analytics.routing.shortest import disjoint_pair, shortest_tree
from underlay.analytics.routing.sites import outermost


class Plant:
    """Every route of the layer above is a walk here.

    To that end a site and all it houses are one place, and a lightpath with no route is a link of no fibers.
    """

    def __init__(self, model: FailureModel, above: Layer) -> None:
        self._model, self._above = model, above
        self._bottom: Memo[frozenset[int]] = Memo(self._bottom_links)
        links = sorted({hop for link in above.ends for hop in self._bottom[link]})
        ends = {link: (self.place(model.ends[link][0]), self.place(model.ends[link][1])) for link in links}
        places = {*map(self.place, above.nodes), *(place for pair in ends.values() for place in pair)}
        self.layer = Layer(above.name, tuple(sorted(places)), ends)
        self.fiber_count = {link: float(link not in model.rides) for link in links}
        self.places_under = Memo(lambda link: {place for hop in self._bottom[link] for place in ends[hop]})

    def unused(self, banned: Container[int]) -> set[int]:
        """The links here that only banned links of the layer above ride."""
        return set(self.layer.ends).difference(*[self._bottom[link] for link in self._above.ends if link not in banned])

    def _bottom_links(self, link: int) -> frozenset[int]:
        rides = self._model.rides.get(link)
        return frozenset().union(*map(self._bottom.__getitem__, rides)) if rides else frozenset((link,))

    def place(self, node: int) -> int:
        return outermost(self._model, node)

    def needs_two_ways(self, a: int, z: int) -> bool:
        """Where any fiber can fail, the fibers of a survivable set hold two disjoint ways (Menger's theorem)."""
        return self.place(a) != self.place(z) and "fiber" in self._model.kinds and all(self.fiber_count.values())

    def fibers_to_survive(self, a: int, z: int, among_them: frozenset[int] = NOTHING) -> int:
        """No survivable set that has these fibers has fewer in all."""
        start, end = self.place(a), self.place(z)
        weight = self.fiber_count | dict.fromkeys(among_them, 0.0)
        if self.needs_two_ways(a, z):
            ways = disjoint_pair(self.layer, start, end, weight, nodes="node" in self._model.kinds) or ()
            return len(among_them.union(*ways))
        return len(among_them) + round(shortest_tree(self.layer, start, weight, stop=end)[0][end])
