"""The shared flow lines: node pressures and throughputs from what the wells put in."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from coupling.hydraulics.bank import ConduitBank
from coupling.network.model import Array, Network
from coupling.network.wells import GAS, LIFT, OIL, STREAMS, WATER, Indices


@dataclass(frozen=True, eq=False)
class Flows:
    pressure: Array  # [node]
    throughput: Array  # [node, stream]
    lines: Array  # [flow line, stream]; negative against the line's direction
    converged: bool = True


@dataclass(frozen=True, eq=False)
class Slopes:
    """Derivatives by the flattened [node, stream] feed."""

    pressure: Array  # [node, feed]
    throughput: Array  # [node * stream, feed]


class Gathering(Protocol):
    """`feed` is [node, stream]: what each node receives straight from wells."""

    def flows(self, feed: Array) -> Flows: ...

    def slopes(self, feed: Array, flows: Flows, step: float = 1e-4) -> Slopes:
        """By differences over the fraction `step` of each rate."""

    def outside(self, flows: Flows) -> list[tuple[int, str]]:
        """The flow lines that are beyond an axis of their table, each with that axis."""


# The least change of oil, water, gas and lift gas over which an idle line's slope is taken.
IDLE_RATES = np.array([100.0, 100.0, 1e4, 1e4])


class Tree:
    """A network in which one line leaves each manifold."""

    def __init__(self, network: Network) -> None:
        place = {node.name: index for index, node in enumerate(network.nodes)}
        lines, count = network.flowlines, len(network.nodes)
        self._source = np.array([place[line.source] for line in lines], dtype=np.int64)
        self._target = np.array([place[line.target] for line in lines], dtype=np.int64)
        conduits = [line.conduit for line in lines if line.conduit is not None]
        present = np.array([line.conduit is not None for line in lines], dtype=bool)
        self._conduit = np.where(present, np.cumsum(present) - 1, -1).astype(np.int64)
        self._bank = ConduitBank(conduits)
        self._fixed = np.array([node.pressure or 0.0 for node in network.nodes])

        self._levels: list[Indices] = []  # lines, from the separators upstream
        self._drains = np.eye(count)  # [a, b]: what enters b passes through a
        reached = np.array([node.pressure is not None for node in network.nodes])
        while (level := np.flatnonzero(reached[self._target] & ~reached[self._source])).size:
            self._levels.append(level)
            reached[self._source[level]] = True
            self._drains[:, self._source[level]] += self._drains[:, self._target[level]]
        self._throughput_slopes = np.kron(self._drains, np.eye(STREAMS)).astype(np.float64)

    def flows(self, feed: Array) -> Flows:
        throughput = self._drains @ feed
        lines = throughput[self._source]
        pressure = self._fixed.copy()
        for level in self._levels:
            outlet = pressure[self._target[level]]
            pressure[self._source[level]] = self._inlet(level, outlet, lines[level])
        return Flows(pressure, throughput, lines)

    def slopes(self, feed: Array, flows: Flows, step: float = 1e-4) -> Slopes:
        count = self._source.size
        point = np.column_stack([flows.lines, flows.pressure[self._target]])
        reach = step * point
        reach[:, :STREAMS] = step * np.maximum(_own_kind(flows.lines), IDLE_RATES)
        shifts = np.eye(STREAMS + 1)[:, None, :] * reach
        ends = np.stack([point + shifts, np.maximum(point - shifts, 0.0)])
        flat = ends.reshape(-1, STREAMS + 1)
        every = np.tile(np.arange(count), 2 * (STREAMS + 1))
        above, below = self._inlet(every, flat[:, -1], flat).reshape(2, STREAMS + 1, count)
        partial = ((above - below) / (ends[0] - ends[1]).sum(axis=-1)).T

        pressure = np.zeros((len(feed), len(feed), STREAMS))
        for level in self._levels:
            source = self._source[level]
            pressure[source] = (
                partial[level, -1, None, None] * pressure[self._target[level]]
                + self._drains[source][:, :, None] * partial[level, None, :STREAMS]
            )
        return Slopes(pressure.reshape(len(feed), -1), self._throughput_slopes)

    def outside(self, flows: Flows) -> list[tuple[int, str]]:
        busy = np.flatnonzero(flows.lines.any(axis=1))
        outlet = flows.pressure[self._target[busy]]
        found = self._bank.outside(self._conduit[busy], outlet, *_columns(flows.lines[busy]))
        return [(int(busy[position]), axis) for position, axis in found]

    def _inlet(self, lines: Indices, outlet: Array, rates: Array) -> Array:
        outlet = np.ascontiguousarray(outlet)
        return self._bank.inlet_pressure(self._conduit[lines], outlet, *_columns(rates))


def _columns(rates: Array) -> list[Array]:
    return [np.ascontiguousarray(rates[:, stream]) for stream in range(STREAMS)]


def _own_kind(rates: Array) -> Array:
    """All the liquid for each liquid, and all the gas for each gas."""
    liquid, gas = rates[:, OIL] + rates[:, WATER], rates[:, GAS] + rates[:, LIFT]
    return np.column_stack([liquid, liquid, gas, gas])
