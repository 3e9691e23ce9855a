"""The typed network that every analysis takes.

`a`, `z`, `site` and `group` are bare ids. Routes, members and supplies hold full references such as `fiber:F1`,
since their targets are of several kinds. Routes run from `a` to `z`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

PHYSICAL_LAYER = "fiber"

Route = tuple[str, ...]


class Node(NamedTuple):
    id: str
    name: str | None = None
    lat: float | None = None
    lon: float | None = None
    site: str | None = None
    failure_probability: float | None = None
    same_as: str | None = None
    """The site that stands for this one, where a load joined them."""
    in_layers_as: str | None = None
    """`site` for a device that counts as joined to the others in its site, so that layers have the site instead."""
    transit: bool = True
    """False is IS-IS's overload bit: the router is reached, and passes nothing on."""


class Fiber(NamedTuple):
    id: str
    a: str
    z: str
    length_km: float | None = None
    failure_probability: float | None = None
    geometry: str | None = None
    part_of: str | None = None
    """The drawn line that it is a piece of."""
    name: str | None = None
    metric: float | None = None
    metric_reverse: float | None = None
    capacity_gbps: float | None = None


class Lightpath(NamedTuple):
    id: str
    a: str
    z: str
    route: Route = ()
    layer: str = "ip"
    capacity_gbps: float | None = None
    """Each way."""
    metric: float | None = None
    """From `a` to `z`. None counts as 1. Only one direction may have 0, as that from a LAN segment does."""
    metric_reverse: float | None = None
    """From `z` to `a`. None counts as the same as `metric`."""


class RiskGroup(NamedTuple):
    id: str
    kind: str | None = None
    probability: float | None = None


class RiskMember(NamedTuple):
    group: str
    member: str
    probability: float = 1.0


class SupplyNode(NamedTuple):
    id: str
    kind: str | None = None
    lat: float | None = None
    lon: float | None = None
    power_mw: float | None = None
    failure_probability: float | None = None


class PowerLine(NamedTuple):
    id: str
    a: str
    z: str
    reactance: float | None = None
    limit_mw: float | None = None
    failure_probability: float | None = None


class Supply(NamedTuple):
    supplier: str
    consumer: str


class Service(NamedTuple):
    id: str
    a: str
    z: str
    routes: tuple[Route, ...] = ()
    """The working route first; none is empty."""
    bandwidth_gbps: float | None = None
    availability_target: float | None = None


class Demand(NamedTuple):
    """Traffic that the routers carry one way, from `a` to `z`. An end may be out of service, and then it is lost."""

    id: str
    a: str
    z: str
    gbps: float
    layer: str | None = None
    """None is the top one."""
    assumed: bool = False
    """Whether it comes from a model, and was not measured."""


class Declared(NamedTuple):
    """Circuits that no one risk may take all of: a `diverse_from` pair, or the services of a protection group."""

    circuits: tuple[str, ...]
    """References to services or lightpaths, which may be out of service."""
    protection_group: str | None = None


@dataclass(frozen=True, slots=True)
class Doubt:
    """Something unclear in the data that could hide a shared risk."""

    id: str
    about: tuple[str, ...] = ()
    """Full references. With none it concerns the whole network."""
    may_be_one: bool = False
    """Whether the things may be one thing. Otherwise each of them may share a risk with anything."""
    message: str = ""
    """Where it stands in the input, and what is unclear."""
    settle: str = ""
    finding: str = "doubt"
    """The id of the finding that reports it, together with others of its kind."""
    accepted: bool = False


class OutOfService(NamedTuple):
    """A thing that is in the inventory and that no analysis sees."""

    ref: str
    cause: str
    """The thing whose status keeps it out: itself, or something that it needs."""
    status: str
    """The status of the cause, as it was written."""


class LostRoute(NamedTuple):
    """A route of a service that is itself in service."""

    service: str
    position: int
    """Among the stored routes, where the working route is 0."""
    cause: str


class UnreadCell(NamedTuple):
    """A metric, capacity or `transit` that is stored as text which was not understood, so that the default counts."""

    ref: str
    column: str
    text: str


class SharedGround(NamedTuple):
    """Fibers and sites that all come within the distance of each other, at one spot or at several."""

    kind: str
    """`stretch`, `crossing` where the fibers part again at once, or `site`."""
    members: Sequence[str]
    """References."""
    length_m: float
    lat: float
    lon: float
    """Of the longest spot."""
    spots: Sequence[Sequence[float]] = ()
    """The longest few: latitude and longitude of the start and of the end, and the length."""
    shares: Sequence[float] = ()
    """For each member, the part of its length that lies here; none where the ground has no probability."""
    recorded_as: str | None = None
    """The id of a duct on record that has all these members."""


@dataclass(frozen=True)
class Survey:
    """What the geometry shows."""

    places: Mapping[str, SharedGround] = field(default_factory=dict)
    """By the id of the risk group that stands for it."""
    surveyed: frozenset[str] = frozenset()
    """The ids of the fibers whose route is known from end to end."""
    distance_m: float = 0.0
    key: str = ""
    """Differs whenever the geometry or the distance does."""

    def adds(self, group: str) -> bool:
        """Whether the risk group comes from the geometry, and so is not stored."""
        return group in self.places and self.places[group].recorded_as != group


@dataclass(frozen=True)
class Network:
    """Only what is in service."""

    nodes: tuple[Node, ...] = ()
    fibers: tuple[Fiber, ...] = ()
    lightpaths: tuple[Lightpath, ...] = ()
    risk_groups: tuple[RiskGroup, ...] = ()
    risk_members: tuple[RiskMember, ...] = ()
    supply_nodes: tuple[SupplyNode, ...] = ()
    power_lines: tuple[PowerLine, ...] = ()
    supplies: tuple[Supply, ...] = ()
    services: tuple[Service, ...] = ()
    declared: tuple[Declared, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    out_of_service: tuple[OutOfService, ...] = ()
    lost_routes: tuple[LostRoute, ...] = ()
    survey: Survey = field(default_factory=Survey, hash=False)
    demands: tuple[Demand, ...] = ()
    unread_cells: tuple[UnreadCell, ...] = ()
    routing_limits: tuple[str, ...] = ()
    """Sentences on where the routers, by their dumps, may not do what the metrics say."""


def buses_of(network: Network) -> set[str]:
    """The ids of the supply nodes in the grid, which are those on a power line."""
    return {end for line in network.power_lines for end in (line.a, line.z)}


def kind_of(ref: str) -> str:
    return ref.partition(":")[0]


def id_of(ref: str) -> str:
    return ref.partition(":")[2]
