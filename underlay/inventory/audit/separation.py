"""How close the routes of services and of declared pairs come on the map."""

from collections.abc import Sequence
from itertools import combinations

from underlay.analytics.failure.model import FailureModel, Path
from underlay.analytics.geography.survey import Routes
from underlay.analytics.verdicts.pairs import PairVerdict
from underlay.inventory.audit.checking import Checking
from underlay.inventory.geometry import separations

Question = tuple[Sequence[Path], frozenset[int]]
"""Some routes, and their common ends with the sites of those."""


def service_separations(checking: Checking) -> dict[str, float | None]:
    """A service that is judged with its partners gets the least of their pairs'."""
    model, partnered = checking.model, checking.verdicts.partnered
    if not model.network.survey.surveyed and not model.network.survey.places:
        return {}
    alone = [service for service in checking.services if service.id not in partnered]
    asked = [
        (list(map(model.path, each.routes)), model.held_up(model.node(each.a), model.node(each.z))) for each in alone
    ]
    found = dict(zip((service.id for service in alone), route_separations(model, asked), strict=True))
    of_pair = dict(zip(map(id, checking.verdicts.pairs), pair_separations(checking), strict=True))
    for key, pairs in partnered.items():
        found[key] = min((metres for pair in pairs if (metres := of_pair[id(pair)]) is not None), default=None)
    return found


def pair_separations(checking: Checking) -> list[float | None]:
    model = checking.model

    def common_ends(pair: PairVerdict) -> frozenset[int]:
        return frozenset.intersection(*(model.held_up(*member.ends) for member in pair.members))

    return route_separations(model, [(pair.routes, common_ends(pair)) for pair in checking.verdicts.pairs])


def route_separations(model: FailureModel, questions: Sequence[Question]) -> list[float | None]:
    """Of more than two routes, the two that stay furthest apart count, since they are the protection."""
    if not model.network.survey.key:
        return [None] * len(questions)
    drawn = {f"fiber:{fiber.id}" for fiber in model.network.fibers if fiber.geometry}
    found: list[list[float]] = [[] for _ in questions]
    asked: dict[Routes, list[int]] = {}
    for at, (routes, held) in enumerate(questions):
        ground = [_ground(model, route, held) for route in routes] if len(routes) > 1 else []
        ends = tuple(sorted(map(model.id, held)))
        for one, other in combinations((each for each in ground if not drawn.isdisjoint(each)), 2):
            if set(one).isdisjoint(other):
                asked.setdefault(Routes(one, other, ends), []).append(at)
            else:
                found[at].append(0.0)
    for askers, metres in zip(asked.values(), separations(model.network, list(asked)), strict=True):
        for at in askers if metres is not None else ():
            found[at].append(metres or 0.0)
    return [max(metres, default=None) for metres in found]


def _ground(model: FailureModel, route: Path, held: frozenset[int]) -> tuple[str, ...]:
    """The fibers under a route, and the nodes and sites that they pass."""
    fibers = [link for link in model.under(route) if link not in model.rides]
    return model.names({*fibers, *model.held_up(*(end for fiber in fibers for end in model.ends[fiber])) - held})
