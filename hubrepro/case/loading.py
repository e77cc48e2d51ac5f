"""Find a case and read its files."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from hubrepro.case.case import Case
from hubrepro.case.fields import brief
from hubrepro.case.input_warnings import likely_mistakes, unused_columns, warn_of
from hubrepro.case.scenario_files import combined
from hubrepro.case.scenario_set import single_scenario
from hubrepro.case.scenario_tables import ScenarioFile, read_table
from hubrepro.case.schema import FILE_KEYS, FORMAT, columns_used, misspelt_nodes, parse_layout
from hubrepro.case.series_files import SeriesFile, read_series_files
from hubrepro.case.tables import Source, parse_source
from hubrepro.case.toml_file import read_toml
from hubrepro.errors import InputError, suggest
from hubrepro.reading.cells import as_path

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the data inside the package; a checkout keeps it beside the package.
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"


def shipped_cases() -> list[str]:
    return sorted(path.parent.name for path in DATA.glob("*/case.toml"))


def load_case(case: str | os.PathLike[str]) -> Case:
    """Read a case from its TOML file, from a folder that has a case.toml, or by shipped name."""
    path = _locate(case)
    content = read_toml(path)
    version = content.pop("format", None)
    if type(version) is not int or version != FORMAT:
        found = (
            "is missing" if version is None else f"{brief(version)} is not known to this release"
        )
        raise InputError(f"{path}: format: {found}; it reads format = {FORMAT}")
    series_files = _sources(content.pop("series", []), "series", SeriesFile, path)
    scenario_files = _sources(content.pop("scenarios", []), "scenarios", ScenarioFile, path)
    for key in () if scenario_files else content.keys() & FILE_KEYS:
        raise InputError(f"{path}: {key}: needs the key scenarios")
    how, weights = content.pop("combine_scenarios", None), content.pop("probabilities", None)
    default_name = path.resolve().parent.name if path.name == "case.toml" else path.stem
    layout = parse_layout({"name": default_name or "hub"} | content, str(path))
    for fault in misspelt_nodes(layout):
        raise InputError(f"{path}: {fault}")

    needed = columns_used(layout)
    scenarios, series = single_scenario(), pd.DataFrame()
    if scenario_files:
        tables = [read_table(file, path.parent, layout.steps, needed) for file in scenario_files]
        scenarios = combined(tables, how, weights, path.parent, str(path))
    if series_files:
        series = read_series_files(series_files, path, layout, needed, set(scenarios.columns))
    loaded = Case.assemble(layout, series, scenarios, str(path))
    warn_of(likely_mistakes(layout), str(path))
    own = (name for name in scenarios.columns if name not in series)
    warn_of(unused_columns(layout, "the scenarios'", own), str(path))
    return loaded


def _locate(case: str | os.PathLike[str]) -> Path:
    given = as_path(case, "case")
    for path in (given, given / "case.toml"):
        if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
            return path
    shipped = shipped_cases()
    if str(case) in shipped:
        return DATA / case / "case.toml"
    raise InputError(
        f"{case}: not a case file, a folder with a case.toml, or a shipped case; "
        f"{suggest(str(case), shipped)}"
    )


def _sources(given: Any, key: str, form: type[Source], case_file: Path) -> list[Source]:
    """A file's name, a table with its options, or a list of either."""
    sources = []
    for k, item in enumerate(given if type(given) is list else [given], 1):
        place = f"{case_file}: {key}[{k}]" if type(given) is list else f"{case_file}: {key}"
        if not isinstance(item, str | dict):
            raise InputError(f"{place}: should be a file name, not {brief(item)}")
        sources.append(
            parse_source({"file": item} if isinstance(item, str) else item, form, f"{place}.")
        )
    return sources
