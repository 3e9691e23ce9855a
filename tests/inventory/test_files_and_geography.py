import json

from tests.loaders.small_inventory import FILES, write

DRAWN = """id,geometry
F1,"LINESTRING (8.541 47.376, 8.5 47.376, 7.45 46.95)"
F3,"LINESTRING (9.53 46.85, 8.5 47.2, 8.5 47.3759, 8.541 47.3759)"
F2,"LINESTRING (7.45 46.95, 8.49 46.9, 9.53 46.85)"
"""


def test_an_export_loads_back_to_the_same_network(cli, tmp_path):
    write(tmp_path / "in", **FILES | {"nodes": FILES["nodes"] + "=X,=cmd(),,,\n"})
    counts = cli.json("load", tmp_path / "in")["counts"]
    for name in ("out", "out.xlsx"):
        assert cli.json("export", tmp_path / name)["counts"] == counts
        changes = cli.json("load", tmp_path / name, "--replace")["changes"]
        assert not any(change[verb] for change in changes.values() for verb in ("added", "updated", "removed"))
    assert "no place for lightpaths" in cli.run("export", tmp_path / "map.geojson").stdout


def test_load_options_and_warnings(cli, tmp_path, cypher):
    path = write(tmp_path, list="id;name;failure_probabilty\nA;東京;\n".encode("cp932")) / "list.csv"
    done = cli.run("load", path, "--format", "nodes", "--encoding", "cp932", "--source", "survey", "--json")
    assert "misspelt" in done.stderr
    assert cypher("MATCH (n:Node {network: $network}) RETURN n.name AS name, n.loaded_from AS source") == [
        {"name": "東京", "source": "survey"}
    ]


def groups(cypher):
    text = "MATCH (g:RiskGroup {network: $network})-[a:AFFECTS]->(m) RETURN g.id AS id, collect(m.id) AS members"
    return {row["id"]: sorted(row["members"]) for row in cypher(text)}


def test_ducts_are_shown_then_stored_then_withdrawn(cli, tmp_path, cypher):
    cli.run("load", write(tmp_path / "in", **FILES | {"risk_members": "group,member\nD1,F2\n"}))
    cli.run("load", write(tmp_path / "drawn", fibers=DRAWN))
    shown = cli.json("risks", "ducts")
    [duct] = shown["groups"]
    assert (duct["fibers"], shown["skipped_straight"], shown["applied"]) == (["F1", "F3"], ["F2"], False)
    assert groups(cypher) == {"D1": ["F2"]}
    for _ in range(2):
        assert "no evidence" in cli.run("risks", "ducts", "--apply").stdout
        assert groups(cypher) == {"D1": ["F2"], duct["id"]: ["F1", "F3"]}
    cli.run("load", write(tmp_path / "known", risk_members="group,member\nD1,F1\nD1,F3\n"))
    again = cli.json("risks", "ducts", "--apply")
    assert (again["already_recorded"], again["withdrawn"], list(groups(cypher))) == (1, [duct["id"]], ["D1"])


def test_a_hazard_follows_its_file_and_never_takes_over_a_group(cli, tmp_path, cypher):
    cli.run("load", write(tmp_path / "in", **FILES))
    path = tmp_path / "quakes.geojson"

    def quake(id_, lon, lat):
        properties = {"id": id_, "radius_km": 5, "probability": 0.01}
        point = {"type": "Point", "coordinates": [lon, lat]}
        path.write_text(json.dumps({"type": "Feature", "geometry": point, "properties": properties}))
        return "risks", "hazards", path

    assert "Nothing was stored" in cli.run(*quake("Q", 7.45, 46.95)).stdout and "Q" not in groups(cypher)
    cli.run(*quake("Q", 7.45, 46.95), "--apply")
    assert groups(cypher)["Q"] == ["B", "F1", "F2"]
    cli.run(*quake("Q", 9.53, 46.85), "--apply")
    assert groups(cypher)["Q"] == ["C", "F2", "F3"]
    cli.run(*quake("D1", 9.53, 46.85), "--apply", status=2)


def test_regions_replace_earlier_ones_and_come_back_from_an_export(cli, tmp_path, cypher):
    ring = {"nodes": FILES["nodes"], "fibers": FILES["fibers"], "risk_groups": FILES["risk_groups"]}
    cli.run("load", write(tmp_path / "in", **ring, services="id,a,z,working,protection\nS,007,C,F1|F2,F3\n"))
    wide = cli.json("risks", "regions", "--radius-km", 100, "--apply")
    assert [len(group["members"]) for group in wide["groups"]] == [6]
    narrow = cli.json("risks", "regions", "--radius-km", 5, "--apply")
    assert narrow["withdrawn"] == [wide["groups"][0]["id"]]
    assert sorted(groups(cypher).values()) == [["007", "F1", "F3"], ["B", "F1", "F2"], ["C", "F2", "F3"]]
    cli.run("export", tmp_path / "out")
    changes = cli.json("load", tmp_path / "out", "--replace")["changes"]
    assert not any(change[verb] for change in changes.values() for verb in ("added", "updated", "removed"))
    service = cli.json("audit", "--events", "exclusive", "--fail-on", "never")["services"]["S"]
    assert service["diverse"] and sum(risk.startswith("group:5km-") for risk in service["end_risks"]) == 2


def test_geometry_counts_with_no_further_command(cli, tmp_path, cypher):
    def drawn(lat):
        return f"""id,a,z,geometry
X,A,Z,"LINESTRING (8 47, 8.02 47.02, 8.08 47.02, 8.1 47)"
Y,A,Z,"LINESTRING (8 47, 8.02 46.98, 8.04 {lat}, 8.06 {lat}, 8.08 46.98, 8.1 47)"
"""

    files = {"nodes": "id,lat,lon\nA,47,8\nZ,47,8.1\n", "services": "id,a,z,working,protection\nS,A,Z,X,Y\n"}
    cli.run("load", write(tmp_path / "in", **files, fibers=drawn(47.01996)))
    [risk] = cli.json("audit", "--fail-on", "never")["services"]["S"]["fatal_risks"]
    assert cli.json("impact", risk)["services_down"] == ["S"]
    assert cli.json("route", "disjoint", "A", "Z")["shared_count"] == 1
    cli.run("risks", "ducts", "--apply")
    [finding] = [each for each in cli.json("audit", "--fail-on", "never")["findings"] if each["kind"] == "shared-risk"]
    assert "a stretch of 1.6 km" in finding["message"] and finding["caused_by"][0].startswith("group:duct-")
    cli.run("load", write(tmp_path / "in", fibers=drawn(47.019)))
    assert cli.json("audit")["services"]["S"]["diverse"] is True
    pair = cli.json("route", "disjoint", "A", "Z")
    assert (pair["shared_count"], pair["evidence"], round(pair["separation_m"])) == (0, "surveyed", 111)
    stored = "MATCH (s:Service {network: $network}) RETURN s.evidence AS evidence, round(s.separation_m) AS metres"
    assert cypher(stored) == [{"evidence": "surveyed", "metres": 111}]
