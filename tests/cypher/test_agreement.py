"""The named queries against the analyses, on seeded networks."""

import random

from tests.random_networks import random_network
from tests.small_networks import THREE_WAYS, with_rows
from underlay import cypher as statements
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import PowerLine, RiskGroup, RiskMember, Supply, SupplyNode
from underlay.inventory.conversion import network_from_rows, rows_from_network
from underlay.inventory.jobs.query import query


def seeded_rows(seed):
    """With a group in a group, a flood over the supplies, and two things that are not in service."""
    rng = random.Random(seed)
    members = [("G0", "group:G1"), ("G1", "group:G2"), ("flood", "supply:P0"), ("flood", "supply:P1")]
    network = random_network(seed, services=6)
    taken = {(row.group, row.member) for row in network.risk_members}
    more = [RiskMember(*member) for member in members if member not in taken]
    rows = rows_from_network(with_rows(network, risk_groups=[RiskGroup("flood")], risk_members=more))
    for row in (rng.choice(rows["fibers"] + rows["services"]), rng.choice(rows["supply_nodes"] + rows["lightpaths"])):
        row["status"] = "planned"
    return rows


def losses(model, risk):
    down, found = model.down([model.index[risk]]), {}
    for service in model.network.services:
        if lost := sum(not down.isdisjoint(model.path(route)) for route in service.routes):
            found[service.id] = (lost, lost == len(service.routes))
    return found


def test_queries_follow_power_nested_groups_and_status(store, name):
    def ask(text, **parameters):
        return query(store, name, text, parameters).rows

    compared = 0
    for seed in range(5):
        network = network_from_rows(store.revise(name, lambda _, seed=seed: seeded_rows(seed)).rows)
        model = FailureModel(network)
        for group in network.risk_groups:
            rows = ask("services-in-group", group=group.id)
            assert {r["service"]: (len(r["routes"]), r["all_routes"]) for r in rows} == losses(
                model, f"group:{group.id}"
            )
            compared += len(rows)
        for fiber in network.fibers[:4]:
            found = {row["service"]: len(row["routes"]) for row in ask("services-on-fiber", fiber=fiber.id)}
            assert found == {key: lost for key, (lost, _) in losses(model, f"fiber:{fiber.id}").items()}
            riders = {f"lightpath:{row['lightpath']}" for row in ask("rides-fiber", fiber=fiber.id)}
            assert riders | {f"fiber:{fiber.id}"} == set(model.names(model.down(model.path([f"fiber:{fiber.id}"]))))
        single = {model.id(node) for node in model.things["node"] if len(model.suppliers[node]) == 1}
        assert {row["node"] for row in ask("single-fed-sites")} == single
    assert compared > 20


def test_a_group_of_power_lines_takes_the_sites_that_it_islands(cli, put, cypher):
    put(
        with_rows(
            THREE_WAYS,
            supply_nodes=[SupplyNode("G", "generator"), SupplyNode("B", "load", power_mw=1.0)],
            power_lines=[PowerLine("T1", "G", "B", 0.1)],
            supplies=[Supply("supply:B", "node:S")],
            risk_groups=[RiskGroup("storm")],
            risk_members=[RiskMember("storm", "line:T1")],
        )
    )
    expected = [{"service": "S1", "routes": ["protection"], "all_routes": False}]
    assert cli.json("query", "services-in-group", "-p", "group=storm")["rows"] == expected
    cli.run("audit", "--fail-on", "never")
    assert cypher(statements.library()["services-in-group"].text, group="storm") == expected
