"""What the wind hub's results say to each of the paper's claims."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from hubrepro import Case, Result, solve, solve_many
from hubrepro.papers import public
from hubrepro.papers.calibration import Reported
from hubrepro.papers.measuring import (
    EXACT_GAP,
    Findings,
    energy,
    hourly,
    net_purchases,
    rises,
)
from hubrepro.papers.wind_hub import GAP, NAME, study

# Results of IGDT by (case, method, margin).
Curves = Mapping[tuple[str, str, float], Result]


def own_production(result: Result) -> float:
    return energy(result, "units", "output", "chp") + energy(result, "renewables", "output")


def trade_findings(base: Result, robust: Result, averse: Result, seeking: Result) -> Findings:
    """`averse` and `seeking` share one margin."""
    one, other = (hourly(result, "units", "output", "chp") for result in (averse, seeking))
    return {
        "buys-most": energy(base, "markets", "buy", "grid") > own_production(base),
        "imports": net_purchases(base, "grid").sum() > 0,
        "price-raises-cost": robust.expected_cost
        > base.expected_cost + GAP * abs(base.expected_cost),
        "low-sensitivity": robust.details["radius"] >= 2 * robust.options["margin"],
        "strategy-moves-chp": (np.abs(one - other) > 0.01 * np.maximum(one, other)).any(),
    }


def curve_findings(base: Result, curves: Curves) -> Findings:
    def radii(name: str, method: str) -> list[float | None]:
        return [result.radius for key, result in curves.items() if key[:2] == (name, method)]

    first, second = curves["I", study.ROBUST, 0.03], curves["II", study.ROBUST, 0.04]
    hope = curves["II", study.OPPORTUNITY, 0.04]
    averse, seeking = (curves["I", method, 0.05] for method in (study.ROBUST, study.OPPORTUNITY))
    return trade_findings(base, first, averse, seeking) | {
        "target-1": first.details["target"],
        "alpha-1": first.radius,
        "curves-1": rises(radii("I", study.ROBUST), 1e-3)
        and rises(radii("I", study.OPPORTUNITY), 1e-3),
        "target-2": second.details["target"],
        "alpha-2": second.radius,
        "hope-2": hope.details["target"],
        "beta-2": hope.radius,
        "alpha-rises-2": rises(radii("II", study.ROBUST), 1e-3),
        "beta-rises-2": rises(radii("II", study.OPPORTUNITY), 1e-3),
    }


def week_findings(costs: pd.DataFrame) -> Findings:
    """A strategy wins only by more than the solver's gap."""
    costs = costs[list(study.STRATEGIES)]
    total, noise = costs.sum().to_frame().T, GAP * costs.abs().max().max()

    def wins(name: str, days: pd.DataFrame, rivals: list[str] | None = None) -> bool:
        others = days[rivals] if rivals else days.drop(columns=name)
        return bool((days[name] < others.min(axis=1) - noise * len(costs) / len(days)).all())

    return (
        {f"days-{name}": costs[name].tolist() for name in study.STRATEGIES}
        | {f"week-{name}": costs[name].sum() for name in study.STRATEGIES}
        | {
            "averse-wins": wins("averse", costs[:4]),
            "seeking-wins": wins("seeking", costs[4:]),
            "averse-wins-week": wins("averse", total),
            "both-beat-stochastic": all(
                wins(name, costs, ["stochastic"]) for name in study.STRATEGIES[:2]
            ),
            "stochastic-beats-deterministic": wins("stochastic", costs, ["deterministic"]),
        }
    )


def all_findings(case: Case, levels: Sequence[float]) -> Findings:
    cases = {"I": case, "II": study.case_2(case)}
    jobs = {
        (name, method, d): {"case": cases[name], "method": method, "margin": d}
        for name, margins in (("I", (0.03, 0.05)), ("II", (0.01, 0.04)))
        for method in (study.ROBUST, study.OPPORTUNITY)
        for d in margins
    }
    settled = study.settle_week(case, levels, gap=EXACT_GAP)
    curves = solve_many(jobs, **study.UNIFORM_IGDT, gap=GAP)
    return curve_findings(solve(case, gap=GAP), curves) | week_findings(settled)


def base_cost_bounds(reported: Reported) -> tuple[float, float, float]:
    """The least and most base cost that case II's costs allow, and the least that concavity does.

    (47) and (57) only bound the two costs, and the text's "4 %" may be anything up to 4.5 %.
    """
    alpha, beta = reported["alpha-2"], reported["beta-2"]
    chord = (beta * reported["target-2"] + alpha * reported["hope-2"]) / (alpha + beta)
    least = max(reported["target-2"] / 1.04, reported["hope-2"] / 0.96)
    return least, reported["hope-2"] / 0.955, chord


def largest_beta(reported: Reported) -> float:
    """The most that case II's opportunity radius can be, given its robustness radius.

    Whatever the inputs, the least cost is concave in a factor on the price. So it falls at least as
    steeply below the forecast as it rises above it.
    """
    base = base_cost_bounds(reported)[1]
    return reported["alpha-2"] * (base - reported["hope-2"]) / (reported["target-2"] - base)


def baselines(reported: Reported) -> dict[str, tuple[str, float]]:
    """Case II with no model: case I's cost grows with the load, and its radius with the margin."""
    inputs = public.study(NAME)["case_2"]
    base = reported["target-1"] / 1.03 * inputs["power_base"] / inputs["power_base_1"]
    by_load = "scaling case I's cost with the load"
    by_margin = "scaling case I's radius with d", reported["alpha-1"] * 0.04 / 0.03
    return {
        "target-2": (by_load, 1.04 * base),
        "hope-2": (by_load, 0.96 * base),
        "alpha-2": by_margin,
        "beta-2": by_margin,
    }


def deductions(reported: Reported) -> Findings:
    """What follows from the paper's own numbers and equations, with no run of the model."""
    least, most, chord = base_cost_bounds(reported)
    strategies = [key.removeprefix("days-") for key in reported if key.startswith("days-")]
    # Radii printed to three decimals move the chord by less than this many dollars.
    chord_rounding = 2
    return {
        "one-base-2": least <= most,
        "both-optimal-2": most >= chord - chord_rounding,
        "week-adds-up": all(
            abs(sum(reported[f"days-{name}"]) - reported[f"week-{name}"]) <= 0.004
            for name in strategies
        ),
    }
