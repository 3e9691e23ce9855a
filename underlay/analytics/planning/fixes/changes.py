"""The changes that a plan is made of, and the weaknesses that they are to mend."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel, Path
from underlay.analytics.network import Network, Route, Supply


class ChangeKind(StrEnum):
    REROUTE = "reroute"
    PROTECT = "protect"
    MOVE = "move"
    FEED = "feed"


@dataclass(frozen=True)
class NewRoutes:
    service: str
    routes: tuple[Route, ...]


@dataclass(frozen=True)
class Move:
    lightpath: int
    route: Path


@dataclass(frozen=True)
class NewFeed:
    node: int
    supplier: int
    distance_km: float | None


Change = NewRoutes | Move | NewFeed


class Flaw(StrEnum):
    """Named as the audit names its findings."""

    SHARED_RISK = "shared-risk"
    SPLIT = "split"
    MISSED_TARGET = "missed-target"
    SHARED_FEED = "shared-feed"
    OVERLOAD = "overload"
    SINGLE_FEED = "single-feed"
    UNPROTECTED = "unprotected"

    @property
    def urgency(self) -> int:
        return {Flaw.SHARED_RISK: 3, Flaw.OVERLOAD: 1, Flaw.SINGLE_FEED: 1, Flaw.UNPROTECTED: 0}.get(self, 2)


class Weakness(NamedTuple):
    """One victim of one finding."""

    flaw: Flaw
    thing: int | None
    """What the finding is named after: its cause, or the overloaded link."""
    victim: str


def edited(exposure: Exposure, change: Move | NewFeed) -> Exposure:
    """The exposure after one change, at a cost that follows what the change touches."""
    model = exposure.model
    network = changed_network(model, [change])
    if isinstance(change, Move):
        return exposure.edited({change.lightpath: change.route}, {}, network)
    return exposure.edited({}, {change.node: (*model.suppliers[change.node], change.supplier)}, network)


def changed_network(model: FailureModel, changes: Iterable[Change]) -> Network:
    network = model.network
    routes, rides, feeds = {}, {}, []
    for change in changes:
        if isinstance(change, NewRoutes):
            routes[change.service] = change.routes
        elif isinstance(change, Move):
            rides[model.id(change.lightpath)] = tuple(model.refs[hop] for hop in change.route)
        else:
            feeds.append(Supply(model.refs[change.supplier], model.refs[change.node]))
    if routes:
        services = (row._replace(routes=routes[row.id]) if row.id in routes else row for row in network.services)
        network = replace(network, services=tuple(services))
    if rides:
        lightpaths = (row._replace(route=rides[row.id]) if row.id in rides else row for row in network.lightpaths)
        network = replace(network, lightpaths=tuple(lightpaths))
    return replace(network, supplies=(*network.supplies, *feeds))
