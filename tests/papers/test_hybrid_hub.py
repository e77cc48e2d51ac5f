"""The arguments of the hybrid hub's method."""

import pytest

from hubrepro import load_case, solve
from hubrepro.papers.hybrid_hub import study
from hubrepro.papers.typical_day import on_average


def test_a_deviation_of_zero_is_not_taken_for_the_default():
    case = on_average(load_case("hybrid-hub-capped"))
    # Selling at the buying price makes it quick to solve.
    case = case.edit(markets={m: {"sell_price": case.markets[m].buy_price} for m in study.MARKETS})
    certain, default = (solve(case, **study.hybrid(2, d), gap=1e-6).objective for d in (0, None))
    assert certain == pytest.approx(solve(case, gap=1e-6).objective, rel=1e-5)
    assert default > certain + 10
