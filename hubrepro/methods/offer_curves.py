"""Offer curves for a market that clears at a price unknown to the hub.

Each price scenario gives one point of each step's curve. The hub may sell more at a higher price,
but never less, and must offer the same at the same price. With net = sell - buy:

    rising   net[s, t] <= net[s', t], where scenario s' has the next higher price in step t
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from numpy.typing import ArrayLike

from hubrepro.case.case import Case
from hubrepro.case.magnitudes import blaming_extreme_numbers
from hubrepro.errors import InputError
from hubrepro.hub import Hub
from hubrepro.methods.names import named
from hubrepro.methods.options import Option
from hubrepro.methods.solve import run_method, solve
from hubrepro.model.builder import Block, at
from hubrepro.results.result import Result
from hubrepro.session import SolveSession

_PRICES = ("buy_price", "sell_price")


@dataclass(frozen=True, eq=False)
class Offers:
    """What `offer_curves` returns: the `curves`, and the result behind them, in `plan`.

    `curves` has the columns step, price and quantity; a negative quantity is a purchase.
    """

    curves: pd.DataFrame
    plan: Result
    market: str

    def cleared(self, prices: ArrayLike) -> np.ndarray:
        """The quantity of the highest point at or below each price, or else of the lowest."""
        prices = np.asarray(prices, dtype=float)
        if prices.shape != (self.plan.case.steps,) or not np.isfinite(prices).all():
            raise InputError(f"prices: needs {self.plan.case.steps} numbers, one per step")
        return np.array(
            [
                curve.quantity.iloc[max(0, curve.price.searchsorted(price, side="right") - 1)]
                for price, (_, curve) in zip(prices, self.curves.groupby("step"), strict=True)
            ]
        )

    def settle(self, prices: ArrayLike, penalty: float, **settings: Any) -> Result:
        """Deliver what clears at these prices, with the plan's commitment.

        Any difference is traded at prices that are worse by `penalty`, per unit of energy. It
        flows through the same connection, so the result's trade is what is delivered: within the
        market's limits, and under its peak charge. The penalty is the added cost "imbalance".
        """
        penalty = Option(float, "").parse("penalty", penalty)
        if self.plan._is_extended:
            raise InputError(
                "settle: these offers come from a Hub whose model may have been extended, and "
                "settling builds another model, without the additions"
            )
        sold, prices = self.cleared(prices), np.asarray(prices, dtype=float)
        case = self.plan.case.with_scenarios(self.plan.case.scenarios.mean())
        keys = [key for key in _PRICES if getattr(case.markets[self.market], key) is not None]
        hub = Hub(
            case.edit(markets={self.market: dict.fromkeys(keys, prices) | {"day_ahead": False}})
        )
        model = hub.model
        block = model.markets[self.market]
        block.shortfall = pyo.Var(model.scenarios, model.steps, bounds=(0, None))
        block.surplus = pyo.Var(model.scenarios, model.steps, bounds=(0, None))

        @block.Constraint(model.scenarios, model.steps)
        def delivery(b: Block, s: str, t: int) -> object:
            return _net_sale(b, s, t) == float(sold[t - 1]) + b.surplus[s, t] - b.shortfall[s, t]

        imbalance = pyo.quicksum([*block.shortfall.values(), *block.surplus.values()])
        hub.add_cost("imbalance", case.step_hours * penalty * imbalance)
        with blaming_extreme_numbers(hub.case, {"penalty": penalty}):
            return solve(hub, "expected", first_stage=self.plan, **settings)


def _net_sale(market: Block, s: str, t: int) -> Any:
    sides = (market.component("sell"), 1), (market.component("buy"), -1)
    return sum(sign * at(trade)(s, t) for trade, sign in sides if trade is not None)


def offer_curves(case: Case | Hub, market: str, **settings: Any) -> Offers:
    """The curves of least expected cost. `settings` are `solve`'s solver, gap and time_limit."""
    hub, case = case, case.case if isinstance(case, Hub) else case
    named(case, [market], ["markets"])
    keys = (("markets", market, field) for field in _PRICES)
    prices, *others = (case.profiles[key] for key in keys if key in case.profiles)
    if others and not np.array_equal(prices, others[0]):
        raise InputError(
            f"{case.source}: markets.{market}: an offer curve needs one price both ways"
        )
    session, names = SolveSession(hub, **settings), case.scenarios.names
    session.additions.check_objective("offer_curves")
    trade = session.model.markets[market]
    with session.extension() as block:
        block.rising = pyo.ConstraintList()
        for t, column in enumerate([] if case.markets[market].day_ahead else prices.T, 1):
            for low, high in pairwise(np.argsort(column)):
                rise = _net_sale(trade, names[high], t) - _net_sale(trade, names[low], t)
                block.rising.add(rise == 0 if column[low] == column[high] else rise >= 0)
        plan = run_method(session, "expected", {})
    trades = plan.schedule["markets", market]
    points = trades.assign(price=prices.ravel(), quantity=trades.sell - trades.buy)
    curves = points.groupby(["step", "price"]).quantity.first()
    # The solver's rounding may leave a dip of a millionth, which an exchange would refuse.
    return Offers(curves.groupby("step").cummax().reset_index(), plan, market)
