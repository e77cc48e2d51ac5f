"""CBC and GLPK may be missing, or built for another processor. Only CI must have them."""

import os
from functools import cache

import pytest
from hubs import grid, hub

from hubrepro import HubError, solve

OPTIONAL = ("cbc", "glpk")


@cache
def _fault(name):
    try:
        solve(hub(markets=grid(1)), solver=name)
    except (HubError, OSError) as error:
        return f"{name} does not run here: {error}"


def require(name):
    """Skip the test if this solver does not run; with the variable CI set, fail it."""
    if name in OPTIONAL and (fault := _fault(name)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(fault)
