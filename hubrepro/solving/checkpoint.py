"""Keep finished pieces of a long study on disk, so that it can resume."""

import json
from pathlib import Path
from typing import Any

from hubrepro.errors import InputError


def recall(path: Path | None) -> Any:
    """What was kept; None if nothing was."""
    if path is None or not path.exists():
        return None
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path}: can't be read ({error}); delete it to work it out again"
        ) from None


def keep(path: Path | None, content: Any) -> None:
    if path is not None:
        write_whole(path, json.dumps(content))


def write_whole(path: Path, text: str) -> None:
    """The file is on disk whole, or not at all."""
    draft = path.with_suffix(".draft")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_text(text, encoding="utf-8", newline="\n")
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: can't be written: {error.strerror}") from None
