"""Say why a case has no optimum."""

from collections.abc import Callable

import numpy as np
import pyomo.environ as pyo

from hubrepro.case.base_values import base_values
from hubrepro.case.case import Case
from hubrepro.case.fields import POSITIVE, SIGNED
from hubrepro.errors import SolverError
from hubrepro.model.assembly import assemble
from hubrepro.model.builder import ModelBuilder

# Solves a model, and says whether it found an optimum.
Solves = Callable[[ModelBuilder], bool]
_SHOWN = 5


def why_infeasible(case: Case, solves: Solves) -> str:
    """Where the balances are missed, in the schedule that misses them by the least."""
    builder = assemble(case, elastic=True)
    model = builder.model
    misses = [("is short of", index, variable) for index, variable in model.shortage.items()]
    misses += [
        ("has a surplus of", index, variable)
        for index, variable in model.spill.items()
        if not case.spills(index[0])
    ]
    # Demand that can't be met is blamed on its own node, not on a fuel node upstream of it.
    consumers = {load.node for load in [*case.loads.values(), *case.shiftable_loads.values()]}
    model.objective.set_value(
        sum((1 if index[0] in consumers else 10) * variable for _, index, variable in misses)
    )
    if not solves(builder):
        return (
            _stuck_storages(case)
            or _stuck_units(case, solves)
            or "some component can't keep its own limits"
        )
    base = base_values(case).power
    found = sorted(
        ((pyo.value(variable), verb, index) for verb, index, variable in misses),
        key=lambda miss: -round(miss[0] / base, 6),
    )
    found = [miss for miss in found if miss[0] > 1e-6 * base]
    if not found:
        return "the hub itself can be run, but not within the plan or constraints that were added"
    lines = [
        f"node {node} {verb} {amount:.4g} {case.power_unit} in step {step}"
        + (f", scenario {scenario}" if len(case.scenarios) > 1 else "")
        for amount, verb, (node, scenario, step) in found[:_SHOWN]
    ]
    if len(found) > _SHOWN:
        lines.append(f"and {len(found) - _SHOWN} more, none larger")
    return "in the schedule that comes nearest,\n  " + "\n  ".join(lines)


def _stuck_storages(case: Case) -> str:
    """A storage that can't keep its level even when it charges flat out."""
    shape = len(case.scenarios), case.steps
    for name, storage in case.storages.items():
        level = storage.capacity if storage.cyclic else storage.level_at_start
        most, least = (
            np.broadcast_to(case._values("storages", name, key), shape).max(axis=0)
            for key in ("max_charge", "min_level")
        )
        for step in range(1, case.steps + 1):
            level *= storage.hourly_retention**case.step_hours
            level += case.step_hours * storage.charge_efficiency * most[step - 1]
            level = min(level, storage.capacity)
            limits = {"min_level": least[step - 1]}
            if step == case.steps:
                limits["final_level"] = storage.least_level_at_end
            for field, needed in limits.items():
                if level < needed:
                    return (
                        f"storages.{name} can hold at most {level:.4g} {case.power_unit}h in step "
                        f"{step}, {needed - level:.4g} short of its {field}"
                    )
    return ""


def _stuck_units(case: Case, solves: Solves) -> str:
    """A unit that can't follow its own max_output, whatever the rest of the hub does."""
    for name, unit in case.units.items():
        if (most := case.profiles.get(("units", name, "max_output"))) is None:
            continue
        builder = assemble(case, elastic=True)
        builder.model.objective.set_value(0)
        for kind in ("units", "storages"):
            for other, block in builder.model.component(kind).items():
                if (kind, other) != ("units", name):
                    block.deactivate()
        builder.modes.clear()
        if not solves(builder):
            low, cause = unit.output_range[0], "max_output falls"
            for step in np.flatnonzero((most < low).any(axis=0))[:1]:
                cause = f"max_output is below the least output, {low:g}, in step {step + 1}"
            held = "must_run" if unit.must_run else "its initial state, ramps and minimum times"
            return f"units.{name}: {cause}, and {held} won't let it stop or turn down in time"
    return ""


def why_unbounded(case: Case, solves: Solves, is_extended: bool) -> str:
    """The markets whose trade grows without end: those that run into a very wide limit."""
    builder = assemble(case)
    model = builder.model
    if is_extended and solves(builder):
        return "the hub itself has an optimum, so an added cost or variable needs a limit"
    powers = (values for key, values in case.profiles.items() if key[2] not in (*SIGNED, *POSITIVE))
    wide = 1e3 * max([100 * base_values(case).power, *(values.max() for values in powers)])
    unlimited = {
        f"markets.{name} (no max_{side})": list(trade.values())
        for name, market in case.markets.items()
        for side in ("buy", "sell")
        if (trade := model.markets[name].component(side)) is not None
        and getattr(market, f"max_{side}") is None
    }
    for variables in unlimited.values():
        for variable in variables:
            variable.setub(wide)
    names = list(unlimited)
    if not names:
        raise SolverError(
            f"{case.source}: the solver found no optimum, though one exists. Limits that dwarf the "
            "flows, such as 1e9, can cause this; use realistic ones, or another solver"
        )
    if solves(builder):
        names = [
            name for name in names if any(v.value > wide / 100 for v in unlimited[name])
        ] or names
    return f"trading more always pays in {' and '.join(names)}; set a limit"
