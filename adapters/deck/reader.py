"""Reads a deck and the files that it includes into one list of keywords."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from adapters.deck.dates import read_date
from adapters.deck.keywords import Keyword
from adapters.deck.lexer import SECTIONS, path_record, split_keywords
from adapters.errors import InputError
from adapters.text import find_file, read_text
from adapters.units import FIELD, METRIC, UnitSet

MAX_NESTING = 50
MAX_INCLUDES = 100_000
_DEFAULT_START = datetime(1983, 1, 1)


@dataclass(frozen=True)
class Deck:
    path: Path
    sections: dict[str, list[Keyword]]  # without the sections' own keywords
    files: tuple[Path, ...]
    attachments: dict[Keyword, Path]  # the binary files of IMPORT and GDFILE
    folders: dict[str, str]  # the aliases of PATHS

    def find(self, section: str, name: str) -> Keyword | None:
        return next((k for k in self.sections.get(section, ()) if k.name == name), None)

    @property
    def units(self) -> UnitSet:
        return FIELD if self.find("RUNSPEC", "FIELD") else METRIC

    @property
    def phases(self) -> frozenset[str]:
        return frozenset(p for p in ("OIL", "WATER", "GAS") if self.find("RUNSPEC", p))

    @property
    def start(self) -> datetime:
        keyword = self.find("RUNSPEC", "START")
        return read_date(keyword.first) if keyword and keyword.first.items else _DEFAULT_START


def read_deck(path: Path) -> Deck:
    reader = _Reader(path.absolute())
    sections: dict[str, list[Keyword]] = {}
    current: list[Keyword] = []  # what comes before RUNSPEC is comment
    for keyword in reader.keywords(reader.root, ()):
        if keyword.name == "END":
            break
        if keyword.name in SECTIONS:
            current = sections.setdefault(keyword.name, [])
        else:
            current.append(keyword)
    problems = reader.problems or [
        f"{path}: there is no {name} section, so this is not a whole deck"
        for name in ("RUNSPEC", "SCHEDULE")
        if name not in sections
    ]
    problems += [
        f"{keyword.place}: {keyword.name} units are not supported: use METRIC or FIELD"
        for keyword in sections.get("RUNSPEC", ())
        if keyword.name in ("LAB", "PVT-M")
    ]
    if problems:
        raise InputError(*problems)
    return Deck(reader.root, sections, tuple(reader.files), reader.attachments, reader.folders)


def expand_aliases(name: str, folders: dict[str, str]) -> str:
    return re.sub(r"\$([\w-]+)", lambda alias: folders.get(alias[1], alias[0]), name)


class _Reader:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.files: dict[Path, None] = {}
        self.attachments: dict[Keyword, Path] = {}
        self.folders: dict[str, str] = {}
        self.problems: list[str] = []
        self.includes = 0

    def keywords(self, file: Path, parents: tuple[Path, ...]) -> Iterator[Keyword]:
        self.files[file] = None
        # Word processors put these in, and no simulator reads them.
        text = read_text(file).replace("\xa0", " ").replace("\x1a", "")
        text = text.replace("\u2018", "'").replace("\u2019", "'")
        for keyword in split_keywords(text, file):
            if keyword.name == "ENDINC":
                return
            if keyword.name == "PATHS":
                self.folders.update({r.text(1): r.text(2) for r in keyword.records})
            elif keyword.name == "INCLUDE":
                yield from self._include(keyword, (*parents, file.resolve()))
            else:
                if keyword.name in ("IMPORT", "GDFILE") and (found := self._locate(keyword)):
                    self.attachments[keyword] = found
                    self.files[found] = None
                yield keyword

    def _include(self, keyword: Keyword, parents: tuple[Path, ...]) -> Iterator[Keyword]:
        self.includes += 1
        if len(parents) > MAX_NESTING or self.includes > MAX_INCLUDES:
            raise InputError(
                f"{keyword.place}: a deck may nest {MAX_NESTING} includes and have {MAX_INCLUDES:,}"
            )
        if file := self._locate(keyword):
            if file.resolve() in parents:
                raise InputError(f"{keyword.place}: {file.name} includes itself")
            yield from self.keywords(file, parents)

    def _locate(self, keyword: Keyword) -> Path | None:
        name = expand_aliases(path_record(keyword)[0], self.folders)
        # Simulators look beside the main file even for a nested include.
        folders = [self.root.parent, *([keyword.file.parent] if keyword.file else [])]
        endings = ("", ".EGRID", ".FEGRID") if keyword.name == "GDFILE" else ("",)
        for folder in folders:
            for ending in endings:
                if (found := find_file(name + ending, folder)).is_file():
                    return found
        hint = ": PATHS does not define its alias" if "$" in name else f" in {self.root.parent}"
        self.problems.append(f"{keyword.place}: {keyword.name} file {name!r} is not found{hint}")
        return None
