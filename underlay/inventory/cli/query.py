"""`underlay query`."""

import json
import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

from underlay import cypher
from underlay.inventory import output
from underlay.inventory.cli.app import app
from underlay.inventory.cli.call import Call, command
from underlay.inventory.errors import UnderlayError

if TYPE_CHECKING:
    from underlay.inventory.jobs.query import QueryResult


@command(
    app,
    "query",
    "underlay query rides-fiber -p fiber=F23",
    "underlay query 'MATCH (f:Fiber {network: $network}) WHERE f.length_km > $km RETURN f.id' -p km:=200",
)
def query(
    call: Call,
    text: Annotated[
        str | None,
        typer.Argument(
            metavar="CYPHER-OR-NAME", help="Cypher, the name of a query, or - to read Cypher from standard input."
        ),
    ] = None,
    param: Annotated[
        list[str] | None,
        typer.Option(
            "--param",
            "-p",
            metavar="NAME=TEXT",
            help="Pass a parameter as text. Write NAME:=JSON for a number or a list.",
        ),
    ] = None,
    write: Annotated[bool, typer.Option("--write", help="Let the query change the database.")] = False,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="Stop the query after this long.")] = None,
    list_names: Annotated[bool, typer.Option("--list", help="List the named queries.")] = False,
) -> None:
    """Run Cypher or a named query.

    The parameter $network is set to the name of the network.
    """
    if list_names or text is None:
        queries = list(cypher.library().values())
        rows = [(named.name, named.parameters, named.summary) for named in queries]
        call.show({"queries": queries}, lambda _: output.table(["name", "parameters", "answers"], rows))
        return
    from underlay.inventory.jobs.query import query

    parameters = dict(map(_parameter, param or ()))
    text = sys.stdin.read() if text == "-" else text
    call.show(query(call.store, call.network, text, parameters, write=write, time_limit=time_limit), _show)


def _parameter(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals or not name.removesuffix(":"):
        raise UnderlayError(f"--param {text!r} is not NAME=TEXT or NAME:=JSON")
    try:
        return (name[:-1], json.loads(value)) if name.endswith(":") else (name, value)
    except ValueError:
        raise UnderlayError(f"--param {text!r}: what follows := is not JSON") from None


def _show(result: "QueryResult") -> None:
    if result.columns and not result.rows:
        output.say("No rows.")
    elif result.columns:
        output.table(result.columns, [list(row.values()) for row in result.rows], digits=10)
    for name, count in result.updates.items():
        output.say(f"{name.replace('_', ' ')}: {count:,}")
