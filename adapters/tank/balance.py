"""The material balance of each tank through a step, in compiled sub-steps.

A tank's state is its surface volumes of oil, water and gas, so mass is conserved to rounding. Each
sub-step holds the mobilities and solves for the pressure at which the fluids fill the pores.
"""

from math import exp, expm1, inf
from typing import Any, NamedTuple

import numpy as np
from numba import njit

Record = Any  # one element of a TANK array

TANK = np.dtype(
    [
        (name, np.float64)
        for name in (
            *("initial_pressure", "pore_volume", "rock_compressibility", "water_compressibility"),
            *("bubble_point", "gor", "oil_fvf", "oil_compressibility", "gas_fvf_at_one_bar"),
            *("oil_viscosity", "water_viscosity", "gas_viscosity"),
            *("connate_water", "residual_oil", "critical_gas", "water_endpoint", "gas_endpoint"),
            *("oil_exponent", "water_exponent", "gas_exponent"),
            *("aquifer_capacity", "aquifer_index"),
            *("water_rate", "water_voidage", "water_max_pressure", "water_start"),
            *("gas_rate", "gas_voidage", "gas_max_pressure", "gas_start"),
            *("pressure", "oil", "water", "gas", "influx", "sub_step"),  # these change
        )
    ]
)

# Columns of the wells' arrays. Ceilings have all six; indices, rates and totals the first three.
OIL, WATER, GAS, LIQUID, MIN_BHP, UPTIME = range(6)

MOST_SUB_STEPS = 2_000_000
_PRESSURE_CHANGE = 1e-3  # the most in a sub-step, as a fraction
_SATURATION_CHANGE = 1e-3  # the same for a saturation, and for the pore volumes produced
_CUT_BACK_BAND = 1e-4  # injection falls to zero over this fraction of its maximum pressure


class Fluids(NamedTuple):
    solution_gas: float
    oil_fvf: float
    water_fvf: float
    gas_fvf: float
    oil_saturation: float
    water_saturation: float
    gas_saturation: float
    pore_volume: float


@njit(cache=True)
def fluids(tank: Record, pressure: float, oil: float, water: float, gas: float) -> Fluids:
    """The saturations sum to 1 only at the tank's true pressure."""
    saturation_pressure = tank.bubble_point
    if tank.gor > 0 and oil > 0:
        all_dissolved = tank.bubble_point * max(gas, 0.0) / (oil * tank.gor)
        saturation_pressure = min(pressure, tank.bubble_point, all_dissolved)
    share = saturation_pressure / tank.bubble_point
    solution_gas = tank.gor * share
    oil_fvf = (1 + (tank.oil_fvf - 1) * share) * exp(
        tank.oil_compressibility * (saturation_pressure - pressure)
    )
    rise = pressure - tank.initial_pressure
    water_fvf = exp(-tank.water_compressibility * rise)
    gas_fvf = tank.gas_fvf_at_one_bar / pressure
    pores = tank.pore_volume * exp(tank.rock_compressibility * rise)
    return Fluids(
        solution_gas,
        oil_fvf,
        water_fvf,
        gas_fvf,
        oil * oil_fvf / pores,
        water * water_fvf / pores,
        (gas - solution_gas * oil) * gas_fvf / pores,
        pores,
    )


@njit(cache=True)
def _corey(mobile: float, span: float, exponent: float) -> float:
    return min(mobile / span, 1.0) ** exponent if mobile > 1e-12 else 0.0


@njit(cache=True)
def mobilities(tank: Record, now: Fluids) -> tuple[float, float, float]:
    """Of oil, water and free gas, in surface volumes."""
    span = 1 - tank.connate_water - tank.residual_oil
    oil = _corey(now.oil_saturation - tank.residual_oil, span, tank.oil_exponent)
    water = _corey(now.water_saturation - tank.connate_water, span, tank.water_exponent)
    gas_span = span - tank.critical_gas
    gas = _corey(now.gas_saturation - tank.critical_gas, gas_span, tank.gas_exponent)
    return (
        oil / (tank.oil_viscosity * now.oil_fvf),
        tank.water_endpoint * water / (tank.water_viscosity * now.water_fvf),
        tank.gas_endpoint * gas / (tank.gas_viscosity * now.gas_fvf),
    )


@njit(cache=True)
def _update_wells(
    tank: Record,
    now: Fluids,
    connections: np.ndarray,
    ceilings: np.ndarray,
    indices: np.ndarray,
    allowed: np.ndarray,
) -> None:
    """Each well's index for each phase, and the drawdown that its rate ceilings allow."""
    oil, water, gas = mobilities(tank, now)
    for well in range(len(connections)):
        index, ceiling = indices[well], ceilings[well]
        index[OIL] = connections[well, OIL] * oil
        index[WATER] = connections[well, WATER] * water
        index[GAS] = connections[well, GAS] * gas + now.solution_gas * index[OIL]
        drawdown = inf if ceiling[UPTIME] > 0 else 0.0
        for phase in (OIL, WATER, GAS):
            if index[phase] > 0:
                drawdown = min(drawdown, ceiling[phase] / index[phase])
        if index[OIL] + index[WATER] > 0:
            drawdown = min(drawdown, ceiling[LIQUID] / (index[OIL] + index[WATER]))
        allowed[well] = drawdown


@njit(cache=True)
def _drawdown(pressure: float, min_bhp: float, allowed: float) -> float:
    return max(min(pressure - min_bhp, allowed), 0.0)


@njit(cache=True)
def _injection(rate: float, replacing: float, pressure: float, max_pressure: float) -> float:
    room = (max_pressure - pressure) / (_CUT_BACK_BAND * max_pressure)
    return min(rate, replacing) * min(max(room, 0.0), 1.0)


@njit(cache=True)
def _after(
    tank: Record,
    now: Fluids,
    day: float,
    days: float,
    pressure: float,
    ceilings: np.ndarray,
    indices: np.ndarray,
    allowed: np.ndarray,
) -> tuple[Fluids, float, float, float, float, float]:
    """Were a sub-step to end at `pressure`: fluids, oil, water, gas, influx and voidage."""
    oil = water = gas = 0.0
    for well in range(len(allowed)):
        drawdown = _drawdown(pressure, ceilings[well, MIN_BHP], allowed[well])
        weight = drawdown * ceilings[well, UPTIME] * days
        oil += weight * indices[well, OIL]
        water += weight * indices[well, WATER]
        gas += weight * indices[well, GAS]
    free_gas = max(gas - now.solution_gas * oil, 0.0)
    voidage = oil * now.oil_fvf + water * now.water_fvf + free_gas * now.gas_fvf
    if day >= tank.water_start:
        replacing = tank.water_voidage * voidage / now.water_fvf if tank.water_voidage >= 0 else inf
        water -= _injection(tank.water_rate * days, replacing, pressure, tank.water_max_pressure)
    if day >= tank.gas_start:
        replacing = tank.gas_voidage * voidage / now.gas_fvf if tank.gas_voidage >= 0 else inf
        gas -= _injection(tank.gas_rate * days, replacing, pressure, tank.gas_max_pressure)
    influx = 0.0
    if tank.aquifer_capacity > 0:
        at_equilibrium = tank.aquifer_capacity * (tank.initial_pressure - pressure) - tank.influx
        influx = -at_equilibrium * expm1(-tank.aquifer_index * days / tank.aquifer_capacity)
        mobile = (now.water_saturation - tank.connate_water) * now.pore_volume / now.water_fvf
        influx = max(influx, -max(mobile, 0.0))  # the aquifer cannot take connate water
    oil, water, gas = tank.oil - oil, tank.water - water + influx, tank.gas - gas
    return fluids(tank, pressure, oil, water, gas), oil, water, gas, influx, voidage


@njit(cache=True)
def _overfill(state: Fluids) -> float:
    return state.oil_saturation + state.water_saturation + state.gas_saturation - 1


@njit(cache=True)
def _end_pressure(
    tank: Record,
    now: Fluids,
    day: float,
    days: float,
    ceilings: np.ndarray,
    indices: np.ndarray,
    allowed: np.ndarray,
) -> float:
    """By the Illinois method; 0 if the pressure would change too much for one sub-step."""
    old, new = tank.pressure * (1 - _PRESSURE_CHANGE), tank.pressure * (1 + _PRESSURE_CHANGE)
    at_old = _overfill(_after(tank, now, day, days, old, ceilings, indices, allowed)[0])
    at_new = _overfill(_after(tank, now, day, days, new, ceilings, indices, allowed)[0])
    if not at_old > 0 > at_new:
        return 0.0
    for _ in range(200):
        trial = new - at_new * (new - old) / (at_new - at_old)
        at_trial = _overfill(_after(tank, now, day, days, trial, ceilings, indices, allowed)[0])
        if abs(at_trial) < 1e-14 or abs(new - old) < 1e-13 * trial:
            break
        if at_trial * at_new < 0:
            old, at_old = new, at_new
        else:
            at_old /= 2
        new, at_new = trial, at_trial
    return trial


@njit(cache=True)
def advance_tank(
    tanks: np.ndarray,
    number: int,
    day: float,
    end: float,
    connections: np.ndarray,
    ceilings: np.ndarray,
    indices: np.ndarray,
    drawdowns: np.ndarray,
    totals: np.ndarray,
) -> bool:
    """Run one tank from `day` to `end`, leaving its wells' indices and drawdowns at `end`.

    False if that takes more than MOST_SUB_STEPS.
    """
    tank = tanks[number]
    allowed = np.empty(len(connections))
    now = fluids(tank, tank.pressure, tank.oil, tank.water, tank.gas)
    _update_wells(tank, now, connections, ceilings, indices, allowed)
    for _ in range(MOST_SUB_STEPS):
        if day >= end:
            for well in range(len(allowed)):
                drawdowns[well] = _drawdown(tank.pressure, ceilings[well, MIN_BHP], allowed[well])
            return True
        stop = min(day + tank.sub_step, end)
        for start in (tank.water_start, tank.gas_start):
            if day < start < stop:
                stop = start
        days = stop - day
        if days <= 0:
            break
        pressure = _end_pressure(tank, now, day, days, ceilings, indices, allowed)
        if pressure == 0:
            tank.sub_step = days / 2
            continue
        then, oil, water, gas, influx, voidage = _after(
            tank, now, day, days, pressure, ceilings, indices, allowed
        )
        change = max(
            abs(then.water_saturation - now.water_saturation),
            abs(then.gas_saturation - now.gas_saturation),
            voidage / now.pore_volume,
        )
        if change > _SATURATION_CHANGE:
            tank.sub_step = days / 2
            continue
        for well in range(len(allowed)):
            drawdown = _drawdown(pressure, ceilings[well, MIN_BHP], allowed[well])
            for phase in (OIL, WATER, GAS):
                totals[well, phase] += (
                    drawdown * ceilings[well, UPTIME] * days * indices[well, phase]
                )
        tank.pressure, tank.oil, tank.water, tank.gas = pressure, oil, water, gas
        tank.influx += influx
        tank.sub_step = max(tank.sub_step, 1.3 * days)
        day, now = stop, then
        _update_wells(tank, now, connections, ceilings, indices, allowed)
    return False
