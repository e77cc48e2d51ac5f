"""The demands and prices that the hub with a heat market reveals, in Tables 5 and 6."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import LinearConstraint

from hubrepro import Case, Scenarios, solve
from hubrepro.case.schema import Layout
from hubrepro.papers import hybrid_hub, public
from hubrepro.papers.calibration import (
    Calibration,
    FreeParameter,
    Reported,
    Values,
    public_shapes,
    relative_errors,
    uncalibrated,
)
from hubrepro.papers.hybrid_hub import NAME, study
from hubrepro.papers.hybrid_hub.findings import all_findings
from hubrepro.papers.nearest_profile import adding_up, between, falling, nearest
from hubrepro.papers.public import HOURS
from hubrepro.papers.typical_day import on_average

# As shares of a base value: no factor is less than the first, and a fall is at least the second.
FLOOR, FALL = 0.05, 0.03
_drawn: dict[bytes, Scenarios] = {}


def _printed() -> dict[str, Any]:
    return uncalibrated(NAME).model_dump(include=set(Layout.model_fields), warnings=False)


def supplied(reported: Reported) -> tuple[float, float]:
    """The day's electricity from all but the wind, and its heat from all but the boiler, in kWh."""
    power = reported["chp-power-2"] + reported["import-2"] - reported["export-2"]
    return power, reported["chp-heat-2"] + reported["heat-import-2"] - reported["heat-export-2"]


def factors(shape: pd.Series, mean: float, peak: int, *rules: LinearConstraint) -> pd.Series:
    """With this mean, and the base value as the day's peak."""
    return nearest(
        shape / shape.max(),
        *(between(HOURS, FLOOR, 1), between([peak], 1), adding_up(len(HOURS) * mean), *rules),
    )


def mean_factors(values: Values) -> tuple[float, float]:
    """Of the prices of electricity and of heat.

    A CHP unit that is neither idle nor at its rating meets prices near its own cost.
    """
    case = _printed()
    chp = case["units"]["chp"]
    base = {name: market["buy_price"]["scale"] for name, market in case["markets"].items()}
    cost = chp["marginal_cost"] + values["gas"] * base["gas"] / chp["efficiency"]
    worth = values["worth"] * cost
    power, heat = worth * values["share"], worth * (1 - values["share"]) / chp["heat_ratio"]
    return power / base["grid"], heat / base["heat_market"]


def profiles(reported: Reported, start: int, values: Values) -> pd.DataFrame:
    shapes, case = hybrid_hub.series(public_shapes(start)), _printed()
    power, heat = supplied(reported)
    power += shapes.wind.sum() * case["renewables"]["wind"]["available"]["scale"]
    down, cooling = (reported[f"{name}-falls"] for name in ("power", "heat"))
    means = {
        name: total / len(HOURS) / case["loads"][name]["demand"]["scale"]
        for name, total in (("power", power), ("heat", heat))
    }
    price, heat_price = mean_factors(values)
    return shapes.assign(
        power=factors(shapes.power, means["power"], shapes.power.idxmax(), falling(down, FALL)),
        # The boiler costs most, and is at work as the demand starts to fall: that is its peak.
        heat=factors(shapes.heat, means["heat"], cooling[0], falling(cooling, FALL)),
        price=price * nearest(shapes.price / shapes.price.mean(), falling(down, FALL)),
        heat_price=heat_price * shapes.heat / shapes.heat.mean(),
        gas_price=values["gas"],
    ).round(5)


def build(reported: Reported, start: int, values: Values) -> Case:
    series = profiles(reported, start, values)
    key = np.append(series[["power", "heat", "wind_speed"]], start).tobytes()
    if key not in _drawn:
        _drawn[key] = hybrid_hub.reduced(series, start)
    columns = {name: rows.round(5) for name, rows in _drawn[key].columns.items()}
    limits = {name: {"max_buy": values[name], "max_sell": values[name]} for name in study.MARKETS}
    return (
        uncalibrated(NAME)
        .with_series(series)
        .with_scenarios(Scenarios(columns, _drawn[key].probabilities.round(5)))
        # As (10) is printed, the CHP unit can't be off.
        .edit(markets=limits, units={"chp": {"must_run": True}})
    )


def misfit(case: Case, reported: Reported, values: Values) -> Mapping[str, float]:
    """On the mean scenario, which is ten times quicker."""
    case, budget = on_average(case), public.study(NAME)["robust"]["table_5_budget"]
    guarded = solve(case, **study.hybrid(budget, values["deviation"]), gap=1e-3)
    ours = {f"{key}-2": value for key, value in study.totals(guarded).items() if key != "chp-heat"}
    ours["stochastic"] = solve(case, gap=1e-3).objective
    return relative_errors(ours, reported, *ours)


CALIBRATION = Calibration(
    {
        "gas": FreeParameter("Price of gas (share of its base value)", 0.7, 1),
        "share": FreeParameter("Electricity's share of the value of CHP output", 0.3, 0.7),
        "worth": FreeParameter("Mean value of CHP output, over its cost", 0.65, 0.85),
        "grid": FreeParameter("Limit on trading electricity (kW)", 400, 1000),
        "heat_market": FreeParameter("Limit on trading heat (kW)", 800, 2400),
        "deviation": FreeParameter("Deviation of the prices (share)", 0.2, 0.7),
    },
    build,
    misfit,
    lambda case, values: all_findings(case, values["deviation"]),
    scan=64,
    stride=0.06,
)
