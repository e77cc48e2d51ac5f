"""Write a case as files that read back the same."""

import json
import os
import re
import warnings
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import tomlkit

from hubrepro.case.fields import Column, Table
from hubrepro.case.scenario_tables import ScenarioFile, read_table
from hubrepro.case.schema import FORMAT, Layout, misspelt_nodes
from hubrepro.case.series_files import SeriesFile, read_series_files
from hubrepro.errors import InputError, printable
from hubrepro.reading.cells import read_text
from hubrepro.writing import drafting

if TYPE_CHECKING:
    from hubrepro.case.case import Case

_MARK = "# Written by Case.save, which replaces these files if it saves here again.\n"


def save_case(case: "Case", folder: Path) -> None:
    # An edit only warns of these, but load_case refuses them.
    for fault in misspelt_nodes(case):
        raise InputError(f"{folder}: nothing was written; {fault}")
    tables = {"series": case.series.reset_index()} if len(case.series.columns) else {}
    if case.scenarios.columns or case.scenarios.names != ["base"]:
        rows = case.scenarios.to_frame()
        if not case.scenarios.columns:
            rows = rows.drop(columns="step").merge(case.series[[]].reset_index(), how="cross")
        tables["scenarios"] = rows.assign(scenario=rows.scenario.map(as_text))
    names = [*(f"{key}.csv" for key in tables), "case.toml"]
    earlier = read_text(folder / "case.toml") if os.path.lexists(folder / "case.toml") else ""
    for path in filter(os.path.lexists, (folder / name for name in names)):
        if not (
            earlier.startswith(_MARK) and (path.name == "case.toml" or f'"{path.name}"' in earlier)
        ):
            raise InputError(f"{path}: is not of a saved case, so nothing was written over it")
    with drafting(folder, names) as draft:
        for key, table in tables.items():
            table.rename(columns=as_text).to_csv(
                draft / f"{key}.csv", index=False, lineterminator="\n"
            )
        if not _reads_back(case, draft, "scenarios" in tables):
            columns = [*case.series, *case.scenarios.columns]
            raise InputError(
                f"{folder}: nothing was written, since a name would not read back from a CSV file. "
                "Names must be plain text, and no column may have the name of a time or a "
                f"probability. The columns are {printable(', '.join(columns))}"
            )
        text = _toml(case, {"format": FORMAT} | {key: f"{key}.csv" for key in tables})
        try:
            (draft / "case.toml").write_text(_MARK + text, encoding="utf-8", newline="\n")
        except UnicodeError:
            raise InputError(f"{folder}: nothing was written, since a name is not text") from None


def as_text(name: str) -> str:
    """A spreadsheet would run a name such as =1+1 as a formula, or start a row at a line break."""
    return printable(f"'{name}" if re.match(r"\s*[=+\-@']", name) else name)


def _reads_back(case: "Case", folder: Path, has_scenarios: bool) -> bool:
    series, scenarios = case.series, case.scenarios
    try:
        with warnings.catch_warnings(action="ignore"):
            if len(series.columns):
                found = read_series_files(
                    [SeriesFile(file="series.csv")], folder / "case.toml", case, list(series), ()
                )
                if not all(np.array_equal(found.get(name), series[name]) for name in series):
                    return False
            if not has_scenarios:
                return True
            table = read_table(
                ScenarioFile(file="scenarios.csv"), folder, case.steps, scenarios.columns
            )
    except InputError:
        return False
    return table.names == scenarios.names and all(
        np.array_equal(table.columns.get(name, ()), rows)
        for name, rows in scenarios.columns.items()
    )


def _toml(case: "Case", files: dict[str, Any]) -> str:
    content = {field: getattr(case, field) for field in Layout.model_fields}
    kinds = {key: its for key, its in content.items() if isinstance(its, Mapping)}
    blocks = [_lines(files | {key: content[key] for key in content if key not in kinds})]
    for kind, parts in kinds.items():
        for name, part in parts.items():
            blocks.append(f"[{kind}.{tomlkit.key(name).as_string()}]\n{_lines(_stated(part))}")
    return "\n".join(blocks)


def _stated(part: Table) -> dict[str, Any]:
    fields = type(part).model_fields
    return {key: value for key, value in part if value != fields[key].default}


def _lines(keys: dict[str, Any]) -> str:
    return "".join(f"{key} = {_value(value)}\n" for key, value in keys.items())


def _value(value: Any) -> str:
    """tomlkit is slow to build a long list."""
    if isinstance(value, Column):
        is_plain = value == Column(value.column)
        pairs = ", ".join(f"{key} = {_value(its)}" for key, its in asdict(value).items())
        return _value(value.column) if is_plain else f"{{ {pairs} }}"
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(_value, value))}]"
    return tomlkit.string(value).as_string() if isinstance(value, str) else json.dumps(value)
