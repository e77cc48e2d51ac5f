"""Write the generated files of the five cases, from the public series and each study.toml."""

from typing import Any

import pandas as pd
import tomlkit

from hubrepro.case.loading import DATA
from hubrepro.papers import htes, hybrid_hub, microgrid, mulvey_hub, wind_hub
from scripts import generated_cases

_HEADER = "# Written by `make data` from study.toml. Edit that file, not this one.\n"


def case_files() -> dict[str, str]:
    """The text of every generated file, by its path inside data/."""
    files = {}
    for paper in (wind_hub, mulvey_hub, microgrid, hybrid_hub, htes):
        series = paper.series().round(5)
        files[f"{paper.NAME}/series.csv"] = csv_text(series.reset_index())
        if hasattr(paper, "reduced"):
            files[f"{paper.NAME}/scenarios.csv"] = csv_text(
                paper.reduced(series).to_frame().round(5)
            )
    files["microgrid/case.toml"] = _HEADER + toml_text(generated_cases.microgrid())
    files["htes/case.toml"] = _HEADER + toml_text(generated_cases.htes())
    return files


def csv_text(table: pd.DataFrame) -> str:
    return table.to_csv(index=False, lineterminator="\n")


def toml_text(tables: dict[str, Any]) -> str:
    for kind in tables.values():
        for component in kind.values() if isinstance(kind, dict) else ():
            for field, value in component.items():
                if isinstance(value, dict):
                    component[field] = tomlkit.inline_table()
                    component[field].update(value)
    return tomlkit.dumps({"format": 1, "steps": 24, "series": "series.csv"} | tables)


def main() -> None:
    for path, text in case_files().items():
        (DATA / path).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
