"""The book's cache runs again just what a change affects, and solvers are compared fairly."""

import shutil

import nbformat
import pytest
from hubs import ROOT
from nbclient.exceptions import CellTimeoutError
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from scripts import compare_solvers, notebooks
from scripts.dependencies import dependencies, fingerprint

CODE = {
    name: [cell.source for cell in notebooks.code_cells(notebook)]
    for name, notebook in notebooks.stored().items()
}


@pytest.fixture(scope="module")
def needs():
    return {name: dependencies(cells) for name, cells in CODE.items()}


@pytest.mark.parametrize(
    ("path", "affected"),
    [
        ("data/htes/series.csv", "htes other-days"),
        ("data/wind-hub/claims.toml", "wind-hub other-days"),
        ("data/mulvey-hub/case.toml", "mulvey-hub other-days which-method"),
        ("hubrepro/papers/tabriz.py", "wind-hub hybrid-hub other-days"),
        ("hubrepro/papers/microgrid_ac.py", "microgrid"),
        ("hubrepro/papers/contest.py", "which-method"),
        ("data/long-run/contest.csv", "other-days which-method"),
        ("data/benchmark.json", "mulvey-hub"),
        ("hubrepro/cli.py", ""),
        ("data/series/prices.csv", " ".join(CODE)),
        ("hubrepro/model/storages.py", " ".join(CODE)),
        ("hubrepro/report/dispatch.py", " ".join(CODE)),
        ("constraints.txt", " ".join(CODE)),
    ],
)
def test_what_a_change_affects(needs, path, affected):
    # These two are quick, and name no case or run shell commands, so we assume the worst of them.
    cautious = {"primer", "tutorial"}
    found = {name for name, files in needs.items() if ROOT / path in files}
    assert found - cautious == set(affected.split()) - cautious
    assert "tutorial" in found


def test_the_fingerprint_follows_contents_and_new_files(tmp_path):
    for folder in ("hubrepro", "data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "constraints.txt", tmp_path)
    seen = [fingerprint(CODE["htes"], tmp_path)]
    assert seen == [fingerprint(CODE["htes"])]
    for name in ("data/htes/series.csv", "data/htes/calibration.toml", "hubrepro/papers/htes.py"):
        with (tmp_path / name).open("a") as file:
            file.write("\n")
        seen.append(fingerprint(CODE["htes"], tmp_path))
    assert len(set(seen)) == 4


def test_a_readers_own_file_counts(tmp_path):
    (tmp_path / "mine.csv").write_text("price\n1\n")
    assert tmp_path / "mine.csv" in dependencies([f"read_series({str(tmp_path / 'mine.csv')!r})"])


@pytest.mark.slow
def test_outputs_are_remembered_for_each_solver_and_a_warning_always_fails(tmp_path, monkeypatch):
    monkeypatch.setattr(notebooks, "BUILD", tmp_path)
    monkeypatch.delenv("HUBREPRO_SOLVER", raising=False)
    log, path = tmp_path / "runs", tmp_path / "page.ipynb"
    monkeypatch.setenv("RUNS", str(log))
    source = "import os, warnings\nlog = open(os.environ['RUNS'], 'a')\n"
    source += "print(os.environ['HUBREPRO_SOLVER'], file=log, flush=True)"
    nbformat.write(new_notebook(cells=[new_code_cell(source + "\nwarnings.warn('untrue')")]), path)
    for _ in range(2):
        with pytest.raises(SystemExit, match="untrue"):
            notebooks.executed(path)
    for solver in ("cbc", "highs", "cbc"):
        notebooks.run(notebooks.read(path), "page", solver)
    assert log.read_text().split() == ["highs", "cbc"]


@pytest.mark.slow
def test_a_run_that_is_stopped_says_where(tmp_path, monkeypatch):
    monkeypatch.setattr(notebooks, "BUILD", tmp_path)
    cells = []
    for heading, source in (("Quick", "1"), ("Endless", "while True: pass"), ("Later", "2")):
        cells += [new_markdown_cell(f"## {heading}"), new_code_cell(source, execution_count=1)]
    notebook = new_notebook(cells=cells)
    with pytest.raises(CellTimeoutError):
        notebooks.run(notebook, "page", "glpk", cell_limit=3)
    assert compare_solvers.section_reached(notebook) == "Endless"


def test_costs_may_differ_by_the_wider_of_the_stated_and_the_proved_gap():
    ours = {"near": [100, 0], "far": [100, 0], "loose": [-100, 0]}
    theirs = {"near": [100.5, 0], "far": [102, 0], "loose": [-98, 0.03]}
    costs = compare_solvers.cost_differences(ours, theirs, 0.01)
    assert (costs.difference <= costs.allowed).to_dict() == {
        "near": True,
        "far": False,
        "loose": True,
    }
