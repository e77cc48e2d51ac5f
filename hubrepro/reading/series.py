"""Read a file of time series."""

import os
from collections.abc import Collection
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path

import numpy as np
import pandas as pd

from hubrepro.errors import InputError
from hubrepro.reading.sheet import Sheet, read_sheet
from hubrepro.reading.stamps import in_order, zone_named


def read_series(
    path: str | os.PathLike[str],
    timezone: str | tzinfo | None = None,
    *,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """The numeric columns of a CSV, TSV or xlsx file, oldest row first; a missing value is NaN.

    `timezone` is the zone of stamps that don't state their own, and the zone of the index returned.
    The other options are needed only where the file is ambiguous, and an error then names the one.
    """
    found = read_sheet(Path(path).expanduser(), decimal, encoding, sheet)
    table = ordered(found, numeric_columns(found), timezone, dayfirst).table
    if table.columns.empty:
        raise InputError(
            f"{path}: no column holds numbers; the columns are {', '.join(found.cells)}"
        )
    return table


@dataclass(frozen=True)
class Ordered:
    table: pd.DataFrame
    # The row of the sheet behind each row of the table.
    rows: np.ndarray


def numeric_columns(sheet: Sheet, needed: Collection[str] | None = None) -> dict[str, np.ndarray]:
    """Given `needed`, a fault in any other column only leaves that column out."""
    columns = {}
    for name in sheet.cells:
        if name in (needed or ()) or sheet.is_numeric(name):
            try:
                columns[name] = sheet.numbers(name)
            except InputError:
                if needed is None or name in needed:
                    raise
    return columns


def ordered(
    sheet: Sheet,
    columns: dict[str, np.ndarray],
    timezone: str | tzinfo | None,
    dayfirst: bool | None,
) -> Ordered:
    table = pd.DataFrame(columns, index=range(len(sheet.lines)))
    zone = zone_named(timezone, str(sheet.path))
    try:
        rows, stamps = in_order(sheet, table.isna().all(axis=1).to_numpy(), zone, dayfirst)
    except InputError:
        raise
    except (OverflowError, ValueError) as error:
        raise InputError(f"{sheet.path}: a stamp or its zone is out of range: {error}") from None
    return Ordered(table.iloc[rows].set_axis(range(len(rows)) if stamps is None else stamps), rows)
