"""One table of scenarios: long, with a row for each scenario and step, or wide."""

import re
import warnings
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from hubrepro.case.fields import Name
from hubrepro.case.tables import DataFile, profile_columns
from hubrepro.errors import InputError, suggest
from hubrepro.reading import numbers
from hubrepro.reading.grid import is_number, read_grid, step_order
from hubrepro.reading.layout import SUMMARY, distinct
from hubrepro.reading.series import STEP_NAMES, no_garbage_collection, numeric_columns
from hubrepro.reading.sheet import Sheet, loosely, spread, text_of

_STEP_COLUMNS = ("step", "time", "hour", "t", "period")
_PROBABILITY = re.compile(r"(prob(s|ab\w*|\.)?|weights?|p|pi|π)( ?[(\[].*| ?%)?", re.I)
_TOTAL = re.compile(r"(grand )?(total|sum|summe|gesamt):?", re.I)
_STEP = rf"(t|h|{STEP_NAMES})s?"
_SCENARIO = r"(s|sc|scen|s[cz]enario|sample|ω)s?"
# The header of a column of labels.
_HEADING = re.compile(rf"({_STEP}|{_SCENARIO}|name|id|no\.?|index|date)( ?[(\[/\\].*)?", re.I)
# So many numbers that count up are labels. Fewer may be data.
_LONG_COUNT = 6


class ScenarioFile(DataFile):
    """The long form of a case's `scenarios` key, or of one item of its list."""

    column: Name | None = None
    scenarios_in: Literal["columns", "rows"] | None = None


@dataclass(frozen=True)
class ScenarioTable:
    """Columns of scenarios by steps. Names and probabilities are None if the file gives none."""

    source: str
    count: int
    columns: dict[str, np.ndarray]
    names: list[str] | None
    probabilities: np.ndarray | None


@no_garbage_collection()
def read_table(
    source: ScenarioFile, folder: Path, steps: int | None, needed: Collection[str] | None
) -> ScenarioTable:
    """With `needed` as None, every column of numbers is."""
    if source.column and source.where:
        raise InputError(f"{folder / source.file}: where: is for long tables, which take no column")
    if source.column:
        grid = read_grid(folder / source.file, source.decimal, source.encoding, source.sheet)
        table = _wide(grid, source, steps)
    else:
        table = _long(source.read(folder), source, steps, needed)
    return replace(table, source=f"{table.source}, sheet {source.sheet}") if source.sheet else table


def probabilities_in(cells: list[str], label: str, place: Callable[[int], str]) -> np.ndarray:
    """`place` says where a cell is, by its index."""
    shares = {cell: numbers.share(cell) for cell in set(cells)}
    for cell in (cell for cell in cells if shares[cell] is None):
        raise InputError(
            f"{place(cells.index(cell))}: '{cell}' is not a probability such as 0.25, 1/4 or 25%"
        )
    values = np.array([shares[cell] for cell in cells], dtype=float)
    return values / 100 if "%" in label and "%" not in cells[0] else values


def _long(
    sheet: Sheet, source: ScenarioFile, steps: int | None, needed: Collection[str] | None
) -> ScenarioTable:
    """Rows in any order; the scenarios keep the order in which they first appear."""
    name_column = sheet.find("scenario")
    step_column = sheet.find(*_STEP_COLUMNS)
    if not (name_column and step_column):
        label = "step" if name_column else "scenario"
        raise InputError(
            f"{sheet.path}: the header has no column '{label}'; {suggest(label, sheet.cells)}"
            "\nIf it has a row or a column for each scenario, name its quantity with the option "
            "column"
        )
    # A column named p is more likely a price or a power.
    others = [name for name in sheet.cells if len(name) > 2 and name not in (needed or ())]
    weight_column = sheet.find("probability") or next(filter(_PROBABILITY.fullmatch, others), None)
    labels = ["time", *map(loosely, filter(None, (name_column, step_column, weight_column)))]
    needed = list(filter(sheet.is_numeric, sheet.cells)) if needed is None else needed
    columns = profile_columns(sheet, needed, labels)
    for name in columns.keys() & needed:
        sheet.check_present(name, columns[name])

    scenario, names = pd.factorize(np.array(sheet.texts(name_column), dtype=object))
    for row in np.flatnonzero((names == "")[scenario]):
        raise InputError(f"{sheet.place(row, name_column)}: the cell is empty")
    step, step_names = _steps(sheet, step_column, steps, source.dayfirst)
    for row in np.flatnonzero(pd.Index(scenario * len(step_names) + step).duplicated()):
        twice = f"scenario {names[scenario[row]]} lists step {step_names[step[row]]} twice"
        raise InputError(f"{sheet.place(row)}: {twice}")
    for short in np.flatnonzero(np.bincount(scenario) < len(step_names)):
        lacking = np.setdiff1d(range(len(step_names)), step[scenario == short])[0]
        raise InputError(f"{sheet.path}: scenario {names[short]} lacks step {step_names[lacking]}")
    rows, weights = np.lexsort((step, scenario)).reshape(len(names), -1), None
    if weight_column:
        place = partial(sheet.place, column=weight_column)
        given = probabilities_in(sheet.texts(weight_column), weight_column, place)
        weights = given[rows.min(axis=1)]
        for row in np.flatnonzero(given != weights[scenario]):
            here = f"scenario {names[scenario[row]]} has probability {given[row]:g} here"
            raise InputError(f"{sheet.place(row)}: {here}, and {weights[scenario[row]]:g} above")
    whole = {name: values[rows] for name, values in columns.items() if not np.isnan(values).any()}
    # Case.save puts a quote before a name that a spreadsheet would take for a formula.
    plain_names = [re.sub(r"^'(?=[=+\-@'])", "", name) for name in names]
    return ScenarioTable(str(sheet.path), len(names), whole, plain_names, weights)


def _steps(
    sheet: Sheet, column: str, count: int | None, dayfirst: bool | None
) -> tuple[np.ndarray, list[str]]:
    """Each row's step, counted from 0, and how the file names each step."""
    if sheet.is_numeric(column):
        values = sheet.numbers(column)
        sheet.check_present(column, values)
        first = 0 if values.min() == 0 else 1
        last = first + (count or len(np.unique(values))) - 1
        for row in np.flatnonzero((values % 1 > 0) | (values < first) | (values > last)):
            raise InputError(
                f"{sheet.place(row)}: step {values[row]:g} is not one of {first} to {last}"
            )
        return values.astype(int) - first, list(map(str, range(first, last + 1)))
    codes, labels = pd.factorize(np.array(sheet.texts(column), dtype=object))
    if count and len(labels) != count:
        raise InputError(
            f"{sheet.path}: '{column}' has {len(labels)} different times, but steps = {count}"
        )
    order = step_order(sheet.path, list(labels), dayfirst)
    return np.argsort(order)[codes], list(labels[order])


class _Axis(NamedTuple):
    """The rows or the columns of a wide table, by their places in it."""

    labels: list[str] | None
    scenarios: list[int]
    # A row named mean or max may be a scenario, but is no step.
    steps: list[int]
    probability: int | None


def _axis(line: list[str], is_labelled: bool, skipped: Collection[int]) -> _Axis:
    places = [k for k in range(len(line)) if k not in skipped]
    if not is_labelled:
        return _Axis(None, places, places, None)
    words = [k for k in places if not line[k][-1:].isdecimal()]
    probability = next((k for k in words if _PROBABILITY.fullmatch(line[k])), None)
    totals = {probability, *(k for k in words if _TOTAL.fullmatch(line[k]))}
    summaries = {k for k in words if SUMMARY.match(line[k])}
    places = [k for k in places if k not in totals]
    return _Axis(line, places, [k for k in places if k not in summaries], probability)


def _counts(line: list[str]) -> bool:
    start = int(line[0]) if line and line[0].isdecimal() and len(line[0]) < 10 else -1
    return start >= 0 and len(line) > 1 and all(str(start + k) == x for k, x in enumerate(line))


def _is_text(line: list[str]) -> bool:
    sample = spread(line)
    return 2 * sum(not (is_number(x) or numbers.is_missing(x)) for x in sample) > len(sample)


def _are_labels(line: list[str], crossing: list[str]) -> bool:
    """Of the first row or the first column. The other one crosses it in the corner."""
    corner, *rest = line
    if not corner or _HEADING.fullmatch(corner) or _is_text(rest):
        return True
    numbered = [label for label in rest if not SUMMARY.match(label)]
    if _PROBABILITY.fullmatch(corner):
        return _counts(numbered)
    is_heading = _is_text([corner]) and not _is_text(crossing[1:])
    is_counter = len(numbered) >= _LONG_COUNT - 1 and _counts(numbered)
    return is_heading or is_counter or any(map(_PROBABILITY.fullmatch, rest))


def _axes(grid: Sheet, steps: int | None) -> tuple[_Axis, _Axis]:
    texts = list(map(grid.texts, grid.cells))
    top, side = [its[0] for its in texts], texts[0]
    has_top, has_side = _are_labels(top, side), _are_labels(side, top)
    if steps not in (len(side) - has_top, len(top) - has_side):
        has_top |= len(side) - 1 == steps and _counts(top[has_side:])
        has_side |= len(top) - 1 == steps and _counts(side[has_top:])
    for line, is_labels in ((top, has_top), (side[has_top:], has_side)):
        if not is_labels and _counts(line) and line[0] in "01":
            warnings.warn(
                f"{grid.path}: {', '.join(line)} were read as values; if they are labels, head "
                "them 'scenario' or 'step'",
                stacklevel=2,
            )
    is_pair = grid.separator == "," and len(top) == 2 and not (grid.decimal or has_top)
    if is_pair and "".join(map("".join, texts)).isdecimal():
        warnings.warn(
            f"{grid.path}: '{','.join(top)}' was read as two numbers; give the option decimal",
            stacklevel=2,
        )
    headed = [k for k, name in enumerate(top) if has_top and _HEADING.fullmatch(name)]
    labels = sorted({0, *headed}) if has_side else headed
    unique = [texts[k] for k in labels if len(set(texts[k][has_top:])) == len(side) - has_top]
    is_long = all(loosely(top[k]) in ("scenario", *_STEP_COLUMNS) for k in labels)
    if is_long and len(labels) > 1 and not unique:
        raise InputError(f"{grid.path}: has a row for each scenario and step, so leave column out")
    return _axis([*unique, side][0], bool(labels), [0] * has_top), _axis(top, has_top, labels)


def _holds(axis: _Axis, corner: str) -> set[str]:
    """What the labels say that an axis holds: steps, scenarios, or nothing."""
    sample = [axis.labels[k] for k in spread(axis.steps)] if axis.labels else []
    forms = {"steps": rf"{_STEP}[ _=]?\d+|.*\d:\d\d.*", "scenarios": rf"{_SCENARIO}[ _#]?\d+"}
    # A heading tells what the numbers below it count.
    sample = [corner + label if label.isdecimal() else label for label in sample]
    found = {
        what
        for what, form in forms.items()
        if sample and all(re.fullmatch(form, label, re.I) for label in sample)
    }
    if axis.probability is not None:
        found.add("steps")
    if re.fullmatch(_SCENARIO, corner, re.I) and _is_text(sample):
        found.add("scenarios")
    return found


def _scenarios_in(
    rows: _Axis, columns: _Axis, steps: int | None, given: str | None, place: str
) -> str:
    fits = {"columns": len(rows.steps), "rows": len(columns.steps)}
    corner = columns.labels[0] if columns.labels else ""
    said = {"columns" if what == "steps" else "rows" for what in _holds(rows, corner)}
    said |= {"rows" if what == "steps" else "columns" for what in _holds(columns, "")}
    choices = [given] if given else list(said) if len(said) == 1 else list(fits)
    fitting = [choice for choice in choices if fits[choice] == (steps or fits[choice])]
    if len(fitting) == 1:
        return fitting[0]
    shape = f"{place}: has {fits['columns']} rows and {fits['rows']} columns of values"
    option = 'give the option scenarios_in, as "columns" or "rows"'
    if fitting:
        raise InputError(f"{shape}, and either could be the scenarios; {option}")
    if len(choices) == 1 and not given and steps in fits.values():
        shape += f", and by its labels the scenarios are its {choices[0]} (if not, {option})"
    raise InputError(f"{shape}, but steps = {steps}")


def _wide(grid: Sheet, source: ScenarioFile, steps: int | None) -> ScenarioTable:
    rows, columns = _axes(grid, steps)
    place, keys = str(grid.path), list(grid.cells)
    in_rows = _scenarios_in(rows, columns, steps, source.scenarios_in, place) == "rows"
    scenario_axis, step_axis = (rows, columns) if in_rows else (columns, rows)
    scenarios, times = scenario_axis.scenarios, step_axis.steps
    if not (scenarios and times):
        raise InputError(f"{place}: holds no values besides its labels")
    if step_axis.labels:
        labels = [step_axis.labels[k] for k in times]
        times = [times[k] for k in step_order(grid.path, labels, source.dayfirst)]
    down, across = (scenarios, times) if in_rows else (times, scenarios)
    headers = distinct([(columns.labels or keys)[k] or keys[k] for k in across])
    is_run = down == list(range(down[0], down[-1] + 1))
    whole = (grid.cells[keys[k]] for k in across)
    cells = [its[down[0] : down[-1] + 1] if is_run else [its[k] for k in down] for its in whole]
    body = replace(
        grid, cells=dict(zip(headers, cells, strict=True)), lines=[grid.lines[k] for k in down]
    )
    found = numeric_columns(body, body.cells)
    for header, values in found.items():
        body.check_present(header, values)
    matrix, names, weights = np.array(list(found.values())), None, None
    if scenario_axis.labels:
        names = [scenario_axis.labels[k] or f"s{n}" for n, k in enumerate(scenarios, 1)]
    if step_axis.labels and (at := step_axis.probability) is not None:
        spots = [(k, keys[at]) if in_rows else (at, keys[k]) for k in scenarios]
        texts = [text_of(grid.cells[column][row]) for row, column in spots]
        weights = probabilities_in(texts, step_axis.labels[at], lambda k: grid.place(*spots[k]))
    if scenario_axis.probability is not None:
        raise InputError(f"{place}: its probabilities run along the steps, not the scenarios")
    matrix = matrix.T if in_rows else matrix
    return ScenarioTable(place, len(matrix), {source.column or "": matrix}, names, weights)
