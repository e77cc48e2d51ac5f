"""Save a result in a folder.

result.json holds everything, so it alone is loaded, and one rename replaces it whole. The tables
and plots beside it are for people and spreadsheets.
"""

import hashlib
import json
import os
from dataclasses import asdict, is_dataclass
from importlib.metadata import version
from pathlib import Path
from platform import python_version
from typing import TYPE_CHECKING, Any

import pandas as pd

from hubrepro.case.fields import Table
from hubrepro.case.saving import as_text
from hubrepro.case.schema import Layout
from hubrepro.errors import InputError
from hubrepro.writing import drafting

if TYPE_CHECKING:
    from hubrepro.results.result import Result

RESULT_FORMAT = 1
RECORD = "result.json"
_TABLES = ("schedule.csv", "scenario_costs.csv", "component_costs.csv")
_FILES = (*_TABLES, "dispatch.png", "inputs.png", RECORD)
SUMMARY = ("status", "method", "options", "objective", "gap", "solver", "details", "note")


def save(result: "Result", folder: Path) -> None:
    from hubrepro.results.plots import save_plots

    check_folder(folder)
    schedule = result.schedule.melt(ignore_index=False)
    by_scenario = pd.concat([result.case.scenarios.probabilities, result.scenario_costs], axis=1)
    with drafting(folder, _FILES) as draft:
        for name, table in zip(_TABLES, (schedule, by_scenario, result.costs), strict=True):
            _write_table(table, draft / name)
        save_plots(result, draft)
        (draft / RECORD).write_text(_record(result), encoding="utf-8", newline="\n")


def check_folder(folder: Path) -> None:
    """Raise an InputError unless a result may be written there."""
    with drafting(folder, ()):
        taken = [folder / name for name in _FILES if os.path.lexists(folder / name)]
        if taken and not _is_ours(folder / RECORD):
            raise InputError(
                f"{taken[0]}: exists, and is no result of this release; choose another folder"
            )
        for path in taken:
            try:
                path.open("r+b").close()  # On Windows, a spreadsheet program may be holding it.
            except OSError as error:
                raise InputError(f"{path}: can't be written: {error.strerror}") from None


def _is_ours(record: Path) -> bool:
    try:
        with record.open(encoding="utf-8") as file:
            return file.read(100).startswith(f'{{\n "hubrepro_result": {RESULT_FORMAT},')
    except (OSError, UnicodeError):
        return False


def _write_table(table: pd.DataFrame | pd.Series, path: Path) -> None:
    cells = table.reset_index()
    # A quantity may be the name of a node.
    for column in cells.columns.intersection(["scenario", "name", "quantity"]):
        cells[column] = cells[column].map(as_text)
    # The byte-order mark is how Excel knows that names are in UTF-8.
    cells.to_csv(path, index=False, encoding="utf-8-sig", lineterminator="\n")


def _record(result: "Result") -> str:
    case, solver = result.case, result.solver
    versions = {name: version(name) for name in ("hubrepro", "pyomo", "numpy", "pandas")}
    record = {
        "hubrepro_result": RESULT_FORMAT,
        **{field: getattr(result, field) for field in SUMMARY},
        "versions": versions | {"python": python_version(), solver: result._version_of(solver)},
        "source": case.source,
        "extended": result._is_extended,
        "scenario_costs": result.scenario_costs.to_dict(),
        "case": {field: getattr(case, field) for field in Layout.model_fields},
        "series": case.series.to_dict("list"),
        "probabilities": case.scenarios.probabilities.to_dict(),
        "scenarios": case.scenarios.columns,
        "schedule": [[*key, values] for key, values in result.arrays.items()],
    }
    record["checksum"] = checksum(record)
    # One line for each key, so that the summary at the top can be read.
    lines = (f' "{key}": {json.dumps(value, default=_plain)}' for key, value in record.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def checksum(record: dict[str, Any]) -> str:
    """Of the content, whatever its layout. The case's path may be blanked before it is shared."""
    content = json.dumps(record | {"source": None}, default=_plain)
    return hashlib.sha256(content.encode()).hexdigest()


def _plain(value: Any) -> Any:
    if isinstance(value, Table):
        return {field: item for field, item in value if item is not None}
    return asdict(value) if is_dataclass(value) and not isinstance(value, type) else value.tolist()
