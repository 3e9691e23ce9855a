"""Traffic as the pages show it: each link's loads, and where traffic goes after a failure."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from underlay.analytics.budget import Budget
from underlay.analytics.traffic.loads import SLACK_GBPS, State, Traffic, share_of
from underlay.analytics.traffic.sweep import NO_RISK, sweep


class Worst(NamedTuple):
    gbps: float
    reverse_gbps: float
    risk: str | None


class Loading:
    """Make one for a compiled `Traffic` and keep it."""

    def __init__(self, traffic: Traffic) -> None:
        self._traffic, self._model = traffic, traffic.model
        self._intact = traffic.state()
        self._limit = traffic.allowed(1.0).reshape(-1, 2)
        model, named = self._model, {demand.layer for demand in self._model.network.demands}
        layers = [model.layer(name) for name in named if (name in model.layer_names if name else model.layer_names)]
        routed = {link for layer in layers for link in layer.ends}
        self.links = np.array(sorted(routed.union(np.flatnonzero(traffic.capacity < np.inf).tolist())), np.intp)
        """Those that the routers use, and those under them that have a capacity."""

    def felt(self) -> set[int]:
        """Failures that take the same of these things have the same move."""
        return {*self._traffic.links, *self._traffic.demands.ends.ravel().tolist()}

    def swept(self, budget: Budget) -> tuple[dict[str, Worst], bool]:
        """The worst loads by reference, and whether there was time for every risk."""
        found, refs = sweep(self._traffic, budget=budget), self._model.refs
        risks = found.worst_risk[self.links, found.worst[self.links].argmax(axis=1)].tolist()
        return {
            refs[link]: Worst(forward, reverse, None if risk == NO_RISK else refs[risk])
            for link, (forward, reverse), risk in zip(self.links, found.worst[self.links].tolist(), risks, strict=True)
        }, found.complete

    def is_covered_by(self, worst: Mapping[str, Worst]) -> bool:
        return all(self._model.refs[link] in worst for link in set(self.links.tolist()) & set(self._traffic.links))

    def data(self, worst: Mapping[str, Worst], complete: bool, notes: Sequence[str] = ()) -> dict[str, Any]:
        """Worst loads that are not `complete` are only floors."""
        demands = self._model.network.demands
        assumed = sum(demand.assumed for demand in demands)
        modelled = [f"Demands that come from a model and were not measured: {assumed:,}."] if assumed else []
        return {
            "links": [self._link(link, worst.get(self._model.refs[link])) for link in self.links.tolist()],
            "complete": complete,
            "offered": sum(demand.gbps for demand in demands),
            "lost": self._intact.lost.gbps,
            "unknownRoutes": bool(self._traffic.unknown_links),
            "notes": [*notes, *modelled, *self._traffic.notes],
        }

    def _link(self, link: int, worst: Worst | None) -> dict[str, Any]:
        capacity, now = float(self._traffic.capacity[link]), self._intact.load[link].tolist()
        worst = worst or Worst(now[0], now[1], None)  # one that no traffic can reach
        return {
            "link": link,
            "capacity": capacity if capacity < np.inf else None,
            "now": list(map(_rounded, now)),
            "worst": [_rounded(worst.gbps), _rounded(worst.reverse_gbps)],
            "risk": self._model.index.get(worst.risk or ""),
        }

    def move(self, down: Iterable[int], most: int) -> dict[str, Any]:
        """While these things are down. Each link is told by one way, and each list by its first `most` rows."""
        state, links = self._traffic.while_down(down), self.links
        load, before, limit = state.load[links], self._intact.load[links], self._limit[links]
        capacity, gain = self._traffic.capacity[links], load - before
        gains = (gain > SLACK_GBPS).any(axis=1)
        overfilled = (gain > SLACK_GBPS) & (load > limit)
        over = overfilled.any(axis=1)
        ways = np.where(over, (load * overfilled).argmax(axis=1), gain.argmax(axis=1))
        told = load[np.arange(len(links)), ways]

        def listed(chosen: Any, size: np.ndarray) -> dict[str, Any]:
            first = np.flatnonzero(chosen)[np.argsort(-size[chosen], kind="stable")[:most]]
            rows = zip(links[first].tolist(), ways[first].tolist(), map(_rounded, told[first].tolist()), strict=True)
            return {"rows": list(rows), "count": int(chosen.sum())}

        return {
            "over": listed(over, share_of(told, capacity)),
            "gains": listed(gains & ~over, gain.max(axis=1)),
            "fullest": next(iter(listed(gains & (capacity < np.inf), share_of(told, capacity))["rows"]), None),
            "standing": int(((load > limit).any(axis=1) & ~over).sum()),
            "unrated": int((gains & (capacity == np.inf)).sum()),
            "lost": _rounded(state.lost.gbps),
            "demands": self._lost_demands(state, most),
        }

    def _lost_demands(self, state: State, most: int) -> dict[str, Any]:
        lost = np.fromiter(state.lost_demands, np.intp, len(state.lost_demands))
        first = lost[np.argsort(-self._traffic.demands.gbps[lost], kind="stable")[:most]].tolist()
        demands = {at: self._model.network.demands[at] for at in first}
        rows = [(row.id, row.a, row.z, _rounded(row.gbps), state.lost_demands[at]) for at, row in demands.items()]
        return {"rows": rows, "count": len(lost)}


def _rounded(gbps: float) -> float:
    return float(f"{gbps:.7g}")
