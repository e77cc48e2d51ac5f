"""What the Mulvey hub's verdicts rest on."""

import json
import math

import numpy as np
import pytest
from hubs import hub
from pytest import approx

from hubrepro import solve
from hubrepro.book.claims import Claims
from hubrepro.case.loading import DATA
from hubrepro.papers.mulvey_hub import calibration, findings, study


@pytest.mark.parametrize(("load", "cost"), [({"lost_load_cost": 100}, 50 / 1.1), ({}, math.inf)])
def test_the_cost_of_keeping_the_stochastic_commitment(load, cost):
    """With the unit off, the costs are 10 and 50, and only shedding load can meet the cap."""
    case = hub(
        1,
        {"spot": [[10], [50]]},
        markets={"spot": {"buy_price": "spot"}},
        units={"engine": {"min_output": 1, "max_output": 1, "marginal_cost": 32}},
        loads={"d": {"demand": 1} | load},
    )
    robust = solve(case, "cvar-cap", confidence=0.95, ratio=1.1)
    assert study.cost_with_commitment_of(solve(case), robust) == approx(cost)


def test_swapping_two_probabilities_makes_only_the_stochastic_rows_add_up():
    paper = Claims("mulvey-hub")
    swapped = np.array(paper["probabilities"])[[4, 1, 2, 3, 0, 5, 6, 7]]
    assert not findings.deductions(paper)["expected-1-arithmetic"]
    mended = findings.deductions(paper | {"probabilities": swapped})
    assert mended["expected-1-arithmetic"]
    assert not mended["expected-2-arithmetic"]


@pytest.mark.slow
def test_the_record_of_the_pairing_by_rank_is_current():
    """If this fails, run `python -m scripts.pair_by_rank`."""
    first, *_ = json.loads((DATA / "mulvey-hub-recovered" / "paired-by-rank.json").read_bytes())
    case = calibration.build(Claims("mulvey-hub").usable, 0, first, by_rank=True)
    assert solve(case, gap=1e-6).objective == approx(first["findings"]["expected-1"], rel=1e-4)
