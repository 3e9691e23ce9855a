"""What an answer about traffic assumes."""

import math

from underlay.analytics.traffic.loads import Traffic
from underlay.analytics.traffic.topology import row_of
from underlay.inventory.traffic.result import Loads
from underlay.loaders.wording import listed

NOT_MODELLED = (
    "Demands follow one flat IGP with equal splits. Areas and levels, RSVP-TE, segment routing policies, "
    "fast reroute and BGP are not modelled."
)


def network_notes(traffic: Traffic) -> list[str]:
    model, network = traffic.model, traffic.model.network
    notes = [NOT_MODELLED if network.demands else "There are no demands, so the loads are those of the services alone."]
    if count := sum(row.assumed for row in network.demands):
        notes.append(f"Assumed demands ({count:,}), such as those of a gravity model, count as measured.")
    layers = {row.layer for row in network.demands} & {None, *model.layer_names} if model.layer_names else ()
    routed = {link for name in layers for link in model.layer(name).ends}
    if count := sum(row_of(model, link).metric is None for link in routed):
        notes.append(f"Links with no metric ({count:,} of {len(routed):,}) have metric 1.")
    if cells := [f"{cell.column} {cell.text!r} of {cell.ref}" for cell in network.unread_cells]:
        notes.append(f"Stored text that was not understood counts as blank: {listed(cells, 3)}.")
    if count := sum(bool(row.routes) and row.bandwidth_gbps is None for row in network.services):
        notes.append(f"Services with no bandwidth ({count:,}) add no load.")
    if count := sum(not row.routes and bool(row.bandwidth_gbps) for row in network.services):
        notes.append(f"Services with no route ({count:,}) add no load.")
    return [*notes, *network.routing_limits, *traffic.notes]


def answer_notes(traffic: Traffic, loads: Loads) -> list[str]:
    notes = []
    if loads.links_without_capacity:
        notes.append(f"Links with no capacity ({loads.links_without_capacity:,}) are in no utilisation or overload.")
    if math.inf in (loads.max_utilisation, loads.worst_utilisation):
        notes.append(
            "A link with a capacity of 0 is over it with any load, and its utilisation is infinite (null in JSON). "
            "Leave a capacity blank where it is not known."
        )
    if count := len(traffic.unknown_links):
        notes.append(
            f"Traffic may take links whose route is not fully known ({count:,}). A link with no route is tried as "
            "failing alone, but may fail with others."
            + (" It has no probability, so the minutes a year leave its failures out." if loads.how_often else "")
        )
    if loads.cut_short:
        notes.append(
            "Time ran out before every risk was tried, so the worst loads are lower bounds; raise --time-limit."
        )
    return notes
