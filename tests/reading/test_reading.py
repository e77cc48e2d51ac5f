"""Files that look like real exports, with invented values."""

import re
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hubrepro import InputError, load_case, read_series
from hubrepro.reading.numbers import readings

BERLIN = "Europe/Berlin"


@pytest.fixture
def read(tmp_path):
    def read_text(text, *arguments, saved_as="utf-8", **options):
        (tmp_path / "data.csv").write_bytes(text.encode(saved_as))
        return read_series(tmp_path / "data.csv", *arguments, **options)

    return read_text


TWO_PRICES = [
    "a,price\n1,1234.5\n2,-6\n",
    "a;price\r\n1;1.234,5\r\n2;-6\r\n",
    "a\tprice\r1\t1 234,5\r2\t−6\r",
    "a|price\n1|1'234.5\n2|(6)\n",
    'a,price\n1,"1,234.5"\n2,-6\n',
    'a,price\n1,"1234,5"\n2,"-6,0"\n',
    "sep=;\na;price\n1;1234,5 €\n2;6-\n",
    "a   price\n1  1234.5\n2      -6\n",
    "price\n1234,5\n-6\n",
    "My prices\n\nprice\n1.2345e3\n-6\n",
    "Prices for 2024;;\nSource;exchange;\n;;\n a ; price ;\n"
    ";EUR/MWh;\n1;1234,5;\n;;\n2;-6;\nTotal;1228,5;\n",
    "# exported today\nYear,2024\na,area,price\n1,DK2,1234.5\n2,DK2,-6\nSource: the exchange\n",
    "time,price\n,-\n2024-01-01,１２３４．５\n2024-01-02,-6\n",
    "area,price\nDK1,1234.5\nDK2,-6\nTotal,1228.5\n",
    "time,price\n45292.5,-6\n45292.458333,1234.5\n",
    "step,price\n2,-6\n1,1234.5\n",
    "hour,price\n2,-6\n1,1234.5\n",
    "time,price\n01:00,-6\n00:00,1234.5\n",
    ",price\n0,1234.5\n1,-6\n",
]


@pytest.mark.parametrize("text", TWO_PRICES)
def test_layouts_and_numbers(read, text):
    assert read(text).price.tolist() == [1234.5, -6]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings(read, encoding):
    assert read("Wärme €\n1\n2\n", saved_as=encoding).columns.tolist() == ["Wärme €"]


def test_a_code_page_is_never_guessed_in_silence(read):
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert read("Wärme €\n1\n", saved_as="cp1252").columns.tolist() == ["Wärme €"]
    assert read("цена\n1\n", saved_as="cp1251", encoding="cp1251").columns.tolist() == ["цена"]


@given(st.integers(-(10**10), 10**10), st.sampled_from([".,", ",.", ", ", ".'"]))
def test_any_grouped_number_reads_back(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(".,", marks))
    assert readings(text) == {marks[0]: cents / 100}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("2024-04-13 23:00", "2024-04-14 00:00"),
        ("2024/4/13 23:00:00", "2024/4/13 24:00:00"),
        ("13.04.2024 23:00 - 14.04.2024 00:00", "14.04.2024 00:00 - 14.04.2024 01:00"),
        ("13/04/24 23:00", "14/04/24 00:00"),
        ("4/13/2024 11:00 PM", "4/14/2024 12:00 AM"),
        ("Apr 13, 2024 11:00 PM", "Apr 14, 2024 12:00 AM"),
        ("Sat, 13-Apr-2024 23:00", "Sun, 14-Apr-2024 00:00"),
        ("2024-04-13T21:00Z", "2024-04-13T22:00Z"),
        ("2024-04-13T23:00+02:00", "2024-04-14T00:00+02:00"),
        ("13.04.2024 23:00 CEST", "14.04.2024 00:00 UTC+2"),
    ],
)
def test_spellings_of_stamps(read, first, second):
    found = read(f"when;x\n{second};2\n{first};1\n", BERLIN)
    assert found.x.tolist() == [1, 2]
    assert (
        found.index.tolist()
        == pd.date_range("2024-04-13 23:00", periods=2, freq="h", tz=BERLIN).tolist()
    )


@pytest.mark.parametrize(
    "rows",
    ["2024-04-13,23:00-24:00,1\n2024-04-13,22:00-23:00,0", "2024-04-13,23,0\n2024-04-13,24,1"],
)
def test_dates_beside_hours(read, rows):
    assert read(f"Date,Hour,x\n{rows}\n").x.to_dict() == {
        datetime(2024, 4, 13, 22): 0,
        datetime(2024, 4, 13, 23): 1,
    }


def test_midnight_settles_day_and_month(read):
    found = read("t,x\n03/04/2024 22:00,1\n03/04/2024 23:00,2\n03/05/2024 00:00,3\n")
    assert found.index[0] == datetime(2024, 3, 4, 22)
    assert read("t,x\n03/04/2024,1\n", dayfirst=True).index[0] == datetime(2024, 4, 3)


def local_days(day, step="h"):
    start = pd.Timestamp(day, tz=BERLIN)
    return pd.date_range(
        start - pd.DateOffset(days=1), start + pd.DateOffset(days=2), freq=step, inclusive="left"
    )


def export(stamps, header="Start", order=1):
    rows = [f"{stamp:%d.%m.%Y %H:%M};{number},5" for number, stamp in enumerate(stamps)]
    return "\n".join([f"{header};Price", *rows[::order]])


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("step", ["h", "15min"])
@pytest.mark.parametrize("day", ["2024-03-31", "2024-10-27"])
def test_no_hour_is_lost_or_doubled(read, day, step, order):
    stamps = local_days(day, step)
    values = (np.arange(len(stamps)) + 0.5).tolist()
    for found in (
        read(export(stamps, order=order), BERLIN),
        read(export(stamps, "MTU (CET)", order)),
    ):
        assert (found.index.tolist(), found.Price.tolist()) == (stamps.tolist(), values)
    unzoned = read(export(stamps, order=order))
    assert (unzoned.index.tz, unzoned.Price.tolist()) == (None, values)


def test_the_skipped_hour_may_have_an_empty_row(read):
    rows = "Time (CET),x\n2024-03-31 01:00,1\n2024-03-31 02:00,{}\n2024-03-31 03:00,2\n"
    assert read(rows.format("")).x.tolist() == [1, 2]
    with pytest.raises(InputError, match=r"line 3.*does not exist"):
        read(rows.format(9))


def test_a_utc_column_is_preferred_and_gaps_stay_gaps(read):
    found = read(
        "HourDK;HourUTC;x;y\n2024-06-01 02:00;2024-06-01 00:00;1;-\n"
        "2024-06-01 03:00;2024-06-01 01:00;;4\n"
    )
    assert found.index[0] == pd.Timestamp("2024-06-01", tz="UTC")
    assert found.isna().to_numpy().tolist() == [[False, True], [True, False]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "t,x\n03/04/2024,1\n04/04/2024,2\n",
            "line 2, column 't': '03/04/2024' could be day first or month first; "
            "give the option dayfirst",
        ),
        (
            "a;x\n1;1.234\n2;12\n",
            "line 2, column 'x': '1.234' could be 1.234 or 1234; give the option decimal",
        ),
        ('a,x\n1,"1,234"\n', "could be 1234 or 1.234"),
        (
            "a;x\n1;1,5\n2;2,5\n3;2.5\n",
            "line 4, column 'x': '2.5' is not a number with the decimal mark ','",
        ),
        ("a,x\n1,1\n2,oops\n3,3\n", "line 3, column 'x': 'oops' is not a number"),
        ("a,x\n1,oops\n2,2\n3,3\n4,4\n", "line 2, column 'x': 'oops' is not a number"),
        ("a,x\n1,1\n2,2,5\n", "line 3 has 3 cells"),
        (
            "t,x\n2024-05-01 01:00,1\n2024-05-01 01:00,2\n",
            "line 3, column 't': the stamp 2024-05-01 01:00 comes twice",
        ),
        ("t,x\n2024-05-01,1\n2024-05-32,2\n", "line 3, column 't': '2024-05-32' is not a date"),
        (
            "Title\n;" + ";".join(map(str, range(1, 25))) + "\nprice" + ";9,5" * 24,
            "the hours run across the columns",
        ),
        ("1,2\n3,4\n", "has no header"),
        ("a,b\n", "holds no numbers"),
        ("", "the file is empty"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


@pytest.mark.parametrize("unit", [" kW", "MWh", " %", " °C", " EUR/MWh", " ct/kWh"])
def test_a_column_with_a_unit_in_its_cells_is_never_dropped_in_silence(read, unit):
    with pytest.warns(UserWarning, match=f"column 'load' was left out.*'12{unit}'") as caught:
        table = read(f"load,price,size\n12{unit},30,5 MW\n-,31,5 MW\n13{unit},32,5 MW\n")
    assert (list(table), len(caught)) == (["price"], 1)
    with pytest.raises(InputError, match="move the unit to the header"):
        read(f"time,load\n2024-01-01 00:00,12{unit}\n2024-01-01 01:00,13{unit}\n")


def test_plain_numbers_that_json_would_refuse(read):
    assert read("a,x\n1,.5\n2,07\n3,+2\n4,3.\n").x.tolist() == [0.5, 7, 2, 3]


def test_options_settle_doubts(read):
    assert read("a;x\n1;1.234\n", decimal=",").x.item() == 1234
    assert read("a;x\n1,5;1.234\n").x.item() == 1234
    with pytest.raises(InputError, match="did you mean 'Europe/Berlin'"):
        read("a\n1\n", "Europe/Berlim")


def test_workbook(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "data.xlsx"
    book.active.append(["About these prices"])
    sheet = book.create_sheet("2024")
    for row in (
        ["Prices"],
        [],
        ["When", "x"],
        [datetime(2024, 5, 1, 1), 1.234],
        [datetime(2024, 5, 1), 5],
    ):
        sheet.append(row)
    book.save(path)
    assert read_series(path).x.to_dict() == {
        datetime(2024, 5, 1): 5,
        datetime(2024, 5, 1, 1): 1.234,
    }
    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(InputError, match="give the option sheet"):
        read_series(path)
    assert len(read_series(path, sheet="2024")) == 2
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(InputError, match="not a readable xlsx"):
        read_series(path)


@pytest.fixture
def case_for(tmp_path):
    def load(text, steps, options):
        (tmp_path / "prices.csv").write_text(text)
        (tmp_path / "case.toml").write_text(
            f'format = 1\nsteps = {steps}\nseries = {{ file = "prices.csv", {options} }}\n'
            'markets.m = { node = "a", buy_price = "price" }\n'
        )
        return load_case(tmp_path)

    return load


AUTUMN, LONG_DAY = export(local_days("2024-10-27")), f'day = 2024-10-27, timezone = "{BERLIN}"'


def test_a_case_picks_one_day_and_ignores_gaps_elsewhere(case_for):
    case = case_for(AUTUMN.replace(";3,5", ";-"), 25, LONG_DAY)
    assert (
        case.profiles["markets", "m", "buy_price"][0].tolist() == (np.arange(24, 49) + 0.5).tolist()
    )


@pytest.mark.parametrize(
    ("text", "steps", "options", "message"),
    [
        (AUTUMN, 24, LONG_DAY, "2024-10-27 has 25 rows, but the case has steps = 24"),
        (AUTUMN, 25, "day = 2024-10-27", "if the clocks change here, give the option timezone"),
        (AUTUMN, 24, f'timezone = "{BERLIN}"', "to pick one day"),
        (AUTUMN, 24, "day = 2025-01-01", "it runs from 2024-10-26 to 2024-10-28"),
        (
            AUTUMN.replace(";30,5", ";-"),
            25,
            LONG_DAY,
            "line 32, column 'Price': '-' stands for a missing",
        ),
        (
            AUTUMN.replace("27.10.2024 09:00;34,5\n", ""),
            24,
            LONG_DAY,
            "comes 2 h after the row before",
        ),
        (
            export(local_days("2024-10-27", "15min")),
            100,
            LONG_DAY,
            "0.25 h after the row before, but step_hours = 1",
        ),
        (
            AUTUMN.replace("Start", "UTC").replace("27.10.2024 02:00;26,5\n", ""),
            24,
            "day = 2024-10-27",
            "when your day begins",
        ),
    ],
    ids=range(8),
)
def test_a_case_refuses_a_day_that_does_not_fit(case_for, text, steps, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        case_for(text, steps, options)


@pytest.mark.parametrize("digits", [1, 6, 10, 15])
def test_a_long_column_is_rounded_as_python_rounds_each_cell(read, digits):
    cells = [f"{x:.{digits}f}" for x in np.random.default_rng(0).uniform(-500, 500, 6000)]
    assert read("a,x\n1," + "\n1,".join(cells)).x.tolist() == list(map(float, cells))
