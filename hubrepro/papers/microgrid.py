"""Kia, Shafiekhani, Arasteh, Hashemi, Shafie-khah and Catalão: a 33-bus microgrid under IGDT."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from hubrepro import scenarios
from hubrepro.case.case import Case
from hubrepro.case.scenario_set import Scenarios
from hubrepro.methods.catalogue import solve
from hubrepro.methods.info_gap import AGAINST, InfoGap
from hubrepro.methods.many import Label
from hubrepro.papers import loading, public, ties
from hubrepro.papers.measuring import Findings, energy
from hubrepro.results.result import Result
from hubrepro.solving.hub import Hub
from hubrepro.solving.parallel import run_many
from hubrepro.solving.run import Run

NAME = "microgrid"
# CBC stalls near 2e-4, among the many commitments of like units that cost all but the same.
GAP = 3e-4
# In dollars. Far above a solver's tolerances, and yet a day's penalties come to less than the gap.
_NUDGE = 5e-4

load = partial(loading.load, NAME)


def series(hours: pd.DataFrame | None = None) -> pd.DataFrame:
    """Per-unit profiles from 24 public hours; by default, from the mean weekday."""
    hours = public.mean_weekday() if hours is None else hours
    inputs = public.study(NAME)
    # The dips of the public heat profile are made shallower, to give the paper's peak and total.
    load_factor = inputs["heat"]["daily_total"] / 24 / inputs["heat"]["peak"]
    depth = (1 - load_factor) / (1 - public.per_unit(public.mean_weekday(), "heat").mean())
    return pd.DataFrame(
        {
            "price": public.per_unit(hours, "price"),
            "power": public.per_unit(hours, "rts_load_forecast"),
            "heat": 1 - depth * (1 - public.per_unit(hours, "heat")),
            "wind": hours.rts_wind_forecast / inputs["wind"]["source_rating"],
        }
    )


def three_scenarios(case: Case) -> dict[int, Case]:
    """The paper's: no wind; wind; and wind with the controllable loads free all day."""
    window = {"window": public.study(NAME)["evening_window"]}
    evening = case.edit(shiftable_loads=dict.fromkeys(case.shiftable_loads, window))
    return {1: evening.with_series({"wind": 0}), 2: evening, 3: case}


def _chp_units(hub: Hub) -> dict[str, Any]:
    return {name: unit for name, unit in hub.model.units.items() if name.startswith("chp")}


def _switch_in_order(hub: Hub, groups: Iterable[Iterable[Any]]) -> None:
    """Units that are alike may start in a fixed order, which spares the solver every reordering."""
    hub.model.in_order = pyo.ConstraintList()
    for group in groups:
        for earlier, later in pairwise(group):
            for t in hub.model.steps:
                hub.model.in_order.add(later.on[t] <= earlier.on[t])


def with_heat_network(case: Case) -> Hub:
    """With heat and power both free to move, the CHP units are alike in every way."""
    first, *others = (node for node in case.node_names if node.startswith("heat"))
    hub = Hub(case.edit(lines={f"pipe to {node}": {"nodes": [first, node]} for node in others}))
    _switch_in_order(hub, [_chp_units(hub).values()])
    return hub


def _with_local_heat(case: Case) -> Hub:
    """The case's own model, with rows that change no cost but let a solver close the gap.

    A CHP unit gives no more heat than its bus needs, and units with equal needs are alike.
    """
    hub, alike = Hub(case), defaultdict(list)
    hub.model.local_heat = pyo.ConstraintList()
    for name, unit in _chp_units(hub).items():
        node = str(case.units[name].heat_node)
        alike[case.profiles["loads", node, "demand"].tobytes()].append(unit)
        for (s, t), demand in hub.model.loads[node].demand.items():
            hub.model.local_heat.add(unit.heat[s, t] <= demand * unit.on[t])
    _switch_in_order(hub, alike.values())
    return hub


def schedule(case: Case, heat_network: bool = False) -> Result:
    """The one schedule that is cheapest once ties are broken. The lines must have no limits.

    Boilers stay ready, which costs nothing. Small penalties then favour fewer CHP units, earlier
    shiftable loads, and CHP output that is early in the day and from units of low number.
    """
    hub = with_heat_network(case) if heat_network else _with_local_heat(case)
    run, model, units = Run(hub, gap=0), hub.model, _chp_units(hub)
    running = sum(on for unit in units.values() for on in unit.on.values())
    # Roots, so that no delay weighs just as much as two others, nor an hour as much as a rank.
    delay = sum(
        rank**0.5 * t * start
        for rank, load in enumerate(model.shiftable_loads.values(), 1)
        for t, start in load.start.items()
    )
    output = sum(
        (t / case.steps + (rank / len(units)) ** 0.5) * power
        for rank, unit in enumerate(units.values(), 1)
        for (_, t), power in unit.output.items()
    )
    boilers = [unit for name, unit in model.units.items() if name not in units]
    with run.holding((on, 1) for boiler in boilers for on in boiler.on.values()):
        return ties.nudged(run, _NUDGE * (4 * running + delay + output), GAP)


def schedules(cases: Mapping[Label, Case]) -> dict[Label, Result]:
    """`schedule` for each case, on all cores."""
    return dict(zip(cases, run_many(schedule, cases.values()), strict=True))


def uncertain(case: Case, what: str = "both") -> list[str]:
    """The components behind "load", "wind" or "both". Heat demand is certain, as in the paper."""
    loads = [name for name in case.loads if name.startswith("power")]
    return {"load": loads, "wind": ["wind"], "both": [*loads, "wind"]}[what]


def at_radius(case: Case, radius: float, what: str = "both") -> Case:
    """A positive radius is adverse, and a negative one favourable."""
    return InfoGap(case, uncertain(case, what), AGAINST).at(radius)


def draw(forecast: pd.DataFrame, random: np.random.Generator, count: int) -> Scenarios:
    """A normal factor on the whole day's load, and a Weibull factor on its wind."""
    inputs = public.study(NAME)["sampling"]
    load = scenarios.normal(1, inputs["load_deviation"], count, seed=random)
    wind = scenarios.weibull(1, inputs["wind_shape"], count, seed=random)
    return Scenarios(
        {"power": load * forecast.power.to_numpy(), "wind": wind * forecast.wind.to_numpy()}
    )


def with_errors(samples: pd.DataFrame, forecast: pd.DataFrame) -> pd.DataFrame:
    """Add each sample's errors in load and wind, and whether it lies in the test region."""
    errors = pd.DataFrame(
        {name: samples[f"mean_{name}"] / forecast[name].mean() - 1 for name in ("power", "wind")}
    )
    inside = errors.abs().max(axis=1) <= public.study(NAME)["sampling"]["radius"]
    return samples.join(errors).assign(inside=inside)


def table_1_row(result: Result) -> dict[str, float]:
    return {
        "boiler-heat": energy(result, "units", "output", "boiler"),
        "chp-heat": energy(result, "units", "heat", "chp"),
        "chp-power": energy(result, "units", "output", "chp"),
    }


def calibration_outputs(case: Case) -> Findings:
    result = solve(case, gap=1e-4)
    return {"cost-3": result.objective} | table_1_row(result)


def corrections(case: Case) -> dict[str, float]:
    """The optimal cost with each equation as printed."""
    broken = Run(case, gap=GAP)
    for name, shiftable in case.shiftable_loads.items():
        block = broken.model.shiftable_loads[name]
        block.running.deactivate()
        block.runs_once.deactivate()
        block.is_on = pyo.Var(broken.model.steps, within=pyo.Binary)
        block.printed = pyo.ConstraintList()
        block.printed.add(sum(block.is_on.values()) == shiftable.duration_hours)
        for t in broken.model.steps:
            block.printed.add(block.demand[t] == shiftable.power * block.is_on[t])
    # Multiplying by 0.01 MWh/m³ in place of dividing.
    cheap_gas = case.edit(
        markets={"gas": {"buy_price": case.profiles["markets", "gas", "buy_price"] * 0.01**2}}
    )
    return {
        "(5), (7): gas use times σ": solve(cheap_gas, gap=GAP).objective,
        "(21) to (24): a load may run in pieces": broken.optimise().value,
    }
