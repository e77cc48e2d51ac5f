"""Where each input of a shipped case comes from."""

from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from hubrepro.case.fields import Name, Table
from hubrepro.case.loading import DATA, read_toml
from hubrepro.report.prose import Prose, table

_LABELS = ("format", "name", "series", "scenarios", "power_unit", "currency")


class Origin(Table):
    what: Name
    origin: Literal["paper", "public", "assumed", "calibrated"]
    detail: Name
    keys: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()


def read_origins(folder: Path) -> list[Origin]:
    return [Origin(**row) for row in read_toml(folder / "origins.toml")["inputs"]]


def origin_table(case_name: str) -> Prose:
    rows = [(row.what, row.origin, row.detail) for row in read_origins(DATA / case_name)]
    return table(
        pd.DataFrame(rows, columns=["Input", "Origin", "Source or reason"]).set_index("Input")
    )


def input_keys(folder: Path) -> list[str]:
    """A dotted key for every value in a case's folder that a result can depend on."""
    case = read_toml(folder / "case.toml")
    keys = list(_leaves({key: value for key, value in case.items() if key not in _LABELS}))
    for file in ("series", "scenarios"):
        if file in case:
            columns = pd.read_csv(folder / case[file], nrows=0).columns
            keys += [f"{file}.{name}" for name in columns if name not in ("scenario", "step")]
    # What a generated case.toml copies from study.toml counts once, under its key in the case.
    return keys + [
        f"study.{key}" for key in _leaves(read_toml(folder / "study.toml")) if key not in keys
    ]


def origin_faults(folder: Path) -> list[str]:
    """Inputs with no origin or with two, and origins that describe no input."""
    keys, origins = input_keys(folder), read_origins(folder)
    faults = []
    for key in keys:
        found = [row.what for row in origins if any(fnmatchcase(key, glob) for glob in row.keys)]
        if len(found) != 1:
            faults.append(f"{key} has {len(found)} origins {found}")
    for row in origins:
        for glob in (*row.keys, *row.left_out):
            if any(fnmatchcase(key, glob) for key in keys) != (glob in row.keys):
                faults.append(
                    f"{glob} {'matches no input' if glob in row.keys else 'is not left out'}"
                )
    return faults


def _leaves(tables: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for key, value in tables.items():
        if isinstance(value, Mapping) and "column" not in value:
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield prefix + key
