"""Told to stop, hubrepro leaves what was there before or the whole of what it was writing."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from hubrepro.writing import write_whole

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
CASE = "format = 1\nsteps = 1\nmarkets.m = { node = 'a', buy_price = 3 }\n"
NEW = "main(['new', 'made/mine'])"


def stopped(folder, call, name, after, handler=None):
    """The exit status of `call`, in a process that gets a signal each time `after` returns."""
    handler = handler or ("signal.default_int_handler" if name == "SIGINT" else "signal.SIG_DFL")
    code = f"""
import pathlib, signal, sys
from hubrepro.cli import main
number = signal.{name}
signal.signal(number, {handler})
{"import pyomo.environ" if "pyomo" in after else ""}
original = {after}
def then_signal(*arguments, **options):
    returned = original(*arguments, **options)
    signal.raise_signal(number)
    return returned
{after} = then_signal
sys.exit({call})
"""
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)
    assert "Traceback" not in done.stderr
    return done.returncode


def listing(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*"))


@pytest.mark.parametrize(("name", "status"), [("SIGTERM", -15), ("SIGHUP", -1), ("SIGINT", 130)])
@pytest.mark.parametrize("after", ["pathlib.Path.mkdir", "pathlib.Path.write_bytes"])
def test_a_signal_before_the_files_are_whole_leaves_nothing(name, status, after, tmp_path):
    assert (stopped(tmp_path, NEW, name, after), listing(tmp_path)) == (status, [])


@pytest.mark.parametrize(
    ("after", "handler", "status"),
    [
        ("pathlib.Path.replace", "signal.SIG_DFL", -1),
        ("pathlib.Path.write_bytes", "signal.SIG_IGN", 0),
        ("pathlib.Path.write_bytes", "lambda *_: None", 0),
    ],
    ids=["while they move into place", "under nohup", "with the program's own handler"],
)
def test_a_signal_that_leaves_every_file(after, handler, status, tmp_path):
    assert stopped(tmp_path, NEW, "SIGHUP", after, handler) == status
    assert listing(tmp_path / "made" / "mine") == ["case.toml", "series.csv"]


@pytest.mark.parametrize(
    ("words", "after"),
    [
        (["solve", ".", "--out", "made/results"], "pathlib.Path.write_text"),
        (["export", ".", "old.lp"], "pyomo.environ.ConcreteModel.write"),
    ],
    ids=["solve", "export"],
)
@pytest.mark.slow
def test_sigterm_leaves_a_folder_as_it_was(words, after, tmp_path):
    (tmp_path / "case.toml").write_text(CASE)
    (tmp_path / "old.lp").write_text("old")
    assert stopped(tmp_path, f"main({words})", "SIGTERM", after) == -signal.SIGTERM
    assert listing(tmp_path) == ["case.toml", "old.lp"]
    assert (tmp_path / "old.lp").read_text() == "old"


def test_any_thread_can_write_and_the_handlers_are_put_back(tmp_path):
    before = signal.getsignal(signal.SIGTERM)
    write_whole(tmp_path / "main.txt", "")
    with ThreadPoolExecutor() as pool:
        pool.submit(write_whole, tmp_path / "other.txt", "").result()
    assert listing(tmp_path) == ["main.txt", "other.txt"]
    assert signal.getsignal(signal.SIGTERM) is before
