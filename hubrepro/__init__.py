"""Schedule energy hubs under uncertainty.

The names below, and those of `hubrepro.scenarios`, are the public interface. Each is imported at
its first use, so that a command that solves nothing does not wait for Pyomo.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

_MODULE_OF = {
    "Case": "case.case",
    "load_case": "case.loading",
    "Scenarios": "case.scenario_set",
    "backtest": "analysis.backtest",
    "solve": "methods.solve",
    "export_model": "analysis.export",
    "solve_many": "analysis.solve_many",
    "compare": "analysis.studies",
    "sweep": "analysis.studies",
    "stochastic_value": "analysis.studies",
    "monte_carlo": "analysis.monte_carlo",
    "node_prices": "analysis.node_prices",
    "offer_curves": "methods.offer_curves",
    "read_curve": "reading.curves",
    "read_scenarios": "case.scenario_files",
    "read_series": "reading.series",
    "load_result": "analysis.load_result",
    "Hub": "hub",
    "register_solvers": "_engine.solvers",
    "Result": "results.result",
    "AuditError": "errors",
    "HubError": "errors",
    "InfeasibleError": "errors",
    "InputError": "errors",
    "SolverError": "errors",
    "UnboundedError": "errors",
}

if TYPE_CHECKING:
    from hubrepro import scenarios as scenarios
    from hubrepro._engine.solvers import register_solvers as register_solvers
    from hubrepro.analysis.backtest import backtest as backtest
    from hubrepro.analysis.export import export_model as export_model
    from hubrepro.analysis.load_result import load_result as load_result
    from hubrepro.analysis.monte_carlo import monte_carlo as monte_carlo
    from hubrepro.analysis.node_prices import node_prices as node_prices
    from hubrepro.analysis.solve_many import solve_many as solve_many
    from hubrepro.analysis.studies import compare as compare
    from hubrepro.analysis.studies import stochastic_value as stochastic_value
    from hubrepro.analysis.studies import sweep as sweep
    from hubrepro.case.case import Case as Case
    from hubrepro.case.loading import load_case as load_case
    from hubrepro.case.scenario_files import read_scenarios as read_scenarios
    from hubrepro.case.scenario_set import Scenarios as Scenarios
    from hubrepro.errors import AuditError as AuditError
    from hubrepro.errors import HubError as HubError
    from hubrepro.errors import InfeasibleError as InfeasibleError
    from hubrepro.errors import InputError as InputError
    from hubrepro.errors import SolverError as SolverError
    from hubrepro.errors import UnboundedError as UnboundedError
    from hubrepro.hub import Hub as Hub
    from hubrepro.methods.offer_curves import offer_curves as offer_curves
    from hubrepro.methods.solve import solve as solve
    from hubrepro.reading.curves import read_curve as read_curve
    from hubrepro.reading.series import read_series as read_series
    from hubrepro.results.result import Result as Result

    __version__: str
else:
    # Hidden from type checkers, which would otherwise accept any misspelt name.
    __all__ = sorted([*_MODULE_OF, "scenarios"])

    def __getattr__(name: str) -> Any:
        if name in _MODULE_OF:
            value = getattr(import_module(f"hubrepro.{_MODULE_OF[name]}"), name)
        elif name == "scenarios":
            value = import_module("hubrepro.scenarios")
        elif name == "__version__":
            value = import_module("importlib.metadata").version("hubrepro")
        else:
            raise AttributeError(f"module 'hubrepro' has no attribute {name!r}")
        globals()[name] = value
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__, "__version__"})
