import socket
import sys

import openpyxl
import pytest

from tests.loaders.notices.samples import calendar, event, mail
from underlay.loaders.notices.reading import read_windows
from underlay.loaders.notices.words import minutes_in
from underlay.loaders.problems import InputError

NIGHT = "2027-02-01 22:00Z,2027-02-02 04:00Z"


@pytest.fixture
def folder(tmp_path):
    def read(*texts, alone=False, **options):
        for number, text in enumerate(texts):
            (tmp_path / str(number)).write_text(text, encoding="utf-8")
        return read_windows(tmp_path / "0" if alone else tmp_path, **options)

    return read


def out(found):
    return sorted((window.reference, f"{window.start:%d %H:%M}") for window in found.windows)


def test_each_circuit_has_its_own_impact(folder):
    spared = "X-MAINTNOTE-OBJECT-ID;X-MAINTNOTE-OBJECT-IMPACT=NO-IMPACT:C2"
    found = folder(
        calendar(
            event("C1", more=[spared, "DESCRIPTION:Splicing.\\nOutage duration: 20 minutes"]),
            event("C3", id="M2", impact="REDUCED-REDUNDANCY"),
            event("C4", id="M3", impact="DEGRADED", status="TENTATIVE"),
        )
    )
    assert [(window.reference, window.outage_minutes) for window in found.windows] == [("C1", 20), ("C4", None)]
    assert [one.circuit for one in found.ignored] == ["C2", "C3"]


@pytest.mark.parametrize("ending", ["\n", "\r", "  \r\n"])
def test_line_endings(folder, ending):
    assert out(folder(calendar(event("C1")).replace("\r\n", ending))) == [("C1", "01 22:00")]


LATER = {"start": "20270203T220000Z", "end": "20270204T040000Z"}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("second", "left"),
    [
        (event("C1", more=["SEQUENCE:2"], **LATER), ["03 22:00"]),
        (event("C1", uid="2", more=["SEQUENCE:2"], **LATER), ["03 22:00"]),
        (event(more=["SEQUENCE:2"], **LATER), ["03 22:00"]),
        (event("C1", more=["DTSTAMP:20270109T000000Z"], **LATER), ["03 22:00"]),
        (event("C1", more=["SEQUENCE:0", "DTSTAMP:20270109T000000Z"], **LATER), ["01 22:00"]),
        (event("C1", uid="2", more=["SEQUENCE:1", "DTSTAMP:20270109T000000Z"], **LATER), ["01 22:00", "03 22:00"]),
        (event(status="CANCELLED", start=None, end=None, more=["SEQUENCE:2"]), []),
        (event("C1", more=["SEQUENCE:2", "STATUS:CANCELLED"]), []),
        (event("C1", more=["SEQUENCE:2"], impact="NO-IMPACT"), []),
        (event(status="CANCELLED", provider="beta.example", more=["SEQUENCE:2"]), ["01 22:00"]),
    ],
)
def test_the_latest_version_wins(folder, second, left, order):
    first = event("C1", more=["SEQUENCE:1", "DTSTAMP:20270105T000000Z"])
    assert out(folder(*[calendar(first), calendar(second)][::order])) == [("C1", start) for start in left]


@pytest.mark.parametrize(
    ("times", "options"),
    [
        (["DTSTART;TZID=Europe/Berlin:20270201T230000", "DURATION:PT6H"], {}),
        (["DTSTART;TZID=W. Europe Standard Time:20270201T230000", "DTEND:20270202T040000Z"], {}),
        (["DTSTART:20270201T230000", "DTEND:20270202T050000"], {"timezone": "Europe/Berlin"}),
    ],
)
def test_a_calendars_zones(folder, times, options):
    [window] = folder(calendar(event("C1", start=None, end=None, more=times)), **options).windows
    assert (window.start.isoformat(), window.end.hour) == ("2027-02-01T22:00:00+00:00", 4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (calendar(event("C1"))[:-20], "cut short"),
        (calendar(), "no event"),
        (calendar(event()), "names no circuit"),
        (calendar(event("C1", end=None)), "DTEND is missing"),
        (calendar(event("C1", start="20270201T220000")), "has no time zone"),
        (calendar(event("C1", start=None, more=["DTSTART;TZID=Atlantis:20270201T230000"])), "Atlantis"),
        (calendar(event("C1", more=["RRULE:FREQ=DAILY;COUNT=3"])), "repeats"),
        (mail("friend@home.example", "Lunch", "At noon?"), "no carrier"),
        (mail("mr@zayo.com", "Hello", "Works are planned."), "not laid out"),
        (f"circuit,start,end\nC1,{NIGHT}\nstart,end,circuit\n{NIGHT},C2\n", "another table"),
        ("circuit,Start Date (UTC),Start Time (CET),end\n", "time zones CET and UTC"),
    ],
)
def test_a_bad_file_is_refused_alone_and_named_in_a_folder(folder, text, cause):
    with pytest.raises(InputError, match=cause):
        folder(text, alone=True)
    found = folder(text, calendar(event("C9", id="M9")))
    assert (out(found), len(found.unread)) == ([("C9", "01 22:00")], 1)


def test_an_attached_calendar_needs_no_extra(folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "circuit_maintenance_parser", None)
    found = folder(
        mail("noc@alfa.example", "Works", "See the attachment.", attached=calendar(event("C1"))),
        mail("mr@zayo.com", "Works", "No attachment."),
    )
    assert out(found) == [("C1", "01 22:00")]
    assert "[notices]" in str(found.unread[0])


def cogent(city):
    text = (
        "Dear Example,\n\nStart time: 10:00 PM (Local Time) 01/02/2027\nEnd time: 04:00 AM (Local Time) 02/02/2027\n"
        f"Work order number: VN1\nOrder ID(s) impacted: 1-300\nExpected Outage/Downtime: 45-60 minutes\n\n"
        f"Cogent customers receiving service in {city} will be affected.\n"
    )
    return mail("Cogent <noreply@cogentco.com>", "Planned Network Maintenance", text)


def test_a_mail_with_a_broken_sender_is_refused_in_words(tmp_path):
    (tmp_path / "a.eml").write_text("From: noc@\nSubject: Works\nDate: Tue, 1 Jan 2030 00:00:00 +0000\n\nHello")
    with pytest.raises(InputError, match="no carrier"):
        read_windows(tmp_path / "a.eml")


def test_a_mail_is_read_without_calling_anybody(folder, monkeypatch):
    calls = []
    monkeypatch.setenv("PARSER_OPENAI_API_KEY", "invented")
    monkeypatch.setattr(socket.socket, "connect", lambda *given: calls.append(given))
    monkeypatch.setattr(socket, "getaddrinfo", lambda *given, **_: calls.append(given) or [])
    monkeypatch.setattr("circuit_maintenance_parser.provider.CombinedProcessor", lambda **given: calls.append(given))
    found = folder(cogent("Berlin, Germany"), cogent("Atlantis, Nowhere"))
    [window] = found.windows
    assert (window.id, window.reference, window.start.hour, window.outage_minutes) == ("VN1", "1-300", 21, 60)
    assert (len(found.unread), calls) == (1, [])


@pytest.mark.parametrize(
    "header",
    [
        "Circuit,Start Date (UTC),Start Time,End Date (UTC),End Time",
        "Affected Circuit(s),Start Date,Start Time UTC,End Date,End Time",
        "CID,Start Date,Start Time [GMT],End Date,End Time [GMT]",
        "Circuit ID,Maintenance Start Date,UTC Start,Maintenance End Date,UTC End",
        "All times are in UTC\nService ID,Start Date,Start Time,End Date,End Time",
    ],
)
def test_a_zone_in_a_heading_or_title_counts(folder, header):
    [window] = folder(f"{header}\nC1,2027-02-01,22:00,2027-02-02,04:00\n", timezone="Europe/Berlin").windows
    assert (window.start.hour, window.end.hour) == (22, 4)


def test_status_impact_outage_and_version_in_a_table(folder):
    found = folder(
        "Ticket,Version,Circuit,Start,End,Status,Impact,Outage (min)\n"
        f"M1,1,C1,{NIGHT},Confirmed,Outage,\nM1,2,C2,{NIGHT},Confirmed,Outage,15\nM1,2,C3,{NIGHT},Confirmed,None,\n"
        f"M2,,C4,,,Canceled,,\nM3,,C5,{NIGHT},On hold,Brief hits,soon\n"
    )
    assert [(window.reference, window.outage_minutes) for window in found.windows] == [("C2", 15), ("C5", None)]
    assert [one.reason.split()[0] for one in found.ignored] == ["replaced", "no", "cancelled"]
    assert all(any(word in note for note in found.notes) for word in ("On hold", "Brief hits", "soon"))


def test_no_cell_is_dropped(folder):
    found = folder(
        f"Start,End,Circuit 1,Circuit 2\n{NIGHT},C1,C2,C3\n", "Link,Start,Duration\nF1,2027-02-01 22:00Z,6 h,F2\n"
    )
    assert [(window.reference, window.end.hour) for window in found.windows] == [
        (name, 4) for name in ("C1", "C2", "C3", "F1")
    ]
    assert "F2" in found.notes[0]


def test_a_sheet_of_times_under_strange_headings_is_refused(tmp_path):
    book = openpyxl.Workbook()
    for name, header in ("Alfa", ["Circuit", "Start", "End"]), ("Beta", ["Leitung", "Anfang", "Ende"]):
        for row in header, ["C1", *NIGHT.split(",")]:
            (book[name] if name in book else book.create_sheet(name)).append(row)
    book.save(tmp_path / "works.xlsx")
    with pytest.raises(InputError, match="sheet Beta: holds times"):
        read_windows(tmp_path / "works.xlsx")


@pytest.mark.parametrize(
    ("text", "minutes"),
    [("1h 30m", 90), ("1:30", 90), ("up to 2 Hours", 120), ("2 x 10 min", 20), ("45-60 minutes", 60), ("30", None)],
)
def test_lengths_of_time(text, minutes):
    assert minutes_in(text) == minutes


@pytest.mark.parametrize(
    ("update", "left"),
    [
        (event(uid="2", status="CANCELLED", more=["SEQUENCE:1"]), ["01 22:00"]),
        (
            event("C1", uid="2", start="20270203T230000Z", end=LATER["end"], more=["SEQUENCE:1"]),
            ["01 22:00", "03 23:00"],
        ),
        ("BEGIN:VEVENT\r\nUID:2\r\nSEQUENCE:1\r\nSTATUS:CANCELLED\r\nEND:VEVENT", ["01 22:00"]),
        (event(uid="3", status="CANCELLED", more=["SEQUENCE:1"]), []),
    ],
)
@pytest.mark.parametrize("together", [True, False])
def test_an_update_to_one_night_leaves_the_other(folder, update, left, together):
    nights = event("C1", more=["SEQUENCE:0"]), event("C1", uid="2", more=["SEQUENCE:0"], **LATER)
    files = [calendar(*nights)] if together else map(calendar, nights)
    assert out(folder(*files, calendar(update))) == [("C1", start) for start in left]


def test_a_later_row_cancels_or_replaces(folder):
    found = folder(
        f"Ticket,Circuit,Start,End,Status\nM1,C1,{NIGHT},\nM1,C2,{NIGHT},\nM1,C1,{NIGHT},Cancelled\n",
        f"Ticket,Circuit,Start,End,Rev\nM2,C3,{NIGHT},v2\nM2,C4,{NIGHT},v1\n",
    )
    assert [window.reference for window in found.windows] == ["C2", "C3"]


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        (f'Circuit,Start,End,Impact\nC1,{NIGHT},"Outage (up to 30 minutes)"\n', 30),
        (f"Circuit,Start,End,Duration\nC1,{NIGHT},30 min\n", 30),
        (calendar(event("C1", more=["DESCRIPTION:Expect an outage of up to 30 minutes within the window."])), 30),
        (calendar(event("C1", more=["DESCRIPTION:Expect an outage 30 minutes after the start."])), None),
        (mail("noc@alfa.example", "Works", "Outage duration: 30 min", attached=calendar(event("C1"))), 30),
    ],
)
def test_ways_to_state_a_short_outage(folder, text, minutes):
    assert [window.outage_minutes for window in folder(text).windows] == [minutes]


LOCAL = "C1,2027-02-01 12:00,2027-02-01 13:00"


@pytest.mark.parametrize(
    ("text", "hour"),
    [
        (f"Time zone:,America/Chicago\nCircuit,Start,End\n{LOCAL}", 18),
        (f"Times in Pacific Time\nCircuit,Start,End\n{LOCAL}", 20),
        (f"GTT works - all times UTC\nCircuit,Start,End\n{LOCAL}", 12),
        (f"COLT works and their times in February\nCircuit,Start,End\n{LOCAL}", 11),
        (f"All times in Local Time\nCircuit,Start,End\n{LOCAL}", 11),
        (f"Circuit,Start,End\n{LOCAL}\n\nAll times are UTC", 12),
        (f"Circuit,Start,End\n,(UTC),(UTC)\n{LOCAL}", 12),
        (f"Circuit,Start (ET),End (ET)\n{LOCAL}", 17),
        (f"Circuit,StartUTC,EndUTC\n{LOCAL}", 12),
        (calendar("X-WR-TIMEZONE:Asia/Tokyo", event("C1", start="20270201T120000")), 3),
    ],
)
def test_a_zone_counts_wherever_it_is_named(folder, text, hour):
    assert [window.start.hour for window in folder(text, timezone="Europe/Berlin").windows] == [hour]


def test_an_unknown_zone_in_a_title_is_refused(folder):
    with pytest.raises(InputError, match="Atlantis"):
        folder(f"All times are in Atlantis time\nCircuit,Start,End\n{LOCAL}", timezone="UTC")


def test_what_a_workbook_says_outside_its_tables(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["All times are UTC"])
    book.active.append(["Issued", "2027-01-05"])
    for name in ("WEST", "Beta (EST)", "Cancelled"):
        sheet = book.create_sheet(name)
        sheet.append(["Circuit", "Start", "End"])
        sheet.append(LOCAL.split(","))
    book.save(tmp_path / "works.xlsx")
    assert [window.start.hour for window in read_windows(tmp_path / "works.xlsx", "Europe/Berlin").windows] == [12, 17]
