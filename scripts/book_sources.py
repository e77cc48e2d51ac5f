"""Gather what Sphinx reads: the pages, the notebooks, and what is generated from them.

The folder is laid out as the repository is, so a link that works on the site also works in
JupyterLab and on GitHub.
"""

import os
import re
import shutil
from importlib.resources import files
from pathlib import Path

import yaml
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook

from benchmarks.report import speed_tables
from scripts import ROOT, api_reference, notebooks, scoreboard

# The pages include these.
_INCLUDED = ("CONTRIBUTING.md", "hubrepro/**/*.py")
_ASKS_FOR_ADDRESS = re.compile(r"(?<=repository = )input\(.*\)")


def repository() -> str:
    """Its address, which the workflow that publishes the book knows; otherwise empty."""
    return os.environ.get("HUBREPRO_REPOSITORY", "").rstrip("/")


def pages() -> list[str]:
    """In the book's order, such as `book/intro` and `notebooks/htes`."""
    contents = yaml.safe_load((ROOT / "book" / "_toc.yml").read_text(encoding="utf-8"))
    return [contents["root"], *_files_under(contents["parts"])]


def _files_under(entries: list[dict]) -> list[str]:
    found = []
    for entry in entries:
        found += [entry["file"]] if "file" in entry else []
        found += _files_under(entry.get("chapters", entry.get("sections", [])))
    return found


def gather(folder: Path, chapters: scoreboard.Chapters, only: str | None = None) -> None:
    """With `only`, every other page is reduced to what a link to it needs."""
    shutil.rmtree(folder, ignore_errors=True)
    for path in (path for pattern in _INCLUDED for path in ROOT.glob(pattern)):
        shutil.copy(path, _made(folder / path.relative_to(ROOT)))
    # Plain copies are newer than the last build, so Sphinx repeats each of its warnings.
    static = folder / "book" / "_static"
    shutil.copytree(ROOT / "book" / "_static", static, copy_function=shutil.copy)
    plotly = files("plotly") / "package_data" / "plotly.min.js"
    (static / plotly.name).write_bytes(plotly.read_bytes())
    if only in (None, "book/intro"):
        scoreboard.all_claims(chapters).to_csv(folder / "claims.csv", index=False)
        scoreboard.draw(chapters, static / "scoreboard.png")
        (static / "two-days.png").write_bytes(scoreboard.first_figure(chapters))

    for page in pages():
        is_whole = only in (None, page) or page == "book/api"
        if page.startswith("notebooks/"):
            notebook = chapters[Path(page).name]
            notebook = (
                for_readers(notebook, repository()) if is_whole else _notebook_outline(notebook)
            )
            notebooks.write(notebook, _made(folder / f"{page}.ipynb"))
        else:
            text = (ROOT / f"{page}.md").read_text(encoding="utf-8")
            text = filled(page, text, chapters) if is_whole else _outline(text)
            _made(folder / f"{page}.md").write_text(text, encoding="utf-8")


def filled(page: str, text: str, chapters: scoreboard.Chapters) -> str:
    match page:
        case "book/intro":
            return scoreboard.fill(text, chapters, "_static/scoreboard.png", "../notebooks")
        case "book/speed":
            tables = speed_tables()
            return re.sub(r"<!-- (\w+) -->", lambda marker: tables[marker[1]], text)
        case "book/api":
            return text.replace("<!-- reference -->", api_reference.page())
        case "book/install" if repository():
            clone = f"```sh\ngit clone {repository()} hubrepro\ncd hubrepro\n```"
            return scoreboard.between_markers(text, "address", f"First get the code.\n\n{clone}")
    return text


def for_readers(notebook: NotebookNode, address: str) -> NotebookNode:
    """As the site shows it, and offers it for download."""
    for cell in notebooks.code_cells(notebook):
        if address:
            cell.source = _ASKS_FOR_ADDRESS.sub(f'"{address}"', cell.source)
        for output in cell.outputs:
            # The scoreboard has taken these rows, and Sphinx has no way to show them.
            output.get("data", {}).pop("text/csv", None)
    return notebook


def _outline(text: str) -> str:
    """The headings and labels. A page that defines terms or references stays whole."""
    if re.search(r"\{(glossary|bibliography|include)\}", text):
        return text
    prose = re.sub(r"(?ms)^```.*?^```", "", text)
    return "\n\n".join(re.findall(r"(?m)^(?:#+ .*|\(\S+\)=)$", prose))


def _notebook_outline(notebook: NotebookNode) -> NotebookNode:
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    return new_notebook(cells=[new_markdown_cell(_outline(text))], metadata=notebook.metadata)


def _made(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path
