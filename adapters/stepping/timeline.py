"""The coupling dates among the deck's own, and the controls that run between them."""

from bisect import bisect_right
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

from adapters.deck.coupled import CoupledDeck
from adapters.deck.dates import show_date, whole_second
from adapters.deck.keywords import Keyword, make_keyword
from adapters.deck.schedule import Block, with_dates
from adapters.deck.targets import format_targets
from adapters.errors import InputError
from adapters.protocol import Targets

PROBE_SECONDS = 60
_DAYS_TRIED_WHOLE = 16.0
_DAYS_AFTER_PROBE = 1.0
_DAYS_AFTER_RESTART = 31.0


@dataclass(frozen=True)
class Leg:
    """A stretch of report steps under one set of controls."""

    first: int
    last: int
    controls: str = ""


class Timeline:
    """A step is an index into the coupling dates; a report step is one into `blocks`.

    A simulator reports nothing of a well before it has run it. So where a well first can flow, a
    probe takes the first minute of the step, with that well at zero rate.

    The simulator may be restarted at each of `restart_steps`. Flow then knows no voidage rates
    until it has taken a time step, and misplaces group injection for that step. So the step is a
    second long, in a straight run too, which keeps the two runs on the same time steps.
    """

    def __init__(
        self, coupled: CoupledDeck, dates: Sequence[datetime], restart_steps: Collection[int]
    ) -> None:
        self.coupled = coupled
        self.dates = list(dates)
        seconds = [whole_second(date) for date in dates]
        for earlier, later in pairwise(seconds):
            if later - earlier < timedelta(seconds=2):
                raise InputError(f"the step from {show_date(earlier)} is shorter than two seconds")
        changes = list(coupled.connected)
        self._connected = [
            coupled.connected[changes[bisect_right(changes, d) - 1]] for d in seconds
        ]
        self._probe_ends = {
            step: date + timedelta(seconds=min(PROBE_SECONDS, (end - date).total_seconds() // 2))
            for step, (date, end) in enumerate(pairwise(seconds))
            if step == 0 or self.newcomers(step)
        }
        settled = {step: seconds[step] + timedelta(seconds=1) for step in restart_steps}
        short_steps = settled | self._probe_ends
        blocks = with_dates(coupled.blocks, [*seconds, *short_steps.values()])
        self.blocks: list[Block] = [block for block in blocks if block.date <= seconds[-1]]
        self._report_steps = {block.date: index for index, block in enumerate(self.blocks)}
        self._seconds = seconds
        self.restarts = {self.report_step(step) for step in restart_steps}
        # Flow sizes a time step from the three before it, which a restart forgets.
        after_restart = {step + later for step in restart_steps for later in range(3)}
        for step, (date, end) in enumerate(pairwise(seconds)):
            date = short_steps.get(step, date)
            days = (end - date) / timedelta(days=1) * (1 + 1e-9)
            # New targets cost iterations, to which Flow would answer with needlessly short steps.
            if days < _DAYS_TRIED_WHOLE or step in after_restart:
                self._set_time_step(date, min(days, _DAYS_AFTER_RESTART))
            elif step in self._probe_ends:
                self._set_time_step(date, _DAYS_AFTER_PROBE)

    def report_step(self, step: int) -> int:
        return self._report_steps[self._seconds[step]]

    def days(self, report_step: int) -> float:
        """Since the deck's START, as the summary's TIME counts them."""
        return (self.blocks[report_step].date - self.blocks[0].date) / timedelta(days=1)

    def connected(self, step: int) -> frozenset[str]:
        return self._connected[step]

    def newcomers(self, step: int) -> frozenset[str]:
        return self._connected[step] - self._connected[step - 1] if step else self._connected[0]

    def history(self) -> Leg | None:
        first = self.coupled.restart.step if self.coupled.restart else 0
        return Leg(first, self.report_step(0)) if first < self.report_step(0) else None

    def probe(self, step: int, last_targets: Targets) -> Leg | None:
        if step not in self._probe_ends:
            return None
        going_on = {w: t for w, t in last_targets.items() if w not in self.newcomers(step)}
        end = self._report_steps[self._probe_ends[step]]
        return Leg(self.report_step(step), end, self.controls(step, going_on))

    def leg(self, step: int, targets: Targets) -> Leg:
        first = self._report_steps[self._probe_ends.get(step, self._seconds[step])]
        return Leg(first, self.report_step(step + 1), self.controls(step, targets))

    def controls(self, step: int, targets: Targets) -> str:
        short = self.coupled.short_names
        return format_targets(
            {short.get(well, well): target for well, target in targets.items()},
            {
                short.get(well, well): phase
                for well, phase in self.coupled.wells.items()
                if well in self._connected[step]
            },
            self.coupled.deck.units,
        )

    def schedule(
        self, last: int, extra: Mapping[int, Keyword], restarts: Collection[int]
    ) -> list[Block]:
        """The blocks up to report step `last`, asking for restart output at each of `restarts`."""
        blocks = []
        for index, block in enumerate(self.blocks[: last + 1]):
            keywords = [*block.keywords, *([extra[index]] if index in extra else [])]
            if index + 1 in restarts or index in restarts:
                keywords.append(
                    make_keyword("RPTRST", f"BASIC={2 if index + 1 in restarts else 0}")
                )
            blocks.append(Block(block.date, keywords))
        return blocks

    def _set_time_step(self, date: datetime, days: float) -> None:
        block = self.blocks[self._report_steps[date]]
        block.keywords.append(make_keyword("NEXTSTEP", f"{days:.12g}"))
