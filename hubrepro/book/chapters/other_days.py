"""The figures and tables of the chapter on other days."""

from collections.abc import Iterable, Mapping
from functools import cache

import matplotlib.pyplot as plt
import pandas as pd

from hubrepro import Case
from hubrepro.book import long_run
from hubrepro.book.claims import Claims
from hubrepro.book.figures import panels, top_legend
from hubrepro.book.prose import Prose, table
from hubrepro.book.studies import failure_conditions

TITLES = {
    "wind-hub": "Wind hub",
    "hybrid-hub": "Hybrid hub",
    "mulvey-hub": "Mulvey hub",
    "htes": "Thermal and storage plant",
    "microgrid": "33-bus microgrid",
}
# A paper, and the id of one of its claims.
Finding = tuple[str, str]
# These claims' own words speak of the paper's week, or need its chapter's notation.
_FOR_ANY_DAY = {
    ("wind-hub", "low-sensitivity"): (
        "Accepting x % more cost covers a price error of at least 2x %."
    ),
    ("wind-hub", "strategy-moves-chp"): "The CHP units' output depends on the strategy.",
    ("wind-hub", "averse-wins"): "The risk-averse schedule is cheapest when prices rise.",
    ("wind-hub", "seeking-wins"): "The risk-seeking schedule is cheapest when prices fall.",
    ("wind-hub", "both-beat-stochastic"): (
        "At actual prices, the risk-averse and the risk-seeking schedule both cost less than the "
        "stochastic one."
    ),
    ("wind-hub", "stochastic-beats-deterministic"): (
        "At actual prices, the stochastic schedule costs less than the deterministic one."
    ),
    ("hybrid-hub", "method-order"): (
        "The deterministic schedule's cost is below the stochastic one's."
    ),
    ("htes", "idle-in-the-middle"): (
        "The storage trades when the budget of uncertainty is 0 or 24, but is idle all day when it "
        "is 6 or 12."
    ),
    ("microgrid", "edge-importing"): "While importing, the CHP units mostly use minimum fuel.",
    ("microgrid", "edge-exporting"): "While exporting, the CHP units mostly use maximum fuel.",
    ("microgrid", "storage-follows-price"): "The battery buys low and sells high.",
    ("microgrid", "transfer-favours-chp"): (
        "If buses can share heat, the CHP units supply more of it."
    ),
    ("microgrid", "more-boiler"): "The boilers give more heat if wind replaces one CHP unit.",
}
_record, _claims = cache(long_run.load), cache(Claims)


def shares(share: pd.Series) -> None:
    (axes,) = panels(height=2.8)
    for row, paper in enumerate(TITLES):
        # Equal shares would hide each other, so each paper's are spread over its row.
        its = share[paper].sort_values()
        heights = [row + 0.5 * (place / len(its) - 0.5) for place in range(len(its))]
        axes.plot(100 * its, heights, "o", ms=5, clip_on=False)
    axes.set_yticks(
        range(len(TITLES)), [t.replace(" storage", "\nstorage") for t in TITLES.values()]
    )
    axes.set(xlabel="Share of decided days on which it holds (%)", xlim=(0, 100))
    axes.invert_yaxis()
    plt.show()


def profiles(cases: Mapping[str, Case]) -> None:
    both = panels(2, across=1, height=2, sharex=True)
    labels = {"price": "Price ($/MWh)", "heat": "Heat (share of peak)"}
    for axes, (column, label) in zip(both, labels.items(), strict=True):
        for name, case in cases.items():
            axes.plot(case.series[column], drawstyle="steps-mid", label=name)
        axes.set(ylabel=label, ylim=(0, None), xticks=[1, 6, 12, 18, 24])
    both[1].set_xlabel("Hour")
    top_legend(*both)
    plt.show()


def condition(finding: Finding) -> str:
    outcomes = _record(finding[0]).finding[finding[1]]
    return failure_conditions.condition(outcomes, failure_conditions.features())


def days_held(counts: pd.DataFrame, findings: Iterable[Finding]) -> Prose:
    cells = {}
    for finding in findings:
        row, feature = counts.loc[finding], condition(finding)
        text = _statement(finding) + (f" *{feature}.*" if feature else "")
        cells[text] = f"{row.held}\xa0of\xa0{row.held + row.failed}"
        if row.undecided:
            cells[text] += f"; {row.undecided}\xa0undecided"
    return table(pd.Series(cells, name="Days held, of those decided").rename_axis("Finding"))


def _statement(finding: Finding) -> str:
    paper, key = finding
    return f"**{TITLES[paper]}.** {_FOR_ANY_DAY.get(finding, _claims(paper).rows[key].statement)}"
