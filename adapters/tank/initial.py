"""A tank's initial contents, and its wells' connection factors."""

from datetime import datetime
from math import inf

import numpy as np

from adapters.tank.balance import TANK, fluids, mobilities
from adapters.tank.defaults import gas_fvf, resolved
from adapters.tank.source import Tank, TankWell

_COPIED = (
    *("rock_compressibility", "water_compressibility", "oil_compressibility"),
    *("bubble_point", "gor", "oil_fvf", "oil_viscosity", "water_viscosity", "gas_viscosity"),
)


def initial_record(tank: Tank, start: datetime) -> np.recarray:
    """A TANK array of one element."""
    tank = resolved(tank)
    array = np.zeros(1, TANK).view(np.recarray)
    record = array[0]
    for name in _COPIED:
        record[name] = getattr(tank, name)
    for name, value in vars(tank.relative_permeability).items():
        record[name] = value
    record.initial_pressure = record.pressure = tank.pressure
    record.gas_fvf_at_one_bar = gas_fvf(tank, 1.0)
    record.sub_step = 1.0
    if tank.aquifer:
        compressibility = tank.water_compressibility + tank.rock_compressibility
        record.aquifer_capacity = tank.aquifer.volume * compressibility
        record.aquifer_index = tank.aquifer.index
    for phase, injection in (("water", tank.water_injection), ("gas", tank.gas_injection)):
        record[f"{phase}_start"] = inf
        if injection:
            record[f"{phase}_start"] = ((injection.start or start) - start).total_seconds() / 86400
            record[f"{phase}_rate"] = inf if injection.rate is None else injection.rate
            record[f"{phase}_voidage"] = -1 if injection.voidage is None else injection.voidage
            record[f"{phase}_max_pressure"] = injection.max_pressure or tank.pressure
    _fill(record, tank)
    return array


def _fill(record: np.record, tank: Tank) -> None:
    assert tank.water_saturation is not None
    hydrocarbon = 1 - tank.water_saturation
    free_gas = hydrocarbon if tank.fluid == "gas" else tank.gas_saturation
    record["pore_volume"] = 1.0
    oil_fvf = fluids(record, float(tank.pressure), 1.0, 0.0, float(tank.gor)).oil_fvf
    oil = (hydrocarbon - free_gas) / oil_fvf
    gas = oil * tank.gor + free_gas / gas_fvf(tank, tank.pressure)
    if tank.oil_in_place:
        volume = tank.oil_in_place / oil
    elif tank.gas_in_place:
        volume = tank.gas_in_place / gas
    else:
        assert tank.pore_volume
        volume = tank.pore_volume
    record["pore_volume"] = volume
    record["oil"], record["gas"] = oil * volume, gas * volume
    record["water"] = tank.water_saturation * volume


def connection_factors(array: np.recarray, wells: list[TankWell]) -> np.ndarray:
    """Well by phase: the factors that turn mobilities into indices."""
    record = array[0]
    now = fluids(record, record.pressure, record.oil, record.water, record.gas)
    oil, _, gas = mobilities(record, now)
    factors = np.empty((len(wells), 3))
    for row, well in zip(factors, wells, strict=True):
        factor = well.pi / oil if well.pi else (well.gas_pi or 0.0) / (gas * well.gas_factor)
        row[:] = factor, factor * well.water_factor, factor * well.gas_factor
    return factors
