"""Log each file that a process reads or looks for, and each folder that it lists, with its state.

Python imports a module of this name as it starts, so workers and shell commands are watched too.
Installed libraries are left out: the pins stand for them.
"""

import hashlib
import json
import os
import sys
import sysconfig
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from importlib.machinery import PathFinder
from importlib.util import module_from_spec, source_from_cache
from pathlib import Path
from typing import Any

_HERE = str(Path(__file__).parent)
_VARIABLE = "HUBREPRO_WATCH"
# These raise no audit event. On Windows, those of os.path don't go through os.stat.
_PROBES = {os: ("stat", "lstat", "access"), os.path: ("exists", "lexists", "isfile", "isdir")}


def state(use: str, path: Path) -> str:
    """As much of a path as this use of it can tell: "read", "list", "import" or "probe"."""
    try:
        if path.is_file():
            return hashlib.sha256(path.read_bytes()).hexdigest() if use == "read" else "file"
        if use in ("list", "import"):
            names = {entry.name for entry in path.iterdir()} - {"__pycache__"}
            return "/".join(sorted(n for n in names if use == "list" or n.endswith(".py")))
        return "folder" if path.is_dir() else "absent"
    except (OSError, ValueError):
        return "absent"


def begin(folder: str) -> None:
    """Watch this process and its children. What they put in temporary files is their own."""
    search_path = os.pathsep.join(filter(None, [_HERE, os.environ.get("PYTHONPATH")]))
    os.environ.update({_VARIABLE: folder, "TMPDIR": folder, "PYTHONPATH": search_path})
    tempfile.tempdir = None
    _Watcher(folder).install()


def logged(folder: Path) -> set[tuple[str, str, str]]:
    """Each use, path and state that any of the processes met."""
    logs = (path.read_text(encoding="utf-8") for path in folder.glob("*.watched"))
    return {tuple(json.loads(line)) for log in logs for line in log.splitlines()}


class _Watcher:
    def __init__(self, folder: str) -> None:
        self._log = Path(folder, f"{os.getpid()}.watched")
        libraries = map(sysconfig.get_path, ("stdlib", "platstdlib", "purelib", "platlib"))
        self._ignored = tuple(
            os.path.normcase(spelling) + os.sep
            for place in (folder, *libraries, "/dev", "/proc", "/sys")
            for spelling in (place, os.path.realpath(place))
        )
        self._seen: set[tuple[str, str]] = set()
        self._thread = threading.local()

    def install(self) -> None:
        sys.addaudithook(self._audit)
        for module, names in _PROBES.items():
            for name in names:
                setattr(module, name, self._watched(getattr(module, name)))

    def _watched(self, probe: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(probe)
        def watched(path: Any, *arguments: Any, **options: Any) -> Any:
            self._note("probe", path)
            return probe(path, *arguments, **options)

        for able in (os.supports_fd, os.supports_dir_fd, os.supports_follow_symlinks):
            if probe in able:
                able.add(watched)
        return watched

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and not arguments[2] & (os.O_WRONLY | os.O_TRUNC):
            self._note("read", arguments[0])
        elif event in ("os.listdir", "os.scandir"):
            folder = arguments[0] or "."
            if "importlib" not in sys._getframe(1).f_globals.get("__name__", ""):
                self._note("list", folder)
            elif folder in (*sys.path, ".", str(Path.cwd())):
                # A new module here could hide another. Any other new file is of no account.
                self._note("import", folder)

    def _note(self, use: str, given: Any) -> None:
        try:
            path = os.path.abspath(os.fsdecode(given))  # noqa: PTH100 (resolve would probe)
        except (TypeError, OSError):
            return  # A file descriptor, or a working folder that is gone.
        if (os.path.normcase(path) + os.sep).startswith(self._ignored):
            return
        if path.endswith(".pyc"):
            with suppress(ValueError):
                path = source_from_cache(path)
        if (use, path) in self._seen or getattr(self._thread, "is_noting", False):
            return
        self._seen.add((use, path))
        # The state is taken now, so that an edit made during the run counts as a change.
        self._thread.is_noting = True
        try:
            with self._log.open("a", encoding="utf-8") as log:
                log.write(json.dumps([use, path, state(use, Path(path))]) + "\n")
        finally:
            self._thread.is_noting = False


if __name__ == "sitecustomize" and _VARIABLE in os.environ:
    # This module hides the installation's own, if it has one.
    hidden = PathFinder.find_spec(__name__, [place for place in sys.path if place != _HERE])
    if hidden and hidden.loader:
        hidden.loader.exec_module(module_from_spec(hidden))
    _Watcher(os.environ[_VARIABLE]).install()
