import pyomo.environ as pyo

from hubrepro._engine.pyomo_internals import members


def test_this_pyomo_still_has_the_private_parts_that_we_read():
    model = pyo.ConcreteModel()
    model.x = pyo.Var()
    model.one = pyo.Constraint(expr=model.x <= 1)
    model.many = pyo.Constraint(
        range(3), rule=lambda m, k: m.x <= k if k != 1 else pyo.Constraint.Skip
    )
    model.table = pyo.Var(["b", "a"], pyo.RangeSet(3))
    for family in (model.one, model.many, model.table):
        assert list(members(family)) == list(family.values()), "mend _engine/pyomo_internals.py"
