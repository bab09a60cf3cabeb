"""The rates at which a well can flow, for a given lift gas rate and node pressure."""

from collections.abc import Callable

import numpy as np

from coupling.network.day import Day
from coupling.network.model import Array
from coupling.network.wells import Indices

SCAN = np.linspace(0.0, 1.0, 20) ** 2  # denser at low rates, where lift curves bend


def find_edge(
    function: Callable[[Indices, Array], Array], good: Array, bad: Array, tolerance: float = 1e-6
) -> Array:
    """Where `function(positions, x)` falls to zero from `good` (>= 0) towards `bad` (< 0).

    The Illinois method on arrays. The result is always on the good side.
    """
    good, bad = good.copy(), bad.copy()
    at = np.arange(good.size)
    value = function(at, good)
    weight_good, weight_bad = value.copy(), function(at, bad)
    last_side = np.zeros(good.size)
    for _ in range(60):
        at = at[(value[at] > tolerance) & (np.abs(bad[at] - good[at]) > 1e-10 * np.abs(bad[at]))]
        if not at.size:
            break
        share = weight_good[at] / np.maximum(weight_good[at] - weight_bad[at], 1e-300)
        trial = good[at] + np.clip(share, 1e-3, 1 - 1e-3) * (bad[at] - good[at])
        found = function(at, trial)
        is_good = found >= 0
        up, down = at[is_good], at[~is_good]
        weight_bad[up[last_side[up] > 0]] /= 2
        weight_good[down[last_side[down] < 0]] /= 2
        good[up], value[up], weight_good[up] = trial[is_good], found[is_good], found[is_good]
        bad[down], weight_bad[down] = trial[~is_good], found[~is_good]
        last_side[up], last_side[down] = 1, -1
    return good


def rate_range(
    day: Day, well: Indices, lift: Array, pressure: Array, ceiling: Array | None = None
) -> tuple[Array, Array]:
    """The ends of the highest stretch of allowed rates up to `ceiling`, on the true curves.

    Both are zero where the well cannot flow, and equal for a well without a choke.
    """
    wells = day.wells
    shape = np.broadcast(well, lift, pressure).shape
    top = day.max_rate[well] if ceiling is None else np.minimum(day.max_rate[well], ceiling)
    well, lift, pressure, top = (
        np.broadcast_to(given, shape).ravel() for given in (well, lift, pressure, top)
    )
    bottom = day.min_rate[well]
    rates = bottom[:, None] + np.maximum(top - bottom, 0.0)[:, None] * SCAN
    rows = np.arange(well.size)

    def edge(room: Callable, among: Indices, good: Array, bad: Array) -> Array:
        def along(at: Indices, rate: Array) -> Array:
            return room(well[among[at]], rate, lift[among[at]], pressure[among[at]])

        return find_edge(along, good, bad)

    def room(*point: Array) -> Array:
        return np.minimum(wells.margin(*point), wells.stability(*point))

    # The well's capacity: the last rate with pressure to spare.
    lifts = wells.margin(well[:, None], rates, lift[:, None], pressure[:, None]) >= 0
    flows = lifts.any(axis=1) & day.available[well] & (top >= bottom)
    last = SCAN.size - 1 - np.argmax(lifts[:, ::-1], axis=1)
    high = rates[rows, last]
    cut = np.flatnonzero(flows & (last < SCAN.size - 1))
    high[cut] = edge(wells.margin, cut, high[cut], rates[cut, last[cut] + 1])
    flows &= wells.stability(well, high, lift, pressure) >= 0
    flows &= wells.has_choke[well] | (wells.margin(well, high, lift, pressure) < 1e-4)

    # Down from there to the first rate that is unstable or cannot be lifted.
    below = (np.arange(SCAN.size) <= last[:, None]) & (flows & wells.has_choke[well])[:, None]
    fails = below & ~lifts
    row, column = np.nonzero(below & lifts)
    fails[row, column] = (
        wells.stability(well[row], rates[row, column], lift[row], pressure[row]) < 0
    )
    low = np.where(wells.has_choke[well], bottom, high)
    cut = np.flatnonzero(fails.any(axis=1))
    failing = SCAN.size - 1 - np.argmax(fails[cut, ::-1], axis=1)
    above = np.minimum(rates[cut, np.minimum(failing + 1, SCAN.size - 1)], high[cut])
    low[cut] = edge(room, cut, above, rates[cut, failing])
    return (low * flows).reshape(shape), (high * flows).reshape(shape)
