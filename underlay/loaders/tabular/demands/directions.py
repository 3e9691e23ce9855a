"""Which way a sheet's traffic goes, where that is not just from the row's first end to its second."""

import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from underlay.loaders.checks.cells import as_text
from underlay.loaders.dataset import ROW
from underlay.loaders.schema import BY_ENDS
from underlay.loaders.tabular.vocabulary import rate_in, squeezed, words

FROM, TO = r"(from|source|src|origin|ingress)s?", r"(to|destination|dest|dst|target|egress)s?"
_OF_A_LABEL = r"( (node|router|site|pop|pe)s?)?"
_IS = r"( are| is)?( the)?"
_SAYS_TRANSPOSED = re.compile(rf"\b(rows?{_IS} (?!to ){TO}|columns?{_IS} {FROM}|from( each)? columns? to)\b")
_REVERSE = re.compile(r"\b(reverse|return|backward|[zb] (to )?a)\b")
_BOTH_WAYS = re.compile(r"bi|bidir(ectional)?|both(ways|directions)?|twoway|2way|(full)?duplex|symmetric(al)?")


def is_transposed(corner: str, above: Sequence[str], beside: Sequence[str]) -> bool | None:
    """Whether a matrix has its sources along the top. None for a lone `To` in the corner, which may head either."""

    def labelled(texts: Sequence[str], end: str) -> bool:
        return any(re.fullmatch(end + _OF_A_LABEL, _said(text)) for text in texts)

    if re.search(rf"\b{TO}\b.*\b{FROM}\b", _said(corner)) or any(_SAYS_TRANSPOSED.search(_said(t)) for t in above):
        return True
    if labelled(beside, FROM) or labelled(beside, TO):
        return labelled(beside, TO)
    if labelled([corner], TO):
        return labelled(above, FROM) or None
    return labelled(above, FROM) and not labelled(above, TO) and not re.search(rf"\b{FROM}\b", _said(corner))


def reverse_column(headings: Sequence[str]) -> int | None:
    """Of a list, the one that gives the traffic from `z` to `a`."""
    for at, heading in enumerate(headings):
        said = _said(heading)
        if _REVERSE.search(said) and (rate_in(heading) or re.search("traffic|demand|load|peak|^reverse$", said)):
            return at
    return None


def holds_both_ways(headings: Sequence[str], row: Sequence[Any]) -> bool:
    """Whether the row of a list has `both` under Direction, or `yes` under Bidirectional."""
    for heading, cell in zip(headings, row, strict=False):
        said = as_text(cell) or ""
        if heading.startswith("dir") and (said in ("<->", "↔") or _BOTH_WAYS.fullmatch(squeezed(said))):
            return True
        if _BOTH_WAYS.fullmatch(heading) and squeezed(said) in ("yes", "y", "true", "1", "x"):
            return True
    return False


def direction_headings(headings: Sequence[str]) -> list[str]:
    """As `holds_both_ways` takes them. Empty where none speaks of a direction."""
    names = list(map(squeezed, headings))
    return names if any(name.startswith("dir") or _BOTH_WAYS.fullmatch(name) for name in names) else []


def with_ways_back(demands: pd.DataFrame, rates: dict[int, Any]) -> pd.DataFrame:
    """`rates` gives, by the number of its row, what goes from `z` to `a`."""
    back = demands[demands[ROW].isin(rates)]
    ids = [id_ if id_ in (BY_ENDS, None, "") else f"{as_text(id_)} reverse" for id_ in back["id"]]
    back = back.assign(id=ids, a=back["z"], z=back["a"], gbps=back[ROW].map(rates))
    return pd.concat([demands, back.astype(object)], ignore_index=True)


def _said(text: str) -> str:
    return " ".join(words(text[:200]))
