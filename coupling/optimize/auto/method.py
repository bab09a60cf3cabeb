"""How much to search: thoroughly from cold, and from yesterday's plan only where it may pay."""

import numpy as np

from coupling.network.audit import repair
from coupling.network.day import Day, Operation
from coupling.network.model import Array
from coupling.optimize.auto.polish import step_solver
from coupling.optimize.auto.prices import shadow_prices
from coupling.optimize.auto.search import Search
from coupling.optimize.auto.tables import LiftTables
from coupling.optimize.method import Answer, Deadline, Outcome
from coupling.optimize.options import Options

FINE = 2e-5  # the last radius of a cold solve
WARM_RADIUS = 0.03
PROMISING = 2e-4  # the priced gain, as a share of the objective, for which a move is tried daily
REVIEW_DRIFT = 0.05  # the mean change in the wells after which all choices are reviewed


class Auto:
    def __init__(self, options: Options) -> None:
        self._solver = step_solver()
        self._tables: LiftTables | None = None
        self._last: tuple[Day, Answer] | None = None
        self._reviewed: Array | None = None  # the wells as they were at the last review
        self._failed: dict[tuple[int, int], float] = {}  # move: the gain it promised in vain

    def solve(self, day: Day, previous: Operation | None, deadline: Deadline) -> Answer:
        if self._last and self._is_repeated(day, previous, *self._last):
            return self._last[1]
        if self._tables is None or self._tables.facilities is not day.facilities:
            self._tables, self._reviewed = LiftTables(day.facilities), None
        self._tables.refresh(day)
        search = Search(day, self._tables, self._solver, deadline)
        if previous is not None and previous.open.size:
            search.consider(previous, WARM_RADIUS)
        if search.best is None or self._reviewed is None:
            self._search_thoroughly(search)
        elif self._needs_review(search, previous):
            self._review(search, rounds=1, patience=1, moves=4)
        else:
            self._try_promising_moves(search)
        if search.best and not search.best.converged:
            search.refine(FINE)
        self._last = (day, self._answer(search, previous, deadline))
        return self._last[1]

    def _search_thoroughly(self, search: Search) -> None:
        search.begin_cold()
        self._review(search, rounds=4, patience=4, moves=40)
        search.refine(FINE)

    def _review(self, search: Search, rounds: int, patience: int, moves: int) -> None:
        for _ in range(rounds):
            search.follow_proposals(patience)
            if not search.try_moves(search.moves(wide=True)[:moves]):
                break
        self._reviewed, self._failed = _features(search.day), {}

    def _needs_review(self, search: Search, previous: Operation | None) -> bool:
        assert search.best and previous and self._reviewed is not None
        now = _features(search.day)
        drift = np.abs(now - self._reviewed)
        lost_a_well = search.best.operation.open.size < previous.open.size
        return bool(lost_a_well or drift[0].any() or drift[1:].max(axis=0).mean() > REVIEW_DRIFT)

    def _try_promising_moves(self, search: Search) -> None:
        assert search.best
        least = PROMISING * abs(search.best.merit)
        moves = [
            move
            for move in search.moves(wide=False)
            if move.gain > least + 1.5 * self._failed.get((move.well, move.node), 0.0)
        ]
        for move in moves[:2]:
            if not search.try_moves([move]):
                self._failed[move.well, move.node] = move.gain

    def _answer(self, search: Search, previous: Operation | None, deadline: Deadline) -> Answer:
        day, best = search.day, search.best
        outcome: Outcome = "optimal" if best and best.converged else "not_converged"
        if deadline.passed:
            outcome = "time_limit"
        if best is None:
            return Answer(repair(day, previous or _all_open(day)), outcome)
        prices = None if best.unmet else shadow_prices(day, best.operation, self._solver)
        return Answer(best.operation, outcome, shadow_prices=prices)

    @staticmethod
    def _is_repeated(day: Day, previous: Operation | None, last: Day, answer: Answer) -> bool:
        return (
            answer.outcome == "optimal"
            and previous is answer.operation
            and day.facilities is last.facilities
            and day.inflows == last.inflows
        )


def _features(day: Day) -> Array:
    """[feature, well]: whether it may flow, then figures whose differences are relative changes."""
    oil, water, gas = day.wells.phases(np.arange(day.wells.count), np.ones(day.wells.count))
    sizes = np.log([day.top_rate + 1e-9, oil + water + 1e-9, gas + 1e-9])
    return np.vstack([day.available, sizes * day.available])


def _all_open(day: Day) -> Operation:
    first_route = np.unique(day.facilities.route_well, return_index=True)[1]
    return Operation(day.facilities.route_node[first_route], day.max_rate / 2, day.max_lift / 2)
