"""A paper's claims, and the verdict on each."""

import json
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np
import pandas as pd
from pydantic import Field, ValidationError, ValidationInfo, field_validator

from hubrepro.book import long_run
from hubrepro.book.prose import Prose, number, spans
from hubrepro.book.tolerance import mark
from hubrepro.book.verdicts import DOES_NOT_HOLD, TOO_FEW, Summary, Verdicts, markdown_table
from hubrepro.case.fields import Name, Table
from hubrepro.case.loading import DATA, read_toml
from hubrepro.case.schema import explain
from hubrepro.errors import InputError, suggest

Size = Literal["cost", "energy", "radius", "percent", "share"]
_RELATIVE = {"cost": 0.05, "energy": 0.05, "radius": 0.2, "percent": 0.2, "share": 0.2}
_DIGITS = {"cost": 0, "energy": 0, "radius": 3, "percent": 1, "share": 3, "arithmetic": 2}
# Of the five calibrations, this many must agree with a claim.
ENOUGH = 4
Form = TypeVar("Form", bound=Table)


class HoldOut(Table):
    """A paper's recovery.toml, which lists the claims that its calibration may not use."""

    held_out: tuple[str, ...]
    decided: tuple[str, ...] = ()
    stated: Mapping[str, Any] = {}


class Claim(Table):
    where: Name
    statement: Name
    measure: Literal[Size, "count", "hours", "finding", "arithmetic", "deduction"]
    missing: str = ""
    reported: Any = Field(True, validate_default=True)
    rounding: float | list[float] = 0.0
    theorem: bool = False
    restates: str = ""
    # Why the method makes it hold. A count of other days is then no evidence.
    by_construction: str = ""
    # A reading under which printed numbers that conflict would agree.
    holds_if: str = ""

    @field_validator("reported")
    @classmethod
    def _suits_the_measure(cls, value: Any, info: ValidationInfo) -> Any:
        is_number = info.data.get("measure") not in ("finding", "deduction")
        if is_number and not info.data.get("missing") and np.asarray(value).dtype.kind not in "if":
            raise ValueError("should be a number, or a list of numbers")
        return value

    @property
    def needs_model(self) -> bool:
        return self.measure not in ("arithmetic", "deduction")

    def agrees(self, ours: Any) -> bool:
        if ours is None or np.shape(ours) != np.shape(self.reported):
            return False
        allowed = _RELATIVE.get(self.measure, 0) * np.abs(self.reported) + np.asarray(self.rounding)
        return bool((np.abs(np.asarray(ours, float) - self.reported) <= allowed + 1e-12).all())

    def disagreement(self, ours: Any, others: Iterable[Any] = ()) -> str:
        """Why we don't agree, or nothing if we do. `others` has the other calibrations' values."""
        agreeing = [self.agrees(value) for value in (ours, *others)]
        if agreeing[0]:
            needed = min(ENOUGH, len(agreeing))
            if sum(agreeing) >= needed:
                return ""
            return f"{TOO_FEW} {sum(agreeing)} of {len(agreeing)} fits agree, and {needed} must"
        if self.holds_if:
            return f"it holds if {self.holds_if}"
        if ours is None:
            return "our model gives no value"
        if self.measure in _RELATIVE:
            return f"over {self.tolerance} off"
        return DOES_NOT_HOLD if self.measure == "finding" else "it must match exactly"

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
            text = number(rounded, ",.10g")
            is_exact = tolerance is None
            texts.append(text if is_exact else mark(text, item, tolerance, 10.0 ** -(digits or 0)))
        return "; ".join(texts)


def _checked(form: type[Form], given: Any, place: str) -> Form:
    try:
        return form.model_validate(given)
    except ValidationError as error:
        raise InputError(f"{place}: {explain(error.errors()[0], form)}") from None


class Claims(dict[str, Any]):
    """The reported values by claim, of a shipped paper or of any folder with a claims.toml."""

    def __init__(self, paper: str | Path) -> None:
        is_shipped = (DATA / paper).is_dir() and not Path(paper, "claims.toml").exists()
        self.folder = DATA / paper if is_shipped else Path(paper).resolve()
        self.paper, path = self.folder.name, self.folder / "claims.toml"
        self.rows = {k: _checked(Claim, row, f"{path}: {k}") for k, row in read_toml(path).items()}
        super().__init__({key: claim.reported for key, claim in self.rows.items()})
        path = self.folder / "recovery.toml"
        self.is_calibrated = path.exists()
        # With no calibration, no claim was used to fit anything.
        lists = read_toml(path) if self.is_calibrated else {"held_out": list(self.rows)}
        self.hold_out = _checked(HoldOut, lists, str(path))
        # A misspelt id would leave its claim in view of the calibration.
        for key in sorted(set(self.hold_out.held_out) - set(self.rows)):
            raise InputError(f"{path}: held_out: no claim is called {key}; {suggest(key, self)}")

    @property
    def usable(self) -> dict[str, Any]:
        """All that the calibration gets to see."""
        allowed = {
            key: claim.reported
            for key, claim in self.rows.items()
            if claim.needs_model and key not in self.hold_out.held_out
        }
        return allowed | dict(self.hold_out.stated)

    @cached_property
    def calibrations(self) -> list[dict[str, Any]]:
        """What `make calibrate` recorded. The first is the shipped case."""
        path = self.folder.with_name(f"{self.paper}-recovered") / "recoveries.json"
        return json.loads(path.read_bytes()) if self.is_calibrated else []

    @cached_property
    def other_days(self) -> pd.DataFrame:
        """What `make year` recorded of each finding. A new paper has no record yet."""
        is_recorded = self.is_calibrated and (long_run.FOLDER / f"{self.paper}.csv").exists()
        days = long_run.load(self.paper).finding if is_recorded else pd.DataFrame()
        certain = [key for key, claim in self.rows.items() if claim.by_construction]
        return long_run.tally(days.drop(columns=certain, errors="ignore"))

    @cached_property
    def summary(self) -> Summary:
        """The paper's main conclusions, and the claims that each rests on."""
        path = self.folder / "conclusions.toml"
        summary = _checked(Summary, read_toml(path), str(path))
        for key in (key for one in summary.conclusions for key in one.claims if key not in self):
            raise InputError(f"{path}: no claim is called {key}; {suggest(key, self)}")
        return summary

    def use(self, key: str) -> str:
        claim = self.rows[key]
        if claim.missing or claim.theorem or not claim.needs_model:
            return ""
        if key in self.hold_out.decided:
            return "decided"
        return "held out" if key in self.hold_out.held_out else "used"

    def verdict(self, key: str, ours: Any, others: Iterable[Any] = ()) -> str:
        """`others` has the other calibrations' values. Without them, ours alone decides."""
        claim = self.rows[key]
        if claim.missing:
            return "untestable"
        if not claim.needs_model:
            if claim.agrees(ours):
                return "consistent"
            return "differs" if claim.holds_if else "contradicted"
        if claim.disagreement(ours, others):
            return "differs"
        if claim.theorem:
            return "consistent"
        return "reproduced" if self.use(key) == "held out" else "calibrated"

    def judge(self, findings: Mapping[str, Any], **options: Any) -> Verdicts:
        """Give every claim a verdict. `findings` has our values, and the options are `row`'s."""
        testable = {key for key, claim in self.rows.items() if not claim.missing}
        for fault, keys in (
            ("the findings have no value for", testable - set(findings)),
            ("no testable claim is called", set(findings) - testable),
        ):
            if keys:
                raise InputError(
                    f"{self.folder / 'claims.toml'}: {fault} {', '.join(sorted(keys))}"
                )
        return Verdicts(pd.DataFrame(self.row(key, findings.get(key), **options) for key in self))

    def beside(self, findings: Mapping[str, Any], keys: Iterable[str], **options: Any) -> Prose:
        """Some rows of that table."""
        rows = [self.row(key, findings[key], **options) for key in keys]
        return Prose(Verdicts(pd.DataFrame(rows)).table(with_other_days=True))

    def against(self, findings: Mapping[str, Any], within: Mapping[str, Any] = {}) -> Prose:
        """A reader's own findings beside the paper's. They get no verdict, only a yes or a no."""
        rows = [
            [
                claim.statement,
                claim.text(claim.reported),
                claim.text(findings[key], _DIGITS.get(claim.measure), within.get(key)),
                "yes" if claim.agrees(findings[key]) else "**no**",
            ]
            for key, claim in self.rows.items()
            if key in findings
        ]
        return Prose(markdown_table(["Claim", "Paper", "Yours", "Agrees"], rows))

    def row(
        self,
        key: str,
        ours: Any,
        within: Mapping[str, Any] = {},
        digits: Mapping[str, int] = {},
        capped: Mapping[str, Any] = {},
        baselines: Mapping[str, tuple[str, Any]] = {},
    ) -> dict[str, str]:
        """A row of claims.csv.

        `within` says, by claim, how far another run's value may lie from ours. `digits` rounds
        ours, by measure. `capped` has the findings on the case NAME-capped. `baselines` names, by
        claim, a simple rule that needs no model, and gives that rule's value.
        """
        claim = self.rows[key]
        places = {**_DIGITS, **digits}.get(claim.measure)
        records = self.calibrations if self.use(key) else []
        # A claim that is newer than the record is judged on the chapter's run, unless held out.
        recorded = [record["findings"][key] for record in records if key in record["findings"]]
        if len(recorded) < len(records) and self.use(key) == "held out":
            raise InputError(f"{key} is held out, so it needs `make calibrate ONLY={self.paper}`")
        agreeing = sum(map(claim.agrees, [ours, *recorded[1:]]))
        is_scalar = claim.measure in _RELATIVE and np.ndim(claim.reported) == 0
        known = [value for value in recorded if value is not None and is_scalar]
        verdict = self.verdict(key, ours, recorded[1:])
        second = dict.fromkeys(["ours_capped", "verdict_capped"], "")
        if key in capped:
            second["ours_capped"] = claim.text(capped[key], places, within.get(key))
            # The cap was chosen with every reported number in view, so none was held out from it.
            judged = self.verdict(key, capped[key])
            second["verdict_capped"] = "calibrated" if judged == "reproduced" else judged
        elif capped and claim.missing:
            second["verdict_capped"] = verdict
        baseline = ""
        if key in baselines:
            rule, value = baselines[key]
            outcome = "also agrees with" if claim.agrees(value) else "differs from"
            gives = claim.text(value, places, within.get(key))
            baseline = f"Baseline, by {rule}: {gives}, which {outcome} the paper."
        return {
            "paper": self.paper,
            "id": key,
            "where": claim.where,
            "statement": claim.statement,
            "reported": claim.text(claim.reported),
            "ours": f"missing: {claim.missing}"
            if claim.missing
            else claim.text(ours, places, within.get(key)),
            "tolerance": "" if claim.missing else claim.tolerance,
            "verdict": verdict,
            "reason": claim.disagreement(ours, recorded[1:]) if verdict == "differs" else "",
            **second,
            "baseline": baseline,
            "kind": "finding" if claim.measure in ("finding", "deduction") else "number",
            "use": self.use(key),
            "restates": claim.restates,
            "recoveries_agreeing": str(agreeing) if recorded else "",
            "lowest": claim.text(min(known), places) if known else "",
            "highest": claim.text(max(known), places) if known else "",
        } | {f"days_{outcome}": str(days.get(key, "")) for outcome, days in self.other_days.items()}
