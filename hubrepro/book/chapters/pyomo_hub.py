"""The figures of the chapter that builds a hub in plain Pyomo."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pyomo.environ as pyo

from hubrepro.book.figures import panels, top_legend
from hubrepro.results.style import COLOURS, whole_numbers

_LABELS = {"chp": "CHP unit", "renewable": "wind", "market": "grid", "storage": "battery"}


def inputs(power: pd.Series, heat: pd.Series, price: pd.Series) -> None:
    left, right = panels(2, height=2.4)
    left.plot(power, label="power")
    left.plot(heat, "--", label="heat")
    right.plot(price, color="black")
    left.set(xlabel="Hour", ylabel="Demand (MW)")
    right.set(xlabel="Hour", ylabel="Price ($/MWh)")
    top_legend(left)
    plt.show()


def schedule(day: Any) -> None:
    left, right = panels(2, height=2.5)
    _stack(left, _power(day), "Power (MW)")
    boiler = _values(day, "boiler")
    _stack(right, {"chp": _values(day, "heat") - boiler, "boiler": boiler}, "Heat (MW)")
    top_legend(left, right)
    plt.show()


def two_days(calm: Any, windy: Any) -> None:
    """Low and wide, since the front page shows it above its table."""
    figure, (left, right) = plt.subplots(1, 2, figsize=(8, 1.6), dpi=150, sharey=True)
    _stack(left, _power(calm), "If the day is calm")
    _stack(right, _power(windy), "If the day is windy")
    left.set_ylabel("Power (MW)")
    entries: dict[str, Any] = {}
    for axes in (right, left):
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(entries.values(), entries, loc="outside right center")
    plt.show()


def reduction(drawn: np.ndarray, kept: list[int], nearest: np.ndarray) -> None:
    (axes,) = panels(height=3)
    hours = range(1, drawn.shape[1] + 1)
    for n, day in enumerate(kept):
        axes.plot(hours, drawn[nearest == n].T, color=f"C{n}", lw=0.4, alpha=0.2)
        share = f"{100 * np.mean(nearest == n):.0f} %"
        axes.plot(hours, drawn[day], color=f"C{n}", lw=2.5, zorder=3, label=share)
    axes.set(xlabel="Hour", ylabel="Wind available (MW)")
    whole_numbers(axes)
    top_legend(axes, across=len(kept))
    plt.show()


def _values(day: Any, name: str) -> pd.Series:
    """Zeros if the day has no such device."""
    found = day.component(name)
    return pd.Series({t: 0.0 if found is None else pyo.value(found[t]) for t in day.power})


def _power(day: Any) -> dict[str, pd.Series]:
    return {
        "chp": _values(day, "chp"),
        "renewable": _values(day, "wind"),
        "market": _values(day, "buy"),
        "storage": _values(day, "discharge") - _values(day, "charge"),
    }


def _stack(axes: Any, supplies: Mapping[str, pd.Series], title: str) -> None:
    demand = pd.DataFrame(supplies).sum(axis=1)
    top = 0 * demand
    for device, values in supplies.items():
        if values.abs().max() > 1e-6:
            label = _LABELS.get(device, device)
            axes.bar(values.index, values, 1, top * (values > 0), fc=COLOURS[device], label=label)
        top += values.clip(lower=0)
    axes.step(demand.index, demand, where="mid", color="black", lw=1, label="demand")
    axes.set(title=title, xlabel="Hour", xlim=(0.5, len(demand) + 0.5))
    whole_numbers(axes)
