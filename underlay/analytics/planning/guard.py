"""The test that every plan puts to its changes: do routes that are meant to be diverse now share more?"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import NOTHING, RISK_KINDS, FailureModel, Path
from underlay.analytics.network import id_of
from underlay.analytics.verdicts.doubts import Doubting
from underlay.analytics.verdicts.pairs import Circuit, PairVerdict, pair_verdict, pair_verdicts


class Verdict(Protocol):
    @property
    def shared(self) -> frozenset[int]: ...
    @property
    def diverse(self) -> bool | None: ...


def weakens(old: Verdict, new: Verdict) -> bool:
    """Whether the routes share a risk that they did not, or the audit would no longer call them diverse."""
    return not new.shared <= old.shared or bool(old.diverse and not new.diverse)


@dataclass(frozen=True)
class Weakening:
    before: PairVerdict
    after: PairVerdict

    @property
    def risks(self) -> frozenset[int]:
        return self.after.shared - self.before.shared


@dataclass(frozen=True)
class Victims:
    services: tuple[str, ...] = ()
    """By id."""
    pairs: tuple[tuple[str, ...], ...] = ()
    """The references of each declared pair or protection group."""


def victims(weakened: Sequence[Weakening]) -> Victims:
    circuits = [one.after.circuits for one in weakened]
    return Victims(tuple(id_of(refs[0]) for refs in circuits if len(refs) == 1), tuple(r for r in circuits if r[1:]))


class Guard:
    """Watches the declared pairs and, unless the caller judges them itself, each protected service.

    A check costs a pass over their routes, and a verdict for each that the change touches.
    """

    def __init__(self, exposure: Exposure, *, services: bool = True) -> None:
        self.exposure, self.doubting = exposure, Doubting(exposure)
        model = exposure.model
        self.verdicts = pair_verdicts(exposure, self.doubting)
        for service in model.network.services if services else ():
            if len(service.routes) > 1:
                ends, routes = (model.node(service.a), model.node(service.z)), tuple(map(model.path, service.routes))
                alone = [Circuit(f"service:{service.id}", ends, routes)]
                self.verdicts.append(pair_verdict(exposure, self.doubting, alone, None))

    @classmethod
    def against_all_risks(cls, model: FailureModel) -> "Guard":
        """A plan may aim at some kinds of risk only, but must not open a service to the others."""
        if model.kinds != frozenset(RISK_KINDS):
            model = FailureModel(model.network, cascade=model.cascade, cut_rate=model.cut_rate)
        return cls(Exposure(model))

    def touched_by(self, things: frozenset[int]) -> dict[int, PairVerdict]:
        """By position, the verdicts on circuits that have one of these things as an end or on a route."""
        return {
            at: verdict
            for at, verdict in enumerate(self.verdicts)
            if any(not things.isdisjoint(used) for one in verdict.members for used in (one.ends, *one.routes))
        }

    def after_edit(self, edited: Exposure) -> dict[int, PairVerdict]:
        """The new verdicts, where lightpaths have moved or feeds have changed."""
        doubting = Doubting(edited)
        return {
            at: pair_verdict(edited, doubting, old.members, old.protection_group)
            for at, old in self.touched_by(edited.touched).items()
        }

    def after_rerouting(self, ref: str, routes: tuple[Path, ...]) -> dict[int, PairVerdict]:
        """The new verdicts, where one service has other routes."""
        found = {}
        for at, old in enumerate(self.verdicts):
            if ref in old.circuits:
                members = [replace(one, routes=routes) if one.ref == ref else one for one in old.members]
                found[at] = pair_verdict(self.exposure, self.doubting, members, old.protection_group)
        return found

    def weakened(self, after: Mapping[int, PairVerdict]) -> list[Weakening]:
        return [Weakening(self.verdicts[at], new) for at, new in after.items() if weakens(self.verdicts[at], new)]

    def check(self, rides: Mapping[int, Path], suppliers: Mapping[int, Collection[int]]) -> list[Weakening]:
        """What these new routes of lightpaths, and new suppliers of consumers, would weaken."""
        if not self.verdicts or not (rides or suppliers):
            return []
        edited = self.exposure.edited(rides, suppliers)
        return self.weakened(self.after_edit(edited))

    def take(self, exposure: Exposure, after: Mapping[int, PairVerdict]) -> None:
        """Judge further changes from the network as this one leaves it."""
        if exposure is not self.exposure:
            self.exposure, self.doubting = exposure, Doubting(exposure)
        self.verdicts = [after.get(at, old) for at, old in enumerate(self.verdicts)]

    def risks_to_avoid(self, link: int, rides: Mapping[int, Path]) -> frozenset[int]:
        """A hint for routing a lightpath: the risks that take the other routes of what it carries, given `rides`."""
        model, risks = self.exposure.model, self.exposure.risks
        riders, found = frozenset(model.spread([link])), set[int]()

        def hops(route: Path) -> Iterator[int]:
            for hop in route:
                yield from rides[hop] if hop in rides else hops(model.rides[hop]) if model.rides.get(hop) else (hop,)

        for verdict in self.touched_by(riders).values():
            others = [NOTHING.union(*map(risks, hops(route))) for route in verdict.routes if riders.isdisjoint(route)]
            found |= frozenset.intersection(*others) if others else NOTHING
        return frozenset(found).difference(*map(risks, model.ends[link]))
