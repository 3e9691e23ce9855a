"""How much of the time each service is down, and why."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from underlay.analytics.availability.bdd import ALL_DOWN, Floats
from underlay.analytics.availability.causes import Causes
from underlay.analytics.availability.clauses import Omission, omitted
from underlay.analytics.availability.evaluate import bounded, refined
from underlay.analytics.availability.ordering import Ints, filled
from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.failure.assumptions import MINUTES_A_YEAR
from underlay.analytics.failure.events import Events, independent
from underlay.analytics.failure.fingerprints import DIGEST_BYTES, digest
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.kernels import keeps_ctrl_c
from underlay.analytics.network import Service

CONTRIBUTORS = 3
SERVICES_A_CHUNK = 1000
BDD_NODES = 1_000_000
HURRIED_NODES = 4_000
SAMPLING_SECONDS = 1.0


class Contribution(NamedTuple):
    risk: str
    share: float
    """The part of the unavailability that would go if this risk never occurred. Shares overlap, so they need not
    sum to 1. Of an unavailability that is not exact, they are estimates."""


@dataclass(frozen=True)
class Availability:
    unavailability: float
    """With the service's ends counted. Where it is not exact, the best figure within the interval."""
    exact: bool
    interval: tuple[float, float]
    confidence: float
    """Of the interval; 1 for proven bounds."""
    if_independent: float
    """The product of the routes' own unavailabilities: the claim of one who takes them to fail independently."""
    contributors: tuple[Contribution, ...]
    """The largest first."""
    settled: bool = field(default=True, compare=False)
    """Whether it is sure that more time would change nothing."""

    @property
    def minutes_a_year(self) -> float:
        return self.unavailability * MINUTES_A_YEAR


class AvailabilityEvaluator:
    """Keeps the formula of every link that it has met, so make one for a model and keep it."""

    def __init__(self, model: FailureModel, budget: Budget = UNLIMITED, events: Events | None = None) -> None:
        self.model = model
        self._causes = Causes(model, events or independent(model), budget=budget.share(0.25))
        self._fingerprints: dict[int, bytes] = {}
        self._omissions: dict[int, frozenset[Omission]] = {}

    def service(self, service: Service, budget: Budget = UNLIMITED) -> Availability | None:
        """None for a service with no route. Past the time limit, a hard service gets bounds at an easy one's cost."""
        if not service.routes:
            return None
        model, events = self.model, self._causes.events
        ends = (model.node(service.a), model.node(service.z))
        routes = [model.path(route) + ends for route in service.routes]
        found, bdd = bounded(self._causes, routes, budget, HURRIED_NODES if budget.expired() else BDD_NODES)
        if not found.exact:
            found = refined(self._causes, routes, found, bdd, budget.for_chunk(service.id).within(SAMPLING_SECONDS))
        risks, shares = _contributions(
            bdd.events, bdd.first, bdd.children, bdd.reach, events.array, events.first_chance, events.exclusive
        )
        contributors = tuple(map(Contribution, [model.refs[risk] for risk in risks.tolist()], shares.tolist()))
        claim = found.value if len(routes) == 1 else _route_product(bdd.reach, bdd.leaves, len(routes))
        interval, settled = (found.lower, found.upper), not bdd.dropped and not budget.expired()
        return Availability(found.value, found.exact, interval, found.confidence, claim, contributors, settled)

    def fingerprint(self, service: Service, budget: Budget = UNLIMITED) -> bytes:
        """Of the formulas that its availability is worked out from, with the events' names and probabilities."""
        model, causes = self.model, self._causes
        ends = (model.node(service.a), model.node(service.z))
        routes = [model.path(route) + ends for route in service.routes]
        things = list(chain(*routes))
        for thing in set(things).difference(self._fingerprints):
            literals, omissions = causes.encoded(thing, budget)
            events = np.frombuffer(literals, np.int32)
            named = self._event_names[np.maximum(events, ~events)]
            self._fingerprints[thing] = digest(named.tobytes(), (events < 0).tobytes())
            if omissions:
                self._omissions[thing] = omissions
        left_out = omitted(frozenset().union(*[self._omissions.get(t, ()) for t in things])) if self._omissions else 0.0
        formulas = [b"".join(map(self._fingerprints.__getitem__, route)) for route in routes]
        return digest(formulas, left_out, *causes.doubt(things), causes.events.exclusive)

    @cached_property
    def _event_names(self) -> NDArray[np.void]:
        model, probability = self.model, self._causes.events.probability
        names: dict[int, object] = dict(enumerate(model.refs[: model.things["lightpath"].start]))
        for group, members in model.members.items():
            for place, (thing, chance) in enumerate(members):
                if chance is not None:
                    names[chance] = model.refs[group], model.refs[thing], place
        digests = np.zeros(len(probability), f"V{DIGEST_BYTES}")
        digests[list(names)] = [digest(name, probability[event]) for event, name in names.items()]
        return digests

    def services(self, services: Sequence[Service], budget: Budget = UNLIMITED) -> list[Availability | None]:
        """In the order given. The work is split and seeded alike for every runner."""
        chunks = [
            (services[start : start + SERVICES_A_CHUNK], budget.for_chunk(start))
            for start in range(0, len(services), SERVICES_A_CHUNK)
        ]
        return [answer for answers in budget.run_chunks(_evaluate_chunk, self, chunks) for answer in answers]


def _evaluate_chunk(
    evaluator: AvailabilityEvaluator, chunk: tuple[Sequence[Service], Budget]
) -> list[Availability | None]:
    services, budget = chunk
    return [evaluator.service(service, budget) for service in services]


@keeps_ctrl_c
@njit(cache=True)
def _contributions(
    events: Ints, first: Ints, children: Ints, reach: Floats, probability: Floats, first_chance: int, exclusive: bool
) -> tuple[Ints, Floats]:
    """The risks of the largest Fussell-Vesely importance, from one pass up the BDD."""
    fails = np.zeros(len(reach))
    fails[ALL_DOWN] = 1.0
    risks, shares, count = filled(CONTRIBUTORS + 1, 0), np.zeros(CONTRIBUTORS + 1), 0
    for level in range(len(events) - 1, -1, -1):
        chance, saved = probability[events[level]], 0.0
        # An exclusive risk that does not occur takes nothing from the others' chances.
        displaces = 0.0 if exclusive and events[level] < first_chance else chance
        for node in range(first[level], first[level + 1]):
            without, with_it = fails[children[node, 0]], fails[children[node, 1]]
            fails[node] = (1 - displaces) * without + chance * with_it
            saved += reach[node] * (chance * with_it - displaces * without)
        if events[level] < first_chance and saved > 1e-12 * reach[ALL_DOWN] > 0:
            share, place = min(1.0, saved / reach[ALL_DOWN]), count
            while place > 0 and shares[place - 1] < share:
                risks[place], shares[place] = risks[place - 1], shares[place - 1]
                place -= 1
            risks[place], shares[place], count = events[level], share, min(CONTRIBUTORS, count + 1)
    return risks[:count], shares[:count]


@njit(cache=True)
def _route_product(reach: Floats, leaves: Ints, routes: int) -> float:
    product = 1.0
    for route in range(routes):
        down = reach[ALL_DOWN]
        for leaf in range(len(leaves)):
            if leaves[leaf, route >> 6] >> (route & 63) & 1:
                down += reach[len(reach) - len(leaves) + leaf]
        product *= min(1.0, down)
    return product
