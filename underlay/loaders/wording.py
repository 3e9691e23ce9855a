"""Small helpers for messages."""

from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from itertools import islice


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Collection[str], most: int = 5, last: str = "and") -> str:
    shown = list(islice(items, most))
    if len(items) > most:
        return f"{', '.join(shown)} {last} {len(items) - most:,} more"
    return f"{', '.join(shown[:-1])} {last} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def respelling(table: str, meant: Mapping[str, str]) -> str:
    pairs = [f"{written!r} as {id_!r}" for written, id_ in meant.items()]
    return f"{table}: one name in two spellings: read {listed(pairs)}"


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word that was most likely meant, whatever the case."""
    word = word[:100].casefold()
    by_fold = {other.casefold(): other for other in known if abs(len(other) - len(word)) <= 3}
    if word in by_fold:
        return by_fold[word]
    if len(by_fold) > 2000:  # difflib is slow, and one slip leaves the start or the end as it was
        half = len(word) // 2
        start, end = word[:half], word[half + 1 :]
        by_fold = dict(islice(((k, v) for k, v in by_fold.items() if k.startswith(start) or k.endswith(end)), 2000))
    return next((by_fold[match] for match in get_close_matches(word, by_fold, 1, cutoff)), None)
