"""A schedule as plain arrays, and what follows from it with no model: flows and costs."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from hubrepro.case.case import Case

# (kind, name, quantity) -> array of shape (scenarios, steps)
Schedule = dict[tuple[str, str, str], np.ndarray]
# The kind of a cost that a user added, which is booked in the last step; and its quantity, if it
# was worked out from the markets' prices.
ADDED, PRICED = "added", "cost_at_these_prices"
# The kind of a supply that a user added, whose key ends with its node.
INJECTED = "injected"
# What a schedule holds of each kind of component, by its name in the model.
QUANTITIES = {
    "units": ("on", "output", "heat", "input"),
    "renewables": ("output",),
    "markets": ("buy", "sell"),
    "storages": ("charge", "discharge", "level"),
    "loads": ("shed",),
    "shiftable_loads": ("demand",),
    "lines": ("flow",),
}


def quantities(kind: str, part: Any) -> tuple[str, ...]:
    """Those of its kind, and those that only some keys bring. Older results lack the latter."""
    if kind == "markets" and part.peak_price:
        return (*QUANTITIES[kind], "billed_peak")
    if kind == "loads" and part.shift_share:
        return (*QUANTITIES[kind], "shift")
    return QUANTITIES[kind]


def injections(case: Case, schedule: Schedule) -> Iterator[tuple[str, str, str, np.ndarray]]:
    """(node, kind, name, power into the node) for every connection of every component."""
    for kind, name, part in case.components():

        def of(quantity: str, kind: str = kind, name: str = name) -> np.ndarray:
            return schedule[kind, name, quantity]

        match kind:
            case "units":
                yield part.node, kind, name, of("output")
                if part.heat_node:
                    yield part.heat_node, kind, name, of("heat")
                if part.input_node:
                    yield part.input_node, kind, name, -of("input")
            case "renewables":
                yield part.node, kind, name, of("output")
            case "markets":
                yield part.node, kind, name, of("buy") - of("sell")
            case "storages":
                yield part.node, kind, name, of("discharge") - of("charge")
            case "loads":
                shift = of("shift") if part.shift_share else 0
                demand = case.profiles[kind, name, "demand"]
                yield part.node, kind, name, of("shed") - shift - demand
            case "shiftable_loads":
                yield part.node, kind, name, -of("demand")
            case "lines":
                yield part.nodes[0], kind, name, -of("flow")
                yield part.nodes[1], kind, name, of("flow")
    for (kind, name, node), power in schedule.items():
        if kind == INJECTED:
            yield node, kind, name, power


def with_previous(values: np.ndarray, initial: float | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each step's value, and the one before it."""
    return values, np.hstack([np.full((len(values), 1), initial), values[:, :-1]])


def component_costs(case: Case, schedule: Schedule) -> dict[tuple[str, str], np.ndarray]:
    """What each component costs in each scenario, at the case's prices."""
    costs: dict[tuple[str, str], np.ndarray] = {}
    for kind, name, part in case.components():
        events = 0.0
        match kind:
            case "units":
                output = schedule[kind, name, "output"]
                on, was_on = with_previous(
                    schedule[kind, name, "on"].round(), part.initial_output > 0
                )
                hourly = case._values(kind, name, "marginal_cost") * output + part.no_load_cost * on
                if part.cost_curve:
                    outputs, levels = np.transpose(part.cost_curve)
                    hourly = hourly + on * np.interp(output, outputs, levels)
                events = part.startup_cost * (on > was_on) + part.shutdown_cost * (on < was_on)
            case "markets":
                hourly = sum(
                    sign
                    * case.profiles.get((kind, name, f"{side}_price"), 0)
                    * schedule[kind, name, side]
                    for side, sign in (("buy", 1), ("sell", -1))
                )
                least = np.maximum(part.initial_peak, schedule.get((kind, name, "billed_peak"), 0))
                peaks = np.maximum(schedule[kind, name, "buy"], least).max(axis=1, keepdims=True)
                events = (part.peak_price or 0) * peaks * (np.arange(case.steps) == 0)
            case "renewables":
                hourly = part.marginal_cost * schedule[kind, name, "output"]
            case "storages":
                hourly = part.discharge_cost * schedule[kind, name, "discharge"]
            case "loads":
                hourly = (part.lost_load_cost or 0) * schedule[kind, name, "shed"]
                hourly -= part.shift_cost * np.minimum(schedule.get((kind, name, "shift"), 0), 0)
            case _:
                continue
        costs[kind, name] = (case.step_hours * hourly + events).sum(axis=1)
    for (kind, name, _), values in schedule.items():
        if kind == ADDED:
            costs[kind, name] = values.sum(axis=1)
    return costs
