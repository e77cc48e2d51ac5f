"""The figures and tables of the thermal and storage plant's chapter."""

from collections.abc import Mapping, Sequence

import pandas as pd

from hubrepro import Case, Result
from hubrepro.book.figures import REPORTED, panels, slider, tint, top_legend
from hubrepro.book.prose import Prose, spans, table
from hubrepro.papers.htes import calibration, study
from hubrepro.papers.measuring import Findings, energy, hourly
from hubrepro.results.style import COLOURS, SERIES, step_axis, whole_numbers

ByBudget = Mapping[int, Result]
_BUDGET = "Budget of uncertainty Γ (hours)"


def diagram() -> None:
    (axes,) = panels(height=2.1)
    boxes = {
        "generator": ("Thermal\nunits", 0, 1),
        "storage": ("Storage", 0, 0),
        "market": ("Day-ahead\nmarket", 1, 0.5),
    }
    for kind, (label, x, y) in boxes.items():
        box = {"boxstyle": "round,pad=0.6", "fc": tint(COLOURS[kind], 0.75), "ec": COLOURS[kind]}
        axes.text(x, y, label, ha="center", va="center", size=12, bbox=box)
    flows = [
        ("sell $v^T$", (0.14, 1), (0.84, 0.66), (0.5, 0.99)),
        ("link $v^{T,ch}$", (0, 0.7), (0, 0.22), (-0.12, 0.46)),
        ("sell $v^{ES,dis}$", (0.14, 0.08), (0.84, 0.46), (0.44, 0.42)),
        ("buy $v^{ES,ch}$", (0.84, 0.32), (0.14, -0.06), (0.56, -0.02)),
    ]
    for label, start, end, place in flows:
        axes.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "lw": 1.6, "color": "#444"})
        axes.text(*place, label, ha="center", va="center", size=12, parse_math=True)
    axes.set(xlim=(-0.25, 1.2), ylim=(-0.25, 1.3))
    axes.axis("off")


def units(case: Case) -> Prose:
    rows = {}
    for kind in dict.fromkeys(name.split("_")[0] for name in case.units):
        like = [unit for name, unit in case.units.items() if name.split("_")[0] == kind]
        costs = [cost for unit in like for cost in calibration.block_costs(unit)]
        rows[f"{len(like)} × {'coal' if like[0].initial_output else 'oil'}"] = {
            "Output of each (MW)": "{:g} to {:g}".format(*like[0].output_range),
            "Marginal cost ($/MWh)": f"{min(costs):.0f} to {max(costs):.0f}",
        }
    return table(pd.DataFrame(rows).T.rename_axis("Units"))


def prices(case: Case, deviation: float) -> None:
    (axes,) = panels(height=2.3)
    price = case.series.price
    band = (1 - deviation) * price, (1 + deviation) * price
    axes.fill_between(price.index, *band, alpha=0.2, lw=0, label=f"± {100 * deviation:g} %")
    axes.plot(price, "o-", label="forecast")
    axes.set_ylabel("Price ($/MWh)")
    step_axis(axes, case)
    top_legend(axes)


def profits(objectives: Mapping[str, pd.Series]) -> None:
    top, bottom = panels(2, across=1, height=2, sharex=True)
    for (deviation, objective), style in zip(objectives.items(), ("o-", "s-"), strict=True):
        top.plot(-objective / 1e3, style, ms=3, label=f"deviation {deviation}")
        bottom.plot(100 * (1 - objective / objective[0]), style, ms=3)
    top.set_ylabel("Guaranteed\nprofit ($1,000)")
    bottom.set(xlabel=_BUDGET, ylabel="Loss of profit (%)")
    top_legend(top)


def schedules(results: ByBudget, named: Sequence[Sequence[int]] = ((), (), ())) -> None:
    """Figs 5 to 7. `named` has the hours to mark in each."""
    quantities = {
        "Thermal output (MW)": ("units", "output"),
        "Storage sales (MW)": ("storages", "discharge"),
        "Storage charging (MW)": ("storages", "charge"),
    }
    found = panels(3, across=1, height=1.7, sharex=True)
    for axes, (title, quantity), hours in zip(found, quantities.items(), named, strict=True):
        for budget, shift, colour in ((0, -0.2, SERIES[0]), (24, 0.2, SERIES[1])):
            values = hourly(results[budget], *quantity)
            axes.bar(values.index + shift, values, 0.4, color=colour, label=f"Γ = {budget}")
        if hours:
            height = [1.1 * axes.get_ylim()[1]] * len(hours)
            axes.scatter(hours, height, label="hours that the paper names", **REPORTED)
        axes.set_title(title)
        axes.margins(y=0.15)
    step_axis(found[-1], results[0].case)
    top_legend(*found)


def _storage_totals(results: ByBudget, quantity: str) -> dict[float, float]:
    return {budget: energy(result, "storages", quantity) for budget, result in results.items()}


def storage_totals(results: ByBudget, idle_in_paper: Sequence[int]) -> None:
    (axes,) = panels(height=2.3)
    for quantity, label, style in (("charge", "charged", "o-"), ("discharge", "sold", "s-")):
        axes.plot(pd.Series(_storage_totals(results, quantity)), style, label=label)
    ends = min(idle_in_paper) - 0.5, max(idle_in_paper) + 0.5
    axes.axvspan(*ends, color="#777777", alpha=0.18, lw=0, label="idle in the paper")
    axes.set(xlabel=_BUDGET, ylabel="Storage (MWh a day)")
    whole_numbers(axes)
    top_legend(axes)


def budget_slider(results: ByBudget) -> None:
    lines: dict[float, pd.DataFrame] = {
        budget: pd.DataFrame(
            {
                "storage's net sale": hourly(result, "storages", "discharge")
                - hourly(result, "storages", "charge"),
                "thermal output held back": study.held_back(results[0], result),
            }
        )
        for budget, result in results.items()
    }
    sold = _storage_totals(results, "discharge")
    slider("Budget Γ", lines, sold, labels=("Power (MW)", "Storage sales (MWh)"), start=2)


def readings(found: Mapping[str, Findings]) -> Prose:
    rows = {
        "charging-hours": "Charges in hours",
        "selling-hours": "Sells in hours",
        "idle-budgets": "Is idle at Γ",
    }
    hours = {name: {rows[key]: spans(its[key]) for key in rows} for name, its in found.items()}
    return table(pd.DataFrame(hours).rename_axis("The storage"))
