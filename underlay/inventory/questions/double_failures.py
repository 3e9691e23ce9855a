"""`double-failures`: the worst pairs of risks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

from underlay.inventory.answer import Answer
from underlay.inventory.declaration import question
from underlay.inventory.output import say, table
from underlay.inventory.parameters import About

if TYPE_CHECKING:
    from underlay.analytics.whatif import double_failures as pairs
    from underlay.inventory.jobs.job import Job

Ids = tuple[str, ...]


@dataclass(frozen=True)
class RiskPair:
    risks: Ids
    alike: tuple[Ids, ...]
    """For each of the two, the risks that would do just the same and are no likelier."""
    probability: float
    services_down: Ids
    services_added: Ids
    """Those of them that neither risk takes alone."""
    bandwidth_gbps: float
    bandwidth_added_gbps: float


@dataclass(frozen=True)
class WorstPairs:
    measure: str
    by_loss: tuple[RiskPair, ...]
    by_added_loss: tuple[RiskPair, ...]
    by_probability: tuple[RiskPair, ...]
    unseen_at_most: dict[str, float]
    """For each list that time cut short, what a pair that was not reached could score."""
    exact: bool


def _show(result: WorstPairs) -> None:
    header = ["risk", "and", "services down", "beyond each alone", "Gb/s down", "Gb/s beyond", "probability"]
    for title, ranked in (
        ("The pairs that take down most", result.by_loss),
        ("The pairs that take down most beyond what each does alone", result.by_added_loss),
        ("The likeliest pairs that take down something that neither does alone", result.by_probability),
    ):
        if ranked:
            table(header, map(_pair_cells, ranked), title, digits=3)
        else:
            say(f"{title}: none{'' if result.exact else ' found'}.\n")
    for name, bound in result.unseen_at_most.items():
        say(f"Time ran out: {name.replace('_', ' ')}, a pair that was not reached may score up to {bound:,.6g}.")


def _pair_cells(pair: RiskPair) -> list[object]:
    risks = [
        risk + (f" (or {len(alike)} alike)" if alike else "")
        for risk, alike in zip(pair.risks, pair.alike, strict=True)
    ]
    counts = len(pair.services_down), len(pair.services_added)
    return [*risks, *counts, pair.bandwidth_gbps, pair.bandwidth_added_gbps, pair.probability]


@question(
    "double-failures",
    "--top 5 --measure bandwidth",
    show=_show,
    parallel=True,
    writes="It writes back a run with the worst pair.",
)
def double_failures(
    job: Job,
    *,
    top: Annotated[int, About("List this many pairs in each ranking.", "N", least=1)] = 10,
    measure: Annotated[
        Literal["services", "bandwidth"], About("Weigh a loss by the number of services, or by their bandwidth.")
    ] = "services",
) -> Answer[WorstPairs]:
    """Find the pairs of failures that do the most harm.

    It ranks pairs of risks in three ways: by what they take down, by what they take down beyond what each does
    alone, and by how likely they are.
    """
    from underlay.analytics.whatif import double_failures as pairs

    services, by_bandwidth = job.network.services, measure == "bandwidth"
    if not services:
        job.notes.append("The network has no services to lose; `underlay cut` finds the risks that split a layer.")
    if by_bandwidth and (weightless := sum(service.bandwidth_gbps is None for service in services)):
        job.notes.append(f"Services with no bandwidth ({weightless}) count for nothing in the ranking.")
    found = pairs.double_failures(job.exposure, top, job.budget, by_bandwidth=by_bandwidth)
    rankings = {"by_loss": found.by_loss, "by_added_loss": found.by_added_loss, "by_probability": found.by_probability}
    unseen = {name: ranking.unseen_at_most for name, ranking in rankings.items() if ranking.unseen_at_most is not None}
    result = WorstPairs(
        measure,
        **{name: tuple(_described(job, pair) for pair in ranking.pairs) for name, ranking in rankings.items()},
        unseen_at_most=unseen,
        exact=found.exact,
    )
    worst = result.by_loss[0] if result.by_loss else None
    summary = {
        "risks": worst and worst.risks,
        "services_lost": worst and len(worst.services_down),
        "exact": result.exact,
    }
    return job.finish(result, summary, probabilities=True)


def _described(job: Job, pair: pairs.DoubleFailure) -> RiskPair:
    down, added = ([job.network.services[at] for at in positions] for positions in (pair.down, pair.added))
    return RiskPair(
        risks=tuple(job.model.refs[risk] for risk in pair.risks),
        alike=tuple(map(job.model.names, pair.alike)),
        probability=pair.probability,
        services_down=tuple(sorted(service.id for service in down)),
        services_added=tuple(sorted(service.id for service in added)),
        bandwidth_gbps=sum((service.bandwidth_gbps or 0.0 for service in down), 0.0),
        bandwidth_added_gbps=sum((service.bandwidth_gbps or 0.0 for service in added), 0.0),
    )
