from dataclasses import replace

import pytest

from tests.loaders.notices.samples import calendar, event
from tests.traffic_networks import BUSY
from underlay.inventory.schedule.file import read_schedule
from underlay.inventory.schedule.steps import announce_again, run_steps

FILES = {
    "nodes": "id\nA\nZ\nBR\n",
    "fibers": "id,a,z,Carrier ref\nF1,A,Z,\nF2,A,Z,77-01\n/WXYZ/100200/ /ABC /,A,Z,\nF4,A,BR,0045\n",
    "services": "id,a,z,working,protection\nS1,A,Z,F1,F2\nC-900,A,Z,/WXYZ/100200/ /ABC /,\n",
}
COMING = {"start": "20970201T220000Z", "end": "20970202T040000Z"}


@pytest.fixture
def notices(cli, tmp_path):
    for name, text in FILES.items():
        (tmp_path / f"{name}.csv").write_text(text)
    cli.json("load", *tmp_path.glob("*.csv"))
    (tmp_path / "mail").mkdir()
    return tmp_path / "mail"


def test_circuits_are_found_however_they_are_spaced(cli, notices):
    named = {"wxyz.100200..ABC": ["C-900"], "C 900": ["C-900"], "F1 and 77 01": ["S1"], "f1/f2": ["S1"], "X-1, 45": []}
    days = [{"start": f"2027020{day}T010000Z", "end": f"2027020{day}T020000Z"} for day in range(1, 6)]
    events = [event(text, id=f"M{at}", **days[at]) for at, text in enumerate(named)]
    (notices / "a.ics").write_text(calendar(*events))
    answer = cli.json("maintenance", notices)
    assert [interval["services_down"] for interval in answer["intervals"]] == list(named.values())
    assert (answer["unknown_circuits"], answer["exact"]) == (["X-1"], False)
    assert "Down: none known" in cli.run("maintenance", notices).stdout


def test_an_outage_shorter_than_its_window_counts_once(cli, notices):
    (notices / "works.csv").write_text(
        "Reference,Circuit,Start,End,Expected downtime\n"
        "M1,F1,2027-02-01 00:00Z,2027-02-01 06:00Z,20 min\nM2,F2,2027-02-01 01:00Z,2027-02-01 05:00Z,\n"
        "M3,C-900,2027-02-01 02:00Z,2027-02-01 03:00Z,1 h\n"
    )
    answer = cli.json("maintenance", notices)
    assert answer["minutes_down"] == {"C-900": 60, "S1": 20}
    assert answer["intervals"][2]["outage_minutes"] == {"M1": 20}
    assert answer["unknown_circuits"] == []


def test_a_watched_folder_posts_each_coming_loss_once(name, notices, receiver, tmp_path):
    (tmp_path / "s.toml").write_text(f'[jobs.a]\ncron = "@hourly"\nnetwork = "{name}"\nnotices = "mail"\naudit = false')
    job = read_schedule(tmp_path / "s.toml")["a"]
    past = event("F4", id="M0", start="20200101T000000Z", end="20200102T000000Z")
    (notices / "1.ics").write_text(calendar(past, event("F1", **COMING)))
    assert (run_steps(job).problems, receiver.messages) == ([], [])

    (notices / "2.ics").write_text(calendar(event("F2", "F4", id="M2", provider="beta.example", **COMING)))
    receiver.answers = [403]
    assert not run_steps(job).announced
    assert announce_again(job).announced
    assert run_steps(job).summary == "coming windows take 1 service down"
    [interval] = receiver.messages[0]["underlay"]["intervals"]
    assert (interval["services_down"], interval["nodes_cut_off"]) == (["S1"], ["BR"])

    (notices / "scan.pdf").write_bytes(b"%PDF-1.4\0")
    run_steps(job)
    assert receiver.events() == ["maintenance", "maintenance"]
    assert "scan.pdf" in receiver.messages[1]["text"]
    assert receiver.messages[1]["underlay"]["intervals"] == []


def test_a_window_that_only_overfills_a_link_is_posted_once(name, put, receiver, tmp_path):
    put(BUSY)
    (tmp_path / "s.toml").write_text(f'[jobs.a]\ncron = "@hourly"\nnetwork = "{name}"\nnotices = "mail"\naudit = false')
    (tmp_path / "mail").mkdir()
    (tmp_path / "mail/a.ics").write_text(calendar(event("SZ", id="M1", **COMING)))
    job = read_schedule(tmp_path / "s.toml")["a"]
    run_steps(job)
    put(replace(BUSY, demands=(BUSY.demands[0]._replace(gbps=125.0),)))
    run_steps(job)
    [message] = receiver.messages
    assert "would overfill links" in message["text"]
    assert message["text"].endswith("LN over capacity")
    assert message["underlay"]["intervals"][0]["overloads"][0]["load_gbps"] == 130
