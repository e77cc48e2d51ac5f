"""The verdicts on a paper's claims and main conclusions, as the book shows and counts them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from pydantic import Field

from hubrepro.book.prose import Prose
from hubrepro.book.tolerance import shown
from hubrepro.case.fields import Name, Table

VERDICTS = ("reproduced", "calibrated", "consistent", "differs", "contradicted", "untestable")
# A conclusion takes the first of these that any of its claims has.
_WEAKEST_FIRST = ("contradicted", "differs", "untestable", "calibrated", "consistent", "reproduced")
# How the reason begins when the chapter's fit agrees, but too few others do.
TOO_FEW = "only"
DOES_NOT_HOLD = "it does not hold here"
# A chapter's first table is where a reader first meets these words.
_MEANINGS = {
    "reproduced": "agrees, and was not fitted",
    "calibrated": "agrees, but was fitted",
    "consistent": "follows from the paper alone",
    "differs": "does not agree",
    "contradicted": "ruled out by the paper itself",
    "untestable": "we can't test it",
}


class Conclusion(Table):
    statement: Name
    claims: tuple[str, ...] = Field(min_length=1)
    # {id.ours}, {id.reported} and {id.ours_capped} stand for a claim's values.
    evidence: Name


class Summary(Table):
    """A paper's conclusions.toml, which its chapter, the front page and the README all show."""

    # One sentence each, for the table on the front page.
    main_claim: Name
    main_result: Name
    authors: Name
    method: Name
    outcome: Name
    conclusions: tuple[Conclusion, ...] = Field(min_length=2, max_length=4)


@dataclass(frozen=True)
class Verdicts:
    """Shown as a table. Its output also carries the rows as CSV, which the book collects."""

    rows: pd.DataFrame

    def counts(self, kind: str | None = None) -> pd.Series:
        """Of all claims, or of the numbers or the findings alone."""
        counted = self.rows[self.rows.kind == kind] if kind else self.rows
        return counted.verdict.value_counts().reindex(VERDICTS, fill_value=0)

    def tally(self) -> str:
        listed = ", ".join(f"{n} `{verdict}`" for verdict, n in self.counts().items() if n)
        return f"Of {len(self.rows)} claims: {listed}."

    @property
    def has_capped_reading(self) -> bool:
        return bool((self.rows.verdict_capped != "").any())

    def judged(self, summary: Summary) -> pd.DataFrame:
        """Each main conclusion with its verdicts, its evidence, and how other days treated it."""
        by_id = {row.id: row for row in self.rows.itertuples()}
        found = []
        for conclusion in summary.conclusions:
            claims = [by_id[key] for key in conclusion.claims]
            tried = [claim for claim in claims if claim.days_held]
            found.append(
                {
                    "statement": conclusion.statement,
                    "evidence": conclusion.evidence.format_map(by_id),
                    "verdict": _weakest(claim.verdict for claim in claims),
                    "verdict_capped": _weakest(claim.verdict_capped for claim in claims),
                    "days": _days(min(tried, key=_share_of_days)) if tried else "",
                }
            )
        return pd.DataFrame(found)

    def conclusions(self, summary: Summary) -> Prose:
        """What a chapter shows under "What we found"."""
        readings = ["Printed reading", "Capped reading"] if self.has_capped_reading else ["Verdict"]
        unexplained = dict(_MEANINGS)
        rows = [
            [
                f"{row.statement}{_small(row.evidence)}",
                *(
                    _badge(verdict) + _small(unexplained.pop(verdict, ""))
                    for verdict in [row.verdict, row.verdict_capped][: len(readings)]
                ),
                row.days or "–",
            ]
            for row in self.judged(summary).itertuples()
        ]
        header = ["The paper concludes", *readings, "Days of 2015 on which it holds"]
        return Prose(f"{summary.outcome}\n\n{markdown_table(header, rows)}")

    def table(self, with_other_days: bool = False) -> str:
        readings = ["Printed reading", "Capped reading"] if self.has_capped_reading else []
        header = ["Claim", "Paper", *(readings or ["Ours", "Verdict"])]
        return markdown_table(
            header, (self._cells(row, with_other_days) for row in self.rows.itertuples())
        )

    def _cells(self, row: Any, with_other_days: bool) -> list[str]:
        claim, ours, reported = f"{row.statement} *{row.where}.*", row.ours, row.reported
        if row.verdict == "untestable":
            claim, ours = claim + _small(ours.removeprefix("missing: ")), "–"
            reported = "–" if reported == "yes" else reported
        claim += _small(row.baseline)
        agreeing = row.recoveries_agreeing and f"{row.recoveries_agreeing}\xa0of\xa05 fits agree"
        note = row.reason or agreeing
        if row.reason.startswith(TOO_FEW):
            # Our value alone would seem to belie the verdict.
            ours, note = f"{ours}, but only {agreeing}", ""
        elif (row.verdict, row.recoveries_agreeing) == ("calibrated", "5"):
            note = ""  # Fits that were made to agree are no news.
        elif row.reason == DOES_NOT_HOLD:
            note = ""  # Our "no" says as much.
        if row.lowest != row.highest and row.recoveries_agreeing not in ("0", "5"):
            ours += _small(f"five fits: {row.lowest} to {row.highest}")
        if with_other_days and row.days_held:
            ours += _small(f"holds on {_days(row)} other days")
        verdict = _badge(row.verdict) + _small(note)
        if not self.has_capped_reading:
            return [claim, reported, ours, verdict]
        capped = f"{row.ours_capped or '–'}<br>{_badge(row.verdict_capped)}"
        return [claim, reported, f"{ours}<br>{verdict}", capped]

    def markdown(self) -> str:
        folded = f"<details><summary>Show every claim</summary>\n\n{self.table()}\n\n</details>"
        return f"{self.tally()}\n\n{folded}"

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, str], dict[str, Any]]:
        rows = self.rows.to_csv(index=False, lineterminator="\n")
        return shown(
            {"text/markdown": self.markdown(), "text/csv": rows, "text/plain": self.tally()}
        )


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (f"| {' | '.join(cells)} |" for cells in [header, [":--"] * len(header), *rows])
    return "\n".join(lines).replace("$", r"\$")


def _weakest(verdicts: Iterable[str]) -> str:
    """Empty if any claim has none, as under a reading that does not measure it."""
    return min(verdicts, key=("", *_WEAKEST_FIRST).index)


def _share_of_days(row: Any) -> float:
    return int(row.days_held) / max(int(row.days_held) + int(row.days_failed), 1)


def _days(row: Any) -> str:
    return f"{row.days_held}\xa0of\xa0{int(row.days_held) + int(row.days_failed)}"


def _badge(verdict: str) -> str:
    return verdict and f'<span class="verdict {verdict}">{verdict}</span>'


def _small(note: str) -> str:
    return note and f"<br><small>{note}</small>"
