"""The traverse beside pyrestoolbox's when building a table, and the cost of each kernel.

python -m benchmarks.traverse
"""

import time
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import get_args

import numpy as np
from pyrestoolbox import nodal
from pyrestoolbox.oil import oil_pbub

from adapters.units import FIELD, FOOT, INCH, MSCF, PSI, STB
from coupling.hydraulics.bank import Array, ConduitBank
from coupling.hydraulics.choke import opening
from coupling.hydraulics.conduits import Correlation, Pipe, Segment, TableConduit
from coupling.hydraulics.fluid import Fluid
from coupling.hydraulics.tabulate import tabulate
from coupling.hydraulics.traverse import STEPS

PEER_METHODS: dict[Correlation, str] = {
    "hagedorn-brown": "HB",
    "beggs-brill": "BB",
    "drift-flux": "WG",
}
FLUID = Fluid()
DEPTH, DIAMETER, TOP, BOTTOM = 8000.0, 3.958, 120.0, 200.0  # ft, in, degF
# stb/d of liquid, psia, water cut and scf/stb
GRID = list(
    product(
        (500, 1000, 2000, 4000, 8000, 16000), (150, 300, 600), (0, 0.4, 0.8), (300, 600, 1200, 2400)
    )
)
CONVERGED = 1000  # steps


def cpu_seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The best of five, after one run to warm up."""
    times = []
    for _ in range(6):
        start = time.process_time()
        for _ in range(repeats):
            work()
        times.append(time.process_time() - start)
    return min(times[1:]) / repeats


def tubing(correlation: Correlation) -> Pipe:
    top, bottom = FIELD.to_metric(np.array([TOP, BOTTOM]), "temperature")
    segment = Segment(DEPTH * FOOT, DEPTH * FOOT, DIAMETER * INCH)
    return Pipe((segment,), bottom, top, correlation, FLUID)


def our_table(correlation: Correlation, steps: int) -> Array:
    liquid, thp, cut, gor = np.array(GRID).T
    oil, water = liquid * (1 - cut), liquid * cut
    streams = (oil * STB, water * STB, oil * gor * MSCF / 1000, np.zeros(len(GRID)))
    bank = ConduitBank([tubing(correlation)], steps)
    return bank.inlet_pressure(np.zeros(len(GRID), np.int64), thp * PSI, *streams) / PSI


def peer_table(method: str, pieces: int = 1) -> Array:
    """pyrestoolbox fixes its own step, so a finer answer needs the tubing cut into pieces."""
    segments = [nodal.WellSegment(DEPTH / pieces, DIAMETER) for _ in range(pieces)]
    completion = nodal.Completion(segments=segments, tht=TOP, bht=BOTTOM)
    gravity = FLUID.gas_gravity
    fluid = {"api": FLUID.oil_api, "wsg": FLUID.water_gravity, "gsg": gravity, "sgsp": gravity}
    bubble_points = {
        gor: oil_pbub(api=FLUID.oil_api, degf=BOTTOM, rsb=gor, sg_sp=gravity)
        for gor in {point[3] for point in GRID}
    }
    bhp = partial(nodal.fbhp, completion=completion, vlpmethod=method, well_type="oil", **fluid)
    return np.array(
        [
            bhp(thp, qt_stbpd=liquid, wc=cut, gor=gor, rsb=gor, pb=bubble_points[gor])
            for liquid, thp, cut, gor in GRID
        ]
    )


def compare_with_peer() -> None:
    print(f"A table of {len(GRID)} points; error is the largest against the same code, converged")
    for correlation, method in PEER_METHODS.items():
        theirs, converged = peer_table(method), our_table(correlation, CONVERGED)
        their_error = abs(theirs / peer_table(method, 400) - 1).max()
        for steps in (STEPS * 2**doubling for doubling in range(6)):
            our_error = abs(our_table(correlation, steps) / converged - 1).max()
            if our_error <= their_error:
                break
        ours = cpu_seconds(partial(our_table, correlation, steps), 10) / len(GRID)
        peer = cpu_seconds(partial(peer_table, method)) / len(GRID)
        difference = converged / theirs - 1
        print(
            f"  {correlation:15} {steps:3} steps {ours * 1e6:5.1f} us, error {our_error:.3%}; "
            f"pyrestoolbox {peer * 1e6:4.0f} us, error {their_error:.3%}; {peer / ours:.0f} times; "
            f"ours differs by {difference.mean():+.1%} on average, {abs(difference).max():.1%} "
            "at most"
        )


def convergence(correlation: Correlation, count: int = 5000) -> Array:
    """The default steps' error on seeded deviated wells and flow lines, below 500 bar."""
    random = np.random.default_rng(0)

    def spread(low: float, high: float) -> Array:
        return np.exp(random.uniform(np.log(low), np.log(high), count))

    pipes = []
    for length, bore, api in random.uniform((1000, 0.06, 20), (4500, 0.15, 45), (20, 3)):
        shapes = (
            (Segment(length, length * random.uniform(0.5, 1), bore),),
            tuple(Segment(length / 4, length / 4 * sine, bore) for sine in (0.05, 0.5, 0.9, 1)),
            tuple(Segment(length / 2, rise, 2 * bore) for rise in random.uniform(-40, 80, 3)),
        )
        pipes += [Pipe(shape, 90, 40, correlation, Fluid(api)) for shape in shapes]
    liquid, cut = spread(20, 5000), random.uniform(0, 0.95, count)
    oil = liquid * (1 - cut)
    lift_gas = random.uniform(0, 2e5, count) * (random.random(count) < 0.5)
    index = random.integers(0, len(pipes), count)
    points = (index, spread(5, 80), oil, liquid * cut, oil * spread(20, 1000), lift_gas)
    converged = ConduitBank(pipes, 400).inlet_pressure(*points)
    return abs(ConduitBank(pipes).inlet_pressure(*points) / converged - 1)[converged < 500]


def time_kernels(count: int = 10_000) -> None:
    random = np.random.default_rng(0)
    ranges = ((10, 40), (50, 2000), (0, 1000), (1e4, 2e5), (0, 1e5))
    streams = [random.uniform(low, high, count) for low, high in ranges]
    index = np.zeros(count, np.int64)
    print(f"At {STEPS} steps; error against 400 steps: 99th percentile, largest")
    for correlation in get_args(Correlation):
        bank = ConduitBank([tubing(correlation)])
        each = cpu_seconds(partial(bank.inlet_pressure, index, *streams)) / count
        usual, worst = np.quantile(convergence(correlation), (0.99, 1))
        print(f"  {correlation:15} {each * 1e6:5.1f} us  {usual:.2%}  {worst:.2%}")

    axes = [np.linspace(*axis) for axis in ((20, 4000, 20), (10, 40, 5), (0, 1, 10), (5, 4000, 9))]
    rate, thp, cut, gor = axes
    table = tabulate([tubing("no-slip")], 1, 0, rate, thp, cut, gor, np.linspace(0, 1e5, 8))
    look_up = ConduitBank([TableConduit(table)]).inlet_pressure
    one = [stream[:1] for stream in streams]
    upstream, oil, water, gas, _ = streams
    timings = {
        "table look-up": cpu_seconds(partial(look_up, index, *streams), 10) / count,
        "call with one point": cpu_seconds(partial(look_up, index[:1], *one), 10_000),
        "choke": cpu_seconds(partial(opening, FLUID, 0.1, upstream, 8, oil, water, gas)) / count,
    }
    for name, seconds in timings.items():
        print(f"  {name:20} {seconds * 1e6:5.2f} us")


if __name__ == "__main__":
    compare_with_peer()
    time_kernels()
