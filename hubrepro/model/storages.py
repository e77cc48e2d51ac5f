"""A store of energy. Charge and discharge are measured at the node.

    bounds           min_level <= level <= capacity
    inventory        level[t] = hourly_retention^step_hours * level[t-1] + step_hours *
                                (charge_efficiency * charge - discharge / discharge_efficiency)
    final            level[last step] >= final_level
    charge_mode      charge    <= max_charge    * charging
    discharge_mode   discharge <= max_discharge * (1 - charging)
    cost             step_hours * discharge_cost * discharge

Without the binary `charging`, a full store would burn energy in its own losses whenever the
price is negative. See modes.py for it.
"""

import pyomo.environ as pyo

from hubrepro.case.components import Storage
from hubrepro.model.ledger import Block, Ledger, at


def add(block: Block, store: Storage, ledger: Ledger) -> None:
    grid, hours = ledger.grid, ledger.case.step_hours
    block.charge = pyo.Var(*grid, bounds=(0, store.max_charge))
    block.discharge = pyo.Var(*grid, bounds=(0, store.max_discharge))
    block.level = pyo.Var(*grid, bounds=(store.min_level, store.capacity))
    limits = store.max_charge, store.max_discharge
    ledger.one_way("charging", block.charge, block.discharge, limits)

    @block.Constraint(*grid)
    def inventory(b: Block, s: str, t: int) -> object:
        previous = b.level[s, t - 1] if t > 1 else store.level_at_start
        return b.level[s, t] == (
            store.hourly_retention**hours * previous
            + hours * store.charge_efficiency * b.charge[s, t]
            - hours / store.discharge_efficiency * b.discharge[s, t]
        )

    block.final = pyo.Constraint(
        ledger.model.scenarios,
        rule=lambda b, s: b.level[s, ledger.case.steps] >= store.least_level_at_end,
    )
    ledger.inject(store.node, lambda s, t: block.discharge[s, t] - block.charge[s, t])
    ledger.pay(store.discharge_cost, at(block.discharge))
