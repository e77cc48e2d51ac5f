"""The second readings of the wind hub and the hybrid hub, with the CHP output limited."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from hubrepro import load_case, solve
from hubrepro.book import capped_controls
from hubrepro.book.claims import Claims
from hubrepro.book.origins import _leaves, origins_of, read_origins
from hubrepro.case.loading import DATA, read_toml
from hubrepro.papers import wind_hub
from hubrepro.papers.hybrid_hub import capped as hybrid
from hubrepro.papers.hybrid_hub import study
from hubrepro.papers.hybrid_hub.linear_hub import LinearHub
from hubrepro.papers.measuring import energy, net_purchases
from hubrepro.papers.typical_day import on_average
from hubrepro.papers.wind_hub import capped as wind
from hubrepro.papers.wind_hub import findings as wind_findings
from scripts import recover

READINGS = {"wind-hub": wind, "hybrid-hub": hybrid}


def recorded(name, file="recoveries.json"):
    return json.loads((DATA / f"{name}-capped" / file).read_bytes())


def seen_by_the_fit(name):
    paper = Claims(name)
    return paper.usable | {key: paper[key] for key in READINGS[name].TARGETS}


def inputs(name):
    tables = read_toml(DATA / name / "case.toml")
    found = {}
    for key in filter(lambda key: "." in key, _leaves(tables)):
        found[key] = tables
        for part in key.split("."):
            found[key] = found[key][part]
    return found


@pytest.mark.parametrize(
    ("name", "units"), [("wind-hub", ["chp1", "chp2"]), ("hybrid-hub", ["chp"])]
)
def test_the_limit_is_the_only_printed_parameter_that_changes(name, units):
    before, after = inputs(name), inputs(f"{name}-capped")
    changed = sorted(key for key in before | after if before.get(key, 0) != after.get(key, 0))
    left_out = [key for row in read_origins(DATA / f"{name}-capped") for key in row.left_out]
    printed = []
    for key in changed:
        old = origins_of(key, DATA / name)
        assert key in left_out or origins_of(key, DATA / f"{name}-capped") != old, key
        printed += [key for row in old if row.origin == "paper"]
    assert printed == [f"units.{unit}.max_output" for unit in units]
    for unit in units:
        assert after[f"units.{unit}.max_output"] == before[f"units.{unit}.ramp_up"]


@pytest.mark.slow
@pytest.mark.parametrize("name", READINGS)
def test_the_recorded_numbers_give_the_shipped_case(name):
    """If this fails, run `make calibrate ONLY=NAME-capped`."""
    case = READINGS[name].build(seen_by_the_fit(name), 0, recorded(name)[0]["values"])
    for file, text in recover.files_of(case, "capped").items():
        path = DATA / f"{name}-capped" / file
        if file.endswith(".csv"):
            pd.testing.assert_frame_equal(
                pd.read_csv(io.StringIO(text)), pd.read_csv(path), atol=1e-4
            )
        else:
            assert text == path.read_text(encoding="utf-8")


@pytest.mark.parametrize("name", READINGS)
def test_the_record_has_every_claim_that_needs_the_model_and_every_control(name):
    claims = Claims(name).rows
    needed = {key for key, claim in claims.items() if claim.needs_model and not claim.missing}
    assert needed <= set(recorded(name)[0]["findings"])
    trials = [(trial["kind"], trial["number"]) for trial in recorded(name, "controls.json")]
    assert trials == list(capped_controls.CONTROLS[name])


def test_the_wind_hub_imports_with_no_factor_above_its_base_value():
    case = load_case("wind-hub-capped")
    assert case.series[["power", "heat", "price"]].max().tolist() == [1, 1, 1]
    assert net_purchases(solve(on_average(case)), "grid").sum() > 5000
    lifted = case.edit(units={name: {"max_output": wind.RATING} for name in wind.UNITS})
    assert net_purchases(solve(on_average(lifted), gap=0.01), "grid").sum() < 0


def test_the_hybrid_hubs_boiler_runs_even_with_the_heat_market():
    result = solve(on_average(load_case("hybrid-hub-capped")), gap=0.01)
    assert energy(result, "units", "output", "boiler") > 1000


def test_the_linear_program_of_the_search_has_the_whole_models_optimum():
    flat = on_average(load_case("hybrid-hub-capped")).edit(
        loads={"power": {"demand": 1800}, "heat": {"demand": 3000}},
    )
    flat = flat.with_series(dict.fromkeys(["price", "heat_price", "gas_price"], np.ones(24)))
    factors = {
        name: np.random.default_rng(n).uniform(0.2, 0.8, 24) for n, name in enumerate(flat.series)
    }
    case = flat.with_series(
        {name: factors[name] for name in ("price", "heat_price", "gas_price")}
    ).edit(
        loads={
            "power": {"demand": 1800 * factors["power"]},
            "heat": {"demand": 3000 * factors["heat"]},
        },
        markets={"heat_market": {"max_buy": 700, "max_sell": 700}},
    )
    whole = solve(case, **study.hybrid(study.EVERY_HOUR, 0.25), gap=1e-9)
    expected = study.totals(whole) | {"boiler": study.boiler_heat(whole)}
    del expected["chp-heat"]
    assert LinearHub(flat).totals(factors, 0.25, 700) == pytest.approx(expected, rel=1e-4)


def test_the_bounds_on_the_wind_hubs_numbers():
    # The base cost is at most this. From it the cost rises by 10, and falls by 4.712.
    base = 100 / 0.955
    reported = {"hope-2": 100, "target-2": base + 10, "alpha-2": 0.2, "beta-2": 0.3}
    assert wind_findings.largest_beta(reported) == pytest.approx(0.2 * 4.712 / 10, rel=1e-3)


def test_a_readers_profile_keeps_the_limit():
    mine = wind_hub.load({"price": [0.5] * 24}, capped=True)
    assert (mine.units["chp1"].max_output, mine.series.price.max()) == (wind.LIMIT, 0.5)
