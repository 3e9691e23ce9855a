"""The overloads of a network that a plan changes step by step, at a cost that follows what each step touches."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from underlay.analytics.budget import Budget, OutOfBudget
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.incidence import Floats
from underlay.analytics.failure.model import NOTHING, FailureModel
from underlay.analytics.network import Service
from underlay.analytics.traffic.arcs import both_ways, riding
from underlay.analytics.traffic.loads import SLACK_GBPS, Traffic, capacities
from underlay.analytics.traffic.scenarios import risks_of
from underlay.analytics.traffic.services import FixedRoutes, Routes
from underlay.analytics.traffic.sweep import sweep

_SERVICES_AT_ONCE = 10_000
_MOST_MOVES = 5_000_000
"""The risks share this room for what they do to demands. In a very large network each keeps its largest changes."""


@dataclass(frozen=True)
class Overload:
    link: int
    capacity: float
    normal: float
    """The load when nothing has failed."""
    after: dict[int, float]
    """The load under each risk that raises it, and leaves it above the capacity."""

    @property
    def standing(self) -> bool:
        return self.normal > self.capacity + SLACK_GBPS


@dataclass(frozen=True)
class Loads:
    """In Gb/s, the fuller way of each link with a capacity. Services load both ways alike, so theirs can be added."""

    normal: Floats
    shift: csr_array
    """What each risk (a column) adds to each link (a row), or takes off it."""

    @classmethod
    def none(cls, size: int) -> "Loads":
        return cls(np.zeros(size), csr_array((size, size)))

    def __add__(self, other: "Loads") -> "Loads":
        return Loads(self.normal + other.normal, self.shift + other.shift)

    def __sub__(self, other: "Loads") -> "Loads":
        return Loads(self.normal - other.normal, self.shift - other.shift)

    def links(self) -> list[int]:
        """Those with any load or shift."""
        found: list[int] = np.flatnonzero((self.normal != 0) | (np.diff(self.shift.indptr) > 0)).tolist()
        return found


@dataclass(frozen=True)
class Entry:
    """One change, with the overloads of the links whose load it alters."""

    before: list[Overload]
    after: list[Overload]
    exposure: Exposure
    added: Loads
    demands: Traffic | None


class Ledger:
    """The first entry sweeps the demands, if there are any. An entry raises OutOfBudget if the time runs out."""

    def __init__(self, exposure: Exposure, budget: Budget) -> None:
        self._exposure, self._budget, model = exposure, budget, exposure.model
        self.capacity, self._size = capacities(model), len(model.refs)
        self._limited = np.isin(np.arange(self._size), list(self.capacity))
        self._demands = Traffic(exposure, services=False) if self.capacity and model.network.demands else None
        self._loads: Loads | None = None

    @property
    def loads(self) -> Loads:
        if self._loads is None:
            loads = self._of_services(self._exposure, self._exposure.model.network.services)
            self._loads = loads + self._of_demands(self._demands) if self._demands else loads
        return self._loads

    def entry(self, exposure: Exposure, old: Sequence[Service], new: Sequence[Service]) -> Entry:
        """`exposure` is the present one or an edit of it, and the services are all that the change touches."""
        added, demands = self._of_services(exposure, new) - self._of_services(self._exposure, old), self._demands
        if demands and exposure is not self._exposure:
            if any(
                self._ridden(self._exposure.model, link) != self._ridden(exposure.model, link)
                for link in exposure.touched
            ):
                present, demands = Traffic(self._exposure, services=False), Traffic(exposure, services=False)
                added += self._of_demands(demands) - self._of_demands(present)
            else:
                changed = (risks_of(self._exposure, thing) ^ risks_of(exposure, thing) for thing in exposure.touched)
                risks = sorted(NOTHING.union(*changed))
                added += self._under(demands, exposure, risks) - self._under(demands, self._exposure, risks)
        links = added.links()
        before, after = (list(self.overloads(parts, links)) for parts in ([self.loads], [self.loads, added]))
        return Entry(before, after, exposure, added, demands)

    def take(self, entry: Entry) -> None:
        self._loads, self._exposure, self._demands = self.loads + entry.added, entry.exposure, entry.demands

    def overloads(self, parts: Sequence[Loads], links: Sequence[int]) -> Iterator[Overload]:
        """Those of the links that the sum of these loads overloads."""
        rows = np.array(links, dtype=np.int32)
        shift = sum((part.shift[rows] for part in parts[1:]), parts[0].shift[rows])
        for row, link in enumerate(links):
            normal, own = sum(float(part.normal[link]) for part in parts), slice(*shift.indptr[row : row + 2])
            over = shift.data[own] > max(self.capacity[link] - normal, 0.0) + SLACK_GBPS
            after = zip(shift.indices[own][over].tolist(), (shift.data[own][over] + normal).tolist(), strict=True)
            overload = Overload(link, self.capacity[link], normal, dict(after))
            if overload.after or overload.standing:
                yield overload

    def _ridden(self, model: FailureModel, thing: int) -> list[tuple[int, ...]]:
        """The routes by which it loads links below it that have a capacity; none if it loads none."""
        under = model.under([thing])
        return [model.rides.get(link, ()) for link in under] if self._limited[under[1:]].any() else []

    def _of_services(self, exposure: Exposure, services: Iterable[Service]) -> Loads:
        model, total = exposure.model, Loads.none(self._size)
        carried = [service for service in services if service.bandwidth_gbps and service.routes]
        for start in range(0, len(carried), _SERVICES_AT_ONCE):
            routes = Routes.of(model, carried[start : start + _SERVICES_AT_ONCE])
            things = np.flatnonzero(np.diff(routes.needs.indptr)).tolist()
            arcs = riding(model, (thing for thing in things if thing in model.links))
            passes = both_ways(arcs)[:, ::2]
            passes.data *= self._limited[passes.indices]
            pairs = np.array([(risk, thing) for thing in things for risk in risks_of(exposure, thing)], np.int32)
            fixed = FixedRoutes(routes, passes)
            shifts, _ = fixed.shifts(self._matrix(np.ones(len(pairs)), *pairs.reshape(-1, 2).T))
            total += Loads(fixed.load, csr_array(shifts.T))
        return total

    def _of_demands(self, demands: Traffic) -> Loads:
        moves = _MOST_MOVES // max(1, len(demands.model.risks)) + 1
        found = sweep(demands, budget=self._budget, moves=moves, moves_among=self.capacity)
        if not found.complete:
            raise OutOfBudget("time is up")

        def loads() -> Iterator[tuple[Sequence[int], Floats]]:
            for effect in found.effects:
                load = found.state.load.copy()
                load[effect.moved.links, effect.moved.ways] = effect.moved.gbps
                yield effect.risks, load

        return self._as_loads(found.state.load, loads())

    def _under(self, demands: Traffic, exposure: Exposure, risks: Iterable[int]) -> Loads:
        """The demands under just these risks. They keep their hops whatever those ride, and only fail otherwise."""

        def loads() -> Iterator[tuple[Sequence[int], Floats]]:
            model = exposure.model
            for risk in risks:
                self._budget.check()
                if risk not in model.rides or not model.rides[risk]:
                    yield (risk,), demands.while_down(model.down([risk])).load

        return self._as_loads(demands.while_down(()).load, loads())

    def _as_loads(self, intact: Floats, states: Iterable[tuple[Sequence[int], Floats]]) -> Loads:
        normal = np.maximum(*intact.T) * self._limited
        entries = [(np.empty(0), np.empty(0, np.int64), np.empty(0, np.int64))]
        for risks, load in states:
            shift = np.maximum(*load.T) * self._limited - normal
            links = np.flatnonzero(shift)
            entries += [(shift[links], links, np.full(len(links), risk)) for risk in risks]
        return Loads(normal, self._matrix(*map(np.concatenate, zip(*entries, strict=True))))

    def _matrix(self, values: Floats, rows: np.ndarray, columns: np.ndarray) -> csr_array:
        return csr_array((values, (rows, columns)), shape=(self._size, self._size))
