"""`traffic`: how full each link gets, now and under the worst single failure."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from underlay.inventory.answer import Answer
from underlay.inventory.declaration import question
from underlay.inventory.errors import UnderlayError
from underlay.inventory.parameters import About
from underlay.inventory.questions.common.loads import show_loads
from underlay.inventory.questions.common.traffic import traffic_of
from underlay.inventory.traffic.result import Loads

if TYPE_CHECKING:
    from underlay.inventory.jobs.job import Job

_NO_DEMANDS = (
    "network {} has no traffic: no demands, and no services with a route and a bandwidth. "
    "Load a table of demands (a, z, gbps) or a matrix, or load with --demands traffic for those of SNDlib and "
    "TopoHub, or with --demands gravity to assume them from each node's total"
)


@question(
    "traffic",
    "--utilisation 0.8",
    "--fail group:D9 --fail fiber:F23",
    "--fail Kassel --no-sweep --paths T17",
    show=show_loads,
    writes="It writes back a run and, if it tried every risk on the intact network, figures on the links.",
    parallel=True,
)
def traffic(
    job: Job,
    *,
    fail: Annotated[
        Sequence[str] | None,
        About("Start with this down, as a reference, an id or a node's name. Give several to fail together.", "REF"),
    ] = None,
    utilisation: Annotated[
        float,
        About("A link is over its limit above this share of its capacity, such as 0.8.", "SHARE", least=0.01, most=1),
    ] = 1.0,
    paths: Annotated[
        Sequence[str] | None, About("Show the paths of the demand with this id. You can give several.", "DEMAND")
    ] = None,
    sweep: Annotated[bool, About("Try each further failure, for the worst loads and the minutes a year.")] = True,
    minutes: Annotated[bool, About("Work out the minutes a year of overload and of lost traffic.")] = True,
    changed: Annotated[
        bool, About("List only the links that --fail changes, those over the limit, and the fullest.")
    ] = False,
) -> Answer[Loads]:
    """Show how full each link gets, and which failure fills it.

    Demands follow the shortest paths by metric and split equally over equal next hops (ECMP), and services add their
    bandwidth on their routes. The answer has each link's load each way, its worst load under any single failure with
    the cause, the capacity that it needs, and the traffic that is lost.
    """
    from underlay.analytics.failure.model import RISK_KINDS
    from underlay.inventory.traffic.figures import link_figures, planning_figures, run_summary
    from underlay.inventory.traffic.study import Study

    model, network, options = job.model, job.network, job.options
    if not network.demands and not any(service.routes and service.bandwidth_gbps for service in network.services):
        raise UnderlayError(_NO_DEMANDS.format(options.network))
    failed = model.path(ref for text in _several(fail) for ref in job.references.resolve_all(text))
    demands = [_demand(job, text) for text in _several(paths)]
    study = Study(traffic_of(job), failed, utilisation, options.layer and job.layer.name)
    if sweep:
        study.try_each_risk(job.budget)
        if minutes:
            study.count_minutes(job.budget.share(0.5))
    result = study.answer(demands, changed=changed)
    job.notes += result.notes
    every_risk = model.kinds == set(RISK_KINDS) and options.cascade and result.swept and not result.cut_short
    whole = every_risk and not (failed or changed) and options.layer is None
    figures = link_figures(result, job.state.revision, planning_figures) if whole else {}
    timed = result.how_often is not None
    return job.finish(result, run_summary(result), figures=figures, all_loads=whole, probabilities=timed)


def _several(texts: Sequence[str] | None) -> Sequence[str]:
    return [texts] if isinstance(texts, str) else texts or ()


def _demand(job: Job, text: str) -> int:
    """Its position among the network's demands."""
    demands = job.network.demands
    positions = job.snapshot.cached("demand positions", lambda: {row.id: at for at, row in enumerate(demands)})
    return positions[job.references.resolve(text, ["demand"]).removeprefix("demand:")]
