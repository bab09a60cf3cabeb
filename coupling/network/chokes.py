"""The wellhead pressures and choke openings that give an operation's rates."""

import numpy as np

from coupling.hydraulics import choke
from coupling.network.capacity import find_edge
from coupling.network.day import Day
from coupling.network.model import Array
from coupling.network.wells import Indices, curve_rate

WIDE_OPEN = 5e-3  # bar: less pressure than this to spare needs no choke


def wellhead(
    day: Day, well: Indices, rate: Array, lift: Array, pressure: Array
) -> tuple[Array, Array]:
    """The pressure upstream of each choke and its opening, for 1-D arrays of flowing wells.

    A well whose measured curve has no pressure axis opens by its share of the curve's rate.
    """
    wells = day.wells
    downstream = wells.inlet_pressure(wells.tubulars.flowline, well, rate, lift, pressure)
    thp, opening = downstream.copy(), np.ones(well.size)
    choked = wells.has_choke[well] & (wells.margin(well, rate, lift, pressure) > WIDE_OPEN)
    highest = wells.bhp(well, rate) + downstream
    for at in np.flatnonzero(choked & wells.is_curve[well]):
        if (curve := wells.specs[well[at]].curve) is not None:
            highest[at] = max(curve.pressure[-1], downstream[at])
            if curve.pressure.size == 1:
                opening[at] = rate[at] / curve_rate(curve, downstream[[at]], lift[[at]])[0]
                choked[at] = False
    among = np.flatnonzero(choked)

    def spare(at: Indices, trial: Array) -> Array:
        return _spare_at_wellhead(day, well[among[at]], rate[among[at]], lift[among[at]], trial)

    every = np.arange(among.size)
    # Where even the highest pressure leaves some to spare, the table or curve has run out.
    beyond = spare(every, highest[among]) >= 0
    thp[among] = find_edge(
        spare, np.where(beyond, highest[among], downstream[among]), highest[among], 1e-4
    )
    oil, water, gas = wells.phases(well, rate)
    bores = np.array([wells.specs[index].choke_diameter for index in well])
    fluids = [wells.specs[index].fluid for index in well[among]]
    for fluid in set(fluids):
        at = among[[fluid == own for own in fluids]]
        opening[at] = choke.opening(
            fluid, bores[at], thp[at], downstream[at], oil[at], water[at], gas[at] + lift[at]
        )
    return thp, opening


def _spare_at_wellhead(day: Day, well: Indices, rate: Array, lift: Array, thp: Array) -> Array:
    wells = day.wells
    spare = wells.bhp(well, rate) - wells.inlet_pressure(
        wells.tubulars.tubing, well, rate, lift, thp
    )
    for at in np.flatnonzero(wells.is_curve[well]):
        if (curve := wells.specs[well[at]].curve) is not None:
            spare[at] = 100 * (curve_rate(curve, thp[[at]], lift[[at]])[0] / rate[at] - 1)
    return spare
