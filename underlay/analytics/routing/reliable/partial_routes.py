"""What is certain about routes that are known to meet some clauses, and what further clauses would add."""

import numpy as np

from underlay.analytics.availability.bdd import Floats, bdd_of
from underlay.analytics.availability.ordering import Ints
from underlay.analytics.routing.reliable.marginals import first_shares, hazards, jointly, outside
from underlay.analytics.routing.reliable.risk_graph import Mask, RiskGraph

BDD_NODES = 200_000


class PartialRoutes:
    """`met[route, clause]` says that the route meets the clause. Every figure is exact or a lower bound."""

    def __init__(self, graph: RiskGraph, met: Mask) -> None:
        self._graph = graph
        events = graph.events
        routes = [b"".join([graph.encoded[clause] for clause in row.nonzero()[0].tolist()]) for row in met]
        self._bdd = bdd = bdd_of(routes, events, BDD_NODES)
        self.all_down = bdd.all_down
        down = bdd.leaves[:, 0] & (2 ** len(met) - 1)
        leaf_reach = bdd.reach[bdd.first[-2] :]
        self._last_up = [down == 2 ** len(met) - 1 - 2**route for route in range(len(met))]
        self.last_up = [float(leaf_reach @ leaves) for leaves in self._last_up]
        """By route, the probability that it alone is up."""
        self.both_up = float(leaf_reach @ (down == 0)) if len(met) == 2 else 0.0
        self._level_of = np.full(len(events.array), -1)
        self._level_of[bdd.events] = np.arange(len(bdd.events))
        self._weights = np.empty((len(bdd.events), 2))
        self._weights[:, 1] = events.array[bdd.events]
        self._weights[:, 0] = np.where(bdd.events < events.exclusive_below, 1.0, 1 - self._weights[:, 1])
        self._outside_chance, self._outside_count = outside(*graph.events_of, self._level_of, events.array)
        self.fresh: Mask = self._outside_count == np.diff(graph.events_of.first)
        """The clauses that share no event with a met one."""

    def added(self, route: int, clauses: Mask) -> Floats:
        """By clause, what the probability that all routes are down would gain if the route met it too."""
        graph, bdd = self._graph, self._bdd
        # When an exclusive event occurs that no met clause has, every route is up.
        last_up = float(len(self.last_up) == 1) if graph.events.exclusive else self.last_up[route]
        added = np.where(clauses & self.fresh, graph.chance * last_up, 0.0)
        entangled = (clauses & ~self.fresh).nonzero()[0]
        (first, events), leaves = graph.events_of, self._last_up[route]
        joint = jointly(
            first,
            events,
            entangled,
            self._level_of,
            bdd.first,
            bdd.children,
            bdd.reach,
            self._weights,
            leaves,
        )
        added[entangled] = self._outside_chance[entangled] * joint
        return added

    def additive(self, added: Floats) -> Floats:
        """Parts of `added` such that any set of clauses adds at least the sum of its parts."""
        independent = not self._graph.events.exclusive
        clauses = ((added > 0) & (self._outside_count >= independent)).nonzero()[0]
        return self._discounted(added, clauses[np.argsort(-added[clauses], kind="stable")], of_all=independent)

    def fresh_hazards(self, clauses: Mask) -> Floats:
        """Hazards such that any set of the fresh clauses holds with probability at least 1 - exp(-their sum).

        This is the step in Boppana and Spencer's proof of Janson's inequality; it needs independent events.
        """
        chance = self._discounted(self._graph.chance, (clauses & self.fresh).nonzero()[0], of_all=False)
        return hazards(chance)

    def _discounted(self, values: Floats, clauses: Ints, *, of_all: bool) -> Floats:
        graph = self._graph
        discounted = np.zeros(len(values))
        shares = first_shares(*graph.events_of, clauses, self._level_of, graph.events.array, of_all)
        discounted[clauses] = values[clauses] * shares
        return discounted
