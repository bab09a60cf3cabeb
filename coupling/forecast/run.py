"""The coupled forecast, from its first step or from where it stopped."""

import json
import shutil
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import Any

import xarray as xr

from adapters.errors import InputError, RunError
from adapters.protocol import Reservoir, Targets
from coupling.forecast import folder as run_folder
from coupling.forecast.course import Course, chart_course
from coupling.forecast.curves import with_curves
from coupling.forecast.stepper import Stepper
from coupling.forecast.store import RESULTS, Store, open_results
from coupling.forecast.variables import stored_targets
from coupling.scenario.scenario import Scenario

Progress = Callable[[int, int, datetime], None]  # steps done, steps in all, the date reached


def run_forecast(
    scenario: Scenario,
    out: Path,
    choices: Mapping[str, Any] | None = None,
    *,
    resume: bool = False,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> xr.Dataset:
    """`choices` replace Options' fields: those of the stopped run, or else of the scenario."""
    if resume and overwrite:
        raise InputError("A run is either resumed or replaced: give --resume or --force, not both")
    course = chart_course(scenario)
    dates = course.dates(scenario)
    stored = run_folder.stored_options(out) if resume else None
    options = (stored or scenario.options).but(**(choices or {}))
    stepper = Stepper(course, options, dates)
    with run_folder.claimed(out), closing(Store(out, scenario, course, options)) as store:
        try:
            inputs = run_folder.fingerprint(scenario, course, options)
            saved = run_folder.saved_progress(out, inputs) if resume else None
            done: Sequence[Targets] = ()
            if saved:
                so_far = _finished_steps(out, saved["steps"])
                if so_far.attrs["finished"]:
                    return so_far
                stepper.restore(saved, dates[saved["steps"]])
                store.reopen(so_far)
                done = stored_targets(so_far)
            else:
                # Without saved progress, a resumed run got no further than its first step.
                restart = resume and _steps_in(out) == 1
                run_folder.start_afresh(out, inputs, overwrite or restart, course)
            if len(done) + 1 < len(dates):
                report = progress or (lambda *_: None)
                _run_steps(scenario, course, dates, out, stepper, store, done, report)
            results = with_curves(open_results(out), course)
            notes = [*course.notes, *stepper.notes.lines()]
            results = results.assign_attrs(finished=1, notes=json.dumps(notes))
            store.seal(results)
        except OSError as error:
            raise RunError(
                f"{error.filename or out}: {error.strerror or error}. The finished steps are kept: "
                "mend this and go on with --resume"
            ) from error
    return results.drop_encoding()


def _run_steps(
    scenario: Scenario,
    course: Course,
    dates: Sequence[datetime],
    out: Path,
    stepper: Stepper,
    store: Store,
    done: Sequence[Targets],
    progress: Progress,
) -> None:
    progress(len(done), len(dates) - 1, dates[len(done)])
    opened = course.source.open(course.phases, dates, out / run_folder.SIMULATOR, done)
    with closing(opened) as reservoir:
        if not done and course.outline.feedback and _is_at_rest(reservoir):
            folder = out / run_folder.REHEARSAL
            with closing(course.source.open(course.phases, dates[:2], folder)) as trial:
                stepper.rehearse(trial, dates[1])
            shutil.rmtree(folder, ignore_errors=True)
        for step in range(len(done) + 1, len(dates)):
            store.append(
                dates[step], *stepper.step(reservoir, dates[step], store.limits, scenario.units)
            )
            run_folder.save_progress(out, {"steps": step, **stepper.saved()})
            progress(step, len(dates) - 1, dates[step])


def _is_at_rest(reservoir: Reservoir) -> bool:
    wells = reservoir.state().wells.values()
    return bool(wells) and all((w.oil_rate or 0) + (w.gas_rate or 0) < 1e-3 for w in wells)


def _finished_steps(out: Path, steps: int) -> xr.Dataset:
    """A step that was stored just before a crash, without its progress, is done again."""
    results = open_results(out)
    if results.sizes["time"] < steps:
        raise InputError(f"{out / RESULTS}: has lost steps since the run stopped")
    return results.isel(time=slice(steps))


def _steps_in(out: Path) -> int:
    return open_results(out).sizes["time"] if (out / RESULTS).exists() else 0
