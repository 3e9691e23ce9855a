"""What may be called diverse, given what is in service, what is in doubt and what is declared."""

from underlay.analytics.network import Network


def caveats(network: Network) -> list[str]:
    """What every answer about this network says under its assumptions."""
    sentences = []
    if count := len(network.out_of_service):
        sentences.append(
            f"Things that are planned, offline or retired, or that need such a thing ({count:,}), are left out."
        )
    if count := sum(not doubt.accepted for doubt in network.doubts):
        sentences.append(f"Doubts about the data ({count:,}) could hide a shared risk; the audit lists them.")
    if count := len(network.survey.places):
        sentences.append(
            f"Places where surveyed fibers or sites come within {network.survey.distance_m:g} m of each other "
            f"({count:,}) count as risk groups."
        )
    return sentences
