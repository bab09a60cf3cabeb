"""`reservoir: {type: external}`"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Literal

from adapters.deck.coupled import couple
from adapters.external.command import find_program
from adapters.external.restartable import make_restartable
from adapters.external.simulator import ExternalSimulator
from adapters.flow.depths import outline_with_grid_depths
from adapters.protocol import Outline, Phase, Reservoir, Targets
from adapters.stepping.reservoir import open_reservoir
from adapters.stepping.timeline import Timeline


@dataclass(frozen=True)
class ExternalSource:
    deck: Path
    command: tuple[str, ...]  # may hold {deck}, {case} and {folder}; with none, the deck is added
    timeout: float | None = None  # seconds, for each run of the command
    output: Literal["summary", "hdf5"] = "summary"
    restart: Path | None = None  # a restart file, or its case, to take the first state from

    def outline(self, wells: Mapping[str, Phase], start: datetime | None) -> Outline:
        coupled = couple(self.deck, wells, start, self.restart)
        find_program(self.command)
        return outline_with_grid_depths(coupled)

    def open(
        self,
        wells: Mapping[str, Phase],
        dates: Sequence[datetime],
        folder: Path,
        done: Sequence[Targets] = (),
    ) -> Reservoir:
        coupled = make_restartable(couple(self.deck, wells, dates[0], self.restart), dates)
        timeline = Timeline(coupled, dates, restart_steps=range(1, len(dates) - 1))
        simulator = partial(
            ExternalSimulator, command=self.command, timeout=self.timeout, output=self.output
        )
        return open_reservoir(timeline, folder, done, simulator)
