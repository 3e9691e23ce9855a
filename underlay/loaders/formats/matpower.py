"""MATPOWER case files (`.m`), as the grid that their DC power flow sees."""

import math
import re
from collections.abc import Iterator, Sequence

from underlay.loaders.dataset import Dataset
from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.fields import Malformed
from underlay.loaders.formats.common.grid import Branch, Bus, add_grid
from underlay.loaders.formats.matpower_script import COLUMN, Script
from underlay.loaders.source import ReadOptions, Source

_CASE = re.compile(r"^\s{0,80}(function\s+(mpc\b|\[\s*baseMVA)|\w+\.(baseMVA|bus)\s*=)", re.MULTILINE)
_COLUMN = {**COLUMN, "DC_STATUS": 3, "DC_PF": 4, "DC_PT": 5, "LOSS0": 16, "LOSS1": 17}


def recognises(source: Source) -> bool:
    # Some cases open with more comment than the head holds.
    return _CASE.search(source.text if source.suffix == ".m" else source.head) is not None


def read(sources: Sequence[Source], options: ReadOptions) -> Dataset:
    builder = Builder(options)
    for source in sources:
        with builder.reading(source.name, source.stem):
            script = Script(source.text)
            buses, isolated = _buses(builder, script)
            _add_generators(builder, script, buses)
            _add_direct_current(builder, script, buses)
            branches = list(_branches(builder, script, buses))
            add_grid(builder, {number: bus for number, bus in buses.items() if number not in isolated}, branches)
            for name in script.unread:
                builder.account(name, "skipped", "plays no part in a DC power flow")
            if script.conversions:
                builder.note(f"statements that convert the case's columns, applied: {script.conversions}")
    return builder.dataset()


def _rows(script: Script, table: str, *columns: str) -> Iterator[tuple[str, list[float]]]:
    """Where each row is, for messages, and these of its columns."""
    if table not in script.fields:
        raise Malformed(f"has no {table} table, or is cut short")
    matrix, positions = script.fields[table], [_COLUMN[column] - 1 for column in columns]
    if len(matrix) and matrix.shape[1] <= max(positions):
        raise Malformed(f"{table} has {matrix.shape[1]} columns, and needs at least {max(positions) + 1}")
    for number, row in enumerate(matrix.tolist(), 1):
        for column, position in zip(columns, positions, strict=True):
            if not math.isfinite(row[position]) and (column, row[position]) != ("RATE_A", math.inf):
                raise Malformed(f"row {number} of {table} has {row[position]} for {column}")
        yield f"row {number} of {table}", [row[position] for position in positions]


def _number(value: float, place: str) -> str:
    if not value.is_integer():
        raise Malformed(f"{place} has {value} for a bus number")
    return str(int(value))


def _known(value: float, place: str, buses: dict[str, Bus]) -> str:
    if (number := _number(value, place)) not in buses:
        raise Malformed(f"{place} names bus {number}, which the bus table does not have")
    return number


def _buses(builder: Builder, script: Script) -> tuple[dict[str, Bus], set[str]]:
    buses, isolated = {}, set()
    for place, (value, kind, load, shunt) in _rows(script, "bus", "BUS_I", "BUS_TYPE", "PD", "GS"):
        if (number := _number(value, place)) in buses:
            raise Malformed(f"{place} repeats bus {number}")
        buses[number] = Bus(load_mw=load + shunt, slack=kind == COLUMN["REF"])
        if load < 0:
            builder.count("negative loads, which count as generation", number)
        if kind == COLUMN["NONE"]:
            isolated.add(number)
            builder.count("isolated buses, skipped", number)
    return buses, isolated


def _add_generators(builder: Builder, script: Script, buses: dict[str, Bus]) -> None:
    running = set()
    for place, (value, output, status) in _rows(script, "gen", "GEN_BUS", "PG", "GEN_STATUS"):
        number = _known(value, place, buses)
        if status > 0:
            buses[number].generation_mw += output
            buses[number].forms_grid |= output > 0
            running.add(number)
        else:
            builder.count("generators out of service, skipped", f"at bus {number}")
    for number in buses.keys() - running:
        buses[number].slack = False
    if not any(bus.slack for bus in buses.values()):
        kinds = (kind for _, (kind,) in _rows(script, "bus", "BUS_TYPE"))
        pv = [number for number, kind in zip(buses, kinds, strict=True) if kind == COLUMN["PV"] and number in running]
        if pv:
            buses[pv[0]].slack = True
            builder.note(f"no reference bus has a generator in service: as in MATPOWER, PV bus {pv[0]} takes its place")


def _add_direct_current(builder: Builder, script: Script, buses: dict[str, Bus]) -> None:
    if "dcline" not in script.fields:
        return
    # MATPOWER works PT out from the losses, whatever the case says; only a table without them is taken at its word.
    losses = ("LOSS0", "LOSS1") if script.fields["dcline"].shape[-1] >= _COLUMN["LOSS1"] else ()
    columns = ("F_BUS", "T_BUS", "DC_STATUS", "DC_PF", "DC_PT", *losses)
    for place, (a, z, status, taken, given, *loss) in _rows(script, "dcline", *columns):
        if status > 0:
            if loss:
                given = taken - loss[0] - loss[1] * taken
            buses[_known(a, place, buses)].load_mw += taken
            buses[_known(z, place, buses)].generation_mw += given
            builder.count("HVDC lines, taken as a fixed load and generation", f"{a:.0f}-{z:.0f}")


def _branches(builder: Builder, script: Script, buses: dict[str, Bus]) -> Iterator[Branch]:
    columns = ("F_BUS", "T_BUS", "BR_X", "RATE_A", "TAP", "SHIFT", "BR_STATUS")
    for place, (start, end, reactance, rating, tap, shift, status) in _rows(script, "branch", *columns):
        a, z = _known(start, place, buses), _known(end, place, buses)
        if rating < 0:
            raise Malformed(f"{place} has a negative RATE_A")
        if shift and status:
            builder.count("phase shifts, ignored", f"{a}-{z}")
        yield Branch(a, z, reactance * (tap or 1.0), rating if 0 < rating < math.inf else None, closed=status != 0)
