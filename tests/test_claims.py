"""Verdicts follow the rules of evidence, and no model code sees a reported value."""

import subprocess
import sys
import tomllib

import pytest
from hubs import ROOT

from hubrepro import load_case
from hubrepro.case.loading import DATA, shipped_cases
from hubrepro.comparison import Claims
from hubrepro.comparison.claims import Claim
from hubrepro.comparison.origins import read_origins
from hubrepro.papers.calibration import calibration, uncalibrated
from scripts import notebooks, scoreboard
from scripts.refresh_notebooks import readme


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


def test_every_qualitative_finding_is_tried_on_other_days():
    tried = scoreboard.all_claims(notebooks.stored()).query("days_tested != ''")
    findings = {
        (paper, key)
        for paper in shipped_cases()
        for key, claim in Claims(paper).rows.items()
        if claim.measure == "finding" and not claim.missing
    }
    assert set(zip(tried.paper, tried.id, strict=True)) == findings


def test_readme_has_the_stored_findings():
    assert readme(notebooks.stored()) == (ROOT / "README.md").read_text(encoding="utf-8")


def test_verdicts():
    claims = Claims("hybrid-hub")
    perfect = {
        key: row.reported for key, row in claims.rows.items() if row.needs_model and not row.missing
    }
    verdicts = claims.judge(perfect | {"cost-2": 1, "import-1": 1})
    assert [verdicts[key] for key in ("cost-1", "chp-heat-1", "import-1", "cost-2", "saving")] == [
        "calibrated",  # a target
        "calibrated",  # restates one
        "differs",  # would have restated one
        "differs",
        "reproduced",
    ]
    assert [verdicts[key] for key in ("heat-ratio", "full-capacity", "lighter")] == [
        "consistent",
        "contradicted",
        "untestable",
    ]
    assert claims.judge(perfect, calibrated=False)["cost-1"] == "reproduced"
    with pytest.raises(KeyError, match="saving"):
        claims.judge({key: value for key, value in perfect.items() if key != "saving"})


@pytest.mark.parametrize("name", shipped_cases())
def test_calibration_keeps_to_its_limits(name):
    plan, case = calibration(name), load_case(name)
    assert {*plan.targets, *plan.served} <= set(Claims(name))
    for scalar in plan.scalars:
        assert scalar.range[0] <= scalar.value_in(case) <= scalar.range[1]
        assert scalar.value_in(uncalibrated(name)) == scalar.before
    marked = {
        key for row in read_origins(DATA / name) if row.origin == "calibrated" for key in row.keys
    }
    assert marked == {key.removesuffix(".scale") for scalar in plan.scalars for key in scalar.keys}


def test_only_the_comparison_names_the_claims():
    for path in (ROOT / "hubrepro").rglob("*.py"):
        if path.parent.name != "comparison":
            text = path.read_text(encoding="utf-8")
            assert "claims.toml" not in text, path
            assert "import comparison" not in text, path
            assert "hubrepro.comparison" not in text, path


WATCHED = """
import importlib, pkgutil, sys

def refuse(event, arguments):
    if event == "open" and str(arguments[0]).endswith("claims.toml"):
        raise SystemExit("opened the claims")

sys.addaudithook(refuse)
import hubrepro
from hubrepro import papers
from hubrepro.papers.information import on_average

for found in pkgutil.iter_modules(papers.__path__):
    paper = importlib.import_module(f"hubrepro.papers.{found.name}")
    if hasattr(paper, "NAME"):
        hubrepro.Hub(on_average(hubrepro.load_case(paper.NAME).with_series(paper.series())))
papers.wind_hub.calibration_outputs(papers.wind_hub.load(None))
assert "hubrepro.comparison" not in sys.modules
print("modelled", flush=True)
importlib.import_module("hubrepro.comparison").Claims("htes")
"""


@pytest.mark.slow
def test_model_code_never_opens_the_claims():
    done = subprocess.run([sys.executable, "-c", WATCHED], capture_output=True, text=True)
    assert (done.stdout.strip(), done.stderr.strip()) == ("modelled", "opened the claims")
