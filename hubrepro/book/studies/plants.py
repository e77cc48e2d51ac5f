"""The plants that the contest runs, and the year that they run through."""

from functools import cache

import pandas as pd

from hubrepro import Case
from hubrepro.case.loading import load_case
from hubrepro.case.scenario_set import single_scenario
from hubrepro.case.schema import parse_layout
from hubrepro.papers import mulvey_hub, public
from hubrepro.papers.mulvey_hub.calibration import uncommitted

RATING = 100
# With no forecast of the spread, a plan would not care in which market it trades. Expecting to lose
# this many $/MWh on any imbalance makes it trade all that it foresees ahead.
RELUCTANCE = 0.1
FORECASTS = {"day_ahead_price": "day_ahead_price"} | {
    column: f"{column}_forecast" for column in ("shortfall_price", "surplus_price", "power", "wind")
}


def history() -> pd.DataFrame:
    """Prices and wind are Denmark's. The demands, from other places, are set beside them by row."""
    danish, others = public.table("denmark"), public.year()
    # The year's mean demand for power is the calibrated day's, and its peak for heat is that day's.
    level = load_case(f"{mulvey_hub.NAME}-recovered").series.power.mean()
    demands = {
        "power": level * others.rts_load_actual / others.rts_load_actual.mean(),
        "power_forecast": level * others.rts_load_forecast / others.rts_load_actual.mean(),
        "heat": others.heat / others.heat.max(),
    }
    hours = danish.assign(**{name: column.to_numpy() for name, column in demands.items()})
    return with_one_imbalance_price(hours.set_axis(pd.to_datetime(hours.index)))


def with_one_imbalance_price(hours: pd.DataFrame) -> pd.DataFrame:
    return hours.assign(
        shortfall_price=hours.imbalance_price,
        surplus_price=hours.imbalance_price,
        shortfall_price_forecast=hours.day_ahead_price + RELUCTANCE,
        surplus_price_forecast=hours.day_ahead_price - RELUCTANCE,
    )


@cache
def _blank_day() -> pd.DataFrame:
    return 0 * history().iloc[:24].set_axis(public.HOURS)


def committed_hub() -> Case:
    """The calibrated Mulvey hub. It can't sell, so it must be free to spill what it overbought."""
    case = load_case(f"{mulvey_hub.NAME}-recovered")
    # With spill, a negative price would pay for endless purchases.
    limit = round(case.profiles["loads", "power", "demand"].max() * history().power.max())
    case = case.edit(markets={"real_time": None})
    return Case.assemble(case, _blank_day(), single_scenario(), case.source).edit(
        nodes={"power": {"spill": True}, "heat": {"spill": True}},
        markets={
            "day_ahead": {"node": "grid", "max_buy": limit},
            "shortfall": {"node": "grid", "buy_price": "shortfall_price", "max_buy": limit},
        },
        # An imbalance flows through the same grid connection as the day-ahead purchase.
        lines={"connection": {"nodes": ["grid", "power"], "limit": limit}},
    )


def hub_all_on() -> Case:
    case = committed_hub()
    return case.edit(units={name: {"must_run": True} for name in case.units})


def hub() -> Case:
    """Its units need no commitment, so the purchase is all that a plan decides."""
    return uncommitted(hub_all_on())


def wind_farm() -> Case:
    """It may sell anything up to its rating ahead, and settles the difference afterwards."""
    markets = {
        "day_ahead": {"sell_price": "day_ahead_price", "max_sell": RATING, "day_ahead": True},
        "shortfall": {"buy_price": "shortfall_price", "max_buy": RATING},
        "surplus": {"sell_price": "surplus_price", "max_sell": RATING},
    }
    layout = {
        "steps": 24,
        "renewables": {"wind": {"node": "farm", "available": {"column": "wind", "scale": RATING}}},
        "markets": {name: {"node": "farm"} | market for name, market in markets.items()},
    }
    return Case.assemble(parse_layout(layout, "farm"), _blank_day(), single_scenario(), "farm")
