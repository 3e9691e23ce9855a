"""Routes as people type them: `F1, F2`, names for ids, or a walk of nodes."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product

from underlay.loaders.checks.references import Directory
from underlay.loaders.checks.walks import Links
from underlay.loaders.joining.line_names import walks_along
from underlay.loaders.schema import ROUTE_SEPARATOR
from underlay.loaders.wording import listed

LINK_KINDS = ("fiber", "lightpath")
# From the least to the most likely to be part of an id.
_SEPARATORS = [
    re.compile(pattern) for pattern in (r"[|\n]", "[|\n,]", "[|\n;]", r"<?[-=]*>|[→↔]", r"\s[-\u2013\u2014/+]\s")
]
_SEPARATORS += [re.compile(pattern) for pattern in ("[,;]", "/", r"\+", r"\s", r"[-\u2013\u2014]")]
_MOST_READINGS = 256


class RouteError(Exception):
    """Its arguments are faults: each a value, a cause and a mend."""


@dataclass(frozen=True)
class Reading:
    hops: Sequence[str]
    from_nodes: bool = False


@dataclass(frozen=True)
class RouteReader:
    directory: Directory
    links: Links
    any_case: bool = False

    def read(self, text: str, a: str, z: str, barred: Collection[str]) -> Reading:
        """The one route that the text can mean. Where it fits several links, those of `barred` layers are ruled out.

        The result need not be a walk, as the caller can say better where it breaks.
        """
        try:
            return self._read(text, a, z, barred)
        except RouteError:
            # Only now, or fiber `a` would get in the way of a walk from node `A`.
            return replace(self, any_case=True)._read(text, a, z, barred)

    def _read(self, text: str, a: str, z: str, barred: Collection[str]) -> Reading:
        words = self._split(text)
        as_links = [self.directory.candidates(word, LINK_KINDS, self.any_case) for word in words]
        as_nodes = [self.directory.candidates(word, ("node",), self.any_case) for word in words]
        could_be_nodes = len(words) > 1 and all(as_nodes)
        if not all(as_links):
            if could_be_nodes:
                return Reading(self._along_nodes(text, words, as_nodes, a, z, barred), from_nodes=True)
            nodes = sum(map(bool, as_nodes)) > sum(map(bool, as_links)) and len(words) > 1
            kinds, found = (("node",), as_nodes) if nodes else (LINK_KINDS, as_links)
            unknown = [word for word, fits in zip(words, found, strict=True) if not fits]
            raise RouteError(*((word, *self.directory.fault(word, kinds)) for word in unknown))
        hops = self._choose_links(words, as_links, a, z, barred)
        if could_be_nodes and self._joins([fits[0].partition(":")[2] for fits in as_nodes], a, z):
            if not self._walks(hops, a, z):
                return Reading(self._along_nodes(text, words, as_nodes, a, z, barred), from_nodes=True)
            raise RouteError((text, "is ambiguous: it reads as links and as nodes", "separate links with '|'"))
        return Reading(hops)

    def unknown_words(self, text: str) -> list[tuple[str, str, str]]:
        """All that can be said of a route whose ends are at fault."""
        return [(word, *self.directory.fault(word, LINK_KINDS)) for word in self._split(text) if not self._known(word)]

    def _split(self, text: str) -> list[str]:
        """By the first separator that leaves only known words or, failing that, the most."""
        bracketed = text[0] + text[-1] in ("[]", "()", "{}") and not self._known(text)
        best, most = [text], -1.0
        for separator in _SEPARATORS:
            for body, quotes in ((text, ""), (text[1:-1], "'\"")) if bracketed else ((text, ""),):
                words = [word for part in separator.split(body) if (word := part.strip().strip(quotes))]
                share = sum(map(self._known, words)) / len(words) if words else -1
                if share == 1:
                    return words
                if share > most:
                    best, most = words, share
            if ROUTE_SEPARATOR in text and separator is _SEPARATORS[2]:
                break
        return best

    def _known(self, word: str) -> bool:
        return bool(self.directory.candidates(word, (*LINK_KINDS, "node"), self.any_case))

    def _walks(self, hops: Sequence[str], a: str, z: str) -> bool:
        return all(hop in self.links.sites for hop in hops) and self.links.oriented(hops, a, z) is not None

    def _joins(self, nodes: list[str], a: str, z: str) -> bool:
        site_of = self.links.site_of
        return {site_of.get(nodes[0]), site_of.get(nodes[-1])} == {site_of[a], site_of[z]}

    def _choose_links(
        self, words: list[str], options: list[list[str]], a: str, z: str, barred: Collection[str]
    ) -> Sequence[str]:
        layer = self.links.layer
        options = [[link for link in fits if layer[link] not in barred] or fits for fits in options]
        if all(len(fits) == 1 for fits in options):
            return [fits[0] for fits in options]
        if all(len(fits) == 1 or self.directory.lines.is_one(fits) for fits in options):
            return self._along_lines(ROUTE_SEPARATOR.join(words), options, a, z)
        if math.prod(map(len, options)) <= _MOST_READINGS:
            walks = [hops for hops in product(*options) if self._walks(hops, a, z)]
            if len(walks) == 1:
                return walks[0]
        unclear = [word for word, fits in zip(words, options, strict=True) if len(fits) > 1]
        raise RouteError(*((word, *self.directory.fault(word, LINK_KINDS)) for word in unclear))

    def _along_lines(self, text: str, lines: list[list[str]], a: str, z: str) -> list[str]:
        """A line that is cut into several fibers stands for those of them that the route needs."""
        found = walks_along(lines, self.links.sites, self.links.site_of[a], self.links.site_of[z])
        if not found:
            raise RouteError((text, f"is a broken route: its lines do not lead from {a} to {z}", "list every line"))
        if len(found) > 1:
            cause = f"is ambiguous: its lines lead from {a} to {z} in several ways"
            raise RouteError((text, cause, f"write its nodes, or its fibers, as in {ROUTE_SEPARATOR.join(found[0])}"))
        return found[0]

    def _along_nodes(
        self, text: str, words: list[str], options: list[list[str]], a: str, z: str, barred: Collection[str]
    ) -> list[str]:
        for word, fits in zip(words, options, strict=True):
            if len(fits) > 1:
                raise RouteError((word, *self.directory.fault(word, ("node",))))
        nodes = [fits[0].partition(":")[2] for fits in options]
        if not self._joins(nodes, a, z):
            cause = f"is a broken route: it leads from {nodes[0]} to {nodes[-1]}, not from {a} to {z}"
            raise RouteError((text, cause, "list every node, with both ends"))
        steps = {pair: self._joining(*pair, barred) for pair in pairwise(nodes)}
        site_of, layer = self.links.site_of, self.links.layer
        pairs = [pair for pair in pairwise(nodes) if steps[pair] or site_of.get(pair[0]) != site_of.get(pair[1])]
        for one, other in pairs or [(nodes[0], nodes[-1])]:
            if not steps.get((one, other)):
                raise RouteError((text, f"is a broken route: no link joins {one} and {other}", "list every node"))
        # Nobody means a walk that changes layer on the way when one layer has all of it.
        whole = set.intersection(*({layer[link] for link in steps[pair]} for pair in pairs))
        hops = []
        for one, other in pairs:
            fits = [link for link in steps[one, other] if not whole or layer[link] in whole]
            if len(fits) > 1:
                cause = f"is ambiguous: {one} and {other} are joined by {listed(fits)}"
                raise RouteError((text, cause, "write this route as link ids"))
            hops.append(fits[0])
        return hops

    def _joining(self, one: str, other: str, barred: Collection[str]) -> list[str]:
        """The links that end at just these nodes or, if there are none, elsewhere in two different sites of theirs."""
        near = [link for link in self.links.between(one, other) if self.links.layer[link] not in barred]
        exact = [link for link in near if {*self.links.ends[link]} == {one, other}]
        return exact if exact or self.links.site_of.get(one) == self.links.site_of.get(other) else near
