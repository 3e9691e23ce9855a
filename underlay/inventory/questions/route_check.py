"""`route check`: how likely given routes are to be down together, and what it takes."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Literal

from underlay.analytics.errors import QuestionError
from underlay.inventory.answer import Answer
from underlay.inventory.declaration import question
from underlay.inventory.errors import BadArgument, UnderlayError
from underlay.inventory.parameters import About
from underlay.inventory.questions.common.odds import Odds, chosen_events, finish_odds, odds_fields, show_odds
from underlay.inventory.questions.common.parameters import Confidence, End, Epsilon, Events, SaveAs
from underlay.inventory.questions.common.routes import route_fields

if TYPE_CHECKING:
    from underlay.analytics.failure.model import FailureModel, Path
    from underlay.inventory.jobs.job import Job
    from underlay.loaders.checks.rows import Rows
    from underlay.loaders.checks.walks import Links


@question(
    "route check",
    "Aachen Chemnitz --path 'L8|L48|L53' --path 'L35|L50|L26|L21'",
    show=show_odds,
    writes="It writes back a run with the routes and their failure probability.",
)
def route_check(
    job: Job,
    a: End,
    z: End,
    *routes: Annotated[
        Sequence[str],
        About(
            "A route, as its links from either end, such as 'L1|L2'. Give one for each route.", "LINKS", flag="--path"
        ),
    ],
    events: Events = "independent",
    method: Annotated[
        Literal["exact", "karp-luby", "bounds"],
        About("Compute exactly with a binary decision diagram (BDD), estimate by sampling, or give only bounds."),
    ] = "exact",
    epsilon: Epsilon = 0.01,
    confidence: Confidence = 0.99,
    save_as: SaveAs = None,
) -> Answer[Odds]:
    """Check how likely your routes are to fail together.

    It lists the SRLGs and other risks that the routes share, and gives the probability that all of them are down at
    once. Failures of the two ends themselves are not counted, since no route could avoid them.
    """
    from underlay.analytics.availability.sampling import Accuracy
    from underlay.analytics.routing.reliable.odds import route_odds
    from underlay.analytics.routing.scope import Scope

    if not 0 < confidence < 1:
        raise BadArgument(f"--confidence must be between 0 and 1, not {confidence:g}")
    if not routes:
        raise BadArgument("give at least one route, as in --path 'L1|L2'")
    accuracy = Accuracy(epsilon, round(1 - confidence, 15))
    chances = chosen_events(job, events)
    start, end = job.thing(a, ["node"]), job.thing(z, ["node"])
    if start == end:
        raise QuestionError(f"both ends are {job.model.refs[start]}")
    paths = _walks(job, start, end, routes)
    start, end = _end_of(job.model, start, [r[0] for r in paths]), _end_of(job.model, end, [r[-1] for r in paths])
    if job.options.layer is None:
        job.layer = job.model.layer(job.model.layer_of(paths[0][0]))
    scope = Scope(job.exposure, job.layer, start, end)
    odds = route_odds(scope, paths, chances, job.budget, method=method, accuracy=accuracy)
    result = Odds(**route_fields(job, scope, paths), **odds_fields(job, odds), exact=odds.exact, method=method)
    return finish_odds(job, result, paths, save_as)


def _walks(job: Job, a: int, z: int, paths: Sequence[str | Sequence[str]]) -> list[Path]:
    """The routes from `a` to `z`, held to the same rule as those of the tables."""
    from underlay.loaders.joining.line_names import walks_along
    from underlay.loaders.schema import ROUTE_SEPARATOR

    model, links, routes = job.model, _links(job.model), []
    for path in paths:
        words = path.split(ROUTE_SEPARATOR) if isinstance(path, str) else path
        text = ROUTE_SEPARATOR.join(words)
        if not words or not all(word.strip() for word in words):
            raise UnderlayError(f"the route {text!r} has an empty link; write it as in 'L1|L2'")
        lines = [_fibers_or_link(job, word.strip()) for word in words]
        hops = [link for line in lines for link in line]
        if len(hops) > len(lines):  # a line that is cut stands for those of its fibers that the route needs
            found = walks_along(lines, links.sites, links.site_of[model.id(a)], links.site_of[model.id(z)])
            if len(found) != 1:
                ways = "several ways" if found else "no way"
                raise UnderlayError(f"{text!r} leads from {model.id(a)} to {model.id(z)} in {ways}; name its fibers")
            hops = found[0]
        walk = links.oriented(hops, model.id(a), model.id(z))
        if walk is None:
            raise UnderlayError("{!r} {}; {}".format(text, *links.breach(hops, model.id(a), model.id(z))))
        routes.append(model.path(walk))
    return routes


def _fibers_or_link(job: Job, word: str) -> list[str]:
    """An id that both a fiber and a lightpath have means the one of the layer asked for."""
    from underlay.analytics.network import PHYSICAL_LAYER
    from underlay.inventory.references import LINKS

    if job.options.layer is not None:
        with suppress(KeyError):
            ref = f"{'fiber' if job.layer.name == PHYSICAL_LAYER else 'lightpath'}:{word}"
            if job.model.index[ref] in job.layer.ends:
                return [ref]
    return job.references.resolve_all(word, LINKS)


def _links(model: FailureModel) -> Links:
    from underlay.analytics.routing.sites import outermost
    from underlay.loaders.checks.rows import Rows
    from underlay.loaders.checks.walks import Links
    from underlay.loaders.schema import TABLE_OF_KIND

    def rows(kind: str, *columns: str) -> Rows:
        table = TABLE_OF_KIND[kind]
        listed = getattr(model.network, table.name)
        return Rows(table, len(listed), {column: [getattr(row, column) for row in listed] for column in columns})

    site_of = {model.id(node): model.id(outermost(model, node)) for node in model.things["node"]}
    return Links(rows("fiber", "id", "a", "z"), rows("lightpath", "id", "a", "z", "layer"), site_of)


def _end_of(model: FailureModel, node: int, links: Sequence[int]) -> int:
    """As in a search, a site stands for the one node that it houses of the layer in which the routes leave it."""
    from underlay.analytics.failure.pairs import layer_node

    with suppress(QuestionError):
        ends = {layer_node(model, model.layer(model.layer_of(link)), node) for link in links}
        if len(ends) == 1 and node in model.held_up(*ends):
            return ends.pop()
    return node
