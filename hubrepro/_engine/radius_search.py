"""Find the radius at which IGDT's least cost first crosses its target. See methods/igdt.py."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from hubrepro.errors import UnboundedError
from hubrepro.results.result import Result

if TYPE_CHECKING:
    from hubrepro.methods.igdt import Problem

_RESOLUTION = 2e-5
# A scan can miss a crossing only if the cost crosses back within one step.
_SCAN_STEP = 0.05
# A radius, or None if none meets the target; and the schedule there.
Answer = tuple[float | None, Result]


def by_repricing(problem: Problem) -> Answer:
    """For prices alone. Follow each optimal schedule's cost to the target, and solve again there.

    A schedule's cost is convex in the radius, so it meets the target on one interval.
    """
    if problem.is_robust:
        return _chain(problem, lambda radius, best: _follow(problem, best, radius, 1.0))
    radius, best = _follow(problem, problem.base, 1.0, 0.0)
    try:
        while found := problem.solve_at(radius):
            best = min(best, found, key=problem.cost)
            if not problem.meets(best):
                return None, best
            nearer, repriced = _follow(problem, best, radius, 0.0)
            if nearer > radius - _RESOLUTION:
                break
            radius, best = nearer, repriced
    except UnboundedError:
        return by_scan(problem)
    return radius, best


def by_milp(problem: Problem) -> Answer:
    """For loads and renewables alone. The radius enters linearly, so it can be a variable."""
    found: tuple[float, Result] | None
    if problem.is_robust:
        found = _chain(problem, lambda at, best: problem.optimise_radius(at) or (at, best))
        if found[0] == 1:
            return found
    elif not (found := problem.optimise_radius(0)):
        return None, problem.solve_at(1) or problem.base
    # A schedule that was found by optimising the radius need not be the cheapest there.
    radius, result = found
    return radius, min(result, problem.solve_at(radius) or result, key=problem.cost)


def by_scan(problem: Problem) -> Answer:
    """For any inputs. Step outwards until the cost crosses the target, then halve the last step."""
    near, near_result = 0.0, problem.base
    far, far_result = None, None
    while near < 1 and (far is None or far - near > _RESOLUTION):
        radius = min(1.0, round(near + _SCAN_STEP, 9)) if far is None else (near + far) / 2
        meets, found = _try(problem, radius)
        if meets == problem.is_robust:
            near, near_result = radius, found or near_result
        else:
            far, far_result = radius, found
    return (near, near_result) if problem.is_robust else (far, far_result or near_result)


def if_nearer(problem: Problem, radius: float | None) -> float | None:
    """The problem's own radius, if it is below this one. One solve at this one mostly tells."""
    if radius is not None:
        meets, found = _try(problem, radius)
        if found and meets == problem.is_robust:
            return None
    if problem.is_robust:
        problem.solve_at(0)  # The search starts from the binaries that the model holds.
    own = problem.solve()[0]
    return own if own is not None and (radius is None or own < radius - 2 * _RESOLUTION) else None


def _try(problem: Problem, radius: float) -> tuple[bool, Result | None]:
    try:
        found = problem.solve_at(radius)
    except UnboundedError:
        return True, None
    return problem.meets(found), found


def _chain(
    problem: Problem, extend: Callable[[float, Result], tuple[float, Result]]
) -> tuple[float, Result]:
    """Join intervals in which the target is met, from radius 0 until they break off."""
    radius, best = 0.0, problem.base
    while True:
        radius, best = extend(radius, best)
        probe = min(1.0, radius + _RESOLUTION)
        found = problem.solve_at(probe)
        if found is None or not problem.meets(found):
            return radius, best
        if probe == 1:
            return 1.0, found
        radius, best = probe, found


def _follow(problem: Problem, result: Result, start: float, end: float) -> tuple[float, Result]:
    """How far from `start` towards `end` a schedule meets the target, and the schedule there."""
    # Imported here, since it takes longer to load than a small hub takes to solve.
    from scipy.optimize import brentq

    at_0, at_1 = (problem.repriced(result, radius).scenario_costs.to_numpy() for radius in (0, 1))

    def excess(radius: float) -> float:
        return problem.measure.value(at_0 + radius * (at_1 - at_0)) - problem.target

    if excess(end) <= problem.ceiling - problem.target:
        radius = end
    else:
        radius = start if excess(start) >= 0 else brentq(excess, start, end, xtol=1e-14)
    return radius, problem.repriced(result, radius)
