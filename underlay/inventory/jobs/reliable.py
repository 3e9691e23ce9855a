"""The most reliable and the most resilient routes between two nodes."""

from dataclasses import dataclass
from typing import Any

from underlay.analytics.availability.causes import Causes
from underlay.analytics.availability.evaluate import failure_probability
from underlay.analytics.availability.events import independent
from underlay.analytics.routing.reliable.optimise import most_reliable, most_resilient
from underlay.analytics.routing.reliable.question import Question
from underlay.inventory.answer import Answer
from underlay.inventory.jobs.job import Job
from underlay.inventory.jobs.route_odds import Odds, chosen_events, odds_fields, odds_summary, smallest_cuts
from underlay.inventory.jobs.routes import finish_routes, route_fields, route_question
from underlay.inventory.options import Options
from underlay.inventory.store.networks import Store


@dataclass(frozen=True, kw_only=True)
class ReliableRoutes(Odds):
    lower_bound: float | None
    """No routes fail less often than this."""
    exact: bool
    method: str


@dataclass(frozen=True, kw_only=True)
class ResilientRoutes(Odds):
    upper_bound: int | None
    """No routes have a larger cut size than this."""
    exact: bool
    method: str


def reliable_routes(
    store: Store,
    options: Options,
    a: str,
    z: str,
    *,
    paths: int = 1,
    disjoint: str = "none",
    events: str = "independent",
    method: str = "exact",
    save_as: str | None = None,
) -> Answer[ReliableRoutes]:
    job = Job(store, options, "route reliable", a=a, z=z, paths=paths, disjoint=disjoint, events=events, method=method)
    chances = chosen_events(job, events)
    question = Question(job.model, *route_question(job, a, z), paths, disjoint)
    found = most_reliable(question, chances, job.budget, method)
    job.notes += found.notes
    asked = (job, question.a, question.z, found.routes)
    fields = route_fields(*asked)
    if found.probability:
        fields |= odds_fields(*asked, chances, found.probability, smallest_cuts(*asked))
    exact = found.exact and _knows_all_links(job, question, fields)
    result = ReliableRoutes(**fields, lower_bound=found.lower_bound, exact=exact, method=method)
    return finish_routes(job, result, found.routes, odds_summary(result, exact), save_as=save_as, probabilities=True)


def resilient_routes(
    store: Store,
    options: Options,
    a: str,
    z: str,
    *,
    paths: int = 1,
    disjoint: str = "none",
    method: str = "exact",
    save_as: str | None = None,
) -> Answer[ResilientRoutes]:
    job = Job(store, options, "route resilient", a=a, z=z, paths=paths, disjoint=disjoint, method=method)
    question = Question(job.model, *route_question(job, a, z), paths, disjoint)
    found = most_resilient(question, job.budget, method)
    job.notes += found.notes
    asked = (job, question.a, question.z, found.routes)
    fields = route_fields(*asked)
    if found.resilience:
        chances = independent(job.model)
        probability = failure_probability(Causes(job.model, chances, question.held), found.routes, job.budget)
        fields |= odds_fields(*asked, chances, probability, found.resilience)
    exact = found.exact and _knows_all_links(job, question, fields)
    result = ResilientRoutes(**fields, upper_bound=found.largest_cut_size, exact=exact, method=method)
    return finish_routes(job, result, found.routes, odds_summary(result, exact), save_as=save_as, probabilities=True)


def _knows_all_links(job: Job, question: Question, fields: dict[str, Any]) -> bool:
    """Routes over links of unknown risk prove nothing; nor does finding none, while such links were left out."""
    return not fields["unknown_links"] if fields["found"] else len(question.layer.ends) == len(job.layer.ends)
