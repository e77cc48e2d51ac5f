"""The contest of methods: its rivals, its tuning, its intervals and its record."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from hubrepro import Scenarios
from hubrepro.book import long_run
from hubrepro.book.studies import contest, plants, recheck, scoring
from hubrepro.methods.risk_measures import cvar


def test_the_danish_year_has_its_published_figures():
    hours = plants.history()
    spread = hours.imbalance_price - hours.day_ahead_price
    assert (len(hours), hours.isna().sum().sum()) == (8760, 0)
    assert (round(spread.mean(), 1), round(spread.std(), 1)) == (-3.4, 37.7)


def test_each_rule_on_the_farm_by_hand():
    """Forecast: 50 MW. It made 10, 20, 30 and 40, then 30; ahead pays 50, and an imbalance 40."""
    hours = pd.DataFrame(
        {
            "day_ahead_price": 50,
            "imbalance_price": 40,
            "wind": np.repeat([0.1, 0.2, 0.3, 0.4, 0.3], 24),
            "wind_forecast": 0.5,
            "power_forecast": 0,
            "power": 0,
        },
        pd.date_range("2021-01-01", periods=5 * 24, freq="h"),
    )
    sold_ahead = {
        "raw forecast": 50,
        "debiased forecast": 25,
        "quantile rule, 0.75": 32.5,
        contest.NOTHING_AHEAD: 0,
        "mean scenario": 100,
        "stochastic": 100,
        "rating ahead": 100,
    }
    trial = contest.TRIALS["farm"]
    methods = {label: trial.methods()[label] for label in sold_ahead}
    with ThreadPoolExecutor(1) as executor:
        found = contest.run(
            trial, methods, plants.with_one_imbalance_price(hours), executor=executor
        )
    assert found.cost.iloc[0].to_dict() == pytest.approx(
        {label: -24 * (40 * 30 + 10 * ahead) for label, ahead in sold_ahead.items()}
    )


def test_a_buyers_high_quantile_is_much_demand_and_little_wind():
    rows = [[0], [1], [2], [3], [4]]
    forecast = Scenarios({"power": rows, "heat": rows, "wind": rows, "day_ahead_price": [[9]] * 5})
    seen = contest.all_ahead(forecast, 0.75).columns
    assert (seen["power"].item(), seen["wind"].item(), seen["heat"].item()) == (3, 1, 2)
    assert contest.with_reserve(forecast, 0.75).columns["heat"].item() == 3


def test_a_days_setting_rests_only_on_earlier_days():
    regret = pd.DataFrame({"dial, 1": [5, 1, 1, 1], "dial, 2": [1, 99, 0, 0], "plain": 7})
    choices = scoring.choices(regret)
    assert choices.dial.tolist() == ["dial, 1", "dial, 2", "dial, 1", "dial, 1"]
    assert scoring.picked(regret, choices).to_dict("list") == {
        "dial": [5, 99, 1, 1],
        "plain": [7] * 4,
    }


@pytest.mark.parametrize("count", [1, 7, 361])
def test_the_cvar_of_days_is_the_librarys(count):
    days = np.random.default_rng(0).normal(size=count)
    expected = cvar(days, np.full(count, 1 / count), contest.TAIL)
    assert scoring.cvar_of_days(days) == pytest.approx(expected)


def test_the_cvar_of_ten_days_is_the_mean_of_each_columns_worst_two():
    days = pd.DataFrame({"rising": range(10), "one bad day": [0] * 9 + [50]})
    assert scoring.cvar_of_days(days) == pytest.approx([8.5, 25])


def test_an_interval_pairs_the_days_and_widens_when_they_come_in_spells():
    random = np.random.default_rng(0)
    shared, spells = 100 * random.normal(size=364), np.repeat(random.normal(size=26), 14)
    days = pd.DataFrame({"steady": shared + 3, "spells": shared + spells})
    blocks, singly = (scoring.excess(days, pd.Series(shared), block=n) for n in (14, 1))
    assert blocks.loc["steady"].tolist() == pytest.approx([3, 3, 3])
    assert (blocks.high - blocks.low).spells > 2.5 * (singly.high - singly.low).spells


@pytest.mark.parametrize("name", contest.TRIALS)
def test_the_record_has_every_usable_day_and_every_strategy(name):
    costs = long_run.load(f"contest-{name}").cost
    assert costs.index.equals(pd.date_range("2021-01-05", "2021-12-31"))
    assert costs.columns.tolist() == list(contest.TRIALS[name].methods())
    assert costs.notna().all(axis=None)


@pytest.mark.slow
def test_a_record_that_is_one_per_cent_out_is_noticed(monkeypatch):
    record = long_run.load("contest-hub-long-memory")
    record["guarantee", "mean scenario"] *= 1.01
    monkeypatch.setattr(long_run, "load", lambda _: record)
    assert recheck.trial("hub-long-memory", "2021-01-05").tolist() == [True, False, True]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "day"),
    # A later day can be run alone only if it owes nothing to the day before, as with no commitment.
    [*((name, "2021-01-05") for name in contest.TRIALS), ("hub", "2021-10-12")],
)
def test_the_record_has_todays_optima(name, day):
    """If this fails, run `make year ONLY=which-method`. The chapter checks the farm in October."""
    assert set(recheck.trial(name, day)) == {True}
