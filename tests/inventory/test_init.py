import pytest


@pytest.mark.parametrize("file", ["circuits.xlsx", "wan.csv"])
def test_the_example_loads_as_it_is_and_shows_what_its_pairs_share(cli, tmp_path, file):
    path = tmp_path / file
    cli.run("init", path)
    written = path.read_bytes()
    assert "left as it is" in cli.run("init", path, status=2).stderr
    assert path.read_bytes() == written
    assert cli.json("load", path)["counts"]["lightpaths"] == 6
    messages = " ".join(finding["message"] for finding in cli.json("audit", "--fail-on", "never")["findings"])
    assert "Harbor bridge" in messages
    assert "North Carrier" in messages
