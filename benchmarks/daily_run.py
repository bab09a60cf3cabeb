"""Optimisation against the simulator's own time, in a daily run of 25 wells on 9,000 cells.

python -m benchmarks.daily_run [--days 365]
"""

import argparse
import json
from pathlib import Path
from tempfile import TemporaryDirectory

import coupling
from benchmarks.decks import write_deck


def write_scenario(folder, days, wells=25):
    """Gas-lifted wells on five manifolds, with routing, minimum rates and three shared limits."""
    manifolds = [f"M{index}" for index in range(5)]
    lines = {
        f"L{index}": {
            "from": name,
            "to": "SEP" if index < 3 else manifolds[index - 3],
            "length": 2500 + 400 * index,
            "rise": 60 if index < 3 else 0,
            "diameter": "12 in" if index < 2 else "9 in",
        }
        for index, name in enumerate(manifolds)
    }
    scenario = {
        "reservoir": {"type": "flow", "deck": write_deck(folder, wells).name},
        "forecast": {"days": days, "step": 1},
        "limits": {"lift_gas": 16000 * wells},
        "separators": {
            "SEP": {"pressure": 16, "limits": {"gas": 90000 * wells, "water": 40 * wells}}
        },
        "manifolds": manifolds,
        "flowlines": lines,
        "well_defaults": {
            "tubing": {"depth": 2000, "diameter": "3.5 in"},
            "flowline": {"length": 400, "diameter": "4 in"},
            "gas_lift": {"max": 80000},
            "limits": {"min_bhp": 90, "min_oil": 50},
        },
        "wells": {
            f"P{n + 1}": {"to": [manifolds[(n + k) % 5] for k in range(1 + (n % 6 == 0))]}
            for n in range(wells)
        },
    }
    path = folder / "daily.yaml"
    path.write_text(json.dumps(scenario, indent=1))
    return path


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=365)
    days = parser.parse_args().days
    with TemporaryDirectory() as folder:
        results = coupling.run(write_scenario(Path(folder), days), Path(folder) / "run")
    planning, simulating = results.optimize_seconds.values, results.reservoir_seconds.values
    binding = (results.limit_usage > 0.999).mean("time").to_series()
    print(f"binding, share of days: {binding[binding > 0].round(2).to_dict()}")
    print(f"statuses: {sorted(set(results.status.values.tolist()))}")
    print(
        f"a day: {1e3 * planning.mean():.1f} ms planning, {1e3 * simulating.mean():.0f} ms in Flow"
    )
    print(f"planning takes {planning.sum() / simulating.sum():.1%} of the simulator's time")


if __name__ == "__main__":
    main()
