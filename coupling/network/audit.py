"""Whether an operation holds on the un-approximated hydraulics and limits, and its repair."""

from dataclasses import dataclass

import numpy as np

from coupling.network.capacity import rate_range
from coupling.network.day import SHUT, Day, Operation
from coupling.network.gathering import Flows
from coupling.network.wells import LIFT, STREAMS, Indices

PRESSURE_TOLERANCE = 5e-3  # bar
LIMIT_TOLERANCE = 1e-6  # of the limit
PRESSURE_LIMIT_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Finding:
    subject: str  # a well or a limit
    cause: str

    def __str__(self) -> str:
        return f"{self.subject} {self.cause}"


def audit(day: Day, operation: Operation, flows: Flows | None = None) -> list[Finding]:
    """Everything that is wrong with the operation."""
    flows = flows or day.flows(operation)
    findings = [
        Finding(day.network.wells[well].name, cause)
        for cause, wells in _well_faults(day, operation, flows).items()
        for well in wells
    ]
    excess = day.shared.excess(flows)
    findings += [
        Finding(day.shared.limits[index].name, f"is missed by {excess[index]:.2%}")
        for index in broken_limits(day, flows)
    ]
    if not flows.converged:
        findings.append(Finding("the looped network", "did not reach a pressure balance"))
    return findings


def broken_limits(day: Day, flows: Flows) -> Indices:
    tolerance = np.where(day.shared.is_pressure, PRESSURE_LIMIT_TOLERANCE, LIMIT_TOLERANCE)
    return np.flatnonzero(day.shared.excess(flows) > tolerance)


def _well_faults(day: Day, operation: Operation, flows: Flows) -> dict[str, Indices]:
    well = operation.open
    node, rate, lift = operation.node[well], operation.rate[well], operation.lift[well]
    point = (well, rate, lift, flows.pressure[node])
    margin = day.wells.margin(*point)
    routes, nodes = day.facilities, len(day.network.nodes)
    slack = 1 + LIMIT_TOLERANCE
    faults = {
        "may not flow": ~day.available[well],
        "has no such route": ~np.isin(
            well * nodes + node, routes.route_well * nodes + routes.route_node
        ),
        "is above its highest rate": rate > day.max_rate[well] * slack,
        "is below its lowest rate": rate * slack < day.min_rate[well],
        "has too much lift gas": lift > day.max_lift[well] * slack,
        "has too little lift gas": lift * slack < day.min_lift[well],
        "cannot lift its rate": ~(margin >= -PRESSURE_TOLERANCE),
        "has no choke to hold it back": ~day.wells.has_choke[well] & (margin > PRESSURE_TOLERANCE),
        "would not flow stably": day.wells.stability(*point) < -PRESSURE_TOLERANCE,
    }
    idle = (operation.node == SHUT) & ((operation.rate != 0) | (operation.lift != 0))
    found = {cause: well[mask] for cause, mask in faults.items()}
    return found | {"is shut but has a rate": np.flatnonzero(idle)}


def repair(day: Day, operation: Operation) -> Operation:
    """What the network delivers when the operation's rates are taken as targets.

    Wells fall back to what they can lift, those behind a broken limit are cut back in proportion,
    and a well that then cannot flow is shut. Only a least pressure can stay unmet.
    """
    operation = operation.without(np.flatnonzero(~day.available | (operation.rate <= 0)))
    well = operation.open
    target = np.where(day.wells.has_choke, np.minimum(operation.rate, day.max_rate), day.max_rate)
    lift = np.clip(operation.lift[well], day.min_lift[well], day.max_lift[well])
    operation = operation.changed(well, operation.node[well], operation.rate[well], lift)
    patience = 0
    while operation.open.size:
        operation = _delivered(day, operation, target)
        flows = day.flows(operation)
        broken = [i for i in broken_limits(day, flows) if not day.shared.limits[i].is_floor]
        faulty = np.concatenate(list(_well_faults(day, operation, flows).values()))
        if not (broken or faulty.size):
            break
        patience += 1
        if broken:
            operation, faulty = _cut_back(day, operation, flows, broken)
            target[faulty] = np.where(day.wells.has_choke, operation.rate, target)[faulty]
        if faulty.size and (patience > 12 or not broken):
            operation, patience = operation.without(_weakest(day, operation, faulty)), 0
        elif patience > 12:
            break
    return operation


def _delivered(day: Day, operation: Operation, target: np.ndarray) -> Operation:
    """The pressure balance with each open well at its target or its capacity, whichever is less."""
    damping, last_gap, failures = 1.0, np.inf, 0
    for _ in range(60 + 8 * operation.open.size):
        well = operation.open
        node, rate, lift = operation.node[well], operation.rate[well], operation.lift[well]
        _, high = rate_range(day, well, lift, day.flows(operation).pressure[node], target[well])
        dead = high <= 0
        gap = np.max(np.abs(high - rate)[~dead] / high[~dead], initial=0.0)
        failures = failures + 1 if dead.any() else 0
        if dead.any() and (failures > 4 or gap < 1e-3):
            # One at a time: with the weakest gone, the others may flow.
            alone = dead & (rate_range(day, well, lift, _idle(day)[node], target[well])[1] <= 0)
            lost = well[alone] if alone.any() else _weakest(day, operation, well[dead])
            operation, damping, last_gap, failures = operation.without(lost), 1.0, np.inf, 0
            continue
        moved = np.where(dead, rate, rate + damping * (high - rate))
        operation = operation.changed(well, node, high if gap < 1e-7 else moved, lift)
        if gap < 1e-7:
            break
        damping, last_gap = max(damping * (0.6 if gap > 0.7 * last_gap else 1.0), 0.05), gap
    return operation


def _idle(day: Day) -> np.ndarray:
    """A pressure below which no node can fall by much."""
    lowest = min(node.pressure for node in day.network.nodes if node.pressure is not None)
    return np.full(len(day.network.nodes), lowest)


def _cut_back(
    day: Day, operation: Operation, flows: Flows, broken: list[int]
) -> tuple[Operation, Indices]:
    """Scale down the wells behind each broken limit; also returns those wells."""
    well = operation.open
    slopes = day.shared.excess_slopes(day.gathering.slopes(day.feed(operation), flows))
    shares = slopes.reshape(len(slopes), -1, STREAMS)[:, operation.node[well]]
    shares = shares * day.streams(operation)[well]
    excess = day.shared.excess(flows)
    rate_factor, lift_factor = np.ones(well.size), np.ones(well.size)
    for index in broken:
        by_lift = np.maximum(shares[index, :, LIFT], 0.0)
        by_rate = np.maximum(shares[index, :, :LIFT].sum(axis=1), 0.0)
        factor = max(1 - excess[index] / max(by_lift.sum() + by_rate.sum(), 1e-30), 0.0)
        rate_factor[by_rate > 0] = np.minimum(rate_factor[by_rate > 0], factor)
        lift_factor[by_lift > 0] = np.minimum(lift_factor[by_lift > 0], factor)
    rate = np.maximum(operation.rate[well] * rate_factor, day.min_rate[well])
    lift = np.maximum(operation.lift[well] * lift_factor, day.min_lift[well])
    behind = well[(rate_factor < 1) | (lift_factor < 1)]
    return operation.changed(well, operation.node[well], rate, lift), behind


def _weakest(day: Day, operation: Operation, among: Indices) -> int:
    return int(among[np.argmin(day.streams(operation)[among] @ day.prices)])
