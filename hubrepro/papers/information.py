"""A case as a planner sees it who knows only the mean."""

from hubrepro.case.case import Case


def on_average(case: Case) -> Case:
    return case.with_scenarios(case.scenarios.mean())
