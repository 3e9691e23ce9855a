"""Pages of a paged export, in any JSON format. One page must not pass for the whole."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from underlay.loaders.doubts import Doubt
from underlay.loaders.formats.common.fields import inside, items, text
from underlay.loaders.source import Source

_NEXT = ("next", "@odata.nextLink", "nextLink", "next_page", "nextPageToken", "next_cursor", "exceededTransferLimit")
_PREVIOUS = ("prev", "previous")
_TOTAL = ("numberMatched", "totalFeatures")
_ENVELOPES = ("links", "_links", "paging", "pagination", "meta", "properties")
_MEND = "load all of its pages in one command, or export it without paging"


class _Page(NamedTuple):
    source: Source
    next: str | None
    previous: str | None
    total: int | None
    """Of the features on all pages."""

    @property
    def series(self) -> str:
        """The address that its pages have in common, since nodes and spans may be paged apart."""
        link = self.next or self.previous or ""
        return re.sub(r"\d*/?(\?.*)?$", "", link) if "/" in link else ""

    @property
    def features(self) -> int:
        return len(items(inside(self.source.json, "features")))


def doubts(sources: Sequence[Source]) -> list[Doubt]:
    """Refuse files of one format among which a page is plainly missing, and doubt those where that cannot be told."""
    pages = [_page(source) for source in sources if source.kind == "json"]
    counted: dict[int, list[_Page]] = defaultdict(list)
    linked: dict[str, list[_Page]] = defaultdict(list)
    unmarked = 0
    for page in pages:
        if page.total is not None and page.features < page.total:
            counted[page.total].append(page)
        elif page.next or page.previous:
            linked[page.series].append(page)
        else:
            unmarked += 1
    for total, series in counted.items():
        if (held := sum(page.features for page in series)) < total:
            raise series[0].source.error(f"is a page of a paged export: the load has {held} of {total} features", _MEND)
    found = []
    for series in linked.values():
        first = series[0].source
        if all(page.previous for page in series):
            raise first.error("is a page of a paged export, and the first page is not in the load", _MEND)
        if _has_gap(series):
            raise first.error("is a page of a paged export, and a later page is not in the load", _MEND)
        if all(page.next for page in series):
            if not unmarked:
                raise first.error("is a page of a paged export, and the next page is not in the load", _MEND)
            unmarked -= 1
            cause = "it is a page of a paged export, and no file in the load is marked as the last page"
            found.append(
                Doubt("paged-export", cause, "join the pages into one file with no next link", file=first.name)
            )
    return found


def _page(source: Source) -> _Page:
    document = source.json
    envelopes = [document, *(inside(document, name) for name in _ENVELOPES)]
    envelopes.append({text(inside(link, "rel")): link for link in items(inside(document, "links"))})

    def value(names: tuple[str, ...]) -> str | None:
        given = (inside(envelope, name) for envelope in envelopes for name in names)
        return next((text(inside(each, "href") or each) for each in given if each), None)

    total = value(_TOTAL) or ""
    return _Page(source, value(_NEXT), value(_PREVIOUS), int(total) if re.fullmatch("[0-9]{1,18}", total) else None)


def _has_gap(series: list[_Page]) -> bool:
    """Only numbered pages show a gap; a cursor says nothing of its place."""
    numbers = {
        int(match[1]) + step
        for page in series
        for link, step in ((page.next, -1), (page.previous, 1))
        if (match := re.search(r"[?&]page=([0-9]{1,9})\b", link or ""))
    }
    return bool(numbers) and max(numbers) - min(numbers) >= len(numbers)
