"""A black-oil fluid."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fluid:
    oil_api: float = 35.0
    gas_gravity: float = 0.7
    water_gravity: float = 1.05
