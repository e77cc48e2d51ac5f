"""Gather what the chapters found: claims.csv, the book's scoreboard and the README's headlines."""

import base64
import io
import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
from nbformat import NotebookNode

from hubrepro.book.claims import Claims
from hubrepro.book.verdicts import Verdicts, markdown_table
from scripts import PAPERS, ROOT
from scripts.notebooks import code_cells, outputs_of_type

Chapters = Mapping[str, NotebookNode]
KINDS = ("number", "finding")
# As in book.css.
_COLOURS = ("#8fd9c0", "#b5dff6", "#d3cdea", "#f7d78f", "#f2b08a", "#e2e2e2")


def papers() -> list[str]:
    """In the book's order."""
    contents = (ROOT / "book" / "_toc.yml").read_text(encoding="utf-8")
    listed = re.findall(r"file: notebooks/(\S+)", contents)
    if unlisted := sorted(set(PAPERS) - set(listed)):
        raise SystemExit(f"book/_toc.yml lacks the line `- file: notebooks/{unlisted[0]}`")
    return [name for name in listed if name in PAPERS]


def rows(notebook: NotebookNode) -> pd.DataFrame:
    (text,) = outputs_of_type(notebook, "text/csv")
    return pd.read_csv(io.StringIO(text), dtype=str, keep_default_na=False)


def all_claims(chapters: Chapters) -> pd.DataFrame:
    return pd.concat(rows(chapters[paper]) for paper in papers())


def _title(notebook: NotebookNode) -> str:
    return notebook.cells[0].source.splitlines()[0].removeprefix("# ")


def _headline(notebook: NotebookNode) -> str:
    """The computed answer with which a study opens."""
    return outputs_of_type(notebook, "text/markdown")[0]


def conclusions(chapters: Chapters, folder: str) -> str:
    """A row for each paper. Our result begins with the bold words of its chapter's outcome."""
    table = []
    for name in papers():
        summary = Claims(name).summary
        paper = f"[{_title(chapters[name])}]({folder}/{name}.ipynb)<br>{summary.authors}"
        verdict = re.findall(r"^\*\*.*?\*\*", summary.outcome)
        result = " ".join([*verdict, summary.main_result])
        table.append([paper, summary.method, summary.main_claim, result])
    text = markdown_table(["Paper", "Method", "Main claim", "Our result"], table)
    return text.replace(" %", "\xa0%")


def headlines(chapters: Chapters, folder: str) -> str:
    lines = []
    for name in ("controls", "other-days", "which-method"):
        title, finding = _title(chapters[name]), _headline(chapters[name])
        lines.append(
            f"- [{title}]({folder}/{name}.ipynb){'' if title[-1] == '?' else ':'} {finding}"
        )
    return "\n".join(lines)


def counts(chapters: Chapters, kind: str) -> pd.DataFrame:
    found = {
        _title(chapters[name]): Verdicts(rows(chapters[name])).counts(kind) for name in papers()
    }
    return pd.DataFrame(found).T


def totals(chapters: Chapters) -> str:
    claims = all_claims(chapters)
    repeated = claims[claims.restates != ""]
    return (
        f"{Verdicts(claims).tally()} These counts overstate the evidence a little, since "
        f"{len(repeated)} claims repeat other claims, and "
        f"{Verdicts(repeated).counts().reproduced} of the repeats are `reproduced`."
    )


def draw(chapters: Chapters, path: Path) -> None:
    from matplotlib.figure import Figure

    from hubrepro.results.style import styled

    @styled()
    def save() -> None:
        figure = Figure(figsize=(6, 4.4))
        for axes, kind in zip(figure.subplots(2, sharex=True), KINDS, strict=True):
            table = counts(chapters, kind)
            for (verdict, sizes), colour in zip(table.items(), _COLOURS, strict=True):
                left = table.loc[:, :verdict].sum(axis=1) - sizes
                bars = axes.barh(table.index, sizes, left=left, color=colour, ec="#555555", lw=0.5)
                bars.set_label(verdict)
                axes.bar_label(bars, [size or "" for size in sizes], label_type="center", size=8.5)
            axes.invert_yaxis()
            axes.grid(False)
            axes.set_title(f"{kind.capitalize()}s")
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=3)
        figure.savefig(path, dpi=150, metadata={"Software": None})

    save()


def first_figure(chapters: Chapters) -> bytes:
    """The front page opens with the figure of the one cell that has this tag."""
    cells = (cell for notebook in chapters.values() for cell in code_cells(notebook))
    (cell,) = (cell for cell in cells if "front-page" in cell.metadata.get("tags", []))
    return base64.b64decode(cell.outputs[0].data["image/png"])


def fill(text: str, chapters: Chapters, image: str, folder: str) -> str:
    """Put the papers' table, the studies' headlines and the count of claims in their places."""
    picture = f"![The verdicts on each paper's numbers and findings, as stacked bars.]({image})"
    parts = {
        "scoreboard": conclusions(chapters, folder),
        "studies": headlines(chapters, folder),
        "claims": f"{totals(chapters)}\n\n{picture}",
    }
    for name, content in parts.items():
        text = between_markers(text, name, content)
    return text


def between_markers(text: str, name: str, content: str) -> str:
    pattern = rf"(?s)(<!-- {name} -->\n).*?(<!-- end -->)"
    return re.sub(pattern, lambda found: f"{found[1]}{content}\n{found[2]}", text)
