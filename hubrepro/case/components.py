"""The components of a hub, as the case format defines them."""

import math
from itertools import pairwise
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from hubrepro.case.fields import (
    REQUIRED,
    Cost,
    Flag,
    Fraction,
    Limit,
    Name,
    NonNegative,
    Number,
    Positive,
    Profile,
    Ratio,
    Share,
    Table,
    key,
    varies,
)
from hubrepro.case.regions import Corners, area, convex_parts

MAX_CORNERS, MAX_CORNERS_NOT_CONVEX = 1_000, 100
_POINTS = Field(min_length=1, fail_fast=True)
Region = Annotated[tuple[tuple[NonNegative, NonNegative], ...], _POINTS]
CostCurve = Annotated[tuple[tuple[NonNegative, Number], ...], _POINTS]


class Node(Table):
    spill: Flag = key(False, "supply may exceed demand, at no cost")


class Component(Table):
    """Anything that is connected to nodes."""

    profile_fields: ClassVar[tuple[str, ...]] = ()

    @property
    def connections(self) -> tuple[str, ...]:
        return tuple(filter(None, map(vars(self).get, ("node", "heat_node", "input_node"))))


class AtNode(Component):
    node: Name = key(REQUIRED, "a node exists by being named")


class Market(AtNode):
    profile_fields = ("buy_price", "sell_price", "max_buy", "max_sell")

    buy_price: Profile | None = key(None, "per unit of energy: a number, a list, or a column")
    sell_price: Profile | None = key(None, "leave out to forbid selling")
    max_buy: Limit | None = key(None, "power")
    max_sell: Limit | None = key(None, "power")
    peak_price: NonNegative | None = key(None, "per unit of power, on the highest purchase")
    initial_peak: NonNegative = key(0.0, "the highest purchase earlier in the billing period")
    day_ahead: Flag = key(False, "the same quantities in all scenarios")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.buy_price is None and self.sell_price is None:
            raise ValueError("a market needs buy_price, sell_price or both")
        if self.is_two_way and (self.max_buy is None or self.max_sell is None):
            raise ValueError("a market that both buys and sells needs max_buy and max_sell")
        if self.peak_price is not None and self.buy_price is None:
            raise ValueError("peak_price is paid on purchases, so it needs buy_price")
        return self

    @property
    def is_two_way(self) -> bool:
        return self.buy_price is not None and self.sell_price is not None


class Load(AtNode):
    profile_fields = ("demand",)

    demand: Profile = key(REQUIRED, "power: a number, a list, or a column")
    lost_load_cost: NonNegative | None = key(None, "per unit of energy shed; leave out to forbid")
    shift_share: Fraction = key(0.0, "share of the demand that may be moved to other steps")
    shift_cost: NonNegative = key(0.0, "per unit of energy moved")


class Renewable(AtNode):
    profile_fields = ("available",)

    available: Profile = key(REQUIRED, "power: a number, a list, or a column")
    max_output: NonNegative | None = key(None, "its rating")
    marginal_cost: Number = key(0.0, "per unit of energy given")
    curtailable: Flag = key(True, "if false, all that is available is taken")


class ShiftableLoad(AtNode):
    power: NonNegative = key(REQUIRED, "drawn while it runs")
    duration_hours: Positive = key(REQUIRED, "one unbroken run")
    window: tuple[NonNegative, NonNegative] = key(REQUIRED, "hours since the horizon's start")


class Line(Component):
    nodes: tuple[Name, Name] = key(REQUIRED, "a flow from the first to the second is positive")
    limit: NonNegative | None = key(None, "power, either way")
    reactance: Positive | None = key(None, "leave out for free transport, as in a heat pipe")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.nodes[0] == self.nodes[1]:
            raise ValueError(f"both ends are at node '{self.nodes[0]}'")
        if self.reactance and math.isinf(1 / self.reactance):
            raise ValueError(f"reactance {self.reactance:g} is too small to divide by")
        return self

    @property
    def connections(self) -> tuple[str, ...]:
        return self.nodes


class Storage(AtNode):
    profile_fields = ("max_charge", "max_discharge", "min_level")

    capacity: NonNegative = key(REQUIRED, "energy")
    max_charge: Limit = key(REQUIRED, "power, at the node")
    max_discharge: Limit = key(REQUIRED, "power, at the node")
    min_level: Limit = key(0.0, "energy")
    initial_level: NonNegative | None = key(None, "energy, before the first step")
    final_level: NonNegative | None = key(None, "the least energy after the last step")
    cyclic: Flag = key(False, "it ends where it starts, at a level of its own choice")
    charge_efficiency: Share = key(1.0, "share of the charge that is stored")
    discharge_efficiency: Share = key(1.0, "share of the energy drawn that reaches the node")
    hourly_retention: Share = key(1.0, "share of the level that survives an hour")
    discharge_cost: Number = key(0.0, "per unit of energy, at the node")

    @model_validator(mode="after")
    def _check(self) -> Self:
        levels = {"initial_level": self.initial_level, "final_level": self.final_level}
        for field, level in ({"min_level": self._constant_min_level} | levels).items():
            if level is not None and self.cyclic and field != "min_level":
                raise ValueError(
                    f"a cyclic storage chooses its own {field}; leave out one of the two"
                )
            if level is not None and level > self.capacity:
                raise ValueError(f"{field} {level:g} exceeds capacity {self.capacity:g}")
        if varies(self.min_level) and self.initial_level is None and not self.cyclic:
            raise ValueError("a min_level that varies by step needs initial_level, or cyclic")
        if self.level_at_start < self._constant_min_level:
            raise ValueError(
                f"initial_level {self.level_at_start:g} is below min_level {self.min_level:g}"
            )
        return self

    @property
    def _constant_min_level(self) -> float:
        """A profile bounds the level at the end of each step, and says nothing of the start."""
        return self.min_level if isinstance(self.min_level, int | float) else 0.0

    @property
    def level_at_start(self) -> float:
        return self._constant_min_level if self.initial_level is None else self.initial_level

    @property
    def least_level_at_end(self) -> float:
        return self.level_at_start if self.final_level is None else self.final_level


class Unit(AtNode):
    profile_fields = ("max_output", "efficiency", "marginal_cost")

    max_output: Limit | None = key(None, "power, when on")
    min_output: NonNegative = key(0.0, "power, when on")
    input_node: Name | None = key(None, "where it draws its fuel")
    efficiency: Ratio | None = key(None, "output over input; above 1 for a heat pump")
    total_efficiency: Positive | None = key(None, "output and heat, over input")
    heat_node: Name | None = key(None, "where its heat goes")
    heat_ratio: NonNegative | None = key(None, "heat over output")
    region: Region | None = key(None, "corners, as [output, heat]")
    convex: Flag | None = key(None, "if false, the region is the polygon of its corners, in order")
    marginal_cost: Cost = key(0.0, "per unit of energy, besides any fuel bought")
    no_load_cost: Number = key(0.0, "per hour on")
    startup_cost: Number = key(0.0, "per start")
    shutdown_cost: Number = key(0.0, "per stop")
    cost_curve: CostCurve | None = key(None, "[output, cost per hour]; convex")
    ramp_up: NonNegative | None = key(None, "power per hour")
    ramp_down: NonNegative | None = key(None, "power per hour")
    startup_limit: NonNegative | None = key(None, "the most output in the step of a start")
    shutdown_limit: NonNegative | None = key(None, "the most output in the step before a stop")
    min_up_hours: NonNegative = key(0.0, "once started")
    min_down_hours: NonNegative = key(0.0, "once stopped")
    must_run: Flag = key(False, "on in every step")
    initial_output: NonNegative = key(0.0, "before the first step; 0 is off")
    initial_hours: NonNegative | None = key(None, "how long the initial state has lasted")

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_pairing("input_node", "efficiency", "total_efficiency")
        self._check_pairing("heat_node", "heat_ratio", "region")
        if self.max_output is None and self.region is None:
            raise ValueError("a unit needs max_output, unless it has a region")
        if len(self.region or ()) > MAX_CORNERS:
            raise ValueError(f"region has more than the limit of {MAX_CORNERS:,} corners")
        if self.convex is False:
            _check_polygon(self.region)
        low, high = self.output_range
        if low > high:
            limits = "min_output, max_output and region" if self.region else "min_output"
            raise ValueError(f"{limits}: the least output, {low:g}, exceeds the most, {high:g}")
        if self.initial_output and not low <= self.initial_output <= high:
            raise ValueError(
                f"initial_output {self.initial_output:g} is neither 0 nor from {low:g} to {high:g}"
            )
        if self.cost_curve:
            # Against a profile, the curve's end is checked once the values are known.
            _check_curve(self.cost_curve, low, low if varies(self.max_output) else high)
        if self.must_run and not self.initial_output:
            self._check_start(low)
        return self

    def _check_start(self, low: float) -> None:
        fault = "must_run: with no initial_output the unit has to start in step 1, but"
        if self.initial_hours is not None and self.initial_hours < self.min_down_hours:
            raise ValueError(f"{fault} initial_hours is less than min_down_hours")
        if self.startup_limit is not None and self.startup_limit < low:
            raise ValueError(f"{fault} startup_limit is below its least output, {low:g}")

    def _check_pairing(self, node: str, first: str, second: str) -> None:
        given = [field for field in (first, second) if getattr(self, field) is not None]
        if getattr(self, node) is None:
            if given:
                raise ValueError(f"{given[0]} needs {node}")
        elif len(given) != 1:
            raise ValueError(f"{node} needs exactly one of {first} and {second}")

    @property
    def output_range(self) -> tuple[float, float]:
        """The least and the most output when on, leaving aside a `max_output` that is a profile."""
        lows = [self.min_output]
        highs = [self.max_output if isinstance(self.max_output, int | float) else math.inf]
        if self.region:
            lows.append(min(output for output, _ in self.region))
            highs.append(max(output for output, _ in self.region))
        return max(lows), min(highs)


def _check_polygon(corners: Corners | None) -> None:
    if corners is None:
        raise ValueError("convex = false needs a region")
    if len(corners) > MAX_CORNERS_NOT_CONVEX:
        raise ValueError(f"region: convex = false allows {MAX_CORNERS_NOT_CONVEX} corners at most")
    # Where edges cross, some of the area counts twice, or against the rest.
    if not area(corners) or not math.isclose(area(corners), sum(map(area, convex_parts(corners)))):
        raise ValueError(
            "region: with convex = false the corners must go once round an area, in order, with "
            "no edge crossing another"
        )


def _check_curve(curve: tuple[tuple[float, float], ...], low: float, high: float) -> None:
    if any(right[0] <= left[0] for left, right in pairwise(curve)):
        raise ValueError("cost_curve: the outputs must rise from point to point")
    if curve[0][0] > low or curve[-1][0] < high:
        raise ValueError(
            f"cost_curve covers outputs {curve[0][0]:g} to {curve[-1][0]:g}, "
            f"but the unit runs from {low:g} to {high:g}"
        )
    highest_cost = max(abs(cost) for _, cost in curve)
    slopes = [
        (left[0], (right[1] - left[1]) / (right[0] - left[0])) for left, right in pairwise(curve)
    ]
    for (_, before), (output, after) in pairwise(slopes):
        # The rounding that is forgiven goes by the curve's own size, whatever its units.
        if after < before - 1e-9 * max(abs(before), highest_cost / curve[-1][0]):
            raise ValueError(
                f"cost_curve is not convex: its slope falls from {before:g} to {after:g} "
                f"at output {output:g}"
            )
