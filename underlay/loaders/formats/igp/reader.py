"""From the files of a load to its topology, with an account of what was used."""

import re
from collections.abc import Sequence

from underlay.loaders.account import Entry
from underlay.loaders.dataset import Dataset
from underlay.loaders.formats.igp import isis, ospf
from underlay.loaders.formats.igp.adverts import Listing
from underlay.loaders.formats.igp.assembly import assemble
from underlay.loaders.formats.igp.assumptions import ALWAYS, LIMITS
from underlay.loaders.formats.igp.capture import lines_of
from underlay.loaders.formats.igp.completeness import AGAIN, COMMANDS
from underlay.loaders.formats.igp.isis_names import name_routers
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.source import Source
from underlay.loaders.wording import counted, listed


def read_dumps(sources: Sequence[Source]) -> Dataset:
    dataset = Dataset()
    listings: list[Listing] = []
    hostnames: dict[str, str] = {}
    useless: list[Problem] = []
    for source in sources:
        lines = lines_of(source) if source.kind == "text" else []
        found, names = isis.parse(lines, source.name)
        found += ospf.parse(lines, source.name)
        hostnames |= names
        if detailed := [listing for listing in found if any(advert.has_detail for advert in listing.adverts)]:
            listings += [listing for listing in found if listing in detailed or listing.cuts]
            for scope in dict.fromkeys(listing.scope for listing in detailed):
                dataset.account.append(Entry("used", "as routers and adjacencies", source.name, column=scope))
        else:
            useless.append(_why_useless(source))
    if not listings:
        raise InputError(useless)
    dataset.account += [Entry("skipped", problem.cause, str(problem.file)) for problem in useless]
    files = listed(dict.fromkeys(listing.file for listing in listings), 3)
    name_routers([listing for listing in listings if listing.protocol == "IS-IS"], hostnames)
    topology = dataset.topology = assemble(listings, lambda note: dataset.notes.append(f"{files}: {note}"))
    if not topology.routers and not topology.cuts:
        raise InputError(Problem("holds no router's own LSP or router LSA", files, mend=_advice(listings[0].protocol)))
    if not topology.links and not topology.cuts:
        topology.cuts.append(
            Problem("shows no adjacency: it is cut short, or of one router's adverts alone", files, mend=AGAIN)
        )
    lans = sum(router.is_lan for router in topology.routers.values())
    counts = [counted(len(topology.routers) - lans, "router"), counted(len(topology.links), "link")]
    dataset.notes.insert(0, f"{files}: {listed(counts + [counted(lans, 'LAN')] * bool(lans))}; {ALWAYS}")
    limits = {limit for router in topology.routers.values() for limit in router.limits}
    dataset.notes += [sentence for limit, sentence in LIMITS.items() if limit in limits]
    if "overload" in limits:
        dataset.warnings.append(f"{files}: only `show isis database extensive` shows the overload bit on Junos")
    dataset.account.append(
        Entry("skipped", f"only adjacencies are read; {ALWAYS}", listings[0].file, column="prefixes")
    )
    return dataset


def _advice(protocol: str) -> str:
    return f"take the text of {COMMANDS[protocol]}"


def _why_useless(source: Source) -> Problem:
    text = source.head if source.kind == "text" else source.text
    protocol = "OSPF" if re.search(r"OSPF|[Ll]ink ?States", text) and "IS-IS" not in text else "IS-IS"
    if source.kind == "json":
        held, said = text.count('"lsp"'), sum(map(int, re.findall(r'"count": ?(\d{1,9})', text)))
        cause = f"is JSON that counts {said} LSPs and holds {held}, as FRR's JSON keeps only the last LSP and neighbour"
        cause = cause if said > held else f"is {protocol} as JSON, and only the text form is read"
    elif re.search("OSPFv?3", text) and not re.search("OSPF (Router|database)", text):
        return Problem("is OSPFv3, which is not read", source.name, mend=f"for OSPFv2, {_advice(protocol)}")
    else:
        cause = f"is no {protocol} database with the routers' neighbours in it"
    return Problem(cause, source.name, mend=_advice(protocol))
