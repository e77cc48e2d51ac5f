"""The study of other days: its sample, its statistics, its resumption and its record."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from hubrepro.solving.solvers import solver_name
from hubrepro.studies import contest, long_run, recheck, shares, year
from hubrepro.studies.other_days import COMPARISONS


def test_samples_grow_into_the_whole_year():
    one, eight, whole = (year.sampled_dates(count) for count in (1, 8, 31))
    assert [day.month for day in one] == list(range(1, 13))
    assert set(one) < set(eight)
    assert whole == pd.date_range("2015-01-01", "2015-12-31").tolist()
    assert contest.sampled_days(contest.LATER, 31) == whole[-214:]
    assert len(contest.sampled_days(contest.EARLY, 20)) == 80


def test_finished_days_are_kept_through_an_interruption(tmp_path, monkeypatch):
    ran = []

    def study(case, date, price_level):
        ran.append(date.day)
        if ran == [1, 2]:
            raise KeyboardInterrupt
        return {"holds": date.day != 3, "a number": price_level}

    monkeypatch.setitem(year.STUDIES, "htes", study)
    monkeypatch.setattr(long_run, "FOLDER", tmp_path / "record")
    dates = pd.date_range("2015-01-01", periods=3)
    with ThreadPoolExecutor(1) as executor:
        year.run(dates[:1], executor, tmp_path, ["htes"])
        with pytest.raises(KeyboardInterrupt):
            year.run(dates[:2], executor, tmp_path, ["htes"])
        days = year.run(dates, executor, tmp_path, ["htes"])
    assert ran == [1, 2, 2, 3]
    assert shares.shares(days)[["held", "tested"]].to_numpy().tolist() == [[2, 3]]

    long_run.save_days(days)
    pd.testing.assert_frame_equal(long_run.days("htes"), days["htes"], check_dtype=False)


def test_a_worker_uses_the_solver_that_it_is_sent(monkeypatch):
    monkeypatch.setitem(year.STUDIES, "htes", lambda *_, **__: {"cbc": solver_name(None) == "cbc"})
    monkeypatch.delenv("HUBREPRO_SOLVER", raising=False)
    assert year.one_day("htes", pd.Timestamp("2015-01-01"), "cbc")["finding"] == {"cbc": True}
    assert solver_name(None) == "highs"


def test_failure_is_put_down_to_a_feature_only_beyond_chance():
    columns = pd.MultiIndex.from_tuples([("day", "Cold"), ("day", "Wet"), ("input", "Price ($)")])
    count = np.arange(30)
    days = pd.DataFrame(np.column_stack([count % 3, count % 5, count]), columns=columns)
    days["finding", "cheap"] = 1.0 * (
        days["input", "Price ($)"] < days["input", "Price ($)"].median()
    )
    days["finding", "coin"] = [1.0, 0.0] * 15
    days["finding", "always"] = 1.0
    marks = shares.marks({"paper": days})
    assert marks.to_numpy().tolist() == [["input", "Price ($)", 1, 0]]
    assert shares.in_words(marks).to_dict() == {("paper", "cheap"): "high price"}


@pytest.mark.parametrize("paper", year.STUDIES)
def test_the_record_was_drawn_from_todays_ranges(paper):
    drawn, ranges = long_run.days(paper)["input"], year.ranges(paper)
    assert drawn.columns.tolist() == [one.what for one in ranges]
    for one in ranges:
        low, high = one.range
        assert low <= drawn[one.what].min() < (low + high) / 2 < drawn[one.what].max() <= high


def hybrid_day(alone=1000, trading=500, saves=1, chp_falls=1):
    row = {
        ("optimum", "alone"): alone,
        ("optimum", "trading"): trading,
        ("finding", "market-saves"): saves,
        ("finding", "chp-falls"): chp_falls,
    }
    return {"hybrid-hub": pd.DataFrame([row.values()], ["day"], pd.MultiIndex.from_tuples(row))}


@pytest.mark.parametrize(
    ("again", "recorded", "faults"),
    [
        ({"alone": 1009}, {}, []),
        ({"alone": 1011}, {}, ["alone"]),
        ({"alone": np.nan}, {}, ["alone"]),
        ({}, {"alone": np.nan}, ["alone"]),
        ({"saves": 0}, {}, ["market-saves"]),
        ({"saves": 0, "trading": 985}, {"trading": 980}, []),
        ({"chp_falls": 0}, {}, []),
    ],
)
def test_the_record_is_held_only_to_what_the_gap_decides(again, recorded, faults):
    checks = recheck.other_days(hybrid_day(**again), hybrid_day(**recorded))
    assert [key[-1] for key in checks.query("decided and not agrees").index] == faults


@pytest.mark.parametrize("paper", COMPARISONS)
def test_each_comparison_names_a_recorded_finding_and_optima(paper):
    record = long_run.days(paper)
    for finding, pairs in COMPARISONS[paper].items():
        assert finding in record["finding"]
        assert {name for pair in pairs for name in pair} <= set(record["optimum"])


@pytest.mark.slow
def test_a_contests_record_that_is_one_per_cent_out_is_noticed():
    recorded = long_run.contest("judging")
    recorded.loc[recorded.index.isin(["deterministic"], "method"), "guarantee"] *= 1.01
    methods = {name: contest.PLAIN[name] for name in ("deterministic", contest.NOTHING_AHEAD)}
    assert recheck.first_day(methods, recorded).tolist() == [False, True]
