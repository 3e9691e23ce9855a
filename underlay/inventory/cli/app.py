"""The tree of commands. A question's file is imported only when its command is listed or run."""

from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from underlay.inventory.cli.questions import question_command
from underlay.inventory.questions import question_named, question_names


class _WithQuestions(TyperGroup):
    def _questions(self) -> dict[str, str]:
        """This group's, from the command's last word to the method: `route_disjoint` is `disjoint` in `route`."""
        groups = [added.name for added in app.registered_groups]
        found = {}
        for method in question_names():
            first, _, rest = method.partition("_")
            parent, name = (first, rest) if first in groups and rest else (None, method)
            if parent == (self.name or None):
                found[name.replace("_", "-")] = method
        return found

    def list_commands(self, ctx: Any) -> list[str]:
        names = dict.fromkeys([*self.commands, *self._questions()])
        return sorted(names, key=lambda name: isinstance(self.commands.get(name), TyperGroup))

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        questions = self._questions()
        if cmd_name not in self.commands:
            # After a misspelling, Typer looks for the nearest name among the commands that exist.
            for name in [cmd_name] if cmd_name in questions else questions:
                self.commands[name] = question_command(question_named(questions[name]))
        return self.commands.get(cmd_name)


def _typer(about: str, example: str) -> typer.Typer:
    # Rich would double the time of --help, and its tracebacks print local variables, secrets among them.
    return typer.Typer(
        cls=_WithQuestions,
        help=about,
        epilog=f"\b\nExample:\n  {example}",
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )


app = _typer(
    "A network inventory on Neo4j that knows what fails together. It finds the shared risk link groups (SRLGs), "
    "sites and power feeds that can take down all the routes of a service at once.",
    "underlay demo",
)


def group(name: str, about: str, example: str) -> typer.Typer:
    commands = _typer(about, example)
    app.add_typer(commands, name=name)
    return commands


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"underlay {version('underlay')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


group("route", "Find or check diverse routes between two nodes.", "underlay route disjoint Hamburg Muenchen")
group("plan", "Propose changes. Nothing is stored without --apply.", "underlay plan fixes")
group("risks", "Propose SRLGs and power feeds that nobody recorded.", "underlay risks ducts")
