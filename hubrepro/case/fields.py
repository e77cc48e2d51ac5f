"""The kinds of value that a case file holds."""

import math
import re
import reprlib
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, TypeAdapter

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
NonNegative = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Share = Annotated[Number, Field(gt=0, le=1)]
Fraction = Annotated[Number, Field(ge=0, le=1)]
Flag = Annotated[bool, Field(strict=True)]
Name = Annotated[str, Field(strict=True, min_length=1)]
REQUIRED = ...


def key(default: Any, meaning: str) -> Any:
    """A key of a table. `hubrepro new` writes its meaning beside it, as a comment."""
    return Field(default, description=meaning)


class Table(BaseModel):
    """A TOML table: an unknown key is an error, and nothing changes once it is read."""

    model_config = ConfigDict(extra="forbid", frozen=True)


@dataclass(frozen=True)
class Column:
    """A profile that is a column of the series or of the scenarios: scale × column + offset."""

    column: str
    scale: float = 1.0
    offset: float = 0.0


class _Brief(reprlib.Repr):
    def repr_int(self, value: int, level: int) -> str:
        # Python refuses to print a very long integer.
        return repr(value) if value.bit_length() < 100 else "an integer of over 29 digits"


def brief(value: Any) -> str:
    """A value as a message shows it, however long or deep it is."""
    return _Brief().repr(value)


def in_quotes(value: Any) -> str:
    """The end of a message, for text that was meant as a number or a flag."""
    if isinstance(value, str) and re.fullmatch(
        r" ?([-+]?[\d_.,]*\d(e[-+]?\d+)?|true|false) ?", value
    ):
        what = "true or false" if value.strip().isalpha() else "a number"
        return f"; that is {what} in quotes, which make it text, so leave them out"
    return ""


def _finite(value: Any, what: str) -> float:
    try:
        if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
            return float(value)
    except OverflowError:  # An integer that no float can hold.
        pass
    raise ValueError(f"{what} must be a finite number, not {brief(value)}{in_quotes(value)}")


def _profile(value: Any) -> float | tuple[float, ...] | Column:
    if isinstance(value, Column):
        return value
    if isinstance(value, str):
        return Column(value)
    if isinstance(value, dict):
        if not isinstance(value.get("column"), str) or set(value) - {"column", "scale", "offset"}:
            raise ValueError(
                'a scaled column is written { column = "name", scale = 1.5, offset = 10 }'
            )
        scale, offset = value.get("scale", 1.0), value.get("offset", 0.0)
        return Column(value["column"], _finite(scale, "scale"), _finite(offset, "offset"))
    if isinstance(value, list | tuple):
        return tuple(_finite(item, f"step {step}") for step, item in enumerate(value, 1))
    return _finite(value, "a profile that is no list or column")


def _or_profile(number: Any) -> PlainValidator:
    adapter = TypeAdapter(number)

    def checked(value: Any) -> Any:
        is_profile = isinstance(value, Column | str | dict | list | tuple)
        return _profile(value) if is_profile else adapter.validate_python(value)

    return PlainValidator(checked)


Values = float | tuple[float, ...] | Column
Profile = Annotated[Values, PlainValidator(_profile)]
Limit = Annotated[Values, _or_profile(NonNegative)]
Ratio = Annotated[Values, _or_profile(Positive)]
Cost = Annotated[Values, _or_profile(Number)]

# What the methods take as uncertain. These are profiles even when written as one number, so that a
# built model can take new values. Any other field is one only if it is a list or a column.
DRIVERS = ("buy_price", "sell_price", "demand", "available")
# Every other profile is 0 or more.
SIGNED, POSITIVE = ("buy_price", "sell_price", "marginal_cost"), ("efficiency",)


def varies(value: Any) -> bool:
    return isinstance(value, tuple | Column)
