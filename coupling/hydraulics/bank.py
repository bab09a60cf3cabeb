"""Many pipes and tables packed into flat arrays, so that one compiled call evaluates them all."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from coupling.hydraulics.conduits import Conduit, Pipe, TableConduit
from coupling.hydraulics.jit import FLOATS, INTEGERS, entry_point, kernel, records
from coupling.hydraulics.lookup import (
    TABLE,
    fault_names,
    faults,
    look_up,
    packed_values,
    table_record,
)
from coupling.hydraulics.traverse import STATION, STEPS, march, stations

Array = NDArray[np.float64]
Index = NDArray[np.int64]

_HIGHEST_RATE = 1e15  # sm3/d: keeps every product finite


class ConduitBank:
    """Conduits by their place in the sequence. The index -1 stands for no conduit.

    The methods take 1-D arrays of one length, in bar and sm3/d. `gas` is reservoir gas, and a
    negative rate counts as zero. More `steps` than the default give a finer traverse.
    """

    def __init__(self, conduits: Sequence[Conduit], steps: int = STEPS) -> None:
        self.conduits = tuple(conduits)
        # A row holds a pipe's first station and the one after its last, or a table's place and -1.
        spans = np.zeros((len(self.conduits), 2), np.int64)
        pipe_spans: dict[Pipe, tuple[int, int]] = {}
        packed: dict[int, tuple[Array, int]] = {}
        all_stations, tables = [np.zeros(0, STATION)], [np.zeros(0, TABLE)]
        station_count = value_count = 0
        for place, conduit in enumerate(self.conduits):
            if isinstance(conduit, Pipe):
                if conduit not in pipe_spans:
                    all_stations.append(stations(conduit, steps))
                    first, station_count = station_count, station_count + len(all_stations[-1])
                    pipe_spans[conduit] = first, station_count
                spans[place] = pipe_spans[conduit]
            else:
                if id(conduit.table) not in packed:
                    values = packed_values(conduit.table)
                    packed[id(conduit.table)] = values, value_count
                    value_count += len(values)
                spans[place] = len(tables) - 1, -1
                tables.append(table_record(conduit, *packed[id(conduit.table)]))
        self._arrays = (
            spans,
            _join(all_stations),
            _join(tables),
            np.concatenate([np.zeros(0), *(values for values, _ in packed.values())]),
        )

    def __len__(self) -> int:
        return len(self.conduits)

    def inlet_pressure(
        self,
        index: Index,
        outlet_pressure: Array,
        oil: Array,
        water: Array,
        gas: Array,
        lift_gas: Array,
    ) -> Array:
        """The pressure that drives each stream through its conduit. Always finite."""
        return self._run(_inlet_pressures, index, outlet_pressure, oil, water, gas, lift_gas)

    def outside(
        self,
        index: Index,
        outlet_pressure: Array,
        oil: Array,
        water: Array,
        gas: Array,
        lift_gas: Array,
    ) -> list[tuple[int, str]]:
        """(position, axis) wherever a flowing point lies beyond an axis of its table.

        The axis is "flowing range" where the point touches a placeholder.
        """
        bits = self._run(_table_faults, index, outlet_pressure, oil, water, gas, lift_gas)
        found = []
        for position in np.flatnonzero(bits).tolist():
            conduit = self.conduits[index[position]]
            assert isinstance(conduit, TableConduit)
            names = enumerate(fault_names(conduit))
            found += [(position, name) for bit, name in names if int(bits[position]) >> bit & 1]
        return found

    def _run(self, loop: Callable[..., None], index: Index, *streams: Array) -> Array:
        compiled, result = _compile(loop), np.empty(len(index))
        try:
            compiled(*self._arrays, index, *streams, result)
        except TypeError:  # strided, or of another type: the usual call does not pay for copies
            floats = (np.ascontiguousarray(stream, np.float64) for stream in streams)
            compiled(*self._arrays, np.ascontiguousarray(index, np.int64), *floats, result)
        return result


def _join(parts: list[NDArray[np.void]]) -> NDArray[np.void]:
    """As bytes, because numpy would compare the record types of each pair, field by field."""
    return np.concatenate([part.view(np.uint8) for part in parts]).view(parts[0].dtype)


@cache
def _compile(loop: Callable[..., None]) -> Callable[..., None]:
    bank = (numba.int64[:, ::1], records(STATION), records(TABLE), FLOATS)
    return entry_point(loop, *bank, INTEGERS, *[FLOATS] * 5, numba.float64[::1])


@kernel
def _rate(rate: float) -> float:
    return min(rate, _HIGHEST_RATE) if rate > 1e-25 else 0.0


@kernel
def _check(
    spans: Any, index: Index, outlet: Array, oil: Array, water: Array, gas: Array, lift: Array
) -> None:
    """Compiled code checks no bounds of its own."""
    if not len(index) == len(outlet) == len(oil) == len(water) == len(gas) == len(lift):
        raise ValueError("the arrays differ in length")
    for at in range(len(index)):
        if not -1 <= index[at] < len(spans):
            raise IndexError("the bank has no such conduit")


def _inlet_pressures(
    spans: Any,
    all_stations: Any,
    tables: Any,
    values: Array,
    index: Index,
    outlet: Array,
    oil: Array,
    water: Array,
    gas: Array,
    lift_gas: Array,
    result: Array,
) -> None:
    _check(spans, index, outlet, oil, water, gas, lift_gas)
    for at in range(len(index)):
        if index[at] < 0:
            result[at] = outlet[at]
            continue
        first, last = spans[index[at], 0], spans[index[at], 1]
        o, w, g, lift = _rate(oil[at]), _rate(water[at]), _rate(gas[at]), _rate(lift_gas[at])
        if last < 0:
            result[at] = look_up(tables[first], values, outlet[at], o, w, g, lift)
        else:
            result[at] = march(all_stations, first, last, outlet[at], o, w, g + lift)


def _table_faults(
    spans: Any,
    all_stations: Any,
    tables: Any,
    values: Array,
    index: Index,
    outlet: Array,
    oil: Array,
    water: Array,
    gas: Array,
    lift_gas: Array,
    result: Array,
) -> None:
    _check(spans, index, outlet, oil, water, gas, lift_gas)
    for at in range(len(index)):
        result[at] = 0
        o, w, g, lift = _rate(oil[at]), _rate(water[at]), _rate(gas[at]), _rate(lift_gas[at])
        if index[at] >= 0 and spans[index[at], 1] < 0 and o + w + g > 0.0:
            result[at] = faults(tables[spans[index[at], 0]], values, outlet[at], o, w, g, lift)
