"""The thermal plant's study: the budget as printed, the link, and bidding."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.stats import binom

from hubrepro import Case, Hub, Result, Scenarios, scenarios, solve
from hubrepro.methods.budget import protect, worst_case
from hubrepro.methods.offer_curves import Offers, offer_curves
from hubrepro.papers import public
from hubrepro.papers.htes import GAP, series
from hubrepro.papers.measuring import EXACT_GAP, hourly, net_purchases
from hubrepro.results.audit import audit_objective
from hubrepro.session import SolveSession


def as_printed(case: Case | Hub, deviation: float, budget: float, gap: float = GAP) -> Result:
    """Equations (19) to (25), which protect net sales and leave net purchases alone."""
    session, adversary = SolveSession(case, gap=gap), (["market"], deviation, budget, ["sell"])
    with protect(session, *adversary):
        result = session.result(session.optimise())
    cost = worst_case(result, *adversary)
    audit_objective(result.case, cost, result.objective, result.gap)
    return replace(result, objective=cost)


def round_trip(case: Case) -> float:
    storage = case.storages["store"]
    return storage.charge_efficiency * storage.discharge_efficiency


def storage_alone(case: Case) -> Case:
    return case.edit(units=dict.fromkeys(case.units))


def metered_apart(case: Case, spread: float, has_link: bool) -> Case:
    """The units and the storage each trade for themselves, and buying costs `spread` more."""
    price, store = case.profiles["markets", "market", "sell_price"], case.storages["store"]
    own_market = {"node": "store", "buy_price": price + spread, "sell_price": price}
    link = {"node": "store", "input_node": "plant", "efficiency": 1, "max_output": store.max_charge}
    return case.edit(
        storages={"store": {"node": "store"}},
        markets={
            "market": {"buy_price": None},
            "store": own_market | {"max_buy": store.max_charge, "max_sell": store.max_discharge},
        },
        units={"link": link} if has_link else {},
    )


def bertsimas_sim_bound(steps: int, budget: float) -> float:
    """On the chance of missing the guarantee, if errors are independent, symmetric and in range."""
    whole, part = divmod((budget + steps) / 2, 1)
    return float((1 - part) * binom.sf(whole - 1, steps, 0.5) + part * binom.sf(whole, steps, 0.5))


def share_below_guarantee(result: Result, errors: np.ndarray) -> float:
    """How often the schedule earns less than it promised, with these errors added to its prices."""
    sold = -net_purchases(result)
    return float(np.mean(errors @ sold - result.expected_cost < -result.objective - 1e-3))


def guarantee_missed(by_budget: Mapping[int, Result], deviation: float) -> pd.DataFrame:
    """The share of days below the guarantee at each budget, for three kinds of price error."""
    reach = deviation * by_budget[0].case.series.price.abs().to_numpy()
    real = public.forecast_errors().to_numpy()
    errors = {
        "Independent errors": np.random.default_rng(0).choice([-1, 1], (20_000, 24)) * reach,
        "Real errors, clipped": real.clip(-reach, reach),
        "Real errors": real,
    }
    shares = {
        budget: {"Theoretical bound": bertsimas_sim_bound(24, budget)}
        | {name: share_below_guarantee(result, its) for name, its in errors.items()}
        for budget, result in by_budget.items()
    }
    return pd.DataFrame(shares).T


def offers_for(case: Case, date: pd.Timestamp) -> Offers:
    """Curves for a date, from last week's prices plus the errors of the eight weeks before."""
    errors = public.forecast_errors()[: date - pd.Timedelta(days=1)].tail(56).to_numpy()
    forecast = series(date - pd.Timedelta(days=7)).price.to_numpy()
    few = scenarios.reduce(Scenarios({"price": forecast + errors}), keep=8).scenarios
    return offer_curves(case.with_scenarios(few), "market", gap=EXACT_GAP)


def profits_of_bids(case: Case, date: pd.Timestamp, penalty: float) -> pd.Series:
    """The profit of each way of bidding, at the date's actual prices."""
    forecast, actual = (case.with_series(series(date - pd.Timedelta(days=lag))) for lag in (7, 0))
    offers = offers_for(case, date)
    costs = {
        "Fixed schedule, Γ = 0": solve(forecast, gap=EXACT_GAP).settle(actual),
        "Fixed schedule, Γ = 24": as_printed(forecast, 0.1, 24, EXACT_GAP).settle(actual),
        "Offer curves": offers.settle(actual.series.price, penalty, gap=EXACT_GAP).expected_cost,
        "Perfect foresight": solve(actual, gap=EXACT_GAP).objective,
    }
    return -pd.Series(costs, name="Profit ($)")


def held_back(neutral: Result, robust: Result) -> pd.Series:
    """How much less the units give in each hour."""
    return hourly(neutral, "units", "output") - hourly(robust, "units", "output")
