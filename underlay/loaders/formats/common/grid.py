"""A power flow case, in whatever format it came, as `supply_nodes` and `power_lines`."""

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.fields import Malformed

_DIGITS = 9
_SHORT_CIRCUIT = 1e-6
"""A reactance of 0 counts as this share of the usual one, as it does in a cascade."""


@dataclass
class Bus:
    generation_mw: float = 0.0
    load_mw: float = 0.0
    slack: bool = False
    external: bool = False
    """Whether a wider grid joins here."""
    forms_grid: bool = False
    """Whether some of its generation could keep an island lit, as solar panels and HVDC terminals cannot."""
    cells: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Branch:
    a: str
    z: str
    reactance: float
    """Per unit, with any tap ratio multiplied in."""
    limit_mw: float | None = None
    closed: bool = True
    cells: Mapping[str, Any] = field(default_factory=dict)


def add_grid(builder: Builder, buses: Mapping[str, Bus], branches: Sequence[Branch]) -> None:
    """Slack buses generate what a DC flow asks of them. Branches at a bus that is not in `buses` count as open."""
    margin = builder.options.limit_margin
    if margin is not None and not 0 <= margin < math.inf:
        raise Malformed(f"the limit margin must be 0 or more, such as 0.2 for 20% over the base flow, not {margin}")
    if not buses:
        raise Malformed("has no bus in service")
    lines = {}
    for branch in branches:
        # Open branches take their number too, so that closing one renames no other.
        line = builder.unique("power_lines", f"{branch.a}-{branch.z}")
        if not (branch.closed and branch.a in buses and branch.z in buses):
            builder.count("branches that are open or out of service, skipped", line)
        elif not builder.is_loop(branch.a, branch.z, line, "branches"):
            lines[line] = branch
    flows, outputs = _base_flow(buses, list(lines.values()))
    on_a_line = {end for branch in lines.values() for end in (branch.a, branch.z)}
    unsupplied = _unsupplied(buses, lines.values())
    for (bus_id, bus), output in zip(buses.items(), outputs, strict=True):
        _add_bus(builder, bus_id, bus, output, bus_id not in unsupplied)
        if bus_id not in on_a_line:
            builder.count("buses on no closed branch, which stand outside the grid", bus_id)
    for (line, branch), flow in zip(lines.items(), flows, strict=True):
        _add_line(builder, line, branch, abs(flow))


def _unsupplied(buses: Mapping[str, Bus], branches: Iterable[Branch]) -> set[str]:
    """The buses that no source reaches. A case with no source at all says nothing of which are live."""
    from scipy.cluster.hierarchy import DisjointSet

    islands = DisjointSet(buses)
    for branch in branches:
        islands.merge(branch.a, branch.z)
    lit = {islands[bus_id] for bus_id, bus in buses.items() if bus.slack or bus.forms_grid}
    return {bus_id for bus_id in buses if lit and islands[bus_id] not in lit}


def _add_bus(builder: Builder, bus_id: str, bus: Bus, slack_output: float, supplied: bool) -> None:
    generation = slack_output + bus.load_mw if bus.slack else bus.generation_mw
    net = round(generation - bus.load_mw, _DIGITS)
    if generation > 0 and bus.load_mw > 0:
        builder.count("buses that both generate and consume, stored as the difference", bus_id)
    if bus.external or (bus.slack and net <= 0):
        kind, power = "grid_connection", net
    elif net > 0:
        kind, power = "generator" if bus.slack or bus.forms_grid else "grid_following", net
    else:
        kind, power = "load" if net else "substation", 0.0 - net
    if kind == "grid_following":
        builder.count("buses whose generation cannot keep an island lit", bus_id)
    if not supplied:
        builder.count("buses that no source reaches, loaded as offline", bus_id)
    builder.add("supply_nodes", id=bus_id, kind=kind, power_mw=power, status="" if supplied else "offline", **bus.cells)


def _add_line(builder: Builder, line: str, branch: Branch, flow_mw: float) -> None:
    limit, margin = branch.limit_mw, builder.options.limit_margin
    if limit is None and margin is not None:
        limit = round(flow_mw * (1 + margin), _DIGITS)
        builder.count(f"lines with no limit, given their base flow plus {margin * 100:g}%", line)
    elif limit is None:
        builder.count("lines with no limit, which never trip (--limit-margin sets one)", line)
    elif flow_mw > limit + 1e-6:
        builder.count("lines that are overloaded before anything fails", f"{line} at {flow_mw:.4g} of {limit:g} MW")
    cells = {"reactance": branch.reactance, "limit_mw": "" if limit is None else limit, **branch.cells}
    builder.add("power_lines", id=line, a=branch.a, z=branch.z, **cells)


def _base_flow(buses: Mapping[str, Bus], branches: Sequence[Branch]) -> tuple[list[float], list[float]]:
    """The DC flow on each branch, and what each bus puts into the grid, with all slack buses at one angle."""
    from scipy.sparse import csr_array, diags_array
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import spsolve

    at = {bus: position for position, bus in enumerate(buses)}
    ends = np.array([at[end] for branch in branches for end in (branch.a, branch.z)], dtype=np.int64)
    signs, starts = np.tile([1.0, -1.0], len(branches)), np.arange(0, len(ends) + 1, 2)
    incidence = csr_array((signs, ends, starts), shape=(len(branches), len(buses)))
    reactance = np.array([branch.reactance for branch in branches])
    net = np.array([bus.generation_mw - bus.load_mw for bus in buses.values()])
    fixed = np.array([bus.slack for bus in buses.values()])
    islands = connected_components(incidence.T @ incidence, directed=False)[1]
    angles = np.zeros(len(buses))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # overflow and a singular matrix both show in the result
        usual = np.median(np.abs(reactance[reactance != 0])) if reactance.any() else 1.0
        to_flows = diags_array(usual / np.where(reactance == 0, usual * _SHORT_CIRCUIT, reactance)) @ incidence
        for island in np.setdiff1d(islands, islands[fixed]):
            members = np.flatnonzero(islands == island)
            net[members], fixed[members[0]] = _balanced(net[members]), True
        if (free := np.flatnonzero(~fixed)).size:
            angles[free] = spsolve((incidence.T @ to_flows).tocsr()[free][:, free].tocsc(), net[free])
        flows = to_flows @ angles
    if not (np.isfinite(flows).all() and np.isfinite(net).all()):
        raise Malformed("has no DC power flow: its reactances cancel each other, or its numbers are out of range")
    return flows.tolist(), (incidence.T @ flows).tolist()


def _balanced(net: NDArray[np.float64]) -> NDArray[np.float64]:
    """An island with no slack bus scales the larger of generation and load down, as in a cascade."""
    generation, load = np.maximum(net, 0.0), np.maximum(-net, 0.0)
    served = min(generation.sum(), load.sum())
    return np.asarray(served * (generation / (generation.sum() or 1.0) - load / (load.sum() or 1.0)))
