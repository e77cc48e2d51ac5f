"""HiGHS, given a whole program at once, and afterwards only what has changed."""

from typing import Any

import highspy
import numpy as np

from hubrepro._engine.matrix import Program
from hubrepro._engine.scaling import objective_base
from hubrepro._engine.settings import solver_seed
from hubrepro.errors import SolverError
from hubrepro.signals import despite_callbacks

STATUS = highspy.HighsModelStatus
UNBOUNDED = (STATUS.kUnbounded, STATUS.kUnboundedOrInfeasible)
ENDINGS = (STATUS.kOptimal, STATUS.kInfeasible, *UNBOUNDED, STATUS.kTimeLimit)
# A linear program with fewer entries than this is over before anyone could wait for Ctrl-C.
_QUICK = 20_000
# With few integers, branching proves the optimum in less time than these heuristics take.
_FEW_INTEGERS = 200
_HEURISTICS = ("feasibility_jump", "rins", "rens", "root_reduced_cost")


class WarmSolver:
    """A program inside HiGHS. It is solved as a linear program unless it is given a `gap`.

    HiGHS holds it per unit, but all that goes in or comes out here is in the user's units.
    """

    def __init__(
        self,
        program: Program,
        costs: np.ndarray,
        gap: float | None = None,
        time_limit: float | None = None,
        constant: float = 0,
    ) -> None:
        self.highs: Any = highspy.Highs()
        self.time_limit = time_limit
        self.is_branched = gap is not None and bool(program.is_integer.any())
        # One core for each solve: jobs share out the work, and the machine must not matter.
        self.set_options(output_flag=False, parallel="off", random_seed=solver_seed())
        self.set_options(mip_rel_gap=float(gap or 0), mip_abs_gap=1e-9)
        if self.is_branched and program.is_integer.sum() <= _FEW_INTEGERS:
            self.set_options(**{f"mip_heuristic_run_{name}": False for name in _HEURISTICS})
            # From the poorer first solution, a restart in HiGHS 1.16 can cut the optimum off.
            self.set_options(mip_allow_restart=False)
        if self.is_branched or program.matrix.nnz > _QUICK:
            # Python sees a signal only while HiGHS calls back into it.
            self.highs.HandleKeyboardInterrupt = True
        self._rows, self._columns = program.row_bases, program.column_bases
        self.base = objective_base(costs * self._columns, program.base_cost)
        program, costs = program.per_unit(), costs * self._columns / self.base
        matrix, layout = program.matrix, highspy.MatrixFormat.kRowwise
        self._call(
            "passModel",
            *(len(costs), matrix.shape[0], matrix.nnz),
            *(int(layout), int(highspy.ObjSense.kMinimize), constant / self.base),
            *(costs, program.low, program.high, program.row_low, program.row_high),
            *(matrix.indptr, matrix.indices, matrix.data),
            (program.is_integer & self.is_branched).astype(np.int32),
        )

    def _call(self, name: str, *arguments: Any) -> None:
        """A call that HiGHS refuses would leave it solving some other program."""
        if getattr(self.highs, name)(*arguments) == highspy.HighsStatus.kError:
            raise SolverError(f"highs refused the model in {name}; a number may be too large")

    def set_options(self, **options: Any) -> None:
        for name, value in options.items():
            self._call("setOptionValue", name, value)

    def clear(self) -> None:
        """Start the next run cold."""
        self._call("clearSolver")

    def start_from(self, basis: highspy.HighsBasis) -> None:
        """HiGHS repairs a basis that is singular, and ignores one of another size."""
        self.highs.setBasis(basis)
        # Devex pricing. The default would first spend a solve on each row of the basis.
        self.set_options(simplex_dual_edge_weight_strategy=1)

    def set_costs(self, columns: np.ndarray, costs: np.ndarray) -> None:
        self._call(
            "changeColsCost", len(columns), columns, costs * self._columns[columns] / self.base
        )

    def set_bounds(self, columns: np.ndarray, low: np.ndarray, high: np.ndarray) -> None:
        bases = self._columns[columns]
        self._call("changeColsBounds", len(columns), columns, low / bases, high / bases)

    def set_rows(self, rows: np.ndarray, low: np.ndarray, high: np.ndarray) -> None:
        bases = self._rows[rows]
        self._call("changeRowsBounds", len(rows), rows, low / bases, high / bases)

    def follow(self, old: Program, new: Program, costs: np.ndarray, constant: float) -> None:
        """Turn one linear program into another that begins with its rows, and keep the basis."""
        count, self._rows = len(old.row_low), new.row_bases
        self.base = objective_base(costs * self._columns, new.base_cost)
        rows = np.flatnonzero(
            (old.row_low != new.row_low[:count]) | (old.row_high != new.row_high[:count])
        )
        self.set_rows(rows, new.row_low[rows], new.row_high[rows])
        columns = np.flatnonzero((old.low != new.low) | (old.high != new.high))
        self.set_bounds(columns, new.low[columns], new.high[columns])
        self.set_costs(np.arange(len(costs)), costs)
        self._call("changeObjectiveOffset", constant / self.base)
        if len(new.row_low) > count:
            new = new.per_unit()
            more, limits = new.matrix[count:], (new.row_low[count:], new.row_high[count:])
            entries = more.nnz, more.indptr[:-1], more.indices, more.data
            self._call("addRows", more.shape[0], *limits, *entries)

    def run(self) -> Any:
        """How HiGHS ended."""
        for _ in range(2):
            if self.time_limit:
                # Its clock runs on from one linear program to the next.
                spent = 0 if self.is_branched else self.highs.getRunTime()
                self.set_options(time_limit=spent + self.time_limit)
            has_failed = despite_callbacks(self.highs.run) == highspy.HighsStatus.kError
            if self.highs.getModelStatus() == STATUS.kMemoryLimit:
                raise SolverError("highs ran out of memory; use fewer steps or scenarios")
            status = STATUS.kSolveError if has_failed else self.highs.getModelStatus()
            if status in ENDINGS or self.is_branched:
                break
            # An old basis can leave the simplex method stuck where a cold start is not.
            self.clear()
        return status

    def solve(self) -> float:
        """The optimum: inf if infeasible, and -inf if unbounded or if HiGHS can't tell which."""
        status = self.run()
        if status == STATUS.kOptimal:
            return self.highs.getObjectiveValue() * self.base
        if status == STATUS.kInfeasible or status in UNBOUNDED:
            return np.inf if status == STATUS.kInfeasible else -np.inf
        raise SolverError(
            f"highs stopped short of an optimum: {self.highs.modelStatusToString(status)}"
        )

    def distance(self) -> float:
        """From the objective of the solution found down to the bound proved."""
        if self.is_branched:
            found, bound = self.highs.getObjectiveValue(), self.highs.getInfo().mip_dual_bound
            return max(0.0, found - bound) * self.base
        return 0.0 if self.highs.getModelStatus() == STATUS.kOptimal else np.inf

    def values(self) -> np.ndarray:
        return np.array(self.highs.getSolution().col_value) * self._columns

    def reduced_costs(self) -> np.ndarray:
        return np.array(self.highs.getSolution().col_dual) * self.base / self._columns

    def duals(self) -> np.ndarray:
        return np.array(self.highs.getSolution().row_dual) * self.base / self._rows

    def dual_reach(self, side: int) -> np.ndarray:
        """For each row, how far up (1) or down (-1) its limit can go before its dual may change."""
        status, ranging = self.highs.getRanging()
        if status != highspy.HighsStatus.kOk:
            return np.full(len(self._rows), -side * np.inf)
        is_basic = [s == highspy.HighsBasisStatus.kBasic for s in self.highs.getBasis().row_status]
        reach = ranging.row_bound_up if side > 0 else ranging.row_bound_dn
        return np.where(is_basic, -side * np.inf, reach.value_) * self._rows
