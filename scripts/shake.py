"""Run nbval as another machine might: with another solver seed, and every input moved a little.

It works on a copy of the project, and compares with the same stored outputs.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import pandas as pd
import tomlkit

from scripts import ROOT

SIZE = 1e-10
# Labels, counts, whole numbers of steps, and the settings that the chapters turn.
_EXACT = {
    *("format", "steps", "step", "step_hours", "bus", "from_bus", "to_bus"),
    *("min_up_hours", "min_down_hours", "initial_hours", "duration_hours"),
    *("window", "evening_window", "history_days", "count", "keep", "seed", "order"),
    *("robust", "week", "radius"),
}
_INPUTS = (
    *("data/series/*.csv", "data/*/series.csv", "data/*/scenarios.csv"),
    *("data/*/case.toml", "data/*/study.toml", "hubrepro/case/starter/series.csv"),
)
Move = Callable[[float], float]


def copy_project(folder: Path) -> None:
    for name in ("hubrepro", "data", "notebooks", "scripts"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, folder)


def shake_inputs(folder: Path, seed: int) -> None:
    def move(value: float) -> float:
        # Equal numbers stay equal and none grows, so that every case stays valid.
        draw = zlib.crc32(f"{seed} {float(value)!r}".encode()) / 2**32
        return value * (1 - SIZE * (0.5 + draw))

    for pattern in _INPUTS:
        for path in folder.glob(pattern):
            if path.suffix == ".toml":
                content = tomlkit.parse(path.read_text(encoding="utf-8"))
                _move_numbers(content, move)
                path.write_text(tomlkit.dumps(content), encoding="utf-8")
            else:
                table = pd.read_csv(path)
                columns = table.select_dtypes("number").columns.difference(_EXACT)
                table[columns] = table[columns].map(move)
                table.to_csv(path, index=False)


def _move_numbers(holder: Any, move: Move) -> None:
    """In place, since the chapters list a case's keys in the order of its file."""
    for key, item in list(holder.items() if isinstance(holder, dict) else enumerate(holder)):
        if key in _EXACT or isinstance(item, bool):
            continue
        if isinstance(item, dict | list):
            _move_numbers(item, move)
        elif isinstance(item, int | float):
            holder[key] = move(float(item))


def nbval(
    folder: Path, names: Iterable[str], *flags: str, seed: int = 0, **options: Any
) -> subprocess.CompletedProcess[str]:
    """Test these notebooks of a copy, or all of them. `options` are `subprocess.run`'s."""
    paths = [f"notebooks/{Path(name).stem}.ipynb" for name in names] or ["notebooks"]
    command = [sys.executable, "-m", "pytest", "-q", "--nbval", "--nbval-current-env", *flags]
    environment = os.environ | {"PYTHONPATH": str(folder), "HUBREPRO_SEED": str(seed)}
    return subprocess.run([*command, *paths], cwd=folder, env=environment, text=True, **options)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="*", help="by default, all")
    parser.add_argument("--seed", type=int, default=1, help="1 or more (default: 1)")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="hubrepro-shake-") as scratch:
        copy_project(Path(scratch))
        shake_inputs(Path(scratch), arguments.seed)
        done = nbval(Path(scratch), arguments.notebooks, seed=arguments.seed)
    raise SystemExit(done.returncode)


if __name__ == "__main__":
    main()
