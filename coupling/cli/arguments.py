"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from coupling.optimize.options import METHODS


def _positive(seconds: float | None) -> float | None:
    if seconds is not None and not seconds > 0:
        raise typer.BadParameter("must be more than 0 seconds")
    return seconds


ScenarioFile = Annotated[Path, typer.Argument(metavar="SCENARIO", help="The scenario file.")]
Method = Annotated[
    str | None, typer.Option("--method", help=f"One of {', '.join(METHODS)}. Default: auto.")
]
Solver = Annotated[
    str | None, typer.Option("--solver", help="For smilp: highs, cbc or another of Pyomo's.")
]
TimeLimit = Annotated[
    float | None,
    typer.Option("--time-limit", callback=_positive, help="Seconds for one day's problem."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON alone.")]
