import time
from email.utils import formatdate

import pytest

from tests.small_networks import ONE_DUCT, THREE_WAYS, with_rows
from underlay.inventory.notify import webhook
from underlay.inventory.notify.messages import findings_message
from underlay.inventory.notify.notifications import Notifier, Outcome
from underlay.inventory.notify.webhook import Webhook
from underlay.inventory.store.findings import News

NOTIFY = ("audit", "--notify", "--fail-on", "never")


@pytest.mark.parametrize(
    ("answers", "taken", "pauses"),
    [
        ([None, 429], True, [1, 7]),
        ([500, 502, 503, 408], False, [7, 7, 7]),
        ([404], False, []),
        ([302], False, []),
    ],
)
def test_only_what_may_pass_is_tried_again(receiver, monkeypatch, answers, taken, pauses):
    slept = []
    monkeypatch.setattr(webhook.time, "sleep", slept.append)
    receiver.answers = list(answers)
    assert Webhook(receiver.url, timeout=1 if None in answers else 30).post({"text": "x"}) is taken
    assert (slept, len(receiver.messages)) == (pauses, taken)


@pytest.mark.parametrize(("ahead", "pause"), [(40, 40), (-40, 1), (10**6, 60), (None, 1)])
def test_retry_after_may_be_a_date(receiver, monkeypatch, ahead, pause):
    slept = []
    monkeypatch.setattr(webhook.time, "sleep", slept.append)
    receiver.answers = [503]
    receiver.retry_after = "soon" if ahead is None else formatdate(time.time() + ahead, usegmt=True)
    assert Webhook(receiver.url).post({"text": "x"})
    assert slept == [pytest.approx(pause, rel=0.4)]


def test_names_stay_text_and_a_flood_fits_one_slack_message():
    news = [News(f"id{n}", "high", "<!channel>\n<b|c> &" + " &" * 900, "now" if n % 2 else None) for n in range(999)]
    message = findings_message("<@U1>", news)
    assert not set("<>") & set(message["text"])
    assert "New, high: &lt;!channel&gt; &lt;b|c&gt; &amp;" in message["text"]
    assert len(message["text"]) < 4000
    assert (message["underlay"]["new_count"], len(message["underlay"]["new"])) == (499, 100)


def test_a_change_is_posted_once_whatever_comes_between(cli, put, receiver, tmp_path, gauges, monkeypatch):
    monkeypatch.setenv("UNDERLAY_KEEP_RUNS", "1")
    put(ONE_DUCT)
    cli.run("audit", status=1)  # by hand, which makes the finding no longer new
    receiver.answers = [403]
    refused = cli.run(*NOTIFY, "--metrics", tmp_path / "m.prom")
    assert "HTTP 403" in refused.stderr
    assert "s3cret" not in refused.output
    assert gauges(tmp_path / "m.prom")["webhook_success",] == 0
    for network in (ONE_DUCT, ONE_DUCT, with_rows(ONE_DUCT, services=[ONE_DUCT.services[0]._replace(id="S2")])):
        put(network)
        cli.run(*NOTIFY)
    put(THREE_WAYS)
    for command in (["audit"], ["audit"], ["audit"], NOTIFY, NOTIFY):
        cli.run(*command)
    counts = [(m["underlay"]["new_count"], m["underlay"]["resolved_count"]) for m in receiver.messages]
    assert counts == [(1, 0), (1, 0), (0, 1)]
    assert cli.json("findings", "list", "--status", "all")["findings"] == []


def test_trouble_is_posted_when_it_starts_and_ends_if_need_be_late(receiver):
    notifier = Notifier("metro", None, Webhook(receiver.url))
    broken, fine = Outcome(problems=["The reload failed"]), Outcome()
    assert all(notifier.publish(outcome) for outcome in (fine, broken, broken, fine, fine))
    receiver.answers = [403]
    assert [notifier.publish(broken), notifier.publish(fine)] == [False, True]
    assert receiver.events() == ["failed", "recovered"] * 2


def test_metrics_keep_odd_names_and_outlast_a_failed_audit(cli, put, tmp_path, gauges):
    odd, path = 'a"b\\n\nü} 1', tmp_path / "new folder" / "m.prom"
    put(with_rows(ONE_DUCT, services=[ONE_DUCT.services[0]._replace(id=odd)]))
    answer = cli.json("audit", "--metrics", path, status=1)
    before = gauges(path)
    assert before["service_unavailability_ratio", odd] == answer["services"][odd]["unavailability"]
    assert (before["findings", "critical", "new"], before["services", "no"], before["audit_success",]) == (1, 2, 1)
    cli.run("audit", "--metrics", path, "--layer", "none such", status=2)
    assert gauges(path) == before | {("audit_success",): 0}
    assert list(path.parent.iterdir()) == [path]
    assert "cannot write the metrics" in cli.run("audit", "--metrics", path / "below", status=2).stderr


def test_a_missing_or_bad_url_is_refused_without_being_shown(cli, monkeypatch):
    assert "UNDERLAY_WEBHOOK_URL is not set" in cli.run(*NOTIFY, status=2).stderr
    monkeypatch.setenv("UNDERLAY_WEBHOOK_URL", "127.0.0.1/s3cret")
    assert cli.run(*NOTIFY, status=2).output == "error: UNDERLAY_WEBHOOK_URL is not a valid http:// or https:// URL\n"
