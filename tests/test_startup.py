"""The package imports its parts at their first use. Each test needs a fresh interpreter."""

import subprocess
import sys

import pytest

import hubrepro


def run(code, *arguments):
    command = [sys.executable, "-c", code, *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize(
    ("arguments", "needed"),
    [(["--help"], ""), (["cases"], "numpy pandas"), (["new", "{}"], "numpy pandas")],
)
def test_a_command_that_solves_nothing_imports_no_solver(arguments, needed, tmp_path):
    code = """
import contextlib, sys
from hubrepro.cli import main
with contextlib.suppress(SystemExit):
    assert main(sys.argv[1:]) == 0
heavy = ["highspy", "matplotlib", "networkx", "numpy", "pandas", "pyomo", "scipy"]
print(*(name for name in heavy if name in sys.modules))
"""
    output = run(code, *(word.format(tmp_path) for word in arguments))
    assert output.splitlines()[-1] == needed


def test_any_public_name_can_be_the_first_that_is_used():
    code = """
import sys, hubrepro
for name in hubrepro.__all__:
    for module in [module for module in sys.modules if module.startswith("hubrepro")]:
        del sys.modules[module]
    import hubrepro
    assert name in dir(hubrepro)
    print(getattr(hubrepro, name).__name__.removeprefix("hubrepro."))
"""
    assert run(code).split() == hubrepro.__all__


def test_a_star_import_gives_the_public_names_and_no_others():
    names = {}
    exec("from hubrepro import *", names)
    assert set(names) - {"__builtins__"} == set(hubrepro.__all__)
    assert not hasattr(hubrepro, "solv")
