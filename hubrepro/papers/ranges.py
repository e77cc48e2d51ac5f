"""The inputs of a first guess that its paper does not give, each with a range."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from hubrepro.case.case import Case
from hubrepro.case.fields import Name, Number, Table
from hubrepro.case.loading import DATA, load_case, read_toml


class Range(Table):
    """Some keys of the case, or a setting of a study of other days."""

    what: Name
    keys: tuple[str, ...] = ()
    setting: str = ""
    range: tuple[Number, Number]
    reason: Name
    # Where the shipped case has a fitted value: the paper's base value, or ours before the fit.
    before: Number | None = None


def ranges(case_name: str) -> list[Range]:
    return [Range(**row) for row in read_toml(DATA / case_name / "ranges.toml")["scalars"]]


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


@cache
def unfitted(case_name: str) -> Case:
    """The first guess, with nothing in it that was fitted to a reported number."""
    case = load_case(DATA / case_name)
    for one in ranges(case_name):
        if one.before is not None:
            case = set_keys(case, one.keys, one.before)
    return case
