"""Run the two studies past the papers on every day of the year, and record them in data/long-run/.

Finished days are kept in year-results/, and a second run carries on from them. They are kept under
a digest of the solver, code and data that they depend on, so that a change to those starts afresh.
"""

import argparse
import hashlib
from concurrent.futures import Executor
from contextlib import ExitStack
from pathlib import Path

from hubrepro import HubError
from hubrepro.solving.checkpoint import software_digest
from hubrepro.solving.solvers import solver_name
from hubrepro.studies import contest, long_run, year
from scripts import ROOT


def inputs_digest(root: Path = ROOT) -> str:
    """Of the solver, the library, the papers' code, and all data but the record."""
    digest = hashlib.sha256(software_digest(solver_name(None)).encode())
    code = [*root.glob("hubrepro/papers/**/*.py"), *root.glob("hubrepro/studies/*.py")]
    for path in sorted([*code, *root.glob("data/*/*.*")]):
        if path.parent.name != long_run.FOLDER.name:
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def other_days(per_month: int, folder: Path, executor: Executor | None) -> None:
    kept = folder / f"other-days-{inputs_digest()}"
    long_run.save_days(year.run(year.sampled_dates(per_month), executor, kept))


def which_method(per_month: int, folder: Path, executor: Executor | None) -> None:
    settings = {"executor": executor, "resume": folder / "which-method"}
    early, later = (
        contest.sampled_days(months, per_month) for months in (contest.EARLY, contest.LATER)
    )
    tuning = contest.run(contest.candidates(), early, **settings)
    methods = contest.chosen(contest.tuning_scores(tuning))
    long_run.save_contest(tuning, contest.run(methods, later, **settings))


STUDIES = {"other-days": other_days, "which-method": which_method}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scheduler", help="the address of a Dask scheduler")
    parser.add_argument(
        "--days",
        type=int,
        default=31,
        choices=range(1, 32),
        metavar="N",
        help="take only N days of each month",
    )
    parser.add_argument("--only", choices=list(STUDIES), help="run one study")
    parser.add_argument(
        "--folder", type=Path, default=ROOT / "year-results", help="for finished days"
    )
    arguments = parser.parse_args()
    try:
        with ExitStack() as stack:
            executor = None
            if arguments.scheduler:
                from distributed import Client

                executor = stack.enter_context(Client(arguments.scheduler)).get_executor()
            for name in [arguments.only] if arguments.only else STUDIES:
                print(f"running {name}", flush=True)
                STUDIES[name](arguments.days, arguments.folder, executor)
    except KeyboardInterrupt:
        raise SystemExit("Interrupted. Run it again to carry on.") from None
    except (HubError, OSError) as error:
        raise SystemExit(f"{error}\nFinished days are kept in {arguments.folder}.") from None
    print(f"Recorded in {long_run.FOLDER}; `make book` shows it.")


if __name__ == "__main__":
    main()
