from datetime import datetime, time

import openpyxl
import pytest

from underlay.loaders.notices.reading import read_windows
from underlay.loaders.problems import InputError

BERLIN = {"timezone": "Europe/Berlin"}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "windows.csv").write_text(text, encoding="utf-8")
        return read_windows(tmp_path / "windows.csv", **options)

    return read


def spans(table):
    return [tuple(f"{moment:%Y-%m-%d %H:%M}" for moment in (one.start, one.end)) for one in table.windows]


def starting(start):
    return f'reference,start,end\nF1,"{start}",2030-01-01T00:00Z\n'


@pytest.mark.parametrize(
    ("start", "options"),
    [
        ("2027-02-01T21:00:00Z", {}),
        ("2027-02-01t21:00:00.000z", {}),
        ("2027-02-01 22:00+01:00", {}),
        ("2027-02-02 02:30 +0530", {}),
        ("2027-02-01T16:00-05", BERLIN),
        ("20270201T210000Z", {}),
        ("2027-02-01T22:00+01:00[Europe/Berlin]", {}),
        ("2027/2/1 22:00 europe/berlin", {}),
        ("2027-02-01 22:00 CET", {}),
        ("2027-02-01 22:00 (UTC+1)", {}),
        ("2027-02-01 15:00 CST", {"timezone": "America/Chicago"}),
        ("2027-02-01 24:00 UTC+3", {}),
        ("Mon, 01 Feb 2027 21:00:00 GMT", {}),
        ("February 1st, 2027 at 4 pm EST", {}),
        ("1-Feb-27 10:00 PM", BERLIN),
        ("2027-02-02 12:00 AM +03:00", {}),
        ("01.02.2027 22:00 Uhr", {**BERLIN, "date_order": "dmy"}),
        ("2/1/27 22:00", {**BERLIN, "date_order": "mdy"}),
        ("46419.9166666667", BERLIN),
        ("1801515600", {}),
    ],
)
def test_spellings_of_one_moment(read, start, options):
    assert spans(read(starting(start), **options))[0][0] == "2027-02-01 21:00"


@pytest.mark.parametrize(
    ("start", "options", "cause"),
    [
        ("2027-02-01 22:00", {}, "has no time zone"),
        ("01/02/2027 22:00", BERLIN, r"could be 2027-02-01 \(--date-order dmy\) or 2027-01-02"),
        ("27/02/01 22:00", BERLIN, "could be 2001-02-27"),
        ("25/02/2027 22:00", {**BERLIN, "date_order": "mdy"}, "no date with the month first"),
        ("2027-03-28 02:30", BERLIN, "never comes in Europe/Berlin"),
        ("2027-10-31 02:30", BERLIN, r"comes twice .* add \+02:00 or \+01:00"),
        ("2027-07-01 22:00 CET", {}, "when CET is in force"),
        ("2027-02-01 22:00 IST", {}, "unknown or ambiguous"),
        ("2027-02-01 22:00 Europe/Berlim", {}, "such as Europe/Berlin"),
        ("2027-02-30 22:00Z", {}, "is no date"),
        ("2027-02-01 25:00Z", {}, "is no time of day"),
        ("22:00Z", {}, "has no date"),
        ("soon", BERLIN, "is no date"),
        ("", BERLIN, "is empty"),
    ],
)
def test_what_is_not_one_moment_is_refused_with_its_place(read, start, options, cause):
    with pytest.raises(InputError, match=f"row 2, column start.*{cause}"):
        read(starting(start), **options)


def test_an_abbreviation_settles_the_hour_that_comes_twice(read):
    table = read("ref,from,to\nF1,2027-10-31 02:30 CEST,2027-10-31 02:15 CET\n")
    assert spans(table) == [("2027-10-31 00:30", "2027-10-31 01:15")]


def test_one_date_can_show_the_order_of_all_and_that_is_said(read):
    table = read("Works\n\nElement;Start (UTC);End (UTC)\nF1;01/02/2027 22:00;13/02/2027 02:00\n;;\n")
    assert spans(table) == [("2027-02-01 22:00", "2027-02-13 02:00")]
    assert "day first" in table.notes[0]


def test_dates_in_both_orders_show_nothing(read):
    with pytest.raises(InputError, match=r"row 3, column start.*could be"):
        read("ref,start,end\nF1,13/01/2027 1:00,01/14/2027 1:00\nF2,1/2/2027 1:00,1/2/2027 2:00\n", **BERLIN)


def test_a_night_in_columns_of_its_own(read):
    table = read("Ticket,Asset,Date,Start time,End time,TZ\nC7,F1,2027-03-27,22:00,04:00,Europe/Berlin\n")
    assert (table.windows[0].id, spans(table)) == ("C7", [("2027-03-27 21:00", "2027-03-28 02:00")])


def test_whole_days(read):
    table = read("reference,start date,end date\nF1,2027-02-01,2027-02-01\n", timezone="UTC")
    assert spans(table) == [("2027-02-01 00:00", "2027-02-02 00:00")]
    assert "through that day" in table.notes[0]


def test_a_workbook_with_dates_and_times(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes for the reader"])
    sheet = book.create_sheet("works")
    sheet.append(["reference", "start", "end date", "end time"])
    sheet.append([7, datetime(2027, 2, 1, 22), datetime(2027, 2, 2), time(4, 30)])
    sheet.append([8, datetime(2027, 2, 3), datetime(2027, 2, 3)])
    book.save(tmp_path / "windows.xlsx")
    table = read_windows(tmp_path / "windows.xlsx", **BERLIN)
    assert [window.reference for window in table.windows] == ["7", "8"]
    assert spans(table) == [("2027-02-01 21:00", "2027-02-02 03:30"), ("2027-02-02 23:00", "2027-02-03 23:00")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "has no header"),
        ("reference,start\nF1,2027-02-01T00:00Z\n", "has no header"),
        ("link,asset,start,end\n", "could each be the column reference"),
        ("reference,start,end\nF1,2027-02-01T02:00Z,2027-02-01T02:00Z\n", "row 2, column end.*not after the start"),
        ("reference,start,end\n,2027-02-01T02:00Z,2027-02-01T03:00Z\n", "row 2, column reference: is empty"),
    ],
)
def test_bad_tables(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
