"""Reads the VFPPROD tables of an include file or a deck."""

from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import pairwise, product
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from adapters.errors import InputError
from adapters.text import find_file, read_text
from adapters.units import UNIT_SETS, Quantity, UnitSet
from adapters.vfp.records import Record, Scanner
from adapters.vfp.table import GAS_TYPES, LIFT_TYPES, RATE_TYPES, WATER_TYPES, Array, VfpTable

MAX_CELLS = 20_000_000  # a large real table has 100,000
MAX_INCLUDE_DEPTH = 20

_SECTIONS = {"RUNSPEC", "GRID", "EDIT", "PROPS", "REGIONS", "SOLUTION", "SUMMARY", "SCHEDULE"}
_UNIT_KEYWORDS = {"METRIC", "FIELD", "LAB", "PVT-M"}
_AXES = ("rate", "THP", "water", "gas", "lift")


def read_tables(path: Path, default_units: UnitSet | None = None) -> dict[int, VfpTable]:
    """Every VFPPROD table in the file and in those that it includes, by number, in metric units.

    A table that names no unit set takes its deck's, or else `default_units`.
    """
    return parse_tables(read_text(path), str(path), default_units)


def parse_tables(
    text: str, source: str, default_units: UnitSet | None = None
) -> dict[int, VfpTable]:
    """As `read_tables`. `source` names the text in messages, and includes are found beside it."""
    search = _Search(Path(source).parent, default_units.name.upper() if default_units else "")
    search.scan(Scanner(text, source), ())
    if not search.tables:
        raise InputError(f"{source}: holds no VFPPROD table")
    return search.tables


@dataclass
class _Search:
    """A walk through a deck that minds only the keywords which bear on lift tables."""

    folder: Path
    units: str
    section: str = ""
    ended: bool = False
    aliases: dict[str, str] = field(default_factory=dict)
    tables: dict[int, VfpTable] = field(default_factory=dict)
    headers: dict[int, Record] = field(default_factory=dict)

    def scan(self, scanner: Scanner, parents: tuple[Path, ...]) -> None:
        skipping = False
        while not self.ended and (found := scanner.keyword()):
            keyword, rest = found
            if skipping:
                skipping = keyword != "ENDSKIP"
            elif keyword == "VFPPROD":
                if rest and rest[0][0].isdigit():
                    place = Record(scanner.source, scanner.line, rest)
                    raise place.error("VFPPROD must stand alone; move its data to the next line")
                self._add_table(scanner)
            elif rest:
                continue  # a record that starts with a name
            elif keyword in _SECTIONS:
                self.section = keyword
                if keyword == "RUNSPEC":
                    self.units = "METRIC"  # a deck's own default
            elif keyword in _UNIT_KEYWORDS and self.section in ("", "RUNSPEC"):
                self.units = keyword
            elif keyword == "TITLE":
                scanner.skip_line()
            elif keyword == "PATHS":
                while len(words := scanner.record("PATHS").words()) >= 2:
                    self.aliases[words[0]] = words[1]
            # The other sections include the grid, which is large and holds no tables.
            elif keyword == "INCLUDE" and self.section in ("", "RUNSPEC", "SCHEDULE"):
                self._include(scanner.file_name(), parents)
            elif keyword == "ENDINC":
                return
            else:
                skipping = keyword in ("SKIP", "SKIP100")
                self.ended = keyword == "END"

    def _include(self, record: Record, parents: tuple[Path, ...]) -> None:
        name = record.items[0]
        for alias in sorted(self.aliases, key=len, reverse=True):
            name = name.replace(f"${alias}", self.aliases[alias])
        path = find_file(name, self.folder)
        try:
            text = read_text(path)
        except InputError as error:
            raise record.error(f"INCLUDE {error}") from None
        if path.resolve() in parents:
            raise record.error(f"{path} includes itself")
        if len(parents) >= MAX_INCLUDE_DEPTH:
            raise record.error(f"includes are nested more than {MAX_INCLUDE_DEPTH} deep")
        self.scan(Scanner(text, str(path)), (*parents, path.resolve()))

    def _add_table(self, scanner: Scanner) -> None:
        header = scanner.record("the first record of VFPPROD")
        table = _read_table(scanner, header, self.units)
        earlier = self.tables.setdefault(table.number, table)
        first = self.headers.setdefault(table.number, header)
        if earlier is not table and not _same(earlier, table):
            raise header.error(
                f"VFPPROD table {table.number} differs from the table of that number at "
                f"{first.source}, line {first.line}; renumber or remove one"
            )


def _same(first: VfpTable, second: VfpTable) -> bool:
    values = vars(second)
    return all(np.array_equal(v, values[k]) for k, v in vars(first).items() if k != "source")


def _read_table(scanner: Scanner, header: Record, default_units: str) -> VfpTable:
    words = header.words()
    if len(words) > 9:
        raise header.error(
            f"the first record of VFPPROD has {len(words)} items, not 9 or fewer; "
            "is its slash missing?"
        )
    words += [""] * (9 - len(words))
    number = header.number(words[0], "the VFPPROD table number")
    if number < 1 or not number.is_integer():
        raise header.error(f"a VFPPROD table number is a whole number from 1, not {words[0]}")
    name = f"VFPPROD table {number:.0f}"

    def choice(word: str, what: str, allowed: Collection[str]) -> Any:
        if word.upper() not in allowed:
            options = " or ".join(filter(None, allowed))
            found = repr(word[:40]) if word else "missing"
            raise header.error(f"{name}: the {what} is {found}; expected {options}")
        return word.upper()

    datum_depth = header.number(words[1], f"{name}, datum depth")
    rate_type = choice(words[2], "rate type", RATE_TYPES)
    water_type = choice(words[3], "water type", WATER_TYPES)
    gas_type = choice(words[4], "gas type", GAS_TYPES)
    choice(words[5], "fixed pressure", ("THP", ""))
    lift_type = choice(words[6], "lift type", LIFT_TYPES)
    choice(words[8], "tabulated quantity", ("BHP", ""))
    if not (words[7] or default_units):
        raise header.error(f"{name} names no unit set; write METRIC or FIELD as its item 8")
    units = UNIT_SETS[choice(words[7] or default_units, "unit set", ("METRIC", "FIELD")).lower()]

    quantities: tuple[Quantity, ...] = (
        RATE_TYPES[rate_type],
        "pressure",
        WATER_TYPES[water_type],
        GAS_TYPES[gas_type],
        LIFT_TYPES[lift_type],
    )
    rate, thp, water, gas, lift = (
        units.to_metric(_read_axis(scanner, f"the {axis} axis of {name}", kind), quantity)
        for axis, kind, quantity in zip(
            _AXES, ("", "", water_type, "", ""), quantities, strict=True
        )
    )
    shape = (len(thp), len(water), len(gas), len(lift), len(rate))
    if prod(shape) > MAX_CELLS:
        raise header.error(f"{name} has {prod(shape):,} values; at most {MAX_CELLS:,} are read")
    return VfpTable(
        number=int(number),
        datum_depth=units.to_metric(datum_depth, "length"),
        rate_type=rate_type,
        water_type=water_type,
        gas_type=gas_type,
        lift_type=lift_type,
        rate=rate,
        thp=thp,
        water=water,
        gas=gas,
        lift=lift,
        bhp=units.to_metric(_read_body(scanner, header, name, shape), "pressure"),
        source=scanner.source,
        lift_scale=units.to_metric(1.0, LIFT_TYPES[lift_type]),
    )


def _read_axis(scanner: Scanner, what: str, kind: str) -> Array:
    record = scanner.record(what)
    values = record.numbers(what)
    if not values:
        raise record.error(f"{what} has no values")
    for low, high in pairwise(values):
        if high < low:
            raise record.error(
                f"{what} must rise, but {high:g} follows {low:g}; check the order and the slash"
            )
    if kind == "WCT" and values[-1] > 1:
        raise record.error(f"{what} reaches {values[-1]:g}; a water cut is a fraction, 0 to 1")
    return np.array(values)


def _read_body(scanner: Scanner, header: Record, name: str, shape: tuple[int, ...]) -> Array:
    *counts, rates = shape
    # Keyed by the record's own four indices, so that records may come in any order.
    rows: dict[tuple[float, ...], list[float]] = {}
    while scanner.at_number():
        record = scanner.record(f"a record of {name}")
        values = record.numbers(name)
        if len(values) != 4 + rates:
            hint = "; is a slash missing?" if len(values) >= 2 * (4 + rates) else ""
            raise record.error(
                f"{name}: expected 4 indices and {rates} pressures, one for each rate, "
                f"but the record has {len(values)} values{hint}"
            )
        key = tuple(values[:4])
        for axis, index, count in zip(_AXES[1:], key, counts, strict=True):
            if not (1 <= index <= count and index.is_integer()):
                raise record.error(f"{name}: the {axis} index is {index:g}, not 1 to {count}")
        if key in rows:
            raise record.error(f"{name}: a second record has the indices {_spell(key)}")
        rows[key] = values[4:]
    try:
        ordered = [rows[key] for key in product(*(range(1, count + 1) for count in counts))]
    except KeyError as missing:
        raise header.error(
            f"{name} stops at line {scanner.line} with {len(rows):,} of its {prod(counts):,} "
            f"records; the first one missing has the indices {_spell(missing.args[0])}"
        ) from None
    return np.array(ordered).reshape(shape)


def _spell(indices: tuple[float, ...]) -> str:
    return " ".join(f"{index:g}" for index in indices)
