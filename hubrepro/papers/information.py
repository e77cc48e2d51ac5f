"""What knowing the scenario is worth."""

import pandas as pd

from hubrepro.case.case import Case
from hubrepro.methods.catalogue import solve
from hubrepro.methods.many import solve_many


def on_average(case: Case) -> Case:
    return case.with_scenarios(case.scenarios.mean())


def value_of_information(case: Case, gap: float) -> tuple[pd.Series, int]:
    """Expected costs under three states of knowledge, and how many commitments they use."""
    singles = {
        name: case.with_scenarios(case.scenarios.only(name)) for name in case.scenarios.names
    }
    results = solve_many({"all": case, "mean": on_average(case)} | singles, gap=gap)
    foresight = [results[name].objective for name in singles] @ case.scenarios.probabilities
    costs = {
        "Planned for the mean": solve(case, first_stage=results["mean"], gap=gap).objective,
        "Planned for all scenarios": results["all"].objective,
        "Perfect foresight": foresight,
    }
    commitments = {
        result.table("units", "on").round().to_numpy().tobytes() for result in results.values()
    }
    return pd.Series(costs), len(commitments)
