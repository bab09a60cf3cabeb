"""Cuts one file's text into keywords.

Only the keywords that Wellcast reads or edits have a known shape. Any other runs to the next line
that looks like a keyword, and a wrong guess there is harmless because its text is kept.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from adapters.deck.keywords import Keyword, scan_records
from adapters.errors import InputError


def names(text: str) -> frozenset[str]:
    return frozenset(text.split())


SECTIONS = names("RUNSPEC GRID EDIT PROPS REGIONS SOLUTION SUMMARY SCHEDULE")
_NO_DATA = SECTIONS | names("END ENDINC ENDACTIO SKIPREST SKIP SKIP100 SKIP300 ENDSKIP")
_ONE_RECORD = names(
    """INCLUDE IMPORT GDFILE START RESTART TSTEP LIFTOPT NETBALAN
    RPTRST RPTSOL RPTSCHED RPTGRID RPTPROPS RPTREGS RPTSMRY"""
)
LISTS = names(
    """PATHS DATES ACTIONX UDQ WELSPECS WELSPECL COMPDAT COMPDATL COMPLUMP WLIST GRUPTREE
    WCONPROD WCONHIST WCONINJE WCONINJH WELOPEN WELTARG WELCNTL WTMULT WTADD WECON CECON WTEST
    WEFAC WLIFTOPT WGRUPCON WCYCLE WELDRAW WVFPEXP WVFPDP WCUTBACK WPIMULT WELPI COMPORD
    GCONPROD GCONPRI GCONINJE GCONSALE GECON GEFAC GLIFTOPT BRANPROP NODEPROP GRUPNET NEFAC"""
)
_KNOWN = _NO_DATA | _ONE_RECORD | LISTS | {"TITLE", "VFPPROD"}

_CANDIDATE = re.compile(r"^[ \t]*([A-Za-z][\w+-]*?)(?=--|\s)(.*)\n", re.MULTILINE)
_END_OF_SKIP = re.compile(r"^[ \t]*ENDSKIP\b.*\n", re.MULTILINE | re.IGNORECASE)
# Quoted or not, a path may hold slashes: only one that stands apart ends the record.
_PATH_RECORD = re.compile(
    r"""(?:\s|--.*\n)*+(?:'([^'\n]*)'|"([^"\n]*)"|(\S+?)(?=/?\s))(?P<rest>(?:--.*\n|[^/])*+)/.*\n"""
)


def split_keywords(text: str, file: Path) -> Iterator[Keyword]:
    """Every keyword outside SKIP blocks. Text before the first one comes with an empty name."""
    name, begin, line, position = "", 0, 1, 0
    text += "" if text.endswith("\n") else "\n"
    while match := _CANDIDATE.search(text, position):
        position = match.end()
        if not _is_keyword(match, text[begin : match.start()] if name == "VFPPROD" else "/"):
            continue
        if match.start() > begin:
            yield Keyword(name, text[begin : match.start()], file, line)
        line += text.count("\n", begin, match.start())
        name, begin = match[1].upper(), match.start()
        if name in ("SKIP", "SKIP100"):
            end = _END_OF_SKIP.search(text, position)
            position = end.end() if end else len(text)
            line += text.count("\n", begin, position)
            name, begin = "", position
        else:
            position = _end_of_data(name, text, position, f"{file}, line {line}")
    yield Keyword(name, text[begin:], file, line)


def path_record(keyword: Keyword) -> tuple[str, str]:
    """The file that INCLUDE, IMPORT, GDFILE or RESTART names, and the items after it."""
    match = _PATH_RECORD.match(keyword.text, keyword.text.find("\n") + 1)
    if not match:
        raise InputError(
            f"{keyword.place}: {keyword.name} needs a file name and a slash on the next line"
        )
    rest = re.sub(r"--.*", "", match["rest"])
    return (match[1] or match[2] or match[3] or "").strip(), " ".join(rest.split())


def _is_keyword(match: re.Match[str], open_table: str) -> bool:
    rest = match[2].split("--")[0]
    if match[1].upper() in _KNOWN:
        return "/" not in rest or match[1].upper() == "INCLUDE"
    # A table's header may put each of its words on a line of its own.
    if "/" not in open_table:
        return False
    return len(match[1]) <= 8 and not re.search(r"[\w/'\"]", rest)


def _end_of_data(name: str, text: str, position: int, place: str) -> int:
    if name == "TITLE":
        return text.find("\n", position) + 1 or len(text)
    if name in ("INCLUDE", "IMPORT", "GDFILE", "RESTART"):
        match = _PATH_RECORD.match(text, position)
        return match.end() if match else position
    if name not in _ONE_RECORD and name not in LISTS:
        return position
    for tokens, _, end in scan_records(text, position):
        if name in _ONE_RECORD or not tokens:
            return end
        if len(tokens) > 1 and tokens[0] in _KNOWN and name not in ("UDQ", "ACTIONX"):
            break
    raise InputError(f"{place}: {name} is not closed by a slash")
