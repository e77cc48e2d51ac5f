"""Execute notebooks, remembering their outputs until something they depend on changes."""

import ast
import os
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbformat import NotebookNode

from hubrepro.report.tolerance import METADATA_KEY
from hubrepro.solving.checkpoint import keep, recall, write_whole
from hubrepro.solving.solvers import solver_name
from scripts.dependencies import ROOT, fingerprint

BUILD = ROOT / "book" / "_build"
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
# Run after the last cell: the objective and proved gap of each result that the notebook names.
_LIST_OPTIMA = """
import hubrepro as _hubrepro
print({
    f"{name}[{key}]": (float(result.objective), float(result.gap))
    for name, value in list(globals().items()) if not name.startswith(("_", "Out"))
    for key, result in (value if isinstance(value, dict) else {"": value}).items()
    if isinstance(result, _hubrepro.Result)
})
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


def executed(path: Path) -> NotebookNode:
    """The notebook with outputs that are true to today's code and data, and with no warning."""
    notebook = read(path)
    run(notebook, path.stem, solver_name(None))
    if texts := warnings(notebook):
        raise SystemExit(f"{path.name} gave a warning:\n" + "\n".join(texts))
    return notebook


def run(
    notebook: NotebookNode, name: str, solver: str, cell_limit: int | None = None
) -> NotebookNode:
    """Fill in the outputs, and return the run's record, with its `seconds` and `optima`.

    After an error, the cells that were not reached have no execution count.
    """
    cells = code_cells(notebook)
    key = fingerprint(cell.source for cell in cells)
    path = BUILD / "executed" / solver / f"{name}.json"
    record = recall(path)
    if not record or record["key"] != key:
        print(f"executing {name}.ipynb with {solver}", end=" ", flush=True)
        started = time.monotonic()
        optima = _execute(notebook, solver, cell_limit)
        record = {"key": key, "seconds": time.monotonic() - started, "optima": optima}
        record["outputs"] = [cell.outputs for cell in cells]
        keep(path, record)
        print(f"took {record['seconds']:.0f} s")
    record = nbformat.from_dict(record)
    for count, (cell, outputs) in enumerate(zip(cells, record.outputs, strict=True), 1):
        cell.update(outputs=outputs, execution_count=count)
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    return record


def _execute(notebook: NotebookNode, solver: str, cell_limit: int | None) -> dict[str, list[float]]:
    # Builds the font cache now; on a new machine the kernel would announce it on standard error.
    import matplotlib.font_manager  # noqa: F401

    for cell in code_cells(notebook):
        cell.update(outputs=[], execution_count=None)
    last = nbformat.v4.new_code_cell(_LIST_OPTIMA)
    client = NotebookClient(
        NotebookNode(notebook | {"cells": [*notebook.cells, last]}),
        resources={"metadata": {"path": ROOT / "notebooks"}},
        timeout=cell_limit,
        record_timing=False,
        coalesce_streams=True,
        shutdown_kernel="immediate" if cell_limit else "graceful",
    )
    client.execute(env=os.environ | {"TQDM_DISABLE": "1", "HUBREPRO_SOLVER": solver})
    return ast.literal_eval(last.outputs[0].text)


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
