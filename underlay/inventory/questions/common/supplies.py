"""What `connectivity` and `plan supplies` share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

from underlay.analytics.errors import QuestionError

if TYPE_CHECKING:
    from underlay.inventory.jobs.job import Job


class Bounded(Protocol):
    @property
    def cut_size(self) -> int | None: ...
    @property
    def lower_bound(self) -> int | None: ...
    @property
    def exact(self) -> bool: ...


def count_only(job: Job, kind: str) -> None:
    if job.options.risks is not None and set(job.options.risks) != {kind}:
        raise QuestionError(f"this cut counts only risks of kind {kind}; `underlay cut` takes any --risks")
    job.count_only(kind)


def unfed_notes(job: Job) -> list[str]:
    model = job.model
    unfed = sum(not any(model.suppliers[place] for place in model.held_up(node)) for node in job.layer.nodes)
    return [f"Nodes with no feed ({unfed}) never lose power; `underlay risks feeds` can assume some."] if unfed else []


def subject_words(a: str | None, z: str | None, layer: str | None) -> str:
    where = "the supply network" if layer is None else f"layer {layer}"
    return where if a is None else f"{a} and {z} in {where}"


def size_words(found: Bounded) -> str:
    if found.exact:
        return "no cut" if found.cut_size is None else str(found.cut_size)
    if found.cut_size is None:
        return f"at least {found.lower_bound}"
    return f"{found.lower_bound} to {found.cut_size}"
