"""Each paper's findings, asked of its calibrated plant on one day of the public year.

A study gives an outcome for each finding that the day can test, and its optimal costs, which any
run finds again within the gap.
"""

import math
from collections.abc import Callable, Mapping
from functools import cache, partial
from itertools import product

import pandas as pd

from hubrepro import Case, Hub, InfeasibleError, Result, solve
from hubrepro.book.claims import Claims
from hubrepro.book.long_run import FAILS, HOLDS, UNDECIDED
from hubrepro.book.studies.day_cases import on_day
from hubrepro.papers import public
from hubrepro.papers.htes import study as thermal
from hubrepro.papers.htes.findings import schedule_findings
from hubrepro.papers.hybrid_hub import study as hybrid
from hubrepro.papers.measuring import Findings, energy, net_purchases
from hubrepro.papers.microgrid import findings as measure
from hubrepro.papers.microgrid import study as grid
from hubrepro.papers.mulvey_hub import study as mulvey
from hubrepro.papers.mulvey_hub.findings import sweep_findings
from hubrepro.papers.typical_day import on_average
from hubrepro.papers.wind_hub import study as wind
from hubrepro.papers.wind_hub.findings import trade_findings
from hubrepro.scenarios.reduction import reduce

GAP, WIDEST_GAP = 1e-5, 1e-3
# The wind hub and the hybrid hub run on this many of their ten scenarios.
FEW = 3
BUDGETS = (0, 6, 12, 24)
# A flow below this many MW or MWh counts as none.
_TRACE = 0.01
Outcomes = tuple[Findings, Mapping[str, Result]]


def lower(noise: float, *pairs: tuple[float, float]) -> float:
    """The outcome of "in each pair, the first cost is the lower"."""
    lead = min(second - first for first, second in pairs)
    return HOLDS if lead > noise else FAILS if lead < -noise else UNDECIDED


def _noise(result: Result) -> float:
    """Each of two costs may be a gap out."""
    return 2 * GAP * abs(result.objective)


def _testable(findings: Findings, needs: Mapping[str, object]) -> Findings:
    return {key: value for key, value in findings.items() if needs.get(key, True)}


def _with_few_scenarios(case: Case) -> Case:
    return case.with_scenarios(reduce(case.scenarios, keep=FEW).scenarios)


def _wind_hub(date: pd.Timestamp) -> Outcomes:
    actual = _with_few_scenarios(on_day("wind-hub", date))
    last_week = on_day("wind-hub", (date - pd.Timedelta(days=7)).replace(year=date.year))
    forecast = actual.with_series(last_week.series[["price"]])
    plans = wind.schedules(forecast, GAP)
    base, averse = plans["forecast"], plans["averse"]
    raised = solve(forecast.with_series({"price": 1.05 * forecast.series.price}), gap=GAP)
    paid = {name: plans[name].settle(actual) for name in wind.STRATEGIES}
    favourite = "averse" if actual.series.price.mean() > forecast.series.price.mean() else "seeking"

    def cheaper(names: list[str], rivals: list[str]) -> float:
        pairs = [(paid[a], paid[b]) for a, b in product(names, rivals) if a != b]
        return lower(_noise(base), *pairs)

    return trade_findings(base, averse, averse, plans["seeking"]) | {
        "price-raises-cost": lower(_noise(base), (base.objective, raised.objective)),
        f"{favourite}-wins": cheaper([favourite], list(paid)),
        "both-beat-stochastic": cheaper(["averse", "seeking"], ["stochastic"]),
        "stochastic-beats-deterministic": cheaper(["stochastic"], ["deterministic"]),
    }, {"base": base, "dearer": raised, "stochastic": plans["stochastic"]}


def _hybrid_hub(date: pd.Timestamp) -> Outcomes:
    case, run = _with_few_scenarios(on_day("hybrid-hub", date)), partial(solve, gap=GAP)
    budget = public.study("hybrid-hub")["robust"]["table_5_budget"]
    guarded = hybrid.hybrid(budget, Claims("hybrid-hub").calibrations[0]["values"]["deviation"])
    mean = on_average(case)
    trading, alone = (run(hub, **guarded) for hub in (mean, hybrid.without_heat_market(mean)))
    plain, stochastic = run(mean), run(case)
    return {
        "market-spares-units": lower(
            _noise(alone), (hybrid.running_cost(trading), hybrid.running_cost(alone))
        ),
        # That the hybrid cost is above the stochastic one is a theorem.
        "method-order": lower(_noise(plain), (plain.objective, stochastic.objective)),
    }, {"trading": trading, "alone": alone, "deterministic": plain, "stochastic": stochastic}


def _mulvey_hub(date: pd.Timestamp) -> Outcomes:
    """The cap's gap is slow to close, so a second plan shows what the gap leaves open."""
    case = on_day("mulvey-hub", date)
    stochastic = solve(case, gap=GAP)
    if stochastic.scenario_costs.max() <= mulvey.capped()["ratio"] * stochastic.objective:
        return {}, {"stochastic": stochastic}
    robust = solve(case, **mulvey.capped(), gap=WIDEST_GAP)
    findings, rival = _cap_findings(stochastic, robust), _capped_with_commitment_of(stochastic)
    if rival and rival.objective <= robust.objective * (1 + WIDEST_GAP):
        others = _cap_findings(stochastic, rival)
        findings = {k: its if its == others.get(k) else UNDECIDED for k, its in findings.items()}
    return findings, {"stochastic": stochastic, "robust": robust}


def _capped_with_commitment_of(plan: Result) -> Result | None:
    hub = mulvey.with_commitment_of(plan, plan.case)
    try:
        return solve(hub, **mulvey.capped(), gap=GAP)
    except InfeasibleError:
        return None


def _cap_findings(stochastic: Result, robust: Result) -> Findings:
    before = stochastic.scenario_costs.sort_values()
    after, noise = robust.scenario_costs[before.index], WIDEST_GAP * robust.objective
    sweep = {0: stochastic, 1: robust}
    sources = mulvey.procurement(sweep, GAP)
    findings = sweep_findings(sweep, sources) | {
        "dear-fall": lower(noise, *zip(after.iloc[-3:], before.iloc[-3:], strict=True)),
        "cheap-rise": lower(noise, *zip(before.iloc[:-3], after.iloc[:-3], strict=True)),
        "immunised": lower(noise, (after.max(), before.max())),
    }
    used = sources.max() > _TRACE
    return _testable(findings, {"less-boiler": used["boiler"], "less-real-time": used["real-time"]})


def _htes(date: pd.Timestamp) -> Outcomes:
    hub = Hub(on_day("htes", date))
    sweep = {budget: thermal.as_printed(hub, 0.1, budget, GAP) for budget in BUDGETS}
    stores = any(energy(result, "storages", "discharge") > _TRACE for result in sweep.values())
    at_ends = any(energy(sweep[budget], "storages", "discharge") > _TRACE for budget in (0, 24))
    needs = {
        "difference-at-extremes": thermal.held_back(sweep[0], sweep[24]).max() > _TRACE,
        "sells-when-dear": at_ends,
        "charges-when-cheap": at_ends,
        "idle-in-the-middle": stores,
        "store-depends": stores,
    }
    named = {f"budget {budget}": result for budget, result in sweep.items()}
    return _testable(schedule_findings(sweep), needs), named


def _microgrid(date: pd.Timestamp) -> Outcomes:
    cases = grid.three_scenarios(on_day("microgrid", date))
    cases = {n: grid.on_one_bus(case) for n, case in cases.items()}
    case, radius = cases[3], public.study("microgrid")["sampling"]["radius"]
    results = {n: grid.schedule(one) for n, one in cases.items()}
    base, hub = results[3], Hub(case)
    robust, hopeful = (grid.schedule(grid.at_radius(case, r)) for r in (radius, -radius))

    def optimum(load: float, wind: float, plan: Result | None = None) -> Result:
        hub.update(grid.at_radius(grid.at_radius(case, load, "load"), wind, "wind"))
        return solve(hub, first_stage=plan, gap=GAP)

    moved = {r: (optimum(0, r), optimum(r, 0)) for r in (radius, -radius)}
    shifts = [
        (abs(by_wind.objective - base.objective), abs(by_load.objective - base.objective))
        for by_wind, by_load in moved.values()
    ]
    # With the commitment held, the cost is convex in the errors, so it is highest at a corner.
    try:
        corners = [(-radius, radius), (radius, -radius), (-radius, -radius)]
        worst = max(optimum(*corner, robust).objective for corner in corners)
    except InfeasibleError:
        worst = math.inf
    findings = (
        measure.scenario_findings(results)
        | measure.transfer_findings(base, grid.schedule(grid.with_heat_network(case)))
        | measure.strategy_findings(base, robust, hopeful)
        | {
            "load-matters-more": lower(_noise(base), *shifts),
            "guarantee": lower(_noise(base), (worst, robust.objective)),
        }
    )
    traded = net_purchases(base, "grid")
    buys, sells = traded.max() > _TRACE, traded.min() < -_TRACE
    needs = {
        "edge-importing": buys,
        "edge-exporting": sells,
        "exports-otherwise": buys and sells,
        "transfer-favours-chp": measure.boilers(base).sum() > _TRACE,
        "storage-follows-price": all(
            energy(result, "storages", "charge") > _TRACE for result in results.values()
        ),
    }
    by_wind, by_load = moved[radius]
    return _testable(findings, needs), {"less wind": by_wind, "more load": by_load}


# These findings concern a whole week, or name hours of the paper's own day.
_NOT_ASKED = {
    ("wind-hub", "averse-wins-week"),
    ("hybrid-hub", "chp-falls"),
    ("hybrid-hub", "boiler-falls"),
    ("microgrid", "peak-hours"),
}


@cache
def asked(paper: str) -> list[str]:
    """The paper's findings that could fail: no theorem, and none that lacks its data."""
    return [
        key
        for key, claim in Claims(paper).rows.items()
        if claim.measure == "finding"
        and not (claim.theorem or claim.missing or (paper, key) in _NOT_ASKED)
    ]


STUDIES: dict[str, Callable[[pd.Timestamp], Outcomes]] = {
    "microgrid": _microgrid,
    "hybrid-hub": _hybrid_hub,
    "wind-hub": _wind_hub,
    "mulvey-hub": _mulvey_hub,
    "htes": _htes,
}
