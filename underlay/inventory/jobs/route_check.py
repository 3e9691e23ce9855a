"""How likely given routes are to be down together, and what it takes."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from underlay.analytics.availability.causes import Causes
from underlay.analytics.availability.evaluate import failure_probability
from underlay.analytics.availability.sampling import DEFAULT_ACCURACY, Accuracy
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.model import FailureModel, Path
from underlay.analytics.failure.pairs import layer_node
from underlay.analytics.network import PHYSICAL_LAYER
from underlay.inventory.answer import Answer
from underlay.inventory.errors import UnderlayError
from underlay.inventory.jobs.job import Job
from underlay.inventory.jobs.route_odds import Odds, chosen_events, odds_fields, odds_summary, smallest_cuts
from underlay.inventory.jobs.routes import finish_routes, route_fields
from underlay.inventory.options import Options
from underlay.inventory.references import LINKS
from underlay.inventory.store.networks import Store
from underlay.loaders.checks.rows import Rows
from underlay.loaders.checks.walks import Links
from underlay.loaders.schema import ROUTE_SEPARATOR, TABLE_OF_KIND


@dataclass(frozen=True, kw_only=True)
class CheckedRoutes(Odds):
    exact: bool
    method: str


def check_routes(
    store: Store,
    options: Options,
    a: str,
    z: str,
    paths: Sequence[str | Sequence[str]],
    *,
    events: str = "independent",
    method: str = "exact",
    epsilon: float = DEFAULT_ACCURACY.epsilon,
    delta: float = DEFAULT_ACCURACY.delta,
    save_as: str | None = None,
) -> Answer[CheckedRoutes]:
    """Each of `paths` is a sequence of links, or their text with bars between them, from either end."""
    accuracy = Accuracy(epsilon, delta)
    if not paths:
        raise UnderlayError("give at least one route, as in --path 'L1|L2'")
    job = Job(
        store, options, "route check", a=a, z=z, paths=paths, events=events, method=method, epsilon=epsilon, delta=delta
    )
    chances = chosen_events(job, events)
    start, end = job.thing(a, ["node"]), job.thing(z, ["node"])
    if start == end:
        raise QuestionError(f"both ends are {job.model.refs[start]}")
    routes = _walks(job, start, end, paths)
    start, end = _end_of(job.model, start, [r[0] for r in routes]), _end_of(job.model, end, [r[-1] for r in routes])
    if options.layer is None:
        job.layer = job.model.layer(_layer_of(job.model, routes[0][0]))
    causes = Causes(job.model, chances, job.model.held_up(start, end))
    cuts = smallest_cuts(job, start, end, routes)
    probability = failure_probability(causes, routes, job.budget, method, accuracy)
    fields = route_fields(job, start, end, routes)
    result = CheckedRoutes(
        **fields,
        **odds_fields(job, start, end, routes, chances, probability, cuts),
        exact=probability.exact and cuts.exact and not fields["unknown_links"],
        method=method,
    )
    return finish_routes(job, result, routes, odds_summary(result, result.exact), save_as=save_as, probabilities=True)


def _walks(job: Job, a: int, z: int, paths: Sequence[str | Sequence[str]]) -> list[Path]:
    """The routes from `a` to `z`, held to the same rule as those of the tables."""
    model, links, routes = job.model, _links(job.model), []
    for path in paths:
        words = path.split(ROUTE_SEPARATOR) if isinstance(path, str) else path
        text = ROUTE_SEPARATOR.join(words)
        if not words or not all(word.strip() for word in words):
            raise UnderlayError(f"the route {text!r} has an empty link; write it as in 'L1|L2'")
        hops = [_link(job, word.strip()) for word in words]
        walk = links.oriented(hops, model.id(a), model.id(z))
        if walk is None:
            raise UnderlayError("{!r} {}; {}".format(text, *links.breach(hops, model.id(a), model.id(z))))
        routes.append(model.path(walk))
    return routes


def _link(job: Job, word: str) -> str:
    """An id that both a fiber and a lightpath have means the one of the layer asked for."""
    if job.options.layer is not None:
        with suppress(KeyError):
            ref = f"{'fiber' if job.layer.name == PHYSICAL_LAYER else 'lightpath'}:{word}"
            if job.model.index[ref] in job.layer.ends:
                return ref
    return job.references.resolve(word, LINKS)


def _links(model: FailureModel) -> Links:
    def rows(kind: str, *columns: str) -> Rows:
        table = TABLE_OF_KIND[kind]
        listed = getattr(model.network, table.name)
        return Rows(table, len(listed), {column: [getattr(row, column) for row in listed] for column in columns})

    outermost = {model.id(node): model.id([node, *model.sites_of(node)][-1]) for node in model.things["node"]}
    return Links(rows("fiber", "id", "a", "z"), rows("lightpath", "id", "a", "z", "layer"), outermost)


def _layer_of(model: FailureModel, link: int) -> str:
    return next(name for name in model.layer_names if link in model.layer(name).ends)


def _end_of(model: FailureModel, node: int, links: Sequence[int]) -> int:
    """As in a search, a site stands for the one node that it houses of the layer in which the routes leave it."""
    with suppress(QuestionError):
        ends = {layer_node(model, model.layer(_layer_of(model, link)), node) for link in links}
        if len(ends) == 1 and node in model.held_up(*ends):
            return ends.pop()
    return node
