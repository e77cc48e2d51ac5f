"""The hub of plain_hub.py as a student would write it in Pyomo, with the rows of `hub.model`."""

from typing import Any

import pandas as pd
import pyomo.environ as pyo

from benchmarks.plain_hub import BOILER, CHP, FEE, GAS, PUMP, STORES, TIE

UNITS = {"chp": CHP, "boiler": BOILER, "pump": PUMP}


def model(series: pd.DataFrame) -> Any:
    data, m = series.to_dict("list"), pyo.ConcreteModel()
    m.hours = pyo.RangeSet(0, len(series) - 1)
    m.buy, m.sell = (pyo.Var(m.hours, bounds=(0, TIE)) for _ in range(2))
    m.gas, m.wind = (pyo.Var(m.hours, bounds=(0, None)) for _ in range(2))
    m.selling = pyo.Var(m.hours, within=pyo.Binary)
    m.buy_mode = pyo.Constraint(m.hours, rule=lambda m, t: m.buy[t] <= TIE * (1 - m.selling[t]))
    m.sell_mode = pyo.Constraint(m.hours, rule=lambda m, t: m.sell[t] <= TIE * m.selling[t])
    m.available = pyo.Constraint(m.hours, rule=lambda m, t: m.wind[t] <= data["wind"][t])
    m.units, m.stores = pyo.Block(list(UNITS), rule=_unit), pyo.Block(list(STORES), rule=_storage)
    m.spill = pyo.Var(["power", "heat", "gas"], m.hours, bounds=(0, 0))
    chp, boiler, pump = (m.units[name].output for name in UNITS)
    battery, tank = m.stores.values()

    @m.Constraint(m.hours)
    def power(m: Any, t: int) -> object:
        supply = m.buy[t] + m.wind[t] + chp[t] + battery.discharge[t]
        use = m.sell[t] + pump[t] / PUMP["efficiency"] + battery.charge[t] + m.spill["power", t]
        return supply - use == data["power"][t]

    @m.Constraint(m.hours)
    def heat(m: Any, t: int) -> object:
        supply = CHP["heat_ratio"] * chp[t] + boiler[t] + pump[t] + tank.discharge[t]
        return supply - tank.charge[t] - m.spill["heat", t] == data["heat"][t]

    @m.Constraint(m.hours)
    def fuel(m: Any, t: int) -> object:
        use = chp[t] / CHP["efficiency"] + boiler[t] / BOILER["efficiency"]
        return m.gas[t] == use + m.spill["gas", t]

    m.cost = pyo.Objective(
        expr=sum(
            (price + FEE) * m.buy[t] - price * m.sell[t] + GAS * m.gas[t]
            for t, price in enumerate(data["price"])
        )
    )
    return m


def _unit(b: Any, name: str) -> None:
    hours, most = b.model().hours, UNITS[name]["max_output"]
    b.output, b.on = pyo.Var(hours, bounds=(0, most)), pyo.Var(hours, within=pyo.Binary)
    b.start, b.stop = (pyo.Var(hours, within=pyo.UnitInterval) for _ in range(2))
    b.limit = pyo.Constraint(hours, rule=lambda b, t: b.output[t] <= most * b.on[t])
    b.min_up = pyo.Constraint(hours, rule=lambda b, t: b.start[t] <= b.on[t])
    b.min_down = pyo.Constraint(hours, rule=lambda b, t: b.stop[t] <= 1 - b.on[t])
    b.switching = pyo.Constraint(
        hours, rule=lambda b, t: b.on[t] - (b.on[t - 1] if t else 0) == b.start[t] - b.stop[t]
    )


def _storage(b: Any, name: str) -> None:
    hours, (_, capacity, power, efficiency, retention) = b.model().hours, STORES[name]
    b.charge, b.discharge = (pyo.Var(hours, bounds=(0, power)) for _ in range(2))
    b.level, b.charging = pyo.Var(hours, bounds=(0, capacity)), pyo.Var(hours, within=pyo.Binary)
    b.charge_mode = pyo.Constraint(hours, rule=lambda b, t: b.charge[t] <= power * b.charging[t])
    b.discharge_mode = pyo.Constraint(
        hours, rule=lambda b, t: b.discharge[t] <= power * (1 - b.charging[t])
    )
    b.final = pyo.Constraint(expr=b.level[hours.last()] >= 0)

    @b.Constraint(hours)
    def inventory(b: Any, t: int) -> object:
        kept = retention * b.level[t - 1] if t else 0
        return b.level[t] == kept + efficiency * b.charge[t] - b.discharge[t] / efficiency
