"""What the thermal plant's results say to each of the paper's claims."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hubrepro import Case, Result
from hubrepro.papers.htes import GAP, study
from hubrepro.papers.measuring import Findings, energy, falls, hourly

# Powers closer than this, in MW, count as equal.
_SAME = 0.01


def _hours(values: pd.Series) -> list[int]:
    return values.index[values > _SAME].tolist()


def all_findings(by_budget: Mapping[int, Result], narrower: pd.Series) -> Findings:
    """From the results at a deviation of 10 %, and the objectives at 5 %, for budgets 0 to 24."""
    profit = -pd.Series({budget: result.objective for budget, result in by_budget.items()})
    noise, loss = GAP * profit.abs().max(), (profit[0] - profit).drop(0)
    return schedule_findings(by_budget) | {
        "profit-falls": falls(profit, noise),
        "reduction-order": loss[1] <= loss.min() + noise and loss[24] >= loss.max() - noise,
        "wider-costs-more": (loss > (narrower - narrower[0]).drop(0) + noise).all(),
    }


def schedule_findings(by_budget: Mapping[int, Result]) -> Findings:
    neutral, robust = by_budget[0], by_budget[24]
    ranked = neutral.case.series.price.sort_values(kind="stable").index.tolist()
    cut = study.held_back(neutral, robust)
    sales, charges = (
        [hourly(r, "storages", q) for r in (neutral, robust)] for q in ("discharge", "charge")
    )
    selling, charging = _hours(sum(sales)), _hours(sum(charges))
    most_cut = sorted(_hours(cut.round(2).nlargest(5)))
    traded = pd.Series({g: energy(by_budget[g], "storages", "discharge") for g in by_budget})
    return _idling(traded) | {
        "thermal-never-more": (cut > -_SAME).all(),
        "thermal-less": cut.sum() > _SAME,
        "difference-hours": most_cut,
        "difference-at-extremes": most_cut == sorted(ranked[:2] + ranked[-3:]),
        "selling-hours": selling,
        "sells-when-dear": bool(selling) and set(selling) == set(ranked[-len(selling) :]),
        "same-sales": bool(selling) and np.allclose(sales[0], sales[1], atol=_SAME),
        "charging-hours": charging,
        "charges-when-cheap": bool(charging) and set(charging) == set(ranked[: len(charging)]),
    }


def _idling(traded: pd.Series) -> Findings:
    idle = traded.index[traded < _SAME].tolist()
    return {
        "idle-budgets": idle,
        "idle-in-the-middle": bool(idle) and 0 not in idle and 24 not in idle,
        "store-depends": np.ptp(traded) > _SAME,
    }


def baselines(case: Case, deviation: float) -> dict[str, tuple[str, Any]]:
    """With no model: lower the Γ highest prices, and trade if the spread then covers the losses."""
    prices = np.sort(case.series.price)[::-1]
    worst = [prices * (1 - deviation * (np.arange(24) < budget)) for budget in range(25)]
    trades = pd.Series([study.round_trip(case) * p.max() > p.min() for p in worst], dtype=float)
    return {key: ("the rule of thumb on prices", value) for key, value in _idling(trades).items()}
