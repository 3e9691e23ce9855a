import re
from pathlib import Path

from underlay import cypher
from underlay.analytics.generation.inventory import generated_inventory

LABELS = {"Label": "Service", "Source": "Service", "Target": "Lightpath", "TYPE": "USES"}


def test_no_statement_about_one_network_scans_the_whole_database(store, put):
    """On a test's few nodes such a plan is quick; at carrier size it never ends."""
    put(generated_inventory(50))  # in an empty database a scan is the best plan
    files = [file for file in (Path(cypher.__file__).parent / "store").glob("*.cypher") if file.stem != "backup"]
    names = [f"{file.stem}.{name}" for file in files for name in re.findall(r"// @(\w+)", file.read_text())]
    with store.database.session() as session:
        plans = {name: session.run(f"EXPLAIN {cypher.statement(name, **LABELS)}").consume().plan for name in names}
    assert "staging.carry_relationships" in plans
    assert [name for name, plan in plans.items() if re.search("AllNodesScan|AllRelationshipsScan", str(plan))] == []
