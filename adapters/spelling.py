"""What a name that is not known may have been meant to be."""

from collections.abc import Iterable
from difflib import get_close_matches


def closest(name: str, choices: Iterable[str]) -> str | None:
    """The choice that `name` most likely misspells, whatever their letter case."""
    by_letters = {choice.casefold(): choice for choice in choices}
    matches = get_close_matches(name.casefold(), by_letters, n=1, cutoff=0.5)
    return by_letters[matches[0]] if matches else None
