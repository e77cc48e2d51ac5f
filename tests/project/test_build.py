"""A notebook runs again after a change to its inputs, and solvers are compared fairly."""

from types import SimpleNamespace

import nbformat
import pytest
from nbclient.exceptions import CellExecutionError, CellTimeoutError
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from scripts import PAPERS, ROOT, book_sources, cache, compare_solvers, notebooks, sphinx_extension


def notebook_of(*sources):
    return new_notebook(cells=[new_code_cell(source) for source in sources])


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "FOLDER", tmp_path / "cache")
    # No solver runs here, so none has to be installed.
    monkeypatch.setattr(cache, "solver_version", lambda name: "1")
    monkeypatch.delenv("HUBREPRO_SOLVER", raising=False)


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A toy project in the place of ours."""
    folders = [tmp_path / folder.relative_to(ROOT) for folder in cache.INPUT_FOLDERS]
    for folder in folders:
        folder.mkdir()
        (folder / "old.txt").write_text("1")
    (tmp_path / "constraints.txt").write_text("1")
    monkeypatch.setattr(cache, "INPUT_FOLDERS", folders)
    monkeypatch.setattr(cache, "PINS", tmp_path / "constraints.txt")
    return tmp_path


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("hubrepro/old.txt", True),
        ("data/old.txt", True),
        ("notebooks/old.txt", True),
        ("notebooks/mine/prices.csv", True),
        ("constraints.txt", True),
        ("hubrepro/__pycache__/hub.pyc", False),
        ("notebooks/.ipynb_checkpoints/prices.csv", False),
        ("book/intro.md", False),
    ],
)
def test_which_files_the_hash_covers(project, name, counts):
    before = cache.run_hash(notebook_of("1"), "highs")
    (project / name).parent.mkdir(exist_ok=True)
    (project / name).write_text("2")
    assert (cache.run_hash(notebook_of("1"), "highs") != before) == counts


def test_the_hash_covers_the_code_the_solver_and_the_seed(project, monkeypatch):
    runs = [("1", "highs"), ("2", "highs"), ("1", "cbc")]
    hashes = {cache.run_hash(notebook_of(code), solver) for code, solver in runs}
    monkeypatch.setenv("HUBREPRO_SEED", "123")
    hashes.add(cache.run_hash(notebook_of("1"), "highs"))
    assert len(hashes) == 4


def test_another_notebook_counts_only_by_its_code_and_only_where_it_is_named(project):
    def hashes(other):
        nbformat.write(other, project / "notebooks" / "other.ipynb")
        return [cache.run_hash(notebook_of(code), "highs") for code in ("1", "%run other.ipynb")]

    other = notebook_of("print(1)")
    alone, runs_it = hashes(other)
    other.cells[0].outputs = [new_output("stream", text="1")]
    other.cells.append(new_markdown_cell("New prose."))
    assert hashes(other) == [alone, runs_it]
    still_alone, runs_new_code = hashes(notebook_of("print(2)"))
    assert (still_alone, runs_new_code != runs_it) == (alone, True)


@pytest.mark.slow
def test_a_run_keeps_its_seconds_and_its_optima():
    code = "import hubrepro\nresults = {'day': hubrepro.solve('htes')}\nresults['day'].objective"
    notebook = notebook_of(code)
    record = notebooks.run(notebook, "page", "highs")
    ((objective, _gap),) = record.optima.values()
    assert repr(objective) in notebook.cells[0].outputs[0].data["text/plain"]
    assert record.seconds > 0
    assert notebooks.run(notebook_of(code), "page", "highs") == record


@pytest.mark.slow
def test_the_log_counts_the_notebooks_and_has_no_warning(tmp_path, capfd):
    paths = [tmp_path / "page.ipynb", tmp_path / "other.ipynb"]
    for path in paths:
        nbformat.write(new_notebook(cells=[new_code_cell("1")]), path)
    list(notebooks.executed(paths[1:]))
    list(notebooks.executed(paths))
    log = capfd.readouterr()
    assert "[1/2] page.ipynb is running" in log.out
    assert "[2/2] other.ipynb is unchanged" in log.out
    assert "TCP" not in log.out + log.err


def test_the_papers_chapters_start_before_the_other_notebooks(monkeypatch):
    places = {}
    monkeypatch.setattr(
        notebooks, "run", lambda _, name, solver, place: places.update({name: place})
    )
    list(notebooks.executed(notebooks.NOTEBOOKS))
    assert max(int(places[name][1:].split("/")[0]) for name in PAPERS) == len(PAPERS)


@pytest.mark.slow
def test_a_figure_is_shown_whatever_the_users_backend(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    notebook = notebook_of("import matplotlib.pyplot as plt\nplt.plot([1])\nplt.show()")
    notebooks.run(notebook, "page", "highs")
    assert len(notebooks.outputs_of_type(notebook, "image/png")) == 1


@pytest.mark.slow
def test_outputs_are_remembered_for_each_solver_and_a_warning_always_fails(tmp_path, monkeypatch):
    log, path = tmp_path / "runs", tmp_path / "page.ipynb"
    monkeypatch.setenv("RUNS", str(log))
    source = "import os, warnings\nlog = open(os.environ['RUNS'], 'a')\n"
    source += "print(os.environ['HUBREPRO_SOLVER'], file=log, flush=True)"
    nbformat.write(new_notebook(cells=[new_code_cell(source + "\nwarnings.warn('untrue')")]), path)
    for _ in range(2):
        with pytest.raises(SystemExit, match="untrue"):
            list(notebooks.executed([path]))
    for solver in ("cbc", "highs", "cbc"):
        notebooks.run(notebooks.read(path), "page", solver)
    assert log.read_text().split() == ["highs", "cbc"]


@pytest.mark.slow
def test_a_run_that_is_stopped_says_where():
    cells = []
    for heading, source in (("Quick", "1"), ("Faulty", "1 / 0"), ("Later", "2")):
        cells += [new_markdown_cell(f"## {heading}"), new_code_cell(source, execution_count=1)]
    notebook = new_notebook(cells=cells)
    with pytest.raises(CellExecutionError):
        notebooks.run(notebook, "page", "glpk")
    assert compare_solvers.section_reached(notebook) == "Faulty"


@pytest.mark.slow
def test_an_endless_cell_is_stopped_at_its_limit():
    with pytest.raises(CellTimeoutError):
        notebooks.run(notebook_of("import time; time.sleep(1e6)"), "page", "glpk", cell_limit=1)


def test_costs_may_differ_by_the_wider_of_the_stated_and_the_proved_gap():
    ours = {"near": [100, 0], "far": [100, 0], "loose": [-100, 0]}
    theirs = {"near": [100.5, 0], "far": [102, 0], "loose": [-98, 0.03]}
    costs = compare_solvers.cost_differences(ours, theirs, 0.01)
    assert (costs.difference <= costs.allowed).to_dict() == {
        "near": True,
        "far": False,
        "loose": True,
    }


@pytest.mark.parametrize("address", ["", "https://github.com/example/book"])
def test_the_buttons_and_the_downloads_get_an_address_only_if_it_is_known(address, monkeypatch):
    monkeypatch.setenv("HUBREPRO_REPOSITORY", address)
    config = SimpleNamespace(html_theme_options={})
    sphinx_extension.describe_release(None, config)
    assert config.html_theme_options.get("repository_url", "") == address
    assert ("launch_buttons" in config.html_theme_options) == bool(address)
    (cell,) = book_sources.for_readers(notebook_of(notebooks.INSTALL_CELL), address).cells
    assert (f'repository = "{address}"\n' in cell.source) == bool(address)
    assert ("input(" in cell.source) != bool(address)
