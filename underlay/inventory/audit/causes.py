"""Which shared risks get a finding. A router's rack and PDU are told in the finding about the router."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Generic, TypeVar

from underlay.analytics.failure.model import Path
from underlay.inventory.audit.checking import Checking
from underlay.loaders.wording import listed

Victim = TypeVar("Victim")


class Causes(Generic[Victim]):
    def __init__(self, checking: Checking) -> None:
        self._checking, self._model = checking, checking.model
        self.victims: dict[int, list[Victim]] = defaultdict(list)
        self._behind: dict[int, set[int]] = defaultdict(set)

    def add(self, victim: Victim, causes: Collection[int], routes: Sequence[Path]) -> None:
        devices = sorted(filter(self._is_device, causes))
        for cause in causes:
            ways = (device for device in devices if cause not in devices and self._needs(cause, device, routes))
            if (device := next(ways, None)) is None:
                self.victims[cause].append(victim)
            else:
                self._behind[device].add(cause)

    def behind(self, device: int) -> str:
        """The last clause of its finding."""
        risks = [self._checking.described(risk) for risk in sorted(self._behind[device])]
        return f"; {self._checking.described(device)} also fails with {listed(risks, len(risks))}" if risks else ""

    def _is_device(self, thing: int) -> bool:
        return thing in self._model.things["node"] and self._model.network.nodes[thing].in_layers_as == "site"

    def _needs(self, cause: int, device: int, routes: Sequence[Path]) -> bool:
        """Whether a route would outlast the cause if the device did."""
        return any(map(self._model.down((cause,), frozenset((device,))).isdisjoint, routes))
