"""The hybrid hub's study: the heat market, three methods, and the equations as printed."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from hubrepro import Case, Result, compare
from hubrepro.methods.budget import SIDES, protect, worst_case
from hubrepro.papers import alternative_optima, as_printed, public, typical_day
from hubrepro.papers.hybrid_hub import NAME
from hubrepro.papers.measuring import energy
from hubrepro.session import SolveSession

MARKETS = ["grid", "heat_market"]
METHODS = "deterministic", "stochastic", "hybrid"
# The capped reading gives Γ to each hour. Any Γ of 1 or more is then this budget for the day.
EVERY_HOUR = 24
ROWS = {
    "cost": "Cost ($)",
    "import": "Electricity bought (kWh)",
    "export": "Electricity sold (kWh)",
    "heat-import": "Heat bought (kWh)",
    "heat-export": "Heat sold (kWh)",
    "chp-power": "CHP electricity (kWh)",
    "chp-heat": "CHP heat (kWh)",
}


def without_heat_market(case: Case) -> Case:
    return case.edit(markets={"heat_market": {"max_buy": 0, "max_sell": 0}})


def hybrid(budget: float, deviation: float | None = None) -> dict[str, Any]:
    """The arguments of `solve` for the paper's method."""
    if deviation is None:
        deviation = public.study(NAME)["robust"]["deviation"]
    return {"method": "budget", "uncertain": MARKETS, "deviation": deviation, "budget": budget}


def at_worst_prices(case: Case, deviation: float) -> Case:
    """Every hour's prices have moved against the hub, as they may at a budget of `EVERY_HOUR`."""
    factors = {"buy_price": 1 + deviation, "sell_price": 1 - deviation}
    markets = {
        name: {side: x * case.profiles["markets", name, side][0] for side, x in factors.items()}
        for name in MARKETS
    }
    return case.edit(markets=markets)


def heat_cost(case: Case, name: str) -> float:
    """Of a kWh from this unit at the highest gas price, if any electricity is thrown away."""
    unit: Any = case.units[name]
    gas = case.profiles["markets", "gas", "buy_price"].max()
    return (unit.marginal_cost + gas / unit.efficiency) / (unit.heat_ratio or 1)


def totals(result: Result) -> dict[str, float]:
    """A row of Table 5."""
    return {
        "cost": result.objective,
        "import": energy(result, "markets", "buy", "grid"),
        "export": energy(result, "markets", "sell", "grid"),
        "heat-import": energy(result, "markets", "buy", "heat"),
        "heat-export": energy(result, "markets", "sell", "heat"),
        "chp-power": energy(result, "units", "output", "chp"),
        "chp-heat": energy(result, "units", "heat", "chp"),
    }


def boiler_heat(result: Result) -> float:
    return energy(result, "units", "output", "boiler")


def energy_tolerance(result: Result, gap: float) -> float:
    """About how far, in kWh, the trades and outputs can move at no more cost than the gap.

    Each market keeps its direction in each hour, so that linear programs will do.
    """
    session, case = SolveSession(result.case, gap=gap), result.case
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(session.model)
    flows = [session.model.units[name].output for name in case.units]
    barred = []
    for name in MARKETS:
        market = session.model.markets[name]
        flows += [market.buy, market.sell]
        sells = result.arrays["markets", name, "sell"].ravel() > 1e-3
        barred += [
            (market.buy if selling else market.sell)[index]
            for index, selling in zip(market.sell, sells, strict=True)
        ]
    weights = case.scenarios.probabilities
    energies = [float(weights[s]) * flow[s, t] for flow in flows for s, t in flow]
    deviation, budget = (result.options.get(key, 0) for key in ("deviation", "budget"))
    with (
        session.holding([*session.first_stage_of(result), *((trade, 0) for trade in barred)]),
        protect(session, MARKETS, deviation, budget, SIDES),
    ):
        return alternative_optima.optimal_spread(session, result, energies)


def corrections(case: Case, deviation: float, gap: float) -> dict[str, float]:
    """The mean scenario's cost at Table 5's budget, corrected and with each printed slip."""
    case, budget = typical_day.on_average(case), public.study(NAME)["robust"]["table_5_budget"]
    free = {name: {"buy_price": 0, "sell_price": 0} for name in MARKETS}
    both = sum(case.profiles["markets", name, "sell_price"] for name in MARKETS)
    misplaced = {"grid": {"sell_price": both}, "heat_market": {"sell_price": 0}}
    per_cubic_metre = {"gas_price": case.series.gas_price / 10}
    edited = {
        "None (our model)": case,
        "(4) leaves out the trades": case.edit(markets=free),
        "(6) divides the gas price by a heating value, say 10": case.with_series(per_cubic_metre),
        "(10) corrected, so that the CHP unit may stop": case.edit(
            units={"chp": {"must_run": False}}
        ),
        "(25) pays the heat price on electricity": case.edit(markets=misplaced),
    }
    costs = compare(edited, **hybrid(budget, deviation), gap=gap).objective.to_dict()
    no_heat_bought = case.edit(markets={"heat_market": {"max_buy": 0}})
    for label, session, sides in (
        (
            "(33), (34) swap charge and discharge",
            as_printed.with_reversed_storage(case, gap),
            SIDES,
        ),
        ("(34) subtracts the heat bought", SolveSession(no_heat_bought, gap=gap), SIDES),
        ("(36) raises the selling prices", SolveSession(case, gap=gap), ("buy",)),
    ):
        with protect(session, MARKETS, deviation, budget, sides):
            costs[label] = session.optimise().value
    return costs


def market_tolerances(alone: Result, trading: Result, gap: float) -> dict[str, float]:
    """How far another run's numbers in `market_findings` may lie from these."""
    within: dict[str, float] = {}
    for n, result in enumerate((alone, trading), 1):
        within |= dict.fromkeys((f"{key}-{n}" for key in ROWS), energy_tolerance(result, gap))
        within[f"cost-{n}"] = gap * abs(result.objective)
    return within | {"saving": 100 * 2 * gap * abs(trading.objective / alone.objective)}


def tolerances(results: Mapping[str, Result], gap: float) -> dict[str, float]:
    """The same for `read_off`."""
    costs = {name: gap * abs(results[name].objective) for name in METHODS}
    return market_tolerances(results["I"], results["II"], gap) | costs


def running_cost(result: Result) -> float:
    return result.costs["units"].sum() + result.costs["markets", "gas"]


def exposed_cost(result: Result, like: Result) -> float:
    """What a schedule costs at the worst of the prices that `like` was scheduled for."""
    return worst_case(result, MARKETS, like.options["deviation"], like.options["budget"])


def exposed_costs(results: Mapping[str, Result], gap: float) -> tuple[pd.Series, float]:
    """That cost for each method, and how far alternative optima can move it."""
    like = results["hybrid"]
    costs = {name.capitalize(): exposed_cost(results[name], like) for name in METHODS}
    highest = max(abs(like.case.profiles["markets", m, "sell_price"]).max() for m in MARKETS)
    moved = max(energy_tolerance(results[name], gap) for name in METHODS)
    within = gap * abs(like.objective) + moved * like.options["deviation"] * highest
    return pd.Series(costs, name=f"Worst case at Γ = {like.options['budget']:g} ($)"), within
