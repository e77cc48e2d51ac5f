"""Draw loads and wind at random. Each sampler returns an array of shape (count, steps).

`seed` is a whole number or a NumPy Generator. Pass one Generator to several samplers to make their
draws independent; the same number would make them move together.
"""

import math
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from hubrepro.case.fields import brief
from hubrepro.case.scenario_set import MAX_VALUES
from hubrepro.errors import InputError

Seed = int | np.random.Generator


def normal(mean: ArrayLike, deviation: float, count: int, *, seed: Seed) -> np.ndarray:
    """Normal errors, independent between steps, with standard deviation `deviation` × mean.

    A draw below zero is set to zero.
    """
    means = _means(mean, count)
    if not 0 <= deviation < math.inf:
        raise InputError(f"deviation: must be 0 or more, not {deviation}")
    errors = np.random.default_rng(seed).standard_normal((count, len(means)))
    return means * np.maximum(1 + deviation * errors, 0)


def weibull(mean: ArrayLike, shape: float, count: int, *, seed: Seed) -> np.ndarray:
    """Weibull draws with the given mean, independent between steps."""
    means = _means(mean, count)
    if not 0.1 <= shape < math.inf:
        raise InputError(f"shape: must be 0.1 or more, not {shape}")
    draws = np.random.default_rng(seed).weibull(shape, (count, len(means)))
    return means / math.gamma(1 + 1 / shape) * draws


def rayleigh(mean: ArrayLike, count: int, *, seed: Seed) -> np.ndarray:
    """Rayleigh draws with the given mean: Weibull's, at shape 2."""
    return weibull(mean, 2, count, seed=seed)


def power_curve(speed: ArrayLike, *, cut_in: float, rated: float, cut_out: float) -> np.ndarray:
    """A turbine's output as a share of its rating: linear from cut-in to rated speed."""
    if not 0 <= cut_in < rated <= cut_out:
        raise InputError(
            f"a power curve needs 0 <= cut_in < rated <= cut_out, not {cut_in}, {rated}, {cut_out}"
        )
    speeds = np.asarray(speed, dtype=float)
    return np.clip((speeds - cut_in) / (rated - cut_in), 0, 1) * (speeds < cut_out)


def check_count(name: str, count: object) -> None:
    if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
        raise InputError(f"{name}: must be a whole number, 1 or more, not {brief(count)}")


def check_draws(count: int, steps: int) -> None:
    check_count("count", count)
    if int(count) * int(steps) > MAX_VALUES:
        raise InputError(f"count: times the steps, it is over the limit of {MAX_VALUES:,} values")


def _means(mean: ArrayLike, count: int) -> np.ndarray:
    means = np.atleast_1d(np.asarray(mean, dtype=float))
    check_draws(count, len(means))
    if means.ndim != 1 or not (np.isfinite(means) & (means >= 0)).all():
        raise InputError("mean: must be one finite number per step, each 0 or more")
    return means
