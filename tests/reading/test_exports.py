"""Look-alikes of real exports, with invented values: each row's `x` is its place in time."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hubrepro import InputError, read_series
from hubrepro.cli import main
from hubrepro.reading import numbers

pytestmark = pytest.mark.filterwarnings("error")
HOUR = pd.Timedelta(hours=1)
CHICAGO, BERLIN, DUBLIN, LONDON = (
    "America/Chicago",
    "Europe/Berlin",
    "Europe/Dublin",
    "Europe/London",
)
# The first of three days: a plain run, and one around each change of the clocks.
FIRST_DAYS = {
    "America": ("2021-07-14", "2021-03-13", "2021-11-06"),
    "Europe": ("2021-07-14", "2021-03-27", "2021-10-30"),
}


def three_days(zone, season=0, step="h"):
    first = pd.Timestamp(FIRST_DAYS[zone.split("/")[0]][season], tz=zone)
    return pd.date_range(first, first + pd.DateOffset(days=3), freq=step, inclusive="left")


def number_in_day(start, minutes=60):
    return int((start - start.normalize()) / pd.Timedelta(minutes=minutes)) + 1


def hour_ending(start):
    return f"{start.hour + 1:02}:00"


def named_near_a_change(stamp):
    is_near = (stamp - HOUR).utcoffset() != (stamp + HOUR).utcoffset()
    return f"{stamp:%d/%m/%Y %H:%M:%S}" + f" ({stamp.tzname()})" * is_near


def utc(stamp):
    return stamp.tz_convert("UTC")


# The zone, the step, the lines down to the header, and a row's cells before x from its interval.
EXPORTS = {
    "hour ending": (
        CHICAGO,
        "h",
        "Delivery Date,Hour Ending",
        lambda a, b: f"{a:%m/%d/%Y},{hour_ending(a)}",
    ),
    "hour ending in one cell": (
        CHICAGO,
        "h",
        "HourEnding",
        lambda a, b: f"{a:%m/%d/%Y} {hour_ending(a)}" + " DST" * a.fold,
    ),
    "hour ending by number": (
        CHICAGO,
        "h",
        "Date,HE",
        lambda a, b: f"{a:%Y-%m-%d},{a.hour + 1}" + "*" * a.fold,
    ),
    "hour and quarter": (
        CHICAGO,
        "15min",
        "Date,Delivery Hour,Delivery Interval",
        lambda a, b: f"{a:%m/%d/%Y},{a.hour + 1},{a.minute // 15 + 1}",
    ),
    "24:00 and no word": (
        CHICAGO,
        "h",
        "Date (MM/DD/YYYY),Time",
        lambda a, b: f"{a:%m/%d/%Y},{hour_ending(a)}",
    ),
    "end time": (
        DUBLIN,
        "30min",
        "Meter,Read Date and End Time",
        lambda a, b: f"1007,{b:%d-%m-%Y %H:%M}",
    ),
    "end with an offset": (BERLIN, "15min", "period_end", lambda a, b: b.isoformat()),
    "start and end": (
        CHICAGO,
        "h",
        "DATE,END TIME,START TIME",
        lambda a, b: f"{a:%Y-%m-%d},{a:%H}:59,{a:%H:%M}",
    ),
    "zone in a comment": (
        CHICAGO,
        "h",
        f"# Units: time in UTC, local_time in {CHICAGO}\ntime,local_time",
        lambda a, b: f"{utc(a):%Y-%m-%d %H:%M},{a:%Y-%m-%d %H:%M}",
    ),
    "local column": (
        CHICAGO,
        "h",
        "time,local_time",
        lambda a, b: f"{utc(a):%Y-%m-%d %H:%M},{a:%Y-%m-%d %H:%M}",
    ),
    "zone in a title": (
        BERLIN,
        "h",
        "All times are in UTC\ntime",
        lambda a, b: f"{utc(a):%Y%m%d:%H%M}",
    ),
    "zone of the making": (
        BERLIN,
        "h",
        "Created 2022-01-06 07:30 UTC\ntime",
        lambda a, b: f"{a:%Y-%m-%d %H:%M}",
    ),
    "zone of the clock column": (
        BERLIN,
        "h",
        "Date,Time (UTC)",
        lambda a, b: f"{utc(a):%d.%m.%Y,%H:%M}",
    ),
    "column of zones": (
        CHICAGO,
        "h",
        "Time Stamp,Time Zone",
        lambda a, b: f"{a:%m/%d/%Y %H:%M},{a.tzname()}",
    ),
    "parts": (
        CHICAGO,
        "30min",
        "Source,Time Zone,Local Time Zone\nsat,0,-6\nYear,Month,Day,Hour,Minute",
        lambda a, b: "{0.year},{0.month},{0.day},{0.hour},{0.minute}".format(utc(a)),
    ),
    "zones only at a change": (
        BERLIN,
        "15min",
        "MTU (CET/CEST)",
        lambda a, b: f"{named_near_a_change(a)} - {named_near_a_change(b)}",
    ),
    "ranges of hours": (
        BERLIN,
        "h",
        "Prices in EUR\nDate,Hours",
        lambda a, b: f"{a:%d-%m-%Y},{a:%H}\xa0-\xa0{(a.hour + 1) % 24:02}",
    ),
    "settlement periods": (
        LONDON,
        "30min",
        "SETTLEMENT_DATE,SETTLEMENT_PERIOD",
        lambda a, b: f"{a:%d-%b-%Y},{number_in_day(a, 30)}".upper(),
    ),
    "quarter-hours by number": (
        BERLIN,
        "15min",
        "Date,Period",
        lambda a, b: f"{a:%Y%m%d},{number_in_day(a, 15)}",
    ),
    "hours to 25": (BERLIN, "h", "Fecha,Hora", lambda a, b: f"{a:%d/%m/%Y},{number_in_day(a)}"),
    "unix": (BERLIN, "h", "timestamp", lambda a, b: f"{a.timestamp():.0f}"),
    "compact": (BERLIN, "h", "MESS_DATUM", lambda a, b: f"{a:%Y%m%d%H}"),
    "serial": (
        BERLIN,
        "h",
        "Date",
        lambda a, b: f"{(a.tz_localize(None) - pd.Timestamp('1899-12-30')) / (24 * HOUR):.6f}",
    ),
}


def text_of(kind, season=0, order=1):
    zone, step, head, cells = EXPORTS[kind]
    starts = three_days(zone, season, step)
    rows = [f"{cells(start, start + starts.freq)},{x}" for x, start in enumerate(starts)]
    return "\n".join([f"{head},x", *rows[::order]]), starts


@pytest.fixture
def read(tmp_path):
    def read_text(text, *arguments, **options):
        (tmp_path / "data.csv").write_text(text, encoding="utf-8")
        return read_series(tmp_path / "data.csv", *arguments, **options)

    return read_text


def is_right(found, starts):
    return found.index.tolist() == starts.tolist() and found.x.tolist() == list(range(len(starts)))


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("season", range(3))
@pytest.mark.parametrize("kind", EXPORTS)
def test_every_row_gets_its_start(read, kind, season, order):
    text, starts = text_of(kind, season, order)
    assert is_right(read(text, str(starts.tz)), starts)


@pytest.mark.parametrize("kind", ["parts", "unix", "compact", "serial"])
def test_numbers_that_spell_a_stamp_are_no_data(read, kind):
    assert read(text_of(kind)[0]).columns.tolist() == ["x"]


def test_a_workbook_of_hour_endings(tmp_path):
    book, starts = openpyxl.Workbook(), three_days(CHICAGO, 1)
    book.active.append(["Hour Ending", "x"])
    for x, start in enumerate(starts):
        book.active.append([f"{start:%m/%d/%Y} {hour_ending(start)}", x])
    book.save(tmp_path / "load.xlsx")
    assert is_right(read_series(tmp_path / "load.xlsx", CHICAGO), starts)


def plain(stamps, header="time"):
    return "\n".join([f"{header},x", *(f"{t:%Y/%m/%d %H:%M},{x}" for x, t in enumerate(stamps))])


def test_ends_that_nothing_names_need_the_option(read):
    starts = three_days(BERLIN, step="5min")
    text = plain(starts + starts.freq)
    assert is_right(read(text, BERLIN, stamps="end"), starts)
    assert is_right(read(text, BERLIN, stamps="start"), starts + starts.freq)
    with pytest.warns(UserWarning, match="first stamp is 00:05.*option stamps"):
        read(text, BERLIN)


def test_ends_keep_their_length_past_a_gap_and_a_change_of_step(read):
    minutes = np.array([30, 60, 90, 120, 150, 210, 240, 245, 250, 255, 260])
    ends = pd.Timestamp("2021-05-01") + pd.to_timedelta(minutes, "min")
    starts = read(plain(ends, "Interval End")).index
    assert ((ends - starts).seconds // 60).tolist() == [30] * 7 + [5] * 4


def test_written_in(read):
    starts = three_days(BERLIN, 2)
    assert is_right(read(plain(utc(starts)), BERLIN, written_in="UTC"), starts)
    with pytest.warns(UserWarning, match="a note names UTC.*written_in"):
        read("Reanalysis (hourly means, UTC)\n" + plain(utc(starts)))


def test_a_file_that_keeps_standard_time(read):
    def report(season):
        starts = three_days(CHICAGO, season).tz_convert("Etc/GMT+6")
        starts = pd.date_range(starts[5].normalize(), periods=72, freq="h")
        rows = (f"{t:%Y-%m-%d},{t.hour + 1},{x}" for x, t in enumerate(starts))
        return "\n".join(["\\\\Hourly Report,,", "Date,Hour,x", *rows]), starts

    advice = re.escape('standard time all year, give the option written_in = "Etc/GMT+6"')
    text, starts = report(1)
    with pytest.raises(InputError, match=advice):
        read(text, CHICAGO)
    assert is_right(read(text, CHICAGO, written_in="Etc/GMT+6"), starts)
    with pytest.warns(UserWarning, match=advice):
        read(report(2)[0], CHICAGO)


def test_a_typical_year_keeps_its_order(read):
    days = ["01/31/1998", "02/01/1986", "02/28/1986", "03/01/1990"]
    rows = [f"{day},{hour:02}:00" for day in days for hour in range(1, 25)]
    text = "\n".join(["Date (MM/DD/YYYY),Time,x", *(f"{row},{x}" for x, row in enumerate(rows))])
    with pytest.warns(UserWarning, match="typical year"):
        found = read(text)
    assert found.x.tolist() == list(range(96))
    assert found.index[[0, 72]].strftime("%m-%d %H").tolist() == ["01-31 00", "03-01 00"]


LONG = "start,node id,node,x\n" + "\n".join(
    f"2021-05-01T0{hour}:00Z,{number},{node},{10 * number + hour}"
    for hour in (2, 0, 1)
    for number, node in enumerate(["EAST HUB", "WEST HUB"])
)


@pytest.mark.parametrize("where", [{"node": "WEST HUB"}, {"Node_ID": 1}, {"node": "west hub"}])
def test_where_picks_one_series(read, where):
    assert read(LONG, where=where).x.tolist() == [10, 11, 12]


def test_a_bar_in_an_area_s_name_is_no_separator(read):
    assert read("a,Area,x\n1,BZN|FI,5\n2,BZN|FI,6\n3,BZN|FI,7\n").x.tolist() == [5, 6, 7]
    assert read("Prices, hourly\na|x\n1|5,5\n2|6,5\n3|7,5\n").x.tolist() == [5.5, 6.5, 7.5]


def test_rows_may_lack_their_last_cells(read):
    assert read("a,x,note\n1,5\n2,6,high\n3,7\n").x.tolist() == [5, 6, 7]
    with pytest.warns(UserWarning, match="line 3 has 2 cells.*taken to be missing"):
        assert read("a,x,y\n1,5,1\n2,6\n3,7,1\n").y.isna().tolist() == [False, True, False]


def test_stamps_are_not_dropped_in_silence(read):
    with pytest.warns(UserWarning, match="column 'time' has '2021-W05-1'"):
        read("time,x\n2021-W05-1,1\n2021-W05-2,2\n")
    with pytest.warns(UserWarning, match="has no dates"):
        read("x\n1\n2\n", BERLIN)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (LONG, {}, 'give the option where = { node = "EAST HUB" }'),
        (LONG, {"where": {"nod": 1}}, "where: no column 'nod'; did you mean 'node'?"),
        (LONG, {"where": {"node": "WEST"}}, "no row has 'WEST' in column 'node'; did you mean"),
        (LONG, {"where": "node"}, "where: should map columns to values"),
        (LONG, {"stamps": "ending"}, 'stamps: must be "start" or "end"'),
        (LONG, {"written_in": "Berlin"}, "written_in: 'Berlin' is not known"),
        (LONG, {"where": {"x": 1}, "written_in": BERLIN}, "gives its stamps in another zone"),
        (text_of("end time")[0], {"stamps": "start"}, "gives each interval's end"),
        (text_of("ranges of hours")[0], {"stamps": "end"}, "gives each interval's start"),
        (text_of("settlement periods", 2)[0], {}, "a day has 25 hours; give the option timezone"),
        ("Date,Period,x\n2021-05-01,33,1\n2021-05-01,34,2", {}, "length of a period is not known"),
        ("Date,Slot,x\n2021-05-01,a,1\n2021-05-01,b,2", {}, "no column was understood as the hour"),
        ("t,x\n2021-05-01 01:00Z,1\n2021-05-01 02:00,2", {}, "only some stamps have a UTC offset"),
        (
            "a,x,y\n1,5,1\n2,6,1\n3,7",
            {},
            "line 4 has 2 cells, but the header has 3; is the file cut",
        ),
    ],
    ids=range(14),
)
def test_refusals(read, text, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text, **options)


@given(st.lists(st.text("0123456789.,-e", max_size=9), min_size=1, max_size=3))
def test_a_column_read_at_once_is_what_its_cells_say(cells):
    if found := numbers.plain(cells):
        values, mark = found
        expected = [numbers.readings(cell).get(mark or ".", np.nan) for cell in cells]
        np.testing.assert_array_equal(values, expected)
        assert not mark or [mark] in [list(numbers.readings(cell)) for cell in cells]


def test_the_command_says_what_was_understood(tmp_path, capfd):
    lines = text_of("end time", 2)[0].split("\n")
    (tmp_path / "meter.csv").write_text("\n".join(lines[:9] + lines[11:]))
    command = ["read", str(tmp_path / "meter.csv"), "--timezone", DUBLIN, "--where", "Meter=1007"]
    assert main(command) == 0
    said = " ".join(capfd.readouterr().out.split())
    for fact in (
        "rows 144 stamps ends, in Europe/Dublin, from 'Read Date and End Time'",
        "step 30 min first 2021-10-30 00:00:00+01:00",
        "last 2021-11-01 23:30:00+00:00 gaps 90 min after 2021-10-30 03:30:00+01:00",
    ):
        assert fact in said
    assert main([*command[:-1], "Meter=7"]) == 2


@pytest.mark.parametrize(
    "odd_line",
    [
        "",
        "# a comment",
        "time,x",
        "{stamp} , {x}",
        '"{stamp}","{x}"',
        "{stamp},{x},",
        "{stamp},{x}",
    ],
)
def test_a_long_file_is_read_alike_whatever_lies_in_its_middle(read, odd_line):
    starts = pd.date_range("2021-01-01", periods=2000, freq="h")
    lines = plain(starts).split("\n")
    stamp, x = lines[1000].split(",")
    lines[1000 : 1000 + ("{x}" in odd_line)] = [odd_line.format(stamp=stamp, x=x)]
    assert is_right(read("\n".join(["Title", *lines, "Source: the exchange"])), starts)
    lines[1500] += "?"
    with pytest.raises(InputError, match="line 1501, column 'x'"):
        read("\n".join(lines))


@pytest.mark.parametrize(("day", "hours"), [("2025-01-21", 24), ("2025-11-02", 25)])
def test_a_local_column_is_not_in_the_zone_that_its_neighbour_names(read, day, hours):
    starts, form = pd.date_range(day, periods=hours, freq="h", tz=CHICAGO), "%m/%d/%Y %I:%M:%S %p"
    rows = [
        f"{end:{form}},{end.tz_convert('UTC'):{form}},{x}" for x, end in enumerate(starts + HOUR)
    ]
    text = "\n".join(["Local Time at End of Hour,UTC Time at End of Hour,x", *rows])
    assert is_right(read(text, CHICAGO, dayfirst=False), starts)


def test_an_offset_after_a_bare_hour(read):
    text = "period,x\n" + "".join(f"2025-01-21T{3 + x:02}-06,{x}\n" for x in range(12))
    assert is_right(read(text, "UTC"), pd.date_range("2025-01-21 09:00Z", periods=12, freq="h"))


@pytest.mark.parametrize("count", [3, 48])
def test_end_stamps_with_offsets_under_a_wider_block_of_facts(read, count):
    starts = pd.date_range("2025-01-21", periods=count, freq="30min", tz=BERLIN)
    text = "Meter;Kind;From;To;Unit\n0001;Curve;21/01/2025;22/01/2025;W\nHorodate;x\n"
    text += "".join(f"{end.isoformat()};{x}\n" for x, end in enumerate(starts + HOUR / 2))
    assert is_right(read(text, BERLIN, stamps="end"), starts)
    if count == 48:
        with pytest.warns(UserWarning, match="give the option stamps"):
            read(text)


def test_a_series_whose_name_changes_by_day_and_night(read, tmp_path, capsys):
    starts = pd.date_range("2025-01-21", periods=32, freq="15min", tz=BERLIN)
    text = "Tot (datum);Tot (tijdstip);Van (datum);Van (tijdstip);Register;x\n"
    for x, start in enumerate(starts):
        span = f"{start + HOUR / 4:%d-%m-%Y;%H:%M};{start:%d-%m-%Y;%H:%M}"
        rate = "day" if start.hour >= 7 else "night"
        text += f"{span};in {rate};{x}\n{span};out {rate};0\n"
    with pytest.raises(InputError, match=r'Register = \["in night", ...\] }, .* in day, in night'):
        read(text, BERLIN)
    assert is_right(read(text, BERLIN, where={"register": ["in day", "in night"]}), starts)
    flags = ["--where", "Register=in day", "--where", "register=in night"]
    assert main(["read", str(tmp_path / "data.csv"), *flags]) == 0
    assert re.search(r"rows +32\n", capsys.readouterr().out)
    with pytest.raises(InputError, match="no row has 'in dya'"):
        read(text, where={"register": ["in night", "in dya"]})


def test_a_stamp_that_comes_twice_in_january_is_not_blamed_on_the_clocks(read):
    with pytest.raises(InputError, match="keep one row for each time"):
        read("t,x\n2025-01-21 01:00,1\n2025-01-21 02:00,2\n2025-01-21 02:00,3\n", BERLIN)


def test_a_date_beside_a_half_hour_from_1_to_48(read):
    starts = pd.date_range("2025-01-21", periods=96, freq="30min", tz="Asia/Tokyo")
    rows = "".join(f"\n2025/1/{21 + x // 48},{x % 48 + 1},{x}" for x in range(96))
    assert is_right(read("受渡日,時刻コード,x" + rows, "Asia/Tokyo"), starts)
    with pytest.warns(UserWarning, match="'koma' counts up in each day"):
        assert is_right(read("date,koma,x" + rows, "Asia/Tokyo"), starts)


def test_an_energyplus_weather_file_is_refused_for_having_no_header(read):
    rows = "".join(f"\n2025,1,1,{hour},0,?9?9,{hour / 2}" + ",7" * 28 for hour in range(1, 25))
    with pytest.raises(InputError, match="has no header"):
        read(
            "LOCATION,Nowhere,-,-,-,0,50,10,1,100\nDATA PERIODS,1,1,Data,Monday, 1/ 1, 1/ 1" + rows
        )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("41.5\n39\n", [[41.5], [39]]),
        ("1.5   2\n3e1 4\n", [[1.5, 2], [30, 4]]),
        ("1.5, 2\n3.5, 4\n", [[1.5, 2], [3.5, 4]]),
    ],
)
def test_bare_numbers(read, text, expected):
    with pytest.warns(UserWarning, match="has no header"):
        assert read(text).to_numpy().tolist() == expected


def test_repeated_names_are_numbered_and_nd_is_missing(read):
    found = read("hour;MW;MW\n1;5;7\n2;ND;8\n3;6;9\n")
    assert found["MW (1)"].isna().tolist() == [False, True, False]
    assert found["MW (2)"].tolist() == [7, 8, 9]


@pytest.mark.parametrize("code", ["-99", "-999", "-9999", "-999.9", "9999", "999.9"])
def test_a_code_for_a_missing_value_gets_a_warning(read, code):
    with pytest.warns(UserWarning, match=f"line 3, column 'x': {code} was read as a number"):
        read(f"a,x\n1,4.1\n2,{code}\n3,5.2\n")
    near = 0.9 * float(code)
    assert read(f"a,x\n1,{near}\n2,{code}\n").x.tolist() == [near, float(code)]
