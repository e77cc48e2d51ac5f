"""The figures and tables of the wind hub's chapter, and the recorded runs that it shows."""

import json
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from hubrepro import Case, Result
from hubrepro.book.claims import Claims
from hubrepro.book.figures import REPORTED, panels, slider, top_legend
from hubrepro.book.prose import Prose, number, table
from hubrepro.case.loading import DATA
from hubrepro.papers.measuring import (
    Findings,
    energy,
    gap_tolerance,
    hourly,
    net_purchases,
    roundoff,
)
from hubrepro.papers.wind_hub import GAP, NAME, calibration, capped, findings, study
from hubrepro.papers.wind_hub.findings import Curves
from hubrepro.papers.wind_hub.study import OPPORTUNITY, ROBUST, STRATEGIES
from hubrepro.results.style import SERIES, step_axis

# The points of the curves that the text quotes, with the claims on their cost and radius.
QUOTED = {
    ("I", ROBUST, 0.03): ("target-1", "alpha-1"),
    ("II", ROBUST, 0.04): ("target-2", "alpha-2"),
    ("II", OPPORTUNITY, 0.04): ("hope-2", "beta-2"),
}
_ALL_CURVES = tuple(product(("I", "II"), (ROBUST, OPPORTUNITY)))
_TITLES = {
    "seeking": "Risk-seeking",
    "averse": "Risk-averse",
    "stochastic": "Stochastic",
    "deterministic": "Deterministic",
}
_SOURCES = {"Paper": "Paper", "Printed": "Printed reading", "Capped": "Capped reading"}


def _recorded(file: str) -> list[dict[str, Any]]:
    return list(json.loads((DATA / f"{NAME}-capped" / file).read_bytes()))


def recorded_capped_findings() -> Findings:
    return dict(_recorded("recoveries.json")[0]["findings"])


def recorded_weeks(paper: Claims) -> dict[str, pd.DataFrame]:
    """Table V, and each reading's as `make calibrate` recorded it. Rows are days, from 0."""
    sources = {
        "Paper": paper,
        "Printed": paper.calibrations[0]["findings"],
        "Capped": recorded_capped_findings(),
    }
    return {
        name: pd.DataFrame({strategy: source[f"days-{strategy}"] for strategy in STRATEGIES})
        for name, source in sources.items()
    }


def recorded_rivals() -> dict[str, Findings]:
    """The findings of the capped fit and of each rival, under a label that says how it differs."""
    labels = {
        "other limit": "",
        "other heat ratio": ", with heat ratio {heat_ratio:.1f} and gas at {gas:.2f} $/kWh",
        "cheap power": ", with prices at 30 % and power demand × {peak:.1f}",
    }
    return {f"{capped.LIMIT} kW (the capped reading)": recorded_capped_findings()} | {
        f"{fit['number']:,} kW{labels[fit['kind']].format_map(fit['values'])}": fit["ours"]
        for fit in _recorded("controls.json")
    }


def rivals(found: Mapping[str, Findings]) -> Prose:
    columns = {"Case I": "1", "Case II": "2", "Case II, more heat": "2-both"}
    rows = {
        label: {
            title: f"${its[f'target-{key}']:,.0f}, α\xa0=\xa0{its[f'alpha-{key}']:.3f}"
            if f"target-{key}" in its
            else "–"
            for title, key in columns.items()
        }
        for label, its in found.items()
    }
    return table(pd.DataFrame(rows).T.rename_axis("Limit on each CHP unit"))


def same_points(found: Findings, curves: Curves) -> bool:
    """Whether the curves pass through the quoted points of these findings, to three digits."""
    pairs = [
        pair
        for point, (cost, radius) in QUOTED.items()
        for pair in (
            (found[cost], curves[point].details["target"]),
            (found[radius], curves[point].radius),
        )
    ]
    return all(abs(one / other - 1) < 3e-3 for one, other in pairs)


def readings(paper: Claims, printed: Findings, limited: Findings, within: Findings) -> Prose:
    """The quoted points under both readings, and by a rule that needs no model."""
    labels = {}
    for (name, method, d), (cost, radius) in QUOTED.items():
        labels[cost] = (
            f"Case {name}, d = {d}: {'upper' if method == ROBUST else 'lower'} target ($)"
        )
        labels[radius] = f"Case {name}: {'α' if method == ROBUST else 'β'}"

    def cell(key: str, value: float, tolerance: float | None = None) -> str:
        spec = ".3f" if paper.rows[key].measure == "radius" else ",.0f"
        text = number(value, spec, within=tolerance)
        return text if paper.rows[key].agrees(value) else f"**{text}**"

    columns = {"Paper": {label: cell(key, paper[key]) for key, label in labels.items()}}
    for title, found, tolerances, free in (
        ("Printed reading", printed, within, calibration.CALIBRATION.free),
        ("Capped reading", limited, {}, capped.FREE),
    ):
        columns[title] = {
            label: cell(key, found[key], tolerances.get(key))
            + (r"\*" if key in capped.TARGETS else "")
            for key, label in labels.items()
        } | {"Free parameters": str(len(free))}
    columns["Baseline"] = {
        labels[key]: cell(key, value) for key, (_, value) in findings.baselines(paper).items()
    }
    return table(pd.DataFrame(columns))


def tolerances(case: Case, curves: Curves) -> dict[str, float]:
    """How far another run's value may lie from each quoted cost and radius among `curves`."""
    hubs, within = {"I": case, "II": study.case_2(case)}, {}
    for point, (cost, radius) in QUOTED.items():
        if point in curves:
            within[cost] = gap_tolerance(curves[point], gap=GAP)
            within[radius] = study.radius_tolerance(curves[point], hubs[point[0]])
    return within


def against_case_1(paper: Claims, case: Case, result: Result) -> Prose:
    found = {"target-1": result.details["target"], "alpha-1": result.radius}
    return paper.against(found, tolerances(case, {("I", ROBUST, 0.03): result}))


def profiles(paper: Claims, printed: Case, limited: Case) -> None:
    titles = {"power": "Demand for power", "heat": "Demand for heat", "price": "Electricity price"}
    found = panels(3, across=1, height=1.6, sharex=True)
    for axes, (column, title) in zip(found, titles.items(), strict=True):
        five = [record["series"][column] for record in paper.calibrations]
        band = np.min(five, axis=0), np.max(five, axis=0)
        axes.fill_between(printed.series.index, *band, color=SERIES[0], alpha=0.2, lw=0)
        axes.plot(printed.series[column], color=SERIES[0], label="printed reading")
        axes.plot(limited.series[column], color=SERIES[1], label="capped reading")
        axes.set(ylabel="× base value", ylim=(0, None))
        axes.set_title(title)
    step_axis(found[-1], printed)
    top_legend(*found)


def energies(results: Mapping[str, Result]) -> Prose:
    rows = {
        label: {
            "Cost ($)": result.objective,
            "Bought (kWh)": energy(result, "markets", "buy", "grid"),
            "Sold (kWh)": energy(result, "markets", "sell", "grid"),
            "CHP (kWh)": energy(result, "units", "output", "chp"),
        }
        for label, result in results.items()
    }
    frame = pd.DataFrame(rows).T
    return table(frame, within=roundoff(frame.max().max()))


def radius_curves(
    paper: Claims, printed: Curves, limited: Curves, shown: Sequence[tuple[str, str]] = _ALL_CURVES
) -> None:
    """A panel for each case and method in `shown`."""
    found = panels(len(shown), height=2.2, sharex=True, sharey=True)
    for axes, curve in zip(found, shown, strict=True):
        for label, curves, style in (("printed", printed, "o-"), ("capped", limited, "s--")):
            radii = {0.0: 0.0} | {k[2]: one.radius for k, one in curves.items() if k[:2] == curve}
            axes.plot(pd.Series(radii, dtype=float), style, ms=4, label=f"{label} reading")
        for point, (_, radius) in QUOTED.items():
            if point[:2] == curve:
                axes.scatter(point[2], paper[radius], label="paper", **REPORTED)
        kind = "robustness α" if curve[1] == ROBUST else "opportunity β"
        axes.set_title(f"Case {curve[0]}: {kind}")
        axes.set(xlabel="Margin d", ylabel="Radius", ylim=(0, 0.4))
        axes.label_outer()
    top_legend(*found)


def margin_slider(base: Result, curves: Curves) -> None:
    """Case I, with the risk-seeking margins below zero."""
    signed = {(d if m == ROBUST else -d): one for (c, m, d), one in curves.items() if c == "I"}
    plans = dict(sorted((signed | {0: base}).items()))
    lines = {
        d: pd.DataFrame(
            {
                "CHP output": hourly(plan, "units", "output", "chp"),
                "net purchase": net_purchases(plan, "grid"),
            }
        )
        for d, plan in plans.items()
    }
    shifts = {d: round(np.sign(d) * (plan.radius or 0), 3) if d else 0 for d, plan in plans.items()}
    slider(
        "Margin d",
        lines,
        shifts,
        labels=("Expected power (kW)", "Price shift: α or −β"),
        start=0.03,
    )


def beta_bound(paper: Claims) -> Prose:
    rows = {
        "Base cost, if the upper target is 4 % above it ($)": f"{paper['target-2'] / 1.04:,.0f}",
        "Base cost, if the lower target is 4 % below it ($)": f"{paper['hope-2'] / 0.96:,.0f}",
        "Largest possible β": f"{findings.largest_beta(paper):.3f}",
    }
    return table(pd.Series(rows, name="Case II"))


def week_prices(case: Case, errors: pd.DataFrame) -> None:
    base = case.profiles["markets", "grid", "buy_price"].max() / case.series.price.max()
    actual = np.concatenate(
        [study.realised(case, day).series.price for _, day in errors.iterrows()]
    )
    days = 1 + np.arange(len(actual)) / case.steps
    (axes,) = panels(height=2.2)
    axes.plot(days, base * np.tile(case.series.price, len(errors)), "--", lw=1.2, label="forecast")
    axes.plot(days, base * actual, lw=1.2, label="actual")
    axes.set(xlabel="Day", ylabel="Price ($/kWh)")
    top_legend(axes)


def daily_savings(weeks: Mapping[str, pd.DataFrame]) -> None:
    found = panels(len(weeks), across=1, height=1.6, sharex=True, sharey=True)
    for axes, (title, week) in zip(found, weeks.items(), strict=True):
        for name, shift in (("seeking", -0.25), ("averse", 0), ("deterministic", 0.25)):
            saving = week.stochastic - week[name]
            axes.bar(week.index + 1 + shift, saving, 0.25, label=_TITLES[name].lower())
        axes.set_title(_SOURCES[title])
        axes.set_ylabel("Saving ($)")
    found[-1].set_xlabel("Day")
    top_legend(found[0])


def week_totals(weeks: Mapping[str, pd.DataFrame], trusting: float) -> Prose:
    totals = pd.DataFrame({name: week.sum() for name, week in weeks.items()}).rename(_TITLES)
    totals.loc["Trusting the forecast", "Printed"] = trusting
    totals = totals.rename(columns=_SOURCES)
    return table(totals.rename_axis("The week's cost ($)"), within=roundoff(trusting))
