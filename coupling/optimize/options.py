"""How the day's problem is to be solved."""

from dataclasses import dataclass, replace
from typing import Any

METHODS = ("auto", "smilp", "exact", "fixed-pressure", "lp", "igor", "rules")


@dataclass(frozen=True)
class Options:
    method: str = "auto"
    solver: str = "highs"  # for the methods that go through Pyomo
    time_limit: float | None = None  # seconds for one day's problem

    def but(self, **choices: Any) -> "Options":
        """With those of `choices` that are not None."""
        return replace(self, **{key: value for key, value in choices.items() if value is not None})
