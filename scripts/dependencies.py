"""Which files of the package and the data can change what a piece of code prints.

The answer errs on the side of too many: a needless run costs minutes, a missed one a false number.
"""

import ast
import hashlib
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from IPython.core.inputtransformer2 import TransformerManager

ROOT = Path(__file__).resolve().parent.parent


def fingerprint(cells: Iterable[str], root: Path = ROOT) -> str:
    """A digest of the cells, and of every file that they depend on."""
    cells = list(cells)
    digest = hashlib.sha256("\0".join(cells).encode())
    for path in sorted(dependencies(cells, root)):
        digest.update(os.path.relpath(path, root).encode() + path.read_bytes())
    return digest.hexdigest()


def dependencies(cells: Iterable[str], root: Path = ROOT) -> set[Path]:
    """The modules that the cells import, at any remove, and the data that they or those name."""
    code = "\n".join(map(TransformerManager().transform_cell, cells))
    package, data = root / "hubrepro", list((root / "data").iterdir())
    try:
        trees = {root: ast.parse(code)}
    except SyntaxError:
        trees = {}  # Running the cell will say what is wrong.
    # Such as a reader's own profiles. Notebooks run in their folder.
    always = [root / "constraints.txt"]
    for tree in trees.values():
        always += filter(
            os.path.isfile, (root / "notebooks" / text for text in _strings(tree).splitlines())
        )
    # A shell command, a magic or an import by name could reach anything.
    if not trees or any(word in code for word in ("get_ipython", "subprocess", "import_module")):
        return _files([package, *data, *always])

    waiting = list(trees.values())
    while waiting:
        for path in _imported(waiting.pop(), root):
            if path not in trees:
                trees[path] = ast.parse(path.read_bytes())
                waiting.append(trees[path])
    # The comparison lists every paper, but reads only the one that it is given.
    texts = "\n".join(
        _strings(tree) for path, tree in trees.items() if path.parent.name != "comparison"
    )
    named = [
        entry for entry in data if re.search(rf"\b{re.escape(entry.name)}\b(?!\.ipynb)", texts)
    ]
    if "shipped_cases" in code or not any((entry / "case.toml").exists() for entry in named):
        named = data
    modules = [path for path in trees if path != root]
    return _files([*modules, *named, package / "case" / "starter", *always])


def _imported(tree: ast.AST, root: Path) -> Iterator[Path]:
    """Imports inside functions count too, and so does each package on the way."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                place = root
                for part in (prefix + alias.name).split("."):
                    place /= part
                    yield from filter(
                        Path.is_file, (place / "__init__.py", place.with_suffix(".py"))
                    )


def _strings(tree: ast.AST) -> str:
    """All text in the code, but for docstrings."""
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    return "\n".join(
        node.value
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in docstrings
    )


def _files(places: Iterable[Path]) -> set[Path]:
    return {
        path
        for place in places
        for path in (place, *place.rglob("*"))
        if path.is_file() and "__pycache__" not in path.parts
    }
