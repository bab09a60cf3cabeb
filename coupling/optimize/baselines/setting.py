"""What an engineer would assume before applying a rule: routes and manifold pressures."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from coupling.network.audit import audit, repair
from coupling.network.capacity import rate_range
from coupling.network.day import SHUT, Day, Operation
from coupling.network.model import Array
from coupling.network.wells import STREAMS, Indices
from coupling.optimize.method import Answer, Deadline
from coupling.optimize.options import Options


@dataclass(frozen=True, eq=False)
class Setting:
    """The shared limits read `sum of load[:, node] @ stream <= room`, as fractions of each."""

    day: Day
    node: Indices  # [well]: its route, or SHUT where it may not flow
    pressure: Array  # [node]
    load: Array  # [limit, node, stream]; for pressures and loops, to first order
    room: Array  # [limit]
    deadline: Deadline

    def operation(self, flowing: np.ndarray, rate: Array, lift: Array) -> Operation:
        flowing = flowing & (self.node != SHUT)
        return Operation(np.where(flowing, self.node, SHUT), rate * flowing, lift * flowing)


class Baseline(ABC):
    """A rule that works at yesterday's pressures, and is credited with its best variant."""

    def __init__(self, options: Options) -> None:
        self.options = options

    @abstractmethod
    def proposals(self, setting: Setting) -> Iterator[Operation]:
        """At least one. Their rates are targets, which the network may not deliver."""

    def solve(self, day: Day, previous: Operation | None, deadline: Deadline) -> Answer:
        node = _routes(day, previous)
        if previous is not None:
            previous = previous.without(np.flatnonzero(~day.available))
        best = None
        # With no yesterday, a first pass from a simulation of the open field stands in for it.
        for _ in range(1 if previous is not None and previous.open.size else 2):
            for proposal in self.proposals(_setting(day, node, previous, deadline)):
                delivered = repair(day, proposal)
                if best is None or _rank(day, delivered) > _rank(day, best):
                    best = delivered
                if deadline.passed:
                    return Answer(best, "time_limit")
            previous = best
        assert best is not None
        if audit(day, best):
            note = f"The {self.options.method} method misses a limit that auto may be able to meet."
            return Answer(best, "heuristic", (note,))
        return Answer(best, "heuristic")


def _rank(day: Day, operation: Operation) -> tuple[bool, float]:
    """Within the limits first, then by value, then by least lift gas."""
    lift_share = operation.lift.sum() / max(day.max_lift.sum(), 1.0)
    value = day.value(operation)
    return not audit(day, operation), value - 1e-5 * abs(value) * lift_share


def _setting(day: Day, node: Indices, known: Operation | None, deadline: Deadline) -> Setting:
    feed = np.zeros((len(day.network.nodes), STREAMS)) if known is None else day.feed(known)
    # An idle riser's pressure says nothing of what it would be with its wells open.
    idle = np.zeros(len(feed), dtype=bool)
    idle[node[node != SHUT]] = True
    idle &= ~day.gathering.flows(feed).throughput.any(axis=1)
    if idle.any():
        opened = Operation(node, day.max_rate * (node != SHUT), _middling_lift(day))
        feed[idle] = day.feed(repair(day, opened))[idle]
    flows = day.gathering.flows(feed)
    load = day.shared.excess_slopes(day.gathering.slopes(feed, flows))
    room = load @ feed.ravel() - day.shared.excess(flows)
    return Setting(day, node, flows.pressure, load.reshape(-1, *feed.shape), room, deadline)


def _middling_lift(day: Day) -> Array:
    lifted = max(int(np.sum(day.available & (day.max_lift > 0))), 1)
    share = day.network.limits.get("lift_gas", np.inf) / lifted
    return np.maximum(np.minimum(share, day.max_lift / 2), day.min_lift)


def _routes(day: Day, previous: Operation | None) -> Indices:
    """A flowing well stays where it is. The others, largest first, join the lowest pressure."""
    route_well, route_node = day.facilities.route_well, day.facilities.route_node
    node = np.full(day.wells.count, SHUT, dtype=np.int64)
    node[route_well] = route_node
    undecided = np.bincount(route_well, minlength=node.size) > 1
    if previous is not None:
        kept = previous.node[route_well] == route_node
        node[route_well[kept]], undecided[route_well[kept]] = route_node[kept], False
    node[~day.available], undecided[~day.available] = SHUT, False
    if not undecided.any():
        return node
    every, lift = np.arange(node.size), _middling_lift(day)
    lowest = min(place.pressure for place in day.network.nodes if place.pressure is not None)
    # At the separator's own pressure a well gives more than it ever will in the network.
    rate = 0.75 * rate_range(day, every, lift, np.full(node.size, lowest))[1]
    streams = day.wells.streams(every, rate, lift * (rate > 0))
    feed = day.feed(Operation(np.where(undecided, SHUT, node), rate, lift * (rate > 0)))
    for well in sorted(every[undecided], key=lambda index: -rate[index]):
        joined = np.eye(len(feed))[:, :, None] * streams[well]
        node[well] = min(
            route_node[route_well == well],
            key=lambda at: day.gathering.flows(feed + joined[at]).pressure[at],
        )
        feed += joined[node[well]]
    return node
