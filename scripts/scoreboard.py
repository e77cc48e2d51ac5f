"""Gather what the chapters found: claims.csv, the book's scoreboard and the README's headlines."""

import io
import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
from nbformat import NotebookNode

from hubrepro.comparison.claims import VERDICTS, Verdicts
from scripts.notebooks import code_cells, outputs_of_type

Chapters = Mapping[str, NotebookNode]
# Each paper, and which line of its chapter's summary is the main finding.
MAIN_FINDING = {"wind-hub": 2, "hybrid-hub": 0, "mulvey-hub": 2, "htes": 2, "microgrid": 0}
_COLOURS = ("#0072B2", "#56B4E9", "#BBBBBB", "#E69F00", "#882255", "#FFFFFF")


def rows(notebook: NotebookNode) -> pd.DataFrame:
    (text,) = outputs_of_type(notebook, "text/csv")
    return pd.read_csv(io.StringIO(text), dtype=str, keep_default_na=False)


def all_claims(chapters: Chapters) -> pd.DataFrame:
    """Every verdict, and for a qualitative finding the share of other days on which it holds."""
    days = rows(chapters["other-days"])
    claims = pd.concat(rows(chapters[paper]) for paper in MAIN_FINDING)
    return claims.merge(days, "left", on=["paper", "id"]).fillna("")


def add_other_days(chapters: Chapters) -> None:
    """A chapter can't know what another notebook found, so its claims table gets that here."""
    for paper, claims in all_claims(chapters).groupby("paper"):
        for cell in code_cells(chapters[paper]):
            for output in cell.outputs:
                if "text/csv" in output.get("data", {}):
                    output.data = {"text/markdown": Verdicts(claims).markdown()}


def _title(notebook: NotebookNode) -> str:
    return notebook.cells[0].source.splitlines()[0].removeprefix("# ")


def headlines(chapters: Chapters, folder: str) -> str:
    lines = []
    for name, number in (MAIN_FINDING | {"other-days": 0, "which-method": 0}).items():
        finding = outputs_of_type(chapters[name], "text/markdown")[0].splitlines()[number]
        title = _title(chapters[name])
        lines.append(
            f"- [{title}]({folder}/{name}.ipynb){'' if title[-1] == '?' else ':'} {finding[2:]}"
        )
    return "\n".join(lines)


def counts(chapters: Chapters) -> pd.DataFrame:
    claims = all_claims(chapters)
    table = pd.crosstab(claims.paper, claims.verdict).reindex(
        list(MAIN_FINDING), columns=VERDICTS, fill_value=0
    )
    return table.rename(lambda paper: _title(chapters[paper]))


def draw(chapters: Chapters, path: Path) -> None:
    from matplotlib.figure import Figure

    from hubrepro.results.style import styled

    @styled
    def save(table: pd.DataFrame) -> None:
        figure = Figure(figsize=(7.5, 2.6))
        axes = figure.subplots()
        for (verdict, sizes), colour in zip(table.items(), _COLOURS, strict=True):
            left = table.loc[:, :verdict].sum(axis=1) - sizes
            bars = axes.barh(
                table.index, sizes, left=left, color=colour, ec="#555555", lw=0.5, label=verdict
            )
            ink = "white" if verdict in ("reproduced", "contradicted") else "black"
            axes.bar_label(
                bars, [size or "" for size in sizes], label_type="center", color=ink, size=8.5
            )
        axes.invert_yaxis()
        axes.grid(False)
        axes.set_xlabel("Claims")
        figure.legend(
            loc="outside upper center", ncols=len(VERDICTS), columnspacing=1, handlelength=1.2
        )
        figure.savefig(path, dpi=150, metadata={"Software": None})

    save(counts(chapters))


def picture(chapters: Chapters, path: str) -> str:
    totals = ", ".join(f"{count} {verdict}" for verdict, count in counts(chapters).sum().items())
    return f"![The verdicts on each paper's claims. In all: {totals}.]({path})"


def fill(text: str, chapters: Chapters, image: str, folder: str) -> str:
    """Put the scoreboard between a page's two marker comments."""
    board = f"{picture(chapters, image)}\n\n{headlines(chapters, folder)}"
    return between_markers(text, "scoreboard", board)


def between_markers(text: str, name: str, content: str) -> str:
    pattern = rf"(?s)(<!-- {name} -->\n).*?(<!-- end -->)"
    return re.sub(pattern, lambda found: f"{found[1]}{content}\n{found[2]}", text)
