"""Dolatabadi, Jadidbonab and Mohammadi-Ivatloo: a wind hub under stochastic/IGDT scheduling."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd
from scipy.stats import qmc

from hubrepro.case.case import Case
from hubrepro.methods.catalogue import solve
from hubrepro.methods.many import solve_many
from hubrepro.papers import as_printed, information, loading, public, typical_day
from hubrepro.papers.calibration import calibration, set_keys
from hubrepro.papers.exact import EXACT_GAP
from hubrepro.papers.measuring import Findings, energy, hourly, rises
from hubrepro.report.prose import slack
from hubrepro.results.result import Result
from hubrepro.solving.parallel import run_many

NAME = "wind-hub"
GAP = 1e-5
ROBUST, OPPORTUNITY = "igdt-robust", "igdt-opportunity"
STRATEGIES = ("seeking", "averse", "stochastic", "deterministic")
# Inputs that the paper leaves unstated: their keys, and a range that a real hub could have.
UNSTATED = {
    "Heat ratio": (["units.chp1.heat_ratio", "units.chp2.heat_ratio"], 1, 3),
    "Export limit (kW)": (["markets.grid.max_sell"], 0, 4000),
    "Peak electrical demand (kW)": (["loads.power.demand.scale"], 1200, 2400),
    "Peak heat demand (kW)": (["loads.heat.demand.scale"], 2200, 4400),
    "Gas price ($/kWh)": (["markets.gas.buy_price.scale"], 0.1 / 12, 0.1 / 8),
}
# Results of IGDT by (case, method, margin).
Curves = Mapping[tuple[str, str, float], Result]

series = partial(typical_day.series, NAME)
reduced = partial(typical_day.reduced, NAME)
load = partial(loading.load, NAME, draw=reduced)


def case_2(case: Case) -> Case:
    """The hub on the 34-node feeder, which enters the model only as a larger load."""
    inputs = public.study(NAME)["case_2"]
    (base,) = (s.before for s in calibration(NAME).scalars if "loads.power.demand.scale" in s.keys)
    growth = inputs["power_base"] / base
    return case.edit(
        loads={"power": {"demand": growth * case.profiles["loads", "power", "demand"]}},
        renewables={"wind": {"available": {"scale": inputs["wind_rating"]}}},
    )


def with_prices(case: Case, factor: float) -> Case:
    return case.with_series({"price": factor * case.series.price})


def net_purchases(result: Result) -> float:
    return energy(result, "markets", "buy", "grid") - energy(result, "markets", "sell", "grid")


def radius_slack(result: Result, case: Case) -> float:
    """How far another run's radius may lie: the cost's gap and the target's, over the slope.

    `case` has the forecast prices. A radius at either of its limits does not move.
    """
    if not result.radius or result.radius == 1:
        return 0
    slope = abs(result.expected_cost - result.settle(case)) / result.radius
    return 2 * slack(result, gap=GAP) / slope


def calibration_outputs(case: Case) -> Findings:
    """On the mean scenario, which is ten times quicker and all but the same."""
    case = information.on_average(case)
    result = solve(case, ROBUST, uncertain="grid", margin=0.03, uniform_prices=True, gap=GAP)
    return {"target-1": result.details["target"], "alpha-1": result.radius}


def one_at_a_time(case: Case) -> pd.DataFrame:
    """Net purchases with each unstated input at the ends of its range, on the mean scenario."""
    jobs = {
        (name, end): set_keys(information.on_average(case), keys, value)
        for name, (keys, *ends) in UNSTATED.items()
        for end, value in zip(("At its low end", "At its high end"), ends, strict=True)
    }
    results = solve_many(jobs, gap=EXACT_GAP)
    bought = pd.Series({key: net_purchases(result) for key, result in results.items()})
    table = bought.unstack().loc[list(UNSTATED), ::-1]
    table.insert(0, "Range", [f"{low:.4g} to {high:.4g}" for _, low, high in UNSTATED.values()])
    return table


def all_at_once(case: Case, count: int, gas_factor: float = 1) -> pd.DataFrame:
    """Cost and net spending on electricity over the whole box of unstated inputs."""
    jobs = {}
    for number, point in enumerate(qmc.Sobol(len(UNSTATED), rng=0).random(count)):
        job = information.on_average(case).with_series(
            {"gas_price": gas_factor * case.series.gas_price}
        )
        for share, (keys, low, high) in zip(point, UNSTATED.values(), strict=True):
            job = set_keys(job, keys, low + share * (high - low))
        jobs[number] = job
    results = solve_many(jobs, gap=EXACT_GAP).values()
    return pd.DataFrame(
        {"cost": r.expected_cost, "spending": r.costs["markets", "grid"]} for r in results
    )


def week_prices() -> pd.DataFrame:
    """The year's first week that is like the paper's, per unit, by (day, hour).

    The forecast is the price a week earlier. Its daily mean is too low for four days, and then too
    high for three.
    """
    prices = public.per_unit(public.year(), "price")
    daily = prices.resample("D").mean()
    too_low = (daily > daily.shift(7)).to_numpy()
    first = next(
        k for k in range(7, 359) if too_low[k : k + 7].tolist() == [True] * 4 + [False] * 3
    )
    week = pd.DataFrame({"forecast": prices.shift(7 * 24), "actual": prices})[24 * first :][
        : 7 * 24
    ]
    return week.reset_index().set_axis(pd.MultiIndex.from_product([range(1, 8), public.HOURS]))


def settle_day(
    case: Case, prices: pd.DataFrame, margin: float | None = None, gap: float = GAP
) -> dict[str, float]:
    """Schedule by each strategy on the forecast, and pay for its trades at the actual prices."""
    forecast, actual = (
        case.with_series({"price": prices[name]}) for name in ("forecast", "actual")
    )
    igdt = partial(solve, forecast, uncertain="grid", uniform_prices=True, gap=gap)
    margin = margin or public.study(NAME)["week"]["margin"]
    plans = {
        "seeking": igdt(OPPORTUNITY, margin=margin),
        "averse": igdt(ROBUST, margin=margin),
        "stochastic": solve(forecast, gap=gap),
        "deterministic": solve(
            forecast, first_stage=solve(information.on_average(forecast), gap=gap), gap=gap
        ),
        "foresight": solve(actual, gap=gap),
    }
    costs = {name: plan.settle(actual) for name, plan in plans.items()}
    return costs | {"averse_radius": plans["averse"].details["radius"]}


def settle_week(case: Case, week: pd.DataFrame) -> pd.DataFrame:
    days = week.index.unique(0)
    settle = partial(settle_day, case, gap=EXACT_GAP)
    return pd.DataFrame(run_many(settle, [week.loc[day] for day in days]), days)


def corrections(case: Case) -> dict[str, float]:
    """The optimal cost with each equation as printed."""
    free_boilers = {
        name: {"startup_cost": 0, "shutdown_cost": 0} for name in ("boiler1", "boiler2")
    }
    return {
        "(35), (36): charging is a source": as_printed.printed_cost(
            case, GAP, as_printed.reverse_storage
        ),
        "(7): a CHP unit can't be off": as_printed.printed_cost(case, GAP, as_printed.never_off),
        "(3): boilers start for nothing": solve(case.edit(units=free_boilers), gap=GAP).objective,
    }


def curve_findings(base: Result, curves: Curves) -> Findings:
    def radii(name: str, method: str) -> list[float | None]:
        return [result.radius for key, result in curves.items() if key[:2] == (name, method)]

    first, second = curves["I", ROBUST, 0.03], curves["II", ROBUST, 0.04]
    hope = curves["II", OPPORTUNITY, 0.04]
    averse, seeking = (
        hourly(curves["I", m, 0.05], "units", "output", "chp") for m in (ROBUST, OPPORTUNITY)
    )
    return {
        "imports": net_purchases(base) > 0,
        "price-raises-cost": first.expected_cost
        > base.expected_cost + GAP * abs(base.expected_cost),
        "target-1": first.details["target"],
        "alpha-1": first.radius,
        "low-sensitivity": first.details["radius"] >= 2 * 0.03,
        "curves-1": rises(radii("I", ROBUST), 1e-3) and rises(radii("I", OPPORTUNITY), 1e-3),
        "strategy-moves-chp": (np.abs(averse - seeking) > 0.01 * np.maximum(averse, seeking)).any(),
        "target-2": second.details["target"],
        "alpha-2": second.radius,
        "hope-2": hope.details["target"],
        "beta-2": hope.radius,
        "alpha-rises-2": rises(radii("II", ROBUST), 1e-3),
        "beta-rises-2": rises(radii("II", OPPORTUNITY), 1e-3),
    }


def week_findings(costs: pd.DataFrame) -> Findings:
    """A strategy wins only by more than the solver's gap."""
    costs = costs[list(STRATEGIES)]
    total, noise = costs.sum().to_frame().T, GAP * costs.abs().max().max()

    def wins(name: str, days: pd.DataFrame, rivals: list[str] | None = None) -> bool:
        others = days[rivals] if rivals else days.drop(columns=name)
        return bool((days[name] < others.min(axis=1) - noise * len(costs) / len(days)).all())

    return (
        {f"days-{name}": costs[name].tolist() for name in STRATEGIES}
        | {f"week-{name}": costs[name].sum() for name in STRATEGIES}
        | {
            "averse-wins": wins("averse", costs[:4]),
            "seeking-wins": wins("seeking", costs[4:]),
            "averse-wins-week": wins("averse", total),
            "both-beat-stochastic": all(
                wins(name, costs, ["stochastic"]) for name in STRATEGIES[:2]
            ),
            "stochastic-beats-deterministic": wins("stochastic", costs, ["deterministic"]),
        }
    )
