"""Which wells to open, and where to: a MILP on the coarse tables and the linearised network."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf

import numpy as np

from coupling.network.day import SHUT, Day, Operation
from coupling.network.gathering import Flows
from coupling.network.model import Array
from coupling.network.wells import Indices
from coupling.optimize.auto.linear import WELL_VALUE, NetworkRows, Scales
from coupling.optimize.auto.samples import Samples, busy_feed, sample
from coupling.optimize.auto.tables import LiftTables
from coupling.optimize.method import Deadline
from coupling.optimize.program import Program, Solution, Solver

MOST_FREE_WELLS = 14  # the others keep the choice that rounding the LP gave them
SAMPLES_OF_A_HELD_WELL = 6
RUINOUS = 3 * WELL_VALUE


@dataclass(frozen=True, eq=False)
class Proposal:
    operation: Operation
    merit: float  # as the coarse model sees it


class CoarseModel:
    """A binary for each route, and a blend of that route's samples which sums to it."""

    def __init__(
        self, day: Day, scales: Scales, feed: Array, flows: Flows, samples: Samples, held: Array
    ) -> None:
        """`held[route]` is 1 or 0 where the choice is made already, and NaN where it is free."""
        self._day, self._scales, self._feed, self._samples = day, scales, feed, samples
        self._well, self._node = well, node = day.facilities.route_well, day.facilities.route_node
        self.program = program = Program()
        excess = day.shared.excess(flows)
        network = NetworkRows(program, day, scales, feed, flows, excess, 0.05, absolute=True)
        self.blend = program.columns(0 * samples.rate, 0.0, inf)
        network.feed(self.blend, samples.node, samples.streams)
        self.chosen = program.columns(0.0, held == 1, held != 0, integer=True)
        totals = program.rows(np.zeros(well.size), 0.0)
        program.add(totals[samples.route], self.blend, 1.0)
        program.add(totals, self.chosen, -1.0)
        self._one_route = program.rows(-inf, np.ones(day.wells.count))
        program.add(self._one_route[well], self.chosen, 1.0)

        # An open well is sampled at its node's pressure or above; without a choke, exactly there.
        above = samples.pressure - flows.pressure[samples.node]
        for level, side, binds in (
            (samples.levels[-1], 1.0, held != 0),
            (samples.levels[0], -1.0, (held != 0) & ~day.wells.has_choke[well]),
        ):
            reach = abs(level - 1) * flows.pressure[node[binds]]
            rows = np.zeros(well.size, dtype=np.int64)
            rows[binds] = program.rows(-inf, reach)
            program.add(rows[binds], network.pressure_change[node[binds]], side)
            program.add(rows[binds], self.chosen[binds], reach)
            program.add(rows[samples.route], self.blend, -side * above * binds[samples.route])
        slips = program.columns(np.full((2, len(feed)), -0.05 * scales.field), 0.0, inf)
        program.add(network.pressure_rows, slips, [[1.0], [-1.0]])

    def exclude(self, nodes: Indices) -> None:
        was = nodes[self._well] == self._node
        row = self.program.rows(1.0 - was.sum(), inf)
        self.program.add(row, self.chosen, np.where(was, -1.0, 1.0))

    def undecided(self, solution: Solution) -> Indices:
        """The routes that the LP uses in part."""
        chosen = solution.values[self.chosen]
        return np.flatnonzero(np.abs(chosen - chosen.round()) > 1e-6)

    def regrets(self, solution: Solution) -> Array:
        """For each well, what its second-best choice would lose at the LP's prices."""
        best_sample = np.full(self._well.size, -inf)
        np.maximum.at(best_sample, self._samples.route, solution.column_prices[self.blend])
        wells = np.arange(self._day.wells.count)
        owner = np.concatenate([self._well, wells])
        worth = np.concatenate(
            [
                best_sample + solution.column_prices[self.chosen],
                -solution.row_prices[self._one_route],
            ]
        )
        order = np.lexsort((-worth, owner))
        first = np.searchsorted(owner[order], wells)
        return worth[order[first]] - worth[order[first + 1]]

    def proposal(self, solution: Solution) -> Proposal:
        """A well that is partly open goes to its main route."""
        samples, count = self._samples, self._day.wells.count
        blend, chosen = solution.values[self.blend], solution.values[self.chosen]
        node = np.full(count, SHUT, dtype=np.int64)
        order = np.argsort(chosen, kind="stable")
        order = order[chosen[order] > 1e-3]
        node[self._well[order]] = self._node[order]
        rate, lift = (
            np.where(node == SHUT, 0.0, np.bincount(samples.well, blend * values, count))
            for values in (samples.rate, samples.lift)
        )
        scales = self._scales
        merit = self._feed.sum(axis=0) @ scales.prices + solution.objective * scales.value
        return Proposal(Operation(node, rate, lift), float(merit))


class Proposer:
    """The coarse model around one operation."""

    def __init__(
        self,
        day: Day,
        scales: Scales,
        tables: LiftTables,
        around: Operation,
        levels: Array,
        deadline: Deadline,
    ) -> None:
        """`levels` are the pressures to sample, as multiples of each node's present one."""
        self._day, self._scales, self._deadline = day, scales, deadline
        self._feed = busy_feed(day, around)
        self._flows = day.gathering.flows(self._feed)
        self._samples = sample(day, tables, self._flows.pressure, levels)
        routes = day.facilities.route_well.size
        self._held = np.where(np.bincount(self._samples.route, minlength=routes), np.nan, 0.0)
        # The MILPs are small, so HiGHS's preparations cost more than they save.
        self._solver = Solver(
            mip_rel_gap=0.0,
            mip_abs_gap=1e-4 * scales.field,
            mip_max_nodes=200,
            mip_heuristic_run_feasibility_jump=False,
            mip_heuristic_run_rins=False,
            mip_heuristic_run_rens=False,
            mip_heuristic_run_root_reduced_cost=False,
            mip_allow_restart=False,
            mip_detect_symmetry=False,
            mip_pscost_minreliable=0,
            presolve="off",
        )

    def relaxed(self) -> Proposal | None:
        """With wells allowed to be partly open."""
        model = self._model()
        solution = self._solve(model, relax=True)
        return solution and model.proposal(solution)

    def best(self, excluded: Iterable[Indices]) -> Proposal | None:
        """The best choice of open wells and routes that is none of the `excluded`."""
        if self._free_wells().size > MOST_FREE_WELLS:
            self._hold_clear_choices()
        model = self._model()
        for nodes in excluded:
            model.exclude(nodes)
        solution = self._solve(model, relax=True)
        if solution and model.undecided(solution).size:
            solution = self._solve(model, relax=False)
        return solution and model.proposal(solution)

    def _free_wells(self) -> Indices:
        return np.unique(self._day.facilities.route_well[np.isnan(self._held)])

    def _hold_clear_choices(self) -> None:
        """Round the LP step by step, and leave free only the wells nearest to a change of mind."""
        model, well, samples = self._model(), self._day.facilities.route_well, self._samples
        solution = self._solve(model, relax=True)
        if solution is None:
            return
        doubt = model.regrets(solution)
        while (routes := model.undecided(solution)).size and not self._deadline.passed:
            share = solution.values[model.chosen[routes]]
            surest = np.argsort(-np.abs(share - 0.5), kind="stable")[: 1 + routes.size // 4]
            doubt[well[routes[surest]]] = -np.minimum(share, 1 - share)[surest]
            rounded = self._rounded(model.chosen[routes[surest]], share[surest].round())
            if rounded is None:
                break
            solution = rounded
        free = self._free_wells()
        held = np.isin(well, free[np.argsort(doubt[free], kind="stable")[MOST_FREE_WELLS:]])
        self._held[held] = solution.values[model.chosen[held]].round()

        price = solution.column_prices[model.blend] + (solution.values[model.blend] > 0)
        order = np.lexsort((-price, samples.route))
        rank = np.empty_like(order)
        rank[order] = np.arange(order.size) - np.searchsorted(*[samples.route[order]] * 2)
        choice = self._held[samples.route]
        self._samples = samples.only(
            np.isnan(choice) | (choice == 1) & (rank < SAMPLES_OF_A_HELD_WELL)
        )

    def _rounded(self, columns: Indices, values: Array) -> Solution | None:
        """Fix the columns, but undo an opening that costs far more than any well is worth."""
        solution = self._solver.fix(columns, values)
        while solution is not None:
            ruinous = (values == 1) & (solution.column_prices[columns] < -RUINOUS)
            if not ruinous.any():
                break
            values = np.where(ruinous, 0.0, values)
            solution = self._solver.fix(columns, values)
        return solution

    def _model(self) -> CoarseModel:
        return CoarseModel(
            self._day, self._scales, self._feed, self._flows, self._samples, self._held
        )

    def _solve(self, model: CoarseModel, relax: bool) -> Solution | None:
        return self._solver.solve(model.program, relax, self._deadline.remaining)
