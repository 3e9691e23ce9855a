"""IS-IS and OSPF databases, as routers print them.

The reader gives a `Topology` and no rows, since those depend on the inventory: `reconcile.py` makes them.
"""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from underlay.loaders.encoding import wide_encoding
from underlay.loaders.source import ReadOptions, Source

if TYPE_CHECKING:
    from underlay.loaders.dataset import Dataset

_SEARCHED_BYTES = 1 << 20
"""A terminal's log may hold much else before the dump."""
_SIGNS = re.compile(
    r"IS-IS (?:\S+ \()?[Ll]evel[- ][12]\)? (?:[Ll]ink.[Ss]tate [Dd]atabase|LSP )"
    r"|OSPF(?:v?3)? (?:Router with ID \(|database, Area )"
    r"|\.00-00[ *]+(?:\d+ +|Sequence: )?0x[0-9a-fA-F]+,? +(?:Checksum: )?0x"
)
_JSON_SIGNS = re.compile(r'"(?:att-p-ol|attPOl|routerLinkStates|Router Link States|isis-database-information)"')


def recognises(source: Source) -> bool:
    start = source.data[:_SEARCHED_BYTES]
    text = start.decode(wide_encoding(start) or "latin-1", "replace")
    if source.kind == "json":
        return _JSON_SIGNS.search(text) is not None
    return any(word in text for word in ("IS-IS", "OSPF", ".00-00")) and _SIGNS.search(text) is not None


def read(sources: Sequence[Source], options: ReadOptions) -> "Dataset":
    from underlay.loaders.formats.igp.reader import read_dumps

    return read_dumps(sources)
