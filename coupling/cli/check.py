"""`wellcast check`: validation without simulation."""

from coupling.cli.arguments import ScenarioFile
from coupling.cli.terminal import print_notes, printable


def check(scenario: ScenarioFile) -> None:
    """Validate a scenario or a study, and the files it names, without simulating."""
    from coupling.forecast.course import chart_course
    from coupling.scenario.load import load_scenario
    from coupling.studies.ensemble.study import is_study, load_study

    if is_study(scenario):
        study = load_study(scenario)
        print_notes(dict.fromkeys(note for m in study.members for note in m.scenario.notes))
        counts = f"cases: {len(study.cases)}, realisations: {len(study.realisations)}"
        print(f"{printable(str(scenario))} is valid ({counts}, members: {len(study.members)}).")
        return
    loaded = load_scenario(scenario)
    network, notes = loaded.network, loaded.notes
    summary = f"wells: {len(network.wells)}, nodes: {len(network.nodes)}, {loaded.units.name} units"
    if loaded.reservoir is not None:
        course = chart_course(loaded)
        notes = course.notes
        if course.outline.end or loaded.horizon.end or loaded.horizon.length:
            dates = course.dates(loaded)
            summary += f"; {len(dates) - 1} steps from {dates[0]} to {dates[-1]}"
    print_notes(notes)
    print(f"{printable(str(scenario))} is valid ({summary.replace(' 00:00:00', '')}).")
