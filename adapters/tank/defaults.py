"""The defaults that depend on a tank's other values."""

from dataclasses import replace

from adapters.tank.source import Tank
from adapters.units import ATMOSPHERE

ZERO_CELSIUS = 273.15
_STANDARD_TEMPERATURE = 288.71  # K; 60 degF
_SWELLING = 0.003  # rm3 of oil for each sm3 of gas dissolved, typical of black oils


def gas_fvf(tank: Tank, pressure: float) -> float:
    expansion = (tank.temperature + ZERO_CELSIUS) / _STANDARD_TEMPERATURE
    return tank.z_factor * expansion * ATMOSPHERE / pressure


def resolved(tank: Tank) -> Tank:
    """The same tank with its saturation, bubble point and oil volume factor filled in."""
    curves = tank.relative_permeability
    if tank.water_saturation is None:
        tank = replace(tank, water_saturation=curves.connate_water)
    if tank.fluid == "gas":
        curves = replace(curves, residual_oil=0.0)
        tank = replace(tank, gor=0.0, relative_permeability=curves)
    bubble_point = tank.bubble_point or tank.pressure
    # Gas must take less room in the oil than out of it, or the tank would shrink as it depletes.
    swelling = min(_SWELLING, 0.8 * gas_fvf(tank, bubble_point))
    return replace(tank, bubble_point=bubble_point, oil_fvf=tank.oil_fvf or 1 + swelling * tank.gor)
