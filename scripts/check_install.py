"""Install from a built wheel and from git, each into a clean environment, and solve every case."""

import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from hubrepro.case.loading import shipped_cases
from scripts import ROOT


def check(source: str, folder: Path) -> None:
    venv.create(folder, with_pip=True)
    programs = folder / ("Scripts" if os.name == "nt" else "bin")
    pins = ["--constraint", str(ROOT / "constraints.txt")]
    subprocess.run(
        [programs / "python", "-m", "pip", "install", "--quiet", *pins, source], check=True
    )

    def hubrepro(*arguments: str) -> str:
        command = [str(programs / "hubrepro"), *arguments]
        return subprocess.run(
            command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True
        ).stdout

    hubrepro("new", "mine")
    for case in [*shipped_cases(), "mine"]:
        found = json.loads(hubrepro("solve", case, "--json", "--gap", "0.01", "--out", "out"))
        print(f"{source}: {case} is {found['status']} at {found['objective']:.0f}")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        build = [
            sys.executable,
            "-m",
            "pip",
            "wheel",
            "--quiet",
            "--no-deps",
            "-w",
            scratch,
            str(ROOT),
        ]
        subprocess.run(build, check=True)
        check(str(next(Path(scratch).glob("*.whl"))), Path(scratch) / "from-wheel")
        check(f"git+{ROOT.as_uri()}", Path(scratch) / "from-git")


if __name__ == "__main__":
    main()
