"""nbval compares marked numbers by value, and everything else letter for letter."""

import nbformat
import pandas as pd
import pytest
from hubs import ROOT

from hubrepro import InputError, load_case
from hubrepro._engine.settings import solver_seed
from hubrepro.book.prose import Prose, by_path, money, number, table
from hubrepro.book.tolerance import METADATA_KEY, reconcile
from scripts import shake


def compare(stored, prose):
    """Whether the wording agrees, and the numbers that don't."""
    data, metadata = Prose(prose)._repr_mimebundle_()
    places = metadata.get(METADATA_KEY, {}).get("text/markdown", [])
    text, faults = reconcile(stored, data["text/markdown"], places)
    return text == stored, faults


@pytest.mark.parametrize(
    ("stored", "new", "agrees"),
    [
        ("\\$11,070", money(11071.4, within=1), True),
        ("\\$11,070", money(11071.6, within=1), False),
        ("−\\$3", money(2, within=5), True),
        ("−\\$3", money(3, within=5), False),
        ("\\$990", money(1004, -1, within=10), True),
        ("\\$990", money(1006, -1, within=10), False),
        ("51\xa0%", number(0.524, ".0%", within=0.01), True),
        ("51\xa0%", number(0.526, ".0%", within=0.01), False),
        ("0.12", number(0.125 + 1e-12, ".2f", within=0), True),
        ("0.12", number(0.126, ".2f", within=0), False),
        ("+1,210", number(1216, "+,.0f", within=2, nearest=10), True),
        ("+1,210", number(1218, "+,.0f", within=2, nearest=10), False),
    ],
)
def test_a_number_may_move_by_its_tolerance_and_its_rounding(stored, new, agrees):
    is_same, faults = compare(f"It is {stored}, or so.", f"It is {new}, or so.")
    assert (is_same, not faults) == (True, agrees)


def test_a_failure_names_both_values_and_the_tolerance():
    assert compare("The day costs \\$100.", f"The day costs {money(103.25, within=2)}.")[1] == [
        'after "The day costs": stored $100, new $103 (103.25), tolerance 2.5'
    ]


@pytest.mark.parametrize(
    "stored", ["It fell to 5 in 3.", "It rose to 5 in 4.", "It rose to – in 3."]
)
def test_words_and_unmarked_numbers_must_be_the_same(stored):
    new = f"It rose to {number(6, within=9)} in 3."
    assert compare("It rose to 5 in 3.", new) == (True, [])
    assert compare(stored, new) == (False, [])


def test_a_number_of_the_solvers_path_is_marked_and_not_compared():
    stored = Prose(f"{by_path(70)} cuts")._repr_mimebundle_()[0]["text/markdown"]
    assert stored.startswith("70† cuts\n\n*† ")
    assert compare(stored, f"{by_path(5000)} cuts") == (True, [])


def test_each_cell_of_a_table_has_its_own_tolerance():
    frame = pd.DataFrame({"a": [10, 20], "b": [30, 40]})
    within = pd.DataFrame({"a": [5, 0], "b": [5, 5]})
    is_same, (fault,) = compare(table(frame), table(frame + 3, within=within))
    assert is_same
    assert "stored 20, new 23" in fault


def test_a_shake_moves_every_kind_of_input_a_little(tmp_path):
    shake.copy_project(tmp_path)
    shake.shake_inputs(tmp_path, seed=1)
    before, after = (load_case(root / "data" / "wind-hub") for root in (ROOT, tmp_path))
    prices = [pd.read_csv(root / "data/series/prices.csv").price[0] for root in (ROOT, tmp_path)]
    for old, new in (
        prices,
        [case.units["chp1"].max_output for case in (before, after)],
        [case.series.price[5] for case in (before, after)],
        [case.scenarios.columns["heat"][3, 7] for case in (before, after)],
    ):
        assert 0.49e-10 < 1 - new / old < 1.51e-10


def test_the_seed_must_be_a_whole_number(monkeypatch):
    monkeypatch.setenv("HUBREPRO_SEED", "7")
    assert solver_seed() == 7
    monkeypatch.setenv("HUBREPRO_SEED", "-1")
    with pytest.raises(InputError, match="HUBREPRO_SEED"):
        solver_seed()


@pytest.mark.slow
def test_nbval_sees_a_figure_whatever_backend_its_caller_has(tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    shake.copy_project(tmp_path)
    source = "import matplotlib.pyplot as plt\n_ = plt.subplots(figsize=(1, 1), dpi=10)"
    data = {"image/png": "", "text/plain": "<Figure size 10x10 with 1 Axes>"}
    output = nbformat.v4.new_output("display_data", data)
    cell = nbformat.v4.new_code_cell(source, execution_count=1, outputs=[output])
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "notebooks" / "page.ipynb")
    done = shake.nbval(tmp_path, ["page"], capture_output=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.slow
def test_nbval_goes_by_the_tolerance_of_the_cell(tmp_path):
    shake.copy_project(tmp_path)
    cells = []
    for within in (2, 1):
        source = "from hubrepro.book.prose import Prose, money\n"
        source += f"Prose('It costs ' + money(102, within={within}))"
        data = dict.fromkeys(["text/markdown", "text/plain"], "It costs \\$100")
        output = nbformat.v4.new_output("execute_result", data, execution_count=1)
        cells.append(nbformat.v4.new_code_cell(source, execution_count=1, outputs=[output]))
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "notebooks" / "page.ipynb")
    said = shake.nbval(tmp_path, ["page"], capture_output=True).stdout
    assert "1 failed, 1 passed" in said
    assert "Cell 1: Cell outputs differ" in said
    assert "stored $100, new $102 (102), tolerance 1.5" in said
