"""What a forecast is going to do, worked out without simulating."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime

from adapters.errors import InputError
from adapters.protocol import Outline, Phase, ReservoirSource
from coupling.forecast.calendar import coupling_dates
from coupling.hydraulics.conduits import TableConduit
from coupling.network.model import Network, Well
from coupling.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Course:
    source: ReservoirSource
    phases: Mapping[str, Phase]
    outline: Outline
    changes: list[datetime]  # the start, then each date on which the network changes
    networks: list[Network]  # from each of those dates on
    notes: tuple[str, ...]

    def network_on(self, date: datetime) -> Network:
        return self.networks[max(bisect_right(self.changes, date) - 1, 0)]

    def dates(self, scenario: Scenario) -> list[datetime]:
        return coupling_dates(scenario, self.outline, self.changes)


def chart_course(scenario: Scenario) -> Course:
    source = scenario.reservoir
    if source is None:
        raise InputError(
            f"{scenario.path}: reservoir: a forecast needs one, such as "
            "`reservoir: {type: flow, deck: FIELD.DATA}`. `wellcast optimize` plans a single day"
        )
    phases = {well.name: well.phase for well in scenario.network.wells}
    outline = source.outline(phases, scenario.horizon.start)
    timeline = scenario.timeline(outline.start)
    networks = [
        replace(network, wells=tuple(_at_depth(well, outline.depths) for well in network.wells))
        for _, network in timeline
    ]
    notes = (*scenario.notes, *outline.notes, *_depth_notes(scenario.network, outline.depths))
    return Course(source, phases, outline, [date for date, _ in timeline], networks, notes)


def _takes_deck_depth(well: Well) -> bool:
    return isinstance(well.tubing, TableConduit) and well.depth is None


def _at_depth(well: Well, depths: Mapping[str, float]) -> Well:
    """Correct a lift table from its datum to the depth at which the reservoir reports bhp."""
    if isinstance(well.tubing, TableConduit) and well.depth is None and well.name in depths:
        below = depths[well.name] - well.tubing.table.datum_depth
        return replace(well, tubing=replace(well.tubing, depth_below_datum=below))
    return well


def _depth_notes(network: Network, depths: Mapping[str, float]) -> list[str]:
    unknown = [w.name for w in network.wells if _takes_deck_depth(w) and w.name not in depths]
    if not unknown:
        return []
    return [
        f"No bottom-hole reference depth is known for {', '.join(unknown)}: it is assumed to be "
        "the lift table's datum. Give the well a `depth` to correct this."
    ]
