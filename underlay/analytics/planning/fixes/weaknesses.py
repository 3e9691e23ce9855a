"""What the audit would hold against one service, one risk's splits, the feeds or an overloaded link."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from underlay.analytics.availability.services import Availability
from underlay.analytics.failure.diversity import Diversity
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.failure.splits import Splitter
from underlay.analytics.network import Service
from underlay.analytics.planning.fixes.changes import Flaw, Weakness
from underlay.analytics.power.weaknesses import feed_weaknesses
from underlay.analytics.traffic.ledger import Overload


@dataclass(frozen=True, slots=True)
class ServiceState:
    """A service with what is known of it."""

    service: Service
    diversity: Diversity
    availability: Availability | None

    @property
    def minutes(self) -> float:
        return self.availability.minutes_a_year if self.availability else 0.0

    @property
    def exact(self) -> bool:
        return not self.diversity.unknown_links and self.availability is not None and self.availability.exact

    @property
    def misses_target(self) -> bool:
        target, found = self.service.availability_target, self.availability
        return target is not None and found is not None and found.unavailability > (1 - target) * (1 + 1e-9)

    @property
    def shared(self) -> frozenset[int]:
        """What all routes of a protected service depend on."""
        found = self.diversity
        return found.fatal_risks | found.shared_unknown_links if len(self.service.routes) > 1 else frozenset()

    @property
    def diverse(self) -> bool | None:
        return self.diversity.diverse

    def weaknesses(self, model: FailureModel) -> set[Weakness]:
        name = self.service.id
        found = {Weakness(Flaw.SHARED_RISK, cause, name) for cause in self.shared}
        if len(self.service.routes) == 1:
            found.add(Weakness(Flaw.UNPROTECTED, None, name))
        if self.availability and self.misses_target:
            leading = next((model.index[risk] for risk, _ in self.availability.contributors), None)
            found.add(Weakness(Flaw.MISSED_TARGET, leading, name))
        return found


def of_splits(model: FailureModel, splitters: Iterable[Splitter], risks: Iterable[int]) -> set[Weakness]:
    found = set()
    for risk in risks:
        down = model.down((risk,))
        for splitter in splitters:
            cut_off = splitter.cut_off(splitter.splits(down))
            found |= {Weakness(Flaw.SPLIT, risk, f"{node} of {splitter.layer.name}") for node in cut_off}
    return found


def of_feeds(exposure: Exposure) -> set[Weakness]:
    index, weak = exposure.model.index, feed_weaknesses(exposure)
    return {
        *(Weakness(Flaw.SINGLE_FEED, index[single.feed], single.node) for single in weak.single_feeds),
        *(Weakness(Flaw.SHARED_FEED, index[risk], both.node) for both in weak.shared_upstream for risk in both.risks),
    }


def of_overloads(overloads: Iterable[Overload]) -> Iterator[tuple[Weakness, float]]:
    """Each with its load."""
    for overload in overloads:
        if overload.standing:
            yield Weakness(Flaw.OVERLOAD, overload.link, "always"), overload.normal
        for risk, load in overload.after.items():
            yield Weakness(Flaw.OVERLOAD, overload.link, str(risk)), load
