"""Computed sentences and tables for notebooks, as Markdown that nbval compares in full."""

import re
import warnings
from collections.abc import Iterable, Mapping
from textwrap import dedent
from typing import Any

import pandas as pd


class Prose(str):
    """Text that a notebook renders as Markdown."""

    def _repr_markdown_(self) -> str:
        # A line must not break between a number and its per cent sign.
        return re.sub(r"(?<=\d) %", "\xa0%", dedent(self).strip())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(self._repr_markdown_())


def expect(*statements: object) -> None:
    """Guard a sentence that rests on a result. The warning fails the build and nbval."""
    if not all(statements):
        warnings.warn("the text here does not hold for these inputs", stacklevel=2)


def money(amount: float, digits: int = 0) -> str:
    rounded = round(amount, digits)
    return f"{'−' * int(rounded < 0)}\\${abs(rounded):,.{max(digits, 0)}f}"


def number(value: Any, spec: str = ",.0f") -> str:
    """A number with a true minus sign, and none on a value that rounds to zero."""
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return "–"
    sign = "+" if spec.startswith("+") else ""
    text = format(float(value), f"{sign}z{spec.removeprefix('+')}")
    return re.sub("^-", "−", text).replace("%", " %")


def percent(share: float) -> str:
    """A setting, such as a gap, with just the digits that it has."""
    return f"{100 * share:.6f}".rstrip("0").rstrip(".") + " %"


def spans(hours: Iterable[int]) -> str:
    """1, 2, 3, 7 as "1 to 3, 7"."""
    runs: list[list[int]] = []
    for hour in sorted(hours):
        if runs and hour == runs[-1][-1] + 1:
            runs[-1].append(hour)
        else:
            runs.append([hour])
    texts = [f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs]
    return ", ".join(texts) or "none"


def table(frame: pd.DataFrame | pd.Series, spec: str | Mapping[Any, str] = ",.0f") -> Prose:
    """A whole table. `spec` formats the numbers: one for all, or one for each column."""
    frame = pd.DataFrame(frame)
    specs = spec if isinstance(spec, Mapping) else dict.fromkeys(frame.columns, spec)
    header = [name or "" for name in frame.index.names] + list(frame.columns)
    rules = [":--"] * frame.index.nlevels + [
        "--:" if pd.api.types.is_numeric_dtype(dtype) else ":--" for dtype in frame.dtypes
    ]
    rows = [
        [*(label if isinstance(label, tuple) else [label])]
        + [number(value, specs.get(column, ",.0f")) for column, value in row.items()]
        for label, row in frame.iterrows()
    ]
    lines = [
        "| " + " | ".join(re.sub(r"(?<!\\)([$|<])", r"\\\1", str(cell)) for cell in row) + " |"
        for row in [header, rules, *rows]
    ]
    return Prose("\n".join(lines))


class Rows:
    """Data that a notebook hands to the book's build, as CSV in a cell's output."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self.frame = frame

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        text = self.frame.to_csv(index=False, lineterminator="\n")
        return {"text/csv": text, "text/plain": f"{len(self.frame)} rows"}
