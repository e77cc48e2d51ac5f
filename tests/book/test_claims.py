"""Verdicts follow the rules of evidence."""

import tomllib

import pytest
from hubs import ROOT

from hubrepro.book.claims import Claim, Claims
from hubrepro.book.verdicts import Summary
from scripts import PAPERS, notebooks, scoreboard
from scripts.refresh_notebooks import FIRST_FIGURE, readme


def test_no_verdict_changes_unnoticed():
    """nbval ties the stored verdicts to the code; this ties them to a list no command writes."""
    pinned = tomllib.loads((ROOT / "tests" / "verdicts.toml").read_text(encoding="utf-8"))
    expected = {
        (paper, claim): verdict
        for paper, verdicts in pinned.items()
        for verdict, claims in verdicts.items()
        for claim in claims.split()
    }
    stored = scoreboard.all_claims(notebooks.stored())
    assert (
        ",".join(stored.columns[:8]) == "paper,id,where,statement,reported,ours,tolerance,verdict"
    )
    assert stored.set_index(["paper", "id"]).verdict.to_dict() == expected
    assert set(expected) == {(paper, claim) for paper in pinned for claim in Claims(paper)}


@pytest.mark.parametrize(
    ("measure", "reported", "near", "far"),
    [
        ("cost", 100, 104.9, 105.1),
        ("energy", [100, 10], [96, 10.4], [100, 11]),
        ("radius", 0.1, 0.081, None),
        ("percent", -10, -11.9, 10),
        ("count", 9, 9, 10),
        ("hours", [3, 5], [3, 5], [3, 4, 5]),
        ("finding", True, True, False),
    ],
)
def test_tolerances(measure, reported, near, far):
    claim = Claim(where="here", statement="it is so", measure=measure, reported=reported)
    assert (claim.agrees(near), claim.agrees(far)) == (True, False)


def test_every_finding_that_was_tried_on_other_days_shows_them():
    shown = scoreboard.all_claims(notebooks.stored()).query("days_held != ''")
    tried = {(paper, key) for paper in PAPERS for key in Claims(paper).other_days.index}
    assert set(zip(shown.paper, shown.id, strict=True)) == tried


def test_readme_has_the_stored_findings():
    assert readme(notebooks.stored()) == (ROOT / "README.md").read_text(encoding="utf-8")
    assert scoreboard.first_figure(notebooks.stored()) == (ROOT / FIRST_FIGURE).read_bytes()


@pytest.mark.parametrize(
    ("claim", "ours", "others", "verdict"),
    [
        ("cost-1", 4961, [4961, 4961, 4961, 1], "reproduced"),
        ("cost-1", 4961, [4961, 4961, 1, 1], "differs"),
        ("cost-1", 1, [4961] * 4, "differs"),
        ("cost-2", 4278, [4278, 4278, 1, 1], "differs"),  # the same rule for a target
        ("cost-1", 4961, [], "reproduced"),  # a paper with no calibration
        ("cost-2", 4278, [4278] * 4, "calibrated"),  # a target
        ("cost-2", 1, [4278] * 4, "differs"),
        ("deterministic", 3492, [3492] * 4, "calibrated"),  # held out, but decided
        ("market-saves", True, [], "consistent"),  # a theorem
        ("market-saves", False, [], "differs"),
        ("heat-ratio", True, [], "consistent"),
        ("heat-ratio", False, [], "contradicted"),
        ("lighter", None, [], "untestable"),
    ],
)
def test_verdicts(claim, ours, others, verdict):
    assert Claims("hybrid-hub").verdict(claim, ours, others) == verdict


def perfect(paper):
    return {key: row.reported for key, row in paper.rows.items() if not row.missing}


def test_the_front_page_counts_the_rows_of_claims_csv():
    chapters = notebooks.stored()
    total = len(scoreboard.all_claims(chapters))
    assert scoreboard.totals(chapters).startswith(f"Of {total} claims")
    assert sum(scoreboard.counts(chapters, kind).sum().sum() for kind in scoreboard.KINDS) == total


def test_every_claim_that_differs_says_why():
    claims = scoreboard.all_claims(notebooks.stored())
    assert (claims.reason != "").tolist() == (claims.verdict == "differs").tolist()
    claim = Claim(where="here", statement="it is so", measure="finding")
    reason = claim.disagreement(True, [True, True, False, False])
    assert reason == "only 3 of 5 fits agree, and 4 must"


def test_a_value_that_agrees_says_at_once_if_too_few_fits_do():
    paper = Claims("mulvey-hub")
    assert "| yes | yes, but only 3\xa0of\xa05 fits agree" in paper.beside(
        paper, ["more-heat-pump"]
    )


def test_numbers_that_agree_under_another_reading_are_not_contradicted():
    paper = Claims("mulvey-hub")
    mended, unmended = (paper.row(f"expected-{n}-arithmetic", False) for n in (1, 2))
    assert mended["verdict"] == "differs"
    assert mended["reason"] == "it holds if two probabilities are swapped"
    assert unmended["verdict"] == "contradicted"


def test_a_finding_that_holds_by_construction_shows_no_other_days():
    paper = Claims("mulvey-hub")
    assert "other days" in paper.beside(paper, ["less-real-time"])
    assert "other days" not in paper.beside(paper, ["immunised"])


def test_the_capped_reading_is_judged_apart_and_is_never_reproduced():
    paper = Claims("hybrid-hub")
    capped = perfect(paper) | {"cost-2": 1, "heat-ratio": False}
    paper.calibrations = []  # The recorded fits miss these costs.
    verdicts = paper.judge(perfect(paper), capped=capped)
    rows = verdicts.rows.set_index("id").loc[["cost-1", "cost-2", "heat-ratio", "lighter"]]
    assert rows.verdict.tolist() == ["reproduced", "calibrated", "consistent", "untestable"]
    assert rows.verdict_capped.tolist() == ["calibrated", "differs", "contradicted", "untestable"]
    assert rows.ours_capped["cost-2"] == "1"
    assert "Capped reading" in verdicts.table()


@pytest.mark.parametrize(
    ("value", "end"),
    [
        (4900, "4,900, which also agrees with the paper."),
        (100, "100, which differs from the paper."),
    ],
)
def test_a_baseline_says_whether_it_agrees(value, end):
    baselines = {"cost-1": ("a guess", value)}
    table = Claims("hybrid-hub").beside({"cost-1": 4961}, ["cost-1"], baselines=baselines)
    assert f"Baseline, by a guess: {end}" in table


def test_a_conclusion_is_as_weak_as_its_weakest_claim():
    paper = Claims("htes")
    claims = ["store-depends", "idle-in-the-middle"]
    one = {"statement": "It idles.", "claims": claims, "evidence": "At {idle-budgets.ours}."}
    conclusions = [one, one | {"claims": [*claims, "idle-budgets"]}]
    summary = Summary(**dict(paper.summary) | {"conclusions": conclusions})
    judged = paper.judge(perfect(paper) | {"idle-budgets": [4, 5, 6]}).judged(summary)
    assert judged.verdict.tolist() == ["reproduced", "differs"]
    assert judged.evidence[0] == "At 4 to 6."
    assert judged.days[0].startswith(f"{paper.other_days.held['idle-in-the-middle']}\xa0of")
