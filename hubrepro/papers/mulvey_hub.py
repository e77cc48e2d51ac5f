"""Shams, MansourLakouraj, Shahabi, Javadi and Catalão: a hub under scenario-based robustness."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from hubrepro import scenarios
from hubrepro.case.case import Case
from hubrepro.case.scenario_set import Scenarios
from hubrepro.methods.catalogue import solve
from hubrepro.methods.many import solve_many
from hubrepro.papers import loading, public
from hubrepro.papers.measuring import Findings, energy, falls, rises
from hubrepro.results.result import Result
from hubrepro.solving.parallel import run_many

NAME = "mulvey-hub"
GAP = 1e-4
SOURCES = {
    "day-ahead": ("markets", "buy", "day_ahead"),
    "real-time": ("markets", "buy", "real_time"),
    "CHP electricity": ("units", "output", "chp"),
    "diesel": ("units", "output", "diesel"),
    "wind": ("renewables", "output", "wind"),
    "CHP heat": ("units", "heat", "chp"),
    "boiler": ("units", "output", "boiler"),
    "heat pump": ("units", "output", "heat_pump"),
}


def series(date: pd.Timestamp | None = None, hours: pd.DataFrame | None = None) -> pd.DataFrame:
    """A date's day-ahead prices and 24 hours' loads: by default the most typical, and the mean."""
    price = public.day(date or public.most_typical_date()).price
    hours = public.mean_weekday() if hours is None else hours
    return pd.DataFrame(
        {
            "day_ahead_price": price,
            "real_time_price": price + public.study(NAME)["spread"]["mean"],
            "power": public.per_unit(hours, "household"),
            "heat": public.per_unit(hours, "heat"),
        }
    )


def price_spread(random: np.random.Generator, count: int, steps: int) -> np.ndarray:
    """Autoregressive paths around zero, whose first hour already has the lasting variance."""
    spread = public.study(NAME)["spread"]
    memory = spread["autocorrelation"]
    shocks = spread["deviation"] * random.standard_normal((count, steps))
    shocks[:, 1:] *= np.sqrt(1 - memory**2)
    return lfilter([1], [1, -memory], shocks)


def sample(
    forecast: pd.DataFrame,
    seed: int | None = None,
    count: int | None = None,
    date: pd.Timestamp | None = None,
    load_deviation: float | None = None,
) -> Scenarios:
    """Normal loads, an autoregressive real-time price, and ARIMA wind from the weeks before."""
    inputs = public.study(NAME)
    sampling, wind = inputs["sampling"], inputs["wind"]
    count = count or sampling["count"]
    random = np.random.default_rng(sampling["seed"] if seed is None else seed)
    columns = {
        name: scenarios.normal(
            forecast[name], load_deviation or sampling["load_deviation"], count, seed=random
        )
        for name in ("power", "heat")
    }
    spread = price_spread(random, count, len(forecast))
    columns["real_time_price"] = forecast.real_time_price.to_numpy() + spread

    hourly = public.year().wind_speed
    midnight = hourly.index.get_loc(date or public.most_typical_date())
    history = hourly.to_numpy().take(
        range(midnight - 24 * wind["history_days"], midnight), mode="wrap"
    )
    # The square root of a wind speed is close to normal, as ARIMA assumes.
    roots = scenarios.arima(
        np.sqrt(history), len(forecast), count, seed=random, order=tuple(wind["order"])
    )
    speeds = public.at_hub_height(np.maximum(roots, 0) ** 2, wind["hub_height"])
    return Scenarios(columns | {"wind": scenarios.power_curve(speeds, **wind["curve"])})


def reduced(forecast: pd.DataFrame, keep: int | None = None, **draw: Any) -> Scenarios:
    keep = keep or public.study(NAME)["sampling"]["keep"]
    return scenarios.reduce(sample(forecast, **draw), keep=keep).scenarios


load = partial(loading.load, NAME, draw=reduced)


def capped(ratio: float | None = None) -> dict[str, Any]:
    """The arguments of `solve` for the paper's method; by default, for its case 2."""
    inputs = public.study(NAME)["robust"]
    return {
        "method": "cvar-cap",
        "confidence": inputs["confidence"],
        "ratio": ratio or inputs["ratio"],
    }


def cap_sweep(case: Case, ratios: Iterable[float], gap: float) -> dict[float, Result]:
    """The paper's method at each ratio.

    No expected cost can be below the least CVaR over the ratio. The plan with the least CVaR
    reaches that bound whenever it must waste money to meet the cap, so it is then optimal. Holding
    it spares the solver a long search among the many ways to waste.
    """
    safest = solve(case, "mean-cvar", weight=1, confidence=capped()["confidence"], gap=gap)
    tight = safest.objective / (safest.expected_cost - safest.details["waste"])
    jobs = {r: capped(r) | ({"first_stage": safest} if r <= tight else {}) for r in ratios}
    return solve_many(jobs, case=case, gap=gap)


def calibration_outputs(case: Case) -> Findings:
    return {"expected-1": solve(case, gap=GAP).objective}


def without_waste(result: Result, gap: float) -> Result:
    """The same first stage, with each scenario run at least cost.

    A cap that needs waste doesn't say how to waste, so its dispatch is a solver's whim.
    """
    return solve(result.case, first_stage=result, gap=gap)


def procurement(results: Mapping[Any, Result], gap: float = GAP) -> pd.DataFrame:
    """The day's expected energy from each source, without waste, with a row for each result."""
    rows = [
        {label: energy(result, *where) for label, where in SOURCES.items()}
        for result in run_many(partial(without_waste, gap=gap), results.values())
    ]
    return pd.DataFrame(rows, list(results))


def table_findings(stochastic: Result, robust: Result) -> Findings:
    before = stochastic.scenario_costs.sort_values()
    change = 100 * (robust.scenario_costs[before.index] / before - 1)
    gap = max(GAP, robust.gap)
    noise = 100 * gap
    return {
        "expected-1": stochastic.expected_cost,
        "expected-2": robust.expected_cost,
        "premium": 100 * (robust.expected_cost / stochastic.expected_cost - 1),
        "cheapest-rises": change.iloc[0],
        "dearest-falls": change.iloc[-1],
        "dear-fall": (change.iloc[-3:] < -noise).all(),
        "cheap-rise": (change.iloc[:-3] > noise).all(),
        "immunised": robust.scenario_costs.max() < before.iloc[-1] * (1 - gap),
    }


def sweep_findings(results: Mapping[Any, Result], sources: pd.DataFrame) -> Findings:
    """`results` run from least robust to most. A change in energy must exceed 1 % of the demand."""
    first, *_, last = results.values()
    noise = 0.01 * first.case.profiles["loads", "power", "demand"].sum(axis=1).mean()
    on_first, on_last = (result.table("units", "on").round() for result in (first, last))
    return {
        "cost-rises": rises(
            (result.expected_cost for result in results.values()),
            max(GAP, last.gap) * first.objective,
        ),
        "more-units": on_last.sum().sum() > on_first.sum().sum(),
        "less-real-time": falls(sources["real-time"], noise),
        "more-day-ahead": rises(sources["day-ahead"], noise),
        "more-heat-pump": rises(sources["heat pump"], noise),
        "less-boiler": falls(sources["boiler"], noise),
        "commitment-changes": not on_first.equals(on_last),
    }
