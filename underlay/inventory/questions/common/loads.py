"""Printing the answer of `traffic`."""

from collections.abc import Sequence

from underlay.inventory.output import say, table
from underlay.inventory.questions.common.parameters import Everything
from underlay.inventory.traffic.result import LinkLoad, Loads, Routing
from underlay.inventory.traffic.wording import gbps, offered, percent, sentence, verdict
from underlay.loaders.wording import counted, listed

_LINKS = 10
_ROWS = 5


def show_loads(result: Loads, *, everything: Everything = False) -> None:
    story = [f"{sentence(result.story)}."] if result.story else []
    say("\n".join([offered(result), *story, *verdict(result), ""]))
    rows = None if everything else _ROWS
    _show_links(result, None if everything else _LINKS)
    _show_overloads(result, rows)
    _show_losses(result, rows)
    for demand, routing in result.paths.items():
        _show_paths(demand, routing, rows)


def _page(header: Sequence[str], rows: Sequence[Sequence[object]], title: str, of: int) -> None:
    if rows:
        table(header, rows, title + (f" ({len(rows):,} of {of:,}; --all prints them all)" if of > len(rows) else ""))


def _show_links(result: Loads, most: int | None) -> None:
    """The links with no capacity have a table of their own, or they would hide behind the others."""

    def fullness(key: str) -> tuple[float, float]:
        link = result.links[key]
        if result.swept and not result.failed:
            return link.worst_utilisation or 0.0, link.worst_peak_gbps or 0.0
        return link.peak_utilisation or 0.0, link.peak_gbps

    for rated, title in ((True, "The fullest links"), (False, "The busiest links with no capacity on record")):
        keys = [key for key, link in result.links.items() if (link.capacity_gbps is not None) == rated]
        if not rated and most and len(keys) < len(result.links):
            most = _ROWS
        rows = [_link_row(result, key, result.links[key]) for key in sorted(keys, key=fullness, reverse=True)[:most]]
        header = [name for name in rows[0] if any(row[name] is not None for row in rows)] if rows else []
        _page(header, [[row[name] for name in header] for row in rows], f"{title}, in Gb/s", len(keys))


def _link_row(result: Loads, key: str, link: LinkLoad) -> dict[str, object]:
    def share(value: float | None) -> str | None:
        return None if value is None else percent(value, result.utilisation_limit)

    change = max(link.change_gbps, link.reverse_change_gbps, key=abs)
    low, high = link.minutes_over_interval or (0.0, 0.0)
    rough = f"{link.minutes_over_per_year or 0:,.0f} ({low:,.0f} to {high:,.0f})"
    return {
        "link": key,
        "ends": f"{link.a} to {link.z}",
        "capacity": link.capacity_gbps,
        "load": link.load_gbps,
        "back": link.reverse_load_gbps,
        "full": "down" if link.down else share(link.peak_utilisation),
        "change": f"{'+' if change > 0 else '-'}{gbps(abs(change))}" if change else None,
        "worst": link.worst_peak_gbps,
        "then full": share(link.worst_utilisation),
        "after losing": link.worst_risk,
        "needs": link.needed_capacity_gbps,
        "minutes over a year": rough if link.minutes_are_rough else link.minutes_over_per_year,
    }


def _show_overloads(result: Loads, most: int | None) -> None:
    caused = [overload for overload in result.overloads if overload.story]
    rows = [
        (
            percent(one.utilisation, result.utilisation_limit),
            len(one.links),
            sentence(one.story or "") + _alike(one.risks),
        )
        for one in caused[:most]
    ]
    _page(["fullest", "links over", "cause"], rows, "Failures that put links over the limit", len(caused))


def _show_losses(result: Loads, most: int | None) -> None:
    lost = [(one.demand, one.a, one.z, one.gbps, one.reason) for one in result.lost[:most]]
    _page(["demand", "from", "to", "Gb/s", "why"], lost, "Demands that are lost", len(result.lost))
    # That a router takes its own traffic with it goes without saying.
    already = sum(one.gbps for one in result.lost if one.reason == "no path")
    cutting = sorted(
        (one for one in result.losses if round(one.no_path_gbps - already, 6) > 0), key=lambda one: -one.no_path_gbps
    )
    rows = [(one.no_path_gbps, one.lost_gbps, sentence(one.story) + _alike(one.risks)) for one in cutting[:most]]
    _page(["stranded", "lost", "cause"], rows, "Failures that leave traffic with no path, in Gb/s", len(cutting))


def _alike(risks: Sequence[str]) -> str:
    return f" (as for {listed(risks[1:], 2)})" if risks[1:] else ""


def _show_paths(demand: str, routing: Routing, most: int | None) -> None:
    title = f"Demand {demand}, {gbps(routing.gbps)} Gb/s from {routing.a} to {routing.z}"
    if routing.lost:
        say(f"{title}, is lost: {routing.lost}.\n")
        return
    rows = [(path.gbps, "|".join(path.links), " > ".join(path.nodes)) for path in routing.paths[:most]]
    shown = f", of which {len(rows):,} are shown" if len(rows) < routing.path_count else ""
    table(
        ["Gb/s", "links", "nodes"],
        rows,
        f"{title}: {counted(routing.path_count, 'path')} of metric {routing.metric:g}{shown}",
    )
