"""Whether an operation holds on the un-approximated hydraulics and limits, and its repair."""

from dataclasses import dataclass

import numpy as np

from coupling.network.balance import Targets, settle, systems
from coupling.network.cutback import cut_back, loads
from coupling.network.day import SHUT, Day, Operation
from coupling.network.gathering import Flows
from coupling.network.wells import Indices

PRESSURE_TOLERANCE = 5e-3  # bar
LIMIT_TOLERANCE = 1e-6  # of the limit
PRESSURE_LIMIT_TOLERANCE = 1e-4
NEAR_MISS = 3.0  # bar: a well this close to flowing is worth helping before it is shut
HELP = (0.003, 0.03, 0.15)  # fractions of its lift gas, and of its neighbours' rates
CUTS = 12  # tried before a well is shut to meet a limit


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
    slack = 1 + LIMIT_TOLERANCE
    faults = {
        "may not flow": ~day.available[well],
        "has no such route": ~_is_routed(day, operation)[well],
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


def _is_routed(day: Day, operation: Operation) -> np.ndarray:
    well, node = day.facilities.route_well, day.facilities.route_node
    routed = np.zeros(day.wells.count, dtype=bool)
    routed[well[operation.node[well] == node]] = True
    return routed


def repair(day: Day, operation: Operation) -> Operation:
    """What the network delivers when the operation's rates are taken as targets.

    Wells fall back to what they can lift, those behind a broken limit are cut back in proportion,
    and a well that then cannot flow is shut. Only a limit on pressure can stay unmet.
    """
    usable = day.available & _is_routed(day, operation) & (operation.rate > 0)
    wanted = operation.without(np.flatnonzero(~usable))
    well = wanted.open
    rate = np.clip(wanted.rate[well], day.min_rate[well], day.max_rate[well])
    lift = np.clip(np.nan_to_num(wanted.lift[well]), day.min_lift[well], day.max_lift[well])
    wanted = wanted.changed(well, wanted.node[well], rate, lift)
    flows = day.flows(wanted)
    if not audit(day, wanted, flows):
        return wanted
    best = _delivered(day, wanted)

    # An approximate plan puts wells on the edge of flowing, and some land just beyond it.
    lost = well[best.node[well] == SHUT]
    point = (lost, wanted.rate[lost], wanted.lift[lost], flows.pressure[wanted.node[lost]])
    margin = day.wells.margin(*point)
    too_strong = ~day.wells.has_choke[lost] & (margin > 0)
    room = np.minimum(np.where(too_strong, -margin, margin), day.wells.stability(*point))
    near = room > -NEAR_MISS
    lost, sign = lost[near], np.where(too_strong[near], -1.0, 1.0)
    hopeless = np.setdiff1d(well[best.node[well] == SHUT], lost)
    for fraction in HELP:
        if (best.node[lost] != SHUT).all():
            break
        helped = _helped(day, wanted.without(hopeless), lost, sign * fraction)
        best = max(best, _delivered(day, helped), key=day.value)
    return best


def _helped(day: Day, operation: Operation, weak: Indices, fraction: np.ndarray) -> Operation:
    """More lift gas for the weak wells, and less back-pressure from their neighbours."""
    well, system = operation.open, systems(day.network)
    manifold = np.array([node.pressure is None for node in day.network.nodes])
    crowded = np.isin(system, system[operation.node[weak[fraction > 0]]]) & manifold
    neighbours = np.setdiff1d(well[crowded[operation.node[well]]], weak)
    rate, lift = operation.rate.copy(), operation.lift.copy()
    rate[neighbours] *= 1 - np.abs(fraction).max()
    lift[weak] = np.clip(lift[weak] * (1 + fraction), day.min_lift[weak], day.max_lift[weak])
    return Operation(operation.node, rate, lift)


def _delivered(day: Day, wanted: Operation) -> Operation:
    """A well lost after the cuts began leaves room, so the others start again without it."""
    results = []
    for _ in range(3):
        result, open_at_first_cut = _within_limits(day, wanted)
        results.append(result)
        if result.open.size in (0, open_at_first_cut):
            break
        wanted = wanted.without(np.flatnonzero(result.node == SHUT))
    return max(results, key=day.value)


def _within_limits(day: Day, operation: Operation) -> tuple[Operation, int]:
    """Also returns how many wells were open when the first was cut back."""
    target, cuts, open_at_first_cut = operation.rate.copy(), 0, 0
    is_lift = np.array([limit.kind == "lift_gas" for limit in day.shared.limits], dtype=bool)
    while operation.open.size:
        operation, _ = settle(day, operation, Targets(day, target))
        well, flows = operation.open, day.flows(operation)
        broken = broken_limits(day, flows)
        broken = broken[day.shared.sign[broken] > 0]
        if is_lift[broken].any():  # less lift gas means lower rates, which may be cut enough
            broken = broken[is_lift[broken]]
        culprits = well[:0]
        if broken.size and well.size:
            load = loads(day, operation, flows, broken)
            culprits = well[(load.by_rate + load.by_lift).any(axis=0)]
        if culprits.size and cuts < CUTS:
            # Wells that are not held fill some of the room again, so later cuts go further.
            excess = day.shared.excess(flows)[broken] * (1 + 0.25 * max(cuts - 1, 0))
            operation, held = cut_back(day, operation, flows, load, excess)
            target[held] = operation.rate[held]
            if operation.open.size == well.size:
                cuts, open_at_first_cut = cuts + 1, open_at_first_cut or well.size
            continue
        faulty = np.concatenate([culprits, *_well_faults(day, operation, flows).values()])
        faulty = faulty if flows.converged else well
        if not faulty.size:
            break
        weakest = faulty[np.argmin(day.streams(operation)[faulty] @ day.prices)]
        operation, cuts = operation.without(weakest), 0
    return operation, open_at_first_cut or operation.open.size
