"""`connectivity`: the fewest supplies that cut a pair or a layer, or the fewest nodes that cut the grid."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

from underlay.analytics.errors import QuestionError
from underlay.inventory.answer import Answer, picked
from underlay.inventory.declaration import question
from underlay.inventory.errors import BadArgument
from underlay.inventory.output import cell, say
from underlay.inventory.parameters import About
from underlay.inventory.questions.common.parameters import OptionalEnd
from underlay.inventory.questions.common.routes import note_steps
from underlay.inventory.questions.common.supplies import count_only, size_words, subject_words, unfed_notes

if TYPE_CHECKING:
    from underlay.analytics.power.connectivity.topology import Pair
    from underlay.inventory.jobs.job import Job


@dataclass(frozen=True)
class SupplyConnectivity:
    a: str | None
    z: str | None
    layer: str | None
    """None for the supply network."""
    method: str
    cut_size: int | None
    """None where no cut was found; if `exact`, none exists."""
    cut: tuple[str, ...]
    nodes_down: tuple[str, ...]
    supply_nodes_down: tuple[str, ...]
    """Both lists hold what goes down with the cut, without the cut itself."""
    separator: tuple[str, ...]
    parted: tuple[str, ...]
    exact: bool
    lower_bound: int | None
    factor: int | None


def _show(result: SupplyConnectivity) -> None:
    quality = "exact" if result.exact else "not proven"
    factor = f", within a factor of {result.factor}" if result.factor and not result.exact else ""
    subject = subject_words(result.a, result.z, result.layer)
    say(f"Supply connectivity of {subject}: {size_words(result)} ({quality}{factor})")
    if result.cut_size == 0:
        say("They are not connected to begin with.")
    elif result.cut_size is not None:
        say(f"Cut: {cell(result.cut)}")
        for title, ids in (("Nodes", result.nodes_down), ("Supply nodes", result.supply_nodes_down)):
            if ids:
                say(f"{title} down with it: {cell(ids)}")
        if result.parted:
            down = result.nodes_down if result.layer else result.supply_nodes_down
            ends = [f"{end} (down too)" if end in down else end for end in result.parted]
            say(f"Losing {cell(result.separator)} parts {' from '.join(ends)}.")
        else:
            say("That leaves at most one of the connected nodes up.")


@question(
    "connectivity",
    "--layer fiber",
    "Aachen Chemnitz",
    show=_show,
    writes="It writes back a run with the cut, and for a whole layer also the layer's supply connectivity.",
)
def connectivity(
    job: Job,
    a: OptionalEnd = None,
    z: OptionalEnd = None,
    *,
    method: Annotated[
        Literal["search", "program", "contraction"],
        About("Both search and program (an integer program) are exact. Contraction is a quick approximation."),
    ] = "search",
    supply_network: Annotated[
        bool, About("Ask the other way round, for the fewest network nodes whose loss splits the power grid.")
    ] = False,
) -> Answer[SupplyConnectivity]:
    """Find the fewest power supplies whose loss splits a layer.

    A node goes down when all of its feeds do. With two nodes, it finds the fewest supplies whose loss leaves no route
    between them.
    """
    from underlay.analytics.failure.overloads import OVERLOADS_NOTE
    from underlay.analytics.network import id_of, kind_of
    from underlay.analytics.power.connectivity.answer import layer_connectivity, supply_connectivity
    from underlay.analytics.power.connectivity.topology import grid_topology

    count_only(job, "node" if supply_network else "supply")
    if supply_network:
        topology = grid_topology(job.model)
        pair = None if a is None and z is None else _buses(job, a, z)
        found = supply_connectivity(job.model, topology, pair, method, job.budget)
        unfed = sum(not job.model.suppliers[bus] for bus in topology.steps)
        job.notes += [f"Buses that depend on no node ({unfed}) go down only with the grid."] if unfed else []
    else:
        pair = job.optional_pair(a, z)
        found = layer_connectivity(job.model, job.layer, pair, method, job.budget)
        job.notes += unfed_notes(job)
        note_steps(job, pair, [] if found.cut_size is None else [found.cut])
    if found.overloads_untried:
        job.notes.append(OVERLOADS_NOTE)
    result = SupplyConnectivity(
        a=job.model.id(pair[0]) if pair else None,
        z=job.model.id(pair[1]) if pair else None,
        layer=None if supply_network else job.layer.name,
        method=method,
        cut_size=found.cut_size,
        cut=found.cut,
        nodes_down=tuple(id_of(ref) for ref in found.down if kind_of(ref) == "node"),
        supply_nodes_down=tuple(id_of(ref) for ref in found.down if kind_of(ref) == "supply"),
        separator=tuple(map(id_of, found.separator)),
        parted=tuple(map(id_of, found.parted)),
        exact=found.exact,
        lower_bound=found.lower_bound,
        factor=found.factor,
    )
    summary = picked(result, "a", "z", "layer", "cut_size", "cut", "exact", "lower_bound")
    if pair or supply_network:
        return job.finish(result, summary)
    figures = {
        "supply_connectivity": result.cut_size,
        "supply_connectivity_exact": result.exact,
        "supply_cut": list(result.cut),
    }
    return job.finish(result, summary, figures={"layer": {result.layer: figures}})


def _buses(job: Job, a: str | None, z: str | None) -> Pair:
    from underlay.analytics.network import buses_of

    if a is None or z is None:
        raise BadArgument("name both ends of a pair, or neither for the whole supply network")
    on_a_line = buses_of(job.network)
    first, second = (job.thing(end, ["supply"]) for end in (a, z))
    for bus in (first, second):
        if job.model.id(bus) not in on_a_line:
            raise QuestionError(f"{job.model.refs[bus]} is on no power line")
    return first, second
