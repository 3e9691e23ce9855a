"""What one audit leaves for the next.

Each result is filed under a digest of everything that it follows from, and never under a revision. So nothing has to
be invalidated, an edit by Cypher counts like a load, and no file can give a wrong answer by being out of date.
"""

import io
import pickle
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, is_dataclass
from functools import cache
from importlib.metadata import version
from typing import Any, Self, TypeVar

from underlay.analytics.budget import Budget, Shared
from underlay.analytics.failure.fingerprints import digest
from underlay.inventory.kept import keep, read_kept, source_digest

Item = TypeVar("Item")
Record = Any
"""A result in plain values and dataclasses. Unless its key covers the numbers of things, it names them by reference."""
Records = dict[bytes, Record]

_FOLDER = "audits"


@dataclass(frozen=True)
class Reused:
    reused: int
    of: int


class Reuse:
    """For one audit. Results come in parts, such as `mends`, and only those that it uses or makes are handed on."""

    def __init__(self, earlier: Mapping[str, Records] | None = None) -> None:
        self._earlier = earlier or {}
        self.settled: dict[str, Records] = defaultdict(dict)
        """What more time would not change."""
        self.tally: dict[str, Reused] = {}

    @classmethod
    def read(cls, name: Sequence[object]) -> Self:
        """`name` tells apart the audits that should not push out each other's results."""
        data = read_kept(_FOLDER, digest(*name).hex()) or b""
        if data.startswith(_release()):
            with suppress(pickle.UnpicklingError):
                return cls(_RecordsOnly(io.BytesIO(data.removeprefix(_release()))).load())
        return cls()

    def save(self, name: Sequence[object]) -> None:
        if any(records.keys() - self._earlier.get(part, {}).keys() for part, records in self.settled.items()):
            keep(_FOLDER, digest(*name).hex(), _release() + pickle.dumps(dict(self.settled), pickle.HIGHEST_PROTOCOL))

    def has(self, part: str, key: bytes) -> bool:
        return key in self._earlier.get(part, ())

    def recall(self, part: str, keys: Sequence[bytes]) -> Records:
        """Those that the last audit settled."""
        earlier = self._earlier.get(part, {})
        known = [key for key in keys if key in earlier]
        if keys:
            self.tally[part] = Reused(len(known), len(keys))
        found = {key: earlier[key] for key in known}
        self.settled[part].update(found)
        return found

    def begin(
        self,
        part: str,
        asked: Sequence[tuple[bytes, Item]],
        work: Callable[[Shared, Item, Budget], tuple[Record, bool]],
        shared: Shared,
        budget: Budget,
        *,
        a_chunk: int = 1,
        long: bool = False,
    ) -> Callable[[], list[Record]]:
        """Share out the items whose keys are new, as `Budget.begin` does. Calling the result gives all their records.

        `work` returns a record and whether it is settled. It is asked once for items that have the same key.
        """
        found = self.recall(part, [key for key, _ in asked])
        left: dict[bytes, Item] = {}
        for key, item in asked:
            if key not in found:
                left.setdefault(key, item)
        items = list(left.values())
        chunks = [(work, items[start : start + a_chunk], budget.alone()) for start in range(0, len(items), a_chunk)]
        running = budget.begin(_work_on, shared, chunks, long=long)

        def finish() -> list[Record]:
            for key, (record, settled) in zip(left, (done for chunk in running() for done in chunk), strict=True):
                found[key] = record
                if settled:
                    self.settled[part][key] = record
            return [found[key] for key, _ in asked]

        return finish


class _RecordsOnly(pickle.Unpickler):
    """Makes no objects but our own dataclasses, so that a file cannot name code to run."""

    def find_class(self, module: str, name: str) -> Any:
        if module.startswith("underlay.") and is_dataclass(found := super().find_class(module, name)):
            return found
        raise pickle.UnpicklingError(f"{module}.{name} is no result of an audit")


def _work_on(
    shared: Shared, chunk: tuple[Callable[[Shared, Item, Budget], tuple[Record, bool]], Iterable[Item], Budget]
) -> list[tuple[Record, bool]]:
    work, items, budget = chunk
    return [work(shared, item, budget) for item in items]


@cache
def _release() -> bytes:
    libraries = [version(name) for name in ("numba", "numpy", "ortools", "python-sat", "scipy")]
    return digest(source_digest("analytics", "inventory", "loaders"), sys.version, libraries)
