"""The demands, wind and prices that section 4.1 and Table 1 reveal."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.optimize import LinearConstraint

from hubrepro import Case, solve
from hubrepro.papers import public
from hubrepro.papers.calibration import (
    Calibration,
    FreeParameter,
    Reported,
    Values,
    public_shapes,
    relative_errors,
    uncalibrated,
)
from hubrepro.papers.microgrid import NAME, study
from hubrepro.papers.microgrid.findings import all_findings
from hubrepro.papers.nearest_profile import above, adding_up, between, nearest, others
from hubrepro.papers.public import HOURS

# The first units to be left idle. The text has units 9 and 11 at work, and names no others.
IDLE = ("chp12", "chp2", "chp3")
# "Cheaper" means by at least this many $/MWh, and "less" by this share of the peak.
DOLLARS, SHARE = 0.5, 0.01


def fuel_costs() -> tuple[float, float]:
    """Of a MWh from a CHP unit, whether power or heat, and of a MWh from a boiler."""
    inputs = public.study(NAME)
    gas = inputs["markets"]["gas"]["buy_price"]
    return gas / inputs["chp"]["total_efficiency"], gas / inputs["boilers"]["efficiency"]


def day_totals(reported: Reported, limit: float) -> dict[str, float]:
    """In MWh, but for the load factor and the gain from trade, in $."""
    inputs, (chp, boiler) = public.study(NAME), fuel_costs()
    heat = reported["boiler-heat"] + reported["chp-heat"]
    load_factor = heat / len(HOURS) / inputs["heat"]["peak"]
    # No number tells the demand from the wind. We assume that power has the heat's load factor.
    power = load_factor * len(HOURS) * inputs["power"]["peak"]
    shifted = sum(
        one["power"] * one["duration_hours"] for one in inputs["shiftable_loads"].values()
    )
    net_import = limit * (2 * len(reported["import-hours"]) - len(HOURS))
    fuel = chp * (reported["chp-power"] + reported["chp-heat"]) + boiler * reported["boiler-heat"]
    return {
        "heat": heat,
        "load factor": load_factor,
        "power": power,
        "shifted": shifted,
        "wind": power + shifted - reported["chp-power"] - net_import,
        "fuel": fuel,
        "trade": fuel - reported["cost-3"],
    }


def profiles(reported: Reported, start: int, limit: float) -> pd.DataFrame:
    """Prices are in $/MWh, and the rest are shares of a peak or a rating."""
    shapes, totals, (chp, boiler) = public_shapes(start), day_totals(reported, limit), fuel_costs()
    cheap, least = reported["import-hours"], reported["shifted-hours"]
    most = reported["dearest-hours"]
    rating = public.study(NAME)["renewables"]["wind"]["available"]["scale"]
    heat, power, wind = shapes.heat, shapes.rts_load_forecast, shapes.rts_wind_forecast
    shares, demand = between(HOURS, 0, 1), adding_up(len(HOURS) * totals["load factor"])

    def extremes(by: float) -> list[LinearConstraint]:
        return [above(most, others(*most), by), above(others(*least), least, by)]

    return pd.DataFrame(
        {
            "price": nearest(
                chp * shapes.price / shapes.price.median(),
                between(cheap, 0, chp - DOLLARS),
                # An export pays only above the cost of the boiler heat that it calls for.
                between(others(*cheap), boiler + DOLLARS),
                adding_up(totals["trade"] / limit, np.where(HOURS.isin(cheap), -1, 1)),
                *extremes(DOLLARS),
            ),
            "power": nearest(
                power / power.max(),
                *(shares, demand, between([power[most].idxmax()], 1), *extremes(SHARE)),
            ),
            "heat": nearest(heat / heat.max(), shares, demand, between([heat.idxmax()], 1)),
            "wind": nearest(
                wind / wind.sum() * totals["wind"] / rating,
                *(shares, adding_up(totals["wind"] / rating)),
            ),
        }
    )


def with_plant(series: pd.DataFrame, working: int, limit: float, idle_heat: float) -> Case:
    """This many CHP units run all day. The other buses have `idle_heat` of the heat demand."""
    case, peak = uncalibrated(NAME), public.study(NAME)["heat"]["peak"]
    chp = {name: unit for name, unit in case.units.items() if unit.region}
    idle = IDLE[: len(chp) - working]
    least = case.units["chp1"].output_range[0]
    # (25) to (28) hold a unit to its least output as it starts and stops.
    running = {
        "must_run": True,
        "initial_output": 2,
        "startup_limit": least,
        "shutdown_limit": least,
    }
    shares = {
        str(unit.heat_node): idle_heat / len(idle) if name in idle else (1 - idle_heat) / working
        for name, unit in chp.items()
    }
    return case.with_series(series).edit(
        units={name: None if name in idle else running for name in chp},
        loads={node: {"demand": {"scale": round(peak * part, 6)}} for node, part in shares.items()},
        markets={
            "grid": {
                "buy_price": "price",
                "sell_price": "price",
                "max_buy": limit,
                "max_sell": limit,
            }
        },
    )


def build(reported: Reported, start: int, values: Values) -> Case:
    series = profiles(reported, start, values["tie"])
    return with_plant(series, reported["committed-3"], values["tie"], values["idle heat"])


def misfit(case: Case, reported: Reported, values: Values) -> Mapping[str, float]:
    alone = solve(case := study.on_one_bus(case), gap=1e-6)
    shared = study.table_1_row(solve(study.with_heat_network(case), gap=1e-6))
    ours = study.table_1_row(alone) | {"boiler-heat-shared": shared["boiler-heat"]}
    return relative_errors(ours, reported, "boiler-heat", "boiler-heat-shared")


CALIBRATION = Calibration(
    {
        "tie": FreeParameter("Limit on trade with the grid (MW)", 2, 12),
        "idle heat": FreeParameter(
            "Share of the heat demand at buses with no CHP unit", 0.005, 0.25
        ),
    },
    build,
    misfit,
    lambda case, values: all_findings(case, days=200),
    scan=8,
    steps=8,
)
