"""Points that a killed run can go on from. Each is whole or absent, whenever the kill comes."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

from adapters.deck.restart import split_restart_file
from adapters.protocol import WellState


@dataclass(frozen=True)
class Checkpoint:
    step: int
    digest: str  # of the model, the dates and every control before it
    case: str
    report_step: int
    controls: str  # those in force
    wells: Mapping[str, WellState]


class Checkpoints:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def save(self, checkpoint: Checkpoint) -> None:
        """Its restart file must be complete by now."""
        draft = self._folder / "checkpoint.tmp"
        draft.write_text(json.dumps(asdict(checkpoint)), encoding="utf-8")
        draft.replace(self._path(checkpoint.step))

    def newest_first(self) -> Iterator[Checkpoint]:
        for step in reversed(self.steps()):
            if (checkpoint := self._load(step)) and self._restart_file(checkpoint).is_file():
                yield checkpoint

    def steps(self) -> list[int]:
        numbers = (path.stem.partition("-")[2] for path in self._folder.glob("checkpoint-*.json"))
        return sorted(int(number) for number in numbers if number.isdigit())

    def discard(self, step: int) -> None:
        checkpoint = self._load(step)
        self._path(step).unlink(missing_ok=True)
        if checkpoint:
            self._restart_file(checkpoint).unlink(missing_ok=True)

    def _load(self, step: int) -> Checkpoint | None:
        try:
            fields = json.loads(self._path(step).read_text(encoding="utf-8"))
            wells = {name: WellState(**state) for name, state in fields["wells"].items()}
            return Checkpoint(**fields | {"wells": wells})
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def _path(self, step: int) -> Path:
        return self._folder / f"checkpoint-{step}.json"

    def _restart_file(self, checkpoint: Checkpoint) -> Path:
        return split_restart_file(self._folder / checkpoint.case, checkpoint.report_step)
