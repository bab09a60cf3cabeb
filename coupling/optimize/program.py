"""Linear and mixed-integer programs, built from arrays and maximised by HiGHS."""

from dataclasses import dataclass
from math import inf

import highspy
import numpy as np
from numpy.typing import ArrayLike

from coupling.network.model import Array
from coupling.network.wells import Indices


class Program:
    """Arguments broadcast together; `columns` and `rows` return indices of that shape."""

    def __init__(self) -> None:
        self._columns: list[Array] = []
        self._rows: list[Array] = []
        self._entries: list[Array] = []
        self.column_count = 0
        self.row_count = 0

    def columns(
        self, value: ArrayLike, lower: ArrayLike, upper: ArrayLike, integer: bool = False
    ) -> Indices:
        block = _stacked(value, lower, upper, integer)
        self._columns.append(block.reshape(4, -1))
        first, self.column_count = self.column_count, self.column_count + block[0].size
        return np.arange(first, self.column_count).reshape(block.shape[1:])

    def rows(self, lower: ArrayLike, upper: ArrayLike) -> Indices:
        block = _stacked(lower, upper)
        self._rows.append(block.reshape(2, -1))
        first, self.row_count = self.row_count, self.row_count + block[0].size
        return np.arange(first, self.row_count).reshape(block.shape[1:])

    def add(self, rows: ArrayLike, columns: ArrayLike, coefficients: ArrayLike) -> None:
        """No row and column may be given twice."""
        self._entries.append(_stacked(rows, columns, coefficients).reshape(3, -1))

    def load(self, highs: highspy.Highs, relax: bool) -> None:
        value, lower, upper, integer = np.concatenate(self._columns, axis=1)
        row_lower, row_upper = np.concatenate(self._rows, axis=1)
        entries = np.concatenate(self._entries, axis=1)
        entries = entries[:, np.abs(entries[2]) > 1e-9]
        row, column, coefficient = entries[:, np.argsort(entries[1], kind="stable")]
        starts = np.searchsorted(column, np.arange(self.column_count))
        highs.passModel(
            self.column_count,
            self.row_count,
            row.size,
            int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMaximize),
            0.0,
            value,
            lower,
            upper,
            row_lower,
            row_upper,
            starts.astype(np.int32),
            row.astype(np.int32),
            np.ascontiguousarray(coefficient),
            (integer * (not relax)).astype(np.int32),
        )


@dataclass(frozen=True, eq=False)
class Solution:
    objective: float
    values: Array
    row_values: Array
    row_prices: Array  # the objective's gain per unit rise of a row's bound; LPs only
    column_prices: Array


class Solver:
    """One HiGHS instance. An LP of the same shape as the last starts from its basis."""

    def __init__(self, **options: float | str | bool) -> None:
        self._highs = highspy.Highs()
        for name, value in {"output_flag": False, "threads": 1, **options}.items():
            self._highs.setOptionValue(name, value)
        self._shape = (0, 0)

    def solve(self, program: Program, relax: bool = False, seconds: float = inf) -> Solution | None:
        """None where no feasible point was found."""
        highs, shape = self._highs, (program.row_count, program.column_count)
        basis = highs.getBasis() if shape == self._shape else None
        program.load(highs, relax)
        if basis is not None and basis.valid:
            highs.setBasis(basis)
        self._shape = shape
        # HiGHS counts time over the life of the instance.
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        solution = self._run()
        if solution is None and basis is not None:
            highs.clearSolver()
            return self._run()
        return solution

    def fix(self, columns: Indices, values: Array) -> Solution | None:
        """The last LP again, with these columns held at these values."""
        self._highs.changeColsBounds(columns.size, columns.astype(np.int32), values, values)
        return self._run()

    def rebound(self, rows: Indices, lower: Array, upper: Array) -> Solution | None:
        """The last LP again, with new bounds on these rows."""
        for row, low, high in zip(rows.tolist(), lower.tolist(), upper.tolist(), strict=True):
            self._highs.changeRowBounds(row, low, high)
        return self._run()

    def row_price_when_eased(self, row: int, upper: float, ease: float) -> float:
        """The price of a row of the last LP just above its bound, where duals can be ambiguous."""
        self._highs.changeRowBounds(row, -inf, upper + ease)
        solution = self._run()
        self._highs.changeRowBounds(row, -inf, upper)
        return float("nan") if solution is None else float(solution.row_prices[row])

    def _run(self) -> Solution | None:
        highs = self._highs
        highs.run()
        info = highs.getInfo()
        if info.primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
            return None
        found = highs.getSolution()
        return Solution(
            info.objective_function_value,
            np.array(found.col_value),
            np.array(found.row_value),
            np.array(found.row_dual),
            np.array(found.col_dual),
        )


def _stacked(*arrays: ArrayLike) -> Array:
    block = np.empty((len(arrays), *np.broadcast(*arrays).shape))
    for index, array in enumerate(arrays):
        block[index] = array
    return block
