"""Single-well moves, priced with the duals of the last LP."""

from dataclasses import dataclass

import numpy as np

from coupling.network.day import SHUT, Day, Operation
from coupling.optimize.auto.polish import Candidate
from coupling.optimize.auto.samples import busy_feed, sample
from coupling.optimize.auto.tables import LiftTables

# A well that cannot flow now may do so if its neighbours make way.
LOWER_PRESSURES = np.array([1.0, 0.8, 0.55])


@dataclass(frozen=True)
class Move:
    well: int
    node: int
    rate: float
    lift: float
    gain: float  # to first order, which mostly overstates it

    def applied_to(self, operation: Operation) -> Operation:
        return operation.changed(self.well, self.node, self.rate, self.lift)


def priced_moves(day: Day, tables: LiftTables, best: Candidate, wide: bool) -> list[Move]:
    """Shutting, opening or rerouting a well, or a leap along its lift curve; best first."""
    operation, prices = best.operation, best.feed_prices
    pressure = day.gathering.flows(busy_feed(day, operation)).pressure
    samples = sample(day, tables, pressure, LOWER_PRESSURES[: 3 if wide else 1])
    earns = (day.streams(operation) * prices[operation.node]).sum(axis=1)
    gain = (samples.streams * prices[samples.node]).sum(axis=1) - earns[samples.well]
    well = samples.well
    stays = samples.node == operation.node[well]
    lower = samples.pressure < 0.99 * pressure[samples.node]
    lift_leap = (
        np.abs(samples.lift - operation.lift[well])
        > 0.25 * np.maximum(samples.lift, operation.lift[well]) + 0.1 * day.max_lift[well]
    )
    rate_leap = np.abs(samples.rate - operation.rate[well]) > 0.5 * np.maximum(
        samples.rate, operation.rate[well]
    )
    trickles = samples.rate < 0.01 * day.top_rate[well]
    allowed = np.flatnonzero((~stays | ((lift_leap | rate_leap) & ~lower)) & ~trickles)
    order = allowed[np.lexsort((-gain[allowed], -samples.pressure[allowed]))]
    firsts = order[np.unique(samples.route[order], return_index=True)[1]]
    moves = [
        Move(well[k], samples.node[k], samples.rate[k], samples.lift[k], gain[k]) for k in firsts
    ]
    moves += [Move(index, SHUT, 0.0, 0.0, -earns[index]) for index in operation.open]
    return sorted(moves, key=lambda move: -move.gain)
