"""The audit's figures in words, for the terminal and the report alike."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING

from underlay.loaders.wording import counted, listed

if TYPE_CHECKING:
    from underlay.analytics.network import Doubt
    from underlay.inventory.audit.layers import LayerAudit
    from underlay.inventory.audit.mends import ServiceMend
    from underlay.inventory.audit.pairs import PairAudit
    from underlay.inventory.audit.run import Audit
    from underlay.inventory.audit.services import ServiceAudit

EVIDENCE = {
    "surveyed": "proven by surveyed routes",
    "recorded": "as far as the recorded risk groups go",
    "topology": "by nodes and links alone, with no SRLG on record",
}
"""What "diverse" means on each kind of evidence."""
_OWN_END = ("node:", "group:place/")
PAIR_VERDICTS = {False: "not diverse", None: "unknown", True: "diverse"}


def layer_figures(layer: "LayerAudit") -> tuple[str, int, str, str]:
    least, most = layer.survivability_bounds
    low, high = layer.failure_probability_interval
    return (
        f"{least:.1%}" if layer.exact else f"{least:.1%} to {most:.1%}",
        len(layer.splitting_risks),
        _cut_words(layer),
        f"{layer.failure_probability:.3g}" if layer.failure_probability_exact else f"{low:.3g} to {high:.3g}",
    )


def _cut_words(layer: "LayerAudit") -> str:
    if layer.cut_exact:
        return f"{layer.cut_size} ({counted(layer.cut_count, 'cut')})" if layer.cut_size else "none"
    if layer.cut_size is None:
        return f"{layer.cut_size_at_least} or more"
    return " to ".join(dict.fromkeys(map(str, (layer.cut_size_at_least, layer.cut_size))))


def mend_words(mend: "ServiceMend") -> str:
    routes = ["|".join(route) for route in mend.routes]
    risks = listed(mend.risks, 3)
    why = f"every route depends on {risks}" if risks else "no route joins its ends"
    caveat = ", though a doubt could hide a shared risk" if mend.doubts else ""
    return {
        "protection": f"keep the working route, and protect it by {routes and routes[-1]}",
        "pair": f"move it to {listed(routes)}",
        "set": f"no pair will do; use {listed(routes, len(routes))}",
        "impossible": f"rerouting on its layers cannot help: {why}"
        if mend.exact
        else "no better routes were found; both ends are in one site",
        "unknown": f"only links of unknown risk could avoid {risks or 'it'}",
    }.get(mend.kind, "not found in the time given") + caveat


def service_tally(services: Collection["ServiceAudit"]) -> str:
    """How many are diverse, and on what evidence."""
    verdicts = Counter(service.diverse for service in services)
    evidence = Counter[str](service.evidence for service in services if service.diverse)
    doubted = sum(service.diverse is None and bool(service.doubts) for service in services)
    words = f"{counted(len(services), 'service')}: {verdicts[True]:,} diverse, {verdicts[False]:,} not, "
    words += f"{verdicts[None]:,} unknown{f' ({doubted:,} through doubts about the data)' if doubted else ''}."
    parts = [f"{evidence[kind]:,} {meaning}" for kind, meaning in EVIDENCE.items() if kind in evidence]
    words += f" Of the diverse ones: {'; '.join(parts)}." if parts else ""
    apart = [service.separation_m for service in services if service.diverse and service.separation_m is not None]
    return words + (f" Their routes stay at least {min(apart):,.0f} m apart where they are drawn." if apart else "")


def end_risks_words(found: "Audit") -> str:
    """That a protected service goes down with its own end nodes and their sites goes without saying."""
    protected = (service for service in found.services.values() if service.diverse is not False)
    risks = Counter(risk for service in protected for risk in service.end_risks if not risk.startswith(_OWN_END))
    names = [f"{risk} ({counted(count, 'service')})" for risk, count in risks.most_common()]
    return f"No route protects against a risk that takes a service's own end: {listed(names, 3)}." if names else ""


def by_finding(doubts: Iterable["Doubt"]) -> dict[str, list["Doubt"]]:
    grouped = defaultdict(list)
    for doubt in doubts:
        grouped[doubt.finding].append(doubt)
    return grouped


def doubt_words(alike: Sequence["Doubt"]) -> str:
    first = min(alike, key=lambda doubt: (len(doubt.message), doubt.message))  # row 2 before row 10
    more = f" (and {len(alike) - 1:,} more like it)" if len(alike) > 1 else ""
    return f"{first.message}{more}; {first.settle}"


def declared_words(pairs: Sequence["PairAudit"]) -> str:
    noun = "pair" if all(len(pair.circuits) == 2 for pair in pairs) else "set"
    return f"{counted(len(pairs), noun)} of circuits declared diverse"


def pair_lines(pairs: Sequence["PairAudit"]) -> list[str]:
    """A line that counts the verdicts, and one for each pair."""
    counts = Counter(pair.diverse for pair in pairs)
    tally = ", ".join(f"{counts[verdict]:,} {words}" for verdict, words in PAIR_VERDICTS.items() if counts[verdict])
    lines = [f"{declared_words(pairs)}: {tally}."] if pairs else []
    for pair in pairs:
        names = listed([ref.partition(":")[2] for ref in pair.circuits])
        apart = "" if pair.separation_m is None else f"; at least {pair.separation_m:,.0f} m apart"
        evidence = f" ({EVIDENCE[pair.evidence]}{apart})" if pair.diverse else ""
        lines.append(f"  {names}: {PAIR_VERDICTS[pair.diverse]}; {pair.reason}{evidence}.")
    return lines


def reuse_words(found: "Audit") -> str:
    """Empty where nothing was reused."""
    parts = [
        "traffic" if part == "traffic" else f"{tally.reused:,} of {tally.of:,} {part.replace('_', ' ')}"
        for part, tally in found.reused.items()
        if tally.reused
    ]
    return f"Reused from the last audit: {listed(parts, len(parts))}." if parts else ""
