"""Each service's diversity, once doubts, status and protection groups have had their say."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from underlay.analytics.failure.diversity import Diversity, diversity, diversity_of_all
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import NOTHING, Path
from underlay.analytics.network import Doubt, Service, id_of, kind_of
from underlay.analytics.verdicts.doubts import Doubting
from underlay.analytics.verdicts.pairs import PairVerdict, pair_verdicts
from underlay.analytics.verdicts.status import stranded

WORST_FIRST = (False, None, True)
"""The values of `diverse`."""


class Verdicts:
    """It caches, so make one for an exposure and keep it. Services are known by their ids."""

    def __init__(
        self, exposure: Exposure, of_routes: Callable[[Exposure], dict[str, Diversity]] = diversity_of_all
    ) -> None:
        """`of_routes` gives each service's diversity by its own routes alone."""
        self._exposure, self._of_routes = exposure, of_routes
        self._model = exposure.model
        self._doubting = Doubting(exposure)

    @cached_property
    def pairs(self) -> list[PairVerdict]:
        return pair_verdicts(self._exposure, self._doubting)

    @cached_property
    def partnered(self) -> dict[str, list[PairVerdict]]:
        """The services that are judged with their partners: by their protection group, or else, where they have no
        protection of their own, by their pairs.
        """
        protected = {service.id for service in self._model.network.services if len(service.routes) > 1}
        groups: dict[str, list[PairVerdict]] = defaultdict(list)
        pairs: dict[str, list[PairVerdict]] = defaultdict(list)
        for pair in self.pairs:
            for key in (id_of(ref) for ref in pair.circuits if kind_of(ref) == "service"):
                if pair.protection_group or key not in protected:
                    (groups if pair.protection_group else pairs)[key].append(pair)
        return {**pairs, **groups}

    def routes(self, service: Service) -> list[Path]:
        """Those that its verdict is about."""
        together = [route for pair in self.partnered.get(service.id, ()) for route in pair.routes]
        return together or list(map(self._model.path, service.routes))

    @cached_property
    def doubts(self) -> dict[str, tuple[Doubt, ...]]:
        """Of the services that have any."""
        found = {}
        for service in self._model.network.services if self._doubting.open else ():
            if pairs := self.partnered.get(service.id):
                found[service.id] = tuple({doubt.id: doubt for pair in pairs for doubt in pair.doubts}.values())
            else:
                found[service.id] = _doubts_on(self._exposure, self._doubting, service)
        return {key: doubts for key, doubts in found.items() if doubts}

    def doubts_on(self, service: Service) -> tuple[Doubt, ...]:
        """Of one service alone, whose routes need not be the stored ones."""
        return _doubts_on(self._exposure, self._doubting, service)

    @cached_property
    def diversity(self) -> dict[str, Diversity]:
        found = self._of_routes(self._exposure)
        for key in self.doubts:
            found[key] = _in_doubt(found[key])
        for key in stranded(self._model.network) & found.keys():
            found[key] = replace(found[key], diverse=False)
        for key, pairs in self.partnered.items():
            shared = NOTHING.union(*(pair.shared for pair in pairs))
            unknown = shared & self._model.unknown_links
            found[key] = replace(
                found[key],
                fatal_risks=shared - unknown,
                shared_unknown_links=unknown,
                settled=not any(pair.unrouted or pair.doubts for pair in pairs),
                diverse=min((pair.diverse for pair in pairs), key=WORST_FIRST.index),
            )
        return found


def service_verdict(exposure: Exposure, doubting: Doubting, service: Service) -> Diversity:
    """Of one service alone, whose routes need not be the stored ones."""
    found = diversity(exposure, service)
    return _in_doubt(found) if _doubts_on(exposure, doubting, service) else found


def _doubts_on(exposure: Exposure, doubting: Doubting, service: Service) -> tuple[Doubt, ...]:
    """No doubt can change the verdict on a single route."""
    if not doubting.open or len(service.routes) < 2:
        return ()
    model = exposure.model
    pair = exposure.between(model.node(service.a), model.node(service.z))
    return doubting.on(pair, list(map(model.path, service.routes)), [f"service:{service.id}"])


def _in_doubt(found: Diversity) -> Diversity:
    return replace(found, settled=False, diverse=False if found.diverse is False else None)
