"""A network as it was at one revision, with all that has been compiled from it."""

from collections.abc import Callable, Collection, Hashable
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar, cast

from underlay.analytics.failure.assumptions import assumed
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import RISK_KINDS, FailureModel
from underlay.analytics.network import Network
from underlay.analytics.routing.risks import LayerRisks
from underlay.analytics.verdicts import caveats
from underlay.inventory import settings
from underlay.inventory.conversion import network_from_rows
from underlay.inventory.errors import UnderlayError
from underlay.inventory.geometry import outdated_ducts, surveyed
from underlay.inventory.references import References
from underlay.inventory.store.graph import Row, Rows
from underlay.inventory.store.networks import NetworkState, Store

Value = TypeVar("Value")

ASSUMED = "assumed"
"""The column of `supplies` that marks a feed as a guess."""


def is_assumed(feed: Row) -> bool:
    return str(feed.get(ASSUMED)).lower() == "true"


def compiled(network: Network, kinds: Collection[str] | None = None, *, cascade: bool = True) -> FailureModel:
    try:
        return FailureModel(
            network, RISK_KINDS if kinds is None else kinds, cascade=cascade, cut_rate=settings.cut_rate()
        )
    except KeyError as error:
        raise UnderlayError(
            f"the stored network refers to {error}, which it does not hold; mend that with Cypher, or load it again"
        ) from None


class Snapshot:
    """Jobs share it, so none may change it or anything that it hands out.

    Its caches fill as they are used, so it is for one thread; the service shares it by forking.
    Findings and runs change within a revision, and so are no part of it. Accepting a doubt makes a new snapshot.
    """

    def __init__(self, state: NetworkState, rows: Rows) -> None:
        self.state = state
        self.rows = rows
        self.recorded = network_from_rows(rows)
        """Without the risks that its geometry shows."""
        self._cache: dict[Hashable, Any] = {}
        self._distance = settings.distance_m()

    @cached_property
    def network(self) -> Network:
        network = self.recorded
        if outdated := self._outdated_ducts:
            network = replace(network, risk_members=tuple(m for m in network.risk_members if m.group not in outdated))
        return surveyed(network)

    @cached_property
    def _outdated_ducts(self) -> set[str]:
        return outdated_ducts(self.rows) if self._distance else set()

    def holds_for(self, state: NetworkState) -> bool:
        return state == self.state and self._distance == settings.distance_m()

    def cached(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """For what follows from the rows and `key` alone, and not from a time limit or a seed."""
        if key not in self._cache:
            self._cache[key] = make()
        return cast(Value, self._cache[key])

    def model(self, kinds: Collection[str] | None = None, *, cascade: bool = True) -> FailureModel:
        key = ("model", frozenset(RISK_KINDS if kinds is None else kinds), cascade, settings.cut_rate())
        return self.cached(key, lambda: compiled(self.network, kinds, cascade=cascade))

    def exposure(self, model: FailureModel) -> Exposure:
        return self.cached(("exposure", model), lambda: Exposure(model))

    def layer_risks(self, model: FailureModel, layer: Layer) -> LayerRisks:
        """Of one of the model's layers, whole or without its links of unknown risk."""
        key = ("layer risks", model, layer.name, len(layer.ends))
        return self.cached(key, lambda: LayerRisks(self.exposure(model), layer))

    def gaps(self, model: FailureModel, *, probabilities: bool) -> tuple[str, ...]:
        """What stands in for missing data."""
        return self.cached(
            ("gaps", model, probabilities),
            lambda: tuple(assumed(self.network, model.kinds, model.cut_rate, probabilities=probabilities)),
        )

    @cached_property
    def references(self) -> References:
        return References(self.network)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What every answer about this network says."""
        assumed_feeds = sum(map(is_assumed, self.rows["supplies"]))
        warnings = [f"Assumed feeds ({assumed_feeds}) count as real."] if assumed_feeds else []
        if count := len(self._outdated_ducts):
            warnings.append(
                f"Groups from `risks ducts` whose fibers were redrawn ({count:,}) are left out; apply it again."
            )
        if self.network.power_lines:
            warnings += self.model().grid.warnings()
        return (*warnings, *caveats(self.network))


class Snapshots:
    """The latest snapshot of each network in a store, which is opened when it is first needed."""

    def __init__(self, open_store: Callable[[], Store], *, reused: bool = True, held: Snapshot | None = None) -> None:
        """A `held` snapshot is given out unchecked, for a caller who has just compared its state with the store's."""
        self._open_store, self._held = open_store, held
        self._latest: dict[str, Snapshot] = {}
        self.reused = reused
        """False where one question is all that will be asked, so that a part of the network may do."""

    @cached_property
    def store(self) -> Store:
        return self._open_store()

    def of(self, network: str) -> Snapshot:
        if self._held and self._held.state.name == network:
            return self._held
        # The state holds the time of the last change, which tells a network from an earlier one of its name.
        latest = self._latest.pop(network, None)
        if latest is None or not latest.holds_for(self.store.state(network)):
            del latest  # two of a large network would not fit in memory
            latest = Snapshot(*self.store.pull(network))
        self._latest[network] = latest
        return latest

    def forget(self, network: str) -> None:
        self._latest.pop(network, None)
