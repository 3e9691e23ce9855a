"""Which links an answer lists, and under which keys."""

from collections import Counter

import numpy as np

from underlay.analytics.traffic.loads import Traffic
from underlay.inventory.traffic.notes import network_notes
from underlay.inventory.traffic.story import Words


class Listing:
    """What all answers about one `Traffic` have in common. Keep one with it."""

    def __init__(self, traffic: Traffic, words: Words) -> None:
        self.traffic, self.words, model = traffic, words, traffic.model
        self.intact, self.notes = traffic.state(), network_notes(traffic)
        self.facts = {
            link: (model.refs[link], model.layer_of(link), model.id(model.ends[link][0]), model.id(model.ends[link][1]))
            for link in traffic.links
        }
        """By link, its reference, layer and ends."""
        ids = Counter(map(model.id, traffic.links))
        self.keys = {
            link: model.id(link) if link in model.rides or ids[model.id(link)] == 1 else model.refs[link]
            for link in traffic.links
        }
        """A link's id, or the reference of a fiber that has the id of a lightpath."""
        self._usual = self._of_layers_that_count()

    def links(self, layer: str | None = None) -> list[int]:
        return self._usual if layer is None else [link for link, facts in self.facts.items() if facts[1] == layer]

    def _of_layers_that_count(self) -> list[int]:
        """A layer that only lies under the traffic has loads too, which say nothing unless it has capacities."""
        model, rated = self.traffic.model, self.traffic.capacity < np.inf
        routes = (route for row in model.network.services if row.bandwidth_gbps for route in row.routes)
        used = set(model.path(set().union(*routes)))
        routed = {row.layer or "".join(model.layer_names[-1:]) for row in model.network.demands}
        routed.update(
            facts[1] for link, facts in self.facts.items() if link in model.rides and (rated[link] or link in used)
        )
        # Services that run straight on fibers say nothing of capacity, unless there is nothing else to list.
        return [link for link, facts in self.facts.items() if rated[link] or facts[1] in routed] or sorted(used)
