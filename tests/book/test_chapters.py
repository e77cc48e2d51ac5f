"""nbval's tolerances let no real change in a chapter through."""

import re

import pandas as pd
import pytest

from scripts import notebooks, shake

CHAPTERS = {
    name: notebook
    for name, notebook in notebooks.stored().items()
    if any("opening()" in cell.source for cell in notebooks.code_cells(notebook))
}


def excerpt(folder, name, *phrases):
    """Copy the project, and cut a chapter down to the cells that hold these phrases."""
    shake.copy_project(folder)
    notebook = notebooks.read(folder / "notebooks" / f"{name}.ipynb")
    notebook.cells = [
        cell
        for cell in notebooks.code_cells(notebook)
        if any(phrase in cell.source for phrase in ("Claims(", ".load(", *phrases))
        and "your-turn" not in cell.metadata.get("tags", [])
    ]
    return notebook


def failures(folder, notebook):
    """What nbval says of each cell that fails, by the cell's number."""
    notebooks.write(notebook, folder / "notebooks" / "excerpt.ipynb")
    said = shake.nbval(folder, ["excerpt"], "--color=no", capture_output=True).stdout
    assert "Cell execution caused an exception" not in said
    _, *parts = re.split(r"Cell (\d+): Cell outputs differ", said)
    return dict(zip(map(int, parts[::2]), parts[1::2], strict=True))


def retype(cell, old, new):
    (output,) = cell.outputs
    assert old in output.data["text/markdown"]
    output.data = {mime: text.replace(old, new, 1) for mime, text in output.data.items()}


@pytest.mark.parametrize("name", CHAPTERS)
def test_the_opening_summary_is_the_last_cell_which_nbval_checks(name):
    cells = notebooks.code_cells(CHAPTERS[name])
    skipped = [
        cell for cell in cells if "nbval" in f"{cell.metadata.get('tags')} {cell.source}".lower()
    ]
    summary, *pictures = skipped
    assert all("opening()" in cell.source for cell in skipped)
    assert all("image/png" in cell.outputs[0].data for cell in pictures)
    assert summary.outputs[0].data == cells[-1].outputs[0].data


@pytest.mark.slow
def test_prices_one_per_cent_higher_fail_with_both_values_and_the_tolerance(tmp_path):
    notebook = excerpt(tmp_path, "mulvey-hub", "stochastic_value(")
    for file in ("series.csv", "scenarios.csv"):
        path = tmp_path / "data" / "mulvey-hub-recovered" / file
        inputs = pd.read_csv(path)
        inputs[inputs.filter(like="price").columns] *= 1.01
        inputs.to_csv(path, index=False)
    found = failures(tmp_path, notebook)
    assert list(found) == [2]
    fault = re.search(r"stored ([\d,]+), new ([\d,]+) \(.*?\), tolerance ([\d.]+)", found[2])
    stored, new, tolerance = (float(text.replace(",", "")) for text in fault.groups())
    assert f"| {fault[1]} |" in notebook.cells[2].outputs[0].data["text/markdown"]
    assert tolerance < new - stored <= 0.01 * stored


@pytest.mark.slow
def test_a_changed_word_fails_and_so_does_a_changed_verdict(tmp_path):
    phrases = "robust = ", "all_findings(", "show.units(", "named = ", "ours, idling"
    notebook = excerpt(tmp_path, "htes", *phrases, "baselines = ", "def guaranteed_profit")
    retype(notebook.cells[1], "coal", "gas")
    retype(notebook.cells[7], ">differs<", ">reproduced<")
    found = failures(tmp_path, notebook)
    assert list(found) == [1, 7], found
