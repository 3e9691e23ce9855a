"""Seeded changes to an inventory's rows, of every kind that can bear on an audit."""

from copy import deepcopy

import networkx as nx

from underlay.loaders.schema import TABLES

CHANGES = {}


def change(function):
    CHANGES[function.__name__] = function
    return function


def changed(rows, kind, rng):
    """In the order in which the store gives rows."""
    rows = {"doubts": [], **{table: [] for table in TABLES}, **deepcopy(rows)}
    CHANGES[kind](rows, rng)
    for name, table in TABLES.items():
        by_key = {tuple(row[column] for column in table.key): row for row in rows[name]}
        rows[name] = [by_key[key] for key in sorted(by_key)]
    return rows


def _id(rng):
    """It may sort anywhere, and so shift the numbers of the others."""
    return f"{rng.choice('AGMZ')}x{rng.randrange(10**6)}"


def _any(rows, rng, *tables):
    table, row = rng.choice([(table, row) for table in tables for row in rows[table]])
    return f"{TABLES[table].kind}:{row['id']}", row


def _route(rows, rng, table, a, z):
    site = {row["id"]: row.get("site", row["id"]) if table == "fibers" else row["id"] for row in rows["nodes"]}
    graph = nx.Graph()
    for row in rng.sample(rows[table], len(rows[table])):
        graph.add_edge(row["a"], row["z"], ref=f"{TABLES[table].kind}:{row['id']}", weight=rng.random())
    if site[a] == site[z] or not (site[a] in graph and site[z] in graph and nx.has_path(graph, site[a], site[z])):
        return None
    walk = nx.shortest_path(graph, site[a], site[z], weight="weight")
    return "|".join(graph.edges[step]["ref"] for step in nx.utils.pairwise(walk))


def _set(row, **cells):
    row.update(cells)
    for column in [column for column, cell in cells.items() if cell is None]:
        del row[column]


def _two_routers(rows, rng):
    return rng.sample(sorted({row[end] for row in rows["lightpaths"] for end in "az"}), 2)


@change
def node_added(rows, rng):
    rows["nodes"].append({"id": _id(rng), "failure_probability": 0.01})


@change
def node_named(rows, rng):
    rng.choice(rows["nodes"])["name"] = _id(rng)


@change
def site_housed(rows, rng):
    inner, outer = rng.sample([row for row in rows["nodes"] if "site" not in row], 2)
    inner["site"] = outer["id"]


@change
def fiber_added(rows, rng):
    a, z = rng.sample(sorted({row[end] for row in rows["fibers"] for end in "az"}), 2)
    rows["fibers"].append({"id": _id(rng), "a": a, "z": z, "length_km": 5.0})


@change
def length(rows, rng):
    _set(rng.choice(rows["fibers"]), length_km=rng.choice([0.5, 300.0]), failure_probability=None)


@change
def lightpath_added(rows, rng):
    a, z = _two_routers(rows, rng)
    rows["lightpaths"].append(row := {"id": _id(rng), "a": a, "z": z, "layer": "ip"})
    _set(row, route=_route(rows, rng, "fibers", a, z))


@change
def lightpath_removed(rows, rng):
    if len(rows["lightpaths"]) < 4:
        return
    ref, row = _any(rows, rng, "lightpaths")
    rows["lightpaths"].remove(row)
    rows["risk_members"] = [member for member in rows["risk_members"] if member["member"] != ref]
    rows["doubts"] = [doubt for doubt in rows["doubts"] if ref not in doubt["about"]]
    for service in rows["services"]:
        _set(service, **{role: None for role, cell in service.items() if ref in str(cell).split("|")})


@change
def lightpath_rerouted(rows, rng):
    row = rng.choice(rows["lightpaths"])
    _set(row, route=_route(rows, rng, "fibers", row["a"], row["z"]) if rng.random() < 0.8 else None)


@change
def service_added(rows, rng):
    a, z = _two_routers(rows, rng)
    rows["services"].append(row := {"id": _id(rng), "a": a, "z": z, "bandwidth_gbps": 10.0})
    _set(row, working=_route(rows, rng, "lightpaths", a, z), availability_target=0.99)


@change
def service_removed(rows, rng):
    if len(rows["services"]) > 2:
        rows["services"].remove(rng.choice(rows["services"]))


@change
def service_rerouted(rows, rng):
    row = rng.choice(rows["services"])
    _set(row, **{rng.choice(["working", "protection"]): _route(rows, rng, "lightpaths", row["a"], row["z"])})


@change
def declared_diverse(rows, rng):
    one, other = rng.sample(rows["services"], 2)
    one["diverse_from"] = f"service:{other['id']}"


@change
def probability(rows, rng):
    _, row = _any(rows, rng, "nodes", "fibers", "supply_nodes", "power_lines", "risk_groups")
    row["probability" if row in rows["risk_groups"] else "failure_probability"] = rng.choice([0.0, 0.003, 0.02])


@change
def group_added(rows, rng):
    key = _id(rng)
    members = [_any(rows, rng, "fibers", "nodes", "lightpaths", "supply_nodes", "risk_groups")[0] for _ in range(3)]
    rows["risk_groups"].append({"id": key, "kind": "duct", "probability": 0.01})
    rows["risk_members"] += [{"group": key, "member": member, "probability": 1.0} for member in members]


@change
def group_made_a_disc(rows, rng):
    group = rng.choice(rows["risk_groups"])
    group["kind"] = "duct" if group.get("kind") == "disc" else "disc"


@change
def member_chance(rows, rng):
    rng.choice(rows["risk_members"])["probability"] = rng.choice([0.0, 0.2, 0.7, 1.0])


@change
def feed_added(rows, rng):
    supplier, consumer = (_any(rows, rng, "supply_nodes", "nodes")[0] for _ in range(2))
    if supplier != consumer:
        rows["supplies"].append({"supplier": supplier, "consumer": consumer})


@change
def feed_removed(rows, rng):
    if rows["supplies"]:
        rows["supplies"].remove(rng.choice(rows["supplies"]))


@change
def grid(rows, rng):
    rng.choice(rows["supply_nodes"])["power_mw"] = rng.uniform(5, 80)
    for line in rows["power_lines"][:2]:
        line["limit_mw"] = rng.uniform(10, 100)


@change
def status(rows, rng):
    inactive = [row for table in TABLES for row in rows[table] if "status" in row]
    if inactive:
        del inactive[0]["status"]
    else:
        _any(rows, rng, "fibers", "lightpaths", "services", "supply_nodes")[1]["status"] = "planned"


@change
def doubt(rows, rng):
    about = sorted({_any(rows, rng, "fibers")[0] for _ in range(2)})
    raised = {"id": _id(rng), "kind": "unknown-value", "about": about, "message": "unclear", "settle": "Ask."}
    rows["doubts"] = [] if rows["doubts"] else [{**raised, "may_be_one": rng.random() < 0.5, "finding": "doubt:x"}]


@change
def geometry(rows, rng):
    """Two fibers are drawn through one trench, far from their ends."""
    place = {row["id"]: (8 + at % 3 / 10, 50 + at // 3 / 10) for at, row in enumerate(rows["nodes"])}
    for row in rows["nodes"]:
        row["lon"], row["lat"] = place[row["id"]]
    for row in rng.sample(rows["fibers"], 2):
        points = place[row["a"]], (8.05, 49.9), (8.15, 49.9), place[row["z"]]
        row["geometry"] = f"LINESTRING ({', '.join(f'{lon} {lat}' for lon, lat in points)})"


@change
def capacity(rows, rng):
    rng.choice(rows["lightpaths"])["capacity_gbps"] = rng.choice([5.0, 15.0, 100.0])


@change
def bandwidth(rows, rng):
    rng.choice(rows["services"])["bandwidth_gbps"] = rng.choice([1.0, 10.0, 40.0])


@change
def metric(rows, rng):
    rng.choice(rows["lightpaths"])["metric"] = rng.choice([1.0, 2.0, 10.0])


@change
def demand(rows, rng):
    a, z = _two_routers(rows, rng)
    rows["demands"] = [*rows["demands"][-2:], {"id": _id(rng), "a": a, "z": z, "gbps": rng.choice([4.0, 30.0])}]
