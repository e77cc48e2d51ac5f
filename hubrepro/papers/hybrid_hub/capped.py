"""A second reading of the hybrid hub, fitted to all of Table 5.

It departs from the paper twice. The CHP unit's output is limited to Table 1's ramp figure. And the
budget Γ counts within each hour, not over the day as in (41) and (42), so at Γ = 2 every hour's
prices deviate. Both changes, and the form and ranges of the profiles, were chosen with every
reported number in view. The fit can show that Table 5 can arise so, and no more.
"""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import differential_evolution, least_squares

from hubrepro import Case, Scenarios, solve
from hubrepro.methods.budget import SIDES, protect
from hubrepro.papers import hybrid_hub, public
from hubrepro.papers.alternative_optima import optimal_range
from hubrepro.papers.calibration import (
    FreeParameter,
    Reported,
    Values,
    plain,
    public_shapes,
    relative_errors,
    uncalibrated,
)
from hubrepro.papers.hybrid_hub import GAP, NAME, study
from hubrepro.papers.hybrid_hub.calibration import FALL, supplied
from hubrepro.papers.hybrid_hub.findings import all_findings, market_findings, sweep_findings
from hubrepro.papers.hybrid_hub.linear_hub import LinearHub
from hubrepro.papers.measuring import Findings
from hubrepro.papers.nearest_profile import falling, nearest
from hubrepro.papers.public import HOURS
from hubrepro.papers.typical_day import on_average
from hubrepro.session import SolveSession

# Table 1's ramp figure, in kW.
LIMIT = 800
# Table 5's independent numbers: the CHP unit's heat follows from its electricity.
TARGETS = (
    *("cost-1", "import-1", "export-1", "chp-power-1"),
    *("cost-2", "import-2", "export-2", "heat-import-2", "heat-export-2", "chp-power-2"),
)
# An exponent of 0 flattens a shape, 1 keeps it, and a negative one turns it over.
FREE = {
    "power": FreeParameter("Demand for power (share of Table 5's supply and the wind)", 0.88, 1.04),
    "power exponent": FreeParameter("Exponent of the public demand for power", 0, 1.5),
    "heat": FreeParameter(
        "Demand for heat away from its peak (share of its base value)", 0.08, 0.28
    ),
    "heat exponent": FreeParameter("Exponent of the public demand for heat", -2, 1),
    "price": FreeParameter("Mean price of electricity (share of its base value)", 0.15, 0.85),
    "price exponent": FreeParameter("Exponent of the public price", 0, 3),
    "heat price": FreeParameter("Mean price of heat (share of its base value)", 0.15, 0.7),
    "heat price by demand": FreeParameter("Exponent of the heat demand in the price of heat", 0, 1),
    "heat price by price": FreeParameter("Exponent of the public price in the price of heat", 0, 3),
    "gas": FreeParameter("Price of gas (share of its base value)", 0.4, 1),
    "heat_market": FreeParameter("Limit on trading heat (kW)", 500, 2000),
    "deviation": FreeParameter("Deviation of the prices (share)", 0.21, 0.4),
}
# The standard deviation of the bell that lifts the heat demand to its base value, in hours.
PEAK_WIDTH = 1.5
# Fig. 6 shows the boiler at work with the market. Less than this many kWh counts as a miss.
LEAST_BOILER_HEAT = 200
# The search makes this many rounds, of so many generations.
ROUNDS, GENERATIONS = 6, 20
# With the printed budget, two adverse hours must add a fifth to the cost. That takes a large one.
DAILY_DEVIATION = FREE["deviation"]._replace(low=1, high=4)
Factors = Mapping[str, np.ndarray]


@cache
def flat_case(start: int, limit: float) -> Case:
    """The limited hub with every hourly factor at 1, and scenarios that scatter around that."""
    series = hybrid_hub.series(public_shapes(start))
    series = series.assign(power=1.0, heat=1.0, price=1.0, heat_price=1.0).round(5)
    chp = {"max_output": limit, "must_run": True}
    chp |= dict.fromkeys(("min_output", "startup_limit", "shutdown_limit"), 0)
    case = uncalibrated(NAME).with_series(series).with_scenarios(_drawn(start))
    return case.edit(units={"chp": chp})


@cache
def _drawn(start: int) -> Scenarios:
    series = hybrid_hub.series(public_shapes(start)).assign(power=1.0, heat=1.0)
    drawn = hybrid_hub.reduced(series, start)
    columns = {name: rows.round(5) for name, rows in drawn.columns.items()}
    return Scenarios(columns, drawn.probabilities.round(5))


def _per_mean(shape: np.ndarray) -> np.ndarray:
    return shape / shape.mean()


def profiles(reported: Reported, start: int) -> Callable[[Values], Factors]:
    """The hourly factors, as a function of the free numbers."""
    shapes, case = hybrid_hub.series(public_shapes(start)), flat_case(start, LIMIT)
    falls = falling(reported["power-falls"], FALL)
    power, price = (
        nearest(shape / shape.mean(), falls).to_numpy() for shape in (shapes.power, shapes.price)
    )
    heat = shapes.heat.to_numpy()
    peak = np.exp(-0.5 * ((HOURS.to_numpy() - reported["heat-falls"][0]) / PEAK_WIDTH) ** 2)
    means = on_average(case).profiles
    supply = supplied(reported)[0] + means["renewables", "wind", "available"].sum()
    supply /= means["loads", "power", "demand"].sum()

    def factors(values: Values) -> Factors:
        off_peak = values["heat"] * _per_mean(heat ** values["heat exponent"])
        demand = off_peak + (1 - off_peak) * peak
        follows = demand ** values["heat price by demand"] * price ** values["heat price by price"]
        return {
            "power": values["power"] * supply * _per_mean(power ** values["power exponent"]),
            "heat": demand,
            "price": values["price"] * _per_mean(price ** values["price exponent"]),
            "heat_price": values["heat price"] * _per_mean(follows),
            "gas_price": np.full(len(HOURS), values["gas"]),
        }

    return factors


def build(reported: Reported, start: int, values: Values, limit: float = LIMIT) -> Case:
    case, factors = flat_case(start, limit), profiles(reported, start)(values)
    drawn = case.scenarios
    columns = {name: (factors.get(name, 1) * rows).round(5) for name, rows in drawn.columns.items()}
    trade = dict.fromkeys(("max_buy", "max_sell"), values["heat_market"])
    return (
        case.with_series(pd.DataFrame(factors, HOURS).round(5))
        .with_scenarios(Scenarios(columns, drawn.probabilities))
        .edit(markets={"heat_market": trade})
    )


def _rows(alone: LinearHub, trading: LinearHub, hours: Factors, values: Values) -> Findings:
    return {
        f"{key}-{n}": value
        for n, hub, heat_limit in ((1, alone, 0), (2, trading, values["heat_market"]))
        for key, value in hub.totals(hours, values["deviation"], heat_limit).items()
    }


def quick_misfit(
    reported: Reported, flat: Case, factors: Callable[[Values], Factors]
) -> Callable[[np.ndarray], np.ndarray]:
    """From the free numbers, the relative error of each target, and then the boiler's shortfall."""
    alone, trading = LinearHub(flat), LinearHub(flat)
    wanted = np.array([reported[key] for key in TARGETS])

    def missed(point: np.ndarray) -> np.ndarray:
        values = dict(zip(FREE, point, strict=True))
        rows = _rows(alone, trading, factors(values), values)
        ours = [rows[key] for key in TARGETS]
        # An idle boiler weighs as much as an error of 10 %.
        idle = 0.1 * max(0, 1 - rows["boiler-2"] / LEAST_BOILER_HEAT)
        return np.append(ours / wanted - 1, idle)

    return missed


def quick_table(reported: Reported, start: int, values: Values, limit: float = LIMIT) -> Findings:
    """The targets and the boiler's heat, on all ten scenarios."""
    hub = LinearHub(flat_case(start, limit))
    return _rows(hub, hub, profiles(reported, start)(values), values)


def search(reported: Reported, start: int, limit: float = LIMIT) -> dict[str, float]:
    """By seeded differential evolution, since the energies move in jumps.

    It runs on the mean scenario, and each round adds what the ten changed at the last best point.
    """
    flat, factors = flat_case(start, limit), profiles(reported, start)
    on_mean, on_all = (quick_misfit(reported, case, factors) for case in (on_average(flat), flat))
    correction, population, best = np.zeros(len(TARGETS) + 1), "latinhypercube", []
    random = np.random.default_rng(start)
    for _ in range(ROUNDS):
        found = differential_evolution(
            lambda point, added: np.linalg.norm(on_mean(point) + added),
            [(free.low, free.high) for free in FREE.values()],
            (correction,),
            "currenttobest1bin",
            GENERATIONS,
            popsize=3,
            tol=0,
            mutation=(0.4, 0.9),
            recombination=0.9,
            rng=random,
            polish=False,
            init=population,
        )
        population, point = found.population, np.array([float(f"{x:.4g}") for x in found.x])
        missed = on_all(point)
        correction = missed - on_mean(point)
        best.append((np.linalg.norm(missed), point.tolist()))
    return dict(zip(FREE, min(best)[1], strict=True))


def daily_table(case: Case, deviation: float, gap: float = GAP) -> Findings:
    """The targets and the stochastic cost, with Γ counted over the day as in (41) and (42)."""
    method = study.hybrid(public.study(NAME)["robust"]["table_5_budget"], deviation)
    hubs = study.without_heat_market(case), case
    found = market_findings(*(solve(hub, **method, gap=gap) for hub in hubs))
    return {key: found[key] for key in TARGETS} | {"stochastic": solve(case, gap=gap).objective}


def refit_with_daily_budget(reported: Reported, values: Values) -> dict[str, float]:
    """Would the limit alone do? Each trial takes three MILPs, so we only refine `values`."""
    ranges = FREE | {"deviation": DAILY_DEVIATION}
    low, high = np.transpose([(free.low, free.high) for free in ranges.values()])
    begin = {**values, "deviation": (DAILY_DEVIATION.low + DAILY_DEVIATION.high) / 2}

    def at(place: np.ndarray) -> dict[str, float]:
        """A place runs from 1 to 2, since SciPy's differences are relative to it."""
        found = low + (place - 1) * (high - low)
        return {name: float(f"{x:.4g}") for name, x in zip(ranges, found, strict=True)}

    def missed(place: np.ndarray) -> list[float]:
        trial = at(place)
        ours = daily_table(on_average(build(reported, 0, trial)), trial["deviation"], gap=1e-3)
        return list(relative_errors(ours, reported, *ours).values())

    place = 1 + (np.array([begin[name] for name in ranges]) - low) / (high - low)
    return at(least_squares(missed, place, bounds=(1, 2), diff_step=0.04, max_nfev=8).x)


def findings(case: Case, values: Values) -> Findings:
    """Our value for every claim that needs the model. The sweeps are on the mean scenario."""
    deviation, mean = values["deviation"], on_average(case)

    def cost(hub: Case, budget: float, deviation: float) -> float:
        return solve(hub, **study.hybrid(budget, deviation), gap=GAP).objective

    budgets = (0, study.EVERY_HOUR)
    by_budget = {d: {g: cost(mean, g, d) for g in budgets} for d in (deviation / 2, deviation)}
    calm = mean.edit(renewables={"wind": {"available": 0}})
    by_wind = pd.Series([cost(hub, study.EVERY_HOUR, deviation) for hub in (calm, mean)])
    sweeps = sweep_findings(pd.DataFrame(by_budget), by_wind, GAP)
    return all_findings(case, deviation, by_hour=True) | sweeps


def calibrate(reported: Reported, start: int) -> tuple[Case, dict[str, Any]]:
    """The case, and its record. Only the first, which is shipped, is tried on every claim."""
    values = search(reported, start)
    case, found = build(reported, start, values), quick_table(reported, start, values)
    found["deterministic"] = solve(on_average(case), gap=GAP).objective
    if start == 0:
        found |= findings(case, values)
    return case, plain({"values": values, "findings": found, "series": case.series.to_dict("list")})


def energy_ranges(case: Case, deviation: float, share: float) -> dict[str, tuple[float, float]]:
    """Bounds on the electricity traded, over the schedules within this share of the least cost."""
    best = solve(case, **study.hybrid(study.EVERY_HOUR, deviation), gap=GAP)
    session = SolveSession(case, gap=share)
    grid = session.model.markets["grid"]
    flows = {study.ROWS["import"]: grid.buy, study.ROWS["export"]: grid.sell}
    weights = case.scenarios.probabilities
    with protect(session, study.MARKETS, deviation, study.EVERY_HOUR, SIDES):
        return {
            key: optimal_range(session, best, sum(float(weights[s]) * flow[s, t] for s, t in flow))
            for key, flow in flows.items()
        }
