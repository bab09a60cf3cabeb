"""A step's targets as schedule text."""

from collections.abc import Mapping
from math import isfinite

from adapters.deck.keywords import DEFAULT, format_list, quote
from adapters.protocol import Phase, Targets, WellTarget
from adapters.units import ATMOSPHERE, Quantity, UnitSet

# Some simulators read a limit of zero as no limit, so none but a closed well's is written as zero.
_LEAST_RATE = 1e-6


def is_closed(target: WellTarget | None, phase: Phase) -> bool:
    if target is None or target.uptime <= 0:
        return True
    return min(target.oil, target.liquid) <= 0 if phase == "oil" else target.gas <= 0


def format_targets(targets: Targets, phases: Mapping[str, Phase], units: UnitSet) -> str:
    """WCONPROD and WEFAC for every well of `phases`. One without a target is closed.

    A closed well stays open at zero rate, because a shut one reports no pressure or index. Lift
    gas is left out: it acts in the tubing, which the reservoir does not see.
    """
    controls, factors = [], []
    for name, phase in phases.items():
        target = targets.get(name)
        if target is None or is_closed(target, phase):
            control, uptime = _closed(phase, units), 1.0
        else:
            control, uptime = _flowing(target, phase, units), target.uptime
        controls.append([quote(name), "OPEN", *control])
        factors.append([quote(name), f"{uptime:.9g}"])
    return format_list("WCONPROD", controls) + format_list("WEFAC", factors) if phases else ""


def _closed(phase: Phase, units: UnitSet) -> list[str]:
    # On liquid, so that a well that has watered out stops too.
    rates = ["LRAT", "3*", "0", DEFAULT] if phase == "oil" else ["GRAT", "2*", "0", "2*"]
    return [*rates, _bhp(ATMOSPHERE, units)]


def _flowing(target: WellTarget, phase: Phase, units: UnitSet) -> list[str]:
    ceilings: dict[str, tuple[float, Quantity]] = {
        "ORAT": (target.oil, "liquid_rate"),
        "WRAT": (target.water, "liquid_rate"),
        "GRAT": (target.gas, "gas_rate"),
        "LRAT": (target.liquid, "liquid_rate"),
    }
    preferred = ("ORAT", "LRAT") if phase == "oil" else ("GRAT",)
    mode = next((mode for mode in preferred if isfinite(ceilings[mode][0])), "BHP")
    rates = [
        f"{max(units.from_metric(rate, quantity), _LEAST_RATE):.9g}" if isfinite(rate) else DEFAULT
        for rate, quantity in ceilings.values()
    ]
    return [mode, *rates, DEFAULT, _bhp(target.min_bhp, units)]


def _bhp(pressure: float, units: UnitSet) -> str:
    return f"{units.from_metric(max(pressure, ATMOSPHERE), 'pressure'):.9g}"
