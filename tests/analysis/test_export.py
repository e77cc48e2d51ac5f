"""An exported model is read by each solver's own reader, and has the same optimum there."""

import re

import highspy
import pyomo.environ as pyo
import pytest
from hubs import example, grid, hub

from hubrepro import Hub, InputError, export_model
from hubrepro._engine.solvers import open_solver

ENDINGS = pytest.mark.parametrize("ending", [".lp", ".mps"])


def optimum_of(path, solver):
    if solver == "highs":
        highs = highspy.Highs()
        highs.silent()
        assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
        highs.run()
        return highs.getObjectiveValue()
    answer = path.with_suffix(".txt")
    form = "--lp" if path.suffix == ".lp" else "--freemps"
    words = {"cbc": ["import", path, "solve", "solution"], "glpk": [form, path, "-o"]}[solver]
    log = open_solver(solver)._call([*words, answer])
    assert "###" not in log, log  # How CBC says that it has dropped the names.
    found = re.search(r"(?:Optimal - objective value|OPTIMAL\n.* =) (\S+)", answer.read_text())
    return float(found[1])


@ENDINGS
def test_a_method_s_model_has_the_same_optimum(ending, solver, tmp_path):
    options = {"method": "budget", "uncertain": "grid", "deviation": 0.2, "budget": 3.5}
    export_model(example("c"), path := tmp_path / f"hub{ending}", **options)
    assert list(tmp_path.iterdir()) == [path]
    assert optimum_of(path, solver) == pytest.approx(1086.4395, rel=2e-4)


@ENDINGS
def test_long_odd_and_alike_names_of_components(ending, solver, tmp_path):
    """Each market sells 1 at its own price; were two merged, the cost would change."""
    long = "n" * 300
    names = [f"{long}{k}{long}" for k in "12"] + ["a b", "a_b", "a-b", "A b", "热", "电", "\\\n*"]
    markets = {
        name: {"node": long, "buy_price": price, "max_buy": 1}
        for price, name in enumerate(names, 1)
    }
    case = hub(
        2,
        {"d": [[9, 9], [10, 10]]},
        {long: 0.5, "дождь": 0.5},
        markets=markets,
        loads={long: {"node": long, "demand": "d"}},
        units={long: {"node": long, "max_output": 1, "marginal_cost": 20, "no_load_cost": 1}},
    )
    export_model(case, path := tmp_path / f"hub{ending}")
    assert optimum_of(path, solver) == pytest.approx(2 * (45 + 1 + 20 / 2))


@ENDINGS
def test_a_user_s_variables_named_like_numbers_and_keywords(ending, solver, tmp_path):
    words = """z e e1 E5x 2nd 热 inflow nanogrid st subject such to that min maximize bounds free
    bin binaries gen general integer semi sos end NAME RHS RANGES ROWS COLUMNS BOUND ENDATA MARKER
    OBJSENSE ONE_VAR_CONSTANT abcdefgh abcd"""
    names = words.split()
    extended = Hub(hub(markets=grid(3), loads={"d": {"demand": 1}}))
    model = extended.model
    variables = [pyo.Var(within=pyo.Integers, bounds=(1, 5)) for _ in names]
    for name, variable in zip(names, variables, strict=True):
        model.add_component(name, variable)
    model.least = pyo.Constraint(expr=model.markets["grid"].buy["s1", 1] >= sum(variables))
    model.spill["a", "s1", 1].setub(None)
    export_model(extended, path := tmp_path / f"hub{ending}")
    assert optimum_of(path, solver) == pytest.approx(3 * len(names))


def test_an_ordinary_name_can_be_recognised(tmp_path):
    export_model(hub(markets=grid(3)), tmp_path / "hub.LP")
    assert "markets_grid_buy_s1_1" in (tmp_path / "hub.LP").read_text()


@pytest.mark.parametrize("name", ["missing/hub.lp", "hub.txt", "n" * 300 + ".lp"])
def test_a_file_that_cannot_be_written_is_refused(name, tmp_path):
    with pytest.raises(InputError, match=r"can't be written|must end in"):
        export_model(hub(markets=grid(3)), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_pyomo_has_nothing_to_warn_of(tmp_path, caplog):
    export_model(example("a"), tmp_path / "model.lp")
    assert not caplog.records
