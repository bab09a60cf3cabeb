"""The reservoir's state as arrays over the network's wells, in terms of each one's main phase."""

from dataclasses import astuple, dataclass

import numpy as np

from adapters.protocol import ReservoirState, WellState
from coupling.network.model import Array, Inflow, Network, Well

FIELDS = {
    "oil": ("oil_rate", "pressure", "pi", "wor", "gor", "marginal_wor", "marginal_gor"),
    "gas": ("gas_rate", "pressure", "gas_pi", "wgr", "ogr", "marginal_wgr", "marginal_ogr"),
}


@dataclass(frozen=True, eq=False)
class Readings:
    """NaN marks what is not known. Ratios are [water or other hydrocarbon, well]."""

    rate: Array
    pressure: Array
    pi: Array
    ratios: Array
    marginal_ratios: Array
    usable: np.ndarray  # enough is known to plan the well

    def updated_by(self, later: "Readings") -> "Readings":
        """With the later figures of the wells that flow in them."""
        take = self.usable & later.usable & (later.rate > 0)
        pairs = zip(astuple(later), astuple(self), strict=True)
        return Readings(*(np.where(take, new, old) for new, old in pairs))


def read_wells(network: Network, state: ReservoirState) -> tuple[Readings, list[str]]:
    """Also returns a note for each well that exists but cannot be planned."""
    rows, usable, notes = [], [], []
    for well in network.wells:
        found = state.wells.get(well.name)
        names = FIELDS[well.phase]
        row = [getattr(found or WellState(), name) for name in names]
        needed = slice(3 if well.curve else 1, 5)
        lacking = [
            name for name, value in zip(names[needed], row[needed], strict=True) if value is None
        ]
        if found and lacking:
            cause = f"makes no {well.phase}" if row[2] == 0 else f"has no {', '.join(lacking)}"
            notes.append(f"Well {well.name} {cause} in the reservoir's state, so it stays shut.")
        rows.append(row)
        usable.append(not lacking)
    table = np.array(rows, dtype=float).T
    rate = np.maximum(np.nan_to_num(table[0]), 0.0)
    return Readings(rate, table[1], table[2], table[3:5], table[5:7], np.array(usable)), notes


def inflows_of(network: Network, readings: Readings) -> dict[str, Inflow]:
    """The wells as they are now, with their ratios held."""
    pressure, pi = np.nan_to_num(readings.pressure), np.nan_to_num(readings.pi)
    return {
        well.name: Inflow(
            float(pressure[index]),
            index_above_bubble_point(well, pressure[index], pi[index], readings.rate[index]),
            *readings.ratios[:, index].tolist(),
        )
        for index, well in enumerate(network.wells)
        if readings.usable[index]
    }


def index_above_bubble_point(well: Well, pressure: float, pi: float, rate: float) -> float:
    """The index with which Vogel's curve passes through the straight line's operating point."""
    bubble = min(well.bubble_point, pressure)
    bhp = max(pressure - rate / pi, 0.0) if pi > 0 else pressure
    if bhp >= bubble:
        return float(pi)
    share = bhp / bubble
    return float(rate / (pressure - bubble + bubble / 1.8 * (1 - 0.2 * share - 0.8 * share**2)))
