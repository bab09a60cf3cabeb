"""Tanks behind the reservoir protocol."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from operator import attrgetter

import numpy as np

from adapters.errors import RunError
from adapters.protocol import Phase, ReservoirState, Targets, WellState, WellTarget
from adapters.tank.balance import GAS, MIN_BHP, MOST_SUB_STEPS, OIL, UPTIME, advance_tank
from adapters.tank.initial import connection_factors, initial_record
from adapters.tank.source import Tank

_CLOSED = WellTarget(oil=0.0, gas=0.0)
_CEILINGS = attrgetter("oil", "water", "gas", "liquid", "min_bhp", "uptime")
_LOWEST_BHP = 0.01  # bar; gas expands without bound towards zero
_SOURCES = {
    "oil": dict.fromkeys(("pressure", "pi", "gor", "wor"), "material balance"),
    "gas": dict.fromkeys(("pressure", "gas_pi", "ogr", "wgr"), "material balance"),
}


class TankReservoir:
    def __init__(
        self, tanks: Mapping[str, Tank], wells: Mapping[str, Phase], dates: Sequence[datetime]
    ) -> None:
        self._dates = dates
        self._step = 0
        self._wells: list[str] = []  # tank after tank
        self._slices: dict[str, slice] = {}
        records, connections = [], []
        for name, tank in tanks.items():
            own = {well: link for well, link in tank.wells.items() if well in wells}
            self._slices[name] = slice(len(self._wells), len(self._wells) + len(own))
            self._wells += own
            records.append(initial_record(tank, dates[0]))
            connections.append(connection_factors(records[-1], list(own.values())))
        self._tanks = np.concatenate(records)
        self._connections = np.concatenate(connections)
        self._is_gas = [wells[name] == "gas" for name in self._wells]
        self._main_phase = np.arange(len(self._wells)), np.where(self._is_gas, GAS, OIL)
        self._totals = np.zeros((len(self._wells), 3))
        self._state = self._run({}, dates[0])

    def state(self) -> ReservoirState:
        return self._state

    def advance(self, targets: Targets) -> ReservoirState:
        if self._step + 1 >= len(self._dates):
            raise RunError(f"there is no coupling date after {self._dates[-1]}")
        self._state = self._run(targets, self._dates[self._step + 1])
        self._step += 1
        return self._state

    def close(self) -> None:
        """A tank holds no process or file."""

    def _run(self, targets: Targets, date: datetime) -> ReservoirState:
        ceilings = self._ceilings(targets)
        begin, end = (
            (moment - self._dates[0]).total_seconds() / 86400
            for moment in (self._dates[self._step], date)
        )
        indices = np.empty_like(self._totals)
        drawdowns, pressures = np.empty((2, len(self._wells)))
        for number, (name, own) in enumerate(self._slices.items()):
            wells = (self._connections, ceilings, indices, drawdowns, self._totals)
            if not advance_tank(self._tanks, number, begin, end, *(a[own] for a in wells)):
                raise RunError(
                    f"tank {name} does not reach {date} in {MOST_SUB_STEPS:,} sub-steps: "
                    "its volume is far too small for its wells' rates"
                )
            pressures[own] = self._tanks["pressure"][number]
        return ReservoirState(date, self._well_states(indices, drawdowns, pressures))

    def _ceilings(self, targets: Targets) -> np.ndarray:
        rows = [_CEILINGS(targets.get(name, _CLOSED)) for name in self._wells]
        ceilings = np.array(rows, dtype=float).reshape(len(rows), 6)
        if np.isnan(ceilings).any():
            name = self._wells[np.isnan(ceilings).any(axis=1).argmax()]
            raise RunError(f"the target of well {name} is not a number: {targets[name]}")
        ceilings[:, MIN_BHP] = np.maximum(ceilings[:, MIN_BHP], _LOWEST_BHP)
        ceilings[ceilings[self._main_phase] <= 0, UPTIME] = 0.0
        return ceilings

    def _well_states(
        self, indices: np.ndarray, drawdowns: np.ndarray, pressures: np.ndarray
    ) -> dict[str, WellState]:
        rates = indices * drawdowns[:, None]
        table = np.column_stack([rates, pressures - drawdowns, pressures, indices, self._totals])
        states = {}
        for name, is_gas, row in zip(self._wells, self._is_gas, table.tolist(), strict=True):
            oil, water, gas = row[5:8]
            inflow: tuple[float | None, ...]
            if is_gas:
                inflow = (None, None, None, gas, *((0.0, water / gas) if gas else (None, None)))
            elif oil:
                inflow = (oil, gas / oil, water / oil, None, None, None)
            else:
                inflow = (0.0, None, None, None, None, None)
            # Positional, in WellState's order: building these is most of a step's cost.
            fields: tuple = (*row[:5], *inflow, *row[8:], _SOURCES["gas" if is_gas else "oil"])
            states[name] = WellState(*fields)
        return states
