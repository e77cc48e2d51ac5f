"""The figures and tables of the 33-bus microgrid's chapter."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.patches import Rectangle

from hubrepro import Case, Result
from hubrepro.book import case_tables
from hubrepro.book.claims import Claims
from hubrepro.book.figures import REPORTED, panels, slider, top_legend
from hubrepro.book.prose import Prose, table
from hubrepro.papers.calibration import uncalibrated
from hubrepro.papers.measuring import Findings, hourly, net_purchases
from hubrepro.papers.microgrid import NAME, findings
from hubrepro.papers.microgrid.calibration import fuel_costs
from hubrepro.results.style import COLOURS, SERIES, step_axis

_TARGET, _RADIUS = "Cost target ($1,000)", "Radius ξ"
_TABLE_1 = {"boiler-heat": "Boiler heat", "chp-heat": "CHP heat", "chp-power": "CHP electricity"}


def tolerances(paper: Claims) -> dict[str, float]:
    """By claim, how far another machine's value may lie from ours, at a gap of a millionth."""
    sizes = {"cost": 1, "energy": 0.01, "radius": 1e-4, "percent": 0.01}
    return {key: sizes[row.measure] for key, row in paper.rows.items() if row.measure in sizes}


def profiles(paper: Claims, case: Case) -> None:
    public = uncalibrated(NAME)
    before = public.series.assign(price=public.profiles["markets", "grid", "buy_price"][0])
    labels = {
        "power": "Load (share of peak)",
        "heat": "Heat (share of peak)",
        "wind": "Wind (share of rating)",
        "price": "Price ($/MWh)",
    }
    case_tables.draw_profiles(paper, case, before, labels)


def _draw_region(axes: Any, case: Case) -> None:
    power, heat = np.transpose(case.units["chp9"].region or ())
    axes.fill(heat, power, color="#EEEEEE", ec="#777777")
    for corner, x, y in zip("ABCD", heat, power, strict=True):
        axes.annotate(corner, (x, y), (6, -9 if corner == "C" else 2), textcoords="offset points")
    axes.set(xlabel="Heat (MW)", ylabel="Power (MW)", ylim=(0, 4.7), xlim=(-0.1, 2.3))


def region(case: Case) -> None:
    _draw_region(panels(height=2.2)[0], case)


def schedules(results: Mapping[int, Result], import_hours: Sequence[int]) -> None:
    found = panels(5, across=1, height=1.35, sharex=True)
    for (n, result), dashes in zip(results.items(), (":", "--", "-"), strict=True):
        quantities = {
            "Fig. 6: import (MW)": net_purchases(result, "grid"),
            "Fig. 7: CHP power (MW)": findings.chp(result),
            "Fig. 8: CHP heat (MW)": findings.chp(result, "heat"),
            "Fig. 9: boiler heat (MW)": findings.boilers(result),
            "Fig. 12: battery discharge (MW)": hourly(result, "storages", "discharge")
            - hourly(result, "storages", "charge"),
        }
        for axes, (title, values) in zip(found, quantities.items(), strict=True):
            axes.plot(values, dashes, label=f"scenario {n}")
            axes.set_title(title)
    height = [1.3 * found[0].get_ylim()[1]] * len(import_hours)
    found[0].scatter(import_hours, height, label="paper", **REPORTED | {"s": 25})
    found[0].margins(y=0.12)
    step_axis(found[-1], results[3].case)
    top_legend(found[0], across=4)


def operating_points(result: Result) -> None:
    case, (left, right) = result.case, panels(2, height=2.6)
    _draw_region(left, case)
    heat, power = (result.table("units", name).chp9 for name in ("heat", "output"))
    importing = net_purchases(result, "grid") > 0
    left.plot(heat[importing], power[importing], "o", label="importing")
    left.plot(heat[~importing], power[~importing], "x", label="exporting")
    buses = [name for name in case.loads if name.startswith("heat")]
    daily = [case.profiles["loads", name, "demand"].sum() for name in buses]
    right.bar([name.removeprefix("heat") for name in buses], daily, color="#777777")
    right.set(xlabel="Bus", ylabel="Heat demand (MWh)")
    right.tick_params(axis="x", labelrotation=90)
    top_legend(left)


def table_1(ours: Findings, paper: Claims) -> Prose:
    rows = {
        f"{label}: {whose}": {title: values[key + end] for key, title in _TABLE_1.items()}
        for label, end in (("No heat network", ""), ("Heat network", "-shared"))
        for whose, values in (("paper", paper), ("ours", ours))
    }
    return table(pd.DataFrame(rows).T.rename_axis("MWh"), ".1f", within=0.01)


def _draw_curve(axes: Any, costs: pd.Series, style: str, **options: Any) -> None:
    axes.plot(costs / 1e3, abs(costs.index), style, **options)
    axes.set(xlabel=_TARGET, ylabel=_RADIUS)


def scenario_curves(costs: pd.Series, paper: Claims) -> None:
    (axes,) = panels(height=2.6)
    for n, style in enumerate(("o:", "s--", "^-"), 1):
        _draw_curve(axes, costs[n, "both"], style, label=f"scenario {n}")
    targets = [paper[key] / 1e3 for key in ("lower-bound", "upper-bound", "shared-target")]
    axes.scatter(targets, [0.2, 0.2, paper["shared-radius"]], label="paper", **REPORTED)
    top_legend(axes, across=4)


def load_and_wind(costs: pd.Series, paper: Claims) -> None:
    (axes,) = panels(height=2.4)
    _draw_curve(axes, costs[3, "load"], "o-", color=COLOURS["market"], label="load alone")
    _draw_curve(axes, costs[3, "wind"], "s-", color=COLOURS["renewable"], label="wind alone")
    ends = paper["wind-best-cost"], paper["cost-3"] * (1 + paper["wind-immunity"] / 100)
    radii = 1, 1, paper["load-opportunity"], paper["load-radius"]
    axes.scatter(np.tile(ends, 2) / 1e3, radii, label="paper", **REPORTED)
    axes.margins(y=0.08)
    top_legend(axes)


def target_distances(ours: Findings, paper: Claims) -> Prose:
    """How far the two targets at a radius of 0.2 lie from the base cost."""
    rows = {}
    for name, its in (("Ours", ours), ("Paper, as printed", paper)):
        # In whole dollars, as the other tables show them.
        low, base, high = (round(its[key]) for key in ("lower-bound", "cost-3", "upper-bound"))
        rows[name] = [high - base, base - low]
    # Wind moves the cost by these shares at a radius of 1, and load by as much at its own radii.
    rows["Paper, estimated from Section 4.2"] = [
        0.2 * paper["cost-3"] * paper[wind] / 100 * (1 + 1 / paper[load])
        for wind, load in (
            ("wind-immunity", "load-radius"),
            ("wind-best-saving", "load-opportunity"),
        )
    ]
    frame = pd.DataFrame(rows, ["Worst case adds ($)", "Best case saves ($)"]).T
    return table(frame.rename_axis("At ξ = 0.2"), within=2)


def radius_slider(results: Mapping[float, Result]) -> None:
    lines = {
        radius: pd.DataFrame(
            {
                "CHP power": findings.chp(result),
                "CHP heat": findings.chp(result, "heat"),
                "wind": hourly(result, "renewables", "output"),
            }
        )
        for radius, result in sorted(results.items())
    }
    costs = {radius: results[radius].objective for radius in lines}
    slider(_RADIUS, lines, costs, labels=("Output (MW)", "Cost ($)"), start=max(lines))


def samples(days: pd.DataFrame, targets: Sequence[float], paper: Claims) -> None:
    left, right = panels(2)
    for rows, colour in ((days[days.inside], SERIES[0]), (days[~days.inside], SERIES[1])):
        left.scatter(100 * rows.wind, 100 * rows.power, 3, colour)
    left.add_patch(Rectangle((-20, -20), 40, 40, fill=False))
    left.set(xlabel="Error in wind (%)", ylabel="Error in load (%)")
    right.hist(days.upper[days.inside] / 1e3, 30)
    for target, key in zip(targets, ("lower-bound", "upper-bound"), strict=True):
        right.axvline(target / 1e3, color="black", lw=1)
        right.scatter(paper[key] / 1e3, 5, **REPORTED)
    right.set(xlabel="Cost ($1,000)", ylabel="Days")


def breaches(days: pd.DataFrame, target: float, gap: float) -> Prose:
    """The days on which the held plan passes the target. Those within the gap may go either way."""
    groups = days.inside.map({True: "Within 20 %", False: "Beyond 20 %"}).rename("Errors")
    above = "Days above the worst-case target"
    counts = pd.DataFrame({"Days": 1, above: days.held_upper > target}).groupby(groups).sum()
    undecided = (abs(days.held_upper / target - 1) < gap).groupby(groups).sum()
    return table(counts[::-1], within=undecided.to_frame(above))


def freed_units(results: Mapping[str, Result], base_cost: float, gap: float) -> Prose:
    rows = {
        label: {
            "Units that run": findings.committed(result),
            "Saving ($)": base_cost - result.objective,
            "Boiler heat (MWh)": findings.boilers(result).sum(),
        }
        for label, result in results.items()
    }
    chp_cost, boiler_cost = fuel_costs()
    dollars = gap * base_cost
    within = {"Saving ($)": dollars, "Boiler heat (MWh)": dollars / (boiler_cost - chp_cost)}
    return table(pd.DataFrame(rows).T.rename_axis("The three added units"), within=within)
