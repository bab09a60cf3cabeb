"""ECLIPSE's record syntax, as far as lift tables need it."""

import re
from dataclasses import dataclass
from math import isfinite

from adapters.errors import InputError

MAX_ITEMS = 10_000  # in one record; real axes have a few dozen values

_ITEM = re.compile(r"""--.*|/|'[^']*'|"[^"]*"|(?:(?!--)[^\s/])+""")
_KEYWORD = re.compile(r"[A-Za-z][A-Za-z0-9_-]*")
_FILE_NAME = re.compile(r"""'([^']+)'|"([^"]+)"|(\S*[^\s/])""")
_REPEAT = re.compile(r"(\d{1,12})\*(.*)", re.ASCII)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?", re.ASCII)
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+([eEdD][-+]?\d+)?")
# What a word processor makes of quotes and minus signs.
_PLAIN = str.maketrans("\u2018\u2019\u201c\u201d\u2212", "''\"\"-")


@dataclass(frozen=True)
class Record:
    """The items before a slash, as they were typed."""

    source: str
    line: int
    items: list[str]

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.source}, line {self.line}: {cause}")

    def words(self) -> list[str]:
        """Items without quotes and with repeats written out. A defaulted item is ""."""
        words: list[str] = []
        for item in self.items:
            if _DECIMAL_COMMA.fullmatch(item):
                raise self.error(
                    f"{item!r} may be one number or two; write decimals with a point, and put "
                    "spaces between numbers"
                )
            for part in [item] if item[0] in "'\"" else filter(None, item.split(",")):
                repeat = _REPEAT.fullmatch(part)
                count, word = (int(repeat[1]), repeat[2]) if repeat else (1, part)
                if count == 0:
                    raise self.error(f"{part!r} repeats a value zero times")
                if len(words) + count > MAX_ITEMS:
                    raise self.error(f"the record has more than {MAX_ITEMS:,} values")
                words += [word.strip("'\"").strip()] * count
        return words

    def numbers(self, what: str) -> list[float]:
        try:  # nearly every record is plain numbers, and this is ten times faster
            numbers = list(map(float, self.items))
            if isfinite(sum(numbers)) and "_" not in "".join(self.items):
                return numbers
        except ValueError:
            pass
        return [self.number(word, what) for word in self.words()]

    def number(self, word: str, what: str) -> float:
        if not word:
            raise self.error(f"{what}: a value is defaulted or missing, but has no default")
        if _NUMBER.fullmatch(word):
            value = float(word.lower().replace("d", "e"))
            if isfinite(value):
                return value
        raise self.error(f"{what}: expected a number, found {word[:40]!r}")


class Scanner:
    """Reads keywords and records from the top of a text to its end."""

    def __init__(self, text: str, source: str) -> None:
        self.source = source
        self._lines = (text if text.isascii() else text.translate(_PLAIN)).split("\n")
        self.line = 0  # the last one read, counted from 1

    def skip_line(self) -> None:
        self.line += 1

    def keyword(self) -> tuple[str, list[str]] | None:
        """The next word that starts a line, and the items that follow it there."""
        while self.line < len(self._lines):
            text = self._lines[self.line].lstrip()
            self.line += 1
            if text[:1].isalpha():
                word, *rest = _items(text)
                if _KEYWORD.fullmatch(word):
                    return word.upper(), rest
        return None

    def at_number(self) -> bool:
        """Whether a number comes next, and not a keyword or the end of the text."""
        while self.line < len(self._lines):
            text = self._lines[self.line].lstrip()
            if text and not text.startswith(("--", "/")):
                return text[0] in "0123456789+-."
            self.line += 1
        return False

    def file_name(self) -> Record:
        """INCLUDE's one item, in which a slash need not end the record."""
        while self.line < len(self._lines):
            text = self._lines[self.line].strip()
            self.line += 1
            if not text.startswith("--") and (name := _FILE_NAME.match(text)):
                return Record(self.source, self.line, [name[1] or name[2] or name[3]])
        raise Record(self.source, self.line, []).error("INCLUDE names no file")

    def record(self, what: str) -> Record:
        items: list[str] = []
        first = 0
        while self.line < len(self._lines):
            found = _items(self._lines[self.line])
            self.line += 1
            if found:
                first = first or self.line
                items += found
                if found[-1] == "/":
                    return Record(self.source, first, items[:-1])
        if first:
            raise Record(self.source, first, items).error(f"no slash ends {what}")
        raise Record(self.source, self.line, items).error(f"the file ends before {what}")


def _items(line: str) -> list[str]:
    """A line's items, up to and with its slash. All that follows a slash is a comment."""
    if "'" not in line and '"' not in line:
        data, slash, _ = line.partition("--")[0].partition("/")
        return [*data.split(), slash] if slash else data.split()
    items = []
    for item in _ITEM.findall(line):
        if item.startswith("--"):
            break
        items.append(item)
        if item == "/":
            break
    return items
