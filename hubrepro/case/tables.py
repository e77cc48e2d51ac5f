"""A case's data files, and the columns that it takes from them."""

from collections.abc import Collection
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np
from pydantic import ValidationError

from hubrepro.case.fields import Flag, Name, Table
from hubrepro.case.schema import explain
from hubrepro.errors import InputError
from hubrepro.reading.cells import MAX_ROWS
from hubrepro.reading.layout import read_sheet
from hubrepro.reading.series import numeric_columns
from hubrepro.reading.sheet import Sheet, loosely

Source = TypeVar("Source", bound="DataFile")


class DataFile(Table):
    """What the long forms of a case's `series` and `scenarios` keys share."""

    file: Name
    where: dict[Name, Any] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Name | None = None
    sheet: Name | None = None
    dayfirst: Flag | None = None

    def read(self, folder: Path, most_rows: int = MAX_ROWS) -> Sheet:
        sheet = read_sheet(folder / self.file, self.decimal, self.encoding, self.sheet, most_rows)
        return sheet.where(self.where)


def parse_source(given: dict[str, Any], form: type[Source], place: str) -> Source:
    try:
        return form.model_validate(given)
    except ValidationError as error:
        raise InputError(f"{place}{explain(error.errors()[0], form)}") from None


def profile_columns(
    sheet: Sheet, needed: Collection[str], labels: Collection[str]
) -> dict[str, np.ndarray]:
    """The numeric columns; those that the case uses go by the case's spelling of their names."""
    found = {name: sheet.find(name) for name in sorted(needed) if loosely(name) not in labels}
    for name in found:
        if not found[name] and sheet.find(f"{name} (1)") and sheet.find(f"{name} (2)"):
            raise InputError(
                f"{sheet.path}: two columns are named '{name}'; ask for one as '{name} (1)'"
            )
    taken = set(filter(None, found.values()))
    columns = numeric_columns(sheet, taken)
    others = {name: values for name, values in columns.items() if loosely(name) not in labels}
    used = {name: others[column] for name, column in found.items() if column}
    return {name: values for name, values in others.items() if name not in taken} | used
