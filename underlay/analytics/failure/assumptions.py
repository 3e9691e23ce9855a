"""Lengths and probabilities for the things that have none."""

import math
from collections import defaultdict
from dataclasses import dataclass

from underlay.analytics.failure.walks import closure
from underlay.analytics.network import Network

HOURS_A_YEAR = 8766.0
MINUTES_A_YEAR = HOURS_A_YEAR * 60
EARTH_RADIUS_KM = 6371.0088
UNKNOWN_LENGTH_KM = 100.0


@dataclass(frozen=True)
class CutRate:
    """How often cable is cut and how long a repair takes; docs/failure-rules.md gives the defaults' source."""

    cuts_per_1000_km_year: float = 2.73
    repair_hours: float = 12.0

    def unavailability(self, length_km: float) -> float:
        hours_down_per_hour_up = self.cuts_per_1000_km_year * length_km / 1000 * self.repair_hours / HOURS_A_YEAR
        return hours_down_per_hour_up / (1 + hours_down_per_hour_up)


DEFAULT_CUT_RATE = CutRate()


def great_circle_km(lat_a: float, lon_a: float, lat_z: float, lon_z: float) -> float:
    lat_a, lon_a, lat_z, lon_z = map(math.radians, (lat_a, lon_a, lat_z, lon_z))
    half_chord_squared = (
        math.sin((lat_z - lat_a) / 2) ** 2 + math.cos(lat_a) * math.cos(lat_z) * math.sin((lon_z - lon_a) / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(1.0, half_chord_squared)))


def positions(network: Network) -> dict[str, tuple[float, float]]:
    """Latitude and longitude by node id; a node with none stands where its site does."""
    found = {node.id: (node.lat, node.lon) for node in network.nodes if node.lat is not None and node.lon is not None}
    housed = defaultdict(list)
    for node in network.nodes:
        if node.site is not None and node.id not in found:
            housed[node.site].append(node.id)
    for site in closure(found, housed.__getitem__):
        found.update(dict.fromkeys(housed[site], found[site]))
    return {node.id: found[node.id] for node in network.nodes if node.id in found}


def fiber_lengths(network: Network) -> list[float]:
    """Each fiber's own length, else the distance between its ends, else UNKNOWN_LENGTH_KM."""
    placed = positions(network) if any(fiber.length_km is None for fiber in network.fibers) else {}

    def estimate(a: str, z: str) -> float:
        return great_circle_km(*placed[a], *placed[z]) if a in placed and z in placed else UNKNOWN_LENGTH_KM

    return [estimate(fiber.a, fiber.z) if fiber.length_km is None else fiber.length_km for fiber in network.fibers]


def assumed(network: Network, kinds: frozenset[str], cut_rate: CutRate, *, probabilities: bool) -> list[str]:
    """One sentence for each gap in the data that an answer fills by assumption."""
    sentences = []
    if count := sum(fiber.length_km is None for fiber in network.fibers):
        sentences.append(
            f"Fibers with no length ({count}) take the distance between their ends, "
            f"or {UNKNOWN_LENGTH_KM:g} km where an end has no position."
        )
    if count := sum(not lightpath.route for lightpath in network.lightpaths):
        sentences.append(f"Lightpaths with no route ({count}) have unknown risks, which no figure here counts.")
    if not probabilities:
        return sentences
    if "fiber" in kinds and (count := sum(fiber.failure_probability is None for fiber in network.fibers)):
        sentences.append(
            f"Fibers with no probability ({count}) take one from {cut_rate.cuts_per_1000_km_year:g} cuts "
            f"per 1,000 km a year and {cut_rate.repair_hours:g} hours to repair."
        )
    without = {
        ("node", "Nodes"): sum(node.failure_probability is None for node in network.nodes),
        ("group", "Risk groups"): sum(
            group.probability is None and group.id not in network.survey.places for group in network.risk_groups
        ),
        ("supply", "Supply nodes"): sum(supply.failure_probability is None for supply in network.supply_nodes),
        ("line", "Power lines"): sum(line.failure_probability is None for line in network.power_lines),
    }
    return sentences + [
        f"{things} with no probability ({count}) count as 0."
        for (kind, things), count in without.items()
        if count and kind in kinds
    ]
