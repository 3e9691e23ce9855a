"""`route compare`: whether two drawn routes touch, from two map files and nothing else."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from underlay.inventory.answer import Answer
from underlay.inventory.declaration import question
from underlay.inventory.output import say, table, verbatim
from underlay.inventory.parameters import About
from underlay.loaders.wording import counted, listed

if TYPE_CHECKING:
    from underlay.analytics.geography.comparison import DrawnRoute, RouteComparison
    from underlay.inventory.jobs.job import Job

_PAGE = 25


def _show(
    result: RouteComparison,
    report: Path | None,
    *,
    everything: Annotated[bool, About(f"Print every place, not only the longest {_PAGE}.", flag="--all")] = False,
) -> None:
    from underlay.analytics.geography.comparison import verdict_words
    from underlay.analytics.geography.wording import metres_words

    say(verdict_words(result))
    for route in result.routes:
        say(f"  {route.name}: {metres_words(route.length_m)} in {counted(route.parts, 'part')}")
    if result.closest_m is not None and result.closest_at:
        say("  closest: {}, at {:.5f}, {:.5f}".format(metres_words(result.closest_m), *result.closest_at))
    most = None if everything else _PAGE
    rows = [
        (each.kind, round(each.length_m) or None, round(each.closest_m), f"{each.lat:.5f}, {each.lon:.5f}", each.place)
        for each in result.stretches[:most]
    ]
    if rows:
        columns = 4 if all(row[4] == f"at {row[3]}" for row in rows) else 5
        table(["what", "metres", "closest, m", "lat, lon", "place"][:columns], [row[:columns] for row in rows])
    if result.unjudged:
        say("Could not be judged; ask the carrier for the surveyed route there:")
    for each in result.unjudged[:most]:
        say(f"  {each.words}")
    for words in result.missing:
        say(f"Not in the file: {words}.")
    if most and max(len(result.stretches), len(result.unjudged)) > most:
        say(f"These are the longest {most}; --all prints them all.")
    if report:
        verbatim(f"Report: {report}")


@question(
    "route compare",
    "carrier-a.kmz carrier-b.kmz",
    "carrier-a.kmz carrier-b.kmz --distance 50 --report overlap.html",
    show=_show,
    writes="It needs no database, and stores nothing.",
    database=False,
)
def route_compare(
    job: Job,
    first: Annotated[Path, About("A map of one route: KMZ, KML, GeoJSON, Shapefile or another map format.", "FILE")],
    second: Annotated[Path, About("A map of the other route.", "FILE")],
    *,
    distance: Annotated[
        float | None,
        About("The routes touch where they are at most this far apart: 25, or UNDERLAY_DISTANCE_M.", "METRES"),
    ] = None,
    report: Annotated[
        Path | None, About("Also write an HTML page with a map, to send to the carrier.", "FILE", output=True)
    ] = None,
) -> Answer[RouteComparison]:
    """Find where two routes touch, from two map files such as carriers' KMZ.

    All the lines in a file are one route. The answer is diverse, not diverse or not known. It gives the closest
    approach, each shared stretch and crossing with its place and length, and the parts that are too roughly drawn to
    judge. The routes' approach to an end that they share does not count.
    """
    from underlay.analytics.geography.compare import compare
    from underlay.inventory import settings
    from underlay.inventory.report.destination import require_writable, write_whole

    if report is not None:
        require_writable(report)
    names = (first.name, second.name) if first.name != second.name else (str(first), str(second))
    routes = _route(job, first, names[0]), _route(job, second, names[1])
    found = compare(*routes, settings.distance_m() if distance is None else distance)
    if len(found.shared_ends) < 2:
        job.notes.append(f"The routes have {'one end' if found.shared_ends else 'no end'} in common.")
    if report is not None:
        from underlay.inventory.report.comparison import render_comparison

        write_whole(report, render_comparison(found, routes, job.notes))
    return job.answer(found)


def _route(job: Job, path: Path, name: str) -> DrawnRoute:
    from underlay.analytics.geography.comparison import DrawnRoute
    from underlay.analytics.geography.wording import Site
    from underlay.loaders.formats.maps.files import read_map
    from underlay.loaders.status import status_of

    drawing = read_map(path)
    job.notes += drawing.notes
    job.notes += [f"{name}: {what} ({len(names):,})." for what, names in drawing.counted.items()]
    idle = [line for line in drawing.lines if status_of(str(line.attributes.get("status", ""))) not in ("active", None)]
    if idle:
        which = listed([line.name or "one with no name" for line in idle])
        job.notes.append(f"{name}: lines that are marked as not in service count as part of the route: {which}.")
    return DrawnRoute(
        name,
        [part for line in drawing.lines for part in line.lines],
        [Site(site.name, *point) for site in drawing.sites for point in site.points],
        [f"{cause}; {step}" for cause, step in drawing.missing],
    )
