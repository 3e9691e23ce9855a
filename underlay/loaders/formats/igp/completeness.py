"""The signs that a dump is cut short."""

from collections.abc import Iterable, Iterator

from underlay.loaders.formats.igp.adverts import Listing
from underlay.loaders.formats.igp.database import Database
from underlay.loaders.problems import Problem
from underlay.loaders.wording import listed

COMMANDS = {
    "IS-IS": "`show isis database detail` on FRR and NX-OS, `show isis database verbose` on IOS, XE and XR, "
    "or `show isis database extensive` on Junos",
    "OSPF": "`show ip ospf database router` on FRR, IOS and XE (with `detail` on NX-OS, without `ip` on XR), "
    "or `show ospf database extensive` on Junos",
}
AGAIN = "take the whole dump again with paging off, or load what is there with --force"


def cuts_in(listings: Iterable[Listing]) -> Iterator[Problem]:
    """Even a listing that is not used counts, since whatever followed it is missing too."""
    return (_cut(listing, *each) for listing in listings for each in listing.cuts[:3])


def _cut(listing: Listing, line: int, cause: str) -> Problem:
    return Problem(f"the dump is cut short: {cause}", f"{listing.file}, line {line}", mend=AGAIN)


def cuts_of(database: Database) -> Iterator[Problem]:
    """What is missing from a level or area whose listings look whole."""
    if any(listing.cuts for listing in database.listings):
        return
    last, missing = database.listings[-1], _missing(database)
    # A count also closes the listing of a single router's LSPs.
    if any(listing.counted for listing in database.listings) and len(missing) < len(database.adverts):
        return
    if missing:
        noun = "LSP" if database.protocol == "IS-IS" else "LSA"
        yield _cut(last, last.line, f"{database.scope} has no {noun} of {listed(missing)}, which routers there list")
        return
    for listing in database.listings:
        if listing.adverts and not listing.closed and database.protocol == "IS-IS":
            advert = listing.adverts[-1]
            name = database.lan_name(advert.origin, advert.lan) if advert.lan else advert.origin
            unanswered = [way.router for way in database.one_way if way.neighbour == name]
            if unanswered and not advert.purged and name not in database.purged:
                yield _cut(listing, advert.line, f"it ends in the LSP of {name}, before it lists {listed(unanswered)}")


def _missing(database: Database) -> list[str]:
    """What is listed and has no advert. A failed router's advert lingers, and may well list something that is gone."""
    adverts = [advert for listing in database.listings for advert in listing.adverts]
    present = {database.lan_name(a.origin, a.lan) if a.lan else a.origin for a in adverts if not a.part}
    linked = {end for link in database.links for end in link.ends}
    live = linked or present
    missing = {way.neighbour for way in database.one_way if way.router in live}
    if database.protocol == "OSPF" and not any(advert.lan for advert in adverts):
        ports = [(name, port) for name, each in database.ports.items() for port in each if port.lan]
        designated = {port.lan for _, port in ports if port.lan == port.address}
        missing |= {f"the designated router {p.lan}" for name, p in ports if name in live and p.lan not in designated}
    return sorted(missing - present)
