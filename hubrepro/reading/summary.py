"""What was understood of a file, for `hubrepro read`."""

import numpy as np
import pandas as pd

from hubrepro.reading.series import Ordered
from hubrepro.reading.stamps import usual_step

_SHOWN = 5


def describe(series: Ordered) -> str:
    table, sheet = series.table, series.sheet
    facts = {"file": str(sheet.path), "rows": f"{len(table):,}"}
    if isinstance(table.index, pd.DatetimeIndex):
        facts |= {"stamps": f"{series.written}, from {_listed(series.time_columns)}"}
        facts |= _times(table.index)
    else:
        facts["stamps"] = "none; the rows are counted"
    others = [name for name in sheet.cells if name not in (*table, *series.time_columns)]
    if others:
        facts["left out"] = f"{_listed(others)}, with no numbers"
    columns = pd.DataFrame(
        {"least": table.min(), "mean": table.mean(), "most": table.max()}
    ).assign(missing=table.isna().sum())
    lines = [f"{label:<10}{text}" for label, text in facts.items()]
    return "\n".join([*lines, "", columns.to_string(float_format="{:.6g}".format)])


def _listed(names: tuple[str, ...] | list[str]) -> str:
    return ", ".join(f"'{name}'" for name in names)


def _times(index: pd.DatetimeIndex) -> dict[str, str]:
    step = usual_step(index)
    uneven = np.flatnonzero(np.diff(index.asi8) != step.value)
    gaps = [f"{_span(index[k + 1] - index[k])} after {index[k]}" for k in uneven[:_SHOWN]]
    if len(uneven) > _SHOWN:
        gaps.append(f"and {len(uneven) - _SHOWN:,} more")
    return {
        "zone": str(index.tz or "none; give --timezone if the clocks change"),
        "step": _span(step) if len(index) > 1 else "not known from one row",
        "first": f"{index[0]} (the start of its interval)",
        "last": str(index[-1]),
        "gaps": f"\n{'':10}".join(gaps) or "none",
    }


def _span(time: pd.Timedelta) -> str:
    minutes = time.total_seconds() / 60
    return f"{minutes / 60:g} h" if minutes % 60 == 0 else f"{minutes:g} min"
