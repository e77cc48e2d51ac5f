"""A saved case reads back the same, or is not written."""

import numpy as np
import pytest
from hubs import example, hub, random_hub

from hubrepro import InputError, Scenarios, load_case
from hubrepro.case.loading import shipped_cases
from hubrepro.case.schema import Layout

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def named(*names, column="d"):
    demand = {column: np.arange(2 * len(names)).reshape(-1, 2) / 7}
    return hub(2, demand, dict.fromkeys(names, 1 / len(names)), loads={"d": {"demand": column}})


CASES = {
    **{name: lambda name=name: load_case(name) for name in shipped_cases() if "-rec" in name},
    **{letter: lambda letter=letter: example(letter) for letter in "abc"},
    "random": lambda: random_hub(0),
    "an array": lambda: named("a", "b").edit(loads={"d": {"demand": np.full((2, 2), 1.234)}}),
    "no columns": lambda: hub(2, {}, {"a": 0.25, "b": 0.75}, loads={"d": {"demand": [1, 2]}}),
    "odd scenarios": lambda: named("=1+1", "-10%", "'a", 'x, "y"; z', "01", "Größe", "mean"),
    "odd components": lambda: hub(loads={'a.b "c"\r\x7f': {"node": "é\n", "demand": 1e-20}}),
}


@pytest.mark.parametrize("name", CASES)
def test_a_saved_case_reads_back_the_same(tmp_path, name):
    case = CASES[name]()
    case.save(tmp_path / "new" / "mine")
    again = load_case(tmp_path / "new" / "mine")
    for field in Layout.model_fields:
        assert repr(getattr(again, field)) == repr(getattr(case, field))
    assert again.series.to_dict() == case.series.to_dict()
    assert again.scenarios.probabilities.equals(case.scenarios.probabilities)
    np.testing.assert_equal(again.scenarios.columns, case.scenarios.columns)
    np.testing.assert_equal(again.profiles, case.profiles)


def test_a_name_is_never_a_formula(tmp_path):
    named("=1+1", "b").save(tmp_path)
    assert "\n'=1+1," in (tmp_path / "scenarios.csv").read_text()


@pytest.mark.parametrize(
    "case",
    [named("a\r=1+1", "b"), named(" a", "b"), named("a", column="=1"), named("a", column="step")],
)
def test_a_name_that_would_not_read_back_is_refused(tmp_path, case):
    with pytest.raises(InputError, match="nothing was written"):
        case.save(tmp_path / "mine")
    assert not list(tmp_path.iterdir())


def test_a_node_that_load_case_would_refuse_is_not_saved(tmp_path):
    case = hub(loads={"d": {"node": "power", "demand": 1}, "e": {"node": "powers", "demand": 1}})
    with pytest.raises(InputError, match=r"nothing was written; .* declare it as \[nodes.powers"):
        case.save(tmp_path)
    case.edit(nodes={"power": {}, "powers": {}}).save(tmp_path)
    assert load_case(tmp_path).node_names == ["power", "powers"]


def test_only_a_saved_case_is_replaced_and_only_by_a_whole_one(tmp_path):
    named("a", "b").save(tmp_path)
    named("c").save(tmp_path)
    with pytest.raises(InputError):
        named(" d").save(tmp_path)
    assert load_case(tmp_path).scenarios.names == ["c"]
    (tmp_path / "series.csv").write_text("mine")
    with pytest.raises(InputError, match=r"series\.csv: is not of a saved case"):
        example("a").save(tmp_path)
    (tmp_path / "case.toml").write_text("mine")
    with pytest.raises(InputError, match="is not of a saved case"):
        named("c").with_scenarios(Scenarios({"d": [[1, 2]]})).save(tmp_path)
    assert (tmp_path / "case.toml").read_text() == (tmp_path / "series.csv").read_text() == "mine"
