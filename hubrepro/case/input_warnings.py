"""What a case allows, but seldom means."""

import warnings
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from hubrepro.case.regions import depth, hull
from hubrepro.case.schema import MOST_FAULTS, Layout, array_columns, columns_used
from hubrepro.errors import suggest


def warn_of(doubts: Iterable[str], source: str) -> None:
    for doubt in islice(doubts, MOST_FAULTS):
        warnings.warn(f"{source}: {doubt}", stacklevel=3)


def unused_columns(layout: Layout, whose: str, columns: Iterable[str]) -> Iterator[str]:
    """A misspelt column would otherwise change nothing, in silence."""
    used = columns_used(layout)
    for name in (name for name in columns if name not in used):
        hint = suggest(name, sorted(used - array_columns(layout)))
        yield f"no profile uses {whose} column '{name}'; {hint}"


def likely_mistakes(layout: Layout) -> Iterator[str]:
    for name, unit in layout.units.items():
        low = unit.output_range[0]
        least = "min_output" if low == unit.min_output else "the least output of its region"
        for field, event in (("startup_limit", "start"), ("shutdown_limit", "stop")):
            if (limit := getattr(unit, field)) is not None and limit < low:
                yield (
                    f"units.{name}: {field} {limit:g} is below {least}, {low:g}, so the unit can "
                    f"never {event}"
                )
        if unit.region and unit.convex is None:
            depths = depth(hull(unit.region), *np.transpose(unit.region))
            if depths.max() > 1e-9 * np.max(unit.region):
                output, heat = unit.region[depths.argmax()]
                yield (
                    f"units.{name}: the corner [{output:g}, {heat:g}] lies inside the convex hull "
                    "of region, and is ignored; set convex = false to keep the notch, or "
                    "convex = true to accept the hull"
                )
    for kind, name, part in layout.components():
        for field in ("min_up_hours", "min_down_hours", "duration_hours"):
            hours = getattr(part, field) if field in type(part).model_fields else 0
            if (rounded := layout.whole_steps(hours) * layout.step_hours) > hours * (1 + 1e-9):
                yield (
                    f"{kind}.{name}: {field} {hours:g} is rounded up to {rounded:g}, a whole "
                    f"number of steps of step_hours = {layout.step_hours:g}"
                )
