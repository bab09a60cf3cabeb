"""A VFPPROD table in metric units."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class VfpTable:
    """Inlet pressure on a five-way grid.

    The water type WAT and the gas type GAS are plain rates, for tables that come from CSV.
    """

    number: int
    datum_depth: float
    rate_type: Literal["OIL", "LIQ", "GAS"]
    water_type: Literal["WOR", "WCT", "WGR", "WAT"]
    gas_type: Literal["GOR", "GLR", "OGR", "GAS"]
    lift_type: str  # GRAT, IGLR, TGLR, PUMP, COMP, BEAN, or "" where the file leaves it open
    rate: Array
    thp: Array
    water: Array
    gas: Array
    lift: Array
    bhp: Array  # [thp, water, gas, lift, rate]
    source: str = ""  # the file, for messages
