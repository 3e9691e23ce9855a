"""One asking of a question: its view of the snapshot, its budget, its timing, and writing back."""

import time
from collections.abc import Callable, Collection, Mapping
from contextlib import ExitStack
from dataclasses import asdict, replace
from functools import cached_property
from typing import Any, TypeVar

from underlay.analytics.budget import Budget
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.failure.pairs import layer_node
from underlay.analytics.network import Network
from underlay.inventory import settings
from underlay.inventory.answer import Answer, Timing
from underlay.inventory.errors import BadArgument, NetworkChanged, ReadOnlyDatabase
from underlay.inventory.options import Options
from underlay.inventory.progress import log
from underlay.inventory.references import THINGS, References
from underlay.inventory.snapshot import Snapshot, Snapshots, compiled
from underlay.inventory.store.graph import Properties, Rows
from underlay.inventory.store.networks import NetworkState, Store, require_revision
from underlay.inventory.store.results import Results, write_results
from underlay.inventory.workers import workers_for

Result = TypeVar("Result")


class Job:
    """Nothing is connected to or pulled until it is used, so a question can check its files first."""

    def __init__(
        self, snapshots: Snapshots, options: Options, command: str, asked: Mapping[str, Any], *, database: bool = True
    ) -> None:
        self.options = options
        self.command = command
        self.notes: list[str] = []
        """Further assumptions to name in the answer."""
        self._snapshots, self._asked, self._database = snapshots, asked, database
        self._snapshot: Snapshot | None = None
        self._started = time.perf_counter()
        self._pull_seconds = self._write_seconds = 0.0
        self._cleanup = ExitStack()

    def close(self) -> None:
        self._cleanup.close()

    def on(self, network: str, time_limit: float) -> "Job":
        """The same question about another network."""
        options = replace(self.options, network=network, time_limit=time_limit)
        return Job(self._snapshots, options, self.command, self._asked)

    @property
    def store(self) -> Store:
        return self._snapshots.store

    @property
    def snapshot(self) -> Snapshot:
        return self._snapshot or self._take(lambda: self._snapshots.of(self.options.network))

    def pull_part(self, pull: Callable[[Store, str], tuple[NetworkState, Rows]]) -> None:
        """Work on only the rows that `pull` brings, if that will do.

        It will not if later questions want the whole network, or if a part would hide what is out of service.
        """
        if not (self._snapshots.reused or self.store.state(self.options.network).out_of_service):
            self._take(lambda: Snapshot(*pull(self.store, self.options.network)))

    def _take(self, take: Callable[[], Snapshot]) -> Snapshot:
        _ = self.store  # starting a server is no part of the pull
        start = time.perf_counter()
        self._snapshot = take()
        self._started = time.perf_counter()
        self._pull_seconds = self._started - start
        return self._snapshot

    @property
    def state(self) -> NetworkState:
        return self.snapshot.state if self._database else NetworkState(self.options.network)

    @property
    def network(self) -> Network:
        return self.snapshot.network

    @property
    def references(self) -> References:
        return self.snapshot.references

    @cached_property
    def model(self) -> FailureModel:
        return self.snapshot.model(self.options.risks, cascade=self.options.cascade)

    @cached_property
    def exposure(self) -> Exposure:
        return self.snapshot.exposure(self.model)

    @cached_property
    def layer(self) -> Layer:
        return self.model.layer(self.options.layer)

    @cached_property
    def budget(self) -> Budget:
        """The time limit counts from the end of the pull."""
        _ = self.state
        workers = workers_for(self.options)
        self._cleanup.callback(workers.close)
        left = self.options.time_limit - (time.perf_counter() - self._started)
        return Budget(seed=self.options.seed, run_chunks=workers).within(left)

    def count_only(self, *kinds: str) -> None:
        """From here on, only these kinds of risk are in the job's model."""
        self.options = replace(self.options, risks=kinds)
        for name in ("model", "exposure", "layer"):
            vars(self).pop(name, None)

    def compile(self, network: Network) -> FailureModel:
        """The failure model of a changed network under this job's options."""
        return compiled(network, self.options.risks, cascade=self.options.cascade)

    def thing(self, text: str, kinds: Collection[str] = THINGS) -> int:
        return self.model.index[self.references.resolve(text, kinds)]

    def pair(
        self, a: str, z: str, stands_for: Callable[[FailureModel, Layer, int], int] = layer_node
    ) -> tuple[int, int]:
        """Two different nodes of the job's layer; a site stands for the one node of the layer that it houses."""
        first, second = (stands_for(self.model, self.layer, self.thing(end, ["node"])) for end in (a, z))
        if first == second:
            raise QuestionError(f"both ends are {self.model.refs[first]}")
        return first, second

    def optional_pair(self, a: str | None, z: str | None) -> tuple[int, int] | None:
        """None stands for the whole layer."""
        if (a is None) != (z is None):
            raise BadArgument("name both ends of a pair, or neither for the whole layer")
        return None if a is None or z is None else self.pair(a, z)

    def require_revision(self, revision: int | None) -> None:
        require_revision(self.state, revision)

    def storing(self, work: Callable[[], Result]) -> Result:
        """Do something that writes, and count its time as writing."""
        start = time.perf_counter()
        try:
            return work()
        finally:
            self._write_seconds += time.perf_counter() - start

    def record(self, summary: Properties, **written: Any) -> str | None:
        """Write a Run with this summary, unless told not to, and return its id. `written` are fields of `Results`."""
        if not self.options.write:
            return None
        options = {**asdict(self.options), **asdict(settings.cut_rate()), **self._asked}
        del options["scheduler"]  # an address may hold a secret
        results = Results({key: _storable(value) for key, value in summary.items()}, **written)
        try:
            return self.storing(lambda: write_results(self.store, self.state, self.command, options, results))
        except (NetworkChanged, ReadOnlyDatabase) as reason:
            log.warning("%s. This answer is about revision %s.", reason, self.state.revision)
            return None

    def answer(
        self, result: Result, run: str | None = None, *, probabilities: bool = False, gaps: bool = True
    ) -> Answer[Result]:
        """The answer names the `gaps` in the data, and those in the stored `probabilities` if it rests on them."""
        self.close()
        assumptions = tuple(self.notes)
        if self._database:
            model = self.model  # which refuses an unknown kind of risk, also where the question had no use for it
            missing = self.snapshot.gaps(model, probabilities=probabilities) if gaps else ()
            assumptions = (*missing, *self.snapshot.warnings, *assumptions)
        compute = time.perf_counter() - self._started - self._write_seconds
        timing = Timing(*(round(seconds, 4) for seconds in (self._pull_seconds, compute, self._write_seconds)))
        return Answer(result, self.state.name, self.state.revision, assumptions, timing, run)

    def finish(
        self, result: Result, summary: Properties, *, probabilities: bool = False, **written: Any
    ) -> Answer[Result]:
        return self.answer(result, self.record(summary, **written), probabilities=probabilities)


def _storable(value: Any) -> Any:
    """Neo4j's integers have 64 bits, and counts of cuts can have more."""
    return float(value) if isinstance(value, int) and value >= 2**63 else value
