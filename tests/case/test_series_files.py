"""A case's series from several files, and over several days."""

import re

import pandas as pd
import pytest

from hubrepro import InputError, load_case, solve
from hubrepro.cli import main

BERLIN = 'timezone = "Europe/Berlin"'


def hourly(column, first, hours, zone=None, header="time", start=0):
    stamps = pd.date_range(first, periods=hours, freq="h", tz=zone)
    rows = (f"{stamp:%Y-%m-%d %H:%M},{value}" for value, stamp in enumerate(stamps, start))
    return "\n".join([f"{header},{column}", *rows])


@pytest.fixture
def load(tmp_path):
    def case(steps, series, price='"spot"', **files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text)
        (tmp_path / "case.toml").write_text(
            f"format = 1\nsteps = {steps}\nseries = {series}\n"
            f'markets.m = {{ node = "a", buy_price = {price} }}\n'
            'loads.d = { node = "a", demand = "load" }\n'
        )
        return load_case(tmp_path)

    return case


SPOT, LOAD = "time,spot\n2025-01-15 00:00,20\n2025-01-15 01:00,-10", "load\n1\n2"


def test_files_are_joined_by_stamp_or_else_by_row(load):
    longer = hourly("load", "2025-01-14 23:00", 5)
    assert solve(load(2, '["a.csv", "b.csv"]', a=SPOT, b=longer)).objective == 20 * 1 - 10 * 2
    assert load(2, '["b.csv", "a.csv"]', a=SPOT, b=LOAD).series.load.tolist() == [1, 2]


def test_a_fee_on_the_spot_price(load):
    price = '{ column = "spot", scale = 1.25, offset = 80 }'
    assert solve(load(2, '["a.csv", "b.csv"]', price, a=SPOT, b=LOAD)).objective == 105 + 2 * 67.5


def test_days_from_files_in_two_zones(load, tmp_path):
    series = f'["a.csv", {{ file = "b.csv", day = 2025-06-02, {BERLIN} }}]'
    files = {
        "a": hourly("spot", "2025-06-01", 99, header="UTC"),
        "b": hourly("load", "2025-06-01", 99),
    }
    found = load(48, series, **files).series
    assert (found.spot.tolist(), found.load.tolist()) == (list(range(22, 70)), list(range(24, 72)))
    assert main(["new", str(tmp_path / "copy"), "--from", str(tmp_path)]) == 0
    assert load_case(tmp_path / "copy").series.equals(found)


def test_files_of_one_column_follow_on(load):
    files = {"a": hourly("spot", "2025-01-31", 25), "b": hourly("spot", "2025-02-01", 24, start=24)}
    series = '[{ file = "a.csv", day = 2025-01-31 }, "b.csv", "c.csv"]'
    case = load(48, series, c=hourly("load", "2025-01-01", 999), **files)
    assert case.series.spot.tolist() == list(range(48))


def test_a_change_of_the_clocks_moves_the_end_of_whole_days(load):
    text = hourly("load", "2025-10-25", 99, "Europe/Berlin")
    with pytest.warns(UserWarning, match="end at 2025-10-26 23:00"):
        load(48, f'{{ file = "a.csv", day = 2025-10-25, {BERLIN} }}', 1, a=text)


def test_the_hour_that_comes_twice_in_a_later_file_needs_a_zone(load):
    first, later = hourly("load", "2025-10-26", 24), hourly("load", "2025-10-26", 25, "CET")
    with pytest.raises(InputError, match=r"b\.csv: line 5: .* give the option timezone"):
        load(25, '[{ file = "a.csv", day = 2025-10-26 }, "b.csv"]', 1, a=first, b=later)


def test_a_case_takes_the_options_for_reading(load):
    rows = [f"2025-01-15 0{hour}:00,{area},{hour}" for hour in (1, 2) for area in "NS"]
    options = f'where = {{ area = "S" }}, stamps = "end", written_in = "UTC", {BERLIN}'
    series = f'[{{ file = "a.csv", {options} }}, {{ file = "b.csv", {BERLIN} }}]'
    files = {"a": "\n".join(["time,area,spot", *rows]), "b": hourly("load", "2025-01-15", 9)}
    assert load(2, series, **files).series.to_dict("list") == {"spot": [1, 2], "load": [1, 2]}


BOTH, FROM_DAY = '["a.csv", "b.csv"]', '[{ file = "a.csv", day = 2025-01-15 }, "b.csv"]'
DAYS = hourly("spot", "2025-01-15", 48)


@pytest.mark.parametrize(
    ("steps", "series", "a", "b", "message"),
    [
        (2, BOTH, SPOT, hourly("load", "2024-01-15", 2), "they share 0 stamps"),
        (
            2,
            BOTH,
            SPOT,
            hourly("load", "2025-01-15", 2, header="UTC"),
            "a.csv: its stamps have no zone",
        ),
        (2, BOTH, SPOT, LOAD + "\n3", "b.csv: has 3 rows, but the case has steps = 2"),
        (
            2,
            BOTH,
            SPOT,
            "spot,load\n20,1\n5,1",
            "each has a column 'spot', and they differ in step 2",
        ),
        (
            2,
            BOTH,
            SPOT,
            "t,load\n2025-01-15 00:00,1\n2025-01-15 00:30,1\n2025-01-15 01:00,1",
            "comes 0.5 h after",
        ),
        (48, FROM_DAY, DAYS, hourly("load", "2025-01-15", 47), "has no row for 2025-01-16 23:00"),
        (72, FROM_DAY, DAYS, LOAD, "from 2025-01-15 on, it has 48 rows"),
        (
            30,
            FROM_DAY,
            hourly("spot", "2025-01-15 05:00", 48),
            LOAD,
            "lacks the start of 2025-01-15",
        ),
        (
            2,
            FROM_DAY.replace('"b.csv"', '{ file = "b.csv", day = 2025-01-16 }'),
            SPOT,
            LOAD,
            "one first day",
        ),
        (2, '["a.csv", { fil = "b.csv" }]', SPOT, LOAD, "series[2].file: is missing"),
    ],
    ids=range(10),
)
def test_refusals(load, steps, series, a, b, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(steps, series, a=a, b=b)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("buy_price\xa0= 5", "the line has a no-break space"),
        ("buy_price = 1\u202f000", "the line has a narrow no-break space"),
        ("buy_price = “spot”", "left double quotation mark"),
        ('buy_price = "30"', "a number in quotes"),
        ('buy_price = [1, "2,5"]', "a number in quotes"),
        ('buy_price = 1\npeak_price = "10"', "a number in quotes"),
        ('buy_price = 1\nmax_buy = "10"', "a number in quotes"),
        ('buy_price = 1\nday_ahead = "true"', "true or false in quotes"),
        ('buy_price = 1\n[loads.d]\ndemand = 1\nnode = "power\xa0"', "'power<no-break space>'"),
    ],
)
def test_what_looks_right_is_named(tmp_path, line, message):
    text = f'format = 1\nsteps = 2\n[markets.m]\nnode = "power"\n{line}\n'
    (tmp_path / "case.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        load_case(tmp_path)
