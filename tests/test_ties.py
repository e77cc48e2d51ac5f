"""Ranges and second objectives, on hubs that can be solved by hand."""

import pandas as pd
import pytest
from hubs import hub

from hubrepro import solve
from hubrepro.methods.budget import SIDES, protect
from hubrepro.papers.common import energy
from hubrepro.papers.ties import extremes, least, leeway, nudged, propagated, total
from hubrepro.solving.run import Run


def three_sellers(**fields):
    """10 MW for $100: at most 6 each from east and west at $10, or any from dear at $12."""
    cheap = {"buy_price": 10, "max_buy": 6}
    markets = {"east": cheap, "west": cheap, "dear": {"buy_price": 12}}
    return hub(markets=markets, loads={"town": {"demand": 10}}, **fields)


def bought(run, name):
    return total(run, "markets", "buy", name)


@pytest.mark.parametrize(
    ("name", "gap", "expected"),
    [("east", 0, (4, 6)), ("dear", 0, (0, 0)), ("east", 0.02, (3, 6)), ("dear", 0.02, (0, 1))],
)
def test_a_range_covers_the_ties_and_what_the_gap_can_pay_for(name, gap, expected):
    """A gap of 2 % is $2, which pays for 1 MW from the dear seller."""
    run = Run(three_sellers(), gap=gap)
    found = extremes(run, solve(run.case), bought(run, name))
    assert found == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("first", "second"), [("east", "west"), ("west", "east")])
def test_an_earlier_objective_outranks_a_later_one(first, second):
    run = Run(three_sellers(), gap=0)
    found = least(run, solve(run.case), bought(run, first), bought(run, second))
    assert energy(found, "markets", "buy", first) == pytest.approx(4, abs=1e-5)
    assert energy(found, "markets", "buy", second) == pytest.approx(6, abs=1e-5)


def test_the_chosen_schedule_has_its_own_cost_and_the_run_is_left_as_it_was():
    run = Run(three_sellers(), gap=0.02)
    found = least(run, solve(run.case), -bought(run, "dear"))
    assert (found.objective, found.expected_cost) == pytest.approx((102, 102))
    assert found.gap == pytest.approx(2 / 102)
    assert run.optimise().value == pytest.approx(100)


def test_leeway_sees_a_tie_that_a_plain_sum_would_hide():
    """East and west always add up to 10, but either may be anything from 4 to 6."""
    run = Run(three_sellers(), gap=0)
    best, east, west = solve(run.case), bought(run, "east"), bought(run, "west")
    assert leeway(run, best, [east, west]) > 0.1
    assert leeway(run, best, [east + west, bought(run, "dear")]) == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("name", ["east", "west"])
def test_a_nudge_breaks_the_tie_and_is_no_part_of_the_cost(name):
    """The penalty is $0.04, and could be $0.06: a schedule $0.02 cheaper is not ruled out."""
    run = Run(three_sellers(), gap=0)
    found = nudged(run, 0.01 * bought(run, name))
    assert energy(found, "markets", "buy", name) == pytest.approx(4)
    assert (found.objective, found.gap) == pytest.approx((100, 0.02 / 100))


def test_tolerances_add_up_even_where_the_costs_subtract():
    def findings(costs):
        return {"saving": costs.before - costs.after, "double": 2 * costs.after}

    costs, within = pd.Series({"before": 100, "after": 80}), pd.Series({"before": 1, "after": 3})
    assert propagated(findings, costs, within) == pytest.approx({"saving": 4, "double": 6})


def test_the_cost_is_the_objective_as_it_stands():
    """An adversary who raises east's price breaks the tie; without it, the range is 4 to 6."""
    run = Run(three_sellers(), gap=0)
    best = solve(run.case, "budget", uncertain="east", deviation=0.1, budget=1)
    with protect(run, ["east"], 0.1, 1, SIDES):
        assert extremes(run, best, bought(run, "east")) == pytest.approx((4, 4), abs=1e-5)


@pytest.mark.parametrize(("day_ahead", "expected"), [(False, 3.5), (True, 4)])
def test_a_total_weighs_scenarios_and_steps(day_ahead, expected):
    """Two half hours at 2 or 4 MW, with odds of 1 to 3. A day ahead, 4 MW must be bought."""
    case = hub(
        2,
        {"power": [[2, 2], [4, 4]]},
        {"low": 0.25, "high": 0.75},
        step_hours=0.5,
        nodes={"a": {"spill": True}},
        markets={"grid": {"buy_price": 1, "day_ahead": day_ahead}},
        loads={"town": {"demand": "power"}},
    )
    run = Run(case, gap=0)
    found = extremes(run, solve(case), bought(run, "grid"))
    assert found == pytest.approx((expected, expected), abs=1e-5)
