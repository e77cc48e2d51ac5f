"""Record the Mulvey hub's five fits with our draws paired to Table II's scenarios by rank of cost.

A fit keeps its peak demand, unless it then misses the rise in cost that the peak was fitted to.
Run this again after `make calibrate ONLY=mulvey-hub`.
"""

import json
from dataclasses import replace
from functools import partial
from typing import Any

from hubrepro._engine.parallel import run_many
from hubrepro.book.claims import Claims
from hubrepro.case.loading import DATA
from hubrepro.papers.calibration import STARTS, fit, plain
from hubrepro.papers.mulvey_hub import NAME, calibration, findings
from hubrepro.writing import write_whole

BY_RANK = replace(calibration.CALIBRATION, build=partial(calibration.build, by_rank=True), scan=8)


def _record(start: int) -> dict[str, Any]:
    paper = Claims(NAME)

    def record(peak: float) -> dict[str, Any]:
        case = BY_RANK.build(paper.usable, start, {"peak": peak})
        return plain({"peak": peak, "findings": findings.all_findings(case)})

    kept = record(paper.calibrations[start]["values"]["peak"])
    if paper.rows["premium"].agrees(kept["findings"]["premium"]):
        return kept
    return record(fit(BY_RANK, paper.usable, start)["peak"])


def main() -> None:
    records = ",\n".join(map(json.dumps, run_many(_record, range(len(STARTS)))))
    write_whole(DATA / f"{NAME}-recovered" / "paired-by-rank.json", f"[\n{records}\n]\n")


if __name__ == "__main__":
    main()
