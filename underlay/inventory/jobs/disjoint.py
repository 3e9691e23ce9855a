"""`route disjoint`: the two routes that share least."""

from dataclasses import dataclass, replace

from underlay.analytics.routing.diverse.pair import DiversePair, diverse_pair
from underlay.inventory.answer import Answer
from underlay.inventory.jobs.job import Job
from underlay.inventory.jobs.routes import Routes, finish_routes, leaves_links_out, route_fields, route_question
from underlay.inventory.options import Options
from underlay.inventory.store.networks import Store


@dataclass(frozen=True)
class PairBound:
    """No pair comes before this, comparing the fields in order."""

    shared_count: int
    shared_link_count: int
    length_km: float


@dataclass(frozen=True, kw_only=True)
class DisjointRoutes(Routes):
    shared_risks: tuple[str, ...]
    shared_count: int | None
    """None with no routes, and where none is known but the routes use links of unknown risk."""
    unavoidable_risks: tuple[str, ...]
    """Those of the shared risks that take every route."""
    shared_links: tuple[str, ...]
    length_km: float | None
    exact: bool
    lower_bound: PairBound | None


def disjoint(store: Store, options: Options, a: str, z: str, *, save_as: str | None = None) -> Answer[DisjointRoutes]:
    job = Job(store, options, "route disjoint", a=a, z=z)
    layer, start, end = route_question(job, a, z)
    model, pair = job.model, diverse_pair(job.exposure, layer, start, end, job.budget)
    if not pair.exact:
        job.notes.append("The time limit was reached; this is the best that was known by then.")
    if pair.shared_risks and leaves_links_out(job, layer):
        pair = _allowing_for_unknown_links(job, pair, start, end)
    fields = route_fields(job, start, end, pair.routes)
    countable = pair.routes and (pair.shared_risks or not fields["unknown_links"])
    result = DisjointRoutes(
        **fields,
        shared_risks=model.names(pair.shared_risks),
        shared_count=len(pair.shared_risks) if countable else None,
        unavoidable_risks=model.names(pair.unavoidable_risks),
        shared_links=tuple(sorted(map(model.id, pair.shared_links))),
        length_km=pair.length_km if pair.routes else None,
        exact=pair.exact and not fields["unknown_links"],
        lower_bound=PairBound(*pair.floor) if pair.routes else None,
    )
    summary = {"shared_risks": list(result.shared_risks), "length_km": result.length_km, "exact": result.exact}
    return finish_routes(job, result, pair.routes, summary, save_as=save_as)


def _allowing_for_unknown_links(job: Job, pair: DiversePair, a: int, z: int) -> DiversePair:
    """Sharing is proven necessary only if it remains where those links have no risks beyond the known ones."""
    at_best = diverse_pair(job.exposure, job.layer, a, z, job.budget)
    fewest_shared, _, _ = at_best.floor
    if fewest_shared == len(pair.shared_risks) and at_best.unavoidable_risks == pair.unavoidable_risks:
        return pair
    job.notes.append("Routes over the links that were left out might avoid some of the shared risks.")
    return replace(pair, exact=False, floor=at_best.floor, unavoidable_risks=at_best.unavoidable_risks)
