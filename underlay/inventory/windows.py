"""What maintenance windows do to a network: the answer of `maintenance`."""

from dataclasses import dataclass, field

from underlay.loaders.notices.notice import Ignored

Ids = tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Further:
    risk: str
    probability: float
    services_down: Ids
    services_added: Ids
    """Those of them that this risk would not take at other times."""


@dataclass(frozen=True)
class Overloaded:
    lightpath: str
    """Or the fiber, where one has a capacity."""
    load_gbps: float
    capacity_gbps: float


@dataclass(frozen=True)
class Interval:
    start: str
    end: str
    minutes: float
    windows: Ids
    out: Ids
    services_down: Ids
    services_degraded: Ids
    services_unprotected: Ids
    services_in_doubt: Ids
    nodes_cut_off: Ids
    """They are up, but have lost their way to the largest remaining piece of their layer."""
    overloads: tuple[Overloaded, ...]
    further_failures: tuple[Further, ...] | None
    """None if time ran out."""
    nodes_down: Ids = ()
    outage_minutes: dict[str, float] = field(default_factory=dict)
    """For each open window whose outage is said to be shorter than the window, how long that is."""
    demands_lost: Ids = ()
    lost_gbps: float | None = None
    """Of those demands. It is None in a network that has none."""

    @property
    def harms_traffic(self) -> bool:
        return self.lost_gbps is not None and bool(self.demands_lost or self.overloads)


@dataclass(frozen=True)
class Maintenance:
    intervals: tuple[Interval, ...]
    minutes_down: dict[str, float]
    """By service, over all intervals. An outage that is shorter than its window counts with its own length."""
    exact: bool
    unknown_circuits: Ids = ()
    """Those in a carrier's notice that the inventory lacks."""
    ignored: tuple[Ignored, ...] = ()
    """The notices and circuits that take nothing down, each with its reason."""
    unread: Ids = ()
    """What is wrong with each file of a folder that could not be read."""
