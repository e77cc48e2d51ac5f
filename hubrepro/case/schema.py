"""The top level of a case file, and its faults in plain words."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from difflib import get_close_matches
from itertools import islice
from typing import Annotated, Any

from pydantic import Field, ValidationError

from hubrepro.case.components import (
    Component,
    Line,
    Load,
    Market,
    Node,
    Renewable,
    ShiftableLoad,
    Storage,
    Unit,
)
from hubrepro.case.fields import (
    DRIVERS,
    Column,
    Name,
    Positive,
    Profile,
    Table,
    brief,
    in_quotes,
    varies,
)
from hubrepro.errors import InputError, suggest

FORMAT = 1
FILE_KEYS = ("format", "series", "scenarios", "combine_scenarios", "probabilities")
MAX_STEPS = 200_000
# Steps × scenarios × points of regions and cost curves.
MAX_POINTS = 4_000_000
# More in one message would help nobody, and each hint takes a search.
MOST_FAULTS = 20
KINDS: dict[str, type[Component]] = {
    "units": Unit,
    "renewables": Renewable,
    "markets": Market,
    "storages": Storage,
    "loads": Load,
    "shiftable_loads": ShiftableLoad,
    "lines": Line,
}
# 0.3 / 0.1 is 2.9999999999999996 steps, and must count as 3.
_STEP_TOLERANCE = 1e-9
# The search for misspelt nodes compares about this many letters, however large the network.
_SPELLING_EFFORT = 2_000_000


class Layout(Table):
    """Everything in a case file but the names of its CSV files."""

    steps: Annotated[int, Field(strict=True, ge=1, le=MAX_STEPS)]
    step_hours: Positive = 1.0
    name: Name = "hub"
    power_unit: str = "MW"
    currency: str = "$"
    nodes: dict[Name, Node] = Field(default_factory=dict)
    units: dict[Name, Unit] = Field(default_factory=dict)
    renewables: dict[Name, Renewable] = Field(default_factory=dict)
    markets: dict[Name, Market] = Field(default_factory=dict)
    storages: dict[Name, Storage] = Field(default_factory=dict)
    loads: dict[Name, Load] = Field(default_factory=dict)
    shiftable_loads: dict[Name, ShiftableLoad] = Field(default_factory=dict)
    lines: dict[Name, Line] = Field(default_factory=dict)

    def components(self) -> Iterator[tuple[str, str, Any]]:
        """Each component as (kind, name, component)."""
        for kind in KINDS:
            for name, component in getattr(self, kind).items():
                yield kind, name, component

    def profile_specs(self) -> Iterator[tuple[tuple[str, str, str], Profile]]:
        """Each profile as written, with its key: (kind, name, field)."""
        for kind, name, component in self.components():
            for field in component.profile_fields:
                profile = getattr(component, field)
                if varies(profile) or (field in DRIVERS and profile is not None):
                    yield (kind, name, field), profile

    @property
    def node_names(self) -> list[str]:
        return list(
            dict.fromkeys(node for *_, part in self.components() for node in part.connections)
        )

    @property
    def point_count(self) -> int:
        """Of all regions and cost curves. Each is a variable in every scenario and step."""
        return sum(len(u.region or ()) + len(u.cost_curve or ()) for u in self.units.values())

    def spills(self, node: str) -> bool:
        return node in self.nodes and self.nodes[node].spill

    def whole_steps(self, hours: float) -> int:
        """A duration, rounded up to whole steps. All that outlast the horizon count alike."""
        return math.ceil(min(max(0, hours / self.step_hours - _STEP_TOLERANCE), self.steps + 1))

    def run_steps(self, load: ShiftableLoad) -> int:
        return max(1, self.whole_steps(load.duration_hours))

    def possible_starts(self, load: ShiftableLoad) -> range:
        """The steps, counted from 1, in which a shiftable load may start."""
        opens, closes = load.window
        last = math.floor(min(self.steps, closes / self.step_hours + _STEP_TOLERANCE))
        return range(self.whole_steps(opens) + 1, last - self.run_steps(load) + 2)


def columns_used(layout: Layout) -> set[str]:
    """The columns of the series and of the scenarios that some profile reads."""
    return {spec.column for _, spec in layout.profile_specs() if isinstance(spec, Column)}


def array_columns(layout: Layout) -> set[str]:
    """`Case.edit` keeps an array of scenarios by steps as a column that is named after its key."""
    specs = ((".".join(key), spec) for key, spec in layout.profile_specs())
    return {own for own, spec in specs if isinstance(spec, Column) and spec.column == own}


def parse_layout(content: Mapping[str, Any], source: str) -> Layout:
    """Check the tables of a case; `source` names the file in messages."""
    try:
        layout = Layout.model_validate(content)
    except ValidationError as error:
        faults: Iterator[str] = map(explain, error.errors(include_url=False))
    else:
        faults = _faults_between_tables(layout)
    if lines := [f"{source}: {fault}" for fault in islice(faults, MOST_FAULTS)]:
        raise InputError("\n".join(lines))
    return layout


def misspelt_nodes(layout: Layout, known: Collection[str] = ()) -> Iterator[str]:
    """A node exists by being named, so a typo makes a new one, with one thing connected to it.

    Yields a message for each such node that is not `known`.
    """
    users: dict[str, list[str]] = {}
    for kind, name, part in layout.components():
        for node in part.connections:
            users.setdefault(node, []).append(f"{kind}.{name}")
    # Names that differ only in their numbers, as bus1 and bus2 do, are meant to.
    stems = {node: re.sub(r"\d", "", node) for node in users if len(node) <= 200}
    meant = {*layout.nodes, *known}
    lonely = (node for node in reversed(stems) if len(users[node]) == 1 and node not in meant)
    for node in islice(lonely, _SPELLING_EFFORT // sum(map(len, users))):
        unlike = {other.casefold(): other for other in stems if stems[other] != stems[node]}
        for match in get_close_matches(node.casefold(), unlike, n=1, cutoff=0.66):
            yield (
                f"{users[node][0]}: nothing else is connected to node '{node}'; did you mean "
                f"'{unlike[match]}'? If not, declare it as [nodes.{node}]"
            )


def _faults_between_tables(layout: Layout) -> Iterator[str]:
    connected = dict.fromkeys(layout.node_names)
    if not connected:
        yield f"the case has no components; add a table under one of {', '.join(KINDS)}"
    for node in layout.nodes:
        if node not in connected:
            yield f"nodes.{node}: no component is connected to it; {suggest(node, connected)}"
    for name, load in layout.shiftable_loads.items():
        if not layout.possible_starts(load):
            yield (
                f"shiftable_loads.{name}.window: hours {load.window[0]:g} to {load.window[1]:g} "
                f"do not hold a run of {load.duration_hours:g} h, in a horizon of "
                f"{layout.steps} steps of {layout.step_hours:g} h"
            )
    if layout.steps * (points := layout.point_count) > MAX_POINTS:
        yield (
            f"units: {layout.steps:,} steps × {points:,} points of regions and cost curves are "
            f"over the limit of {MAX_POINTS:,}"
        )
    for key, profile in layout.profile_specs():
        if isinstance(profile, tuple) and len(profile) != layout.steps:
            yield f"{'.'.join(key)}: has {len(profile)} values, but steps = {layout.steps}"


def explain(fault: Mapping[str, Any], table: type[Table] | None = None) -> str:
    path = fault["loc"]
    place = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path)[1:]
    given = brief(fault["input"])
    match fault["type"]:
        case "extra_forbidden":
            if table:
                known = list(table.model_fields)
            elif len(path) == 1:
                known = [*FILE_KEYS, *Layout.model_fields]
            else:
                known = list(KINDS.get(path[0], Node).model_fields)
            cause = f"unknown key; {suggest(str(path[-1]), known)}"
        case "missing":
            cause = "is missing"
        case "value_error":
            cause = str(fault["ctx"]["error"])
        case "dict_type" | "model_type":
            cause = f"should be a table, not {given}"
        case "tuple_type":
            cause = f"should be a list, not {given}"
        case "too_long" | "too_short":
            cause = f"the list {given} is {fault['type'].replace('_', ' ')}"
        case "float_type" if type(fault["input"]) is int:
            cause = f"must be a finite number, not {given}"
        case _:
            cause = f"{fault['msg'].removeprefix('Input ')}, not {given}"
            if fault["type"].endswith("_type"):
                cause += in_quotes(fault["input"])
    return f"{place}: {cause}"
