"""The scalars that a paper's calibration sets. No reported value is read here."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from pydantic import Field

from hubrepro.case.case import Case
from hubrepro.case.fields import Name, Number, Table
from hubrepro.case.loading import DATA, load_case, read_toml


class Range(Table):
    """An input that we don't know: some keys of the case, or a setting of a study of other days."""

    what: Name
    keys: tuple[str, ...] = ()
    setting: str = ""
    range: tuple[Number, Number]
    reason: Name


class Scalar(Range):
    before: Number

    def value_in(self, case: Case) -> float:
        found: Any = case
        for part in self.keys[0].split("."):
            found = found[part] if isinstance(found, dict) else getattr(found, part)
        return found


class Calibration(Table):
    targets: tuple[str, ...] = Field(default=(), max_length=3)
    served: tuple[str, ...] = ()
    scalars: tuple[Scalar, ...] = Field(default=(), max_length=3)

    def apply(self, case: Case, values: Sequence[float]) -> Case:
        for scalar, value in zip(self.scalars, values, strict=True):
            case = set_keys(case, scalar.keys, value)
        return case


def set_keys(case: Case, keys: Sequence[str], value: float) -> Case:
    """Set dotted keys, such as `units.chp.max_output`, to one value."""
    changes: dict[str, Any] = {}
    for key in keys:
        *path, last = key.split(".")
        place = changes
        for part in path:
            place = place.setdefault(part, {})
        place[last] = float(value)
    return case.edit(**changes)


def calibration(case_name: str) -> Calibration:
    path = DATA / case_name / "calibration.toml"
    return Calibration(**read_toml(path)) if path.exists() else Calibration()


def uncalibrated(case_name: str) -> Case:
    plan = calibration(case_name)
    return plan.apply(load_case(case_name), [scalar.before for scalar in plan.scalars])


def fitted(case_name: str) -> pd.DataFrame:
    case = load_case(case_name)
    rows = {
        scalar.what: {
            "Before": scalar.before,
            "Fitted": scalar.value_in(case),
            "Allowed": f"{scalar.range[0]:g} to {scalar.range[1]:g}. {scalar.reason}",
        }
        for scalar in calibration(case_name).scalars
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Scalar")
