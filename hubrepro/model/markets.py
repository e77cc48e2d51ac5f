"""A market buys at `buy_price` and sells at `sell_price`.

    bounds      0 <= buy <= max_buy,  0 <= sell <= max_sell
    buy_mode    buy  <= max_buy  * (1 - selling)        only with both prices
    sell_mode   sell <= max_sell * selling
    peak_floor  buy <= peak                             only with a peak_price
    cost        step_hours * (buy_price * buy - sell_price * sell) + peak_price * peak

A day-ahead market's variables have no scenario index: they belong to the first stage.
See modes.py for `selling`.
"""

import pyomo.environ as pyo

from hubrepro.case.components import Market
from hubrepro.model.ledger import Block, Ledger, at


def add(block: Block, market: Market, ledger: Ledger) -> None:
    if market.buy_price is not None:
        buy_price = ledger.given(block, "buy_price")
        block.buy = ledger.flow(block, "max_buy", market.day_ahead)
        buy = at(block.buy)
        ledger.inject(market.node, buy)
        ledger.pay(1, lambda s, t: buy_price(s, t) * buy(s, t))
    if market.sell_price is not None:
        sell_price = ledger.given(block, "sell_price")
        block.sell = ledger.flow(block, "max_sell", market.day_ahead)
        sell = at(block.sell)
        ledger.inject(market.node, lambda s, t: -sell(s, t))
        ledger.pay(-1, lambda s, t: sell_price(s, t) * sell(s, t))
    if market.is_two_way:
        ledger.one_way("selling", block.sell, block.buy, ("max_sell", "max_buy"))
    if market.peak_price:
        # Like all of the second stage it has a step: the last, in which it is paid.
        last = ledger.case.steps
        block.peak = pyo.Var(ledger.model.scenarios, [last], bounds=(0, None))
        block.peak_floor = pyo.Constraint(
            *ledger.grid, rule=lambda b, s, t: buy(s, t) <= b.peak[s, last]
        )
        ledger.costs.append(lambda s, t: market.peak_price * block.peak[s, t] if t == last else 0)
