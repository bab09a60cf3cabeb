"""Recognises a CSV column, and its unit, from its heading."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from coupling.scenario import quantities as q
from coupling.scenario.unit_names import is_oilfield_word


@dataclass(frozen=True)
class Role:
    kind: q.Kind | None  # None for names
    headings: str  # in lower case, without spaces or punctuation


_RATES = {
    "oil": Role(q.LIQUID_RATE, "oil oilrate qo qoil oilproduction oilflow wopr opr orat"),
    "gas": Role(q.GAS_RATE, "gas gasrate qg qgas gasproduction gasflow wgpr gpr grat"),
    "water": Role(q.LIQUID_RATE, "water waterrate qw qwat qwater waterproduction wwpr wpr wrat"),
    "liquid": Role(q.LIQUID_RATE, "liquid liquidrate liq ql qliq qliquid gross wlpr lpr lrat"),
}
CURVE_ROLES = {
    "well": Role(None, "well wellname wellid wellno name"),
    "pressure": Role(
        q.PRESSURE, "pressure p thp fthp wthp whp fwhp pwh wellheadpressure tubingheadpressure"
    ),
    "lift_gas": Role(
        q.GAS_RATE,
        "liftgas liftgasrate gaslift gasliftrate lift qgl qlg qgi qinj qginj alq wglir glir "
        "gasinjection gasinjectionrate injection injectionrate injectedgas injectiongas",
    ),
    **_RATES,
}
TABLE_ROLES = {
    **_RATES,
    "water_cut": Role(q.NUMBER, "watercut wct wc wcut bsw"),
    "wor": Role(q.LIQUID_RATIO, "wor wateroilratio"),
    "gor": Role(q.GAS_LIQUID_RATIO, "gor gasoilratio"),
    "glr": Role(q.GAS_LIQUID_RATIO, "glr gasliquidratio"),
    "inlet_pressure": Role(
        q.PRESSURE, "inletpressure inlet pin pinlet pus pup upstream upstreampressure p1"
    ),
    "outlet_pressure": Role(
        q.PRESSURE, "outletpressure outlet pout poutlet pds pdown downstream downstreampressure p2"
    ),
    "pressure_drop": Role(q.PRESSURE_DROP, "pressuredrop drop dp deltap pressureloss"),
}
# Headings that mean the main phase's rate, whichever that is.
ANY_RATE = "rate q production productionrate flowrate"


def recognise(heading: str, roles: Mapping[str, Role]) -> tuple[str, str] | None:
    """The role of a heading such as 'Oil rate (stb/d)' or 'oil_stb_d', and its unit."""
    name, unit = split_unit(heading)
    words = re.findall(r"[^\W_]+|%", name)
    for count in range(len(words), 0, -1):
        start = "".join(words[:count]).lower()
        for role_name, role in roles.items():
            if start not in role.headings.split():
                continue
            if count == len(words):
                return role_name, unit
            suffix = unit_suffix(words[count:])
            if not unit and role.kind and _is_unit(suffix):
                return role_name, suffix
    return None


def split_unit(heading: str) -> tuple[str, str]:
    """'Oil [stb/d]' as its name and its unit."""
    found = re.fullmatch(r"(.*?)\s*(?:[(\[](.*)[)\]]|,(.*))", heading.strip(), re.DOTALL)
    if not found:
        return heading.strip(), ""
    unit = (found[2] or found[3] or "").strip()
    return found[1], "" if unit == "-" else unit


def trailing_unit(heading: str) -> str:
    """The unit that ends a heading of the user's own, such as 'test_rate_mscf_d'."""
    name, unit = split_unit(heading)
    words = re.findall(r"[^\W_]+|%", name)
    suffixes = (unit_suffix(words[start:]) for start in range(1, len(words)))
    # One letter is more likely a label, as in 'rate_b', than a unit.
    return unit or next((s for s in suffixes if len(s.strip("%")) != 1 and _is_unit(s)), "")


def unit_suffix(words: list[str]) -> str:
    return "/".join(word for word in words if word.lower() not in ("per", "in"))


def _is_unit(text: str) -> bool:
    return bool(text) and all(is_oilfield_word(word) for word in text.split("/"))
