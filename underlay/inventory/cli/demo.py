"""`underlay demo`."""

import shlex
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from underlay.inventory import output
from underlay.inventory.cli.app import app
from underlay.inventory.cli.call import Call, command
from underlay.inventory.cli.parameters import DataSeed
from underlay.inventory.options import Options
from underlay.inventory.questions.audit import run_audit, show_audit

if TYPE_CHECKING:
    from underlay.inventory.audit.run import Audit

_ABOUT = (
    "The sites and fibers are germany50, a real backbone from SNDlib. "
    "The routers, lightpaths, ducts, flood plains, power feeds, services and traffic on it are generated."
)


@command(app, "demo", "underlay demo", own_network="demo")
def demo(
    call: Call,
    seed: DataSeed = 0,
    report: Annotated[Path, typer.Option(metavar="FILE", help="Write the HTML report to this file.")] = Path(
        "underlay-demo.html"
    ),
) -> None:
    """Load and audit a real backbone with generated services."""
    from underlay.inventory.jobs.generate import load_demo
    from underlay.inventory.jobs.job import Job
    from underlay.inventory.report.destination import require_writable
    from underlay.inventory.snapshot import Snapshots

    require_writable(report)
    loaded = load_demo(call.store, call.network, seed)
    with closing(Job(Snapshots(lambda: call.store), Options(call.network, seed=seed), "audit", {})) as job:
        answer = run_audit(job, report, about=_ABOUT)
    if call.as_json:
        output.json_object({**answer.to_dict(), "counts": loaded.counts, "about": _ABOUT, "report": str(report)})
        return
    output.say(f"{_ABOUT}\n")
    show_audit(answer.result, 6)
    output.notes(answer.assumptions)
    output.verbatim(f"\nOpen the report in a browser: {report.absolute()}")
    output.say("\nTry next:")
    for suggestion in _suggestions(answer.result):
        output.verbatim(f"  underlay {suggestion} --network {shlex.quote(call.network)}")


def _suggestions(found: "Audit") -> list[str]:
    causes = [cause for finding in found.findings for cause in finding.caused_by if cause.startswith("group:")]
    return [
        f"impact {causes[0] if causes else 'fiber:F1'}",
        "route disjoint Hamburg Muenchen --layer fiber",
        "traffic",
        "query false-diversity",
        "plan fixes",
    ]
