"""Every limit of a network, named and in one order."""

from dataclasses import dataclass
from math import inf, isfinite

import numpy as np

from adapters.units import Quantity
from coupling.network.gathering import Flows, Slopes
from coupling.network.model import Array, Network, Well
from coupling.network.wells import STREAMS

WEIGHTS = {
    "oil": (1, 0, 0, 0),
    "water": (0, 1, 0, 0),
    "gas": (0, 0, 1, 1),
    "liquid": (1, 1, 0, 0),
    "lift_gas": (0, 0, 0, 1),
}
RESERVOIR_WEIGHTS = WEIGHTS | {"gas": (0, 0, 1, 0)}


@dataclass(frozen=True)
class Limit:
    name: str  # such as field.lift_gas, SEP.water or P1.min_bhp
    kind: str
    bound: float
    well: int | None = None

    @property
    def is_floor(self) -> bool:
        return self.kind.startswith("min_")

    @property
    def quantity(self) -> Quantity:
        if self.kind.endswith(("pressure", "bhp", "drawdown")):
            return "pressure"
        return "gas_rate" if self.kind.endswith("gas") else "liquid_rate"


class SharedLimits:
    """The limits that couple wells, each as `sign * used <= sign * bound`."""

    def __init__(self, network: Network) -> None:
        count = len(network.nodes)
        separators = [i for i, node in enumerate(network.nodes) if node.pressure is not None]
        self.limits: list[Limit] = []
        on_throughput, on_pressure = [], []

        def add(name: str, kind: str, bound: float, nodes: list[int], weights: tuple) -> None:
            self.limits.append(Limit(f"{name}.{kind}", kind, bound))
            on_throughput.append(np.zeros((count, STREAMS)))
            on_pressure.append(np.zeros(count))
            if weights:
                on_throughput[-1][nodes] = weights
            else:
                on_pressure[-1][nodes] = 1.0

        for stream, bound in network.limits.items():
            add("field", stream, bound, separators, WEIGHTS[stream])
        for stream, bound in network.plateau.items():
            add("plateau", stream, bound, separators, RESERVOIR_WEIGHTS[stream])
        for index, node in enumerate(network.nodes):
            for stream, bound in node.limits.items():
                add(node.name, stream, bound, [index], WEIGHTS[stream])
            if node.min_pressure > 0:
                add(node.name, "min_pressure", node.min_pressure, [index], ())
            if node.max_pressure < inf:
                add(node.name, "max_pressure", node.max_pressure, [index], ())

        self._on_throughput = np.reshape(on_throughput, (-1, count * STREAMS))
        self._on_pressure = np.reshape(on_pressure, (-1, count))
        self.bound = np.array([limit.bound for limit in self.limits], dtype=float)
        self.sign = np.array([-1.0 if limit.is_floor else 1.0 for limit in self.limits])
        self.scale = np.maximum(self.bound, 1.0)
        self.is_pressure = self._on_pressure.any(axis=1)

    def used(self, flows: Flows) -> Array:
        return self._on_throughput @ flows.throughput.ravel() + self._on_pressure @ flows.pressure

    def excess(self, flows: Flows) -> Array:
        """How far each limit is broken, as a fraction of it; negative where there is room."""
        return self.sign * (self.used(flows) - self.bound) / self.scale

    def excess_slopes(self, slopes: Slopes) -> Array:
        """[limit, feed]"""
        used = self._on_throughput @ slopes.throughput + self._on_pressure @ slopes.pressure
        return used * (self.sign / self.scale)[:, None]


def well_limits(network: Network) -> list[Limit]:
    """The limits that the scenario sets on single wells."""
    taken = {"field", "plateau", *(node.name for node in network.nodes)}
    return [
        Limit(f"{'well ' * (well.name in taken)}{well.name}.{kind}", kind, bound, index)
        for index, well in enumerate(network.wells)
        for kind, bound in _bounds(well).items()
        if isfinite(bound)
    ]


def _bounds(well: Well) -> dict[str, float]:
    bounds: dict[str, float] = {str(stream): bound for stream, bound in well.limits.items()}
    if well.max_lift_gas > 0:
        bounds["lift_gas"] = min(well.max_lift_gas, bounds.get("lift_gas", inf))
    if well.min_lift_gas > 0:
        bounds["min_lift_gas"] = well.min_lift_gas
    if well.min_rate > 0:
        bounds[f"min_{well.phase}"] = well.min_rate
    if well.curve is None:
        bounds["max_drawdown"] = well.max_drawdown
        if well.min_bhp > Well.min_bhp:
            bounds["min_bhp"] = well.min_bhp
    return bounds
