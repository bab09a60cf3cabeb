"""The continuous optimum for a given set of open wells and routes."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np

from coupling.network.audit import LIMIT_TOLERANCE, PRESSURE_LIMIT_TOLERANCE, PRESSURE_TOLERANCE
from coupling.network.day import TRICKLE, Day, Operation
from coupling.network.model import Array
from coupling.network.wells import STREAMS
from coupling.optimize.auto.linear import Scales
from coupling.optimize.auto.step import GAS_LIFT, RATE, Point, Step
from coupling.optimize.method import Deadline
from coupling.optimize.program import Solution, Solver

WIDEST = 0.5
MOST_STEPS = 80
CALM_RADIUS, CALM_GAIN = 0.04, 1e-5  # a quick polish ends when more reach would gain this little
PATIENCE = 3  # LPs in a row that cannot mend a shortfall before a well is shut


@dataclass(frozen=True, eq=False)
class Candidate:
    """An operation that passes the audit, but for least pressures missed by `unmet` in all."""

    operation: Operation
    merit: float
    unmet: float
    feed_prices: Array  # [node, stream]
    converged: bool = True
    step: Step | None = None  # an LP whose optimum this is, if it is wide enough to give prices

    def beats(self, other: "Candidate | None", by: float = 0.0) -> bool:
        if other is None:
            return True
        if abs(self.unmet - other.unmet) > PRESSURE_LIMIT_TOLERANCE:
            return self.unmet < other.unmet
        return self.merit > other.merit + by * abs(other.merit)


def step_solver() -> Solver:
    return Solver(
        presolve="off", primal_feasibility_tolerance=1e-9, dual_feasibility_tolerance=1e-7
    )


class Radii:
    """A trust region for each control of each well, as a fraction of its size."""

    def __init__(self, count: int, radius: float) -> None:
        self.radius = np.full((2, count), radius)
        self._streak = np.zeros((2, count))  # signed count of full steps the same way
        self._widest = WIDEST
        self._steps = 0

    def update(self, point: Point, move: Array) -> None:
        radius, streak = self.radius[:, point.well], self._streak[:, point.well]
        full = np.abs(move) >= 0.99 * radius
        way = np.sign(move) * full
        onward = way * streak > 0
        factor = np.where(way * streak < 0, 0.4, np.where(np.abs(streak) >= 2, 2.0, 1.0))
        radius = np.where(full, radius * factor, np.clip(1.5 * np.abs(move), radius / 4, radius))
        # A resting control keeps some reach, so that it can answer those still on the move.
        radius = np.maximum(radius, 0.2 * np.max(radius * onward, initial=0.0))
        self._steps += 1
        if self._steps > 20:
            self._widest = 0.8 * min(self._widest, radius.max(initial=0.0) / 0.8**3)
        self.radius[:, point.well] = np.minimum(radius, self._widest)
        self._streak[:, point.well] = np.where(onward, streak + way, way)

    def at(self, point: Point) -> Array:
        """Wide enough to mend what is broken at the point."""
        broken = np.max(point.excess * ~point.day.shared.is_pressure, initial=0.0)
        needed = np.minimum(np.maximum(point.shortfall / 15, 2 * broken), WIDEST / 2)
        self.radius[:, point.well] = np.maximum(self.radius[:, point.well], needed)
        return np.maximum(self.radius[:, point.well], 1e-7)


class Polisher:
    def __init__(self, day: Day, scales: Scales, solver: Solver, deadline: Deadline) -> None:
        self._day, self._scales, self._solver, self._deadline = day, scales, solver, deadline
        self.steps = 0  # LPs so far: the measure of effort
        shared = day.shared
        self._is_floor = shared.sign < 0
        self._allowed = 0.5 * np.where(
            shared.is_pressure, PRESSURE_LIMIT_TOLERANCE, LIMIT_TOLERANCE
        )

    def polish(
        self, start: Operation, radius: float, precision: float, to_beat: float = -inf
    ) -> Candidate | None:
        """Wells that cannot be made to flow are shut. Gives up once `to_beat` is out of reach."""
        day, scales = self._day, self._scales
        point = Point(day, self._within_bounds(start))
        radii = Radii(day.wells.count, radius)
        best: Candidate | None = None
        prices = np.tile(scales.prices, (len(point.feed), 1))
        stuck, steps, last_lack = 0, 0, inf
        quick = precision >= CALM_RADIUS / 10
        while steps < MOST_STEPS:
            reach = radii.at(point)
            merit = scales.merit(day, point.operation)
            settled = steps > 0 and reach.max(initial=0.0) <= precision
            if self._holds(point):
                unmet = float(np.sum(point.excess * (point.excess > self._allowed)))
                here = Candidate(point.operation, merit, unmet, prices, converged=False)
                if here.beats(best, 1e-8):
                    best = here
                if settled or not point.well.size or (unmet and stuck >= PATIENCE):
                    return best and replace(best, feed_prices=prices, converged=True)
            if self._deadline.passed:
                break
            step = Step(point, scales, reach)
            solution = self._solver.solve(step.program)
            if solution is None:
                break
            steps += 1
            self.steps += 1
            lacks = solution.values[step.shortfalls].sum(axis=0)
            overruns = solution.values[step.network.overruns]
            lack = lacks.sum() + 100 * overruns.sum()
            move = step.taken(solution)
            if lack < 1e-5:
                stuck, prices = 0, step.network.feed_prices(solution)
                hope = merit + scales.value * (solution.objective + 4 * abs(solution.objective))
                if steps >= 3 and hope < to_beat:
                    return None
            else:
                stuck += lack > 0.9 * last_lack
            last_lack = lack
            radii.update(point, move)
            operation = self._moved(point, move)
            losers = self._trickling(point, operation)
            if stuck >= PATIENCE:
                losers = np.union1d(losers, self._hopeless(step, solution, lacks, overruns))
            if losers.size:
                operation, stuck, last_lack = operation.without(losers), 0, inf
                widest = max(float(reach.max()), radius / 2) if lack >= 1e-5 else 0.0
                if widest:
                    radii, steps = Radii(day.wells.count, widest), 0
            point = Point(day, operation)
            may_end = (
                quick and lack < 1e-5 and not losers.size and reach.max(initial=0) <= CALM_RADIUS
            )
            if may_end and (end := self._ended_early(step, solution, point, move, reach)):
                if best and not end.beats(best, 1e-8):
                    return replace(end, operation=best.operation, merit=best.merit)
                return end
        return best

    def _ended_early(
        self, step: Step, solution: Solution | None, point: Point, move: Array, reach: Array
    ) -> Candidate | None:
        """If the LP was not held back by its trust region, mend its small errors and stop."""
        assert solution
        scales, start = self._scales, step.point
        merit = scales.merit(self._day, point.operation)
        if step.gain_from_more_reach(solution) * scales.value > CALM_GAIN * abs(merit):
            return None
        # Saving free lift gas is worth too little to show in that gain.
        saved = -np.sum((move * start.size * (np.abs(move) >= 0.99 * reach))[GAS_LIFT])
        if saved > 0.2 * np.sum(reach[GAS_LIFT] * start.controls[GAS_LIFT]):
            return None
        for _ in range(3):
            if self._holds(point) and np.all(point.excess <= self._allowed):
                prices = step.network.feed_prices(solution)
                merit = scales.merit(self._day, point.operation)
                wide = step if np.median(reach) >= CALM_RADIUS / 8 else None
                return Candidate(point.operation, merit, 0.0, prices, step=wide)
            solution = step.corrected(self._solver, solution, point)
            if solution is None or solution.values[step.shortfalls].any():
                return None
            point = Point(self._day, self._moved(start, step.taken(solution)))
        return None

    def _holds(self, point: Point) -> bool:
        return bool(
            point.flows.converged
            and np.all(point.shortfall <= 0.2 * PRESSURE_TOLERANCE)
            and np.all((point.excess <= self._allowed) | self._is_floor)
        )

    def _within_bounds(self, operation: Operation) -> Operation:
        day = self._day
        operation = operation.without(np.flatnonzero(~day.available))
        well = operation.open
        rate = np.clip(operation.rate[well], day.min_rate[well], day.max_rate[well])
        lift = np.clip(operation.lift[well], day.min_lift[well], day.max_lift[well])
        return operation.changed(well, operation.node[well], rate, lift)

    @staticmethod
    def _moved(point: Point, move: Array) -> Operation:
        controls = np.minimum(point.controls + move * point.size, point.upper)
        controls = np.where(controls < point.lower + 1e-9 * point.size, point.lower, controls)
        return point.operation.changed(point.well, point.node, *controls)

    def _trickling(self, point: Point, moved: Operation) -> np.ndarray:
        """Wells that the LP would take below the least rate that counts as flowing."""
        least = 1.001 * TRICKLE * self._day.top_rate[point.well]
        return point.well[moved.rate[point.well] <= least]

    def _hopeless(
        self, step: Step, solution: Solution, lacks: Array, overruns: Array
    ) -> np.ndarray:
        """The wells to shut when the LP cannot meet every constraint."""
        point, day = step.point, self._day
        if lacks.max(initial=0.0) > 1e-6:
            # The worst on each node: its neighbours may flow once it is gone.
            order = np.argsort(-lacks, kind="stable")
            first = order[np.unique(point.node[order], return_index=True)[1]]
            return point.well[first[lacks[first] > max(1e-6, 0.1 * lacks.max())]]
        if not np.any(overruns[~self._is_floor] > 1e-9):
            return point.well[:0]
        streams = day.wells.streams(point.well, point.controls[RATE], point.controls[GAS_LIFT])
        burden = -(step.network.feed_prices(solution)[point.node] * streams).reshape(-1, STREAMS)
        worth = np.maximum(streams @ self._scales.prices, 1e-9)
        return point.well[[np.argmax(burden.sum(axis=1) / worth)]]
