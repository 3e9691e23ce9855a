"""The routers and links that the dumps of one load show."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from underlay.loaders.problems import Problem

One = TypeVar("One")
Other = TypeVar("Other")


@dataclass(eq=False)
class Router:
    """A router, or a LAN of three routers or more."""

    name: str
    source: str = ""
    """The dump, as `loaded_from` would name it."""
    router_id: str | None = None
    system_id: str | None = None
    overloaded: bool = False
    is_lan: bool = False
    scopes: list[str] = field(default_factory=list)
    """The levels and areas that it is in. It has none once it has left the dumps."""
    limits: list[str] = field(default_factory=list)
    """Keys of `assumptions.LIMITS`."""


@dataclass(eq=False)
class Link:
    """An adjacency that both ends list, or a router's port on a LAN, which is then `z`."""

    a: str
    z: str
    metric: int
    metric_reverse: int
    gbps: float | None = None
    addresses: list[str] = field(default_factory=list)
    srlgs: list[str] = field(default_factory=list)
    scopes: list[str] = field(default_factory=list)
    unused: bool = False
    """It has IS-IS's maximum metric, which keeps it out of the shortest paths."""
    source: str = ""
    id: str = ""
    """Its id as a lightpath, for as long as the inventory has none for it."""
    guessed: bool = False
    """Whether it might as well be another of the inventory's parallel lightpaths."""

    @property
    def ends(self) -> frozenset[str]:
        return frozenset((self.a, self.z))

    def from_end(self, a: str) -> "Link":
        if a == self.a:
            return self
        return replace(self, a=self.z, z=self.a, metric=self.metric_reverse, metric_reverse=self.metric)

    def metrics_from(self, a: str) -> tuple[int, int]:
        return (self.metric, self.metric_reverse) if a == self.a else (self.metric_reverse, self.metric)


@dataclass(frozen=True)
class OneWay:
    """An adjacency that only one end lists, which no router uses."""

    router: str
    neighbour: str
    scope: str


@dataclass
class Topology:
    routers: dict[str, Router] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    one_way: list[OneWay] = field(default_factory=list)
    cuts: list[Problem] = field(default_factory=list)
    """What shows that a dump is incomplete."""
    unread_srlgs: list[tuple[str, str, int]] = field(default_factory=list)
    """The router, the file and the line."""


def by_ends(links: Iterable[Link]) -> dict[frozenset[str], list[Link]]:
    parallel = defaultdict(list)
    for link in links:
        parallel[link.ends].append(link)
    return parallel


def take_pairs(
    ones: list[One], others: list[Other], fits: Callable[[One, Other], object], *, unique: bool = False
) -> list[tuple[One, Other]]:
    """Take the pairs that fit out of both lists. With `unique`, only those of which neither fits anything else."""
    pairs = []
    for one in list(ones):
        fitting = [other for other in others if fits(one, other)]
        if fitting and not (unique and len(fitting) + sum(bool(fits(each, fitting[0])) for each in ones) > 2):
            pairs.append((one, fitting[0]))
            ones[:] = [each for each in ones if each is not one]
            others[:] = [other for other in others if other is not fitting[0]]
    return pairs


def same_links(known: Sequence[Link], new: Sequence[Link]) -> dict[Link, Link]:
    """For the new links that are known already, from another level, protocol or day, the known one."""
    same: dict[Link, Link] = {}
    parallel = by_ends(known)
    for ends, links in by_ends(new).items():
        for fits in (
            lambda one, other: not set(one.addresses).isdisjoint(other.addresses),
            lambda one, other: (
                not (one.addresses and other.addresses) and one.metrics_from(other.a) == other.metrics_from(other.a)
            ),
            lambda one, other: not (one.addresses and other.addresses),
        ):
            same.update(take_pairs(links, parallel[ends], fits))
    return same


def lan_members(links: Iterable[Link], is_lan: Callable[[str], bool]) -> dict[str, set[str]]:
    members = defaultdict(set)
    for link in links:
        for lan, router in ((link.a, link.z), (link.z, link.a)):
            if is_lan(lan):
                members[lan].add(router)
    return members


def same_lans(known: dict[str, set[str]], new: dict[str, set[str]]) -> dict[str, str]:
    """For the new LANs that are known already, the known name. A LAN's name changes with its designated router."""
    same: dict[str, str] = {}
    ones, others = list(new), list(known)
    for fits in (
        lambda one, other: one == other and len(new[one] & known[other]) > 1,
        lambda one, other: new[one] == known[other],
        lambda one, other: 2 * len(new[one] & known[other]) > max(len(new[one]), len(known[other])),
    ):
        same.update(take_pairs(ones, others, fits))
    return same
