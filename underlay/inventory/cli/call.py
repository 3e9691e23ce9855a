"""The options, the output and the error handling that all commands share."""

import inspect
import logging
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from underlay.analytics.errors import QuestionError
from underlay.inventory import output
from underlay.inventory.answer import Answer, plain
from underlay.inventory.errors import UnderlayError
from underlay.inventory.options import DEFAULT_NETWORK
from underlay.inventory.progress import log
from underlay.inventory.tuning import import_driver_without_pandas
from underlay.loaders.problems import InputError

if TYPE_CHECKING:
    from underlay.inventory.store.networks import Store

Shown = TypeVar("Shown")
Command = TypeVar("Command", bound=Callable[..., None])


def keyword(name: str, kind: Any, default: Any, info: Any) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, info])


_JSON = keyword("as_json", bool, False, typer.Option("--json", help="Print the answer as one JSON object."))


class Call:
    """One call of a command: its network, its store, and its output."""

    def __init__(self, network: str, as_json: bool, cleanup: ExitStack) -> None:
        self.network = network
        self.as_json = as_json
        self._cleanup = cleanup

    @cached_property
    def store(self) -> "Store":
        from underlay.inventory.connection import connect
        from underlay.inventory.store.networks import Store

        return Store(self._cleanup.enter_context(connect()))

    def show(self, value: Shown, render: Callable[[Shown], None]) -> None:
        if self.as_json:
            output.json_object(plain(value))
        else:
            render(value)

    def answer(self, answer: Answer[Shown], render: Callable[[Shown], None]) -> None:
        self.show(answer, lambda _: render(answer.result))
        if not self.as_json:
            output.notes(answer.assumptions)


def command(
    parent: typer.Typer,
    name: str,
    *examples: str,
    own_network: str = "",
    parameters: Sequence[inspect.Parameter] | None = None,
) -> Callable[[Command], Command]:
    """Register `function(call, ...)` as a command, with --network and --json added to its own `parameters`.

    A command with its `own_network` ignores UNDERLAY_NETWORK, which is likely to name real data.
    """
    variable = None if own_network else "UNDERLAY_NETWORK"
    option = typer.Option(envvar=variable, metavar="NAME", help="Work on the network of this name.")
    shared = [keyword("network", str, own_network or DEFAULT_NETWORK, option), _JSON]

    def register(function: Command) -> Command:
        @wraps(function)
        def run(**arguments: Any) -> None:
            log.handlers = [output.LogLines()]
            log.setLevel(logging.INFO)
            import_driver_without_pandas()
            with ExitStack() as cleanup:
                call = Call(arguments.pop("network"), arguments.pop("as_json"), cleanup)
                try:
                    function(call, **arguments)
                except (UnderlayError, InputError, QuestionError) as error:
                    _report(error, call)
                    raise typer.Exit(getattr(error, "exit_status", 2)) from None

        own = list(inspect.signature(function).parameters.values())[1:] if parameters is None else parameters
        run.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *shared)}
        parent.command(name, epilog="\n  ".join(["\b\nExample:", *examples]))(run)
        return function

    return register


def _report(error: Exception, call: Call) -> None:
    problems = error.problems if isinstance(error, InputError) else ()
    for line in map(str, problems or [error]):
        print(f"error: {output.printable(line)}", file=sys.stderr)
    if len(problems) > 1:
        print(f"{len(problems)} problems; nothing was changed.", file=sys.stderr)
    if call.as_json:
        output.json_object({"error": str(error), "problems": plain(problems)})
