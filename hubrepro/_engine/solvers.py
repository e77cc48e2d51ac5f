"""Choose among HiGHS, CBC and GLPK."""

import os
from contextlib import suppress
from importlib import metadata

from hubrepro._engine.cbc_glpk import Cbc, Glpk
from hubrepro._engine.highs import Highs
from hubrepro._engine.settings import SOLVERS
from hubrepro._engine.solver_interface import Solver
from hubrepro.errors import InputError, SolverError, suggest

_PROGRAMS = {"cbc": Cbc, "glpk": Glpk}


def solver_name(name: str | None) -> str:
    """The solver asked for, or else the one in HUBREPRO_SOLVER, or else HiGHS."""
    place = "solver" if name else "HUBREPRO_SOLVER"
    name = (name or os.environ.get("HUBREPRO_SOLVER") or "highs").strip().lower()
    if name not in SOLVERS:
        raise InputError(f"{place}: unknown solver '{name}'; {suggest(name, SOLVERS)}")
    return name


def open_solver(name: str) -> Solver:
    return Highs() if name == "highs" else _PROGRAMS[name]()


def register_solvers() -> list[str]:
    """Let plain Pyomo find CBC and GLPK, as in `SolverFactory("cbc")`, and name those that run.

    A program on the PATH comes before the copy that pip installs with the extra `solvers`. For that
    copy of GLPK, this adds its library's folder to LD_LIBRARY_PATH. `solve` needs no such call.
    """
    found = []
    for name, program in _PROGRAMS.items():
        with suppress(SolverError):
            program().register_with_pyomo()
            found.append(name)
    return found


def solver_version(name: str) -> str:
    return metadata.version("highspy") if name == "highs" else _PROGRAMS[name]().version
