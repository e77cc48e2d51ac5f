"""The wind hub's study: the two cases' radii, and a week at realised prices."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from hubrepro import Case, Result, Scenarios, compare, solve
from hubrepro._engine.parallel import run_many
from hubrepro.papers import as_printed, public, typical_day
from hubrepro.papers.measuring import gap_tolerance
from hubrepro.papers.wind_hub import GAP, NAME
from hubrepro.session import SolveSession

ROBUST, OPPORTUNITY = "igdt-robust", "igdt-opportunity"
# Table V schedules a week in these four ways on a forecast, and pays for it at the actual prices.
STRATEGIES = ("seeking", "averse", "stochastic", "deterministic")
UNIFORM_IGDT: dict[str, Any] = {"uncertain": "grid", "uniform_prices": True}


def case_2(case: Case, growing: Sequence[str] = ("power",)) -> Case:
    """The hub on the 34-node feeder, which enters the model only as a larger load.

    The verdicts let the demand for power grow alone. To let the heat grow with it is a variant that
    we chose after seeing the results.
    """
    inputs = public.study(NAME)["case_2"]
    growth = inputs["power_base"] / inputs["power_base_1"]
    return case.edit(
        loads={
            name: {"demand": growth * case.profiles["loads", name, "demand"]} for name in growing
        },
        renewables={"wind": {"available": {"scale": inputs["wind_rating"]}}},
    )


def radius_tolerance(result: Result, case: Case) -> float:
    """How far another run's radius may lie: the cost's gap and the target's, over the slope.

    `case` has the forecast prices. A radius at either of its limits does not move.
    """
    if not result.radius or result.radius == 1:
        return 0
    slope = abs(result.expected_cost - result.settle(case)) / result.radius
    return 2 * gap_tolerance(result, gap=GAP) / slope


def corrections(case: Case) -> dict[str, float]:
    """The optimal cost with each equation as printed."""
    never_off = {name: {"must_run": True} for name, unit in case.units.items() if unit.min_output}
    free = {name: {"startup_cost": 0, "shutdown_cost": 0} for name in ("boiler1", "boiler2")}
    edited = {
        "(7): a CHP unit can't be off": case.edit(units=never_off),
        "(3): starting a boiler costs nothing": case.edit(units=free),
    }
    reversed_cost = as_printed.with_reversed_storage(case, GAP).optimise().value
    return {
        "(35), (36): charging a storage adds to the supply": reversed_cost,
        **compare(edited, gap=GAP).objective,
    }


def _errors() -> pd.DataFrame:
    """The public forecast's errors, as shares of the mean weekday's peak price."""
    return public.forecast_errors() / public.mean_weekday().price.max()


def errors_like_the_papers() -> pd.DataFrame:
    """The year's first week whose forecast is too low for four days, then too high for three."""
    errors = _errors()
    too_low, pattern = (errors.mean(axis=1) > 0).tolist(), [True] * 4 + [False] * 3
    first = next(k for k in range(len(errors)) if too_low[k : k + 7] == pattern)
    return errors[first : first + 7]


def day_case(case: Case, level: float) -> Case:
    """Both demands times a level."""
    scales = {name: level * case.profiles["loads", name, "demand"] for name in case.loads}
    return case.edit(loads={name: {"demand": demand} for name, demand in scales.items()})


def realised(case: Case, error: pd.Series) -> Case:
    return case.with_series({"price": case.series.price + case.series.price.max() * error})


def with_price_scenarios(case: Case) -> Case:
    """The purely stochastic model: each scenario also has the errors of one seeded public day."""
    weights = case.scenarios.probabilities
    errors = _errors().sample(len(weights), random_state=0).to_numpy()
    price = case.series.price.to_numpy()
    paths = price + price.max() * (errors - weights.to_numpy() @ errors)
    return case.with_scenarios(Scenarios({**case.scenarios.columns, "price": paths}, weights))


def deterministic(case: Case, gap: float) -> Result:
    """The CHP units and storages keep the mean scenario's plan. The grid and boilers fill in."""
    plan, session = solve(typical_day.on_average(case), gap=gap), SolveSession(case, gap=gap)
    held = [("units", name, "output") for name in case.units if name.startswith("chp")]
    held += [("storages", name, flow) for name in case.storages for flow in ("charge", "discharge")]
    with session.holding(
        (variable, plan.arrays[kind, name, quantity][0, t - 1])
        for kind, name, quantity in held
        for (_, t), variable in session.model.component(kind)[name].component(quantity).items()
    ):
        return session.result(session.optimise())


def schedules(forecast: Case, gap: float) -> dict[str, Result]:
    """By each strategy, and by the forecast's own optimum."""
    igdt: dict[str, Any] = {
        **UNIFORM_IGDT,
        "margin": public.study(NAME)["week"]["margin"],
        "gap": gap,
    }
    return {
        "seeking": solve(forecast, OPPORTUNITY, **igdt),
        "averse": solve(forecast, ROBUST, **igdt),
        "stochastic": solve(with_price_scenarios(forecast), gap=gap),
        "deterministic": deterministic(forecast, gap),
        "forecast": solve(forecast, gap=gap),
    }


def settle_week(case: Case, levels: Sequence[float], gap: float = GAP) -> pd.DataFrame:
    def settle(day: int) -> dict[str, float]:
        forecast = day_case(case, levels[day])
        actual = realised(forecast, errors.iloc[day])
        return {name: plan.settle(actual) for name, plan in schedules(forecast, gap).items()}

    errors = errors_like_the_papers()
    return pd.DataFrame(run_many(settle, range(7)), np.arange(7) + 1)
