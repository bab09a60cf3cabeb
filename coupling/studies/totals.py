"""A run's headline figures, in its own units."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from coupling.network.plan import BINDING


@dataclass(frozen=True)
class Bottleneck:
    name: str
    share: float  # of the forecast's time
    first: str  # the dates on which its first and last binding steps end
    last: str
    mean_price: float  # while it binds; NaN where the method gives none
    price_units: str


def field_totals(results: xr.Dataset) -> dict[str, tuple[float, str]]:
    """Oil, water, gas and lift gas over the forecast, without any history, each with its unit."""
    totals = {}
    for name in ("oil", "water", "gas", "lift_gas"):
        rate = results[f"{name}_rate"]
        totals[name] = (float((rate * results["step_days"]).sum()), rate.units.removesuffix("/d"))
    return totals


def binding_limits(results: xr.Dataset) -> list[Bottleneck]:
    """The limits that bind at some time, those that do so longest first."""
    days, dates = results["step_days"].values, np.datetime_as_string(results["time"].values, "D")
    binds, prices = results["limit_usage"].values >= BINDING, results["shadow_price"].values
    found = []
    for index in np.flatnonzero(binds.any(axis=0)):
        steps = np.flatnonzero(binds[:, index])
        priced = steps[np.isfinite(prices[steps, index])]
        price = np.average(prices[priced, index], weights=days[priced]) if priced.size else np.nan
        found.append(
            Bottleneck(
                str(results["limit"].values[index]),
                float(days[steps].sum() / days.sum()),
                str(dates[steps[0]]),
                str(dates[steps[-1]]),
                float(price),
                f"{results['objective'].units} per {results['limit_units'].values[index]}",
            )
        )
    return sorted(found, key=lambda use: -use.share)
