"""A question, declared once. Its command, its Python method and its step in a schedule are derived from this."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from underlay.inventory.errors import BadArgument
from underlay.inventory.options import OPTIONS, Options
from underlay.inventory.parameters import REQUIRED, Parameter, parameters_of
from underlay.loaders.wording import listed, nearest

if TYPE_CHECKING:
    from underlay.inventory.answer import Answer
    from underlay.inventory.snapshot import Snapshots


@dataclass(frozen=True)
class Question:
    name: str
    """The command, such as `route disjoint`."""
    function: Callable[..., Answer[Any]]
    """Takes a Job and the parameters. Its docstring is the help."""
    examples: Sequence[str]
    """What follows the command's name."""
    show: Callable[..., None]
    """Prints an answer. It may name `result`, `answer`, the question's parameters, and options of its own."""
    writes: str
    """What it writes back, as a sentence for the help."""
    fails: Callable[..., bool] | None = None
    """Whether the command exits with 1. It takes arguments as `show` does."""
    parallel: bool = False
    """The work splits over processes."""
    database: bool = True
    """False for a question about files alone, whose job has no network."""
    keeps_most: bool = False
    """It leaves little garbage in cycles, so its command need not look for any."""

    @property
    def method(self) -> str:
        return self.name.replace(" ", "_").replace("-", "_")

    @property
    def help(self) -> str:
        return f"{inspect.getdoc(self.function)}\n\n{self.writes}".strip()

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        """Its own, without the options that all analyses share."""
        return parameters_of(self.function, skip=["job"])

    @cached_property
    def accepted(self) -> dict[str, Parameter]:
        return {parameter.name: parameter for parameter in (*self.parameters, *OPTIONS)}

    def checked(self, arguments: Mapping[str, Any]) -> dict[str, Any]:
        """A value for every parameter and option, from those that were given by name."""
        for name in arguments:
            if name not in self.accepted:
                near = nearest(name, self.accepted)
                hint = f"did you mean {near}?" if near else f"it takes {listed(self.accepted, len(self.accepted))}"
                raise BadArgument(f"{self.name} has no parameter {name!r}; {hint}")
        values = {}
        for name, parameter in self.accepted.items():
            if name not in arguments and parameter.default is REQUIRED:
                raise BadArgument(f"{self.name} needs a value for {name}")
            values[name] = parameter.checked(arguments[name]) if name in arguments else parameter.default
        for parameter in self.parameters:
            if parameter.about.changes and values[parameter.name] != parameter.default and not values["write"]:
                raise BadArgument(f"{parameter.flag} changes what is stored, which --no-write forbids")
        return values

    def ask(self, snapshots: Snapshots, network: str, arguments: Mapping[str, Any]) -> Answer[Any]:
        from underlay.inventory.jobs.job import Job

        values = self.checked(arguments)
        options = Options(network, **{option.name: values.pop(option.name) for option in OPTIONS})
        asked = {name: value for name, value in values.items() if not self.accepted[name].about.output}
        in_order: list[Any] = []
        for parameter in self.parameters:
            if parameter.positional:
                in_order += values.pop(parameter.name) if parameter.repeated else [values.pop(parameter.name)]
        with closing(Job(snapshots, options, self.name, asked, database=self.database)) as job:
            return self.function(job, *in_order, **values)


def question(
    name: str,
    *examples: str,
    show: Callable[..., None],
    writes: str,
    fails: Callable[..., bool] | None = None,
    parallel: bool = False,
    database: bool = True,
    keeps_most: bool = False,
) -> Callable[[Callable[..., Answer[Any]]], Question]:
    """Declare the function below as a question. docs/contributing.md has a whole example."""
    return lambda function: Question(name, function, examples, show, writes, fails, parallel, database, keeps_most)
