"""What the routers do that Underlay does not model, for the account of a load and for later answers."""

from collections.abc import Mapping, Sequence
from typing import Any

from underlay.loaders.formats.igp.records import ADJACENCY, DOWN, RECORD, record_of
from underlay.loaders.wording import counted, listed

ALWAYS = "RSVP tunnels, segment routing policies and BGP are not modelled"
LIMITS = {
    "areas": "The routers' levels, areas or processes are taken as one, so their own paths may be longer.",
    "overload": "A dump does not show the overload bit, so every router in it is taken to pass traffic on.",
    "segment routing": "The routers advertise segment routing; traffic that a policy steers takes other paths.",
    "partial": "A dump was cut short and loaded with --force, so routers and links are missing.",
}


def assumptions(rows: Mapping[str, Sequence[Mapping[str, Any]]]) -> list[str]:
    """What an answer about traffic assumes, for a network's stored rows."""
    nodes, lightpaths = rows.get("nodes", ()), rows.get("lightpaths", ())
    recorded = [record_of(row).get("limits") for row in nodes if RECORD in row]
    limits = {str(limit) for each in recorded if isinstance(each, list) for limit in each}
    sentences = [sentence for limit, sentence in LIMITS.items() if limit in limits]
    if guessed := [row["id"] for row in lightpaths if RECORD in row and record_of(row).get("guessed")]:
        sentences.append(f"Which parallel adjacency is which lightpath is a guess for {listed(guessed)}.")
    if down := [row["id"] for row in lightpaths if row.get(ADJACENCY) == DOWN]:
        sentences.append(f"No demand uses {counted(len(down), 'lightpath')} that the routers lack: {listed(down)}.")
    return sentences
