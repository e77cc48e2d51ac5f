"""What `jupyter-book build book` does beyond rendering; book/_config.yml loads this module.

It runs the notebooks, gathers the pages, switches on the repository's buttons, and zips the site.
With the variable HUBREPRO_OUTPUTS=stored, no notebook runs.
"""

import os
import re
import shutil
import tomllib
import zipfile
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config

from scripts import ROOT, book_sources, notebooks

ARCHIVE = "hubrepro-book.zip"
# [text](../book/glossary.md), or with the term as the link's title, in a notebook's JSON.
_GLOSSARY_LINK = re.compile(r'\[([^][]+)\]\(\.\./book/glossary\.md(?: \\"([^"]+)\\")?\)')


def gather_sources(app: Sphinx, config: Config) -> None:
    """Sphinx reads from one folder, and the notebooks lie outside book/."""
    if config.only_page or os.environ.get("HUBREPRO_OUTPUTS") == "stored":
        chapters = notebooks.stored()
    else:
        chapters = {path.stem: one for path, one in notebooks.executed(notebooks.NOTEBOOKS)}
    # Sphinx never deletes a page or a figure that has left the book.
    shutil.rmtree(app.outdir)
    app.outdir.mkdir()
    app.srcdir = type(app.srcdir)(app.outdir.parent / "source")
    book_sources.gather(Path(app.srcdir), chapters, config.only_page or None)
    config.html_static_path = [str(app.srcdir / "book" / "_static")]


def describe_release(app: Sphinx, config: Config) -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    config.version = config.release = project["version"]
    config.html_theme_options["extra_footer"] = f"<p>hubrepro {project['version']}</p>"
    if address := book_sources.repository():
        config.html_theme_options.update(
            repository_url=address,
            repository_branch="main",
            use_repository_button=True,
            use_issues_button=True,
            launch_buttons={
                "binderhub_url": "https://mybinder.org",
                "colab_url": "https://colab.research.google.com",
                "notebook_interface": "jupyterlab",
            },
        )


def link_terms(app: Sphinx, page: str, source: list[str]) -> None:
    """JupyterLab shows a role as raw text, so a notebook names a term by a plain link."""
    if page.startswith("notebooks/"):
        source[0] = _GLOSSARY_LINK.sub(lambda m: f"{{term}}`{m[1]} <{m[2] or m[1]}>`", source[0])


def define_terms_on_hover(app: Sphinx, tree: nodes.document, page: str) -> None:
    """A reader need not leave the page to look a term up."""
    glossary = app.env.get_doctree("book/glossary").findall(nodes.definition_list_item)
    meanings = {item[0]["ids"][0]: item[-1].astext() for item in glossary}
    for link in tree.findall(nodes.reference):
        if meaning := meanings.get(link.get("refuri", "").partition("#")[2]):
            link["reftitle"] = meaning


def keep_per_cent_signs(app: Sphinx, tree: nodes.document) -> None:
    """A line must not break between a number and its sign."""
    for text in list(tree.findall(nodes.Text)):
        is_prose = not isinstance(text.parent, nodes.FixedTextElement | nodes.literal | nodes.math)
        if is_prose and " %" in text:
            text.parent.replace(text, nodes.Text(re.sub(r"(?<=\d) %", "\xa0%", text)))


def adjust_page(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    # Jupyter Book adds the script of Thebe, which we don't use, twice: an error on every page.
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes}"
    ]
    if context.get("page_source_suffix") == ".ipynb":
        download = {
            "type": "link",
            "url": context["pathto"](f"_sources/{context['sourcename']}", 1),
            "text": "Notebook",
            "tooltip": "Download this notebook",
            "icon": "fas fa-file-arrow-down",
            "label": "notebook-button",
        }
        context["header_buttons"].insert(0, download)


def finish_site(app: Sphinx, error: Exception | None) -> None:
    if error or app.config.only_page or app.builder.format != "html":
        return
    site = Path(app.outdir)
    shutil.copy(app.srcdir / "claims.csv", site)
    contents = sorted(site.rglob("*"))
    with zipfile.ZipFile(
        site / ARCHIVE, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False
    ) as archive:
        for path in contents:
            archive.write(path, Path(ARCHIVE).stem / path.relative_to(site))


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("only_page", "", "env")
    app.connect("config-inited", gather_sources, priority=100)
    app.connect("config-inited", describe_release, priority=100)
    app.connect("source-read", link_terms)
    app.connect("doctree-read", keep_per_cent_signs)
    app.connect("doctree-resolved", define_terms_on_hover)
    app.connect("html-page-context", adjust_page, priority=900)
    # After the other extensions have copied their files.
    app.connect("build-finished", finish_site, priority=990)
    return {"parallel_read_safe": True}
