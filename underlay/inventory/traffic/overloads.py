"""Which links are over the limit, grouped by what causes it."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from heapq import nlargest

import numpy as np

from underlay.analytics.failure.incidence import Floats
from underlay.analytics.traffic.loads import Traffic
from underlay.analytics.traffic.sweep import Sweep


@dataclass(frozen=True)
class Cause:
    risks: tuple[int, ...]
    """Each alone puts these links over the limit, and no others. The worst comes first."""
    loads: dict[int, float]
    """Under the first risk, in the fuller direction, the fullest link first."""
    utilisation: float


def over_limit(traffic: Traffic, load: Floats, limit: float = 1.0) -> dict[int, float]:
    """The load of each link that is over the limit, the fullest first."""
    peak = load.max(axis=1)
    over = np.flatnonzero(peak > traffic.allowed(limit)[::2])
    over = over[np.argsort(-traffic.utilisation(load)[over].round(6), kind="stable")]
    return dict(zip(over.tolist(), peak[over].tolist(), strict=True))


def by_cause(traffic: Traffic, sweep: Sweep, limit: float = 1.0) -> list[Cause]:
    """The worst first. A link that is over the limit anyway is not put down to any risk."""
    standing = over_limit(traffic, sweep.state.load, limit)
    # An effect with very many overloads keeps only its fullest, but no link may go untold.
    at_their_worst: dict[int, dict[int, float]] = defaultdict(dict)
    for link, load in over_limit(traffic, sweep.worst, limit).items():
        at_their_worst[worst_risk(sweep, link)][link] = load
    alike: dict[frozenset[int], list[Cause]] = defaultdict(list)
    for effect in sweep.effects:
        raised = {link: load for link, _, load in reversed(list(effect.over))} | at_their_worst[effect.risks[0]]
        shares = {link: utilisation(traffic, link, load) for link, load in raised.items() if link not in standing}
        if links := sorted(shares, key=lambda link: (-round(shares[link], 6), link)):
            alike[frozenset(links)].append(Cause(effect.risks, {one: raised[one] for one in links}, shares[links[0]]))
    return _worst_first([_folded(_worst_first(causes)) for causes in alike.values()])


def raising(sweep: Sweep, links: Collection[int], most: int) -> dict[int, dict[int, float]]:
    """For each of these links, its load under the risks that raise it and leave it over the limit, the worst first."""
    now = {link: float(sweep.state.load[link].max()) for link in links}
    found: dict[int, dict[int, float]] = defaultdict(dict)
    for effect in sweep.effects if links else ():
        for link, _, load in effect.over:
            if link in now and load > found[link].get(effect.risks[0], now[link]):
                found[link].update(dict.fromkeys(effect.risks, load))
    return {link: dict(nlargest(most, each.items(), key=lambda one: round(one[1], 6))) for link, each in found.items()}


def worst_risk(sweep: Sweep, link: int) -> int:
    """Of the direction that gets fuller. It is NO_RISK where no failure raises the link's peak."""
    return int(sweep.worst_risk[link, sweep.worst[link].round(6).argmax()])


def utilisation(traffic: Traffic, link: int, load: float) -> float:
    capacity = float(traffic.capacity[link])
    return load / capacity if capacity else float("inf") if load else 0.0


def _worst_first(causes: list[Cause]) -> list[Cause]:
    return sorted(causes, key=lambda one: (-round(one.utilisation, 6), -len(one.loads)))


def _folded(causes: list[Cause]) -> Cause:
    return Cause(tuple(risk for cause in causes for risk in cause.risks), causes[0].loads, causes[0].utilisation)
