"""What an analysis may spend: time, randomness and workers."""

import hashlib
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol, Self, TypeVar, runtime_checkable

Shared = TypeVar("Shared")
Chunk = TypeVar("Chunk")
Result = TypeVar("Result")


class OutOfBudget(Exception):
    """Unwinds a search that has used up its time, steps or memory. Whoever began it reports what was settled."""


class ChunkRunner(Protocol):
    """Runs `work(shared, chunk)` for every chunk, anywhere and in any order, and returns the results in order.

    `work` is a module-level function and all values can be pickled. How the work is split must not depend on the
    runner, so that every runner gives the same answer.
    """

    def __call__(
        self, work: Callable[[Shared, Chunk], Result], shared: Shared, chunks: Sequence[Chunk]
    ) -> list[Result]: ...


@runtime_checkable
class BackgroundRunner(Protocol):
    """A runner whose other workers can start on some chunks while the caller is busy with something else."""

    def begin(
        self, work: Callable[[Shared, Chunk], Result], shared: Shared, chunks: Sequence[Chunk]
    ) -> Callable[[], list[Result]]: ...


def run_in_turn(work: Callable[[Shared, Chunk], Result], shared: Shared, chunks: Sequence[Chunk]) -> list[Result]:
    return [work(shared, chunk) for chunk in chunks]


@dataclass(frozen=True)
class Budget:
    deadline: float = math.inf
    """In seconds since the epoch, so that it means the same in another process."""
    seed: int = 0
    run_chunks: ChunkRunner = run_in_turn

    def within(self, seconds: float | None) -> Self:
        """This budget, ending no later than `seconds` from now."""
        return self if seconds is None else replace(self, deadline=min(self.deadline, time.time() + seconds))

    def share(self, fraction: float) -> Self:
        """This budget with a fraction of the time that is left."""
        return self.within(self.remaining() * fraction)

    def for_chunk(self, name: int | str) -> Self:
        """The budget to send along with one chunk: a seed of its own, and no further workers."""
        digest = hashlib.sha256(f"{self.seed}/{name}".encode()).digest()
        return replace(self, seed=int.from_bytes(digest[:4]) >> 1, run_chunks=run_in_turn)

    def alone(self) -> Self:
        """This budget with no further workers, for a chunk that needs no seed of its own."""
        return replace(self, run_chunks=run_in_turn)

    def begin(
        self, work: Callable[[Shared, Chunk], Result], shared: Shared, chunks: Sequence[Chunk], *, long: bool
    ) -> Callable[[], list[Result]]:
        """`run_chunks`, put off until the result is called. On work that is `long`, other workers may start now."""
        if not chunks:
            return list
        if long and isinstance(self.run_chunks, BackgroundRunner):
            return self.run_chunks.begin(work, shared, chunks)
        return partial(self.run_chunks, work, shared, chunks)

    def remaining(self) -> float:
        return max(0.0, self.deadline - time.time())

    def expired(self) -> bool:
        return time.time() >= self.deadline

    def check(self) -> None:
        """Raise `OutOfBudget` if the time is up."""
        if time.time() >= self.deadline:
            raise OutOfBudget("time is up")


UNLIMITED = Budget()
