"""What the wind hub's chapter takes on trust: its recorded week, and a reader's curves."""

import json

import pytest

from hubrepro import load_case
from hubrepro.book.chapters.wind_hub import recorded_weeks
from hubrepro.book.claims import Claims
from hubrepro.case.loading import DATA
from hubrepro.papers import wind_hub
from hubrepro.papers.measuring import EXACT_GAP
from hubrepro.papers.wind_hub import findings, study
from scripts import ROOT, notebooks, scoreboard


def test_no_capped_verdict_changes_unnoticed():
    rows = scoreboard.rows(notebooks.read(ROOT / "notebooks" / "wind-hub.ipynb")).set_index("id")
    changed = rows.verdict_capped[rows.verdict_capped != rows.verdict]
    assert changed.to_dict() == {
        "target-2": "differs",
        "alpha-2": "calibrated",
        "hope-2": "differs",
        "days-seeking": "differs",
        "days-averse": "differs",
        "days-deterministic": "calibrated",
        "seeking-wins": "calibrated",
        "both-beat-stochastic": "calibrated",
    }


@pytest.mark.slow
def test_the_recorded_capped_week_still_holds_on_day_5():
    """The chapter checks the printed reading's. If this fails, run `make calibrate`."""
    record = json.loads((DATA / "wind-hub-capped" / "recoveries.json").read_bytes())[0]
    forecast = study.day_case(load_case("wind-hub-capped"), record["values"]["day 5"])
    actual = study.realised(forecast, study.errors_like_the_papers().iloc[4])
    plans = study.schedules(forecast, EXACT_GAP)
    recorded = recorded_weeks(Claims("wind-hub"))["Capped"].iloc[4].to_dict()
    assert {name: plans[name].settle(actual) for name in recorded} == pytest.approx(recorded, abs=1)


def test_digitised_curves_are_factors_on_the_papers_base_values(tmp_path):
    path = tmp_path / "half.csv"
    path.write_text("".join(f"{hour},0.5\n" for hour in range(1, 25)))
    curves = dict.fromkeys(["power", "heat", "price", "gas_price"], path)
    profiles = wind_hub.load(curves, recovered=True).profiles
    assert profiles["markets", "grid", "buy_price"] == pytest.approx(0.5 * 0.4)
    assert profiles["markets", "gas", "buy_price"] == pytest.approx(0.5 * 0.1 / 10)  # 10 kWh/m³
    # The demands are drawn around the curve.
    assert profiles["loads", "power", "demand"].mean() == pytest.approx(0.5 * 1600, rel=0.01)
    assert profiles["loads", "heat", "demand"].mean() == pytest.approx(0.5 * 2950, rel=0.01)


def test_case_2s_radii_are_not_contradicted_since_another_reading_allows_them():
    paper = Claims("wind-hub")
    as_printed = findings.deductions(paper)["both-optimal-2"]
    divided = paper | {"beta-2": 1 - 1 / (1 + paper["beta-2"])}
    assert (as_printed, findings.deductions(divided)["both-optimal-2"]) == (False, True)
    assert paper.verdict("both-optimal-2", as_printed) == "differs"
