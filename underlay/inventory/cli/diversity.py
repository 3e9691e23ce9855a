"""`route disjoint`, `route survivable` and `survivability`."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

from underlay.analytics.routing.survivable.choices import Goal, Method
from underlay.inventory.cli.app import Call, app, command, route
from underlay.inventory.cli.output import cell, say, table
from underlay.inventory.cli.parameters import (
    End,
    SaveAs,
)
from underlay.inventory.cli.routes import show_routes
from underlay.loaders.wording import counted, listed

if TYPE_CHECKING:
    from underlay.inventory.jobs.disjoint import DisjointRoutes
    from underlay.inventory.jobs.survivability import Survivability
    from underlay.inventory.jobs.survivable import SurvivableRoutes

MaxLinks = Annotated[int | None, typer.Option(min=1, metavar="N", help="No route may have more links.")]
MaxFibers = Annotated[int | None, typer.Option(min=1, metavar="N", help="No route may ride more distinct fibers.")]
MaxKm = Annotated[float | None, typer.Option(min=0, metavar="KM", help="No route may be longer.")]
PAIRS_ON_SCREEN = 10
_MEASURES = {Goal.PATHS: "Routes", Goal.FIBERS: "Distinct fibers", Goal.COST: "Cost (each route's fibers, summed)"}
_NEEDS = {"none": "no set survives", "unknown": "depends on links of unknown risk", "unsettled": "not settled in time"}


@command(route, "disjoint", "underlay route disjoint Hamburg Muenchen --layer fiber", analysis=True)
def disjoint(call: Call, a: End, z: End, save_as: SaveAs = None) -> None:
    """Find the two routes that share fewest risks."""
    from underlay.inventory.jobs.disjoint import disjoint

    call.answer(disjoint(call.store, call.options, a, z, save_as=save_as), _show_disjoint)


@command(
    route,
    "survivable",
    "underlay route survivable Aachen Chemnitz",
    "underlay route survivable Aachen Chemnitz --minimize fibers --max-km 1500 --save-as new-circuit",
    analysis=True,
)
def survivable(
    call: Call,
    a: End,
    z: End,
    minimize: Annotated[
        Goal, typer.Option(help="Routes, distinct fibers, or each route's fibers summed.")
    ] = Goal.PATHS,
    method: Annotated[Method, typer.Option(help="All but the first list every route.")] = Method.EXACT,
    max_links: MaxLinks = None,
    max_fibers: MaxFibers = None,
    max_km: MaxKm = None,
    save_as: SaveAs = None,
) -> None:
    """Find routes of which one outlasts any single risk."""
    from underlay.inventory.jobs.survivable import survivable

    answer = survivable(
        call.store,
        call.options,
        a,
        z,
        minimize=minimize,
        method=method,
        max_links=max_links,
        max_fibers=max_fibers,
        max_km=max_km,
        save_as=save_as,
    )
    call.answer(answer, _show_survivable)


@command(app, "survivability", "underlay survivability --layer ip --risks fiber,group", analysis=True, workers=True)
def survivability(
    call: Call,
    max_links: MaxLinks = None,
    max_fibers: MaxFibers = None,
    max_km: MaxKm = None,
    max_pairs: Annotated[
        int, typer.Option(min=0, metavar="N", help="Keep the N worst pairs with no set, and N that need 3 or more.")
    ] = 100,
) -> None:
    """Count how many routes each pair of a layer needs."""
    from underlay.inventory.jobs.survivability import survivability

    answer = survivability(
        call.store, call.options, max_links=max_links, max_fibers=max_fibers, max_km=max_km, max_pairs=max_pairs
    )
    call.answer(answer, _show_survivability)


def _show_disjoint(result: "DisjointRoutes") -> None:
    bound = result.lower_bound
    if bound is None:
        say(f"There is no route from {result.a} to {result.z} in layer {result.layer}.")
        return
    show_routes(result)
    known = " known" if result.unknown_links else ""
    shared = counted(len(result.shared_risks), "risk") if result.shared_risks else f"no{known} risk"
    say(f"The routes share {shared}; {cell(result.length_km)} km in all{' (exact)' if result.exact else ''}.")
    if result.unavoidable_risks:
        say(f"On every route: {cell(result.unavoidable_risks)}")
    if others := [risk for risk in result.shared_risks if risk not in result.unavoidable_risks]:
        say(f"On both of these: {cell(others)}")
    if result.shared_links:
        say(f"Shared links: {cell(result.shared_links)}")
    if not result.exact and not result.unknown_links:
        least = f"{counted(bound.shared_count, 'risk')}, {counted(bound.shared_link_count, 'link')}"
        say(f"Not proven best. No pair does better than {least} and {cell(bound.length_km)} km.")
    elif result.exact and others and not result.unavoidable_risks:
        say("More than two routes can survive every risk: try `underlay route survivable`.")


def _show_survivable(result: "SurvivableRoutes") -> None:
    subject = f"from {result.a} to {result.z} in layer {result.layer}"
    if result.found:
        show_routes(result)
        quality = "exact" if result.exact else f"at least {result.lower_bound} needed"
        if not result.unknown_links:
            say("No single risk takes all of these routes.")
        say(f"{_MEASURES[Goal(result.minimize)]}: {result.value} ({quality}).")
    elif result.parting_risks:
        over = "" if result.exact else " over links of known risk"
        say(f"No set of routes {subject}{over} survives. On every route: {cell(result.parting_risks)}")
    elif result.exact:
        say(f"There is no route {subject}.")
    else:
        say(f"No set of routes {subject} was found; there may be one.")


def _percent(share: float) -> str:
    """Rounded down, so that only all pairs make 100%."""
    return f"{math.floor(share * 10_000 + 1e-9) / 100:g}%"


def _show_survivability(result: "Survivability") -> None:
    rows = [(_NEEDS.get(paths, paths), n, _percent(n / result.pairs)) for paths, n in result.pairs_by_paths.items()]
    table(["routes needed", "pairs", "share"], rows, f"Layer {result.layer}: {counted(result.pairs, 'pair')}")
    by_sets, by_two = (
        " to ".join(dict.fromkeys(map(_percent, bounds)))
        for bounds in (result.survivability_bounds, result.disjoint_survivability_bounds)
    )
    say(f"Survivability: {by_sets}; with disjoint pairs alone: {by_two}{' (exact)' if result.exact else ''}.")
    if parted := [pair for pair in result.worst_pairs if pair.paths is None][:PAIRS_ON_SCREEN]:
        say()
        causes = [(pair.a, pair.z, listed(pair.risks) if pair.risks else "(no route)") for pair in parted]
        table(["a", "z", "on every route"], causes, "Worst pairs with no set")
    if needy := [pair for pair in result.worst_pairs if pair.paths][:PAIRS_ON_SCREEN]:
        if not parted:
            say()
        needs = [(pair.a, pair.z, pair.paths, listed(pair.risks)) for pair in needy]
        table(["a", "z", "routes", "the best two share"], needs, "Pairs that need most routes")
