"""What makes a paper's chapter readable, as far as it can be measured."""

import ast
import re
import symtable

import matplotlib.pyplot as plt
import pytest
from hubs import ROOT

from hubrepro.book.claims import Claims
from hubrepro.book.tolerance import unmarked
from scripts import notebooks, scoreboard

# Each chapter, with other values for its "Your turn" parameters. Keep them quick to solve.
CHANGED = {
    "mulvey-hub": """
my_curves = {"day_ahead_price": [30] * 24}
my_gamma = 1.15
my_gap = 1e-2
""",
    "wind-hub": """
my_curves = {"price": [0.3] * 12 + [0.5] * 12}
my_chp = {"max_output": 1000, "heat_ratio": 2}
""",
    "htes": """
my_curves = {"price": [10] * 6 + [90] * 18}
my_storage = {"capacity": 30, "max_charge": 10, "max_discharge": 10}
my_deviation = 0.05
""",
    "microgrid": """
my_curves = {"price": [10] * 6 + [40] * 18}
my_limit = 8
my_targets = [15000]
""",
    "hybrid-hub": """
my_curves = {"price": [0.2] * 12 + [0.9] * 12}
my_chp = {"max_output": 800}
my_budget, my_deviation, my_gap = 24, 0.25, 0.01
""",
}
OUTLINE = ["The paper", "What we found", "The system", "The formulation", "In Pyomo", "Results"]
OUTLINE += ["Your turn", "Beyond the paper", "Exercises", "Appendix"]
HIDDEN = {"remove-input", "remove-cell", "hide-input", "hide-cell"}
LONGEST_HIDDEN_CELL = 8
OUR_OWN_WORDS = r"dear(er|est)?|clues?|first guess|recover(y|ies)|predict(s|ed|ion)|the store"
each_chapter = pytest.mark.parametrize("name", CHANGED)


def cells(name, kind):
    notebook = notebooks.read(ROOT / "notebooks" / f"{name}.ipynb")
    return [cell for cell in notebook.cells if cell.cell_type == kind]


def prose(name):
    return "\n".join(cell.source for cell in cells(name, "markdown"))


def tags(cell):
    return set(cell.metadata.get("tags", []))


def length(cell):
    return sum(map(bool, cell.source.splitlines()))


def python_cells(name):
    return [cell for cell in cells(name, "code") if cell.source != notebooks.INSTALL_CELL]


def is_readers(cell):
    return bool(tags(cell) & {"parameters", "your-turn"})


def is_setup(cell):
    return "Claims(" in cell.source


@each_chapter
def test_the_sections_follow_the_outline(name):
    assert re.findall(r"(?m)^## (.*)", prose(name)) == OUTLINE
    summary = prose(name).split("\n## ")[1]
    assert 100 <= len(summary.split()) <= 200


@each_chapter
def test_most_code_is_in_view_and_a_hidden_cell_is_short(name):
    code = python_cells(name)
    hidden = [cell for cell in code if tags(cell) & HIDDEN]
    assert 2 * sum(map(length, hidden)) <= sum(map(length, code))
    for cell in (cell for cell in hidden if "solution" not in tags(cell)):
        assert length(cell) <= LONGEST_HIDDEN_CELL, cell.source
        assert "opening()" in cell.source or "import " not in cell.source, cell.source


@each_chapter
def test_prose_is_plain_markdown_in_the_fields_words(name):
    assert [cell.source for cell in python_cells(name) if "Prose(" in cell.source] == []
    assert re.findall(r"\{[\w:]+\}`|```\{", prose(name)) == [], "JupyterLab shows these raw"
    without_links = re.sub(r"\]\(.*?\)", "", prose(name))
    assert re.search(rf"(?i)\b({OUR_OWN_WORDS})\b", without_links) is None


@each_chapter
def test_each_link_to_the_glossary_names_a_term(name):
    glossary = (ROOT / "book" / "glossary.md").read_text(encoding="utf-8").lower().splitlines()
    links = re.findall(r'\[([^][]+)\]\(\.\./book/glossary\.md(?: "(.+?)")?\)', prose(name))
    assert links
    assert {(term or text).lower() for text, term in links} <= set(glossary)


@each_chapter
def test_the_chapter_opens_with_the_conclusions_that_the_front_page_shows(name):
    rows = scoreboard.rows(notebooks.read(ROOT / "notebooks" / f"{name}.ipynb"))
    conclusions = scoreboard.Verdicts(rows).conclusions(Claims(name).summary)
    assert python_cells(name)[0].outputs[0].data["text/markdown"] == conclusions.markdown()


def assigned(chosen):
    """The global names that these cells set."""
    source = "\n".join(cell.source for cell in chosen)
    symbols = symtable.symtable(source, "cells", "exec").get_symbols()
    return {symbol.get_name() for symbol in symbols if symbol.is_assigned()} - {"_"}


@each_chapter
def test_a_visible_cell_needs_no_name_that_only_a_hidden_one_sets(name):
    visible = [cell for cell in python_cells(name) if not tags(cell) & HIDDEN]
    hidden = [cell for cell in python_cells(name) if tags(cell) & HIDDEN]
    symbols = symtable.symtable("\n".join(cell.source for cell in visible), "cells", "exec")
    unset = {one.get_name() for one in symbols.get_symbols() if not one.is_local()}
    assert unset & assigned(hidden) == set()


@each_chapter
def test_nothing_about_the_papers_case_depends_on_the_readers_values(name):
    readers = assigned(filter(is_readers, python_cells(name)))
    assert readers
    assert all(variable.startswith("my_") for variable in readers), readers
    for cell in python_cells(name):
        assert is_readers(cell) or not re.search(r"\bmy_", cell.source), cell.source


def run(source, names):
    """The value of the last line, as a notebook would show it."""
    *body, last = ast.parse(source).body
    is_shown = isinstance(last, ast.Expr)
    exec(compile(ast.Module(body if is_shown else [*body, last], []), "cell", "exec"), names)
    return eval(ast.unparse(last), names) if is_shown else None


@pytest.mark.slow
@pytest.mark.filterwarnings("error:the text here")
@each_chapter
def test_your_turn_runs_alone_and_its_tables_follow_the_readers_values(name):
    (setup,) = filter(is_setup, python_cells(name))
    parameters, *following = filter(is_readers, python_cells(name))
    names, tables = {}, 0
    with plt.rc_context():
        for source in (setup.source, parameters.source):
            run(source, names)
        changed = {}
        exec(CHANGED[name], changed)
        assert set(changed) - {"__builtins__"} <= assigned([parameters])
        names |= changed
        for cell in following:
            if isinstance(shown := run(cell.source, names), str):
                assert unmarked(shown.markdown())[0] != cell.outputs[-1].data["text/markdown"]
                tables += 1
    plt.close("all")
    assert tables
