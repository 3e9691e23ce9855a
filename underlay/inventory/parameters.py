"""A question's parameters, read from its function's annotations, and the one check of their values."""

import inspect
import math
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from underlay.inventory.errors import BadArgument

REQUIRED = inspect.Parameter.empty


@dataclass(frozen=True)
class About:
    """What a type cannot say about a parameter: `Annotated[int, About("List so many cuts.", "N", least=0)]`."""

    help: str
    metavar: str | None = None
    least: float | None = None
    most: float | None = None
    flag: str | None = None
    """Only where it is not the name with dashes."""
    changes: bool = False
    """Giving it changes the inventory, or something outside Underlay. Results that are written back do not count."""
    output: bool = False
    """Of a `Path`: the file is written, not read."""
    parse: Callable[[Any], Any] | None = None


@dataclass(frozen=True)
class Parameter:
    name: str
    type: Any
    """One of str, int, float, bool, Path and Sequence[str]."""
    about: About
    default: Any = REQUIRED
    choices: tuple[str, ...] = ()
    optional: bool = False
    positional: bool = False
    repeated: bool = False
    """A `*name` in Python, and a list everywhere else."""

    @property
    def is_file(self) -> bool:
        return self.type is Path

    @property
    def flag(self) -> str:
        return self.about.flag or ("--no-" if self.default is True else "--") + self.name.replace("_", "-")

    def checked(self, value: Any, called: str = "") -> Any:
        """The value as the question's function takes it. `called` is how the user spells the parameter."""
        called = called or self.name
        if not self.repeated:
            return None if value is None and self.optional else self._one(value, called)
        if isinstance(value, str) or not isinstance(value, Iterable):
            raise BadArgument(f"{called} must be a list, not {value!r}")
        return tuple(self._one(each, called) for each in value)

    def _one(self, value: Any, called: str) -> Any:
        taken = _converted(self.type, value)
        if self.choices and taken is not None:
            taken = taken.lower() if taken.lower() in self.choices else None
        if taken is None or not self._in_range(taken):
            raise BadArgument(f"{called} must be {self._expected()}, not {value!r}")
        return self.about.parse(taken) if self.about.parse else taken

    def _in_range(self, value: Any) -> bool:
        least, most = self.about.least, self.about.most
        return least is None or bool(least <= value <= (math.inf if most is None else most))

    def _expected(self) -> str:
        if self.choices:
            return f"one of {', '.join(self.choices)}"
        least, most = self.about.least, self.about.most
        limits = "" if least is None else f" of {least:g} or more" if most is None else f" from {least:g} to {most:g}"
        words = {str: "text", int: "a whole number", float: "a number", bool: "true or false", Path: "a path"}
        return words.get(self.type, "text or a list of texts") + limits


def _converted(kind: Any, value: Any) -> Any:
    """None where the value is not of that kind."""
    if kind is bool:
        return bool(value) if value in (True, False) else None
    if kind in (int, float):
        fits = isinstance(value, Integral if kind is int else Real) and not isinstance(value, bool)
        return kind(value) if fits else None
    if kind is Path:
        return Path(value) if isinstance(value, str | os.PathLike) and "\0" not in str(value) else None
    if isinstance(value, str):
        return str(value)
    if kind == Sequence[str] and isinstance(value, Iterable):
        words = tuple(value)
        return words if all(isinstance(word, str) for word in words) else None
    return None


def kinds_named(given: str | Sequence[str]) -> tuple[str, ...] | None:
    """From `fiber,group` or a list. None stands for all."""
    words = tuple(word.strip().lower() for word in (given.split(",") if isinstance(given, str) else given))
    return None if words == ("all",) else words


def parameters_of(function: Callable[..., Any], *, skip: Iterable[str] = ()) -> tuple[Parameter, ...]:
    # One at a time, since the other annotations name types that are imported only for the type checker.
    names = vars(inspect.getmodule(function))
    return tuple(
        _parameter(one, eval(one.annotation, names) if isinstance(one.annotation, str) else one.annotation)
        for one in inspect.signature(function).parameters.values()
        if one.name not in skip
    )


def _parameter(declared: inspect.Parameter, annotation: Any) -> Parameter:
    if not isinstance(about := (get_args(annotation) or [None])[-1], About):
        raise TypeError(f"the parameter {declared.name} needs an annotation such as Annotated[int, About(...)]")
    kind = get_args(annotation)[0]
    if optional := get_origin(kind) in (Union, UnionType):
        (kind,) = set(get_args(kind)) - {NoneType}
    choices: tuple[str, ...] = ()
    if get_origin(kind) is Literal:
        kind, choices = str, get_args(kind)
    repeated = declared.kind is declared.VAR_POSITIONAL
    positional = declared.kind is not declared.KEYWORD_ONLY
    return Parameter(declared.name, kind, about, declared.default, choices, optional, positional, repeated)
