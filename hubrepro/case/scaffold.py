"""Write a case that a user can edit, with a comment on each key."""

import os
import re
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import Table

from hubrepro.case.components import Node
from hubrepro.case.loading import DATA, load_case
from hubrepro.case.schema import KINDS
from hubrepro.errors import InputError
from hubrepro.reading.cells import read_bytes, read_text
from hubrepro.writing import drafting

STARTER = Path(__file__).parent / "starter"


def new_case(folder: Path, template: str | None = None) -> list[Path]:
    """Write all the files or none, and never over an existing one."""
    source = Path(load_case(STARTER if template is None else template).source)
    is_shipped, text = source.parent.parent == DATA, read_text(source)
    # The top comment of a shipped case points at files that are not copied.
    document: Any = tomlkit.parse(re.sub(r"\A(#.*\n)+", "", text) if is_shipped else text)
    files = {}
    places: dict[str, tuple[Any, Any]] = {}
    for key in ("series", "scenarios", "probabilities"):
        given = document.get(key)
        if isinstance(given, str) or (isinstance(given, dict) and key != "probabilities"):
            places[key] = document, key
        elif isinstance(given, list) and key != "probabilities":
            places |= {f"{key}-{k + 1}": (given, k) for k in range(len(given))}
    for name, (holder, field) in places.items():
        if not isinstance(holder[field], str):
            holder, field = holder[field], "file"
        old = source.parent / holder[field]
        holder[field] = name + old.suffix
        files[name + old.suffix] = read_bytes(old)
    _add_comments(document)
    files["case.toml"] = tomlkit.dumps(document).encode()
    if is_shipped:
        files["NOTICE.md"] = read_bytes(DATA / "series" / "NOTICE.md")
    return _create(folder, files)


def _add_comments(document: Any) -> None:
    """Each key is explained where it first appears."""
    explained = set()
    for kind, form in ({"nodes": Node} | KINDS).items():
        for table in document.get(kind, {}).values():
            for key in list(table) if isinstance(table, Table) else ():
                item, meaning = table.item(key), form.model_fields[key].description
                is_new = (key, meaning) not in explained
                if is_new and not isinstance(item, Table) and not item.trivia.comment:
                    item.comment(meaning)
                    item.trivia.comment_ws = "  "
                explained.add((key, meaning))


def _create(folder: Path, files: dict[str, bytes]) -> list[Path]:
    paths = [folder / name for name in files]
    for path in filter(os.path.lexists, paths):
        raise InputError(f"{path}: exists already, so nothing was written; choose a new folder")
    with drafting(folder, list(files)) as draft:
        for name, content in files.items():
            (draft / name).write_bytes(content)
    return paths
