from dataclasses import fields
from datetime import datetime
from pathlib import Path

import pytest

from underlay.inventory.schedule.file import read_schedule
from underlay.loaders.problems import InputError
from underlay.loaders.source import ReadOptions

JOB = '[jobs.a]\ncron = "@daily"\n'
STEP = JOB + "[[jobs.a.steps]]\n"


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "s.toml").write_text(text)
        return read_schedule(tmp_path / "s.toml")

    return read


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[jobs.a]\ncron = 30 2", "line 2"),
        ("", "has no jobs"),
        ('[[jobs]]\ncron = "@daily"', "has no jobs"),
        ("[jobs.a]", "jobs.a.cron: is missing"),
        ('[jobs.a]\ncron = "61 * * * *"', "bad minute"),
        ('[jobs.a]\ncron = "0 0 30 2 *"', "bad day-of-month"),
        ('timezone = "europe/berlin"\n' + JOB, "s.toml, timezone: 'europe/berlin' is not a time zone"),
        (JOB + 'reprot = "r.html"', "did you mean report?"),
        (JOB + 'sources = "tables"', "jobs.a.sources: should be a valid list"),
        (JOB + 'format = "xls"', "jobs.a.format: 'xls': is not a format"),
        (JOB + 'demands = "matrix"', "jobs.a.demands: should be 'services', 'traffic' or 'gravity'"),
        (JOB + 'demand_unit = "km"', "jobs.a.demand_unit: 'km': is not a unit of traffic"),
        (JOB + "time_limit = -1", "jobs.a.time_limit"),
        (JOB + 'steps = ["cut"]', "jobs.a.steps, step 1: must be a table"),
        (STEP + 'question = "route disjont"', "did you mean route disjoint?"),
        (STEP + 'question = "route disjoint"\na = "A"', "needs a value for z"),
        (STEP + 'question = "cut"\nmax_cut = 3', "did you mean max_cuts?"),
        (STEP + 'question = "cut"\nmax_cuts = "3"', "max_cuts must be a whole number of 0 or more"),
        (STEP + 'question = "impact"\nreferences = "F1"', "references must be a list"),
        (JOB + "timeout = 10", "must be above time_limit"),
        (JOB + 'metrics = "."', "is a folder"),
        (JOB + "notify = true", "UNDERLAY_WEBHOOK_URL is not set"),
        (JOB + 'webhook = "http://127.0.0.1/s3cret"', "goes in the environment"),
        (JOB + 'webhook_variable = "http://127.0.0.1/s3cret"', "name of the environment variable"),
        (f'metrics = "m.prom"\n{JOB}[jobs.b]\ncron = "@daily"\nnetwork = "b"', "both write"),
    ],
)
def test_a_bad_file_is_refused_with_place_and_cause(read, text, words):
    with pytest.raises(InputError) as refusal:
        read(text)
    assert words in str(refusal.value)
    assert "s3cret" not in str(refusal.value)


def test_a_job_takes_every_option_of_reading(read):
    job = read(JOB + 'demands = "gravity"\ndemand_unit = "Mbps"')["a"]
    options = ReadOptions(**{field.name: getattr(job, field.name) for field in fields(ReadOptions)})
    assert options == ReadOptions(demands="gravity", demand_unit="Mbps")


def test_paths_count_from_the_file(read, tmp_path):
    job = read(f'seed = 3\nformat = "csv"\n{JOB}sources = ["tables", "topohub:germany50"]\nreport = "out/r.html"')["a"]
    assert job.sources == [str(tmp_path / "tables"), "topohub:germany50"]
    assert (job.report, job.seed, job.webhook()) == (tmp_path / "out/r.html", 3, None)


@pytest.mark.parametrize(
    ("now", "then"),
    [
        ("2027-03-28T00:00+01:00", "2027-03-28T03:00+02:00"),  # there is no 02:30
        ("2027-10-31T00:00+02:00", "2027-10-31T02:30+02:00"),  # there are two
        ("2027-10-31T02:10+01:00", "2027-11-01T02:30+01:00"),
    ],
)
def test_a_nightly_job_runs_once_when_clocks_change(read, now, then):
    job = read('[jobs.a]\ncron = "30 2 * * *"\ntimezone = "Europe/Berlin"')["a"]
    assert job.next_after(datetime.fromisoformat(now)) == datetime.fromisoformat(then)


def test_the_compose_files_schedule_is_valid():
    assert read_schedule(Path(__file__).parents[3] / "docker/schedule.toml")["nightly"].sources == ["/inventory"]
