"""Could the capped readings fit anything? Give their fits false tables, and other limits."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

from hubrepro import solve
from hubrepro.book.claims import Claims
from hubrepro.book.controls import falsified
from hubrepro.case.loading import DATA
from hubrepro.papers.calibration import Calibration, Reported, fit, plain
from hubrepro.papers.hybrid_hub import NAME, capped
from hubrepro.papers.hybrid_hub.calibration import supplied
from hubrepro.papers.measuring import energy
from hubrepro.papers.typical_day import on_average
from hubrepro.papers.wind_hub import capped as wind
from hubrepro.papers.wind_hub.findings import own_production

TRIALS = 6
# In kW. The last of each is the printed rating, which is no limit.
LIMITS = (600, 1000, 1200, 4000)
WIND_LIMITS = (500, 600, wind.RATING)


def false_paper(seed: int) -> dict[str, Any]:
    paper = Claims(NAME)
    return _trial(paper.usable | falsified(paper, seed))


def balanced_false_paper(seed: int) -> dict[str, Any]:
    """A harder test: both cases still supply the same demand for power, as the true ones do."""
    paper = Claims(NAME)
    table = paper.usable | falsified(paper, seed)
    true_supply = paper["chp-power-1"] + paper["import-1"] - paper["export-1"]
    supply = supplied(table)[0] * true_supply / supplied(paper)[0]
    table["chp-power-1"] = supply - table["import-1"] + table["export-1"]
    return _trial(table)


def other_limit(limit: int) -> dict[str, Any]:
    paper = Claims(NAME)
    return _trial(paper.usable | paper, limit)


def _trial(reported: Reported, limit: float = capped.LIMIT) -> dict[str, Any]:
    """The search that the shipped case had, from the same start."""
    values = capped.search(reported, 0, limit)
    return plain(
        {
            "reported": {key: reported[key] for key in capped.TARGETS},
            "ours": capped.quick_table(reported, 0, values, limit),
            "values": values,
        }
    )


def daily_budget() -> dict[str, Any]:
    """The limit with the printed budget, from the shipped fit, on the mean scenario."""
    paper = Claims(NAME)
    shipped = json.loads((DATA / f"{NAME}-capped" / "recoveries.json").read_bytes())[0]
    values = capped.refit_with_daily_budget(paper.usable | paper, shipped["values"])
    case = on_average(capped.build(paper.usable | paper, 0, values))
    ours = capped.daily_table(case, values["deviation"])
    return plain({"reported": {key: paper[key] for key in ours}, "ours": ours, "values": values})


def wind_rival(calibration: Calibration) -> dict[str, Any]:
    """Another fit to the wind hub's case I, and what it gives on the mean scenario."""
    paper = Claims("wind-hub")
    values = fit(calibration, paper.usable, 0)
    case = on_average(calibration.build(paper.usable, 0, values))
    base, ours = solve(case), wind.radii(case)
    reported = {key: paper[key] for key in ours if key in paper}
    ours |= {side: energy(base, "markets", side, "grid") for side in ("buy", "sell")}
    ours["made"] = own_production(base)
    return plain({"reported": reported, "ours": ours, "values": values})


# By paper, and then by each trial's kind and its seed or limit.
CONTROLS: dict[str, dict[tuple[str, int], Callable[[], dict[str, Any]]]] = {
    "hybrid-hub": {
        (kind, number): partial(trial, number)
        for kind, trial, numbers in (
            ("false paper", false_paper, range(TRIALS)),
            ("balanced false paper", balanced_false_paper, range(TRIALS)),
            ("other limit", other_limit, LIMITS),
        )
        for number in numbers
    }
    | {("daily budget", capped.LIMIT): daily_budget},
    "wind-hub": {
        **{("other limit", kw): partial(wind_rival, wind.with_limit(kw)) for kw in WIND_LIMITS},
        ("other heat ratio", wind.RATING): partial(wind_rival, wind.UNLIMITED),
        ("cheap power", wind.LIMIT): partial(wind_rival, wind.CHEAP_POWER),
    },
}
