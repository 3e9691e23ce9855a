"""`impact`: what goes down when some things fail."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from underlay.inventory.answer import Answer
from underlay.inventory.declaration import question
from underlay.inventory.output import say, table
from underlay.inventory.parameters import About
from underlay.loaders.wording import listed

if TYPE_CHECKING:
    from underlay.analytics.failure.model import FailureModel
    from underlay.analytics.network import Network
    from underlay.inventory.jobs.job import Job
    from underlay.inventory.store.database import Statements
    from underlay.inventory.store.graph import Rows
    from underlay.inventory.store.networks import NetworkState, Store

Ids = tuple[str, ...]
_MOST_SHOWN = 30


@dataclass(frozen=True)
class Losses:
    lines_tripped: Ids
    supply_nodes_down: Ids
    nodes_down: Ids
    fibers_down: Ids
    lightpaths_down: Ids
    services_down: Ids


@dataclass(frozen=True)
class Impact(Losses):
    failed: Ids
    services_degraded: Ids
    """They lost a route and have another."""
    nodes_cut_off: Ids
    """They are up, but have lost their way to the largest remaining piece of their layer."""
    rounds: tuple[Losses, ...]
    """What is newly down after the failure itself, and then after each round of the grid's cascade."""
    exact: bool
    """False where lightpaths or services have no route, since they may be down too."""


def _rows(losses: Losses) -> list[tuple[str, int, str]]:
    kinds = {
        "lines tripped": losses.lines_tripped,
        "supply nodes down": losses.supply_nodes_down,
        "nodes down": losses.nodes_down,
        "fibers down": losses.fibers_down,
        "lightpaths down": losses.lightpaths_down,
        "services down": losses.services_down,
    }
    return [(kind, len(ids), listed(ids, _MOST_SHOWN)) for kind, ids in kinds.items() if ids]


def _show(result: Impact) -> None:
    header = ["what", "how many", "which"]
    if len(result.rounds) > 1:
        story = [(number, *row) for number, losses in enumerate(result.rounds) for row in _rows(losses)]
        table(["round", *header], story, "The cascade, round by round")
    rows = _rows(result)
    if cut_off := result.nodes_cut_off:
        rows.append(("nodes cut off", len(cut_off), listed(cut_off, _MOST_SHOWN)))
    if degraded := result.services_degraded:
        rows.append(("services that lost a route", len(degraded), listed(degraded, _MOST_SHOWN)))
    if rows:
        table(header, rows, f"Losing {listed(result.failed)}")
    if not result.services_down:
        say(f"No service is {'' if result.exact else 'known to be '}down.")


@question(
    "impact",
    "group:D9",
    "fiber:F23 Kassel supply:P27",
    show=_show,
    writes="It writes back a run with the number of services lost.",
)
def impact(
    job: Job,
    *references: Annotated[
        str, About("What fails, as a reference such as group:D9, an id or a node's name.", "REF...")
    ],
) -> Answer[Impact]:
    """Show what goes down when these things fail together.

    Name any fibers, nodes, lightpaths, SRLGs, power supplies or power lines. The answer lists the nodes, links and
    services that go down with them and the nodes that they cut off from the rest of a layer. It follows a cascade in
    the power grid round by round.
    """
    from underlay.analytics.failure.impact import CutOff, services_by_need
    from underlay.analytics.failure.impact import impact as impact_of

    around = _Surroundings(references, job.options.cascade)
    job.pull_part(around.pull)
    model, cached = job.model, job.snapshot.cached
    unrouted = around.unrouted or cached("unrouted", lambda: _unrouted(job.network))
    cut_off = cached(("cut off", model), lambda: CutOff(model))
    failed = model.path(ref for text in references for ref in job.references.resolve_all(text))
    found = impact_of(model, failed, cached("services by need", lambda: services_by_need(model)))
    rounds = tuple(_losses(model, stage.lines_tripped, stage.things, stage.services) for stage in found.stages)
    tripped = [line for stage in found.stages for line in stage.lines_tripped]
    for name, count in unrouted.items():
        if count:
            job.notes.append(f"{name.capitalize()} with no route ({count}) may be down too: their risks are unknown.")
    if around.has_demands or job.network.demands:
        job.notes.append("Demands are not counted here; `underlay traffic --fail` shows where they move.")
    result = Impact(
        **vars(_losses(model, tripped, found.down, found.services_down)),
        failed=model.names(set(failed)),
        services_degraded=found.services_degraded,
        nodes_cut_off=tuple(sorted(map(model.id, cut_off.nodes(found.down)))),
        rounds=rounds,
        exact=not any(unrouted.values()),
    )
    run = job.record({"failed": result.failed, "services_lost": len(result.services_down)})
    return job.answer(result, run, gaps=False)


def _unrouted(network: Network) -> dict[str, int]:
    return {
        "lightpaths": sum(not lightpath.route for lightpath in network.lightpaths),
        "services": sum(not service.routes for service in network.services),
    }


def _losses(model: FailureModel, lines_tripped: Iterable[str], down: frozenset[int], services: Ids) -> Losses:
    def ids(kind: str) -> Ids:
        return tuple(sorted(model.id(thing) for thing in down if thing in model.things[kind]))

    return Losses(tuple(sorted(lines_tripped)), ids("supply"), ids("node"), ids("fiber"), ids("lightpath"), services)


class _Surroundings:
    """Pulls what the named things can take down, and learns on the way what they are and what data is missing."""

    def __init__(self, texts: Sequence[str], cascade: bool) -> None:
        self._texts = texts
        self._cascade = cascade
        self.unrouted: dict[str, int] = {}
        self.has_demands = False

    def pull(self, store: Store, network: str) -> tuple[NetworkState, Rows]:
        from underlay.inventory.references import UnknownReference

        # Only the whole network knows the names of cut lines, and what may have been meant.
        with suppress(UnknownReference):
            return store.read(network, self._rows)
        return store.pull(network)

    def _rows(self, statements: Statements, state: NetworkState) -> Rows:
        from underlay.analytics.failure.walks import closure
        from underlay.analytics.network import id_of, kind_of
        from underlay.inventory.conversion import DOUBTS, network_from_rows
        from underlay.inventory.references import LINKS, References
        from underlay.inventory.snapshot import compiled
        from underlay.inventory.store import surroundings
        from underlay.inventory.store.doubts import pull_doubts

        rows = surroundings.pull_places(statements, state.own_columns)
        places = network_from_rows(rows)
        ids = {*self._texts, *map(id_of, self._texts)}
        references = References(
            places, {kind: surroundings.pull_named(statements, kind, ids) for kind in ("group", *LINKS)}
        )
        failed = [ref for text in self._texts for ref in references.resolve_all(text)]
        self.unrouted, self.has_demands = surroundings.count_unrouted(statements), surroundings.has_demands(statements)
        members = surroundings.pull_members(statements, sorted(id_of(ref) for ref in failed if kind_of(ref) == "group"))
        inside: Rows = defaultdict(list)
        for row in members:
            inside[f"group:{row['group']}"] += [row] if row["probability"] > 0 else []
        struck = closure(failed, lambda ref: [row["member"] for row in inside.get(ref, ())])
        model = compiled(places, cascade=self._cascade)
        down = model.names(model.outcome(model.path(model.index.keys() & struck)))
        # A device that stands in its layer as its site has neighbours that no link of its own leads to.
        whole_layers = any(node.in_layers_as for node in places.nodes)
        return {
            **rows,
            **surroundings.pull_above(statements, {*struck, *down}, whole_layers=whole_layers),
            "risk_groups": [{"id": id_of(ref)} for ref in struck if kind_of(ref) == "group"],
            "risk_members": [row for ref in struck for row in inside.get(ref, ())],
            DOUBTS: pull_doubts(statements),
        }
