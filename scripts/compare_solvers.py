"""Run the five papers' chapters on other solvers, and write how they compare into book/solvers.md.

Exits with status 1 if a chapter that finished has another verdict, a cost outside its gap, or a
sentence that no longer holds; or if CBC does not finish one.
"""

import argparse
import importlib
import re
from dataclasses import dataclass, field

import pandas as pd
from nbclient.exceptions import CellExecutionError, CellTimeoutError
from nbformat import NotebookNode

from benchmarks.report import machine
from hubrepro._engine.solvers import solver_version
from hubrepro.book.prose import number, percent, table
from hubrepro.writing import write_whole
from scripts import PAPERS, ROOT, notebooks, scoreboard

PAGE = ROOT / "book" / "solvers.md"
# Seconds for one cell. CBC has to finish; of GLPK we only ask how far it gets.
CELL_LIMITS = {"cbc": 1800, "glpk": 120}
Optima = dict[str, list[float]]


@dataclass
class Comparison:
    row: dict[str, str]
    faults: list[str] = field(default_factory=list)


def cost_differences(ours: Optima, theirs: Optima, gap: float) -> pd.DataFrame:
    """Each optimum's relative difference, and what the chapter's gap, or a wider one, allows."""
    rows: dict[tuple[float, float], tuple[str, float, float]] = {}
    # Paired by order, since a label may itself be a result. One optimum may have several names.
    for (name, (a, gap_a)), (b, gap_b) in zip(ours.items(), theirs.values(), strict=True):
        rows.setdefault((a, b), (name, abs(a - b) / max(1, abs(a), abs(b)), max(gap, gap_a, gap_b)))
    return pd.DataFrame(rows.values(), columns=["name", "difference", "allowed"]).set_index("name")


def section_reached(notebook: NotebookNode) -> str:
    """The heading above the last cell that began."""
    heading = reached = ""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            heading = [heading, *re.findall(r"(?m)^#+ (.*)", cell.source)][-1]
        elif cell.execution_count:
            reached = heading
    return reached


def compare(paper: str, solver: str) -> Comparison:
    reference, notebook = (notebooks.read(ROOT / "notebooks" / f"{paper}.ipynb") for _ in range(2))
    expected = notebooks.run(reference, paper, "highs")
    row = {"Chapter": f"[](../notebooks/{paper}.ipynb)"}
    try:
        found = notebooks.run(notebook, paper, solver, CELL_LIMITS[solver])
    except (CellTimeoutError, CellExecutionError) as error:
        cause = getattr(error, "ename", f"a cell took over {CELL_LIMITS[solver]} s")
        row["Run"] = f'Stopped in "{section_reached(notebook)}": {cause}'
        print(row["Run"])
        return Comparison(row, [str(error)] if solver == "cbc" else [])

    before, after = (scoreboard.rows(one).set_index("id").verdict for one in (reference, notebook))
    gap = importlib.import_module(f"hubrepro.papers.{paper.replace('-', '_')}").GAP
    costs = cost_differences(expected.optima, found.optima, gap)
    within = costs.difference <= costs.allowed
    row |= {
        "Run": "Finished",
        "Same verdict": f"{(before == after).sum()} of {len(before)}",
        "Cost within its gap": f"{within.sum()} of {len(within)}",
        "Largest difference": number(costs.difference.max(), ".4%"),
        "Chapter's gap": percent(gap),
    }
    faults = [f"{key} is {after[key]}, not {before[key]}" for key in before.index[before != after]]
    faults += [f"{name} differs by {by:.1e}" for name, by in costs.difference[~within].items()]
    return Comparison(row, faults + notebooks.warnings(notebook))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(CELL_LIMITS))
    only, faults = parser.parse_args().only, []
    for solver in [only] if only else CELL_LIMITS:
        version = solver_version(solver)
        found = {paper: compare(paper, solver) for paper in PAPERS}
        rows = pd.DataFrame([one.row for one in found.values()]).set_index("Chapter")
        text = f"Version {version} against HiGHS {solver_version('highs')}, on {machine()}."
        text += f"\n\n{table(rows)}"
        write_whole(PAGE, scoreboard.between_markers(PAGE.read_text("utf-8"), solver, text))
        faults += [
            f"{solver}, {paper}: {fault}" for paper, one in found.items() for fault in one.faults
        ]
    print(f"wrote {PAGE}")
    if faults:
        raise SystemExit("\n".join(faults))


if __name__ == "__main__":
    main()
