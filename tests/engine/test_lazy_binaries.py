"""A binary reaches the solver only where it can matter, and the optimum stays the same."""

import numpy as np
import pytest
from hubs import grid, hub
from pytest import approx
from tiny_hubs import direct

from benchmarks import plain_hub
from hubrepro import Hub, solve
from hubrepro._engine import highs, lazy_binaries

STORE = {"capacity": 4, "max_charge": 2, "max_discharge": 2, "charge_efficiency": 0.5}


@pytest.fixture
def binaries(monkeypatch):
    """How many each program had that reached HiGHS."""
    counts, prepared = [], highs.Highs._prepared

    def counted(self, compiled, *settings):
        counts.append(int(compiled.program.is_integer.sum()))
        return prepared(self, compiled, *settings)

    monkeypatch.setattr(highs.Highs, "_prepared", counted)
    return counts


def test_a_plain_hub_is_one_linear_program(binaries):
    case = plain_hub.case(plain_hub.profiles(48))
    assert solve(case, solver="highs").objective == approx(direct(case))
    assert binaries == [0]


def test_a_market_has_one_only_where_it_pays_more_than_it_charges(binaries):
    """Without it, step 2 would earn 100 from nothing."""
    case = hub(3, markets=grid(10, sell_price=[9, 11, 10]), loads={"d": {"demand": 1}})
    assert solve(case, solver="highs").objective == approx(30)
    assert binaries[0] == 1


def test_only_the_steps_that_clash_get_one_on_a_long_horizon(binaries, monkeypatch):
    """Full, the store could burn 1 in step 1, and be paid 10 for it."""
    monkeypatch.setattr(lazy_binaries, "_FEW", 0)
    case = hub(4, markets=grid([-10, 5, 5, 5]), storages={"s": STORE | {"initial_level": 4}})
    assert solve(case, solver="highs").objective == approx(0)
    assert max(binaries) == 1


@pytest.mark.parametrize("few", [0, 2000])
@pytest.mark.parametrize("is_opened", [False, True])
def test_negative_prices_give_the_whole_model_s_optimum(few, is_opened, solver, monkeypatch):
    monkeypatch.setattr(lazy_binaries, "_FEW", few)
    case = plain_hub.case(plain_hub.profiles(24, 0.3))
    built = Hub(case)
    assert not is_opened or built.model
    assert solve(built, solver=solver, gap=1e-7).objective == approx(direct(case))


def test_the_model_s_binaries_hold_the_schedule_whenever_it_is_looked_at():
    case = hub(2, markets=grid([1, 9]), storages={"s": STORE})
    early, late = Hub(case), Hub(case)
    assert early.model
    for built in (early, late):
        solve(built)
        store, market = built.model.storages["s"], built.model.markets["grid"]
        for family, values in ((store.charging, [1, 0]), (market.selling, [0, 1])):
            assert all(one.is_binary() and not one.fixed for one in family.values())
            assert np.array([one.value for one in family.values()]) == approx(values)
