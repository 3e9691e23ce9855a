"""The answer of `traffic`, which the audit gives too. Forward is from a link's `a` to its `z`."""

from dataclasses import dataclass, field

Refs = tuple[str, ...]
Bounds = tuple[float, float]


@dataclass(frozen=True, slots=True)
class LinkLoad:
    ref: str
    layer: str
    a: str
    z: str
    down: bool
    capacity_gbps: float | None
    load_gbps: float
    reverse_load_gbps: float
    utilisation: float | None
    reverse_utilisation: float | None
    change_gbps: float
    reverse_change_gbps: float
    """Against the intact network."""
    worst_load_gbps: float | None = None
    worst_reverse_load_gbps: float | None = None
    worst_utilisation: float | None = None
    """This and the next three are of the direction that gets fuller."""
    worst_risk: str | None = None
    worst_story: str | None = None
    needed_capacity_gbps: float | None = None
    minutes_over_per_year: float | None = None
    minutes_over_bounds: Bounds | None = None
    minutes_over_interval: Bounds | None = None

    @property
    def peak_gbps(self) -> float:
        return max(self.load_gbps, self.reverse_load_gbps)

    @property
    def peak_utilisation(self) -> float | None:
        return None if self.utilisation is None else max(self.utilisation, self.reverse_utilisation or 0.0)

    @property
    def minutes_are_rough(self) -> bool:
        """Few samples bear on any one link."""
        low, high = self.minutes_over_interval or (0.0, 0.0)
        return high - low > max(1.0, self.minutes_over_per_year or 0.0)

    @property
    def worst_peak_gbps(self) -> float | None:
        return None if self.worst_load_gbps is None else max(self.worst_load_gbps, self.worst_reverse_load_gbps or 0.0)


@dataclass(frozen=True, slots=True)
class LostDemand:
    demand: str
    a: str
    z: str
    gbps: float
    reason: str
    """`end down` or `no path`."""


@dataclass(frozen=True, slots=True)
class Overload:
    risks: Refs
    """Each alone puts these links over the limit, the worst first. A standing overload has none."""
    links: dict[str, float]
    """Their loads under the first risk, the fullest first."""
    utilisation: float
    story: str | None


@dataclass(frozen=True, slots=True)
class Loss:
    risks: Refs
    """Each alone has this effect."""
    lost_gbps: float
    no_path_gbps: float
    """The part of it whose ends are both up."""
    story: str


@dataclass(frozen=True, slots=True)
class DemandPath:
    gbps: float
    links: Refs
    nodes: Refs


@dataclass(frozen=True, slots=True)
class Hop:
    link: str
    a: str
    z: str
    """In the direction of the traffic."""
    gbps: float


@dataclass(frozen=True)
class Routing:
    """Where one demand goes."""

    a: str
    z: str
    gbps: float
    lost: str | None
    metric: float | None
    path_count: int
    paths: tuple[DemandPath, ...]
    """The first of them; `hops` has every link."""
    hops: tuple[Hop, ...]


@dataclass(frozen=True)
class Yearly:
    minutes_per_year: float
    bounds: Bounds
    """Proven."""
    interval: Bounds
    """At the confidence of the whole."""


@dataclass(frozen=True)
class Frequency:
    any_link_over: Yearly | None
    """None where no link has a capacity."""
    lost: Yearly
    """While some demand is lost."""
    no_path: Yearly
    """While one is lost though both its ends are up."""
    mean_lost_gbps: float
    states: int
    covered: float
    """The probability of the states that were routed one by one."""
    samples: int
    confidence: float
    exact: bool


@dataclass(frozen=True, kw_only=True)
class Loads:
    failed: Refs
    story: str | None
    utilisation_limit: float
    demands: int
    offered_gbps: float
    max_utilisation: float | None
    """Of the links that have a capacity."""
    lost_gbps: float
    services_lost_gbps: float
    link_count: int
    links_without_capacity: int
    worst_utilisation: float | None = None
    worst_lost_gbps: float | None = None
    worst_lost_risk: str | None = None
    risks: int = 0
    risks_tried: int = 0
    exact: bool
    links: dict[str, LinkLoad]
    lost: tuple[LostDemand, ...]
    overloads: tuple[Overload, ...]
    losses: tuple[Loss, ...] = ()
    how_often: Frequency | None = None
    paths: dict[str, Routing] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    """What it assumes about the traffic."""

    @property
    def swept(self) -> bool:
        return self.worst_lost_gbps is not None

    @property
    def cut_short(self) -> bool:
        return self.risks_tried < self.risks

    @property
    def links_over(self) -> set[str]:
        """Those that are over the limit now, or under some risk."""
        return {link for overload in self.overloads for link in overload.links}

    @property
    def links_over_now(self) -> set[str]:
        return {link for overload in self.overloads if not overload.risks for link in overload.links}
