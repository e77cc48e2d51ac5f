"""What hubrepro writes: new cases and saved results."""

import csv
import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from hubs import ROOT, example, grid, hub

from hubrepro import InputError, load_case, load_result, solve
from hubrepro.case.components import Node
from hubrepro.case.loading import shipped_cases
from hubrepro.case.schema import KINDS
from hubrepro.cli import main
from hubrepro.results import saving

ODD = hub(
    2,
    {"p": [[1, 2], [3, 4]]},
    {"@risk": 0.5, "дождь": 0.5},
    markets=grid("p", node="母线 1"),
    loads={name: {"node": "母线 1", "demand": 1} for name in ("=1+1", "<b>", "$x$", "热", "电")},
    renewables={name: {"node": "母线 1", "available": 1} for name in ("_", r"$\oops$", "风", "光")},
)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("name", shipped_cases())
def test_new_from_a_shipped_case_is_that_case(name, tmp_path):
    assert main(["new", str(tmp_path / "mine"), "--from", name]) == 0
    copy, original = load_case(tmp_path / "mine"), load_case(name)
    assert list(copy.components()) == list(original.components())
    assert all(np.array_equal(copy.profiles[key], rows) for key, rows in original.profiles.items())
    assert "# power, at the node" in (tmp_path / "mine" / "case.toml").read_text(encoding="utf-8")
    assert "NREL" in (tmp_path / "mine" / "NOTICE.md").read_text(encoding="utf-8")


def test_every_key_has_a_comment():
    for kind in (Node, *KINDS.values()):
        assert [key for key, field in kind.model_fields.items() if not field.description] == []


def test_new_overwrites_nothing(tmp_path, capfd):
    (tmp_path / "case.toml").write_text("mine")
    assert main(["new", str(tmp_path)]) == 2
    assert main(["new", str(tmp_path / "case.toml" / "below")]) == 2
    assert contents(tmp_path) == {"case.toml": b"mine"}
    assert "exists already" in capfd.readouterr().err


def test_cases_are_listed(capfd):
    assert main(["cases"]) == 0
    assert [line.split()[0] for line in capfd.readouterr().out.splitlines()] == shipped_cases()


def test_result_loads_back_whole(tmp_path):
    result = solve(example("c"), "igdt-robust", uncertain="grid", margin=0.05)
    result.save(tmp_path)
    loaded = load_result(tmp_path)
    assert (loaded.to_dict(), loaded.options) == (result.to_dict(), result.options)
    pd.testing.assert_frame_equal(loaded.schedule, result.schedule)
    assert solve(loaded.case).objective == pytest.approx(result.objective, rel=1e-4)
    record = json.loads((tmp_path / "result.json").read_text())
    assert {"hubrepro", "pyomo", "python", result.solver} <= set(record["versions"])
    tidy = pd.read_csv(tmp_path / "schedule.csv")
    assert tidy.columns.tolist() == ["scenario", "step", "kind", "name", "quantity", "value"]
    assert len(tidy) == result.schedule.size


def test_a_result_stored_in_format_1_still_opens():
    """Never write this file again: a later format needs a migration, and a file of its own."""
    result = load_result(ROOT / "tests" / "stored" / "format-1")
    assert (result.method, result.options["budget"]) == ("budget", 3.5)
    assert result.objective == pytest.approx(1086.4395, abs=1e-3)
    assert solve(result.case, result.method, **result.options).objective == pytest.approx(
        1086.44, rel=1e-4
    )


def test_names_stay_text(tmp_path, solver, recwarn):
    solve(ODD, solver=solver).save(tmp_path)
    tidy = pd.read_csv(tmp_path / "schedule.csv")
    assert {"'=1+1", "<b>", "$x$", "热"} <= set(tidy.name)
    assert set(tidy.scenario) == {"'@risk", "дождь"}
    assert list(load_result(tmp_path).case.loads) == list(ODD.loads)
    assert not [warning for warning in recwarn if warning.category is UserWarning]


def test_no_control_character_reaches_a_table_or_a_terminal(tmp_path, recwarn):
    codes = [*range(32), *range(127, 160), 0x2028, 0x2029]
    names = [f"x{chr(code)}=1+1" for code in codes] + ["\t=1+1"]
    case = hub(
        1,
        {"p": [[1], [2]]},
        {"a\r=1+1": 0.5, "\ud800": 0.5},
        name="\x1b[2J",
        currency="\r$",
        power_unit="\0W",
        markets={"m\r": {"node": "a\r", "buy_price": "p"}},
        loads={name: {"node": "a\r", "demand": 1} for name in names},
    )
    result = solve(case)
    result.save(tmp_path)
    rows = {
        "schedule": result.schedule.size,
        "scenario_costs": 2,
        "component_costs": 1 + len(names),
    }
    for name, count in rows.items():
        lines = (tmp_path / f"{name}.csv").read_bytes().decode("utf-8-sig").splitlines()
        cells = [cell for row in csv.reader(lines) for cell in row]
        assert len(lines) == 1 + count
        assert all(cell.isprintable() and not re.match(r"\s*=", cell) for cell in cells)
    assert r"a\r=1+1" in (tmp_path / "scenario_costs.csv").read_text("utf-8")
    assert repr(result).replace("\n", "").isprintable()
    assert list(load_result(tmp_path).case.loads) == names
    assert not [warning for warning in recwarn if warning.category is UserWarning]


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    solve(hub(markets=grid(7), loads={"d": {"demand": 1}})).save(folder)
    (folder / "notes.txt").write_text("mine")
    return folder


@pytest.fixture
def saved(first, tmp_path):
    return shutil.copytree(first, tmp_path / "out")


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_save_that_is_cut_short_leaves_the_earlier_result(saved, fault, monkeypatch):
    def fail(result):
        raise fault

    before = contents(saved)
    monkeypatch.setattr(saving, "_record", fail)
    with pytest.raises((KeyboardInterrupt, InputError)):
        solve(hub(markets=grid(9), loads={"d": {"demand": 1}})).save(saved)
    assert contents(saved) == before


def test_a_failed_solve_leaves_it_too_and_a_good_one_replaces_it(saved, tmp_path):
    before, path = contents(saved), tmp_path / "case.toml"
    path.write_text("format = 1\nsteps = 1\nloads.d = { node = 'a', demand = 1 }\n")
    assert main(["solve", str(path), "--out", str(saved)]) == 3
    assert main(["solve", str(path), "--out", str(tmp_path / "other")]) == 3
    assert (contents(saved), (tmp_path / "other").exists()) == (before, False)
    path.write_text(path.read_text() + "markets.m = { node = 'a', buy_price = 3 }\n")
    assert main(["solve", str(path), "--out", str(saved)]) == 0
    assert (load_result(saved).objective, contents(saved).keys()) == (3, before.keys())


def test_other_peoples_files_are_not_replaced(tmp_path):
    (tmp_path / "schedule.csv").write_text("mine")
    assert main(["solve", "htes", "--out", str(tmp_path)]) == 2
    assert contents(tmp_path) == {"schedule.csv": b"mine"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"hubrepro_result": 1', '"hubrepro_result": 2', "format 2 is not known"),
        ('"buy", [[1.0]]', '"buy", [[2.0]]', "fails its audit"),
        ('"schedule"', "", "is damaged"),
        ('"objective": 7', '"objective": 9', "has changed since it was saved"),
        ('"gap": 0.0', '"gap": 0.5', "has changed since it was saved"),
        ('"max_sell": 100', '"max_sell": 900', "has changed since it was saved"),
    ],
)
def test_a_damaged_result_is_refused(saved, old, new, message):
    record = saved / "result.json"
    record.write_text(record.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        load_result(saved)


def test_a_record_may_be_laid_out_anew_and_lose_its_path(saved):
    record = json.loads((saved / "result.json").read_text())
    (saved / "result.json").write_text(json.dumps(record | {"source": "mine"}, indent=4))
    assert load_result(saved).objective == 7


@pytest.mark.parametrize(
    "options",
    [
        {"method": "expected"},
        {"method": "mean-cvar", "confidence": 0.5, "weight": 0.5},
        {"method": "cvar-cap", "confidence": 0.5, "ratio": 2},
        {"method": "mulvey", "weight": 0.2},
        {"method": "budget", "uncertain": "grid", "deviation": 0.5, "budget": 1},
        {"method": "igdt-robust", "uncertain": "grid", "margin": 0.1},
        {"method": "igdt-opportunity", "uncertain": "grid", "margin": 0.1},
    ],
)
def test_with_no_checksum_the_objective_must_match_the_schedule(options, tmp_path):
    """As in a result of the first releases."""
    case = hub(1, {"p": [[10], [30]]}, markets=grid("p"), loads={"d": {"demand": 1}})
    result, path = solve(case, **options), tmp_path / "result.json"
    record = json.loads(saving._record(result))
    del record["checksum"]
    path.write_text(json.dumps(record))
    assert load_result(tmp_path).objective == result.objective
    for damage in (
        {"objective": 1.01 * result.objective},
        {"objective": 0.99 * result.objective},
        {"objective": np.nan},
        {"method": "expecte"},
        {"status": "optima"},
        {"gap": -1},
    ):
        path.write_text(json.dumps(record | damage))
        with pytest.raises(InputError, match="is damaged"):
            load_result(tmp_path)


def test_too_large_a_model_is_refused_before_it_is_built():
    case = hub(200_000, loads={f"d{k}": {"demand": 1} for k in range(21)})
    with pytest.raises(InputError, match="over the limit of 4,000,000"):
        solve(case)
