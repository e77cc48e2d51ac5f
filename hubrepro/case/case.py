"""A case: a hub's components, with the numbers behind each profile."""

import os
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import ConfigDict

from hubrepro.case.fields import POSITIVE, SIGNED, Column, Profile, Table, brief, in_quotes
from hubrepro.case.input_warnings import likely_mistakes, unused_columns, warn_of
from hubrepro.case.saving import save_case
from hubrepro.case.scenario_set import MAX_VALUES, Scenarios, read_only, single_scenario
from hubrepro.case.schema import (
    KINDS,
    MAX_STEPS,
    Layout,
    array_columns,
    columns_used,
    misspelt_nodes,
    parse_layout,
)
from hubrepro.errors import InputError, suggest
from hubrepro.reading.cells import as_path

ProfileKey = tuple[str, str, str]
_NOT_EDITED = {
    "format": "only a file has one",
    "series": "use with_series",
    **dict.fromkeys(("scenarios", "combine_scenarios", "probabilities"), "use with_scenarios"),
}


class Case(Layout):
    """A checked case. It never changes: `edit` and the `with_` methods return a new one.

    `profiles[kind, name, field]` is that profile's array of shape (scenarios, steps).
    """

    model_config = ConfigDict(arbitrary_types_allowed=True)

    source: str
    series: pd.DataFrame
    scenarios: Scenarios
    profiles: dict[ProfileKey, np.ndarray]

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    @classmethod
    def assemble(
        cls, layout: Layout, series: pd.DataFrame, scenarios: Scenarios, source: str
    ) -> Self:
        """Join a layout to its data, and resolve every profile."""
        lengths = {"the series": len(series)} if len(series.columns) else {}
        arrays = array_columns(layout)
        for name, rows in scenarios.columns.items():
            lengths[f"{name}: the array" if name in arrays else f"column '{name}'"] = rows.shape[1]
        for what, length in lengths.items():
            if length != layout.steps:
                raise InputError(f"{source}: {what} has {length} steps, but steps = {layout.steps}")
        columns = {name: series[name].to_numpy() for name in series} | dict(scenarios.columns)
        profiles, total = {}, 0
        for key, profile in layout.profile_specs():
            place = f"{source}: {'.'.join(key)}"
            if (own := ".".join(key)) in arrays and own not in columns:
                raise InputError(
                    f"{place}: is an array with a row for each of the earlier scenarios; change "
                    "the scenarios first, and then edit it"
                )
            values = _resolve(profile, columns, place)
            if (total := total + values.size) > MAX_VALUES:
                raise InputError(f"{place}: the profiles pass the limit of {MAX_VALUES:,} values")
            _check_values(np.atleast_2d(values), key[2], scenarios, place)
            if key[2] == "max_output":
                _check_curve_reaches(layout, key[1], values.max(), place)
            profiles[key] = np.broadcast_to(values, (len(scenarios), layout.steps))
        steps = pd.RangeIndex(1, layout.steps + 1, name="step")
        return cls.model_construct(
            **{field: getattr(layout, field) for field in Layout.model_fields},
            source=source,
            series=pd.DataFrame({name: series[name].to_numpy() for name in series}, index=steps),
            scenarios=scenarios,
            profiles=profiles,
        )

    def _values(self, kind: str, name: str, field: str) -> Any:
        """A field's array if it is a profile, and otherwise its number, or None."""
        return self.profiles.get((kind, name, field), getattr(getattr(self, kind)[name], field))

    def edit(self, **changes: Any) -> Self:
        """A copy with some keys changed, given as they nest in the case file.

        `case.edit(units={"chp": {"max_output": 3}}, markets={"heat": None})`. None removes a
        key. A profile may also be an array of shape (steps,) or (scenarios, steps). The copy is
        checked as a file is, but a new node that looks misspelt gets a warning, not an error.
        """
        source = f"{self.source} (edited)"
        for key in sorted(changes.keys() & _NOT_EDITED.keys()):
            raise InputError(f"{source}: {key}: can't be edited; {_NOT_EDITED[key]}")
        content = {field: getattr(self, field) for field in Layout.model_fields}
        columns = dict(self.scenarios.columns)

        def merge(old: Any, new: Any, path: tuple[str, ...]) -> Any:
            place = ".".join(path)
            if isinstance(new, np.ndarray | pd.Series | np.generic):
                if new.ndim == 2 and path[-1] in getattr(KINDS.get(path[0]), "profile_fields", ()):
                    columns[place] = self._checked_array(np.asarray(new), f"{source}: {place}")
                    return Column(place)
                if new.size > MAX_STEPS:
                    raise InputError(
                        f"{source}: {place}: has {new.size:,} values, but steps = {self.steps}"
                    )
                return new.tolist()
            # No key lies deeper than a profile's scale, so the schema refuses what is left.
            if not isinstance(new, Mapping) or len(path) > 3:
                return new
            old = asdict(old) if isinstance(old, Column) and "column" not in new else old
            merged = dict(old) if isinstance(old, Table | Mapping) else {}
            for key, value in new.items():
                if value is not None:
                    merged[key] = merge(merged.get(key), value, (*path, str(key)))
                elif key in merged:
                    del merged[key]
                else:
                    hint = suggest(str(key), map(str, merged))
                    raise InputError(
                        f"{source}: can't remove {'.'.join((*path, str(key)))}; {hint}"
                    )
            return merged

        layout = parse_layout(merge(content, changes, ()), source)
        # An array goes when the profile that it stood for does.
        for name in array_columns(self) - columns_used(layout):
            columns.pop(name, None)
        scenarios = Scenarios(columns, self.scenarios.probabilities)
        edited = self.assemble(layout, self.series, scenarios, source)
        known = set(likely_mistakes(self))
        warn_of((mistake for mistake in likely_mistakes(layout) if mistake not in known), source)
        warn_of(misspelt_nodes(layout, self.node_names), source)
        return edited.model_copy(update={"source": self.source})

    def _checked_array(self, array: np.ndarray, place: str) -> np.ndarray:
        if array.size > MAX_VALUES:
            raise InputError(f"{place}: {array.size:,} values are over the limit of {MAX_VALUES:,}")
        if len(array) != len(self.scenarios):
            raise InputError(
                f"{place}: the array has shape {array.shape}, but the case's scenarios by steps "
                f"are {len(self.scenarios), self.steps}; change the scenarios with with_scenarios"
            )
        try:
            return read_only(array)
        except (OverflowError, TypeError, ValueError):
            raise InputError(f"{place}: the array does not hold only numbers") from None

    def with_series(self, columns: pd.DataFrame | Mapping[str, Any]) -> Self:
        """A copy in which these columns hold, in every scenario, in place of their namesakes.

        Each has one number, or one for each step. There is a warning if no profile uses any.
        """
        if not hasattr(columns, "items"):
            raise InputError(
                f"with_series: takes a DataFrame or a dict of columns, not {brief(columns)}"
            )
        known = [*self.series, *self.scenarios.columns]
        series, given = self.series.copy(), dict(columns.items())
        for name, values in given.items():
            place = f"{self.source}: column '{name}'"
            if name not in known:
                hint = suggest(str(name), sorted(set(known) - array_columns(self)))
                raise InputError(f"{place} is not in the case; {hint}")
            try:
                series[name] = np.broadcast_to(np.asarray(values, dtype=float), self.steps)
            except (OverflowError, TypeError, ValueError):
                raise InputError(f"{place} needs {self.steps} numbers, one per step") from None
        kept = {name: rows for name, rows in self.scenarios.columns.items() if name not in given}
        scenarios = Scenarios(kept, self.scenarios.probabilities)
        changed = self.assemble(self, series, scenarios, self.source)
        # A table of series may well have spare columns, as a file may.
        if columns_used(self).isdisjoint(given):
            warn_of(unused_columns(self, "the new", given), self.source)
        return changed

    def with_scenarios(self, scenarios: Scenarios | None) -> Self:
        """A copy with other scenarios; with None, a copy that has only the series.

        There is a warning for a new column that no profile uses.
        """
        if not isinstance(scenarios, Scenarios | None):
            raise InputError(
                f"with_scenarios: takes Scenarios or None, not a {type(scenarios).__name__}; "
                "make them with Scenarios(columns) or read_scenarios(path)"
            )
        scenarios = scenarios or single_scenario()
        changed = self.assemble(self, self.series, scenarios, self.source)
        known = {*self.series, *self.scenarios.columns}
        new = (name for name in scenarios.columns if name not in known)
        warn_of(unused_columns(self, "the scenarios'", new), self.source)
        return changed

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write case.toml and its CSV files, whole or not at all, for `load_case` to read back.

        They replace a case that was saved there before, but no other file.
        """
        save_case(self, as_path(folder, "folder"))

    def __repr__(self) -> str:
        counts = [f"{kind}: {len(getattr(self, kind))}" for kind in KINDS if getattr(self, kind)]
        return (
            f"<Case {self.name!r}, {self.steps} steps of {self.step_hours:g} h, "
            f"scenarios: {len(self.scenarios)}, nodes: {len(self.node_names)}, {', '.join(counts)}>"
        )

    __str__ = __repr__


def _resolve(profile: Profile, columns: Mapping[str, np.ndarray], place: str) -> np.ndarray:
    if not isinstance(profile, Column):
        return read_only(profile)
    if profile.column not in columns:
        written = (name for name in columns if name.partition(".")[0] not in KINDS)
        hint = in_quotes(profile.column) or f"; {suggest(profile.column, written)}"
        raise InputError(
            f"{place}: neither the series nor the scenarios have a column '{profile.column}'{hint}"
        )
    with np.errstate(over="ignore", invalid="ignore"):  # The caller names the step.
        values = columns[profile.column] * profile.scale + profile.offset
    # Where the offset cancels the rest, rounding must not leave a power just below 0.
    return read_only(np.where(np.abs(values) < 1e-14 * abs(profile.offset), 0, values))


def _check_values(values: np.ndarray, field: str, scenarios: Scenarios, place: str) -> None:
    is_right: Any
    is_right, rule = values >= 0, ", 0 or more"
    if field in SIGNED or field in POSITIVE:
        is_right, rule = (values > 0, " above 0") if field in POSITIVE else (np.True_, "")
    for row, step in np.argwhere(~(np.isfinite(values) & is_right))[:1]:
        scenario = f", scenario {scenarios.names[row]}" if len(scenarios) > 1 else ""
        if field == "demand" and values[row, step] < 0:
            rule += "; write a net injection as a renewable with curtailable = false"
        raise InputError(
            f"{place}: is {values[row, step]:g} in step {step + 1}{scenario}; it must be a finite "
            f"number{rule}"
        )


def _check_curve_reaches(layout: Layout, name: str, highest: float, place: str) -> None:
    unit = layout.units[name]
    if unit.cost_curve and (end := unit.cost_curve[-1][0]) < min(highest, unit.output_range[1]):
        raise InputError(f"{place}: reaches {highest:g}, but cost_curve ends at output {end:g}")
