"""The study of other days: its cases, its outcomes, its resumption and its record."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from hubrepro import load_case
from hubrepro._engine.solvers import solver_name
from hubrepro.book import long_run
from hubrepro.book.claims import Claims
from hubrepro.book.long_run import FAILS, HOLDS, UNDECIDED
from hubrepro.book.studies import failure_conditions, other_days, recheck, year
from hubrepro.book.studies.day_cases import DEMANDS, on_day
from hubrepro.papers import public

WINTER, SUMMER = pd.to_datetime(["2015-01-20", "2015-07-15"])


@pytest.mark.parametrize("paper", ["wind-hub", "hybrid-hub", "mulvey-hub", "microgrid"])
def test_a_day_brings_its_own_shapes_to_the_recovered_plant(paper):
    recovered = load_case(f"{paper}-recovered")
    winter, summer = on_day(paper, WINTER), on_day(paper, SUMMER)
    assert list(winter.components()) == list(recovered.components())
    assert (winter.series[DEMANDS].max() <= recovered.series[DEMANDS].max() + 1e-9).all()
    assert summer.series.heat.sum() < winter.series.heat.sum() / 2
    price = winter.series.filter(regex="^(day_ahead_)?price").squeeze()
    assert price.corr(public.day(WINTER).price) == pytest.approx(1)


def test_scenarios_keep_their_distance_from_the_forecast():
    cases = load_case("mulvey-hub-recovered"), on_day("mulvey-hub", SUMMER)
    shifts = [c.scenarios.columns["real_time_price"] - [c.series.day_ahead_price] for c in cases]
    shares = [c.scenarios.columns["heat"] / [c.series.heat] for c in cases]
    np.testing.assert_allclose(*shifts)
    np.testing.assert_allclose(*shares)


@pytest.mark.parametrize(
    ("pairs", "outcome"),
    [
        ([(10, 12), (5, 7)], HOLDS),
        ([(10, 12), (5, 5.5)], UNDECIDED),
        ([(10, 9.5)], UNDECIDED),
        ([(10, 10), (5, 3)], FAILS),
    ],
)
def test_a_difference_within_the_gap_is_undecided(pairs, outcome):
    assert other_days.lower(1, *pairs) == outcome


@pytest.mark.slow
def test_a_day_with_no_import_does_not_test_what_happens_while_importing(monkeypatch):
    shut = on_day("microgrid", SUMMER).edit(markets={"grid": {"max_buy": 0}})
    monkeypatch.setattr(other_days, "on_day", lambda *_: shut)
    found = year.one_day("microgrid", SUMMER, "highs")["finding"]
    assert ("edge-exporting" in found, "edge-importing" in found) == (True, False)


def test_finished_days_are_kept_through_an_interruption(tmp_path, monkeypatch):
    ran = []

    def study(date):
        ran.append(date.day)
        if ran == [1, 2]:
            raise KeyboardInterrupt
        outcomes = {1: {"thermal-less": True}, 2: {"thermal-less": UNDECIDED}, 3: {}}
        return outcomes[date.day] | {"profit-falls": True}, {}

    monkeypatch.setitem(year.STUDIES, "htes", study)
    monkeypatch.setattr(long_run, "FOLDER", tmp_path / "record")
    dates = pd.date_range("2015-01-01", periods=3)
    with ThreadPoolExecutor(1) as executor:
        year.run(dates[:1], executor, tmp_path, ["htes"])
        with pytest.raises(KeyboardInterrupt):
            year.run(dates[:2], executor, tmp_path, ["htes"])
        days = year.run(dates, executor, tmp_path, ["htes"])
    assert ran == [1, 2, 2, 3]

    long_run.save("htes", days["htes"])
    counts = Claims("htes").other_days
    assert counts.loc["thermal-less"].to_dict() == {"held": 1, "failed": 0, "undecided": 1}
    assert "profit-falls" not in counts.index  # It is a theorem.


def test_a_worker_uses_the_solver_that_it_is_sent(monkeypatch):
    def study(date):
        return {"thermal-less": solver_name(None) == "cbc"}, {}

    monkeypatch.setitem(year.STUDIES, "htes", study)
    monkeypatch.delenv("HUBREPRO_SOLVER", raising=False)
    assert year.one_day("htes", WINTER, "cbc")["finding"] == {"thermal-less": HOLDS}
    assert solver_name(None) == "highs"


def test_a_condition_needs_a_large_difference_on_enough_decided_days():
    count = pd.Series(range(90))
    features = pd.DataFrame({"wet": count % 5, "price": count})
    cheap = 1.0 * (count < 45)
    assert (
        failure_conditions.condition(cheap, features)
        == "Cheap days: 100\xa0%; expensive days: 0\xa0%"
    )
    assert failure_conditions.condition(1.0 * (count % 2), features) == ""
    assert failure_conditions.condition(cheap.where(count % 2 == 0, UNDECIDED), features) == ""


@pytest.mark.parametrize("paper", year.STUDIES)
def test_the_record_has_every_day_and_every_finding_that_could_fail(paper):
    record = long_run.load(paper)
    assert record.index.equals(year.DATES)
    # A claim that is newer than the record has no other days yet.
    assert set(record.finding) <= set(other_days.asked(paper))
    assert record.finding.notna().any().all()


@pytest.mark.parametrize(("factor", "agrees"), [(1 + 1e-5, True), (1.001, False), (np.nan, False)])
def test_the_record_is_held_to_the_gap(factor, agrees):
    again = factor * long_run.load("htes").loc[[WINTER]]
    assert set(recheck.days_agree("htes", again).stack()) == {agrees}


@pytest.mark.slow
@pytest.mark.parametrize("day", [WINTER, SUMMER], ids=["winter", "summer"])
@pytest.mark.parametrize("paper", other_days.STUDIES)
def test_the_record_has_todays_optima(paper, day):
    """If this fails, run `make year ONLY=other-days`."""
    assert set(recheck.other_day(paper, day)) == {True}
