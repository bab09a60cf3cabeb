"""Reads a CSV file, as spreadsheets and people save it, into metric columns."""

import csv
import io
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adapters.errors import InputError
from adapters.text import read_text
from adapters.units import UnitSet
from coupling.scenario.measured.columns import Role, recognise, split_unit, trailing_unit
from coupling.scenario.numerals import DecimalMark, decimal_mark, split_number
from coupling.scenario.pasted import without_paste_marks
from coupling.scenario.problems import Place, Problems, listing, suggest
from coupling.scenario.quantities import Kind
from coupling.scenario.schema.conduits import ColumnKeys
from coupling.scenario.values import Section

MAX_BYTES = 20_000_000

_TITLE_LINES = 50  # how far down the headings may be
_DELIMITERS = (",", ";", "\t", "|", " ")
# A spreadsheet's errors, such as #N/A and #DIV/0!, are bad values and not comments.
_COMMENT = re.compile(r"--|#(?![^\W\d_][\w/]*[!?]$|N/?[AVDB]$)")


class _Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


class _Column(NamedTuple):
    position: int
    role: str
    unit: str


@dataclass(frozen=True)
class Sheet:
    path: Path
    headings: Place
    lines: list[int]  # of each row
    names: list[str]  # the well column, if there is one
    columns: dict[str, NDArray[np.float64]]  # by role

    def refusal(self, message: str) -> InputError:
        return InputError(self.headings.describe(message))


def read_sheet(
    path: Path, roles: Mapping[str, Role], mapped: Section | None, units: UnitSet
) -> Sheet:
    """The columns that have one of `roles`; `mapped` holds the user's word on any of them."""
    text = read_text(path)
    if len(text) > MAX_BYTES:
        raise InputError(f"{path}: is larger than the limit of {MAX_BYTES // 10**6} MB")
    given: dict[str, ColumnKeys] = mapped.values(*roles) if mapped else {}
    return _Reader(path, without_paste_marks(text), roles, given).read(units)


class _Reader:
    def __init__(
        self, path: Path, text: str, roles: Mapping[str, Role], given: Mapping[str, ColumnKeys]
    ) -> None:
        self._path = path
        self._lines = text.split("\n")
        self._roles = roles
        self._given = given
        self._named = {_folded(keys.name): role for role, keys in given.items() if keys.name}
        self._problems = Problems()

    def read(self, units: UnitSet) -> Sheet:
        delimiter, header = self._find_headings()
        columns = self._columns(header)
        self._check_columns(header, columns)
        rows = [
            row
            for row in self._rows(delimiter, header.line, len(self._lines))
            if row.cells != header.cells and not _COMMENT.match(row.cells[0])
        ]
        numeric = [column for column in columns if self._roles[column.role].kind]
        if rows and _is_units_row(rows[0], numeric):
            row = rows.pop(0)
            numeric = [
                c._replace(unit=row.cell(c.position).strip("()[]-") or c.unit) for c in numeric
            ]
        if not rows:
            raise InputError(self._at(header.line).describe("there are no rows under the headings"))
        self._check_widths(header, rows)
        mark = self._decimal_mark(rows, numeric, delimiter)
        values = {c.role: self._numbers(header, rows, c, mark, units) for c in numeric}
        names = [self._name(row, c) for c in columns if c.role == "well" for row in rows]
        self._problems.raise_if_any()
        return Sheet(self._path, self._at(header.line), [row.line for row in rows], names, values)

    def _rows(self, delimiter: str, first: int, last: int) -> list[_Row]:
        text = "\n".join(self._lines[first:last])
        if delimiter == " ":
            text = re.sub(r"(?m)^[ \t]+", "", text).replace("\t", " ")
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [_Row(first + reader.line_num, list(map(_cleaned, cells))) for cells in reader]
        except csv.Error as error:
            message = f"is not a CSV file: {error}"
            raise InputError(self._at(first + reader.line_num).describe(message)) from None
        return [row for row in rows if any(row.cells)]

    def _find_headings(self) -> tuple[str, _Row]:
        """The delimiter and the row that give the most known columns."""
        candidates = [
            (delimiter, row)
            for delimiter in _DELIMITERS
            for line in range(min(_TITLE_LINES, len(self._lines)))
            for row in self._rows(delimiter, line, line + 1)
        ]
        if not candidates:
            raise InputError(f"{self._path}: the file is empty")

        def merit(candidate: tuple[str, _Row]) -> tuple[bool, int, int]:
            delimiter, row = candidate
            known = len({column.role for column in self._columns(row)})
            # Split at spaces, a title such as "Oil against lift gas" would pass for headings.
            if delimiter == " ":
                return False, known * (known == len(row.cells)), 0
            return known > 1, known, len(row.cells)

        return max(candidates, key=merit)

    def _columns(self, header: _Row) -> list[_Column]:
        columns = []
        for position, heading in enumerate(header.cells[:200]):
            heading = heading[:200].lstrip("# ")
            role = self._named.get(_folded(heading)) or self._named.get(
                _folded(split_unit(heading)[0])
            )
            if role:
                columns.append(_Column(position, role, trailing_unit(heading)))
            elif (found := recognise(heading, self._roles)) and found[
                0
            ] not in self._named.values():
                columns.append(_Column(position, *found))
        return columns

    def _check_columns(self, header: _Row, columns: list[_Column]) -> None:
        seen: dict[str, str] = {}
        for column in columns:
            heading = header.cells[column.position]
            if column.role in seen:
                self._problems.add(
                    self._at(header.line),
                    f"'{seen[column.role]}' and '{heading}' both look like the {column.role} "
                    f"column: choose one with columns: {{{column.role}: NAME}}",
                )
            seen[column.role] = heading
        headings = list(filter(None, header.cells))
        for role, keys in self._given.items():
            if role not in seen:
                advice = suggest(keys.name, headings) if keys.name else "; give its 'name'"
                message = f"{self._path.name} has no column '{keys.name or role}'{advice}"
                self._problems.add(keys.at("name"), message)
        if len(columns) < 2 and not self._problems:
            self._problems.add(
                self._at(header.line),
                f"fewer than two of the headings ({listing(headings, 8)}) are recognised: "
                f"name them {listing(self._roles, 20)}, or map them with 'columns'",
            )
        self._problems.raise_if_any()

    def _check_widths(self, header: _Row, rows: list[_Row]) -> None:
        width = max(position for position, heading in enumerate(header.cells) if heading) + 1
        for row in rows:
            if any(row.cells[width:]):
                self._problems.add(
                    self._at(row.line),
                    "has more values than there are headings: a number with a comma needs quotes",
                )
        self._problems.raise_if_any()

    def _decimal_mark(
        self, rows: list[_Row], numeric: list[_Column], delimiter: str
    ) -> DecimalMark | None:
        """The mark that the file's own numbers prove, where they all agree."""
        cells = [(row, row.cell(column.position)) for row in rows for column in numeric]
        marks = {decimal_mark(cell) for _, cell in cells} - {None}
        if not marks and delimiter == ";":
            # Semicolons go with decimal commas, and there 1.500 is fifteen hundred.
            for row, cell in cells:
                if re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", cell):
                    message = f"'{cell}' is ambiguous, as the point may mark thousands or decimals"
                    advice = f"write {cell.replace('.', '')} or {cell}0"
                    raise InputError(self._at(row.line).describe(f"{message}: {advice}"))
        return marks.pop() if len(marks) == 1 else None

    def _numbers(
        self,
        header: _Row,
        rows: list[_Row],
        column: _Column,
        mark: DecimalMark | None,
        units: UnitSet,
    ) -> NDArray[np.float64]:
        kind, keys = self._roles[column.role].kind, self._given.get(column.role)
        heading = header.cells[column.position]
        assert kind is not None
        own_unit = keys.unit if keys else None
        try:
            convert = kind.converter(own_unit or column.unit or kind.label(units))
        except ValueError as error:
            place = own_unit.place if own_unit else self._at(header.line, heading)
            self._problems.add(place, str(error))
            return np.zeros(len(rows))
        factor = (keys and keys.scale) or 1.0
        values = np.zeros(len(rows))
        for index, row in enumerate(rows):
            try:
                values[index] = _value(row.cell(column.position), mark, kind, convert, factor)
                if values[index] < 0 and column.role != "pressure_drop":
                    raise ValueError(f"must be zero or more, not {row.cell(column.position)}")
            except ValueError as error:
                self._problems.add(self._at(row.line, heading), str(error))
        return values

    def _name(self, row: _Row, column: _Column) -> str:
        if not (name := row.cell(column.position)):
            self._problems.add(self._at(row.line), "the well's name is missing")
        return name

    def _at(self, line: int, heading: str = "") -> Place:
        key = f"column '{heading}'" if heading else ""
        return Place(self._path, line, key, self._lines[line - 1])


def _value(
    cell: str, mark: DecimalMark | None, kind: Kind, convert: tuple[float, float], factor: float
) -> float:
    if not cell:
        raise ValueError("the value is missing: fill it in or remove the row")
    number, unit = split_number(cell, mark)
    scale, zero = kind.converter(unit) if unit else convert
    return number * factor * scale + zero


def _is_units_row(row: _Row, numeric: list[_Column]) -> bool:
    cells = [row.cell(column.position) for column in numeric]
    return any(cells) and not any(re.match(r"[-+.,]*[0-9]", cell) for cell in cells)


def _cleaned(cell: str) -> str:
    cell = cell.strip()
    # Spreadsheets write ="007" to keep a cell as text.
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def _folded(heading: str) -> str:
    return " ".join(heading.casefold().split())
