"""`wellcast simulate`: what the network gives at chosen choke openings, lift gas and routes."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from difflib import get_close_matches
from math import isfinite
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Annotated, Any

import typer

from adapters.errors import InputError, RunError
from adapters.units import UNIT_SETS, UnitSet
from coupling.cli.arguments import AsJson, ScenarioFile

if TYPE_CHECKING:
    from coupling.network.day import Day
    from coupling.network.model import Well
    from coupling.network.plan import Plan


@dataclass
class _Controls:
    """One well's, in metric units. `planned` is its on-stream rate in the plan, if any."""

    well: "Well"
    route: str
    choke: float = 1.0
    lift: float = 0.0
    planned: float = 0.0


def simulate(
    scenario: ScenarioFile,
    choke: Annotated[
        list[str] | None,
        typer.Option("--choke", metavar="WELL=OPENING", help="0 is shut, and 1 (default) is open."),
    ] = None,
    lift: Annotated[
        list[str] | None,
        typer.Option("--lift", metavar="WELL=RATE", help="Lift gas. Default: the well's least."),
    ] = None,
    route: Annotated[
        list[str] | None,
        typer.Option("--route", metavar="WELL=NODE", help="Default: the first in its `to`."),
    ] = None,
    plan: Annotated[
        Path | None,
        typer.Option("--plan", help="Start from the settings in this output of optimize --json."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show the rates and pressures at given settings. Limits are reported, not enforced."""
    from coupling.cli.plans import show_plan
    from coupling.forecast.single_day import first_day
    from coupling.network.day import Day, Facilities
    from coupling.scenario.load import load_scenario

    loaded = load_scenario(scenario)
    network, inflows, notes = first_day(loaded)
    controls = {
        well.name: _Controls(well, well.routes[0], lift=_least_lift(well)) for well in network.wells
    }
    if plan is not None:
        _take_plan(controls, plan)
    problems = [
        *_take_options(controls, "--choke", choke, _set_choke),
        *_take_options(controls, "--lift", lift, lambda w, text: _set_lift(w, text, loaded.units)),
        *_take_options(controls, "--route", route, _set_route),
    ]
    if problems:
        raise InputError(*problems)
    day = Day(Facilities(network), inflows)
    result = _simulated(day, list(controls.values()), as_planned=not (choke or lift or route))
    show_plan(replace(result, notes=(*notes, *result.notes)), loaded, as_json)


def _simulated(day: "Day", controls: list[_Controls], as_planned: bool) -> "Plan":
    import numpy as np

    from coupling.network import simulate as simulator
    from coupling.network.audit import audit
    from coupling.network.plan import describe

    started = perf_counter()
    place = {node.name: index for index, node in enumerate(day.network.nodes)}
    node = np.array([place[control.route] for control in controls], dtype=np.int64)
    choke, lift, planned = np.array([(c.choke, c.lift, c.planned) for c in controls]).T
    simulation = simulator.simulate(day, node, choke, lift, planned)
    if not simulation.converged:
        raise RunError("The network reached no steady pressure balance at these settings.")
    plan, rate = describe(day, simulation.operation), simulation.operation.rate
    notes = [f"{finding}." for finding in audit(day, simulation.operation)]
    names = np.array([control.well.name for control in controls])
    if (dead := (choke > 0) & (rate == 0)).any():
        notes.append(f"Open, but not flowing: {', '.join(names[dead])}.")
    if as_planned and (moved := (planned > 0) & (np.abs(rate - planned) > 0.01 * planned)).any():
        notes.append(
            f"Over 1% from the plan's rate: {', '.join(names[moved])}. Either the plan is for "
            "other conditions, or a fixed choke does not hold that rate steadily."
        )
    return replace(
        plan,
        wells={
            name: replace(well, choke=float(opening)) if well.route else well
            for (name, well), opening in zip(plan.wells.items(), choke, strict=True)
        },
        status="simulated",
        method="simulate",
        solve_seconds=perf_counter() - started,
        notes=(*notes, *plan.notes),
    )


def _least_lift(well: "Well") -> float:
    lifted_curve = well.curve is not None and well.curve.lift_gas.size > 1
    return max(well.min_lift_gas, well.curve.lift_gas[0] if well.curve and lifted_curve else 0.0)


def _take_options(
    controls: dict[str, _Controls],
    option: str,
    given: list[str] | None,
    apply: Callable[[_Controls, str], None],
) -> Iterator[str]:
    """Applies each WELL=VALUE, and yields the problems."""
    seen = set()
    for text in given or []:
        name, equals, value = (part.strip() for part in text.rpartition("="))
        try:
            if not (equals and name and value):
                raise ValueError("write it as WELL=VALUE")
            if name not in controls:
                close = get_close_matches(name, controls, n=1)
                raise ValueError(f"there is no such well{f'; try {close[0]}' if close else ''}")
            if name in seen:
                raise ValueError(f"{name} is given twice")
            seen.add(name)
            apply(controls[name], value)
        except ValueError as error:
            yield f"{option} {text}: {error}"


def _set_choke(controls: _Controls, text: str) -> None:
    from coupling.scenario.quantities import NUMBER, to_metric

    controls.choke = to_metric(text, NUMBER)[0]
    _check_choke(controls)


def _check_choke(controls: _Controls) -> None:
    if not 0 <= controls.choke <= 1:
        raise ValueError("an opening is from 0 to 1, or a percentage such as 40%")
    if not controls.well.choke and 0 < controls.choke < 1:
        raise ValueError("the well has no choke, so it is open (1) or shut (0)")


def _set_lift(controls: _Controls, text: str, units: UnitSet) -> None:
    from coupling.scenario.quantities import GAS_RATE, to_metric

    controls.lift = to_metric(text, GAS_RATE, units)[0]
    _check_lift(controls)


def _check_lift(controls: _Controls) -> None:
    if not (isfinite(controls.lift) and controls.lift >= 0):
        raise ValueError("a lift gas rate is zero or more")
    if controls.lift > 0 and controls.well.max_lift_gas <= 0:
        raise ValueError("the well has no gas_lift in the scenario")


def _set_route(controls: _Controls, node: str) -> None:
    if node not in controls.well.routes:
        raise ValueError(f"the well can flow only to {' or '.join(controls.well.routes)}")
    controls.route = node


def _take_plan(controls: dict[str, _Controls], path: Path) -> None:
    try:
        document = json.loads(path.read_bytes())
        wells, units = dict(document["wells"]), UNIT_SETS[document["units"]]
    except OSError as error:
        raise InputError(f"--plan: {path} cannot be read: {error.strerror}") from error
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"--plan: {path} is not the output of optimize --json") from error
    if odd := sorted(wells.keys() ^ controls.keys()):
        raise InputError(f"--plan: {path} and the scenario differ in wells: {', '.join(odd)}")
    for name, planned in wells.items():
        try:
            _take_planned_well(controls[name], planned, units)
        except KeyError as error:
            raise InputError(f"--plan: {path}: well {name} lacks {error}") from error
        except (ValueError, TypeError) as error:
            raise InputError(f"--plan: {path}: well {name}: {error}") from error


def _take_planned_well(controls: _Controls, planned: dict[str, Any], units: UnitSet) -> None:
    well = controls.well
    on_stream = 1 / (well.uptime or 1.0)  # a plan's rates are over a calendar day
    controls.choke = float(planned["choke"])
    _check_choke(controls)
    if controls.choke == 0:
        return
    controls.lift = units.to_metric(float(planned["lift_gas_rate"]), "gas_rate") * on_stream
    _check_lift(controls)
    _set_route(controls, planned.get("route") or controls.route)
    rate = float(planned[f"{well.phase}_rate"]) * on_stream
    controls.planned = units.to_metric(rate, "gas_rate" if well.phase == "gas" else "liquid_rate")
