"""The verdict on each circuit from NetBox: the worst of the services and declared pairs that it is part of."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from underlay.analytics.failure.model import Path
from underlay.analytics.network import Doubt, id_of
from underlay.inventory.audit.checking import Checking
from underlay.inventory.store.graph import Row
from underlay.loaders.formats.netbox.rows import KEY
from underlay.loaders.formats.netbox.write_back import CIRCUIT_TYPES, SHARED_RISK, Verdict
from underlay.loaders.wording import listed

_UNKNOWN, _UNPROTECTED, _DIVERSE = "unknown", "unprotected", "diverse"
_WORST_FIRST = (SHARED_RISK, _UNKNOWN, _DIVERSE, _UNPROTECTED, None)
"""A circuit that is protected in one service is not called unprotected for the sake of another."""


def circuit_verdicts(checking: Checking, lightpaths: Iterable[Row]) -> dict[str, Verdict]:
    """By the key of the object in NetBox. One that is in no service, or is not in service, gets a blank."""
    model, paths = checking.model, tuple(f"{path}/" for path in CIRCUIT_TYPES)
    keys = {f"lightpath:{row['id']}": row[KEY].split()[0] for row in lightpaths if row.get(KEY, "").startswith(paths)}
    found = defaultdict(set)
    for routes, verdict in _claims(checking):
        for link in (link for route in routes for link in route):
            key, under = keys.get(model.refs[link]), [keys.get(model.refs[hop]) for hop in model.rides.get(link, ())]
            # The link for circuits that are cabled onward has the key of one of them, and stands for them all.
            for each in filter(None, under if key in under else [key]):
                found[each].add(verdict)
    return {
        key: min(found[key] or [Verdict()], key=lambda each: (_WORST_FIRST.index(each.verdict), each.cause or ""))
        for key in keys.values()
    }


def _claims(checking: Checking) -> Iterator[tuple[list[Path], Verdict]]:
    model = checking.model
    for pair in checking.verdicts.pairs:
        name = pair.protection_group or listed(list(map(id_of, pair.circuits)))
        yield pair.routes, _verdict(checking, name, pair.diverse, pair.shared, pair.unrouted, pair.doubts)
    for service in checking.services:
        if service.id not in checking.verdicts.partnered:
            routes, found = list(map(model.path, service.routes)), checking.diversity[service.id]
            shared = found.fatal_risks | found.shared_unknown_links if len(routes) > 1 else ()
            unrouted, doubts = model.names(found.unknown_links), checking.verdicts.doubts.get(service.id, ())
            yield routes, _verdict(checking, service.id, found.diverse, shared, unrouted, doubts)


def _verdict(
    checking: Checking,
    name: str,
    diverse: bool | None,
    shared: Collection[int],
    unrouted: Collection[str],
    doubts: Collection[Doubt],
) -> Verdict:
    if shared:
        return Verdict(SHARED_RISK, f"{name}: all routes depend on {listed(sorted(map(checking.described, shared)))}")
    if diverse is not None:
        cause = "no risk on record takes all routes" if diverse else "no other route is in service"
        return Verdict(_DIVERSE if diverse else _UNPROTECTED, f"{name}: {cause}")
    causes = [f"no route is known for {listed(list(map(id_of, unrouted)))}"] if unrouted else []
    causes += [doubt.message for doubt in doubts][:1]
    return Verdict(_UNKNOWN, f"{name}: {'; '.join(causes) or 'some of its risks are not known'}")
