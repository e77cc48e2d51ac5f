"""Read, write and execute the notebooks."""

import json
import os
import time
from collections.abc import Iterator, Sequence
from multiprocessing.pool import ThreadPool
from pathlib import Path

import nbformat
import zmq
from nbclient import NotebookClient
from nbformat import NotebookNode
from traitlets.config import Config

from hubrepro._engine.solvers import solver_name
from hubrepro.book.tolerance import METADATA_KEY
from hubrepro.writing import write_whole
from scripts import ROOT, cache

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
# These start first, so that the cores finish together.
_LONGEST_FIRST = [
    *("mulvey-hub", "microgrid", "wind-hub", "htes", "hybrid-hub"),
    *("extend", "tutorial", "which-method", "other-days", "pyomo"),
]
# Every notebook's first code cell. A notebook that is downloaded from the site has the address.
INSTALL_CELL = """\
# This installs hubrepro where it is missing, as on Colab.
from importlib.util import find_spec

if not find_spec("hubrepro"):
    repository = input("The address of hubrepro's git repository: ")
    %pip install --quiet "hubrepro[notebooks] @ git+{repository}\""""
# A kernel warns of plain TCP. Its other remedy, IPC, fails on Windows and with a long path.
_ENCRYPTED = Config(KernelManager={"transport_encryption": "auto"} if zmq.has("curve") else {})
# A last cell, which prints the objective and the proved gap of each result that the notebook names.
_PRINT_OPTIMA = """
import json as _json, sys as _sys
print(_json.dumps({
    f"{name}[{key}]": (float(result.objective), float(result.gap))
    for name, value in list(globals().items()) if not name.startswith(("_", "Out"))
    for key, result in (value if isinstance(value, dict) else {"": value}).items()
    if "hubrepro" in _sys.modules and isinstance(result, _sys.modules["hubrepro"].Result)
}))
"""


def read(path: Path) -> NotebookNode:
    return nbformat.read(path, as_version=4)


def stored() -> dict[str, NotebookNode]:
    return {path.stem: read(path) for path in NOTEBOOKS}


def write(notebook: NotebookNode, path: Path) -> None:
    """Tolerances are left out: nbval takes them from the run that it tests."""
    for cell in code_cells(notebook):
        for output in cell.outputs:
            output.get("metadata", {}).pop(METADATA_KEY, None)
    write_whole(path, nbformat.writes(notebook) + "\n")


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def executed(paths: Sequence[Path]) -> Iterator[tuple[Path, NotebookNode]]:
    """Each notebook with outputs that are true to today's code and data, and with no warning."""
    rank = {name: place for place, name in enumerate(_LONGEST_FIRST)}
    paths = sorted(paths, key=lambda path: rank.get(path.stem, len(rank)))

    def execute(path: Path) -> tuple[Path, NotebookNode]:
        notebook = read(path)
        place = f"[{paths.index(path) + 1}/{len(paths)}] "
        run(notebook, path.stem, solver_name(None), place=place)
        return path, notebook

    # Much of a notebook uses one core. This pool, unlike an executor, does not outwait Ctrl-C.
    with ThreadPool(2) as pool:
        for path, notebook in pool.imap_unordered(execute, paths):
            if texts := warnings(notebook):
                raise SystemExit(f"{path.name} gave a warning:\n" + "\n".join(texts))
            yield path, notebook


def run(
    notebook: NotebookNode, name: str, solver: str, cell_limit: int | None = None, place: str = ""
) -> NotebookNode:
    """Fill in the outputs, and return the run's record, with its `seconds` and `optima`.

    After an error, the cells that were not reached have no execution count.
    """
    cells = code_cells(notebook)
    path, run_hash = cache.FOLDER / solver / f"{name}.json", cache.run_hash(notebook, solver)
    record = nbformat.from_dict(json.loads(path.read_bytes()) if path.exists() else {})
    if record.get("hash") == run_hash:
        _say(f"{place}{name}.ipynb is unchanged since it last ran on {solver}")
    else:
        _say(f"{place}{name}.ipynb is running on {solver}")
        record = nbformat.from_dict({"hash": run_hash, **_execute(notebook, solver, cell_limit)})
        write_whole(path, json.dumps(record))
        _say(f"{place}{name}.ipynb took {record.seconds:.0f} s")
    for count, (cell, outputs) in enumerate(zip(cells, record.outputs, strict=True), 1):
        cell.update(outputs=outputs, execution_count=count)
        for output in outputs:
            if "execution_count" in output:
                output.execution_count = count
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    return record


def _say(line: str) -> None:
    """In one piece, so that two threads' lines don't mix."""
    print(f"{line}\n", end="", flush=True)


def _execute(notebook: NotebookNode, solver: str, cell_limit: int | None) -> dict[str, object]:
    # Builds the font cache now; on a new machine the kernel would announce it on standard error.
    import matplotlib.font_manager  # noqa: F401

    for cell in code_cells(notebook):
        cell.update(outputs=[], execution_count=None)
    last, started = nbformat.v4.new_code_cell(_PRINT_OPTIMA), time.monotonic()
    client = NotebookClient(
        NotebookNode(notebook | {"cells": [*notebook.cells, last]}),
        config=_ENCRYPTED,
        resources={"metadata": {"path": ROOT / "notebooks"}},
        timeout=cell_limit,
        # A busy machine is slow to start a kernel, and to pass on its outputs.
        startup_timeout=600,
        iopub_timeout=600,
        record_timing=False,
        coalesce_streams=True,
        shutdown_kernel="immediate" if cell_limit else "graceful",
    )
    # With the user's own plotting backend, such as agg, a kernel would show no figure.
    settings = {"TQDM_DISABLE": "1", "HUBREPRO_SOLVER": solver, "MPLBACKEND": ""}
    client.execute(env=os.environ | settings)
    (printed,) = (output.text for output in last.outputs if output.get("name") == "stdout")
    return {
        "seconds": time.monotonic() - started,
        "optima": json.loads(printed),
        "outputs": [cell.outputs for cell in code_cells(notebook)],
    }


def warnings(notebook: NotebookNode) -> list[str]:
    return [
        f"{output.text}in this cell:\n{cell.source}"
        for cell in code_cells(notebook)
        for output in cell.outputs
        if output.get("name") == "stderr"
    ]


def outputs_of_type(notebook: NotebookNode, mime_type: str) -> list[str]:
    outputs = [output for cell in code_cells(notebook) for output in cell.outputs]
    return [output.data[mime_type] for output in outputs if mime_type in output.get("data", {})]
