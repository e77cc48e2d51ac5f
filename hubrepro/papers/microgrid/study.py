"""The microgrid's study: its three scenarios, its radii and its sampled days."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import chain, pairwise
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from hubrepro import Case, Hub, Result, Scenarios, scenarios, solve
from hubrepro._engine.parallel import run_many
from hubrepro.analysis.solve_many import Label
from hubrepro.methods.info_gap import AGAINST, InfoGap
from hubrepro.papers import alternative_optima, public
from hubrepro.papers.calibration import uncalibrated
from hubrepro.papers.measuring import energy
from hubrepro.papers.microgrid import GAP, NAME
from hubrepro.session import SolveSession

# In dollars. Far above a solver's tolerances, and yet a day's penalties come to less than the gap.
_PENALTY = 2e-4
# The points of Figs 13 to 15: a scenario, what is uncertain, and a radius, positive if adverse.
CURVES = [
    *((n, "both", radius) for n in (1, 2, 3) for radius in (-0.2, -0.1, 0, 0.1, 0.2)),
    *((3, "load", radius) for radius in (-0.2, 0, 0.2)),
    *((3, "wind", radius) for radius in (-1, -0.2, 0, 0.2, 1)),
]


def three_scenarios(case: Case) -> dict[int, Case]:
    """The paper's: no wind; wind; and wind with the controllable loads free all day.

    Where some buses have no CHP unit at work, the first scenario has one unit more.
    """
    window = {"window": public.study(NAME)["evening_window"]}
    evening = case.edit(shiftable_loads=dict.fromkeys(case.shiftable_loads, window))
    calm = with_units(evening.with_series({"wind": 0}), idle_units(case)[:1])
    return {1: calm, 2: evening, 3: case}


def idle_units(case: Case) -> list[str]:
    return [name for name in uncalibrated(NAME).units if name not in case.units]


def with_units(case: Case, names: Iterable[str]) -> Case:
    """Put idle CHP units to work, each at its own bus, or at the only one after `on_one_bus`."""
    sites = {name: uncalibrated(NAME).units[name] for name in names}
    like = case.units["chp1"].model_dump(exclude_none=True)
    units = {name: like | {"heat_node": site.heat_node} for name, site in sites.items()}
    for name, site in sites.items():
        if site.node in case.node_names:
            units[name]["node"] = site.node
    return case.edit(units=units)


def freed(case: Case, idle_begin_on: bool) -> Case:
    """Every CHP unit is there, and may start and stop."""
    idle = idle_units(case)
    case = with_units(case, idle)
    if not idle_begin_on:
        case = case.edit(units={name: {"initial_output": 0} for name in idle})
    return case.edit(units={name: {"must_run": False} for name in case.units})


def on_one_bus(case: Case) -> Case:
    """Lines with no limits and no losses change no cost, but they are much of the model."""
    changes: dict[str, dict[str, Any]] = {"lines": dict.fromkeys(case.lines)}
    for kind, name, part in case.components():
        if getattr(part, "node", "").startswith("bus"):
            changes.setdefault(kind, {})[name] = {"node": "bus1"}
    return case.edit(**changes)


def with_heat_network(case: Case) -> Case:
    first, *others = (node for node in case.node_names if node.startswith("heat"))
    return case.edit(lines={f"pipe to {node}": {"nodes": [first, node]} for node in others})


def chp_units(hub: Hub) -> dict[str, Any]:
    return {name: unit for name, unit in hub.model.units.items() if name.startswith("chp")}


def schedule(case: Case) -> Result:
    """One of the alternative optima, picked by a rule. The lines must have no limits.

    CHP units with like heat demands share their work evenly, and boilers stay ready. A small
    penalty sends the battery's charging and the shiftable loads to the cheapest and earliest hours.
    """
    hub, alike = Hub(case), defaultdict(list)
    model, units = hub.model, chp_units(hub)
    for name, unit in units.items():
        alike[case.profiles["loads", str(case.units[name].heat_node), "demand"].tobytes()].append(
            unit
        )
    model.evenly = pyo.ConstraintList()
    for one, other in chain.from_iterable(map(pairwise, alike.values())):
        for index in one.output:
            model.evenly.add(one.output[index] == other.output[index])
            model.evenly.add(one.heat[index] == other.heat[index])
    battery, price = model.storages["battery"], case.series.price
    penalty = sum(
        (price[t] + t / 20)
        * (
            battery.charge[s, t]
            - battery.discharge[s, t]
            + sum(load.demand[t] for load in model.shiftable_loads.values())
        )
        for s, t in battery.charge
    )
    session, boilers = (
        SolveSession(hub, gap=0),
        [unit for name, unit in model.units.items() if name not in units],
    )
    with session.holding((on, 1) for boiler in boilers for on in boiler.on.values()):
        return alternative_optima.solve_with_penalty(session, _PENALTY * penalty, GAP)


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
    # A day that resembles the one before solves sooner.
    order = np.argsort(load[:, 0])
    load, wind = load[order], wind[order]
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


def corrections(case: Case) -> dict[str, float]:
    """The optimal cost with each equation as printed."""
    broken = SolveSession(case, gap=GAP)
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


def radius_questions(case: Case, wind_saving: float) -> dict[str, dict[str, object]]:
    """The four runs of IGDT that the paper quotes, as jobs for `solve_many`."""
    questions = {
        "load-radius": ("igdt-robust", "load", 0.06),
        "load-opportunity": ("igdt-opportunity", "load", wind_saving / 100),
        "robust-target": ("igdt-robust", "both", 0.3),
        "opportunity-target": ("igdt-opportunity", "both", 0.3),
    }
    return {
        key: {"case": case, "method": method, "uncertain": uncertain(case, what), "margin": m}
        for key, (method, what, m) in questions.items()
    }


def strategies(case: Case, igdt: Mapping[str, Result]) -> dict[float, Result]:
    """The robust and the opportunistic schedule, by radius. Only the label is rounded."""
    radii = igdt["robust-target"].radius or 0, -(igdt["opportunity-target"].radius or 1)
    return schedules({round(r, 3): at_radius(case, r) for r in radii})
