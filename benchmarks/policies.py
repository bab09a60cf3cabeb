"""Wellcast against Flow's own policies on model 5, and its steadiness under other limits.

python -m benchmarks.policies [lift] [water] [steadiness] [halving]
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np
from resdata.summary import Summary

import coupling
from adapters.flow.standalone import run_flow
from tests.support import DATA, SCENARIOS

MODEL = DATA / "model5"


def plain_flow(deck, folder):
    started = perf_counter()
    case = run_flow(deck, folder / deck.stem)
    return Summary(str(case)), perf_counter() - started


def wellcast(scenario, folder, **changes):
    """Through the command, so that the time includes start-up and the report."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "case.yaml"
    path.write_text(json.dumps({"extends": str(scenario), **changes}))
    started = perf_counter()
    command = [sys.executable, "-m", "coupling", "run", str(path), "--out", str(folder / "run")]
    subprocess.run(command, check=True, capture_output=True)
    return coupling.open_results(folder / "run"), perf_counter() - started


def replay_deck(results, folder):
    """FLOW_EQUAL.DATA with the plan's oil targets and lift gas: Flow's network does the rest."""
    text = (MODEL / "FLOW_EQUAL.DATA").read_text().replace("'include/", f"'{MODEL}/include/")
    lines = [text[: text.rindex("TSTEP")]]
    for step in range(results.sizes["time"]):
        plan = results.isel(time=step)
        lines.append("WCONPROD")
        for well, oil, lift in zip(
            plan.well.values, plan.oil_target.values, plan.lift_gas_rate.values, strict=True
        ):
            state = "OPEN" if oil > 0 else "SHUT"
            lines.append(f" '{well}' {state} ORAT {oil:.3f} 2* 6000 1* 100 15 1 {lift:.3f} /")
        lines += ["/", "TSTEP", f" {float(plan.step_days)} /"]
    deck = folder / "REPLAY.DATA"
    deck.write_text("\n".join([*lines, "END", ""]))
    return deck


def oil_of(results):
    return float(results.oil_total[-1].sum())


def steadiness(results, folder, vector, limit):
    """The peak is taken over Flow's own internal time steps."""
    oil, target = results.oil_rate.values, results.oil_target.values
    miss = np.abs(oil - target).sum(axis=1) / target.sum(axis=1)
    change = np.abs(np.diff(oil, axis=0)).sum(axis=1) / oil.sum(axis=1)[1:]
    summary = Summary(str(next((folder / "run" / "simulator").glob("*.SMSPEC"))))
    delivered = summary.numpy_vector(vector)
    if vector == "FGPR":  # the separator's limit counts lift gas too
        ends = np.cumsum(results.step_days.values)
        step = np.searchsorted(ends, summary.numpy_vector("TIME") - 1e-4)
        delivered = delivered + results.lift_gas_rate.values.sum(axis=1)[step]
    return (
        f"oil {oil_of(results):,.0f}; peak {delivered.max() / limit:.2%} of the limit; from target "
        f"{miss.mean():.1%} (first step {miss[0]:.1%}); step to step {change.mean():.1%}"
    )


def show_flow(name, folder):
    summary, seconds = plain_flow(MODEL / f"{name}.DATA", folder)
    lift, water = (summary.numpy_vector(vector).max() for vector in ("FGLIR", "FWPR"))
    print(
        f"  {name}: oil {summary.last_value('FOPT'):,.0f}; peak lift gas {lift:,.0f}; "
        f"peak water {water:,.0f}; {seconds:.1f} s"
    )
    return seconds


def lift(folder):
    flow_seconds = show_flow("FLOW_LIFT", folder)
    results, seconds = wellcast(MODEL / "lift.yaml", folder)
    show_flow("FLOW_EQUAL", folder)
    replayed = plain_flow(replay_deck(results, folder), folder)[0].last_value("FOPT")
    peak = float(results.lift_gas_rate.sum("well").max())
    print(f"  Wellcast: oil {oil_of(results):,.0f}; peak lift gas {peak:,.0f}; {seconds:.1f} s")
    difference = oil_of(results) / replayed - 1
    print(f"  replayed: oil {replayed:,.0f}; Wellcast differs by {difference:+.2%}")
    print(f"  whole-run time: {seconds / flow_seconds:.2f} times FLOW_LIFT's")


def water(folder):
    show_flow("FLOW_WATER", folder)
    results, _ = wellcast(MODEL / "water.yaml", folder)
    print(f"  Wellcast: {steadiness(results, folder, 'FWPR', 3000)}")


def other_limits(folder):
    for limit in (1500, 5000):
        run = folder / str(limit)
        results, _ = wellcast(MODEL / "water.yaml", run, limits={"water": limit})
        print(f"  water limit {limit}: {steadiness(results, run, 'FWPR', limit)}")
    limits = {"PLATFORM": {"limits": {"gas": 600_000, "water": None}}}
    results, _ = wellcast(SCENARIOS / "demo" / "demo.yaml", folder / "gas", separators=limits)
    print(f"  demo, gas limit 600,000: {steadiness(results, folder / 'gas', 'FGPR', 600_000)}")


def halving(folder):
    def oil(name, step):
        run = folder / f"{name}{step}"
        return oil_of(wellcast(MODEL / f"{name}.yaml", run, forecast={"step": step})[0])

    for name in ("lift", "water"):
        print(f"  {name}.yaml in 5-day steps: {oil(name, 5) / oil(name, 10) - 1:+.2%} oil")


PARTS = {"lift": lift, "water": water, "steadiness": other_limits, "halving": halving}

if __name__ == "__main__":
    if not MODEL.is_dir():
        print("Skipped: the public model 5 data is absent.")
        sys.exit()
    os.environ.setdefault("OMP_NUM_THREADS", "2")  # the same for both sides
    for part in sys.argv[1:] or PARTS:
        print(part, flush=True)
        with TemporaryDirectory() as scratch:
            PARTS[part](Path(scratch))
