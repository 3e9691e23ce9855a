"""Cascading failure in the power grid."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from underlay.analytics.grid.flow import Floats, Indices, Mask, PowerFlow
from underlay.analytics.network import Network, buses_of

TOLERANCE_MW = 1e-6
"""Rounding must not trip a line that runs exactly at its limit."""
SHORT_CIRCUIT = 1e-6
"""A reactance of 0, as of a bus coupler, counts as this share of the usual one."""
GENERATOR, GRID_CONNECTION, GRID_FOLLOWING = OUTPUT_KINDS = ("generator", "grid_connection", "grid_following")
"""The kinds of supply node whose `power_mw` is output; that of any other kind is load."""
FEW_LINES = 4
"""The loss of so many is tried on the intact grid's factorisation first."""
MOST_REMEMBERED = 2_000_000
"""Buses and lines, over all the cascades that a grid keeps."""


@dataclass(frozen=True)
class Round:
    lines_tripped: tuple[str, ...]
    buses_down: tuple[str, ...]
    """Those that go dark once these lines are out."""


@dataclass(frozen=True)
class Cascade:
    """All ids are bare, and in the order of the network's rows."""

    buses_down: tuple[str, ...]
    """With the failed buses, and without those that were dark already."""
    lines_tripped: tuple[str, ...]
    """By overload: the lines that were given as failed are not among them."""
    rounds: tuple[Round, ...]
    """The first is the failure itself, in which no line has tripped yet."""


NO_CASCADE = Cascade((), (), (Round((), ()),))


@dataclass(frozen=True)
class Overload:
    line: str
    flow_mw: float
    limit_mw: float


class Grid:
    """The supply nodes that are on a line, with their lines. It caches, so make one for a network and keep it."""

    def __init__(self, network: Network) -> None:
        self._rows = lines = network.power_lines
        on_a_line = buses_of(network)
        buses = [bus for bus in network.supply_nodes if bus.id in on_a_line]
        self.buses = tuple(bus.id for bus in buses)
        self.lines = tuple(line.id for line in lines)
        self._bus_at = {f"supply:{bus}": at for at, bus in enumerate(self.buses)}
        self._line_at = {f"line:{line}": at for at, line in enumerate(self.lines)}
        self._a = np.array([self._bus_at[f"supply:{line.a}"] for line in lines], dtype=np.int64)
        self._z = np.array([self._bus_at[f"supply:{line.z}"] for line in lines], dtype=np.int64)
        kinds = np.array([(bus.kind or "").strip().lower() for bus in buses], dtype=str)
        output = np.array([bus.power_mw or 0.0 for bus in buses]) * np.where(np.isin(kinds, OUTPUT_KINDS), 1, -1)
        self._generation, self._load = np.maximum(output, 0.0), np.maximum(-output, 0.0)
        self._unrated = (kinds == GENERATOR) & np.array([bus.power_mw is None for bus in buses], dtype=bool)
        self._connections = kinds == GRID_CONNECTION
        self._sources = ((output > 0) & (kinds != GRID_FOLLOWING)) | self._unrated | self._connections
        self.sources = _ids(self.buses, self._sources)
        """The buses that can form a grid, and so keep an island lit."""
        self._limits = np.array([np.inf if line.limit_mw is None else line.limit_mw for line in lines])
        self._has_limits = bool(np.isfinite(self._limits).any())
        self._all_lines = np.ones(len(lines), dtype=bool)
        self._all_buses = np.ones(len(buses), dtype=bool)
        self._cascades: dict[tuple[frozenset[str], bool], Cascade] = {}
        self._remembered = 0

    def __getstate__(self) -> dict[str, object]:
        """A factorisation cannot be sent to a worker."""
        return {name: value for name, value in vars(self).items() if name != "_base_solver"}

    @cached_property
    def can_trip(self) -> bool:
        """False where it is proven that no failure overloads a line: none carries more than all buses draw."""
        if any((line.reactance or 0) < 0 for line in self._rows):
            return self._has_limits
        drawn = self._load.sum() + (self._generation.sum() if self._connections.any() else 0.0)
        return bool((self._limits < drawn).any())

    def cascade(self, failed_refs: Iterable[str], trip: bool = True) -> Cascade:
        """What follows when these lines and buses fail together; references to anything else are ignored.

        In each island the larger of generation and load is scaled down to the other, the DC flow is solved, and
        every line above its limit trips, until none does. With `trip=False` only the islands left without
        a source go dark. A line that was overloaded to begin with trips once its flow grows.
        A round costs one sparse factorisation.
        """
        key = frozenset(failed_refs), trip and self.can_trip
        if key not in self._cascades:
            if self._remembered > MOST_REMEMBERED:
                self._cascades, self._remembered = {}, 0
            self._cascades[key] = found = self._cascade(*key)
            self._remembered += 20 + len(key[0]) + len(found.buses_down) + len(found.lines_tripped)
        return self._cascades[key]

    def _cascade(self, refs: frozenset[str], trip: bool) -> Cascade:
        lines = sorted(self._line_at[ref] for ref in refs if ref in self._line_at)
        buses = [self._bus_at[ref] for ref in refs if ref in self._bus_at]
        if not buses and (not lines or (trip and len(lines) <= FEW_LINES and self._can_spare(lines))):
            return NO_CASCADE
        standing = self._all_buses.copy()
        standing[buses] = False
        live = standing[self._a] & standing[self._z]
        live[lines] = False
        accounted_for = ~self._base_lit & standing
        down, tripped, tripping = ~self._all_buses, ~self._all_lines, ~self._all_lines
        rounds = []
        while True:
            islands = self._flow.islands(live)
            lit = self._lit(islands, standing)
            dark = ~lit & ~accounted_for & ~down
            down |= dark
            rounds.append(Round(_ids(self.lines, tripping), _ids(self.buses, dark)))
            if trip:
                flows = self._flow.solver(live, islands)(self._injections(islands, lit))
                tripping = np.abs(flows) > self._trips_above
            if not tripping.any():
                return Cascade(_ids(self.buses, down), _ids(self.lines, tripped), tuple(rounds))
            tripped |= tripping
            live &= ~tripping

    def flows(self) -> dict[str, float]:
        """MW on each line, from `a` to `z`, before anything fails."""
        return dict(zip(self.lines, self._base_flows.tolist(), strict=True)) if self.lines else {}

    def overloaded(self) -> tuple[Overload, ...]:
        """The lines that are above their limit before anything fails."""
        if not self._has_limits:
            return ()
        flows = np.abs(self._base_flows)
        over = np.flatnonzero(flows > self._limits + TOLERANCE_MW)
        return tuple(Overload(self.lines[at], float(flows[at]), float(self._limits[at])) for at in over)

    def dark(self) -> tuple[str, ...]:
        """The buses whose island has no source before anything fails. No failure is blamed for them."""
        return _ids(self.buses, ~self._base_lit) if self.lines else ()

    def warnings(self) -> list[str]:
        """One sentence for each thing that is wrong with the intact grid, or that its cascades have to assume."""
        without_reactance = [line.id for line in self._rows if line.reactance is None and self._has_limits]
        without_limit = [line.id for line in self._rows if line.limit_mw is None]
        cases = (
            (
                [overload.line for overload in self.overloaded()],
                "Power lines overloaded before anything fails ({}) trip as soon as a failure adds to their flow.",
            ),
            (self.dark(), "Buses with no source in their island ({}) count as up until they fail themselves."),
            (without_limit, "Power lines with no limit ({}) never trip."),
            (without_reactance, "Power lines with no reactance ({}) take the median of the others."),
            (_ids(self.buses, self._unrated), "Generators with no power_mw ({}) cover what their island lacks."),
        )
        return [sentence.format(_some(ids)) for ids, sentence in cases if ids]

    @cached_property
    def _flow(self) -> PowerFlow:
        known = [abs(line.reactance) for line in self._rows if line.reactance]
        usual = float(np.median(known)) if known else 1.0
        reactances = [usual if row.reactance is None else row.reactance or usual * SHORT_CIRCUIT for row in self._rows]
        return PowerFlow(len(self.buses), self._a, self._z, usual / np.array(reactances))

    @cached_property
    def _base_islands(self) -> Indices:
        return self._flow.islands(self._all_lines)

    @cached_property
    def _base_lit(self) -> Mask:
        return self._lit(self._base_islands, self._all_buses)

    @cached_property
    def _base_solver(self) -> Callable[[Floats], Floats]:
        return self._flow.solver(self._all_lines, self._base_islands)

    @cached_property
    def _base_flows(self) -> Floats:
        return self._base_solver(self._injections(self._base_islands, self._base_lit))

    @cached_property
    def _trips_above(self) -> Floats:
        return np.asarray(np.maximum(self._limits, np.abs(self._base_flows)) + TOLERANCE_MW)

    def _lit(self, islands: Indices, standing: Mask) -> Mask:
        return np.asarray(np.bincount(islands, self._sources & standing)[islands] > 0)

    def _injections(self, islands: Indices, lit: Mask) -> Floats:
        """Grid connections share out an island's imbalance; where there is none, the larger side is scaled down."""

        def island_total(values: Floats | Mask) -> Floats:
            return np.asarray(np.bincount(islands, values)[islands], dtype=np.float64)

        generation, load, unrated = self._generation * lit, self._load * lit, self._unrated & lit
        demand = island_total(load)
        if unrated.any():
            lacking = np.maximum(demand - island_total(generation), 0.0)
            generation = generation + unrated * lacking / np.maximum(island_total(unrated), 1.0)
        offer = island_total(generation)
        shares = generation / np.where(offer > 0, offer, 1.0) - load / np.where(demand > 0, demand, 1.0)
        scaled = np.minimum(offer, demand) * shares
        if not (connections := self._connections & lit).any():
            return np.asarray(scaled)
        count = island_total(connections)
        balanced = generation - load + connections * (demand - offer) / np.maximum(count, 1.0)
        return np.asarray(np.where(count > 0, balanced, scaled))

    def _can_spare(self, lines: list[int]) -> bool:
        """Whether the loss of these lines makes no island and no overload, by their outage distribution factors.

        This settles most losses of a few lines of a sound grid without a new factorisation.
        """
        shares = np.empty((len(self.lines), len(lines)))
        for column, line in enumerate(lines):
            transfer = np.zeros(len(self.buses))
            transfer[self._a[line]] += 1.0
            transfer[self._z[line]] -= 1.0
            shares[:, column] = self._base_solver(transfer)
        elsewhere = np.eye(len(lines)) - shares[lines]
        if abs(np.linalg.det(elsewhere)) < 1e-4:
            return False
        flows = self._base_flows + shares @ np.linalg.solve(elsewhere, self._base_flows[lines])
        flows[lines] = 0.0
        return bool((np.abs(flows) <= self._trips_above).all())


def _ids(ids: tuple[str, ...], chosen: Mask) -> tuple[str, ...]:
    return tuple(ids[at] for at in np.flatnonzero(chosen).tolist())


def _some(ids: Iterable[str], shown: int = 5) -> str:
    every = list(ids)
    return ", ".join(every[:shown]) + (f" and {len(every) - shown} more" if len(every) > shown else "")
