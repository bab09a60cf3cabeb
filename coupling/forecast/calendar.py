"""The coupling dates."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import count, takewhile

from adapters.errors import InputError
from adapters.protocol import Outline
from coupling.scenario.scenario import Horizon, Scenario

MOST_STEPS = 1_000_000


def coupling_dates(
    scenario: Scenario, outline: Outline, cuts: Iterable[datetime]
) -> list[datetime]:
    """The start, then the end of each step. Steps are cut at `cuts` and at wells' arrivals."""
    horizon, start = scenario.horizon, outline.start
    try:
        end = horizon.end or (start + horizon.length if horizon.length else outline.end)
    except OverflowError:
        raise InputError(f"{scenario.path}: forecast.days: ends after the year 9999") from None
    if end is None:
        raise InputError(
            f"{scenario.path}: forecast: give `days` or `end`, since the reservoir has no last "
            f"date after {start}"
        )
    if end <= start:
        raise InputError(f"{scenario.path}: forecast.end: {end} is not after the start, {start}")
    if not horizon.step_months and (end - start) / horizon.step > MOST_STEPS:
        raise InputError(f"{scenario.path}: forecast.step: makes more than {MOST_STEPS:,} steps")
    regular = takewhile(lambda date: date < end, _regular(horizon, start))
    inside = (date for date in (*regular, *cuts, *outline.arrivals.values()) if start < date < end)
    return [start, *sorted(set(inside)), end]


def _regular(horizon: Horizon, start: datetime) -> Iterator[datetime]:
    months = horizon.step_months
    # Quarters and years follow the calendar; other lengths count from the starting month.
    first = start.month - 1 - ((start.month - 1) % months if months and 12 % months == 0 else 0)
    for index in count(1):
        try:
            if months:
                years, month = divmod(first + index * months, 12)
                yield datetime(start.year + years, month + 1, 1)
            else:
                yield start + index * horizon.step
        except (OverflowError, ValueError):  # past the year 9999
            return
