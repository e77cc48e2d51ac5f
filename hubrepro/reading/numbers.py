"""Numbers as they are written in different countries."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import compress

import numpy as np
from pydantic_core import from_json

_MISSING = {
    *("", "-", "--", "–", "—", ".", "?", "nan", "null", "none"),
    *("n/a", "n/e", "na", "n.a.", "#n/a", "nd", "n/d", "n.d."),
}
_SPELT_MISSING = {"NaN", *_MISSING, *map(str.upper, _MISSING), *map(str.title, _MISSING)}
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，－", "0123456789.,-")
_SIGNED = re.compile(r"([-+]?)([\d.,' ]*\d[.,]?)([eE][-+]?\d+)?")


def _pattern(decimal: str) -> re.Pattern[str]:
    group = "[" + {".": ",", ",": "."}[decimal] + "' ]"
    # Groups of two are India's.
    whole = rf"(\d*|[1-9]\d{{0,2}}({group}\d{{2,3}})*{group}\d{{3}})"
    return re.compile(rf"{whole}(\{decimal}\d*)?")


_DIGITS = {mark: _pattern(mark) for mark in ".,"}
# A line that is no number with this mark, and the other between groups of three.
_MISFIT = {
    mark: re.compile(rf"\n(?!-?([1-9]\d{{0,2}}(\{group}\d{{3}})+|\d+)(\{mark}\d+)?\n|\Z)")
    for mark, group in (".,", ",.")
}


def is_missing(cell: str | float) -> bool:
    return isinstance(cell, str) and cell.casefold() in _MISSING


def readings(cell: str | float) -> dict[str, float]:
    """The cell's value under each decimal mark with which it is a number."""
    if isinstance(cell, float):
        return {".": cell, ",": cell}
    text = (
        re.sub(r" ?[$€£] ?", "", cell.translate(_FULL_WIDTH))
        .replace("−", "-")
        .replace("–", "-")
        .replace("’", "'")
    )
    if negative := re.fullmatch(r"\((.+)\)|([^-+].*)-", text):
        text = f"-{negative[1] or negative[2]}"
    if not (parts := _SIGNED.fullmatch(text)):
        return {}
    sign, digits, exponent = parts.groups("")
    return {
        mark: float(sign + re.sub(rf"[^\d{mark}]", "", digits).replace(mark, ".") + exponent)
        for mark, pattern in _DIGITS.items()
        if pattern.fullmatch(digits)
    }


def share(cell: str | float) -> float | None:
    """A number that may be written as 25% or 1/4, and in which no mark parts thousands."""
    text = str(cell).removesuffix("%")
    parts = [min(readings(part.strip()).values(), default=None) for part in text.split("/", 1)]
    top, bottom = [*parts, 1][:2]
    if top is None or not bottom:
        return None
    return top / bottom / (100 if text != str(cell) else 1)


def missing_code(values: np.ndarray) -> float | None:
    """A number such as -999 or 9999, if it lies far beyond all the others."""
    for code in (np.fmin.reduce(values), np.fmax.reduce(values)):
        if re.fullmatch(r"-9{2,}(\.9+)?|9{4,}(\.9+)?|9{3}\.9+", f"{code:.15g}"):
            others = values[np.isfinite(values) & (values != code)]
            if (others / code < 0.5).all() and (len(others) or code < 0):
                return code
    return None


def plain(cells: Sequence[str | float]) -> tuple[np.ndarray, str | None] | None:
    """A whole column at once, and its decimal mark if it has one; None if `readings` must decide.

    That is so for any form but the commonest, for a fault, and if the mark is in doubt.
    """
    with suppress(OverflowError, TypeError, ValueError):
        return _floats(cells)
    values, is_filled = np.full(len(cells), np.nan), [cell not in _SPELT_MISSING for cell in cells]
    with suppress(OverflowError, TypeError, ValueError):
        values[is_filled], mark = _floats(list(compress(cells, is_filled)))
        return values, mark
    return None


def _floats(cells: Sequence) -> tuple[np.ndarray, str | None]:
    text = "\n" + "\n".join(cells) + "\n"
    if not cells or text.encode().translate(None, b"0123456789.,+-eE\n"):
        raise ValueError
    marks = [mark for mark in ".," if mark in text]
    # A mark that is followed by other than three digits parts no thousands.
    sure = re.search(r"[.,](?!\d{3}\D)|\n-?0[.,]|\d{4}[.,]|[.,]\d+[.,]", text) if marks else None
    if marks and not sure:
        raise ValueError
    mark = marks[0] if marks else None
    if len(marks) == 2:
        mark = next((one for one in marks if not _MISFIT[one].search(text)), None)
        if mark is None:
            raise ValueError
        text = text.replace("." if mark == "," else ",", "")
    text = text[1:-1].replace(",", ".")
    try:
        # Twice as fast as float, and it rounds alike. But JSON has no such numbers as .5 or 07.
        found = from_json("[" + text.replace("\n", ",") + "]")
    except ValueError:
        found = map(float, text.split("\n"))
    values = np.fromiter(found, float, len(cells))
    if np.isinf(values).any():
        raise ValueError
    return values, mark
