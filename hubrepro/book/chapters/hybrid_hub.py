"""The figures and tables of the hybrid hub's chapter."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hubrepro import Case, Result, Scenarios
from hubrepro.book.claims import Claims
from hubrepro.book.controls import agreement
from hubrepro.book.figures import REPORTED, panels, slider, top_legend
from hubrepro.book.prose import Prose, number, table
from hubrepro.case.loading import DATA
from hubrepro.papers.hybrid_hub import NAME, capped, study
from hubrepro.papers.measuring import Findings, hourly, net_purchases
from hubrepro.results.style import SERIES, step_axis, whole_numbers

_READINGS = "Printed reading", "Capped reading"
_TABLE_5 = {key: f"Case {'I' * int(key[-1])}: {study.ROWS[key[:-2]]}" for key in capped.TARGETS} | {
    "saving": "Saving (%)"
}


def capped_record(name: str) -> list[dict[str, Any]]:
    """What `make calibrate` recorded of the capped reading: its "recoveries" or its "controls"."""
    return json.loads((DATA / f"{NAME}-capped" / f"{name}.json").read_bytes())


def profiles(paper: Claims, capped_fits: Sequence[Mapping[str, Any]], case: Case) -> None:
    titles = {
        "power": "Electricity demand",
        "heat": "Heat demand",
        "price": "Electricity price",
        "heat_price": "Heat price",
    }
    found = panels(4, height=2, sharex=True)
    for axes, (column, title) in zip(found, titles.items(), strict=True):
        for label, fits in zip(_READINGS, (paper.calibrations, capped_fits), strict=True):
            five = pd.DataFrame([fit["series"][column] for fit in fits], columns=case.series.index)
            (line,) = axes.plot(five.iloc[0], label=label)
            band = five.columns, five.min(), five.max()
            axes.fill_between(*band, color=line.get_color(), alpha=0.2, lw=0)
        axes.set_title(title)
    for axes in found[2:]:
        step_axis(axes, case)
    top_legend(found[0])


def scenarios(case: Case, draws: Scenarios, reported: Sequence[float]) -> None:
    top, bottom = panels(2, across=1, height=2)
    hours = case.series.index
    band = np.quantile(draws.columns["wind"], [0.05, 0.95], axis=0)
    top.fill_between(hours, *band, color="#777777", alpha=0.18, lw=0, label="90 % of the draws")
    kept = top.plot(hours, case.scenarios.columns["wind"].T, c=SERIES[0], lw=0.7)
    kept[0].set_label("our ten scenarios")
    top.set_ylabel("Wind (share of rating)")
    step_axis(top, case)
    ranks = range(1, len(reported) + 1)
    bottom.bar(ranks, sorted(case.scenarios.probabilities, reverse=True), color=SERIES[0])
    bottom.scatter(ranks, sorted(reported, reverse=True), label="the paper's", **REPORTED)
    bottom.set(xlabel="Scenario, likeliest first", ylabel="Probability", xticks=ranks)
    bottom.margins(y=0.15)
    top_legend(top, bottom)


def _column(values: Findings, within: Findings, starred: Sequence[str] = ()) -> dict[str, str]:
    labels = _TABLE_5 | {method: f"{method.capitalize()} cost ($)" for method in study.METHODS}
    return {
        label: number(values[key], ".1f" if key == "saving" else ",.0f", within=within.get(key))
        + (r"\*" if key in starred else "")
        for key, label in labels.items()
        if key in values
    }


def _reported(paper: Claims) -> dict[str, str]:
    return _column(paper, {}) | {_TABLE_5["saving"]: str(paper["saving"])}


def _met(paper: Claims, ours: Findings, reported: Findings | None = None) -> int:
    """How many of Table 5's independent numbers agree."""
    targets = {key: (reported or paper)[key] for key in capped.TARGETS}
    return int(agreement(paper, targets, ours).sum())


def readings(paper: Claims, ours: Findings, fit: Mapping[str, Any], within: Findings) -> Prose:
    """Tables 5 and 6 under both readings. `fit` is the record of the capped one."""
    columns, printed = {"Paper": _reported(paper)}, paper.calibrations[0]
    for title, found, tolerances, targets, free in (
        (_READINGS[0], ours, within, list(printed["misfit"]), printed["values"]),
        (_READINGS[1], fit["findings"], {}, capped.TARGETS, fit["values"]),
    ):
        columns[title] = _column(found, tolerances, targets) | {
            "**Table 5 matched within 5 %**": f"{_met(paper, found)} of {len(capped.TARGETS)}",
            "**Free parameters**": str(len(free)),
        }
    return table(pd.DataFrame(columns))


def yours(paper: Claims, found: Findings, within: Findings) -> Prose:
    return table(
        pd.DataFrame({"Paper": _reported(paper), "Yours": _column(found, within)}).dropna()
    )


def errors(paper: Claims, *found: Findings) -> None:
    (axes,) = panels(height=3)
    labels = [_TABLE_5[key].split(" (")[0] for key in capped.TARGETS]
    axes.axvspan(-5, 5, color="#777777", alpha=0.18, lw=0, label="within 5 %")
    for title, ours, marker in zip(_READINGS, found, "os", strict=True):
        missed = [100 * (ours[key] / paper[key] - 1) for key in capped.TARGETS]
        axes.plot(missed, labels, marker, label=title)
    axes.set_xscale("symlog", linthresh=20, linscale=1.5)
    ticks = [-15, -5, 0, 5, 15, 50, 200]
    axes.set_xticks(ticks, map(number, ticks))
    axes.minorticks_off()
    axes.set_xlabel("Difference from the paper's number (%)")
    axes.invert_yaxis()
    top_legend(axes)


def controls(paper: Claims, fits: Sequence[Mapping[str, Any]]) -> Prose:
    """How many of the ten numbers the capped fit meets, on the true table and on others."""
    kinds = {
        "false paper": "Six false tables",
        "balanced false paper": "Six more, with the supply kept equal",
        "daily budget": "Table 5, cap of 800 kW, with the printed budget",
    }
    met = {"Table 5, cap of 800 kW (five fits)": [_met(paper, fit["findings"]) for fit in fits]}
    for trial in sorted(capped_record("controls"), key=lambda trial: "false" in trial["kind"]):
        label = kinds.get(trial["kind"], f"Table 5, cap of {trial['number']:,} kW")
        met.setdefault(label, []).append(_met(paper, trial["ours"], trial["reported"]))
    rows = {label: ", ".join(map(str, counts)) for label, counts in met.items()}
    return table(pd.Series(rows, name="Numbers matched, of 10").rename_axis("Fitted to"))


def units(*results: Result) -> None:
    """Figs 5 and 6, with a result for each reading."""
    shown = ("chp", "CHP electricity (kW)", (13, 16)), ("boiler", "Boiler heat (kW)", (15, 17))
    found = panels(2, across=1, height=1.9, sharex=True)
    for axes, (name, title, hours) in zip(found, shown, strict=True):
        for label, result, style in zip(_READINGS, results, ("o-", "s-"), strict=True):
            axes.plot(hourly(result, "units", "output", name), style, ms=3, label=label)
        axes.axvspan(
            *hours,
            color="#777777",
            alpha=0.18,
            lw=0,
            label="the paper's output falls",
        )
        axes.set_title(title)
    step_axis(found[-1], results[0].case)
    top_legend(found[0])


def sweeps(paper: Claims, by_budget: pd.DataFrame, by_wind: pd.Series) -> None:
    top, bottom = panels(2, across=1, height=2.1)
    for deviation, style in zip(by_budget, ("s--", "o-"), strict=True):
        label = f"deviation {100 * deviation:.0f} %"
        top.plot(by_budget[deviation], style, color=SERIES[0], label=label)
    top.scatter([0, 2], [paper["stochastic"], paper["cost-2"]], label="the paper's", **REPORTED)
    top.set(xlabel="Budget of uncertainty Γ (hours)", ylabel="Cost ($)")
    top.margins(y=0.12)
    whole_numbers(top)
    bottom.plot(by_wind, "o-")
    bottom.set(xlabel="Wind turbine's rating (kW)", ylabel="Cost ($)")
    top_legend(top)


def budget_slider(results: Mapping[int, Result]) -> None:
    trades: dict[float, pd.DataFrame] = {
        budget: pd.DataFrame(
            {"electricity": net_purchases(result, "grid"), "heat": net_purchases(result, "heat")}
        )
        for budget, result in results.items()
    }
    costs: dict[float, float] = {budget: result.objective for budget, result in results.items()}
    slider("Budget Γ", trades, costs, labels=("Net purchase (kW)", "Cost ($)"), start=2)
