"""Each paper's study in small, on any day of the public year, with the assumed inputs redrawn.

A study takes the case, the date, and each `setting` of the paper's ranges.toml. A finding is True
or False, or is left out on a day that can't test it. Under "optima", a study also gives its optimal
costs, which any run finds again within the paper's gap.
"""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from hubrepro.case.case import Case
from hubrepro.methods.catalogue import solve
from hubrepro.methods.monte_carlo import monte_carlo
from hubrepro.papers import (
    htes,
    hybrid_hub,
    information,
    microgrid,
    mulvey_hub,
    public,
    wind_hub,
)
from hubrepro.papers.htes import study as thermal_study
from hubrepro.papers.hybrid_hub import study as hybrid_study
from hubrepro.papers.measuring import Findings
from hubrepro.papers.microgrid import findings as measure
from hubrepro.papers.microgrid import study as grid_study
from hubrepro.papers.mulvey_hub import study as mulvey_study
from hubrepro.papers.wind_hub import study as wind_study
from hubrepro.papers.wind_hub.week import settle_day, week_findings
from hubrepro.results.result import Result
from hubrepro.solving.hub import Hub

MICROGRID_GAP, MICROGRID_RADIUS, MICROGRID_SAMPLES = 5e-3, 0.2, 30
# Selling above the buying price makes the hybrid hub slow. These gaps are about $10 to $15.
_HYBRID_GAP, _HYBRID_GAP_ALONE = 1e-2, 3e-3
GAPS = {
    "microgrid": MICROGRID_GAP,
    "hybrid-hub": _HYBRID_GAP,
    "wind-hub": wind_hub.GAP,
    "mulvey-hub": mulvey_hub.GAP,
    "htes": htes.GAP,
}


def _wind_hub(case: Case, date: pd.Timestamp, margin: float) -> Findings:
    case = case.with_series(wind_hub.series(public.day(date)))
    case = case.with_scenarios(wind_hub.reduced(case.series, date.dayofyear, 2))
    mean = information.on_average(case)
    hubs = {"I": Hub(mean), "II": Hub(wind_study.case_2(mean))}
    igdt = partial(solve, uncertain="grid", uniform_prices=True, gap=wind_hub.GAP)
    curves = {
        (name, method, d): igdt(hubs[name], method, margin=d)
        for name, margins in (("I", (0.03, 0.05)), ("II", (0.01, 0.04)))
        for method in (wind_study.ROBUST, wind_study.OPPORTUNITY)
        for d in margins
    }
    bases = {f"case {name}": solve(hub, gap=wind_hub.GAP) for name, hub in hubs.items()}
    findings = wind_study.curve_findings(bases["case I"], curves)
    forecast = wind_hub.series(public.day(_week_before(date))).price
    costs = settle_day(case.with_series({"price": forecast}), case, margin)
    # The same day seven times over, so that "on every day" comes to "on this day".
    week = week_findings(pd.DataFrame([costs] * 7))
    del week["seeking-wins" if case.series.price.mean() > forecast.mean() else "averse-wins"]
    return findings | week | _optima(bases)


def _optima(results: Mapping[str, Result]) -> Findings:
    return {"optima": {name: result.objective for name, result in results.items()}}


def _week_before(date: pd.Timestamp) -> pd.Timestamp:
    return (date - pd.Timedelta(days=7)).replace(year=date.year)


def _hybrid_hub(
    case: Case, date: pd.Timestamp, heat_price: float, deviation: float, load_deviation: float
) -> Findings:
    series = hybrid_hub.series(public.day(date))
    case = case.with_series(series.assign(heat_price=heat_price * series.heat_price))
    pair = case.with_scenarios(hybrid_hub.reduced(case.series, date.dayofyear, 2, load_deviation))
    hybrid = partial(hybrid_study.hybrid, deviation=deviation)
    mean, run = information.on_average(pair), partial(solve, gap=_HYBRID_GAP)
    results = {
        "deterministic": run(mean),
        "stochastic": run(pair),
        "hybrid": run(pair, **hybrid(5)),
    }
    trading = run(mean, **hybrid(2))
    alone = solve(hybrid_study.without_heat_market(mean), **hybrid(2), gap=_HYBRID_GAP_ALONE)
    nominal, calm = (
        results["deterministic"].objective,
        mean.edit(renewables={"wind": {"available": 0}}),
    )
    wider, windless = run(mean, **hybrid(2, deviation=2 * deviation)), run(calm, **hybrid(2))
    by_budget = {
        deviation: [nominal, trading.objective],
        2 * deviation: [nominal, wider.objective],
    }
    by_wind = pd.Series([windless.objective, trading.objective])
    return (
        hybrid_study.market_findings(alone, trading)
        | hybrid_study.method_findings(results)
        | hybrid_study.dispatch_findings(results["hybrid"])
        | hybrid_study.sweep_findings(pd.DataFrame(by_budget, [0, 2]), by_wind, _HYBRID_GAP)
        | _optima(results | {"trading": trading, "alone": alone, "wider": wider, "calm": windless})
    )


def _mulvey_hub(case: Case, date: pd.Timestamp, load_deviation: float) -> Findings:
    case = case.with_series(mulvey_hub.series(date, public.day(date)))
    case = case.with_scenarios(
        mulvey_hub.reduced(
            case.series, seed=date.dayofyear, date=date, load_deviation=load_deviation
        )
    )
    stochastic = solve(case, gap=mulvey_hub.GAP)
    # A third of the way to a flat cost, so that the cap binds on every day.
    ratio = (1 + 2 * stochastic.scenario_costs.max() / stochastic.objective) / 3
    robust = solve(case, **mulvey_study.capped(ratio), gap=10 * mulvey_hub.GAP)
    sweep = {0: stochastic, 1: robust}
    return (
        mulvey_study.table_findings(stochastic, robust)
        | mulvey_study.sweep_findings(sweep, mulvey_study.procurement(sweep))
        # The cap rests on the stochastic schedule, so the robust cost may move by more than a gap.
        | _optima({"stochastic": stochastic})
    )


def _htes(case: Case, date: pd.Timestamp, price_level: float) -> Findings:
    hub = Hub(case.with_series(price_level * htes.series(date)))
    sweep = {
        (d, budget): thermal_study.as_printed(hub, d, budget)
        for d in (0.05, 0.1)
        for budget in (1, 10, 24)
    }
    neutral = solve(hub, gap=htes.GAP)
    named = {f"{budget} at {d}": result for (d, budget), result in sweep.items()}
    findings = thermal_study.findings(dict.fromkeys([(0.05, 0), (0.1, 0)], neutral) | sweep)
    return findings | _optima({"neutral": neutral} | named)


def _with_even_heat(case: Case, evenness: float) -> Case:
    """Move each bus's share of the heat this part of the way to an equal one."""
    peaks = pd.Series(
        {
            name: case.profiles["loads", name, "demand"].max()
            for name in case.loads
            if name.startswith("heat")
        }
    )
    peaks += evenness * (peaks.mean() - peaks)
    return case.edit(
        loads={
            name: {"demand": {"scale": peak / case.series.heat.max()}}
            for name, peak in peaks.items()
        }
    )


def _with_heat_network(case: Case) -> Hub:
    """The CHP units are then alike, and starting them in order spares the solver much search."""
    hub = Hub(grid_study.with_heat_network(case))
    hub.model.in_order = pyo.ConstraintList()
    for earlier, later in pairwise(grid_study.chp_units(hub).values()):
        for t in hub.model.steps:
            hub.model.in_order.add(later.on[t] <= earlier.on[t])
    return hub


def _microgrid(case: Case, date: pd.Timestamp, evenness: float) -> Findings:
    case = grid_study.on_one_bus(_with_even_heat(case, evenness))
    case = case.with_series(microgrid.series(public.day(date)))
    run, radius, hub = partial(solve, gap=MICROGRID_GAP), MICROGRID_RADIUS, Hub(case)

    def run_at(radius: float, what: str = "both") -> Result:
        hub.update(grid_study.at_radius(case, radius, what))
        return run(hub)

    cases = grid_study.three_scenarios(case)
    results = {1: run(cases[1]), 2: run(cases[2]), 3: run(hub)}
    base, shared = results[3], run(_with_heat_network(case))
    moved = {what: run_at(-radius, what) for what in ("load", "wind")}
    hopeful, robust = run_at(-radius), run_at(radius)
    low, high, noise = hopeful.objective, robust.objective, MICROGRID_GAP * abs(base.objective)
    draw = partial(grid_study.draw, case.series)
    days = grid_study.with_errors(
        monte_carlo(case, robust, draw, MICROGRID_SAMPLES, seed=date.dayofyear, gap=MICROGRID_GAP),
        case.series,
    )
    days = days[days.inside]
    return (
        measure.scenario_findings(results)
        | measure.transfer_findings(base, shared)
        | measure.strategy_findings(base, robust, hopeful)
        | {
            "load-matters-more": abs(moved["load"].objective - base.objective)
            > abs(moved["wind"].objective - base.objective),
            "all-within": days.upper.between(low - noise, high + noise).all(),
            "guarantee": (days.held_upper <= high + noise).all(),
        }
        | _optima({"base": base, "robust": robust, "hopeful": hopeful} | moved)
    )


STUDIES: dict[str, Callable[..., Findings]] = {
    "microgrid": _microgrid,
    "hybrid-hub": _hybrid_hub,
    "wind-hub": _wind_hub,
    "mulvey-hub": _mulvey_hub,
    "htes": _htes,
}
# The findings that compare optimal costs and nothing else, and the pairs that each compares.
# The others look at a schedule, and another run may stop at another one.
COMPARISONS = {
    "microgrid": {"load-matters-more": [("load", "wind")]},
    "hybrid-hub": {
        "market-saves": [("alone", "trading")],
        "method-order": [("deterministic", "stochastic"), ("stochastic", "hybrid")],
        "budget-raises-cost": [("deterministic", "trading")],
        "deviation-raises-cost": [("trading", "wider")],
        "wind-lowers-cost": [("calm", "trading")],
    },
    "htes": {
        "profit-falls": [("neutral", "24 at 0.1")],
        "wider-costs-more": [(f"{budget} at 0.05", f"{budget} at 0.1") for budget in (1, 10, 24)],
    },
}


def qualitative(findings: Findings) -> dict[str, Any]:
    return {
        key: bool(value) for key, value in findings.items() if isinstance(value, bool | np.bool_)
    }
