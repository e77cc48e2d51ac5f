"""A hub with no commitment, for hubrepro and for PyPSA: over many hours, or in many scenarios."""

import logging
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

SERIES = Path(__file__).resolve().parent.parent / "data" / "series"
GAS, FEE, TIE = 22.0, 4.0, 12.0
CHP = {"efficiency": 0.38, "heat_ratio": 1.2, "max_output": 4.0}
BOILER = {"efficiency": 0.9, "max_output": 12.0}
PUMP = {"efficiency": 3.0, "max_output": 3.0}
# Node, capacity, power, one-way efficiency and hourly retention.
STORES = {"battery": ("power", 8.0, 2.0, 0.95, 1.0), "tank": ("heat", 20.0, 4.0, 0.98, 0.995)}
# With scenarios: the extra cost of trading in real time, and the settings of mean-CVaR.
REAL_TIME, CONFIDENCE, WEIGHT = 8.0, 0.9, 0.5
Columns = dict[str, np.ndarray]


def profiles(hours: int, negative_share: float = 0) -> pd.DataFrame:
    """The public year with no price below 1; then its cheapest hours are moved to -60 up to -5."""
    names = ("prices", "standard_loads", "rts_forecasts")
    tables = [pd.read_csv(SERIES / f"{name}.csv", index_col=0) for name in names]
    year = pd.concat(tables, axis=1)[:hours]
    price = np.maximum(year.price.to_numpy(), 1)
    cheapest = np.argsort(year.price.to_numpy(), kind="stable")[: round(negative_share * hours)]
    price[cheapest] = np.linspace(-60, -5, len(cheapest))
    return pd.DataFrame(
        {
            "price": price,
            "power": 6 * year.household.to_numpy() / year.household.max(),
            "heat": 10 * year.heat.to_numpy() / year.heat.max(),
            "wind": 5 * year.rts_wind_actual.to_numpy() / year.rts_wind_actual.max(),
        }
    )


def scenarios(count: int) -> tuple[pd.DataFrame, Columns]:
    """A day in March, and random errors around it that persist from hour to hour."""
    day, rng = profiles(8760)[1800:1824].reset_index(drop=True), np.random.default_rng(0)
    # So that the hub has something to buy in most hours, and wind to be unsure of.
    day = day.assign(power=2 * day.power, wind=2.5)
    columns = {}
    for name, deviation in {"price": 0.2, "power": 0.1, "heat": 0.1, "wind": 0.4}.items():
        errors = rng.standard_normal((count, 24))
        for step in range(1, 24):
            errors[:, step] = 0.8 * errors[:, step - 1] + 0.6 * errors[:, step]
        columns[name] = day[name].to_numpy() * np.maximum(1 + deviation * errors, 0.05)
    return day, columns


def case(series: pd.DataFrame, columns: Columns | None = None) -> Any:
    """With the scenarios' `columns`, the hub may also buy a day ahead, at the price of `series`."""
    from hubrepro.case.case import Case
    from hubrepro.case.scenario_set import Scenarios, single_scenario
    from hubrepro.case.schema import parse_layout

    prices = {"buy_price": "buy", "sell_price": "price"}
    content: dict[str, Any] = {
        "steps": len(series),
        "markets": {
            "grid": {"node": "power", "max_buy": TIE, "max_sell": TIE} | prices,
            "gas": {"node": "gas", "buy_price": GAS},
        },
        "loads": {name: {"node": name, "demand": name} for name in ("power", "heat")},
        "renewables": {"wind": {"node": "power", "available": "wind"}},
        "units": {
            "chp": {"node": "power", "input_node": "gas", "heat_node": "heat"} | CHP,
            "boiler": {"node": "heat", "input_node": "gas"} | BOILER,
            "pump": {"node": "heat", "input_node": "power"} | PUMP,
        },
        "storages": {
            name: {"node": node, "capacity": capacity, "hourly_retention": retention}
            | dict.fromkeys(("max_charge", "max_discharge"), power)
            | dict.fromkeys(("charge_efficiency", "discharge_efficiency"), efficiency)
            for name, (node, capacity, power, efficiency, retention) in STORES.items()
        },
    }
    table, drawn = series.assign(buy=series.price + FEE), single_scenario()
    if columns:
        ahead = {"node": "power", "buy_price": "ahead", "max_buy": TIE, "day_ahead": True}
        content["markets"]["ahead"] = ahead
        table["ahead"] = series.price
        sale, purchase = _real_time_prices(columns["price"])
        drawn = Scenarios(columns | {"price": sale, "buy": purchase})
    return Case.assemble(parse_layout(content, "plain hub"), table, drawn, "plain hub")


def _real_time_prices(price: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.maximum(price - REAL_TIME, 1), price + REAL_TIME


def pypsa_optimum(
    series: pd.DataFrame, columns: Columns | None = None, risk: bool = False, algorithm: str = ""
) -> float:
    """`algorithm` is HiGHS's option `solver`; without it, HiGHS chooses the simplex method."""
    net = _network(series)
    if columns:
        _add_scenarios(net, series, columns)
    if risk:
        net.set_risk_preference(alpha=CONFIDENCE, omega=WEIGHT)
    net.optimize(
        solver_name="highs",
        solver_options={"threads": 1, "output_flag": False, "solver": algorithm or "choose"},
        io_api="direct",
        log_to_console=False,
        extra_functionality=_buy_ahead_once if columns else None,
    )
    return float(net.objective)


def _network(series: pd.DataFrame) -> Any:
    import pypsa

    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    net: Any = pypsa.Network(snapshots=series.index)
    net.add("Bus", ["power", "heat", "gas"])
    for name in ("power", "heat"):
        net.add("Load", name, bus=name, p_set=series[name])
    net.add("Generator", "buy", bus="power", p_nom=TIE, marginal_cost=series.price + FEE)
    sale = {"p_min_pu": -1, "p_max_pu": 0, "marginal_cost": series.price}
    net.add("Generator", "sell", bus="power", p_nom=TIE, **sale)
    net.add("Generator", "gas", bus="gas", p_nom=np.inf, marginal_cost=GAS)
    net.add("Generator", "wind", bus="power", p_nom=1, p_max_pu=series.wind)
    heat = {"bus2": "heat", "efficiency2": CHP["efficiency"] * CHP["heat_ratio"]}
    for name, source, node, unit, more in (
        ("chp", "gas", "power", CHP, heat),
        ("boiler", "gas", "heat", BOILER, {}),
        ("pump", "power", "heat", PUMP, {}),
    ):
        size = {"efficiency": unit["efficiency"], "p_nom": unit["max_output"] / unit["efficiency"]}
        net.add("Link", name, bus0=source, bus1=node, **size, **more)
    for name, (node, capacity, power, efficiency, retention) in STORES.items():
        net.add(
            "StorageUnit",
            name,
            bus=node,
            p_nom=power,
            max_hours=capacity / power,
            efficiency_store=efficiency,
            efficiency_dispatch=efficiency,
            standing_loss=1 - retention,
        )
    return net


def _add_scenarios(net: Any, series: pd.DataFrame, columns: Columns) -> None:
    net.add("Generator", "ahead", bus="power", p_nom=TIE, marginal_cost=series.price)
    names = [f"s{number}" for number in range(len(columns["price"]))]
    net.set_scenarios(names)
    sale, purchase = _real_time_prices(columns["price"])
    for table, component, values in (
        (net.loads_t.p_set, "power", columns["power"]),
        (net.loads_t.p_set, "heat", columns["heat"]),
        (net.generators_t.p_max_pu, "wind", columns["wind"]),
        (net.generators_t.marginal_cost, "buy", purchase),
        (net.generators_t.marginal_cost, "sell", sale),
    ):
        table.loc[:, [(name, component) for name in names]] = values.T


def _buy_ahead_once(net: Any, snapshots: pd.Index) -> None:
    """PyPSA's own first stage holds only capacities, so non-anticipativity is a constraint."""
    plan = net.model.add_variables(coords=[snapshots], name="plan")
    net.model.add_constraints(net.model["Generator-p"].sel(name="ahead") == plan, name="one-plan")
