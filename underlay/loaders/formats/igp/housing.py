"""The sites that house the routers. Many inventories end a lightpath at the site, and not at the router in it."""

from collections.abc import Iterable, Iterator, Mapping

from underlay.loaders.formats.igp.records import Row
from underlay.loaders.formats.igp.topology import Link, Router


class Housing:
    def __init__(self, routers: Mapping[str, Router], nodes: Iterable[Row]) -> None:
        site = {row["id"]: row["site"] for row in nodes if "site" in row}
        self._around: dict[str, list[str]] = {}
        """By router, itself and then its sites from the inside out."""
        self._first_in: dict[str, str] = {}
        for router in sorted(routers, key=lambda node: (not routers[node].scopes, routers[node].is_lan, node)):
            around = self._around[router] = [router]
            while (outer := site.get(around[-1])) and outer not in routers and outer not in around:
                around.append(outer)
                self._first_in.setdefault(outer, router)

    def possible_ends(self, link: Link) -> Iterator[tuple[int, frozenset[str]]]:
        """The ends that its lightpath may have, each with how many steps they are from the routers."""
        for steps_a, a in enumerate(self._around[link.a]):
            for steps_z, z in enumerate(self._around[link.z]):
                yield steps_a + steps_z, frozenset((a, z))

    def outermost_ends(self, link: Link) -> frozenset[str]:
        return frozenset(self._around[end][-1] for end in link.ends)

    def routers_at(self, row: Row, link: Link | None) -> dict[str, str]:
        """A lightpath's `a` and `z` as routers. One that is no adjacency gets the first router of its site."""
        if link is None:
            return {end: self._first_in.get(row[end], str(row[end])) for end in "az"}
        forward = row["a"] in self._around[link.a] and row["z"] in self._around[link.z]
        return {"a": link.a, "z": link.z} if forward else {"a": link.z, "z": link.a}
