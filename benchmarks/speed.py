"""The default method from cold: against smilp at 25 gas-lift wells, and from 100 to 1,000 wells.

python -m benchmarks.speed [scale] [smilp]
"""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from time import process_time

from benchmarks.fields import make_field
from coupling.optimize.options import Options
from coupling.optimize.planner import plan_day

SEEDS = (0, 1, 2)
SMILP_SECONDS = 400  # a ratio is a lower bound where this, or its cap on one MILP, stops it


def timed(field, options):
    plan_day(*make_field(0, 2), options)  # loads the compiled hydraulics and the solver
    started = process_time()
    plan = plan_day(*field, options)
    return plan, process_time() - started


def against_smilp():
    for seed in SEEDS:
        field = make_field(seed, 25, lifted=1.0)
        auto, auto_seconds = timed(field, Options())
        smilp, smilp_seconds = timed(field, Options("smilp", time_limit=SMILP_SECONDS))
        print(
            f"  seed {seed}: auto {auto_seconds:.2f} s, smilp {smilp_seconds:.0f} s "
            f"({smilp.status}): {smilp_seconds / auto_seconds:.0f} times as fast, with an "
            f"objective {auto.objective / smilp.objective - 1:+.3%} from smilp's",
            flush=True,
        )


def cost(seed, wells):
    """Seconds, peak memory in MB and status."""
    plan, seconds = timed(make_field(seed, wells), Options())
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, plan.status


def scale():
    totals = {100: 0.0, 1000: 0.0}
    for seed in SEEDS:
        for wells in totals:
            with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
                seconds, memory, status = fresh.submit(cost, seed, wells).result()
            totals[wells] += seconds
            print(f"  seed {seed}, {wells} wells: {seconds:.1f} s, {memory:.0f} MB, {status}")
    print(f"  1,000 wells cost {totals[1000] / totals[100]:.1f} times what 100 do")


if __name__ == "__main__":
    # Scale first, because a child process inherits its parent's peak memory.
    parts = {"scale": scale, "smilp": against_smilp}
    for part in sys.argv[1:] or parts:
        print(part, flush=True)
        parts[part]()
