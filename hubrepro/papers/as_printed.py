"""Slips in the printed equations that the wind hub and the hybrid hub share."""

from collections.abc import Callable

from hubrepro.case.case import Case
from hubrepro.solving.run import Run


def printed_cost(case: Case, gap: float, change: Callable[[Run], None]) -> float:
    """The optimum of a model changed to an equation as printed, which the audit would reject."""
    run = Run(case, gap=gap)
    change(run)
    return run.optimise().value


def reverse_storage(run: Run) -> None:
    """The printed balances: charging supplies the node, and discharging draws from it."""
    for name, store in run.case.storages.items():
        block = run.model.storages[name]
        for s, t in block.charge:
            balance = run.model.balance[store.node, s, t]
            balance.set_value(balance.body + 2 * (block.charge[s, t] - block.discharge[s, t]) == 0)


def never_off(run: Run) -> None:
    """The printed output limits lack the on/off variable, so the minimum holds in every hour."""
    for name, unit in run.case.units.items():
        if unit.min_output:
            run.model.units[name].on.fix(1)
