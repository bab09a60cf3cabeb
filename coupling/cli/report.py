"""`wellcast report`: a run's page."""

from pathlib import Path
from typing import Annotated

import typer


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run's or a study's folder.")],
) -> None:
    """Write DIR/report.html, even for a run that is stopped or still going on."""
    from coupling.studies.report import write_report

    print(f"Report: {write_report(folder)}")
