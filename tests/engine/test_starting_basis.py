"""A large linear program starts near its optimum, and ends where a cold start does."""

import highspy
import numpy as np
import pytest
from pytest import approx

from benchmarks import plain_hub
from hubrepro import InfeasibleError, Scenarios, SolverError, solve
from hubrepro._engine import highs, starting_basis

RISK = {"method": "mean-cvar", "confidence": 0.8, "weight": 0.5}


@pytest.fixture(scope="module")
def many():
    day, columns = plain_hub.scenarios(starting_basis.MANY_SCENARIOS)
    return plain_hub.case(day[8:16], {name: rows[:, 8:16] for name, rows in columns.items()})


@pytest.fixture(scope="module")
def long():
    return plain_hub.case(plain_hub.profiles(starting_basis.MANY_STEPS))


@pytest.fixture
def warm_and_cold(monkeypatch):
    """Two results, and the simplex iterations that each spent on programs of the full size."""
    runs, run = [], highspy.Highs.run

    def counted(solver):
        status = run(solver)
        runs.append((solver.getNumRow(), solver.getInfo().simplex_iteration_count))
        return status

    def solved(case, options):
        runs.clear()
        result = solve(case, solver="highs", **options)
        rows, iterations = np.transpose(runs)
        return result, iterations[rows > rows.max() / 2].sum()

    def both(case, **options):
        warm = solved(case, options)
        monkeypatch.setattr(highs, "start", lambda *_: None)
        return zip(warm, solved(case, options), strict=True)

    monkeypatch.setattr(highspy.Highs, "run", counted)
    return both


@pytest.mark.parametrize(("size", "options"), [("many", {}), ("many", RISK), ("long", {})])
def test_most_iterations_are_spared(size, options, warm_and_cold, request):
    (warm, cold), (few, all_of_them) = warm_and_cold(request.getfixturevalue(size), **options)
    assert warm.objective == approx(cold.objective, rel=1e-7)
    assert few < all_of_them / 2


@pytest.mark.parametrize(
    "options",
    [
        {"method": "mulvey", "weight": 0.3},
        {"method": "cvar-cap", "confidence": 0.8, "ratio": 1.2},
        {"method": "budget", "uncertain": "grid", "deviation": 0.2, "budget": 2},
    ],
    ids=lambda options: options["method"],
)
def test_other_methods_keep_their_optimum(options, many, warm_and_cold):
    (warm, cold), _ = warm_and_cold(many, **options)
    assert warm.objective == approx(cold.objective, rel=1e-7)


def test_a_week_that_its_predecessor_leaves_infeasible(long, warm_and_cold):
    """The peak is a column of the first week, and too low for a later one."""
    case = long.edit(markets={"grid": {"peak_price": 5000}}, storages={"tank": {"cyclic": True}})
    (warm, cold), _ = warm_and_cold(case)
    assert warm.objective == approx(cold.objective, rel=1e-7)


def with_last_demand(case, demand):
    """The sample leaves the last scenario out."""
    columns = {name: rows.copy() for name, rows in case.scenarios.columns.items()}
    columns["power"][-1] = demand
    return case.with_scenarios(Scenarios(columns))


def test_a_scenario_that_the_sample_s_plan_cannot_serve(many, warm_and_cold):
    (warm, cold), _ = warm_and_cold(with_last_demand(many, 26))
    assert warm.objective == approx(cold.objective, rel=1e-7)


def test_a_scenario_that_no_plan_can_serve(many):
    with pytest.raises(InfeasibleError):
        solve(with_last_demand(many, 100), solver="highs")


def test_a_lack_of_memory_is_named(many, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    status = highspy.HighsModelStatus.kMemoryLimit
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: status)
    with pytest.raises(SolverError, match="ran out of memory"):
        solve(many, solver="highs")


def test_the_time_limit_covers_the_start(many):
    with pytest.raises(SolverError, match="time limit"):
        solve(many, solver="highs", time_limit=1e-4)
