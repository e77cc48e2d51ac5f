"""The figures and tables of the Mulvey hub's chapter."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hubrepro import Case, Result
from hubrepro.book.claims import Claims
from hubrepro.book.diagrams import draw_hub
from hubrepro.book.figures import REPORTED, panels, slider, top_legend
from hubrepro.book.prose import Prose, by_path, number, table
from hubrepro.case.loading import DATA
from hubrepro.methods.risk_measures import cvar
from hubrepro.papers.measuring import hourly, roundoff
from hubrepro.papers.mulvey_hub import NAME, study
from hubrepro.results.style import COLOURS, SERIES, step_axis
from hubrepro.scenarios import Reduction

ByCap = Mapping[float, Result]
_RATIO = "Worst ÷ mean"
_UNITS = {"chp": "CHP", "boiler": "Boiler", "heat_pump": "Heat pump", "diesel": "Diesel"}


def diagram(case: Case) -> None:
    draw_hub(case)


def units(case: Case) -> Prose:
    rows = {
        label: {
            "Output (MW)": "{:g} to {:g}".format(*case.units[name].output_range),
            "Efficiency": case.units[name].efficiency if case.units[name].input_node else None,
        }
        for name, label in _UNITS.items()
    }
    return table(pd.DataFrame(rows).T.rename_axis("Unit"), "g")


def spread_kept(reduction: Reduction) -> Prose:
    moments = reduction.moments.rename(lambda name: name.replace("_time_", "-time ").capitalize())
    shares = {
        "Mean": moments.mean_after / moments.mean_before,
        "Standard deviation": moments.std_after / moments.std_before,
    }
    return table(
        pd.DataFrame(shares).rename_axis("Eight scenarios ÷ all draws"), ".2f", within=0.005
    )


def scenarios(case: Case) -> None:
    profiles = {
        "Demand for power (MW)": ("loads", "power", "demand"),
        "Demand for heat (MW)": ("loads", "heat", "demand"),
        "Real-time price ($/MWh)": ("markets", "real_time", "buy_price"),
        "Wind power (MW)": ("renewables", "wind", "available"),
    }
    found = panels(4, across=1, height=1.45, sharex=True)
    for axes, (title, key) in zip(found, profiles.items(), strict=True):
        axes.plot(case.series.index, case.profiles[key].T, color=SERIES[0], lw=0.8)
        axes.set_title(title)
    found[2].plot(case.series.day_ahead_price, "--", color="black", label="day-ahead price")
    found[2].legend(loc="lower right", bbox_to_anchor=(1, 0.92))
    step_axis(found[-1], case)


def changes(stochastic: Result, robust: Result, paper: Claims) -> None:
    (axes,) = panels(height=2.5)
    before, after = stochastic.scenario_costs, robust.scenario_costs
    axes.axhline(0, color="#777777", lw=1)
    axes.scatter(paper["costs-1"], paper["changes"], label="paper", **REPORTED | {"zorder": 2})
    axes.plot(before, 100 * (after / before - 1), "o", ms=7, label="ours")
    axes.set_xlabel("A scenario's cost under the stochastic schedule ($)")
    axes.set_ylabel("Change under the\nrobust schedule (%)")
    top_legend(axes)


def costs(stochastic: Result, robust: Result, paper: Claims) -> Prose:
    """Table II, with the paper's values in brackets."""
    error, columns = roundoff(stochastic.objective, robust.objective), {}
    for case, (title, result) in enumerate({"Stochastic": stochastic, "Robust": robust}.items(), 1):
        ours = [*result.scenario_costs, result.expected_cost]
        theirs = [*paper[f"costs-{case}"], paper[f"expected-{case}"]]
        columns[f"{title}: ours (paper)"] = [
            f"{number(a, within=error)} ({b:,})" for a, b in zip(ours, theirs, strict=True)
        ]
    columns["Probability"] = [*map("{:.3f}".format, paper["probabilities"]), ""]
    return table(pd.DataFrame(columns, [*range(1, 9), "Expected"]).rename_axis("Scenario"))


def tolerances(result: Result, gap: float = 0) -> dict[str, Any]:
    """By claim, how far another run's value may lie from ours."""
    error = 2 * roundoff(result.objective) + gap * result.objective
    percent = 100 * error / result.scenario_costs.min()
    return (
        dict.fromkeys(["expected-1", "expected-2"], error)
        | dict.fromkeys(["costs-1", "costs-2"], [error] * len(result.scenario_costs))
        | dict.fromkeys(["premium", "cheapest-rises", "dearest-falls"], 2 * percent)
    )


def _largest_miss(costs: Sequence[float], paper: Claims) -> float:
    return np.abs(np.divide(costs, paper["costs-2"]) - 1).max()


def misses(costs: Sequence[float], line: Sequence[float], paper: Claims) -> pd.Series:
    fits = [_largest_miss(record["findings"]["costs-2"], paper) for record in paper.calibrations]
    found = {
        "This chapter's fit": _largest_miss(costs, paper),
        "The worst of five fits": max(fits),
        "The baseline": _largest_miss(line, paper),
    }
    return pd.Series(found, name="Largest error in a robust cost")


def sweep(results: ByCap, sources: pd.DataFrame, paper: Claims) -> None:
    """Figs 4 to 6."""
    cost = pd.Series({cap: result.expected_cost for cap, result in results.items()})
    waste = pd.Series({cap: result.details.get("waste", 0) for cap, result in results.items()})
    top, *lower = panels(3, across=1, height=2, sharex=True)
    top.plot(cost, "o-", label="ours")
    hatching = {"fc": "none", "ec": SERIES[1], "hatch": "////"}
    top.fill_between(cost.index, cost - waste, cost, label="waste", **hatching)
    top.scatter(study.capped()["ratio"], paper["expected-2"], label="paper", **REPORTED)
    top.set_ylabel("Expected cost ($)")
    power = {"day-ahead": "day-ahead market", "real-time": "market", "CHP electricity": "chp"}
    heat = {"CHP heat": "chp", "boiler": "boiler", "heat pump": "heat pump"}
    for axes, label, shown in zip(lower, ("Electricity", "Heat"), (power, heat), strict=True):
        for (source, device), marker in zip(shown.items(), "os^", strict=True):
            name = "CHP" if device == "chp" else source
            axes.plot(sources[source], marker=marker, color=COLOURS[device], label=name)
        axes.set_ylabel(f"{label} (MWh)")
    for axes in (top, *lower):
        axes.axvline(study.capped()["ratio"], color="#777777", ls=":")
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    top.locator_params(axis="x", nbins=5)
    lower[-1].set_xlabel("Cap γ (more robust to the left)")


def cap_slider(results: ByCap, lean: ByCap) -> None:
    markets = {"day-ahead": "day_ahead", "real-time": "real_time"}
    lines = {
        cap: pd.DataFrame({k: hourly(lean[cap], "markets", "buy", m) for k, m in markets.items()})
        for cap in sorted(results)
    }
    cost = {cap: results[cap].expected_cost for cap in lines}
    labels = "Bought (MW)", "Expected cost ($)"
    slider("Cap γ", lines, cost, labels=labels, start=study.capped()["ratio"])


def stochastic_value(value: pd.Series) -> Prose:
    rows = {
        "RP": "Planning on the scenarios",
        "EEV": "Planning on their mean",
        "WS": "Knowing the scenario",
        "VSS": "VSS",
        "EVPI": "EVPI",
    }
    shown = value[list(rows)].rename(rows).rename("Expected cost or saving ($)")
    return table(shown, within=2 * value.absolute_gap)


def frontier(stochastic: Result, models: Mapping[tuple[str, float], Result]) -> None:
    (axes,) = panels(height=2.6)
    for name, style in (("cap", "o-"), ("penalty", "s--"), ("mean-CVaR", "^:")):
        its = [stochastic, *(result for key, result in models.items() if key[0] == name)]
        points = sorted((result.expected_cost, result.scenario_costs.max()) for result in its)
        axes.plot(*np.transpose(points), style, label=name)
    axes.annotate("stochastic", points[0], (8, 0), textcoords="offset points", va="center")
    axes.set(xlabel="Expected cost ($)", ylabel="Worst scenario's cost ($)")
    top_legend(axes)


def label(model: tuple[str, float]) -> str:
    return f"{model[0]}, {'γ' if model[0] == 'cap' else 'w'} = {model[1]:g}"


def waste(stochastic: Result, models: Mapping[tuple[str, float], Result]) -> pd.DataFrame:
    rows = {
        label(model): {
            "Expected cost rises ($)": result.expected_cost - stochastic.expected_cost,
            "Of that, waste ($)": result.details["waste"],
            "Worst cost falls ($)": stochastic.scenario_costs.max() - result.scenario_costs.max(),
        }
        for model, result in models.items()
    }
    return pd.DataFrame(rows).T.rename_axis("Model")


def on_new_days(trials: Mapping[str, pd.DataFrame], end: str = "held_upper") -> pd.DataFrame:
    """From one end of the bracket on each day's cost."""
    rows = {}
    for name, days in trials.items():
        mean, tail = days[end].mean(), cvar(days[end], days.probability, 0.95)
        rows[name] = {"Mean ($)": mean, "Worst 5 % ($)": tail, _RATIO: tail / mean}
    return pd.DataFrame(rows).T.rename_axis("On new days")


def new_days_table(trials: Mapping[str, pd.DataFrame]) -> Prose:
    upper = on_new_days(trials)
    bracket = (upper - on_new_days(trials, "held_lower")).abs() + roundoff(upper)
    bracket[_RATIO] = 2 * bracket.sum(axis=1) / upper["Mean ($)"]
    return table(upper, {_RATIO: ".2f"}, within=bracket)


def rises(costs: pd.Series, rise: pd.Series) -> Prose:
    cost, share = "Stochastic cost ($)", "Rise under the cap"
    shown = pd.DataFrame({cost: costs, share: rise}).rename_axis("Inputs")
    return table(shown, {share: ".1%"}, within={cost: 1.5, share: 3e-4})


def pairings(paper: Claims) -> pd.DataFrame:
    """How many of the five recorded fits agree with each claim, under each pairing."""
    by_rank = json.loads((DATA / f"{NAME}-recovered" / "paired-by-rank.json").read_bytes())
    fits = {"As drawn": paper.calibrations, "By rank": by_rank}
    claims = {
        "premium": "The expected cost rises by 3.48 %",
        "costs-2": "The eight robust costs are Table II's",
        "dearest-falls": "Scenario 7, the most expensive, costs 7 % less",
        "dear-fall": "The three highest costs all fall",
        "more-heat-pump": "The heat pump gives more heat",
        "less-boiler": "The boiler gives less heat",
        "more-units": "More units run",
    }
    counts = {
        pairing: {
            text: sum(paper.rows[key].agrees(fit["findings"][key]) for fit in its)
            for key, text in claims.items()
        }
        for pairing, its in fits.items()
    }
    return pd.DataFrame(counts).rename_axis("Under the cap")


def sums(paper: Claims) -> pd.DataFrame:
    """Table II's expected costs, beside the weighted sums of its own rows."""
    weights = np.array(paper["probabilities"])
    rows = np.transpose([paper["costs-1"], paper["costs-2"]])
    swapped = weights[[4, 1, 2, 3, 0, 5, 6, 7]]
    found = {
        "Printed expected cost": [paper["expected-1"], paper["expected-2"]],
        "Weighted sum of its rows": weights @ rows,
        "With two probabilities swapped": swapped @ rows,
    }
    return pd.DataFrame(found, ["Stochastic", "Robust"]).T.rename_axis("The paper's Table II ($)")


def bounds(printed: Mapping[str, Sequence[Any]], benders: Result, gap: float) -> Prose:
    runs = {f"The paper's, from {start}": rounds for start, rounds in printed.items()}
    runs["Benders"] = benders.details["bounds"]
    ends = pd.DataFrame({name: rounds[-1] for name, rounds in runs.items()}).T
    ends.columns = pd.Index(["Lower bound ($)", "Upper bound ($)"])
    shown = ends.assign(Rounds=[by_path(len(rounds)) for rounds in runs.values()])
    return table(shown.rename_axis("Method"), within=gap * ends)
