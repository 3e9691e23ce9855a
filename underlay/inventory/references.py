"""From what a user typed to the one thing that it names."""

import difflib
from collections.abc import Collection, Mapping

from underlay.analytics import network as typed
from underlay.analytics.network import Network, kind_of
from underlay.inventory.errors import UnderlayError
from underlay.loaders.schema import TABLE_OF_KIND
from underlay.loaders.wording import listed

THINGS = ("fiber", "node", "lightpath", "group", "supply", "line")
LINKS = ("fiber", "lightpath")


class UnknownReference(UnderlayError):
    """Nothing fits."""


class OutOfService(UnknownReference):
    """The thing is in the inventory, and the analyses leave it out."""

    def __init__(self, thing: typed.OutOfService) -> None:
        owner = "its" if thing.cause == thing.ref else f"it needs {thing.cause}, whose"
        super().__init__(f"{thing.ref} is left out of every analysis: {owner} status is {thing.status!r}")
        self.ref = thing.ref


class References:
    def __init__(self, network: Network, further_ids: Mapping[str, Collection[str]] | None = None) -> None:
        self._ids = {kind: {row.id for row in getattr(network, table.name)} for kind, table in TABLE_OF_KIND.items()}
        for kind, ids in (further_ids or {}).items():
            self._ids[kind].update(ids)
        self._out_of_service = {thing.ref: thing for thing in network.out_of_service}
        self._place_of = {f"node:{node.id}": f"node:{node.same_as}" for node in network.nodes if node.same_as}
        self._pieces: dict[str, list[str]] = {}
        for fiber in network.fibers:
            if fiber.part_of:
                self._pieces.setdefault(fiber.part_of, []).append(f"fiber:{fiber.id}")
        self._named: dict[str, list[str]] = {}
        for node in network.nodes:
            if node.name:
                self._named.setdefault(node.name, []).append(node.id)

    def resolve(self, text: str, kinds: Collection[str] = THINGS) -> str:
        """The full reference for a reference, a bare id or a node's name."""
        prefix, colon, rest = text.partition(":")
        if colon and prefix in kinds and rest in self._ids[prefix]:
            return text
        fitting = [f"{kind}:{text}" for kind in kinds if text in self._ids[kind]]
        if "node" in kinds:
            named = self._named.get(text) or self._named.get(text.removeprefix("node:"), [])
            fitting += [f"node:{node}" for node in named if f"node:{node}" not in fitting]
        if len(fitting) == 1:
            return fitting[0]
        if fitting:
            raise UnderlayError(f"{text!r} fits several things; name one of {', '.join(fitting)}")
        for ref in (text, *(f"{kind}:{text}" for kind in kinds)):
            if ref in self._out_of_service and kind_of(ref) in kinds:
                raise OutOfService(self._out_of_service[ref])
        raise UnknownReference(
            f"no {listed(kinds, len(kinds), 'or')} is called {text!r}{self._suggestion(text, kinds)}"
        )

    def resolve_all(self, text: str, kinds: Collection[str] = THINGS) -> list[str]:
        """As `resolve`, but a line that a load cut means all its fibers, and a joined site means its place too."""
        try:
            ref = self.resolve(text, kinds)
        except UnknownReference:
            if "fiber" in kinds and (pieces := self._pieces.get(text) or self._pieces.get(text.removeprefix("fiber:"))):
                return pieces
            raise
        return [ref, self._place_of[ref]] if ref in self._place_of else [ref]

    def _suggestion(self, text: str, kinds: Collection[str]) -> str:
        prefix, colon, rest = text.partition(":")
        spellings = {key.casefold(): f"{kind}:{key}" for kind in kinds for key in self._ids[kind]}
        if "node" in kinds:
            spellings |= {name.casefold(): name for name in self._named}
        bare = rest if colon and prefix in self._ids else text
        near = [spellings[match] for match in difflib.get_close_matches(bare.casefold(), spellings)]
        return f"; did you mean {' or '.join(near)}?" if near else ""
