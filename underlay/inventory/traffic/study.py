"""From the loads that were worked out to the answer that names them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from underlay.analytics.budget import Budget
from underlay.analytics.failure.incidence import Floats
from underlay.analytics.traffic.arcs import Ints
from underlay.analytics.traffic.loads import SLACK_GBPS
from underlay.analytics.traffic.minutes import HowOften, Minutes, how_often
from underlay.analytics.traffic.paths import paths
from underlay.analytics.traffic.sweep import NO_RISK, Sweep, sweep
from underlay.inventory.answer import picked
from underlay.inventory.traffic import result
from underlay.inventory.traffic.listing import Listing
from underlay.inventory.traffic.notes import answer_notes
from underlay.inventory.traffic.overloads import Cause, by_cause, over_limit, utilisation, worst_risk
from underlay.inventory.traffic.story import Stories


class Study:
    """One state of the network, and as much more as is asked for."""

    def __init__(
        self, listing: Listing, failed: Sequence[int] = (), limit: float = 1.0, layer: str | None = None
    ) -> None:
        self._listing, self._failed, self._limit = listing, tuple(dict.fromkeys(failed)), limit
        self._traffic, self._model = listing.traffic, listing.traffic.model
        self._keys = {link: listing.keys[link] for link in listing.links(layer)}
        self._stories = Stories(listing.words, self._failed)
        self.state = self._traffic.state(failed) if failed else listing.intact
        self.sweep: Sweep | None = None
        self.causes: list[Cause] = []
        self._often: HowOften | None = None

    def try_each_risk(self, budget: Budget) -> Sweep:
        self.sweep = sweep(self._traffic, self._failed, self._limit, budget)
        self.causes = by_cause(self._traffic, self.sweep, self._limit)
        return self.sweep

    def count_minutes(self, budget: Budget) -> None:
        self._often = how_often(self._traffic, self._failed, self._limit, budget, among=self._keys, swept=self.sweep)

    def answer(self, demands: Sequence[int] = (), *, changed: bool = False) -> result.Loads:
        """With the paths of the demands at these positions, and all links or only the `changed` ones."""
        model, state, rows = self._model, self.state, self._model.network.demands
        listed = np.fromiter(self._keys, int)
        rated = listed[self._traffic.capacity[listed] < np.inf]
        lost = [
            result.LostDemand(rows[at].id, rows[at].a, rows[at].z, rows[at].gbps, reason)
            for at, reason in state.lost_demands.items()
        ]
        loads = result.Loads(
            failed=model.names(self._failed),
            story=self._stories.of_state(self._gaining()) if self._failed else None,
            utilisation_limit=self._limit,
            demands=len(rows),
            offered_gbps=float(self._traffic.demands.gbps.sum()),
            max_utilisation=self._fullest(state.load, rated),
            lost_gbps=state.lost.gbps,
            services_lost_gbps=state.lost.services_gbps,
            link_count=len(listed),
            links_without_capacity=len(listed) - len(rated),
            exact=not (self._failed and self._traffic.unknown_links - state.down),
            links=self._links(self._changed(listed) if changed else listed.tolist()),
            lost=tuple(sorted(lost, key=lambda one: -one.gbps)),
            overloads=tuple(self._standing()),
            paths={rows[at].id: self._routing(at) for at in demands},
        )
        loads = loads if self.sweep is None else self._with_worst(loads, self.sweep, rated)
        return replace(loads, notes=(*self._listing.notes, *answer_notes(self._traffic, loads)))

    def _with_worst(self, loads: result.Loads, swept: Sweep, rated: Ints) -> result.Loads:
        return replace(
            loads,
            worst_utilisation=self._fullest(swept.worst, rated),
            worst_lost_gbps=swept.worst_lost.gbps,
            worst_lost_risk=None if swept.worst_lost_risk is None else self._model.refs[swept.worst_lost_risk],
            risks=swept.risks,
            risks_tried=swept.risks_tried,
            exact=swept.exact,
            overloads=(*loads.overloads, *self._caused()),
            losses=tuple(self._losses(swept)),
            how_often=_frequency(self._often) if self._often else None,
        )

    def _fullest(self, load: Floats, rated: Ints) -> float | None:
        return float(self._traffic.utilisation(load)[rated].max()) if len(rated) else None

    def _changed(self, listed: Ints) -> list[int]:
        """With those that are down or over the limit, and those that the verdict names."""
        traffic, load = self._traffic, self.state.load
        kept = np.abs(load - self._listing.intact.load).max(axis=1) >= SLACK_GBPS
        kept[[*self.state.down, *over_limit(traffic, load, self._limit)]] = True
        for each in (load, *([self.sweep.worst] if self.sweep else [])) if len(listed) else ():
            kept[listed[np.lexsort((each.max(axis=1)[listed], traffic.utilisation(each)[listed]))[-1]]] = True
        links: list[int] = listed[kept[listed]].tolist()
        return links

    def _links(self, links: list[int]) -> dict[str, result.LinkLoad]:
        traffic, load = self._traffic, self.state.load
        change = load[links] - self._listing.intact.load[links]
        change[np.abs(change) < SLACK_GBPS] = 0
        found = {}
        for link, capacity, both, changes in zip(
            links, traffic.capacity[links].tolist(), load[links].tolist(), change.tolist(), strict=True
        ):
            rated = capacity < np.inf
            found[self._keys[link]] = result.LinkLoad(
                *self._listing.facts[link],
                link in self.state.down,
                capacity if rated else None,
                both[0],
                both[1],
                utilisation(traffic, link, both[0]) if rated else None,
                utilisation(traffic, link, both[1]) if rated else None,
                changes[0],
                changes[1],
                **({} if self.sweep is None else self._worst(self.sweep, link, rated)),
            )
        return found

    def _worst(self, swept: Sweep, link: int, rated: bool) -> dict[str, Any]:
        (forward, reverse), risk = swept.worst[link].tolist(), worst_risk(swept, link)
        peak, minutes = max(forward, reverse), self._often and self._often.over.get(link)
        return {
            "worst_load_gbps": forward,
            "worst_reverse_load_gbps": reverse,
            "worst_utilisation": utilisation(self._traffic, link, peak) if rated else None,
            "worst_risk": None if risk == NO_RISK else self._model.refs[risk],
            "worst_story": None if risk == NO_RISK else self._stories.of_risk(risk, [link]),
            "needed_capacity_gbps": peak / self._limit,
            "minutes_over_per_year": minutes and minutes.value,
            "minutes_over_bounds": minutes and (minutes.lower, minutes.upper),
            "minutes_over_interval": minutes and (minutes.low, minutes.high),
        }

    def _gaining(self) -> list[int]:
        """The links whose load the failure raises, those that gain most first."""
        gain = (self.state.load - self._listing.intact.load).max(axis=1).round(6)
        gaining = [link for link in np.flatnonzero(gain > 0).tolist() if link in self._keys]
        return sorted(gaining, key=lambda link: (-gain[link], link not in self._model.rides))

    def _standing(self) -> list[result.Overload]:
        return [
            result.Overload((), {self._keys[link]: load}, utilisation(self._traffic, link, load), None)
            for link, load in over_limit(self._traffic, self.state.load, self._limit).items()
            if link in self._keys
        ]

    def _caused(self) -> list[result.Overload]:
        return [
            result.Overload(
                tuple(self._model.refs[risk] for risk in cause.risks),
                {self._keys[link]: cause.loads[link] for link in links},
                utilisation(self._traffic, links[0], cause.loads[links[0]]),
                self._stories.of_risk(cause.risks[0], links),
            )
            for cause in self.causes
            if (links := [link for link in cause.loads if link in self._keys])
        ]

    def _losses(self, swept: Sweep) -> list[result.Loss]:
        losing = [one for one in swept.effects if one.lost.gbps > swept.state.lost.gbps + SLACK_GBPS]
        return [
            result.Loss(
                tuple(self._model.refs[risk] for risk in one.risks),
                one.lost.gbps,
                one.lost.no_path_gbps,
                self._stories.of_risk(one.risks[0]),
            )
            for one in sorted(losing, key=lambda one: -round(one.lost.gbps, 6))
        ]

    def _routing(self, demand: int) -> result.Routing:
        model, found = self._model, paths(self._traffic, demand, self._failed)
        row, keys = model.network.demands[demand], self._listing.keys
        each = [
            result.DemandPath(
                row.gbps * path.share, tuple(keys[link] for link in path.links), tuple(map(model.id, path.nodes))
            )
            for path in found.paths
        ]
        hops = [
            result.Hop(
                keys[link], model.id(model.ends[link][way]), model.id(model.ends[link][1 - way]), row.gbps * share
            )
            for (link, way), share in found.shares.items()
        ]
        return result.Routing(row.a, row.z, row.gbps, found.lost, found.metric, found.count, tuple(each), tuple(hops))


def _frequency(often: HowOften) -> result.Frequency:
    def yearly(minutes: Minutes) -> result.Yearly:
        return result.Yearly(minutes.value, (minutes.lower, minutes.upper), (minutes.low, minutes.high))

    return result.Frequency(
        any_link_over=yearly(often.any_over) if often.over else None,
        lost=yearly(often.lost),
        no_path=yearly(often.no_path),
        **picked(often, "mean_lost_gbps", "states", "covered", "samples", "confidence", "exact"),
    )
