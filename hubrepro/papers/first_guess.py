"""A paper's first guess, with nothing in it that was fitted to a reported number."""

from functools import cache

from hubrepro.case.case import Case
from hubrepro.case.loading import DATA, load_case, read_toml


@cache
def unfitted(case_name: str) -> Case:
    case, before = load_case(DATA / case_name), DATA / case_name / "unfitted.toml"
    return case.edit(**read_toml(before)) if before.exists() else case
