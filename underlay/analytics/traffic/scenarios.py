"""The distinct states that one further risk can lead to."""

from collections import defaultdict
from collections.abc import Collection, Set
from typing import NamedTuple

from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.further import through_power
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.traffic.loads import Traffic

_TELLING = {"fiber": 0, "lightpath": 0, "group": 1, "node": 2, "supply": 3, "line": 4}
"""Of risks that do the same, a fiber or duct says more than the site or the feed at its end."""


class Scenario(NamedTuple):
    risks: tuple[int, ...]
    """The most telling first."""
    down: tuple[int, ...]
    """What is down as well, of the things that bear on traffic."""
    afresh: bool
    """A cascade spares something that was down, so `down` is all that is."""


def single_risks(model: FailureModel) -> list[int]:
    """A link with no route also fails on its own."""
    return [*model.risks, *(link for link, route in model.rides.items() if not route)]


def risks_of(exposure: Exposure, thing: int) -> frozenset[int]:
    """Those of the `single_risks` that take it."""
    model, risks = exposure.model, exposure.risks(thing)
    if thing not in model.unknown_links:
        return risks
    return risks.union(link for link in model.under([thing]) if model.rides.get(link) == ())


def scenarios(traffic: Traffic, failed: Collection[int], down: Set[int]) -> list[Scenario]:
    """The most telling first, without the risks that change nothing. `down` is what the `failed` things take."""
    model, needed = traffic.model, traffic.carried.needs()
    standing = {thing for thing in needed if thing not in down}
    takes = defaultdict(list)
    for thing in sorted(standing):
        for risk in risks_of(traffic.exposure, thing):
            takes[risk].append(thing)
    fallen, afresh = down & set(needed), set()
    for risk, then_down in through_power(traffic.exposure, failed, down):
        takes[risk] = sorted(standing & then_down)
        if not fallen <= then_down:
            afresh.add(risk)
            takes[risk] = sorted(then_down.intersection(needed))
    alike = defaultdict(list)
    for risk in sorted(takes, key=lambda risk: (_TELLING[model.kind(risk)], -model.probability[risk], risk)):
        if takes[risk] or risk in afresh:
            alike[tuple(takes[risk]), risk in afresh].append(risk)
    return [Scenario(tuple(risks), *effect) for effect, risks in alike.items()]
