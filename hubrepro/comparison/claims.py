"""A paper's claims, and the verdict on each."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from hubrepro.case.fields import Name, Table
from hubrepro.case.loading import DATA, read_toml
from hubrepro.comparison.deductions import DEDUCTIONS
from hubrepro.papers.calibration import Calibration, calibration
from hubrepro.report.prose import number, spans, table
from hubrepro.report.tolerance import mark, shown

VERDICTS = ("reproduced", "consistent", "calibrated", "differs", "contradicted", "untestable")
COLUMNS = ["paper", "id", "where", "statement", "reported", "ours", "tolerance", "verdict"]
_RELATIVE = {"cost": 0.05, "energy": 0.05, "radius": 0.2, "percent": 0.2, "share": 0.2}
_OTHER_DAYS = "{days_held}\xa0of\xa0{days_tested}"
_DIGITS = {"radius": 3, "percent": 1, "arithmetic": 2}


class Claim(Table):
    where: Name
    statement: Name
    measure: Literal[
        "cost",
        "energy",
        "radius",
        "percent",
        "share",
        "count",
        "hours",
        "finding",
        "arithmetic",
        "deduction",
    ]
    reported: Any = True
    rounding: float | list[float] = 0.0
    missing: str = ""

    @property
    def needs_model(self) -> bool:
        return self.measure not in ("arithmetic", "deduction")

    def agrees(self, ours: Any) -> bool:
        if ours is None or np.shape(ours) != np.shape(self.reported):
            return False
        allowed = _RELATIVE.get(self.measure, 0) * np.abs(self.reported) + np.asarray(self.rounding)
        return bool((np.abs(np.asarray(ours, float) - self.reported) <= allowed + 1e-12).all())

    @property
    def tolerance(self) -> str:
        if self.measure in _RELATIVE:
            return f"{100 * _RELATIVE[self.measure]:g} %"
        return f"±{np.max(self.rounding):g}" if self.measure == "arithmetic" else "exact"

    def text(self, value: Any, digits: int | None = None, within: Any = None) -> str:
        if value is None:
            return "none"
        if self.measure in ("finding", "deduction"):
            return "yes" if value else "no"
        if self.measure == "hours":
            return spans(value)
        texts = []
        for item, tolerance in np.broadcast(value, within):
            rounded = item if digits is None else round(float(item), digits)
            text = number(rounded, ".10g").replace("−", "-")
            is_exact = tolerance is None
            texts.append(text if is_exact else mark(text, item, tolerance, 10.0 ** -(digits or 0)))
        return "; ".join(texts)


@dataclass(frozen=True)
class Verdicts:
    """Shown as a table. Its output also carries the rows as CSV, which the book collects."""

    rows: pd.DataFrame

    def __getitem__(self, claim: str) -> str:
        return self.rows.set_index("id").verdict[claim]

    def tally(self) -> str:
        counts = self.rows.verdict.value_counts()
        return ", ".join(f"{counts[name]} `{name}`" for name in VERDICTS if name in counts)

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, str], dict[str, Any]]:
        rows = self.rows.to_csv(index=False, lineterminator="\n")
        return shown(
            {"text/markdown": self.markdown(), "text/csv": rows, "text/plain": self.tally()}
        )

    def markdown(self) -> str:
        cells = pd.DataFrame(
            {
                "Claim": self.rows.statement + " *" + self.rows["where"] + ".*",
                "Verdict": "**" + self.rows.verdict + "**",
                "Paper": self.rows.reported,
                "Ours": self.rows.ours.replace(r"^missing: ", "", regex=True),
            }
        )
        if "days_held" in self.rows:
            days = self.rows.apply(_OTHER_DAYS.format_map, axis=1)
            cells["[Other days](other-days.ipynb)"] = days.where(self.rows.days_held != "", "")
        untestable = self.rows.verdict == "untestable"
        cells.loc[untestable, "Claim"] += " " + cells.Ours[untestable]
        cells.loc[untestable, "Ours"] = "–"
        return table(cells.set_index("Claim")).markdown()


class Claims(Mapping[str, Any]):
    """The reported values of a paper, by claim."""

    def __init__(self, paper: str) -> None:
        self.paper = paper
        self.rows = {
            key: Claim(**row) for key, row in read_toml(DATA / paper / "claims.toml").items()
        }

    def __getitem__(self, claim: str) -> Any:
        return self.rows[claim].reported

    def __iter__(self) -> Any:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def judge(
        self,
        findings: Mapping[str, Any],
        *,
        calibrated: bool = True,
        within: Mapping[str, Any] | None = None,
        round_to: int = 1,
        round_energy_to: int | None = None,
    ) -> Verdicts:
        """Give every claim a verdict. `findings` has our model's value for each that needs one.

        Our costs are shown to the nearest `round_to`, a power of ten; by default, energies too.
        `within` says, by claim, how far another run's value may lie from ours.
        """
        expected = {
            key for key, claim in self.rows.items() if claim.needs_model and not claim.missing
        }
        if unmatched := expected ^ set(findings):
            raise KeyError(f"{self.paper}: findings and claims don't match at {sorted(unmatched)}")
        ours = DEDUCTIONS[self.paper](self) | dict(findings)
        plan = calibration(self.paper) if calibrated else Calibration()
        digits = _DIGITS | {
            "cost": 1 - len(str(round_to)),
            "energy": 1 - len(str(round_energy_to or round_to)),
        }
        rows = []
        for key, claim in self.rows.items():
            if claim.missing:
                found = f"missing: {claim.missing}", "", "untestable"
            else:
                text = claim.text(ours[key], digits.get(claim.measure), (within or {}).get(key))
                found = text, claim.tolerance, _verdict(key, claim, ours[key], plan)
            rows.append(
                (self.paper, key, claim.where, claim.statement, claim.text(claim.reported), *found)
            )
        return Verdicts(pd.DataFrame(rows, columns=COLUMNS))


def _verdict(key: str, claim: Claim, ours: Any, plan: Calibration) -> str:
    if not claim.needs_model:
        return "consistent" if claim.agrees(ours) else "contradicted"
    if key in plan.targets:
        return "calibrated"
    if not claim.agrees(ours):
        return "differs"
    return "calibrated" if key in plan.served else "reproduced"
