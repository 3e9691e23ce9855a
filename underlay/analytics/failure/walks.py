"""Walks over what depends on what. They use no recursion, since sites, layers, groups and supplies nest deeply."""

from collections.abc import Callable, Container, Hashable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item", bound=Hashable)


def closure(starts: Iterable[Item], step: Callable[[Item], Iterable[Item]]) -> list[Item]:
    """The starts and all that any number of steps lead to, each once and the nearest first."""
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for item in found:
        for other in step(item):
            if other not in seen:
                seen.add(other)
                found.append(other)
    return found


def components(nodes: Iterable[Item], reach: Callable[[Item], Iterable[Item]]) -> Iterator[list[Item]]:
    """The connected parts of a graph, each as `reach` gives it from the first of its nodes."""
    seen: set[Item] = set()
    for node in nodes:
        if node not in seen:
            seen.update(part := list(reach(node)))
            yield part


def bottom_up(start: int, below: Callable[[int], Iterable[int]], known: Container[int]) -> Iterator[int]:
    """The start and all below it that is not known, each after what is below it. There must be no cycle.

    The caller makes each one known before it asks for the next.
    """
    stack = [start]
    while stack:
        if stack[-1] in known:
            stack.pop()
        elif missing := [other for other in below(stack[-1]) if other not in known]:
            stack += missing
        else:
            yield stack.pop()
