"""The kinds of value that a case file holds."""

import math
import reprlib
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, PlainValidator

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
NonNegative = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Share = Annotated[Number, Field(gt=0, le=1)]
Flag = Annotated[bool, Field(strict=True)]
Name = Annotated[str, Field(strict=True, min_length=1)]


class Table(BaseModel):
    """A TOML table: an unknown key is an error, and nothing changes once it is read."""

    model_config = ConfigDict(extra="forbid", frozen=True)


@dataclass(frozen=True)
class Column:
    """A profile that is a column of the series or of the scenarios, times a factor."""

    column: str
    scale: float = 1.0


class _Brief(reprlib.Repr):
    def repr_int(self, value: int, level: int) -> str:
        # Python refuses to print a very long integer.
        return repr(value) if value.bit_length() < 100 else "an integer of over 29 digits"


def brief(value: Any) -> str:
    """A value as a message shows it, however long or deep it is."""
    return _Brief().repr(value)


def is_finite(value: Any) -> bool:
    """Whether it is a number that a float can hold."""
    try:
        return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    except OverflowError:
        return False


def _finite(value: Any, what: str) -> float:
    if not is_finite(value):
        raise ValueError(f"{what} must be a finite number, not {brief(value)}")
    return float(value)


def _profile(value: Any) -> float | tuple[float, ...] | Column:
    if isinstance(value, Column):
        return value
    if isinstance(value, str):
        return Column(value)
    if isinstance(value, dict):
        if not isinstance(value.get("column"), str) or set(value) - {"column", "scale"}:
            raise ValueError('a scaled column is written { column = "name", scale = 1.5 }')
        return Column(value["column"], _finite(value.get("scale", 1.0), "scale"))
    if isinstance(value, list | tuple):
        return tuple(_finite(item, f"step {step}") for step, item in enumerate(value, 1))
    return _finite(value, "a profile that is no list or column")


Profile = Annotated[float | tuple[float, ...] | Column, PlainValidator(_profile)]
