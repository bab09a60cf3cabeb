"""`wellcast vfp`: VFPPROD tables from the pipe geometry."""

from pathlib import Path
from typing import Annotated

import typer

from adapters.errors import InputError, RunError
from coupling.cli.arguments import ScenarioFile


def vfp(
    scenario: ScenarioFile,
    out: Annotated[Path, typer.Option("--out", help="The file to write, for a deck to INCLUDE.")],
    first: Annotated[int, typer.Option("--first", min=1, help="The first table's number.")] = 1,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a VFPPROD table for each tubing and flow line that is given by its geometry."""
    from coupling.cli.terminal import printable
    from coupling.scenario.load import load_scenario
    from coupling.studies.lift_tables import include_file, lift_tables

    loaded = load_scenario(scenario)
    if out.is_dir():
        raise InputError(f"--out: {out} is a folder; name a file")
    if out.resolve() in {path.resolve() for path in (loaded.path, *loaded.files)}:
        raise InputError(f"--out: {out} is one of the scenario's own files; name another")
    if out.exists() and not force:
        raise InputError(f"--out: {out} exists; add --force to replace it")
    tables = lift_tables(loaded, first)
    if not tables:
        raise InputError(f"{scenario}: no tubing or flow line is given by its geometry")
    text = include_file(loaded, tables)
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_text(text, encoding="ascii")
    except OSError as error:
        raise RunError(f"{out} could not be written: {error.strerror}") from error

    print(f"Wrote {out}, in {loaded.units.name} units.\n\ntable  {'for':<14}  name")
    for named in tables:
        print(f"{named.table.number:5d}  {named.part:<14}  {printable(named.name)}")
    if any(named.part != "tubing" for named in tables):
        print("\nIn a flow line's table, lift gas counts as gas.")
