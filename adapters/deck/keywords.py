"""Keywords and their records. A keyword keeps its text, so what is not edited is not changed."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from math import isfinite
from pathlib import Path

from adapters.errors import InputError

DEFAULT = "1*"
MAX_REPEAT = 1_000_000

# A slash ends the record, and the rest of its line is a comment.
_TOKEN = re.compile(
    r"""--.*|/.*|\n|(?:\d+\*)?(?:'[^'\n]*'|"[^"\n]*")|(?:[^\s,/'"-]|-(?!-))+|['"]"""
)
_REPEAT = re.compile(r"(\d+)\*(.*)")


@dataclass(frozen=True)
class Record:
    """The items up to a slash, as written. Items are numbered from 1, as in the manuals."""

    items: tuple[str, ...]
    place: str = ""

    def text(self, item: int, default: str = "") -> str:
        if item > len(self.items) or self.items[item - 1] == DEFAULT:
            return default
        return unquote(self.items[item - 1]) or default

    def word(self, item: int, default: str = "") -> str:
        return self.text(item, default).upper()

    def number(self, item: int) -> float | None:
        """None if the item is defaulted."""
        text = self.text(item)
        if not text:
            return None
        try:
            value = float(text.upper().replace("D", "E"))
        except ValueError:
            value = float("nan")
        if not isfinite(value):
            raise InputError(f"{self.place}: item {item} must be a number, not {text!r}")
        return value

    def integer(self, item: int) -> int:
        """Zero if the item is defaulted."""
        return int(self.number(item) or 0)

    def with_item(self, item: int, written: str) -> "Record":
        items = [*self.items, *[DEFAULT] * (item - len(self.items))]
        items[item - 1] = written
        return replace(self, items=tuple(items))


@dataclass(frozen=True)
class Keyword:
    """`text` runs from the keyword's own line to the next keyword. Ours have no `file`."""

    name: str
    text: str
    file: Path | None = None
    line: int = 0

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"

    @cached_property
    def records(self) -> tuple[Record, ...]:
        """The records before the first empty one."""
        records = []
        for record in self._scan():
            if not record.items:
                break
            records.append(record)
        return tuple(records)

    @property
    def first(self) -> Record:
        return self.record(1)

    def record(self, number: int) -> Record:
        """One record, without reading the rest of a long table. Empty if there are too few."""
        missing = Record((), f"{self.place}: {self.name}")
        return next(islice(self._scan(), number - 1, None), missing)

    def with_records(self, records: Iterable[Record]) -> "Keyword":
        """A list keyword with other records."""
        return replace(self, text=format_list(self.name, (record.items for record in records)))

    def _scan(self) -> Iterator[Record]:
        for tokens, line, _ in scan_records(self.text, self.text.find("\n") + 1):
            place = f"{self.file}, line {self.line + 1 + line}: {self.name}"
            yield Record(_expand(tokens, place), place)


def scan_records(text: str, start: int) -> Iterator[tuple[list[str], int, int]]:
    """Each record's tokens, the lines from `start` to its first token, and where it ends."""
    tokens: list[str] = []
    line = first_line = 0
    for match in _TOKEN.finditer(text, start):
        token = match.group()
        if token == "\n":
            line += 1
        elif not token.startswith("--"):
            if not tokens:
                first_line = line
            if token[0] == "/":
                yield tokens, first_line, match.end()
                tokens = []
            else:
                tokens.append(token)


def _expand(tokens: list[str], place: str) -> tuple[str, ...]:
    items: list[str] = []
    for token in tokens:
        if token in ("'", '"'):
            raise InputError(f"{place}: a quote is not closed")
        if repeat := _REPEAT.fullmatch(token):
            if len(items) + int(repeat[1]) > MAX_REPEAT:
                raise InputError(f"{place}: {token} repeats more than {MAX_REPEAT:,} times")
            items += [repeat[2] or DEFAULT] * int(repeat[1])
        else:
            items.append(DEFAULT if token == "*" else token)
    return tuple(items)


def unquote(token: str) -> str:
    return token.strip("'\"").strip()


def quote(name: str) -> str:
    return f"'{name}'"


def format_list(name: str, records: Iterable[Iterable[str]]) -> str:
    """A keyword whose records end with an empty one."""
    return f"{name}\n" + "".join(f" {' '.join(items)} /\n" for items in records) + "/\n"


def make_list(name: str, records: Iterable[Iterable[str]]) -> Keyword:
    return Keyword(name, format_list(name, records))


def make_keyword(name: str, record: str | None = None) -> Keyword:
    """A keyword with one record, or with no data."""
    return Keyword(name, f"{name}\n" if record is None else f"{name}\n {record} /\n")
