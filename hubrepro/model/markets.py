"""A market buys at `buy_price` and sells at `sell_price`.

    bounds      0 <= buy <= max_buy,  0 <= sell <= max_sell
    buy_mode    buy  <= max_buy  * (1 - selling)        only with both prices
    sell_mode   sell <= max_sell * selling
    cost        step_hours * (buy_price * buy - sell_price * sell)

A day-ahead market's variables have no scenario index: they belong to the first stage.
See modes.py for `selling`.
"""

import pyomo.environ as pyo

from hubrepro.case.components import Market
from hubrepro.model.ledger import Block, Ledger, at


def add(block: Block, market: Market, ledger: Ledger) -> None:
    index = (ledger.model.steps,) if market.day_ahead else ledger.grid
    if market.buy_price is not None:
        block.buy_price = ledger.profile()
        block.buy = pyo.Var(*index, bounds=(0, market.max_buy))
        buy = at(block.buy)
        ledger.inject(market.node, buy)
        ledger.pay(1, lambda s, t: block.buy_price[s, t] * buy(s, t))
    if market.sell_price is not None:
        block.sell_price = ledger.profile()
        block.sell = pyo.Var(*index, bounds=(0, market.max_sell))
        sell = at(block.sell)
        ledger.inject(market.node, lambda s, t: -sell(s, t))
        ledger.pay(-1, lambda s, t: block.sell_price[s, t] * sell(s, t))
    if market.is_two_way:
        ledger.one_way("selling", block.sell, block.buy, (market.max_sell, market.max_buy))
